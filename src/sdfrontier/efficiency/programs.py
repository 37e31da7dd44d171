"""The questions about the portfolios that dominate a target: the widest margin, the greatest mean, and
which is efficient.

All are linear programs with dominance constraints (Dentcheva and Ruszczyński; Kuosmanen), solved by
cutting planes.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency import dual_simplex
from sdfrontier.efficiency.cuts import equivalent_cut
from sdfrontier.efficiency.dual_simplex import EQUIVALENT_LEVEL, Cuts, Separation
from sdfrontier.efficiency.tolerances import (
    CLEAR_MULTIPLIER,
    COST_PERTURBATION,
    CUT_TOLERANCE,
    LOOSEST_CUT_TOLERANCE,
)
from sdfrontier.numerics.active_set import active_set_at, make_region, maximize_linear
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.tolerances import BOUND_PERTURBATION
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll
from sdfrontier.scalarization.solver import BLISS_DISTANCE, MAX_SLICE_STEPS, slices
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tails import rank

PLAIN_PIVOTS = 600  # After so many, a solve seeks its cuts at this share of the way from the inner point.
REACH = 0.2
PATIENCE = 25  # A solve may take so many times the steps of a weighted sum.


class Prices(NamedTuple):
    """The multipliers of the binding cuts, by their levels."""

    levels: Floats
    weights: Floats


class _Relaxation:
    """The limits on the weights and the cuts that bind so far."""

    def __init__(
        self, table: StandardTable, order: int, bliss: float, linear: Floats | None, poll: Poll
    ) -> None:
        self.table, self.order, self.poll = table, order, poll
        n, m = table.returns.shape
        self.region = make_region(
            np.pad(table.rows, ((0, 0), (0, 1))),
            np.insert(table.lower, m, -np.inf),
            np.insert(table.upper, m, np.inf),
            BOUND_PERTURBATION,
        )
        costs = COST_PERTURBATION * np.random.default_rng(0).random(m) + (0 if linear is None else linear)
        target, ranked = (rank(np.zeros(n), table.probabilities) for _ in range(2))
        scratch = np.zeros(n), np.zeros(n), np.zeros(m + 1), np.zeros(n + 1), np.zeros(n + 1), 1.0
        self.separation = Separation(
            table.returns, table.by_asset, order, bliss, np.append(costs, 1.0), target, ranked, *scratch
        )
        most = min(n, m) + len(table.rows) + 4
        self.cuts = Cuts(np.zeros((most, m + 1)), np.zeros(most), np.ones(most))

    def _start(self, q: Floats, floor: float, level: float) -> None:
        """Solve the program that has one cut."""
        self.cuts.normals[0] = np.append(np.einsum("i,ij->j", q, self.table.returns), -1.0)
        self.cuts.floors[0], self.cuts.levels[0] = floor, level
        self._maximize_without_cuts(self.cuts.normals[0] + self.separation.objective)
        dual_simplex.enter_first_cut(self.region, self.active, self.cuts)

    def _maximize_without_cuts(self, objective: Floats) -> None:
        self.active = active_set_at(self.region, np.append(self.table.start, 0.0), len(self.cuts.floors))
        for pivots in slices(self.table, self.poll):
            if maximize_linear(self.region, self.active, objective, pivots):
                break

    def _bound(self) -> float:
        """The objective of the relaxation, which is at least that of the program."""
        return float(self.active.value[len(self.table.start)])

    def _solve(self, target: Floats, tolerance: float, enough: float) -> float:
        """Lower the bound. A stall loosens the tolerance; a dead end also lowers the target by it."""
        state, last_bound, lowered = (self.region, self.active, self.cuts), np.inf, 0.0
        self._aim_at(target)
        for number, pivots in enumerate(
            pivots for _ in range(PATIENCE) for pivots in slices(self.table, self.poll)
        ):
            if not dual_simplex.refactor_cuts(*state):
                break
            if number * pivots >= PLAIN_PIVOTS:
                self.separation = self.separation._replace(reach=REACH)
            status = dual_simplex.descend(self.separation, *state, tolerance, enough, pivots)
            bound = self._bound()
            if lowered:
                bound -= lowered * float(self.prices().weights.sum())
            if status == dual_simplex.SOLVED or bound <= enough:
                return bound
            if status == dual_simplex.FAILED:
                if lowered >= LOOSEST_CUT_TOLERANCE:
                    break
                self._aim_at(target - (lowered := tolerance))
            if status == dual_simplex.FAILED or (
                pivots == MAX_SLICE_STEPS and bound > last_bound - tolerance
            ):
                tolerance = max(tolerance, min(4 * tolerance, LOOSEST_CUT_TOLERANCE))
            last_bound = bound
        raise SolverError("the portfolios that dominate a given one could not be found accurately")

    def _aim_at(self, target: Floats) -> None:
        self.separation = self.separation._replace(target=rank(target, self.table.probabilities), reach=1.0)
        self.separation.inner[:-1], self.separation.inner[-1] = target + 1, target.min()
        dual_simplex.retarget(self.separation, self.active, self.cuts)

    def weights(self) -> Floats:
        """The portfolio that the last solve ended with."""
        return self.table.tidy(self.active.value[: len(self.table.start)])

    def is_unique(self) -> bool:
        """Whether the solution is the only one, which makes it efficient at order 2."""
        nonbasic, limits = self.active.nonbasic, len(self.active.value)
        can_move = np.append(self.region.lower < self.region.upper, True)[np.minimum(nonbasic, limits)]
        return bool((np.abs(self.separation.multipliers[can_move]) > CLEAR_MULTIPLIER).all())

    def prices(self) -> Prices:
        """The positive multipliers of the cuts of dominance, by rising level."""
        columns, levels = self.active.column[len(self.active.value) :], self.cuts.levels
        weights = -self.separation.multipliers[columns]
        kept = ((columns >= 0) & (weights > 0) & (levels != EQUIVALENT_LEVEL)).nonzero()[0]
        kept = kept[levels[kept].argsort(kind="stable")]
        return Prices(levels[kept], weights[kept])


class MarginProgram(_Relaxation):
    """The greatest amount that a portfolio can give up in every state and still dominate a target.

    The prices sum to 1, and the solution maximises the sum of the tail values that they weigh. A `linear`
    term in the weights chooses among solutions. Each solve starts from the cuts of the last.
    """

    def __init__(self, table: StandardTable, order: int, poll: Poll, linear: Floats | None = None) -> None:
        super().__init__(table, order, np.inf, linear, poll)
        self._start(table.probabilities, 0.0, 1.0)

    def solve(self, target: Floats, tolerance: float = CUT_TOLERANCE, enough: float = -np.inf) -> float:
        """The margin, or an upper bound on it that is at most `enough`."""
        return self._solve(target, tolerance, enough)


class MeanProgram(_Relaxation):
    """The greatest mean among the portfolios that dominate a target: the margin program with s fixed at 0."""

    def __init__(self, table: StandardTable, order: int, poll: Poll) -> None:
        super().__init__(table, order, np.inf, np.einsum("i,ij->j", table.probabilities, table.returns), poll)
        m = len(table.start)
        self.region.lower[m] = self.region.upper[m] = self.region.perturbation[m] = 0.0
        self._maximize_without_cuts(self.separation.objective)

    def solve(self, target: Floats, tolerance: float) -> float:
        """The mean. That no portfolio dominates the target is a SolverError."""
        return self._solve(target, tolerance, -np.inf)

    def _bound(self) -> float:
        objective = self.separation.objective
        return float((objective * self.active.value[: len(objective)]).sum())


class EquivalentProgram(_Relaxation):
    """The greatest certainty equivalent among the portfolios that dominate a given one. It is efficient."""

    def __init__(self, table: StandardTable, order: int, poll: Poll, linear: Floats | None = None) -> None:
        super().__init__(table, order, float(table.returns.max()) + BLISS_DISTANCE, linear, poll)

    @property
    def bliss(self) -> float:
        """The bliss point of the utility at order 3, which is above the returns of the last solution."""
        return self.separation.bliss

    def improve(self, weights: Floats, least_gain: float) -> Floats | None:
        """An efficient portfolio that dominates `weights`, or None if none gains `least_gain`."""
        target, better = self.table.outcomes(weights), weights
        while True:
            bliss = max(self.bliss, 2 * float(self.table.outcomes(better).max()) + BLISS_DISTANCE)
            self.separation, q = self.separation._replace(bliss=bliss), np.zeros(len(target))
            constant = equivalent_cut(rank(target, self.table.probabilities), self.order, bliss, q)
            self._start(q, -constant, EQUIVALENT_LEVEL)
            enough = float((q * target).sum()) + constant + least_gain
            if self._solve(target, CUT_TOLERANCE, enough) <= enough:
                return None
            better = self.weights()
            if self.table.outcomes(better).max() <= bliss - BLISS_DISTANCE / 2:
                return better
