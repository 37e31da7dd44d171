"""The flags of the commands that read a table of projects."""

import argparse
import re
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import note
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import counted

if TYPE_CHECKING:
    from fractions import Fraction

    from sdfrontier.io.grid import Grid
    from sdfrontier.projects.frontier import ProjectFrontier
    from sdfrontier.projects.rules import ProjectRules
    from sdfrontier.projects.table import Projects
    from sdfrontier.runtime.settings import Settings

# For each flag: its value in the help if it takes one, whether it can be repeated, and what it does.
PROJECT_FLAGS = {
    "--cost": ("COLUMN", False, "the column of costs; default: the one named cost"),
    "--net": (None, False, "take each project's cost off its values, as if unspent budget is kept"),
    "--success": ("COLUMN", False, "each project's chance of success; if it fails, it is worth 0"),
    "--success-as-mean": (
        None,
        False,
        "multiply the values by that chance, and leave out the risk of failure",
    ),
    "--limit": ("NAME=MOST", True, "the column NAME is a further resource with this limit"),
    "--mandatory": ("A,B", True, "projects that every portfolio includes"),
    "--excluded": ("A,B", True, "projects that no portfolio includes"),
    "--needs": ("A:B,C", True, "A cannot go without B and C"),
    "--at-most-one": ("A,B,C", True, "projects that exclude one another"),
    "--scenarios": ("S,T", False, "only these columns hold values"),
    "--probabilities": ("P,Q", False, "0.2,0.3,0.5 or low=20%%,high=80%%; default: the row 'probability'"),
}


def add_project_arguments(parser: argparse.ArgumentParser, *, required: bool) -> Any:
    """Add the budget and the other flags that only projects have, and return their group."""
    group = parser.add_argument_group("projects")
    group.add_argument("--budget", required=required, metavar="B", help="the most that a portfolio may cost")
    for flag, (metavar, repeats, text) in PROJECT_FLAGS.items():
        how: dict[str, Any] = {"action": "append", "default": []} if repeats else {}
        how |= {"metavar": metavar} if metavar else {"action": "store_true"}
        group.add_argument(flag, help=f"{text}; repeatable" if repeats else text, **how)
    return group


def solve_projects(options: argparse.Namespace, settings: "Settings", **choices: Any) -> "ProjectFrontier":
    """The frontier of the table at one budget, under the flags' rules."""
    from sdfrontier.projects.solve import project_frontier

    projects, (budget,), rules = read_request(options, [options.budget])
    return project_frontier(projects, budget, rules, settings=settings, **choices)


def read_request(
    options: argparse.Namespace, amounts: list[str]
) -> tuple["Projects", list["Fraction"], "ProjectRules"]:
    """Read the table, these budgets and the flags' rules, and say in one line what was read."""
    from sdfrontier.io.grid import read_grid
    from sdfrontier.model.names import split_names
    from sdfrontier.projects.rules import ProjectRules

    grid = read_grid(
        options.file, table=options.table, decimal=options.decimal, encoding=options.encoding, amounts=True
    )
    budgets, limits = [_amount(text, "--budget", grid) for text in amounts], _limits(options.limit, grid)
    projects = _read(grid, options, list(limits))
    if options.budget.strip()[-1:].isalpha() and budgets[-1] > abs(projects.costs).sum():
        note(f"Note: --budget {options.budget} is more than all projects cost. Mind the table's unit.")
    names = projects.names
    rules = ProjectRules(
        limits=dict(zip(projects.resources, limits.values(), strict=True)),
        mandatory=[name for text in options.mandatory for name in split_names(text, names)],
        excluded=[name for text in options.excluded for name in split_names(text, names)],
        needs=_needs(options.needs, names),
        at_most_one=[split_names(text, names) for text in options.at_most_one],
        constraints=options.constraint,
    )
    return projects, budgets, rules


def _read(grid: "Grid", options: argparse.Namespace, resources: list[str]) -> "Projects":
    from sdfrontier.io.project_tables import ProjectColumns, projects_in
    from sdfrontier.model.names import shorten, split_names

    scenarios = None if options.scenarios is None else split_names(options.scenarios, grid.header)
    chances = None if options.probabilities is None else _probabilities(options.probabilities, grid)
    chosen = ProjectColumns(options.cost, options.success, options.success_as_mean, resources, scenarios)
    projects, remarks = projects_in(grid, chosen, chances, options.rescale_probabilities)
    if len(projects.resources) < len(resources):
        raise InputError("--limit: a resource is given twice")
    for remark in remarks:
        note(f"Note: {remark}")
    names, states = projects.names, projects.scenarios
    how = (
        ", with unequal probabilities" if projects.probabilities.min() < projects.probabilities.max() else ""
    )
    note(
        f"Read {counted(len(names), 'project')} ({' to '.join(names[:1] + names[1:][-1:])}) "
        f"in {counted(len(states), 'scenario')} ({shorten(states)}){how}."
    )
    return projects.net_of_cost() if options.net else projects


def _amount(text: str, flag: str, grid: "Grid") -> "Fraction":
    """A number as people write it. 1,200 is ambiguous, and so is 1.200 beside a file with semicolons."""
    from fractions import Fraction

    from sdfrontier.io.grid.numerals import plain_amount, spell

    plain = plain_amount(text.strip())
    readings = [Fraction(spelt) for mark in ".," if (spelt := spell(plain, mark)) and "%" not in text]
    if not readings:
        raise InputError(f"{flag}: {text[:40]!r} is not an amount such as 1200, 7.5 or 2M")
    if grid.decimal and grid.separator:
        return readings[-1 if grid.decimal == "," else 0]
    if readings[0] != readings[-1] and ("," in text or grid.separator == ";"):
        raise InputError(f"{flag}: {text!r} can be read in two ways; write it without a thousands separator")
    return readings[0]


def _limits(texts: list[str], grid: "Grid") -> dict[str, "Fraction"]:
    limits = {}
    for text in texts:
        parts = re.fullmatch(r"\s*(.+?)\s*<?=([^=]+)", text)
        if not parts or parts[1] in limits:
            raise InputError(f"--limit {text!r}: give each resource once, as in --limit staff=12")
        limits[parts[1]] = _amount(parts[2], f"--limit {parts[1]}", grid)
    return limits


def _needs(texts: list[str], names: tuple[str, ...]) -> dict[str, list[str]]:
    """Read "A:B,C". A name may itself hold a colon."""
    from sdfrontier.model.names import fold, split_names

    needs: dict[str, list[str]] = {}
    known = set(map(fold, names))
    for text in texts:
        colons = [at for at, letter in enumerate(text) if letter == ":"]
        at = next((at for at in reversed(colons) if fold(text[:at]) in known), text.find(":"))
        if at < 1 or not (needed := split_names(text[at + 1 :], names)):
            raise InputError(f"--needs {text!r}: write A:B for 'A needs B', or A:B,C")
        needs.setdefault(text[:at], []).extend(needed)
    return needs


def _probabilities(text: str, grid: "Grid") -> Any:
    """A list in the scenarios' order, or a mapping by name."""
    from sdfrontier.model.expressions import parse_number
    from sdfrontier.model.names import find_name

    entries = [entry.rpartition("=") for entry in (text.split(";") if ";" in text else text.split(","))]
    try:
        if not any(name for name, _, _ in entries):
            return [parse_number(number) for _, _, number in entries]
        return {
            grid.header[find_name(name, grid.header, "scenario")]: parse_number(p) for name, _, p in entries
        }
    except InputError as fault:
        raise InputError(f"--probabilities: {fault}") from None
