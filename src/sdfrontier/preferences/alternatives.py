"""The finite set of portfolios that a decision maker chooses from."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.portfolios import Portfolios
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
        rows: (k,), each portfolio's row in the frontier.
        kind: "projects", "vertices" of a listed frontier, or a "sample" of a frontier.
        available: How many portfolios the frontier has; more than k if these are a subset.
        frontier_complete: Whether the frontier was complete.
    """

    scenarios: Scenarios
    weights: Floats
    rows: Ints
    kind: Kind
    available: int
    frontier_complete: bool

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

    @property
    def scope(self) -> str:
        """What conclusions about these portfolios hold for, in plain words."""
        count = f"{len(self.weights):,}"
        subset = len(self.weights) < self.available
        some = f"a subset, {count} of the {self.available:,}" if subset else f"all {count}"
        if self.frontier_complete and self.available == 1:
            return "The frontier is this one portfolio."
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
    rows = _subset(weights, most, seed) if len(weights) > most else np.arange(len(weights))
    return Alternatives(
        scenarios=scenarios,
        weights=weights[rows].astype(np.float64),
        rows=rows,
        kind="projects" if isinstance(frontier, ProjectFrontier) else kind,
        available=len(weights),
        frontier_complete=frontier.complete,
    )


def _subset(weights: NDArray[Any], size: int, seed: int) -> Ints:
    """The rows at the ends of each share's range, filled up with random ones."""
    ends = [
        row for end in (np.max, np.min) for row in (weights == end(weights, axis=0)).argmax(axis=0).tolist()
    ]
    drawn = np.random.default_rng(seed).choice(len(weights), size, replace=False)
    return np.sort(list(dict.fromkeys([*ends, *drawn.tolist()]))[:size])
