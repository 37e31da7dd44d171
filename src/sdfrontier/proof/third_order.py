"""Does a direction improve every portfolio of a node at order 3?

With gains y, it must raise the mean and the worst return, and have Σ p_i y_i (t − x_i)₊ > 0 at every level t.
That sum is least where t is the return x_j of a state that gains. For each j it has a lower bound that is
linear in the weights: exact for the states that are below or above j, a chord for the others that lose.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import add_row, dot_row
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.bitsets import has
from sdfrontier.numerics.sorting import sort_by_keys
from sdfrontier.proof.order import BATCH, Order, bound_excess
from sdfrontier.proof.problem import Problem
from sdfrontier.runtime.jit import subkernel


class Shortfalls(NamedTuple):
    """For one j, (x_j − x_i)₊ is replaced by slopes[i]·(x_j − x_i) + offsets[i]."""

    excess: Floats  # excess[j, i] bounds x_j − x_i from above, if the pair is undecided.
    slopes: Floats
    offsets: Floats
    factors: Floats  # Of each state's return in the lower bound.
    costs: Floats  # Of the free weights in it, rising,
    cheapest: Ints  # and their positions among the free ones.


def make_shortfalls(problem: Problem) -> Shortfalls:
    """Space for one node; none at order 2."""
    n, m = problem.returns.shape if problem.order == 3 else (0, 0)
    return Shortfalls(np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(m), np.arange(m))


@subkernel
def bound_undecided(problem: Problem, order: Order, relaxed: Shortfalls) -> None:
    """Fill `excess` for a node whose order has been refined."""
    for first in range(0, order.counts.undecided, BATCH):
        count = min(BATCH, order.counts.undecided - first)
        for side in range(2):
            bound_excess(problem, order, first, count, side)
            for b in range(count):
                j, i = order.pairs[first + b, side], order.pairs[first + b, 1 - side]
                relaxed.excess[j, i] = max(order.bounds[0, b], order.counts.error)


@subkernel
def _relax(order: Order, relaxed: Shortfalls, gains: Floats, j: int) -> bool:
    """Fill `slopes` and `offsets`. Whether a state that loses may be below j."""
    has_loss = False
    for i in range(len(gains)):
        slope, offset = 0.0, 0.0
        if has(order.below, j, i):
            slope = 1.0
        elif i != j and not has(order.below, i, j):
            slope = 1.0 * (order.outcomes[i] < order.outcomes[j])
            if gains[i] < 0:
                most, least = relaxed.excess[j, i], -relaxed.excess[i, j]
                slope = most / (most - least)
                offset = -least * slope
        relaxed.slopes[i], relaxed.offsets[i] = slope, offset
        has_loss |= gains[i] < 0 and slope > 0
    return has_loss


@subkernel
def _least_sum(problem: Problem, order: Order, relaxed: Shortfalls, gains: Floats, j: int) -> float:
    """The least of the lower bound over the node, by a knapsack, less what rounding may have added."""
    p, factors, free = problem.probabilities, relaxed.factors, order.counts.free
    total, on_j = 0.0, 0.0
    for i in range(len(gains)):
        factors[i] = -p[i] * gains[i] * relaxed.slopes[i]
        total += p[i] * gains[i] * relaxed.offsets[i] + factors[i] * (order.floors[i] - order.floors[j])
        total -= 4 * order.counts.error * p[i] * abs(gains[i]) * (relaxed.slopes[i] > 0)
        on_j -= factors[i]
    factors[j] = on_j
    for k in range(free):
        relaxed.cheapest[k], relaxed.costs[k] = k, dot_row(problem.by_asset, order.free[k], factors)
    sort_by_keys(relaxed.cheapest, relaxed.costs, free)
    left = order.counts.left
    for k in range(free):
        taken = left if k == free - 1 else min(left, order.widths[relaxed.cheapest[k]])
        total, left = total + taken * relaxed.costs[k], left - taken
    return total


@subkernel
def _write_utilities(problem: Problem, order: Order, relaxed: Shortfalls, j: int, weights: Floats) -> None:
    """The relaxed shortfalls at the portfolio where `_least_sum` ended, times the probabilities."""
    x, left = relaxed.factors, order.counts.left
    for i in range(len(x)):
        x[i] = order.floors[i]
    for k in relaxed.cheapest[: order.counts.free]:
        taken = min(left, order.widths[k])
        add_row(x, taken, problem.by_asset, order.free[k])
        left -= taken
    for i in range(len(x)):
        weights[i] = problem.probabilities[i] * (relaxed.slopes[i] * (x[j] - x[i]) + relaxed.offsets[i])


@subkernel
def _losing_bottom(order: Order, gains: Floats) -> int:
    """A state that may be the worst and does not gain, or -1."""
    for i in order.ranking:
        if gains[i] <= 0:
            others = np.uint64(0)
            for word in order.below[i]:
                others |= word
            if not others:
                return int(i)
    return -1


@subkernel
def find_losing_utility(
    problem: Problem, order: Order, relaxed: Shortfalls, gains: Floats, weights: Floats
) -> bool:
    """Whether the `gains` fail the test. If so, `weights` are those of a sum of them that is not positive."""
    p, bottom, mean = problem.probabilities, _losing_bottom(order, gains), 0.0
    for i in range(len(p)):
        weights[i] = p[i] * (bottom < 0 or i == bottom)
        mean += p[i] * gains[i]
    if bottom >= 0 or not (mean > 0 or problem.has_one_mean):
        return True
    worst, least = -1, np.inf
    for j in range(len(p)):
        if (gains[j] > 0 or problem.has_one_mean) and _relax(order, relaxed, gains, j):
            total, scale = _least_sum(problem, order, relaxed, gains, j), order.counts.error
            for i in range(len(p)):
                scale += p[i] * (max(order.outcomes[j] - order.outcomes[i], 0.0) + relaxed.offsets[i])
            if not total > 0 and (worst < 0 or total / scale < least):
                worst, least = j, total / scale
    if worst >= 0:
        _relax(order, relaxed, gains, worst)
        _least_sum(problem, order, relaxed, gains, worst)
        _write_utilities(problem, order, relaxed, worst, weights)
    return worst >= 0
