"""The public surface as lines of text. `python -m support.surface`, in tests, prints them."""

import argparse
import inspect
from importlib import import_module

from sdfrontier.cli.main import COMMANDS, _parser

PACKAGES = ("sdfrontier", "sdfrontier.molp", "sdfrontier.preferences")
# Users meet these as results, and do not import them.
RETURNED = {
    "search.hypervolume": ["Hypervolume"],
    "model.portfolios": ["ShareRange"],
    "model.utility": ["Utility"],
    "scalarization.solver": ["Optimum"],
    "molp.solution": ["ExactImage"],
    "search.benchmark": ["Dominators"],
    "search.sampled": ["BoundedOptimum"],
    "efficiency.portfolio": ["Verdict"],
    "efficiency.beating": ["BeatResult"],
    "preferences.shortlist": ["Shortlist"],
    "ssd.face": ["Face"],
    "ssd.optimum": ["ExactOptimum"],
}
MADE_BY_USERS = {
    "Dialogue",
    "Limits",
    "Lottery",
    "Problem",
    "ProjectRules",
    "Projects",
    "Scenarios",
    "Settings",
    "Statement",
}


def python_surface():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield from _describe(f"{package.__name__}.{name}", getattr(package, name))
    for module, names in RETURNED.items():
        for name in names:
            yield from _describe(name, getattr(import_module(f"sdfrontier.{module}"), name))


def command_surface():
    for command in COMMANDS:
        (commands,) = (a for a in _parser(command)._actions if isinstance(a, argparse._SubParsersAction))
        for action in commands.choices[command]._actions:
            for flag in action.option_strings:
                yield f"sdfrontier {command} {flag}"
                yield from (f"sdfrontier {command} {flag} {choice}" for choice in action.choices or ())


def _describe(name, value):
    yield name
    if not inspect.isclass(value) or value.__name__ in MADE_BY_USERS:
        yield from _parameters(name, value)
    if inspect.isclass(value) and not issubclass(value, Exception):
        yield from (f"{name}[{i}] is {field}" for i, field in enumerate(getattr(value, "_fields", ())))
        if hasattr(value, "_fields"):
            yield f"{name} unpacks into {len(value._fields)}"
        declared = *getattr(value, "__dataclass_fields__", ()), *inspect.get_annotations(value)
        members = {*dir(value), *declared} - set(dir(tuple))
        for member in sorted(member for member in members if not member.startswith("_")):
            yield f"{name}.{member}"
            if inspect.isfunction(getattr(value, member, None)):
                yield from _parameters(f"{name}.{member}", getattr(value, member))


def _parameters(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name}: {place} {parameter.name}{default}"


if __name__ == "__main__":
    print(*python_surface(), *command_surface(), sep="\n")
