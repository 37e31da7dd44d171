"""Depth-first search over the projects, in slices that can be resumed and shared out."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints, Scalars, named_scalars
from sdfrontier.projects.bounds import Bounds, Rows, Scratch, fill_upper_bound
from sdfrontier.projects.curves import Curves, Payoffs, UpperBound, find_better
from sdfrontier.runtime.jit import lean_kernel, subkernel

BOTH = 2  # The number of branches tried at a node that is done with.


class Tree(NamedTuple):
    """The projects in the order of branching.

    Attributes:
        take_first: Whether to try a project's inclusion before its omission.
        follows_twin: Whether a project equals the one before it. It is then taken only if that one is.
    """

    payoffs: Payoffs
    rows: Rows
    bounds: Bounds
    take_first: Bools
    follows_twin: Bools


class Cursor(NamedTuple):
    """One worker's place in the tree, and its scratch space.

    Attributes:
        place: The `depth`, which is -1 at the end, and the number of projects `taken`.
        tried: How many branches were tried at each depth.
        gained: Row t holds the linear bounds' sums over the first t projects taken.
        used: Likewise for the rows.
    """

    place: Scalars
    tried: Ints
    chosen: Bools
    gained: Floats
    used: Ints
    upper: UpperBound
    scratch: Scratch


def new_cursor(tree: Tree) -> Cursor:
    """A cursor at the root."""
    (m, r), levels, n = tree.rows.uses.shape, tree.bounds.levels, len(tree.bounds.chances)
    return Cursor(
        place=named_scalars(depth=int, taken=int),
        tried=np.zeros(m + 1, dtype=np.int64),
        chosen=np.zeros(m, dtype=np.bool_),
        gained=np.tile(tree.bounds.start, (m + 1, 1)),
        used=np.zeros((m + 1, r), dtype=np.int64),
        upper=UpperBound(levels, np.zeros(len(levels)), np.zeros(len(levels))),
        scratch=Scratch(np.zeros(len(levels), dtype=np.int64), np.zeros(n), np.arange(n)),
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
def advance(tree: Tree, cursor: Cursor, curves: Curves, found: Bools, steps: int) -> int:
    """Go on for `steps` nodes, or until the cursor is done or `found` is full. Return how many were found.

    A subtree is cut if it is infeasible, or if a known curve dominates its upper bound.
    """
    m, margin = len(cursor.chosen), tree.payoffs.margin
    depth, taken, count, better = cursor.place.depth, cursor.place.taken, 0, -1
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
        fill_upper_bound(
            tree.bounds, cursor.upper, cursor.gained[taken + take], depth + 1, capacity, cursor.scratch
        )
        row = find_better(curves, cursor.upper, margin, better)
        if row >= 0:
            better = row
        elif depth + 1 < m:
            depth, taken = depth + 1, taken + take
            cursor.tried[depth] = 0
        else:
            for j in range(m):
                found[count, j] = cursor.chosen[j]
            count += 1
    cursor.place.depth, cursor.place.taken = depth, taken
    return count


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
