"""States in the order of their returns, and the exact line search through that order.

The objective is Σ x_b·(W(c_b + p_b) − W(c_b)) over the blocks b of tied states from the worst up, where p_b
is a block's probability, c_b that of the blocks below it, and W is concave. Along a line it is concave and
piecewise linear, with a kink wherever two blocks cross.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Scalars, named_scalars
from sdfrontier.numerics.sorting import sort_by_keys
from sdfrontier.runtime.jit import subkernel
from sdfrontier.scalarization.tolerances import LEAST_APPROACH

CROSSINGS_BEFORE_BRACKETING = 24


class Distortion(NamedTuple):
    """W(q) = intercepts[k] + slopes[k]·q − curvature·q², where k counts the `knots` below q."""

    knots: Floats
    intercepts: Floats
    slopes: Floats
    curvature: float


class Ranking(NamedTuple):
    """Each block is named by one of its states, its leader."""

    order: Ints  # The leaders from the worst up,
    counts: Scalars  # and their number.
    next_tied: Ints  # The next state of the same block, or -1.
    mass: Floats  # A block's probability, at its leader.
    outcome: Floats  # Each state's return,
    rate: Floats  # and its rate along the current direction.
    below: Floats  # By position: the probability of the blocks below,
    distorted: Floats  # and W of it.
    times: Floats  # By position, when a block meets the next. Also the keys of a sort.
    tree: Ints  # A tournament among `times`.


def make_ranking(outcomes: Floats, probabilities: Floats) -> Ranking:
    """Every state in a block of its own."""
    n, counts = len(outcomes), named_scalars(blocks=np.int64)
    counts.blocks = n
    blocks = np.argsort(outcomes, kind="stable"), counts, np.full(n, -1), probabilities.copy()
    scratch = np.zeros(n), np.zeros(n + 1), np.zeros(n + 1), np.zeros(n)
    return Ranking(*blocks, outcomes, *scratch, np.zeros(2 * n, np.int64))


@subkernel
def distort(w: Distortion, q: float) -> float:
    """W(q)."""
    low, high = 0, len(w.knots)
    while low < high:
        middle = (low + high) >> 1
        if w.knots[middle] < q:
            low = middle + 1
        else:
            high = middle
    return float(w.intercepts[low] + (w.slopes[low] - w.curvature * q) * q)


@subkernel
def weigh(ranking: Ranking, w: Distortion) -> float:
    """Fill `below` and `distorted` for the present order, and return the objective's slope."""
    k, q, slope = 0, 0.0, 0.0
    for position in range(ranking.counts.blocks):
        leader = ranking.order[position]
        q += ranking.mass[leader]
        while k < len(w.knots) and w.knots[k] < q:
            k += 1
        ranking.below[position + 1] = q
        ranking.distorted[position + 1] = w.intercepts[k] + (w.slopes[k] - w.curvature * q) * q
        slope += (ranking.distorted[position + 1] - ranking.distorted[position]) * ranking.rate[leader]
    return slope


@subkernel
def _slope_at(ranking: Ranking, w: Distortion, step: float) -> float:
    for position in range(ranking.counts.blocks):
        leader = ranking.order[position]
        ranking.times[position] = ranking.outcome[leader] + step * ranking.rate[leader]
    sort_by_keys(ranking.order, ranking.times, ranking.counts.blocks)
    return weigh(ranking, w)


@subkernel
def _bracket(
    ranking: Ranking, w: Distortion, level: float, start: float, limit: float
) -> tuple[float, float]:
    """Bracket the step where the slope falls to `level`, to a width of `start`. Stop on the near side."""
    near, far = start, np.inf
    while near < limit and far - near > max(start, 1e-9 * near):
        trial = min(4 * near, limit) if far == np.inf else (near + far) / 2
        if _slope_at(ranking, w, trial) > level:
            near = trial
        else:
            far = trial
    return near, _slope_at(ranking, w, near)


@subkernel
def _meeting(order: Ints, count: int, outcome: Floats, rate: Floats, position: int) -> float:
    if position + 1 >= count:
        return np.inf
    lower, upper = order[position], order[position + 1]
    approach = rate[lower] - rate[upper]
    return float((outcome[upper] - outcome[lower]) / approach) if approach > LEAST_APPROACH else np.inf


@subkernel
def _start_tournament(ranking: Ranking) -> None:
    count, times, tree = ranking.counts.blocks, ranking.times, ranking.tree
    for position in range(count):
        times[position] = _meeting(ranking.order, count, ranking.outcome, ranking.rate, position)
        tree[count + position] = position
    for node in range(count - 1, 0, -1):
        left, right = tree[2 * node], tree[2 * node + 1]
        tree[node] = left if times[left] <= times[right] else right


@subkernel
def _cross(ranking: Ranking, w: Distortion, position: int) -> float:
    """Swap the block at `position` with the next one, and return the fall of the slope."""
    order, count, times, tree = ranking.order, ranking.counts.blocks, ranking.times, ranking.tree
    rising, falling, before = order[position], order[position + 1], ranking.distorted[position + 1]
    order[position], order[position + 1] = falling, rising
    ranking.below[position + 1] = ranking.below[position] + ranking.mass[falling]
    after = ranking.distorted[position + 1] = distort(w, ranking.below[position + 1])
    for changed in range(max(0, position - 1), position + 2):
        times[changed] = _meeting(order, count, ranking.outcome, ranking.rate, changed)
        node = (count + changed) >> 1
        while node > 0:
            left, right = tree[2 * node], tree[2 * node + 1]
            tree[node] = left if times[left] <= times[right] else right
            node >>= 1
    kink = before + after - ranking.distorted[position] - ranking.distorted[position + 2]
    return float(kink * (ranking.rate[rising] - ranking.rate[falling]))


@subkernel
def line_search(ranking: Ranking, w: Distortion, level: float, limit: float) -> tuple[float, int]:
    """The step at which the slope falls to `level`, and the position of the lower block that ties there.

    The position is -1 if `limit` comes first. A few crossings are passed one by one; they show the scale on
    which to bracket the step among the many.
    """
    step, slope, crossings = 0.0, weigh(ranking, w), 0
    _start_tournament(ranking)
    while True:
        position = ranking.tree[1]
        if ranking.times[position] >= limit:
            return limit, -1
        step = max(step, ranking.times[position])
        slope -= _cross(ranking, w, position)
        if slope <= level:
            return step, position
        crossings += step > 0
        if crossings == CROSSINGS_BEFORE_BRACKETING:
            step, slope = _bracket(ranking, w, level, step, limit)
            _start_tournament(ranking)
