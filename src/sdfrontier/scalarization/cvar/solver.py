"""Weighted sums of CVaRs: problems (12) and (13)."""

import numpy as np

from sdfrontier.numerics.active_set import active_set_at
from sdfrontier.numerics.arrays import Floats
from sdfrontier.scalarization.cvar.ranking import Distortion, make_ranking
from sdfrontier.scalarization.cvar.simplex import States, maximize, refresh
from sdfrontier.scalarization.solver import Criterion, WeightedSolver, few_weights
from sdfrontier.scalarization.tolerances import TIE_PERTURBATION


class CvarSolver(WeightedSolver):
    """A criterion's weights apply to the mean of the worst share `level` of outcomes.

    The strictly concave criterion is the mean of the worse of two independent draws, which is the mean less
    half of Gini's mean difference. It rises with the Lorenz curve at every level, for any probabilities.
    """

    order = 2
    perturbation = TIE_PERTURBATION

    def move_to(self, weights: Floats) -> None:
        table, n = self.table, len(self.table.probabilities)
        if not hasattr(self, "states"):
            offsets = 10 * self.perturbation * np.random.default_rng(0).random(n)
            self.states = States(table.returns, table.by_asset, table.probabilities, offsets)
        self.active = active_set_at(self.region, weights, n)
        self.ranking = make_ranking(table.outcomes(weights) + self.states.offsets, table.probabilities)

    def _set_criterion(self, criterion: Criterion) -> None:
        levels, weights, augmentation = criterion
        intercepts, slopes = np.zeros((2, len(levels) + 1))
        intercepts[1:] = weights.cumsum()
        slopes[:-1] = (weights / levels)[::-1].cumsum()[::-1]
        self.distortion = Distortion(
            np.array(levels), intercepts, slopes + 2 * augmentation, float(augmentation)
        )

    def _iterate(self, linear: Floats, steps: int) -> tuple[int, Floats]:
        taken = maximize(self.states, self.region, self.active, self.ranking, self.distortion, linear, steps)
        weights = refresh(self.states, self.region, self.active, self.ranking)
        return (taken if len(weights) else -1), weights

    def mean_criterion(self) -> Criterion:
        return Criterion(np.ones(1), np.ones(1))

    def draw(self, random: np.random.Generator, weights: Floats) -> Criterion:
        shares = few_weights(random)
        count, least = len(shares), max(self.table.probabilities.min(), 0.01 / len(self.table.returns))
        on_log_scale = random.random(count) < 0.5
        levels = np.where(on_log_scale, least ** random.random(count), 1 - random.random(count))
        if random.random() < 0.5:
            levels[0] = 1.0
        return Criterion(np.sort(np.maximum(levels, least)), shares)

    def from_multipliers(self, levels: Floats, prices: Floats, weights: Floats) -> Criterion:
        return Criterion(levels, prices)
