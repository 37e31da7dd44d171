"""The efficient selections of a table of projects."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.numerics.arrays import Bools, Floats, read_only
from sdfrontier.projects.table import Projects
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Result
from sdfrontier.runtime.run import Stop


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProjectFrontier(Result):
    """Feasible selections of projects, the highest expected value first. None dominates another.

    Attributes:
        projects: The table.
        selections: (k, m), true where a portfolio includes a project. k is 0 only if a limit ended the run
            before any feasible selection was found.
        proved: (k,), true where the portfolio was shown to be efficient: everywhere, if `complete`.
        in_all: The projects that were shown to be in every efficient portfolio, listed or not.
        in_none: Those that were shown to be in none.
        order: 2 for SSD, 3 for TSD.
        method: "complete" or "tchebycheff".
        complete: Whether these are all the efficient selections.
        stop: Why the computation ended.
        seconds: How long it took.
    """

    _conditions: tuple[Condition, ...] = field(kw_only=False)
    projects: Projects
    selections: Bools
    proved: Bools
    in_all: tuple[str, ...] = ()
    in_none: tuple[str, ...] = ()
    order: int
    method: str
    complete: bool
    stop: Stop
    seconds: float

    def __post_init__(self) -> None:
        read_only(self.selections)
        read_only(self.proved)

    def __repr__(self) -> str:
        state = "complete" if self.complete else "incomplete"
        return f"<ProjectFrontier: {len(self.selections)} portfolios, order {self.order}, {state}>"

    @property
    def portfolios(self) -> list[list[str]]:
        """The names of the projects in each portfolio."""
        return [list(compress(self.projects.names, row)) for row in self.selections.tolist()]

    @property
    def core_index(self) -> dict[str, float]:
        """For each project, the share of the portfolios that include it."""
        shares = self.selections.sum(axis=0) / max(1, len(self.selections))
        return dict(zip(self.projects.names, shares.tolist(), strict=True))

    @cached_property
    def outcomes(self) -> Floats:
        """(k, n): each portfolio's value in each scenario."""
        return read_only(np.asarray(np.einsum("kj,ji->ki", self.selections, self.projects.values)))

    def mean(self) -> Floats:
        """The expected value of each portfolio."""
        return np.asarray(self.outcomes @ self.projects.probabilities)

    def worst(self) -> Floats:
        """The value of each portfolio in its worst scenario that can happen."""
        return np.asarray(self.outcomes[:, self.projects.probabilities > 0].min(axis=1))

    def cost(self) -> Floats:
        """The cost of each portfolio."""
        return np.asarray(np.einsum("kj,j->k", self.selections, self.projects.costs))

    def to_frame(self) -> Any:
        """The selections as a pandas DataFrame, with a column for each project."""
        pandas = require("pandas", "pandas", "to_frame()")
        return pandas.DataFrame(self.selections, columns=list(self.projects.names), copy=True)


def conditions_of(result: ProjectFrontier) -> tuple[Condition, ...]:
    """The budget and the rules, which the constructor takes as its first argument."""
    return result._conditions
