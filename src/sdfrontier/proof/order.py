"""The partial order of the states in a node: i is below j if its return is lower in all its portfolios.

The order only grows from a node to its children, so each tests the pairs that its parent left undecided.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import add_row
from sdfrontier.numerics.arrays import Floats, Ints, Numbers, Scalars, Words, named_scalars
from sdfrontier.numerics.bitsets import bit, empty_sets
from sdfrontier.numerics.sorting import sort_by_keys
from sdfrontier.proof.boxes import Box
from sdfrontier.proof.problem import Problem
from sdfrontier.runtime.jit import subkernel, vector_kernel

BATCH = 32  # The pairs that are tested together, in the processor's vectors.


class Order(NamedTuple):
    """Set j of `below` holds the states below j. `pairs` has the undecided first, then (lower, upper).

    `counts` has the numbers of `undecided` pairs and of `free` weights, what is `left` of the sum for those
    above their lower ends, and the most `error` in a difference of two returns.
    """

    below: Words
    pairs: Numbers
    counts: Scalars
    ranking: Ints  # The states by rising return at the centre,
    ranked: Floats  # and those returns.
    outcomes: Floats  # By state: the return at the centre,
    floors: Floats  # and at the lower ends of the weights.
    free: Ints  # The weights that have a range,
    widths: Floats  # and its width.
    differences: Floats  # Scratch for a batch: the difference of the two states' returns, by free weight.
    bounds: Floats  # Scratch for a batch.


def make_order(problem: Problem) -> Order:
    """The order in which nothing is decided."""
    n, m = problem.returns.shape
    pairs = np.ascontiguousarray(np.column_stack(np.triu_indices(n, 1)), np.int32)
    by_state = np.arange(n), np.zeros(n), np.zeros(n), np.zeros(n)
    scratch = np.zeros(m, np.int64), np.zeros(m), np.zeros((m, BATCH)), np.zeros((8, BATCH))
    counts = named_scalars(undecided=np.int64, free=np.int64, left=np.float64, error=np.float64)
    counts.undecided = len(pairs)
    return Order(empty_sets(n, n), pairs, counts, *by_state, *scratch)


@subkernel
def rewind(order: Order, undecided: int) -> None:
    """Go back to the order of the ancestor that had so many undecided pairs."""
    for k in range(order.counts.undecided, undecided):
        order.below[order.pairs[k, 1], order.pairs[k, 0] >> 6] &= ~bit(order.pairs[k, 0])
    order.counts.undecided = undecided


@vector_kernel
def _knapsacks(differences: Floats, widths: Floats, free: int, left: float, scratch: Floats) -> None:
    """For each column Δ, put into scratch[0] an upper bound on max Δ·x with 0 <= x <= widths and Σx = left.

    Any θ gives the bound f(θ) = θ·left + Σ widths·(Δ − θ)₊. Each step goes to where two tangents of f meet.
    """
    best, theta, height, slope = scratch[0], scratch[1], scratch[2], scratch[3]
    left_height, left_slope, right_height, right_slope = scratch[4], scratch[5], scratch[6], scratch[7]
    total = 0.0
    for b in range(BATCH):
        best[b], left_height[b], right_height[b], right_slope[b] = np.inf, 0.0, 0.0, 0.0
    for k in range(free):
        width, total = widths[k], total + widths[k]
        for b in range(BATCH):
            left_height[b] += width * differences[k, b]
    for b in range(BATCH):
        left_slope[b] = total
    for _ in range(2 + (free > 3) + (free > 8) + (free > 20)):
        for b in range(BATCH):
            meeting = (left_height[b] - right_height[b]) / (left_slope[b] - right_slope[b] + 1e-300)
            theta[b], height[b], slope[b] = min(max(meeting, -2.0), 2.0), 0.0, 0.0
        for k in range(free):
            width = widths[k]
            for b in range(BATCH):
                taken = width if differences[k, b] > theta[b] else 0.0
                height[b] += taken * differences[k, b]
                slope[b] += taken
        for b in range(BATCH):
            best[b], is_left = min(best[b], height[b] + theta[b] * (left - slope[b])), slope[b] > left
            left_height[b] = height[b] if is_left else left_height[b]
            left_slope[b] = slope[b] if is_left else left_slope[b]
            right_height[b] = right_height[b] if is_left else height[b]
            right_slope[b] = right_slope[b] if is_left else slope[b]


@subkernel
def _rank(problem: Problem, box: Box, order: Order) -> None:
    """Find the free weights, and rank the states at the centre."""
    n, free, left, error = len(order.outcomes), 0, 1.0, 16 * problem.rounding * problem.size
    for i in range(n):
        order.outcomes[i], order.floors[i] = 0.0, 0.0
    for k in range(len(box.centre)):
        width, left = box.upper[k] - box.lower[k], left - box.lower[k]
        if width > 4 * problem.rounding * problem.size:
            order.free[free], order.widths[free], free = k, width, free + 1
        else:
            error += 4 * width
        if box.centre[k] != 0:
            add_row(order.outcomes, box.centre[k], problem.by_asset, k)
        if box.lower[k] != 0:
            add_row(order.floors, box.lower[k], problem.by_asset, k)
    for position in range(n):
        order.ranked[position] = order.outcomes[order.ranking[position]]
    sort_by_keys(order.ranking, order.ranked, n)
    order.counts.free, order.counts.left, order.counts.error = free, left, error


@subkernel
def bound_excess(problem: Problem, order: Order, first: int, count: int, side: int) -> None:
    """For a batch of pairs, bound in bounds[0] by how much the state on this `side` can exceed the other."""
    pairs, returns, free = order.pairs, problem.returns, order.counts.free
    for b in range(count):
        one, other = returns[pairs[first + b, side]], returns[pairs[first + b, 1 - side]]
        for k in range(free):
            asset = np.uintp(order.free[k])
            order.differences[k, b] = one[asset] - other[asset]
    _knapsacks(order.differences, order.widths, free, order.counts.left, order.bounds)
    for b in range(count):
        at_floor = order.floors[pairs[first + b, side]] - order.floors[pairs[first + b, 1 - side]]
        order.bounds[0, b] += at_floor + order.counts.error


@subkernel
def refine(problem: Problem, box: Box, order: Order) -> None:
    """Decide what can be decided in the box."""
    _rank(problem, box, order)
    pairs, end = order.pairs, order.counts.undecided
    for top in range(end, 0, -BATCH):
        first = max(top - BATCH, 0)
        for k in range(first, top):
            i, j = pairs[k, 0], pairs[k, 1]
            is_inverted = order.outcomes[i] > order.outcomes[j]
            pairs[k, 0], pairs[k, 1] = j if is_inverted else i, i if is_inverted else j
        bound_excess(problem, order, first, top - first, 0)
        for k in range(top - 1, first - 1, -1):
            if order.bounds[0, k - first] < 0:
                i, j, end = pairs[k, 0], pairs[k, 1], end - 1
                pairs[k, 0], pairs[k, 1] = pairs[end, 0], pairs[end, 1]
                pairs[end, 0], pairs[end, 1] = i, j
                order.below[j, i >> 6] |= bit(i)
    order.counts.undecided = end
