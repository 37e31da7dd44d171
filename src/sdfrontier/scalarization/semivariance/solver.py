"""Weighted sums of semivariances and the mean: problem (16)."""

import numpy as np

from sdfrontier.numerics.active_set import refactor, unperturbed_point
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.tolerances import BOUND_PERTURBATION
from sdfrontier.runtime.run import Poll, no_poll
from sdfrontier.scalarization.semivariance.newton import Marginal, fill_marginal, make_sample, newton
from sdfrontier.scalarization.solver import BLISS_DISTANCE, Criterion, WeightedSolver, few_weights
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tails import rank, tail_value
from sdfrontier.scalarization.tolerances import LEAST_DEPTH


class SemivarianceSolver(WeightedSolver):
    """A criterion's weights apply to −E[(level − x)₊²]/2, and at an infinite level to the mean.

    The strictly concave criterion is the quadratic utility that peaks at `bliss` and has slope 1 at 0.
    With that point above the optimum's returns, the whole utility is of third order and strictly concave
    there. So the optimal returns are unique, and no portfolio dominates them.
    """

    order = 3
    perturbation = BOUND_PERTURBATION

    def __init__(self, table: StandardTable, poll: Poll = no_poll, grid: int | None = None) -> None:
        """With a `grid`, drawn and derived criteria use only so many evenly spaced levels."""
        super().__init__(table, poll)
        self.sample = make_sample(table.returns, table.by_asset, table.probabilities)
        self.bliss = float(table.returns.max()) + BLISS_DISTANCE
        self.grid = None if grid is None else np.linspace(table.returns.min(), table.returns.max(), grid)

    def solve(self, criterion: Criterion, linear: Floats | None = None) -> Floats:
        weights = super().solve(criterion, linear)
        while (best := self.sample.outcome.max()) > self.bliss - BLISS_DISTANCE / 2:
            self.bliss = 2 * float(best) + BLISS_DISTANCE
            weights = super().solve(criterion, linear)
        return weights

    def _set_criterion(self, criterion: Criterion) -> None:
        levels, weights, augmentation = criterion
        self.marginal = Marginal(*np.zeros((3, int(levels.searchsorted(np.inf)) + 1)))
        fill_marginal(self.marginal, levels, weights, augmentation, self.bliss)

    def _iterate(self, linear: Floats, steps: int) -> tuple[int, Floats]:
        taken = newton(self.sample, self.region, self.active, self.marginal, linear, steps)
        refactor(self.region, self.active)
        return taken, unperturbed_point(self.region, self.active, np.zeros(len(linear)))

    def mean_criterion(self) -> Criterion:
        return Criterion(np.full(1, np.inf), np.ones(1))

    def draw(self, random: np.random.Generator, weights: Floats) -> Criterion:
        shares, outcomes = few_weights(random), self.table.outcomes(weights)
        count, n = len(shares), len(outcomes)
        on_log_scale = random.random(count) < 0.5
        ranks = np.where(on_log_scale, n ** random.random(count) - 1, n * random.random(count))
        levels = np.interp(ranks, np.arange(n), np.sort(outcomes)) + 0.2 * random.random(count) ** 3
        if self.grid is not None:
            levels = self.grid[np.minimum(self.grid.searchsorted(levels), len(self.grid) - 1)]
        if random.random() < 0.5:
            levels[0] = np.inf
        levels.sort()
        finite = np.isfinite(levels)
        shortfalls = np.maximum(levels[finite, None] - outcomes, 0)
        shares[finite] /= np.maximum((shortfalls * self.table.probabilities).sum(axis=1), 1 / n)
        return Criterion(levels, shares)

    def from_multipliers(self, levels: Floats, prices: Floats, weights: Floats) -> Criterion:
        terms = semivariance_terms(self.table.outcomes(weights), self.table.probabilities, levels, prices)
        return Criterion(*terms) if self.grid is None else _on_grid(*terms, self.grid)


def semivariance_terms(outcomes: Floats, p: Floats, levels: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """The return levels and weights of semivariances that have the gradient of these priced tail values."""
    ranked = rank(outcomes, p)
    t = np.maximum([tail_value(ranked, 3, level)[1] for level in levels], outcomes.min() + LEAST_DEPTH)
    finite, shares = np.isfinite(t), prices.copy()
    shares[finite] /= (np.maximum(t[finite, None] - outcomes, 0) * p).sum(axis=1)
    return t, shares


def _on_grid(levels: Floats, weights: Floats, grid: Floats) -> Criterion:
    """Share each level's weight between the two levels of the grid beside it."""
    finite, shares = np.isfinite(levels), np.zeros(len(grid) + 1)
    beyond, below = np.modf(np.interp(levels[finite], grid, np.arange(len(grid))))
    np.add.at(shares, below.astype(int), weights[finite] * (1 - beyond))
    np.add.at(shares, below.astype(int) + 1, weights[finite] * beyond)
    shares[-1] = weights[~finite].sum()
    return Criterion(np.append(grid, np.inf)[shares > 0], shares[shares > 0])
