"""Conditions on a selection of projects, as a user states them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from sdfrontier.model.expressions import Condition, Relation, parse_conditions
from sdfrontier.model.names import find_name
from sdfrontier.numerics.exact import to_fraction, to_text
from sdfrontier.projects.table import COST, Projects
from sdfrontier.runtime.errors import InputError, expect


@dataclass(frozen=True, kw_only=True)
class ProjectRules:
    """What a selection must meet besides the budget. Projects are given by name, in any letter case.

    Attributes:
        limits: The most that may be used of each further resource.
        mandatory: Projects that every selection includes.
        excluded: Projects that no selection includes.
        needs: For a project, the project or projects that it cannot go without.
        at_most_one: Groups of projects that exclude one another.
        constraints: Linear conditions such as "A + B + C >= 2", where a name is 1 if selected, otherwise 0.
    """

    limits: Mapping[str, Any] = field(default_factory=dict)
    mandatory: Sequence[str] = ()
    excluded: Sequence[str] = ()
    needs: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    at_most_one: Sequence[Sequence[str]] = ()
    constraints: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            is_mapping = name in ("limits", "needs")
            if not (hasattr(given, "items") if is_mapping else isinstance(given, Iterable)):
                raise InputError(
                    f"{name} must be a {'mapping by name' if is_mapping else 'list'}, not {given!r}"
                )


def resolve_rules(projects: Projects, budget: Any, rules: ProjectRules | None) -> tuple[Condition, ...]:
    """The budget and the rules as linear conditions on the 0-1 vector of a selection."""
    expect(rules, ProjectRules, "the rules")
    rules, names = rules or ProjectRules(), projects.names
    conditions = _resource_limits(projects, budget, rules.limits)
    for j in positions_of(rules.mandatory, names):
        conditions.append(_condition(names, [j], [], ">=", 1, f"{names[j]} is mandatory"))
    for j in positions_of(rules.excluded, names):
        conditions.append(_condition(names, [j], [], "<=", 0, f"{names[j]} is excluded"))
    for project, needed in rules.needs.items():
        j = find_name(project, names, "project")
        for i in positions_of(needed, names):
            conditions.append(_condition(names, [j], [i], "<=", 0, f"{names[j]} needs {names[i]}"))
    for group in _listed(rules.at_most_one):
        members = positions_of(group, names)
        if len(members) < 2:
            raise InputError(f"'at most one' needs groups of two or more projects, not {group!r}")
        text = "at most one of " + ", ".join(names[j] for j in members)
        conditions.append(_condition(names, members, [], "<=", 1, text))
    for text in _listed(rules.constraints):
        conditions += parse_conditions(text, names, "project")
    return tuple(conditions)


def _resource_limits(projects: Projects, budget: Any, limits: Mapping[str, Any]) -> list[Condition]:
    resources = list(projects._exact_uses)
    amounts = {resources[find_name(name, resources, "resource")]: most for name, most in limits.items()}
    if COST in amounts:
        raise InputError("the limit on cost is the budget; do not give it among the limits")
    conditions = []
    for resource, most in ({COST: budget} | amounts).items():
        what = "the budget" if resource == COST else f"the limit on {resource}"
        bound, uses = exact_amount(most, what), tuple(projects._exact_uses[resource].fractions)
        conditions.append(Condition(uses, "<=", bound, f"{what} is {to_text(bound)}"))
    return conditions


def exact_amount(given: Any, what: str) -> Fraction:
    """A number as the rational that it stands for. An error says `what` it is."""
    try:
        return to_fraction(given)
    except InputError as fault:
        raise InputError(f"{what}: {fault}") from None


def _listed(given: Iterable[Any]) -> list[Any]:
    return [given] if isinstance(given, str) else list(given)


def positions_of(given: Iterable[str], names: Sequence[str]) -> list[int]:
    """The numbers of these projects, each once."""
    if not isinstance(given, Iterable):
        raise InputError(f"projects are given as a list of names, not as {given!r}")
    return list(dict.fromkeys(find_name(name, names, "project") for name in _listed(given)))


def _condition(
    names: Sequence[str], plus: list[int], minus: list[int], relation: Relation, bound: int, text: str
) -> Condition:
    coefficients = tuple(Fraction((j in plus) - (j in minus)) for j in range(len(names)))
    return Condition(coefficients, relation, Fraction(bound), text)
