"""An active-set Newton method for problem (16) in the m weights.

It maximises the mean of a concave, piecewise quadratic utility. The nonbasic quantities that are off
their bounds, the superbasic ones, span the face on which a Newton step is taken.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import (
    ActiveSet,
    Region,
    add_direction,
    add_row,
    advance,
    clear_direction,
    combine,
    express,
    express_quantity,
    pivot_on_blocker,
    ratio_test,
    steepest_edge,
)
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel, vector_kernel
from sdfrontier.scalarization.tolerances import ADDED_CURVATURE, FLAT_ENOUGH, STATIONARY

LINE_STEPS = 60


class Marginal(NamedTuple):
    """u'(x) = heights[k] + curvatures[k]·(levels[k] − x), for the first level k above x, or else the last."""

    levels: Floats
    heights: Floats
    curvatures: Floats


class Sample(NamedTuple):
    """The table, and by state: the largest return, the return, its rate, p·u' and −p·u''."""

    returns: Floats
    by_asset: Floats
    probabilities: Floats
    size: Floats
    outcome: Floats
    rate: Floats
    gradient: Floats
    curvature: Floats
    piece: Ints


def make_sample(returns: Floats, by_asset: Floats, probabilities: Floats) -> Sample:
    """The table with scratch space."""
    n, size = len(probabilities), np.maximum(np.abs(returns).max(axis=1), 1.0)
    scratch = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.int64)
    return Sample(returns, by_asset, probabilities, size, *scratch)


@lean_kernel
def fill_marginal(u: Marginal, levels: Floats, weights: Floats, augmentation: float, bliss: float) -> None:
    """u'(x) = Σ weights·(levels − x)₊ + augmentation·(1 − x / bliss), where an infinite level counts as 1.

    `u` has space for the finite levels and one more.
    """
    last = len(u.levels) - 1
    t = levels[last - 1] if last else 0.0
    height, curvature = augmentation * (1 - t / bliss), augmentation / bliss
    for k in range(last, len(levels)):
        height += weights[k]
    u.levels[last], u.heights[last], u.curvatures[last] = t, height, curvature
    for k in range(last - 1, -1, -1):
        u.levels[k], u.curvatures[k] = levels[k], u.curvatures[k + 1] + weights[k]
        u.heights[k] = u.heights[k + 1] + u.curvatures[k + 1] * (u.levels[k + 1] - levels[k])


@subkernel
def _evaluate(sample: Sample, u: Marginal, step: float) -> tuple[float, float]:
    """Fill `gradient` and `curvature` at `step` along the direction, and return the slope and its fall."""
    slope, fall, last = 0.0, 0.0, len(u.levels) - 1
    for i in range(len(sample.outcome)):
        x, k = sample.outcome[i] + step * sample.rate[i], min(sample.piece[i], last)
        while k < last and u.levels[k] <= x:
            k += 1
        while k > 0 and u.levels[k - 1] > x:
            k -= 1
        sample.piece[i] = k
        sample.gradient[i] = sample.probabilities[i] * (u.heights[k] + u.curvatures[k] * (u.levels[k] - x))
        sample.curvature[i] = sample.probabilities[i] * u.curvatures[k]
        slope += sample.gradient[i] * sample.rate[i]
        fall += sample.curvature[i] * sample.rate[i] ** 2
    return slope, fall


@subkernel
def _line_search(sample: Sample, u: Marginal, linear: float, first_slope: float, limit: float) -> float:
    """The best step up to `limit`, by Newton's method within a bracket."""
    near, far, step = 0.0, np.inf, min(1.0, limit)
    for _ in range(LINE_STEPS):
        slope, fall = _evaluate(sample, u, step)
        slope += linear
        if abs(slope) <= FLAT_ENOUGH * first_slope or (slope > 0 and step == limit):
            break
        near, far = (step, far) if slope > 0 else (near, step)
        step = min(step + slope / fall, limit)
        if not near < step < far:
            step = (near + min(far, limit)) / 2
    return step


@vector_kernel
def _dot(matrix: Floats, a: int, b: int, length: int) -> float:
    total = 0.0
    for i in range(length):
        total += matrix[a, i] * matrix[b, i]
    return total


@kernel
def _hessian_factor(sample: Sample, active: ActiveSet, face: Ints, scale: float) -> Floats:
    """The Cholesky factor of minus the Hessian on the face. A flat direction gets a tiny curvature."""
    n, size = len(sample.outcome), len(face)
    rates, factor, roots = np.empty((size, n)), np.empty((size, size)), np.empty(n)
    for i in range(n):
        roots[i] = np.sqrt(sample.curvature[i])
    for a in range(size):
        clear_direction(active)
        add_direction(active, face[a], 1.0)
        combine(rates[a], active.rate, sample.by_asset)
        for i in range(n):
            rates[a, i] *= roots[i]
        for b in range(a):
            factor[a, b] = (_dot(rates, a, b, n) - _dot(factor, a, b, b)) / factor[b, b]
        diagonal = _dot(rates, a, a, n)
        added = ADDED_CURVATURE * (diagonal + scale)
        factor[a, a] = np.sqrt(max(diagonal - _dot(factor, a, a, a), 0.0) + added)
    return factor


@kernel
def _newton_direction(sample: Sample, active: ActiveSet, face: Ints, scale: float) -> float:
    """Set the Newton direction on the face, and return the slope along it."""
    factor, size = _hessian_factor(sample, active, face, scale), len(face)
    steps, slope = np.empty(size), 0.0
    for a in range(size):
        steps[a] = active.reduced[face[a]]
        for b in range(a):
            steps[a] -= factor[a, b] * steps[b]
        steps[a] /= factor[a, a]
        slope += steps[a] ** 2
    clear_direction(active)
    for a in range(size - 1, -1, -1):
        steps[a] /= factor[a, a]
        for b in range(a):
            steps[b] -= factor[a, b] * steps[a]
        add_direction(active, face[a], steps[a])
    combine(sample.rate, active.rate, sample.by_asset)
    return slope


@subkernel
def _express_gradient(sample: Sample, active: ActiveSet, u: Marginal, linear: Floats) -> float:
    """Express the gradient at the present weights, and return the scale of its rounding."""
    combine(sample.outcome, active.value, sample.by_asset)
    _evaluate(sample, u, 0.0)
    scale = 0.0
    for j in range(len(linear)):
        active.normal[j] = linear[j]
        scale += abs(linear[j])
    for i in range(len(sample.outcome)):
        add_row(active.normal, sample.gradient[i], sample.returns, i)
        scale += (abs(sample.gradient[i]) + sample.curvature[i] * sample.size[i]) * sample.size[i]
    express(active)
    return scale


@kernel
def _face(active: ActiveSet, columns: Ints) -> Ints:
    size = 0
    for s in range(len(columns)):
        if active.side[active.nonbasic[s]] == 0:
            columns[size] = s
            size += 1
    return columns[:size]


@subkernel
def _pivot_within_face(region: Region, active: ActiveSet, face: Ints, blocker: int) -> None:
    """Make `blocker` nonbasic in the column of the face that moves it most."""
    express_quantity(region, active, blocker)
    best = face[0]
    for s in face:
        if abs(active.reduced[s]) > abs(active.reduced[best]):
            best = s
    pivot_on_blocker(region, active, best, blocker)


@kernel
def newton(sample: Sample, region: Region, active: ActiveSet, u: Marginal, linear: Floats, steps: int) -> int:
    """Maximise expected utility plus linear·weights: problem (16) of Liesiö, Kallio and Argyris (2023).

    Return the steps taken, at most `steps`; -1 on failure.
    """
    columns, blocked = np.empty(len(linear), dtype=np.int64), False
    for taken in range(steps):
        scale = _express_gradient(sample, active, u, linear)
        s, gain = steepest_edge(region, active)
        if gain <= STATIONARY * scale:
            return taken
        residual = 0.0
        for column in _face(active, columns):
            residual = max(residual, abs(active.reduced[column]))
        if not blocked or residual <= STATIONARY * scale:
            active.side[active.nonbasic[s]] = 0
        face = _face(active, columns)
        slope, linear_slope = _newton_direction(sample, active, face, scale), 0.0
        for j in range(len(linear)):
            linear_slope += linear[j] * active.rate[j]
        limit, blocker = ratio_test(region, active)
        if blocker < 0:
            return -1
        step = _line_search(sample, u, linear_slope, slope, limit)
        advance(active, step)
        blocked = step == limit
        if blocked:
            _pivot_within_face(region, active, face, blocker)
    return steps
