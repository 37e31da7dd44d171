"""Depth-first search over the projects, in slices that can be resumed and shared out."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints, Scalars, named_scalars
from sdfrontier.projects.bounds import Bounds, Rows, Scratch, bound_node, bound_slab
from sdfrontier.projects.curves import Curves, Payoffs, UpperBound, find_better
from sdfrontier.projects.index import Query, new_query
from sdfrontier.projects.target import Target, falls_short
from sdfrontier.runtime.jit import lean_kernel, subkernel

BOTH = 2  # The number of branches tried at a node that is done with.
GUESSES = 256  # Slabs that are this far apart share a guess.
ALL_SLABS = (-(2**62), 2**62)


class Tree(NamedTuple):
    """The projects in the order of branching.

    Attributes:
        order: Their numbers in the problem.
        take_first: Whether to try a project's inclusion before its omission.
        follows_twin: Whether a project equals the one before it. It is then taken only if that one is.
    """

    payoffs: Payoffs
    rows: Rows
    bounds: Bounds
    order: Ints
    take_first: Bools
    follows_twin: Bools


class Cursor(NamedTuple):
    """One worker's place in the tree, and its scratch space.

    Attributes:
        place: The `depth`, which is -1 at the end, and the number of projects `taken`.
        tried: How many branches were tried at each depth.
        gained: Row t holds the linear bounds' sums over the first t projects taken.
        used: Likewise for the rows.
        slabs: The first and last slab that is still open at each depth.
        guesses: For each slab, the curve that last cut it.
    """

    place: Scalars
    tried: Ints
    chosen: Bools
    gained: Floats
    used: Ints
    slabs: Ints
    guesses: Ints
    query: Query
    upper: UpperBound
    scratch: Scratch


def new_cursor(tree: Tree) -> Cursor:
    """A cursor at the root."""
    (m, r), levels, n = tree.rows.uses.shape, tree.bounds.levels, len(tree.bounds.chances)
    sizes = len(tree.bounds.start), len(levels), tree.bounds.first[-1]
    return Cursor(
        place=named_scalars(depth=int, taken=int),
        tried=np.zeros(m + 1, dtype=np.int64),
        chosen=np.zeros(m, dtype=np.bool_),
        gained=np.tile(tree.bounds.start, (m + 1, 1)),
        used=np.zeros((m + 1, r), dtype=np.int64),
        slabs=np.tile(ALL_SLABS, (m + 1, 1)),
        guesses=np.zeros(GUESSES, dtype=np.int64),
        query=new_query(),
        upper=UpperBound(levels, np.zeros(len(levels)), np.zeros(len(levels))),
        scratch=Scratch(np.zeros(len(levels), dtype=np.int64), np.arange(n), *map(np.zeros, sizes)),
    )


def is_done(cursor: Cursor) -> bool:
    return bool(cursor.place.depth < 0)


def split(cursor: Cursor) -> Cursor:
    """A new cursor that takes over every second branch that `cursor` has yet to come back to."""
    other, depth = deepcopy(cursor), cursor.place.depth
    waiting = np.flatnonzero(cursor.tried[:depth] < BOTH)
    cursor.tried[waiting[::2]] = other.tried[waiting[1::2]] = other.tried[depth] = BOTH
    return other


@lean_kernel
def advance(tree: Tree, cursor: Cursor, curves: Curves, target: Target, found: Bools, steps: int) -> int:
    """Go on for `steps` nodes, or until the cursor is done or `found` is full. Return how many were found.

    A subtree is cut if it is infeasible, or if each slab's upper bound is dominated by a known curve or falls
    short of the target.
    """
    m = len(cursor.chosen)
    depth, taken, count = cursor.place.depth, cursor.place.taken, 0
    while depth >= 0 and steps > 0 and count < len(found):
        if cursor.tried[depth] == BOTH:
            depth -= 1
            taken -= depth >= 0 and cursor.chosen[depth]
            continue
        steps -= 1
        take = tree.take_first[depth] == (cursor.tried[depth] == 0)
        cursor.tried[depth] += 1
        cursor.chosen[depth] = take
        if take:
            if tree.follows_twin[depth] and not cursor.chosen[depth - 1]:
                continue
            _add(tree, cursor, depth, taken)
        capacity = _capacity(tree.rows, cursor.used[taken + take], depth + 1)
        if capacity < 0:
            continue
        low, high = bound_node(
            tree.bounds, cursor.upper, cursor.gained[taken + take], depth + 1, capacity, cursor.scratch
        )
        low, high = max(low, cursor.slabs[depth, 0]), min(high, cursor.slabs[depth, 1])
        low, high = _open_slabs(tree, cursor, curves, target, low, high)
        if low > high:
            continue
        if depth + 1 < m:
            depth, taken = depth + 1, taken + take
            cursor.tried[depth], cursor.slabs[depth, 0], cursor.slabs[depth, 1] = 0, low, high
        else:
            for j in range(m):
                found[count, tree.order[j]] = cursor.chosen[j]
            count += 1
    cursor.place.depth, cursor.place.taken = depth, taken
    return count


@subkernel
def _open_slabs(
    tree: Tree, cursor: Cursor, curves: Curves, target: Target, low: int, high: int
) -> tuple[int, int]:
    """Cut slabs from both ends, up to the first that stays. Those between are left to the children."""
    while low <= high and _is_cut(tree, cursor, curves, target, low):
        low += 1
    while low < high and _is_cut(tree, cursor, curves, target, high):
        high -= 1
    return low, high


@subkernel
def _is_cut(tree: Tree, cursor: Cursor, curves: Curves, target: Target, slab: int) -> bool:
    bound_slab(tree.bounds, cursor.upper, slab, cursor.scratch)
    if falls_short(cursor.upper, target):
        return True
    row = find_better(curves, cursor.upper, tree.payoffs.margin, cursor.guesses[slab % GUESSES], cursor.query)
    if row >= 0:
        cursor.guesses[slab % GUESSES] = row
    return row >= 0


@subkernel
def _add(tree: Tree, cursor: Cursor, project: int, taken: int) -> None:
    before, after, gains = cursor.gained[taken], cursor.gained[taken + 1], tree.bounds.gains[project]
    for d in range(len(gains)):
        after[d] = before[d] + gains[d]
    for r in range(cursor.used.shape[1]):
        cursor.used[taken + 1, r] = cursor.used[taken, r] + tree.rows.uses[project, r]


@subkernel
def _capacity(rows: Rows, used: Ints, depth: int) -> int:
    """What the knapsack leaves for the projects from `depth` on, or -1 if some row can no longer be met."""
    for r in range(len(used)):
        if used[r] > rows.most[depth, r]:
            return -1
    return int(rows.most[depth, 0] - used[0])
