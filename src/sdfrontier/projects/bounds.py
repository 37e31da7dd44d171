"""Upper bounds on the Lorenz curves of all selections that complete a partial one.

Give each scenario a weight between 0 and its probability, with sum q. Then L(q) is at most the weighted sum
of the outcomes. That sum is linear in the selection, so a knapsack table gives its maximum over the undecided
projects. The lower convex hull of the maxima of many such *linear bounds* is an upper bound on the curve,
because L is convex.

Many scenarios have too many sets to try. Then the curve of each scenario's own maximum lowers the bound.

Where projects move with one factor, the completions range from safe to bold. The best height at each level
then belongs to a different one, and no selection comes near that bound. So the completions are divided into
*slabs* by their exposure t to the factor, and each slab has a bound of its own. For a linear bound f and any
multiplier λ, f = (f − λt) + λt. The first term has a knapsack table, and the second is greatest at an edge
of the slab.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.sorting import sort_indices
from sdfrontier.projects.curves import UpperBound
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.runtime.jit import kernel, subkernel

EXACT_USE = 2**50  # Rows whose entries add up to more are rounded down, which only admits more selections.
TABLE_BYTES = 2**26
SLAB_WIDTH = 64
FINE_PER_CELL = 8  # The knapsacks are solved on a grid this much finer than the table that is kept.


class Rows(NamedTuple):
    """The conditions in machine integers. The first is the knapsack.

    Attributes:
        uses: (m, r).
        most: (m + 1, r), the most that the first j projects may use if the row is still to be met.
    """

    uses: Ints
    most: Ints


class LinearBounds(NamedTuple):
    """D linear functions, each at least L at its level for every feasible selection.

    Attributes:
        levels: (D,).
        start: (D,), the value at the empty selection.
        gains: (m, D), what a project adds.
    """

    levels: Floats
    start: Floats
    gains: Floats


class Factor(NamedTuple):
    """A direction along which selections are divided into slabs. With no multipliers there is one slab.

    Attributes:
        exposures: (m,), whole numbers. A selection is in the slab that is its sum // SLAB_WIDTH.
        multipliers: (K, D), the values of λ for each linear bound.
    """

    exposures: Floats
    multipliers: Floats


class Bounds(NamedTuple):
    """Linear bounds, sorted by level. Those of level g + 1 are `first[g]` to `first[g + 1]`.

    After them come the outcomes of single scenarios, if there are `chances` for them. If there are (K, D)
    `multipliers`, f − λt follows for each, and then t and −t. `best` is (m + 1, cells, all these): the most
    that the projects from j on can add with capacity // `width`.
    """

    levels: Floats
    first: Ints
    start: Floats
    gains: Floats
    best: Floats
    width: int
    chances: Floats
    multipliers: Floats


class Scratch(NamedTuple):
    """Space for a node's bounds.

    Attributes:
        ranking: Of the scenarios. It changes little from one node to the next.
        maxima: The most that a completion reaches in each column of the table.
        overall: The heights that hold for all slabs.
        least: (D,), the linear bounds in one slab.
    """

    hull: Ints
    ranking: Ints
    maxima: Floats
    overall: Floats
    least: Floats


def make_rows(problem: SelectionProblem, knapsack: int, order: Ints) -> Rows:
    """The rows for the projects in this order, with row `knapsack` first. Without rows, one of zeros."""
    uses = np.zeros((len(order), max(1, len(problem.rows))), dtype=np.int64)
    bounds = np.zeros(uses.shape[1], dtype=np.int64)
    for place, r in enumerate(sorted(range(len(problem.rows)), key=lambda r: r != knapsack)):
        unit = np.abs(problem.rows[r]).sum() // EXACT_USE + 1
        uses[:, place], bounds[place] = problem.rows[r, order] // unit, problem.bounds[r] // unit
    freed = np.vstack([np.minimum(uses, 0), np.zeros_like(bounds)])
    return Rows(uses, np.ascontiguousarray(bounds - np.cumsum(freed[::-1], axis=0)[::-1]))


def make_bounds(
    linear: LinearBounds, values: Floats, chances: Floats, factor: Factor, rows: Rows, order: Ints, cells: int
) -> Bounds:
    """Solve the knapsacks of the linear bounds and of these scenarios, for the projects in this order.

    The tables have up to so many `cells` of capacity.
    """
    by_level = np.argsort(linear.levels, kind="stable")
    levels, first = np.unique(linear.levels[by_level], return_index=True)
    plain, t, multipliers = (
        linear.gains[:, by_level],
        factor.exposures[:, None],
        factor.multipliers[:, by_level],
    )
    tilted = [plain - t * row for row in multipliers] + [t, -t] * bool(len(multipliers))
    gains, start = np.ascontiguousarray(np.hstack([plain, values, *tilted])[order]), linear.start[by_level]
    start = np.concatenate([start, 0 * chances, *[start] * len(multipliers)])
    (m, count), capacity = gains.shape, max(0, int(rows.most[0, 0]))
    cells = max(2, min(cells, TABLE_BYTES // (gains.itemsize * (m + 1) * count)))
    unit = capacity // (cells * FINE_PER_CELL) + 1
    stride = capacity // unit // cells + 1
    best = np.zeros((m + 1, capacity // (unit * stride) + 1, count))
    sizes, frees = np.abs(rows.uses[:, 0]) // unit, rows.uses[:, 0] < 0
    _solve_knapsacks(best, gains, sizes, frees, stride, np.empty((2, best.shape[1] * stride)))
    first, start = np.append(first, len(by_level)), np.pad(start, (0, count - len(start)))
    multipliers = np.ascontiguousarray(multipliers)
    return Bounds(np.append(0.0, levels), first, start, gains, best, unit * stride, chances, multipliers)


@kernel
def _solve_knapsacks(
    best: Floats, gains: Floats, sizes: Ints, frees: Bools, stride: int, work: Floats
) -> None:
    """A project that frees capacity is counted as taken, and leaving it out uses capacity."""
    later, now, fine = work[0], work[1], work.shape[1]
    for d in range(gains.shape[1]):
        for capacity in range(fine):
            later[capacity] = 0.0
        for j in range(len(gains) - 1, -1, -1):
            free, paid = (gains[j, d], 0.0) if frees[j] else (0.0, gains[j, d])
            size = min(sizes[j], fine)
            for capacity in range(size):
                now[capacity] = later[capacity] + free
            same, less, out = later[size:], later[: fine - size], now[size:]
            for capacity in range(fine - size):
                out[capacity] = max(same[capacity] + free, less[capacity] + paid)
            for cell in range(best.shape[1]):
                best[j, cell, d] = now[(cell + 1) * stride - 1]
            later, now = now, later


@subkernel
def bound_node(
    bounds: Bounds, upper: UpperBound, gained: Floats, depth: int, capacity: int, scratch: Scratch
) -> tuple[int, int]:
    """Prepare for `bound_slab` at a node with these sums and `capacity`. Return the slabs it may reach."""
    best, maxima, singles = bounds.best[depth, capacity // bounds.width], scratch.maxima, bounds.first[-1]
    for d in range(len(maxima)):
        maxima[d] = gained[d] + best[d]
    for g in range(1, len(upper.heights)):
        scratch.overall[g] = _least(maxima, bounds.first[g - 1], bounds.first[g], np.inf)
    overall = UpperBound(upper.levels, scratch.overall, upper.slopes)
    _lower_to_curve(overall, maxima[singles:], bounds.chances, scratch.ranking)
    if not len(bounds.multipliers):
        return 0, 0
    return int(-maxima[-1]) // SLAB_WIDTH, int(maxima[-2]) // SLAB_WIDTH


@subkernel
def bound_slab(bounds: Bounds, upper: UpperBound, slab: int, scratch: Scratch) -> None:
    """Fill `upper` for those completions of the node that are in this slab."""
    least, count = scratch.least, len(scratch.least)
    low, high = float(slab * SLAB_WIDTH), float((slab + 1) * SLAB_WIDTH - 1)
    for d in range(count):
        least[d] = np.inf
    for k in range(len(bounds.multipliers)):
        tilted, multipliers = scratch.maxima[(k + 1) * count + len(bounds.chances) :], bounds.multipliers[k]
        for d in range(count):
            least[d] = min(least[d], tilted[d] + max(multipliers[d] * low, multipliers[d] * high))
    for g in range(1, len(upper.heights)):
        upper.heights[g] = _least(least, bounds.first[g - 1], bounds.first[g], scratch.overall[g])
    _lower_to_hull(upper, scratch.hull)


@subkernel
def _least(numbers: Floats, start: int, stop: int, least: float) -> float:
    for d in range(np.uint64(start), np.uint64(stop)):
        least = min(least, numbers[d])
    return least


@subkernel
def _lower_to_curve(upper: UpperBound, outcomes: Floats, chances: Floats, ranking: Ints) -> None:
    levels, heights, _ = upper
    sort_indices(ranking, outcomes)
    g, mass, height = 1, 0.0, 0.0
    for i in ranking:
        while g < len(levels) and levels[g] <= mass + chances[i]:
            heights[g] = min(heights[g], height + (levels[g] - mass) * outcomes[i])
            g += 1
        mass, height = mass + chances[i], height + chances[i] * outcomes[i]


@subkernel
def _lower_to_hull(upper: UpperBound, hull: Ints) -> None:
    levels, heights, slopes = upper
    top = 0
    for g in range(1, len(levels)):
        while top > 0:
            a, b = hull[top - 1], hull[top]
            to_b, to_g = heights[b] - heights[a], heights[g] - heights[a]
            if to_b * (levels[g] - levels[a]) < to_g * (levels[b] - levels[a]):
                break
            top -= 1
        top += 1
        hull[top] = g
    for piece in range(top):
        a, b = hull[piece], hull[piece + 1]
        slope = (heights[b] - heights[a]) / (levels[b] - levels[a])
        for g in range(a, b):
            heights[g], slopes[g] = heights[a] + slope * (levels[g] - levels[a]), slope
