"""The portfolios that a decision maker is shown."""

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats, Ints, read_only
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.projects.table import exact_table_of
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import STOPS

Kind = Literal["projects", "vertices", "sample"]

DEFAULT_OUTCOMES = 100_000  # Portfolios times states, up to which all portfolios are used by default.
DEFAULT_PORTFOLIOS = (500, 2000)  # The range that this default is kept in.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alternatives:
    """Portfolios taken from a frontier.

    Attributes:
        scenarios: What each asset or project yields in each state.
        weights: (k, m), a row for each portfolio; 0 or 1 for projects.
        rows: (k,), each portfolio's row in the frontier. Challengers found later follow its last row.
        kind: "projects", "vertices" of a listed frontier, or a "sample" of a frontier.
        available: How many portfolios the frontier has; more than are here if these are a subset.
        frontier_complete: Whether the frontier was complete.
        polytope: The allowed weights, if the dialogue covers the faces of an exact frontier.
    """

    scenarios: Scenarios
    weights: Floats
    rows: Ints
    kind: Kind
    available: int
    frontier_complete: bool
    polytope: Polytope | None = None

    def __post_init__(self) -> None:
        read_only(self.weights)
        read_only(self.rows)

    def __repr__(self) -> str:
        return f"<Alternatives: {len(self.weights)} of {self.available} portfolios>"

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the assets or projects."""
        return self.scenarios.assets

    @cached_property
    def outcomes(self) -> Floats:
        """(k, n): what each portfolio yields in each state."""
        return read_only(self.weights @ self.scenarios.returns.T)

    def lottery(self, portfolio: int) -> Lottery:
        """The distribution of the portfolio in this row of `weights`."""
        return Lottery._of(self.outcomes[portfolio], self.scenarios.probabilities)

    def _with(self, weights: Floats) -> "Alternatives":
        """These and one more."""
        row = max(self.available, self.rows[-1] + 1)
        return replace(self, weights=np.vstack([self.weights, weights]), rows=np.append(self.rows, row))

    @property
    def scope(self) -> str:
        """What conclusions about these portfolios hold for, in plain words."""
        count = f"{len(self.weights):,}"
        subset = len(self.weights) < self.available
        some = f"a subset, {count} of the {self.available:,}" if subset else f"all {count}"
        if self.frontier_complete and self.available == 1:
            return "The frontier is this one portfolio."
        if self.polytope is not None:
            return (
                "The bounds on the cost and the shares hold for all allowed portfolios, whole faces included."
                f" The other figures are those of {count} portfolios: vertices, and points found in faces."
            )
        if self.kind == "vertices":
            return (
                f"The results hold for {some} vertices of the frontier, not for its whole faces: "
                "a utility's best portfolio can lie inside a face."
            )
        if self.frontier_complete:
            return f"The results hold for {some} efficient portfolios."
        return f"The results hold for {some} portfolios found, which need not be the whole frontier."


def holdings(frontier: Portfolios | ProjectFrontier) -> tuple[Scenarios, NDArray[Any]]:
    """What each asset or project yields in each state, and how much of it each portfolio holds."""
    if isinstance(frontier, Portfolios):
        return frontier.scenarios, frontier.weights
    if not isinstance(frontier, ProjectFrontier):
        raise InputError(f"preferences need a frontier of portfolios, not a {type(frontier).__name__}")
    table, exact = frontier.projects, exact_table_of(frontier.projects)
    transposed = np.ix_(range(len(table.scenarios)), range(len(table.names)))[::-1]
    values, chances = exact.values[transposed], exact.probabilities.fractions
    scenarios = Scenarios(values, chances, assets=table.names, states=table.scenarios, keep_rounding=True)
    return scenarios, frontier.selections


def alternatives_of(frontier: Portfolios | ProjectFrontier, most: int | None, seed: int) -> Alternatives:
    """The portfolios of a frontier or, if there are more than `most`, a subset."""
    scenarios, weights = holdings(frontier)
    kind: Kind = "vertices" if frontier.complete else "sample"
    if not len(weights):
        raise InputError(
            f"the frontier has no portfolio to choose from. {STOPS.get(frontier.stop, '')}".strip()
        )
    if most is None:
        most = int(np.clip(DEFAULT_OUTCOMES // len(scenarios.states), *DEFAULT_PORTFOLIOS))
    if not (isinstance(most, Integral) and most >= 2):
        raise InputError(f"the number of portfolios to choose from must be 2 or more, not {most}")
    has_faces = isinstance(frontier, Portfolios) and frontier.complete and len(weights) > 1
    rows = np.arange(len(weights))
    if len(weights) > most:
        rows = _subset(weights, _extremes(scenarios, weights) if has_faces else [], most, seed)
    return Alternatives(
        scenarios=scenarios,
        weights=weights[rows].astype(np.float64),
        rows=rows,
        kind="projects" if isinstance(frontier, ProjectFrontier) else kind,
        available=len(weights),
        frontier_complete=frontier.complete,
        polytope=polytope_of(frontier) if has_faces and isinstance(frontier, Portfolios) else None,
    )


def _extremes(scenarios: Scenarios, weights: Floats) -> list[int]:
    """The rows with the worst and the best outcome, which set the scale of the utilities."""
    outcomes = (weights @ returns for returns in scenarios.returns[scenarios.probabilities > 0])
    ends = [((x.min(), int(x.argmin())), (x.max(), int(x.argmax()))) for x in outcomes]
    return [min(low for low, _ in ends)[1], max(high for _, high in ends)[1]]


def _subset(weights: NDArray[Any], first: list[int], size: int, seed: int) -> Ints:
    """The rows `first` and those at the ends of each share's range, filled up with random ones."""
    ends = [
        row for end in (np.max, np.min) for row in (weights == end(weights, axis=0)).argmax(axis=0).tolist()
    ]
    drawn = np.random.default_rng(seed).choice(len(weights), size, replace=False)
    return np.sort(list(dict.fromkeys([*first, *ends, *drawn.tolist()]))[:size])
