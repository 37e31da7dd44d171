"""Portfolios drawn uniformly from those that the limits allow."""

import numpy as np

from sdfrontier.numerics.active_set import active_set_at, make_region, maximize_linear
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.tolerances import BOUND_PERTURBATION
from sdfrontier.runtime.jit import kernel
from sdfrontier.runtime.run import Run
from sdfrontier.scalarization.solver import slices
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.search.tolerances import LEAST_WIDTH

TRIAL_DRAWS = 2000
# Draws from the simplex are filtered if at least this share of them meets the limits.
LEAST_ACCEPTANCE = 0.02
STEPS_PER_ASSET = 60
# The square matrices that preparing the walks holds at once.
MATRICES = 10


class UniformSampler:
    """Draws are exact where the limits leave much of a simplex, and otherwise ends of hit-and-run walks.

    Every draw has a walk of its own, so the draws are independent either way.
    """

    def __init__(self, table: StandardTable, run: Run) -> None:
        self.table, self.run, self.random = table, run, np.random.default_rng(run.settings.seed)
        self.is_exact = len(self._from_simplex(TRIAL_DRAWS)) >= LEAST_ACCEPTANCE * TRIAL_DRAWS
        if not self.is_exact:
            self._centre, self._moves = _interior(table, run)

    def draw(self, count: int) -> Floats:
        """(count, m) weights."""
        m = len(self.table.start)
        parts: list[Floats] = []
        if self.is_exact:
            while sum(map(len, parts)) < count:
                self.run.check()
                parts.append(self._from_simplex(count))
            return np.concatenate(parts)[:count]
        for _ in range(count):
            self.run.check()
            pairs = self.random.integers(len(self._moves), size=(STEPS_PER_ASSET * m, 2))
            places, values = self.random.random(len(pairs)), self._centre.copy()
            _hit_and_run(values, self._moves, self.table.lower, self.table.upper, pairs, places)
            parts.append(values[:m])
        return np.array(parts)

    def _from_simplex(self, count: int) -> Floats:
        """Those of `count` draws from the simplex of the lower bounds that meet the other limits."""
        table, m = self.table, len(self.table.start)
        if not np.isfinite(table.lower[:m]).all():
            return np.empty((0, m))
        weights = table.lower[:m] + (1 - table.lower[:m].sum()) * self.random.dirichlet(np.ones(m), count)
        values = np.hstack([weights, weights @ table.rows.T])
        inside = (values >= table.lower - LEAST_WIDTH) & (values <= table.upper + LEAST_WIDTH)
        return np.asarray(weights[inside.all(axis=1)])


def _interior(table: StandardTable, run: Run) -> tuple[Floats, Floats]:
    """A point well inside the limits, and vectors whose differences span the moves that they allow.

    Both give the weights and then the rows' values.
    """
    run.can_allocate(MATRICES * len(table.lower) ** 2 * table.lower.itemsize)
    run.check()
    m, region = len(table.start), make_region(table.rows, table.lower, table.upper, BOUND_PERTURBATION)
    forms, active, corners = np.vstack([np.eye(m), table.rows]), active_set_at(region, table.start), []
    for objective in np.vstack([forms, -forms]):
        for pivots in slices(table, run.check):
            if maximize_linear(region, active, objective, pivots):
                break
        corners.append(active.value.copy())
    is_fixed = np.ptp(corners, axis=0) < LEAST_WIDTH
    projector = np.eye(m) - np.linalg.pinv(forms[is_fixed], rcond=LEAST_WIDTH) @ forms[is_fixed]
    moves = (projector @ forms.T)[~is_fixed[:m]] if not is_fixed.all() else np.zeros((1, len(forms)))
    return np.mean(corners, axis=0), np.ascontiguousarray(moves * ~is_fixed)


@kernel
def _hit_and_run(
    values: Floats, moves: Floats, lower: Floats, upper: Floats, pairs: Ints, places: Floats
) -> None:
    """For each pair, go to a place on the chord along the difference of those two moves."""
    for step in range(len(places)):
        a, b, back, forth = pairs[step, 0], pairs[step, 1], -np.inf, np.inf
        for q in range(len(values)):
            rate = moves[a, q] - moves[b, q]
            if abs(rate) > LEAST_WIDTH:
                one, other = (lower[q] - values[q]) / rate, (upper[q] - values[q]) / rate
                back, forth = max(back, min(one, other)), min(forth, max(one, other))
        if 0 < forth - back < np.inf:
            for q in range(len(values)):
                values[q] += (back + places[step] * (forth - back)) * (moves[a, q] - moves[b, q])
