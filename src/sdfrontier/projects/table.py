"""Candidate projects: what each costs, and what it is worth in each scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.probabilities import exact_probabilities
from sdfrontier.numerics.arrays import Floats, Objects
from sdfrontier.numerics.exact import ExactArray, to_text
from sdfrontier.runtime.errors import InputError

COST = "cost"
LARGEST_NUMBER = 1e100  # Sums and squares of such numbers stay within floating point.
MOST_SPLIT_SCENARIOS = 1024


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

    def net_of_cost(self) -> "Projects":
        """The table with each project's cost taken off its values."""
        net = self._exact_values.fractions - self._exact_uses[COST].fractions[:, None]
        return self._with(net, self._exact_probabilities.fractions, self.scenarios)

    def with_success(self, chances: Any, *, as_mean: bool = False) -> "Projects":
        """The table in which each project succeeds with its one of the m `chances`, and else is worth 0.

        Projects succeed independently of one another and of the scenario. So each that may fail splits every
        scenario in two, up to MOST_SPLIT_SCENARIOS. With `as_mean` the values are multiplied by the chances
        instead, which keeps the means and leaves out the risk of failure.
        """
        odds, values = self._chances(chances), self._exact_values.fractions
        probabilities, unsure = self._exact_probabilities.fractions, np.flatnonzero((odds > 0) & (odds < 1))
        if as_mean or not len(unsure):
            return self._with(values * odds[:, None], probabilities, self.scenarios)
        if len(probabilities) << len(unsure) > MOST_SPLIT_SCENARIOS:
            raise InputError(
                f"{len(unsure)} projects may fail, and each doubles the {len(probabilities)} scenarios. "
                f"The limit is {MOST_SPLIT_SCENARIOS}; --success-as-mean weights the values instead."
            )
        parts, masses, labels = [], [], []
        for fails in map(np.array, product((False, True), repeat=len(unsure))):
            counts = odds > 0
            counts[unsure[fails]] = False
            parts.append(np.where(counts[:, None], values, 0))
            masses.append(probabilities * prod(np.where(fails, 1 - odds[unsure], odds[unsure])))
            failed = " and ".join(self.names[j] for j in unsure[fails])
            labels += [f"{name} without {failed}" if failed else name for name in self.scenarios]
        return self._with(np.hstack(parts), np.concatenate(masses), labels)

    def _chances(self, given: Any) -> Objects:
        chances = _numbers(given, "success").fractions
        if chances.shape != (len(self.names),):
            raise InputError(f"success: there are {chances.size} chances for {len(self.names)} projects")
        for name, chance in zip(self.names, chances, strict=True):
            if not 0 <= chance <= 1:
                raise InputError(f"the chance of success of {name} is {to_text(chance)}; write 0.8 or 80%")
        return chances

    def _with(self, values: Objects, probabilities: Objects, scenarios: Sequence[str]) -> "Projects":
        uses = {name: use.fractions for name, use in self._exact_uses.items()}
        costs = uses.pop(COST)
        return Projects(values, costs, probabilities, resources=uses, names=self.names, scenarios=scenarios)

    def __repr__(self) -> str:
        return f"<Projects: {len(self.names)} projects, {len(self.scenarios)} scenarios>"


class ExactProjects(NamedTuple):
    """A table's numbers as the rationals that they stand for. `uses` are by resource, with COST first."""

    values: ExactArray
    probabilities: ExactArray
    uses: Mapping[str, ExactArray]


def exact_table_of(projects: Projects) -> ExactProjects:
    return ExactProjects(projects._exact_values, projects._exact_probabilities, projects._exact_uses)


def check_projects(projects: Any) -> None:
    """Refuse anything but a table of projects."""
    if not isinstance(projects, Projects):
        kind = type(projects).__name__
        raise InputError(f"the projects must come from Projects(...) or read_projects(...), not be a {kind}")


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
