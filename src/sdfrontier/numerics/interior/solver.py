"""From a start to a point inside the optimal face, and multipliers that prove it optimal."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, DoubleDouble, DoubleDoubles, Floats
from sdfrontier.numerics.interior.cholesky import empty_factor
from sdfrontier.numerics.interior.face import project_costs, project_point, use_face
from sdfrontier.numerics.interior.path import Iterate, Workspace, advance, workspace_for
from sdfrontier.numerics.interior.standard import StandardLp
from sdfrontier.numerics.interior.tolerances import NORMAL_TO_FACE, ON_FACE
from sdfrontier.runtime.run import Poll

MOST_ITERATIONS, PATIENCE = 60, 10  # The path is also left if so many iterations do not halve the error.
COLD_SIZE = 30.0  # In the cold start, the variables add up to so many times the right-hand sides.
COLD_SHARE = 0.05  # A warm start is the mean of the earlier optima, mixed with so much of the cold one.
TIE_PRODUCTS = 0.1  # Of gaps and prices when a tie is to be broken, over the mean gap.


class Optimum(NamedTuple):
    """A strictly complementary solution: of each gap and its price, just one is 0."""

    x: DoubleDoubles
    at: Iterate
    is_inside: Bools  # For each variable, whether it is on no bound.
    primal_residual: float  # In double-doubles.
    dual_residual: float


class InteriorSolver:
    """One thread's solver. It finds no directions and proves no infeasibility, but then gives up."""

    def __init__(self, lp: StandardLp, poll: Poll) -> None:
        n, boxed, widths = len(lp.starts) - 1, len(lp.widths), lp.widths.real
        self._lp, self._poll, self._work = lp, poll, workspace_for(lp, empty_factor(len(lp.b)))
        size = COLD_SIZE * float(np.abs(lp.b.real).sum() + np.minimum(widths, 1.0).sum() or 1.0) / n
        x = np.where(np.arange(n) < lp.signed, size, 0.0)
        x[:boxed] = np.minimum(size, widths / 2)
        self._mean = self._cold = _centred(lp, np.concatenate([widths - x[:boxed], x]), size)
        self._solved, self._reach = 0, 1.0 + size

    def minimise(self, costs: DoubleDoubles) -> Optimum | None:
        """The largest cost should be about 1."""
        if optimum := self._follow(self._lp, costs, _mixed(self._mean, self._cold, COLD_SHARE), self._work):
            self._solved += 1
            self._mean = _mixed(self._mean, optimum.at, 1.0 / self._solved)
        return optimum

    def break_tie(self, optimum: Optimum, costs: DoubleDoubles) -> tuple[DoubleDoubles, float] | None:
        """The point of the last optimum's face that is best for these costs, and its residual."""
        lp, x, is_inside = self._lp, optimum.x.copy(), optimum.is_inside
        if project_costs(lp, costs, np.zeros(len(lp.b), DoubleDouble), self._work) <= ON_FACE:
            return x, optimum.primal_residual
        face = lp.restricted(is_inside, x)
        gaps = optimum.at.gaps[np.concatenate([is_inside[: len(lp.widths)], is_inside])]
        start = _centred(face, gaps, TIE_PRODUCTS * float(np.abs(gaps).mean()))
        best = self._follow(face, costs[is_inside], start, workspace_for(face, self._work.factor))
        if best is None or best.dual_residual > ON_FACE:
            return None
        x[is_inside] = best.x
        return x, best.primal_residual

    def _follow(self, lp: StandardLp, costs: DoubleDoubles, at: Iterate, work: Workspace) -> Optimum | None:
        floats, errors = costs.real.copy(), [np.inf] * PATIENCE
        for _ in range(MOST_ITERATIONS):
            self._poll()
            unclear, error = advance(lp, floats, at, work, self._reach)
            if not unclear and (optimum := _on_face(lp, costs, at, work)):
                return optimum
            if not error < errors[-PATIENCE] / 2:
                break
            errors.append(error)
        return None


def _centred(lp: StandardLp, gaps: Floats, product: float) -> Iterate:
    return Iterate(gaps, product / gaps[: len(lp.widths) + lp.signed], np.zeros(len(lp.b)))


def _mixed(first: Iterate, second: Iterate, share: float) -> Iterate:
    return Iterate(*((1.0 - share) * a + share * b for a, b in zip(first, second, strict=True)))


def _on_face(lp: StandardLp, costs: DoubleDoubles, at: Iterate, work: Workspace) -> Optimum | None:
    """The optimum, if the gaps that seem to close are those of the optimal face."""
    boxed, is_closed, signed = len(lp.widths), work.closes, slice(lp.signed)
    x, y, weights = at.gaps[boxed:].astype(DoubleDouble), at.y.astype(DoubleDouble), work.weights
    weights[signed] = np.where(is_closed, 0.0, at.gaps[: len(is_closed)])[boxed:]
    weights[:boxed] = np.minimum(weights[:boxed], at.gaps[:boxed]) * ~is_closed[:boxed]
    weights[lp.signed :] = 1.0 + np.abs(x.real[lp.signed :])
    x[signed][is_closed[boxed:]] = 0.0
    x[:boxed][is_closed[:boxed]] = lp.widths[is_closed[:boxed]]
    use_face(lp, work)
    dual = project_costs(lp, costs, y, work)
    prices = np.concatenate([-work.dual_residual[:boxed], work.dual_residual[signed]]) * is_closed
    if not (dual <= NORMAL_TO_FACE and (prices[is_closed] > NORMAL_TO_FACE).all()):
        return None
    primal = project_point(lp, x, np.empty_like(y), work)
    gaps = np.concatenate([lp.widths.real - x.real[:boxed], x.real])
    if not (primal <= ON_FACE and (gaps[: len(prices)][~is_closed] > NORMAL_TO_FACE).all()):
        return None
    is_sound = np.isfinite(gaps).all() and np.isfinite(y).all()
    return Optimum(x, Iterate(gaps, prices, y.real.copy()), weights > 0, primal, dual) if is_sound else None
