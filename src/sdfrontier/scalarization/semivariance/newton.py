"""An active-set Newton method for problem (16) in the m weights.

It maximises the mean of a concave, piecewise quadratic utility. The slots of the active set that are off
their bounds span the face on which a Newton step is taken.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import (
    ActiveSet,
    Region,
    add_direction,
    add_row,
    advance,
    best_release,
    clear_direction,
    combine,
    express,
    express_quantity,
    hold_blocker,
    room,
)
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel, vector_kernel

# A gradient below this share of its scale, the mean of u'·size + |u''|·size², is rounding.
STATIONARY = 2e-14
# Added to the Hessian's diagonal, as a share of it and of that scale, for the sake of flat directions.
ADDED_CURVATURE = 1e-13
# A line search ends when the slope has fallen to this share of its first value.
FLAT_ENOUGH = 1e-3
LINE_STEPS = 60


class Marginal(NamedTuple):
    """u'(x) = heights[k] + bends[k]·(levels[k] − x), where k is the first level above x, or else the last."""

    levels: Floats
    heights: Floats
    bends: Floats


class Sample(NamedTuple):
    """The table, and by state: the largest return, the return, its rate, p·u' and −p·u''."""

    returns: Floats
    by_asset: Floats
    probabilities: Floats
    size: Floats
    outcome: Floats
    speed: Floats
    pull: Floats
    bend: Floats
    piece: Ints


def make_sample(returns: Floats, by_asset: Floats, probabilities: Floats) -> Sample:
    """The table with scratch space."""
    n, size = len(probabilities), np.maximum(np.abs(returns).max(axis=1), 1.0)
    outcome, speed, pull, bend = np.zeros((4, n))
    return Sample(
        returns, by_asset, probabilities, size, outcome, speed, pull, bend, np.zeros(n, dtype=np.int64)
    )


@lean_kernel
def fill_marginal(u: Marginal, levels: Floats, weights: Floats, strictness: float, ceiling: float) -> None:
    """u'(x) = Σ weights·(levels − x)₊ + strictness·(1 − x / ceiling), where an infinite level counts as 1.

    `u` has room for the finite levels and one more.
    """
    last = len(u.levels) - 1
    t = levels[last - 1] if last else 0.0
    height, bend = strictness * (1 - t / ceiling), strictness / ceiling
    for k in range(last, len(levels)):
        height += weights[k]
    u.levels[last], u.heights[last], u.bends[last] = t, height, bend
    for k in range(last - 1, -1, -1):
        u.levels[k], u.bends[k] = levels[k], u.bends[k + 1] + weights[k]
        u.heights[k] = u.heights[k + 1] + u.bends[k + 1] * (u.levels[k + 1] - levels[k])


@subkernel
def _evaluate(sample: Sample, u: Marginal, step: float) -> tuple[float, float]:
    """Fill `pull` and `bend` at `step` along the direction, and return the slope and its fall there."""
    slope, fall, last = 0.0, 0.0, len(u.levels) - 1
    for i in range(len(sample.outcome)):
        x, k = sample.outcome[i] + step * sample.speed[i], min(sample.piece[i], last)
        while k < last and u.levels[k] <= x:
            k += 1
        while k > 0 and u.levels[k - 1] > x:
            k -= 1
        sample.piece[i] = k
        sample.pull[i] = sample.probabilities[i] * (u.heights[k] + u.bends[k] * (u.levels[k] - x))
        sample.bend[i] = sample.probabilities[i] * u.bends[k]
        slope += sample.pull[i] * sample.speed[i]
        fall += sample.bend[i] * sample.speed[i] ** 2
    return slope, fall


@subkernel
def _line_search(sample: Sample, u: Marginal, tilt: float, first_slope: float, limit: float) -> float:
    """The best step up to `limit`, by Newton's method within a bracket."""
    near, far, step = 0.0, np.inf, min(1.0, limit)
    for _ in range(LINE_STEPS):
        slope, fall = _evaluate(sample, u, step)
        slope += tilt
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
        roots[i] = np.sqrt(sample.bend[i])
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
def _aim(sample: Sample, active: ActiveSet, face: Ints, scale: float) -> float:
    """Set the Newton direction on the face, and return the slope along it."""
    factor, size = _hessian_factor(sample, active, face, scale), len(face)
    speeds, slope = np.empty(size), 0.0
    for a in range(size):
        speeds[a] = active.form[face[a]]
        for b in range(a):
            speeds[a] -= factor[a, b] * speeds[b]
        speeds[a] /= factor[a, a]
        slope += speeds[a] ** 2
    clear_direction(active)
    for a in range(size - 1, -1, -1):
        speeds[a] /= factor[a, a]
        for b in range(a):
            speeds[b] -= factor[a, b] * speeds[a]
        add_direction(active, face[a], speeds[a])
    combine(sample.speed, active.rate, sample.by_asset)
    return slope


@subkernel
def _express_gradient(sample: Sample, active: ActiveSet, u: Marginal, tilt: Floats) -> float:
    """Express the gradient at the present weights, and return the scale of its rounding."""
    combine(sample.outcome, active.value, sample.by_asset)
    _evaluate(sample, u, 0.0)
    scale = 0.0
    for j in range(len(tilt)):
        active.normal[j] = tilt[j]
        scale += abs(tilt[j])
    for i in range(len(sample.outcome)):
        add_row(active.normal, sample.pull[i], sample.returns, i)
        scale += (abs(sample.pull[i]) + sample.bend[i] * sample.size[i]) * sample.size[i]
    express(active)
    return scale


@kernel
def _face(active: ActiveSet, slots: Ints) -> Ints:
    size = 0
    for s in range(len(slots)):
        if active.side[active.holder[s]] == 0:
            slots[size] = s
            size += 1
    return slots[:size]


@subkernel
def _hold(region: Region, active: ActiveSet, face: Ints, blocker: int) -> None:
    """Hold `blocker` in the slot of the face that moves it most."""
    express_quantity(region, active, blocker)
    best = face[0]
    for s in face:
        if abs(active.form[s]) > abs(active.form[best]):
            best = s
    hold_blocker(region, active, best, blocker)


@kernel
def newton(sample: Sample, region: Region, active: ActiveSet, u: Marginal, tilt: Floats, steps: int) -> int:
    """Maximise expected utility plus tilt·weights. Return the steps taken, at most `steps`; -1 on failure."""
    slots, blocked = np.empty(len(tilt), dtype=np.int64), False
    for taken in range(steps):
        scale = _express_gradient(sample, active, u, tilt)
        s, gain = best_release(region, active)
        if gain <= STATIONARY * scale:
            return taken
        residual = 0.0
        for slot in _face(active, slots):
            residual = max(residual, abs(active.form[slot]))
        if not blocked or residual <= STATIONARY * scale:
            active.side[active.holder[s]] = 0
        face = _face(active, slots)
        slope, tilt_slope = _aim(sample, active, face, scale), 0.0
        for j in range(len(tilt)):
            tilt_slope += tilt[j] * active.rate[j]
        limit, blocker = room(region, active)
        if blocker < 0:
            return -1
        step = _line_search(sample, u, tilt_slope, slope, limit)
        advance(active, step)
        blocked = step == limit
        if blocked:
            _hold(region, active, face, blocker)
    return steps
