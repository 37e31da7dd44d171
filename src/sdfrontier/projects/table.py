"""Candidate projects: what each costs, and what it is worth in each scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.probabilities import exact_probabilities
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.errors import InputError

COST = "cost"
LARGEST_NUMBER = 1e100  # Sums and squares of such numbers stay within floating point.


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Projects:
    """m projects with a value in each of n scenarios, a cost, and perhaps a use of further resources.

    Attributes:
        names: The m names.
        scenarios: The n names.
    """

    names: tuple[str, ...]
    scenarios: tuple[str, ...]
    _exact_values: ExactArray
    _exact_probabilities: ExactArray
    _exact_uses: Mapping[str, ExactArray]

    def __init__(
        self,
        values: Any,
        costs: Any,
        probabilities: Any = None,
        *,
        resources: Mapping[str, Any] | None = None,
        names: Sequence[str] | None = None,
        scenarios: Sequence[str] | None = None,
    ) -> None:
        """Take (m, n) values and m costs. A float stands for its shortest decimal.

        `resources` maps the name of each further resource to the m amounts used. A frame of values lends its
        columns, and a pandas frame its index, as names. By default all scenarios are equally likely.
        """
        if hasattr(values, "columns"):
            scenarios = list(values.columns) if scenarios is None else scenarios
            names = getattr(values, "index", None) if names is None else names
            values = values.to_numpy()
        exact = _numbers(values, "values")
        if exact.floats.ndim != 2 or exact.floats.size == 0:
            shape = exact.floats.shape
            raise InputError(f"values must be a table of projects by scenarios, not of shape {shape}")
        m, n = exact.floats.shape
        given = [(COST, costs), *((str(name), use) for name, use in (resources or {}).items())]
        _refuse_repeats([name for name, _ in given], "resource")
        uses = {name: _numbers(use, name) for name, use in given}
        for name, use in uses.items():
            if use.floats.shape != (m,):
                raise InputError(f"{name}: there are {use.floats.size} amounts for {m} projects")
        object.__setattr__(self, "names", _names(names, m, "project"))
        object.__setattr__(self, "scenarios", _names(scenarios, n, "scenario"))
        object.__setattr__(self, "_exact_values", exact)
        object.__setattr__(self, "_exact_probabilities", exact_probabilities(probabilities, self.scenarios))
        object.__setattr__(self, "_exact_uses", uses)
        _refuse_repeats(self.names, "project")

    @property
    def values(self) -> Floats:
        """The (m, n) values, read-only."""
        return self._exact_values.floats

    @property
    def costs(self) -> Floats:
        """The m costs, read-only."""
        return self._exact_uses[COST].floats

    @property
    def resources(self) -> dict[str, Floats]:
        """The m amounts used of each resource other than cost."""
        return {name: use.floats for name, use in self._exact_uses.items() if name != COST}

    @property
    def probabilities(self) -> Floats:
        """The n probabilities, read-only."""
        return self._exact_probabilities.floats

    def __repr__(self) -> str:
        return f"<Projects: {len(self.names)} projects, {len(self.scenarios)} scenarios>"


class ExactProjects(NamedTuple):
    """A table's numbers as the rationals that they stand for. `uses` are by resource, with COST first."""

    values: ExactArray
    probabilities: ExactArray
    uses: Mapping[str, ExactArray]


def exact_table_of(projects: Projects) -> ExactProjects:
    return ExactProjects(projects._exact_values, projects._exact_probabilities, projects._exact_uses)


def _numbers(given: Any, what: str) -> ExactArray:
    try:
        exact = ExactArray(given.to_numpy() if hasattr(given, "to_numpy") else given)
    except InputError as fault:
        raise InputError(f"{what}: {fault}") from None
    if (np.abs(exact.floats) > LARGEST_NUMBER).any():
        raise InputError(f"{what}: a number is beyond {LARGEST_NUMBER:g} in size")
    return exact


def _names(given: Sequence[Any] | None, count: int, noun: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{noun}{i + 1}" for i in range(count))
    if len(given) != count:
        raise InputError(f"there are {len(given)} names for {count} {noun}s")
    return tuple(str(name).strip() for name in given)


def _refuse_repeats(names: Sequence[str], noun: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"more than one {noun} is named {repeated[0]!r}")
