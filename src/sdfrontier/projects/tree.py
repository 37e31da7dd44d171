"""Depth-first search over the projects, in slices that can be resumed and shared out."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.bounds import Bounds, Rows, Scratch, fill_ceiling
from sdfrontier.projects.curves import Ceiling, Curves, Payoffs, find_better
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


class Walk(NamedTuple):
    """One worker's place in the tree, and its scratch space.

    Attributes:
        place: The depth, which is -1 at the end, and the number of projects taken.
        tried: How many branches were tried at each depth.
        gained: Row t holds the directions' sums over the first t projects taken.
        used: Likewise for the rows.
    """

    place: Ints
    tried: Ints
    chosen: Bools
    gained: Floats
    used: Ints
    ceiling: Ceiling
    scratch: Scratch


def new_walk(tree: Tree) -> Walk:
    """A walk at the root."""
    (m, r), levels, n = tree.rows.uses.shape, tree.bounds.levels, len(tree.bounds.chances)
    return Walk(
        place=np.zeros(2, dtype=np.int64),
        tried=np.zeros(m + 1, dtype=np.int64),
        chosen=np.zeros(m, dtype=np.bool_),
        gained=np.tile(tree.bounds.start, (m + 1, 1)),
        used=np.zeros((m + 1, r), dtype=np.int64),
        ceiling=Ceiling(levels, np.zeros(len(levels)), np.zeros(len(levels))),
        scratch=Scratch(np.zeros(len(levels), dtype=np.int64), np.zeros(n), np.arange(n)),
    )


def is_over(walk: Walk) -> bool:
    return bool(walk.place[0] < 0)


def split(walk: Walk) -> Walk:
    """A new walk that takes over every second branch that `walk` has yet to come back to."""
    other, depth = deepcopy(walk), walk.place[0]
    waiting = np.flatnonzero(walk.tried[:depth] < BOTH)
    walk.tried[waiting[::2]] = other.tried[waiting[1::2]] = other.tried[depth] = BOTH
    return other


@lean_kernel
def advance(tree: Tree, walk: Walk, curves: Curves, found: Bools, steps: int) -> int:
    """Go on for `steps` nodes, or until the walk is over or `found` is full. Return how many were found.

    A subtree is cut if it is infeasible, or if a known curve dominates its ceiling.
    """
    m, margin = len(walk.chosen), tree.payoffs.margin
    depth, taken, count, better = walk.place[0], walk.place[1], 0, -1
    while depth >= 0 and steps > 0 and count < len(found):
        if walk.tried[depth] == BOTH:
            depth -= 1
            taken -= depth >= 0 and walk.chosen[depth]
            continue
        steps -= 1
        take = tree.take_first[depth] == (walk.tried[depth] == 0)
        walk.tried[depth] += 1
        walk.chosen[depth] = take
        if take:
            if tree.follows_twin[depth] and not walk.chosen[depth - 1]:
                continue
            _add(tree, walk, depth, taken)
        room = _room(tree.rows, walk.used[taken + take], depth + 1)
        if room < 0:
            continue
        fill_ceiling(tree.bounds, walk.ceiling, walk.gained[taken + take], depth + 1, room, walk.scratch)
        row = find_better(curves, walk.ceiling, margin, better)
        if row >= 0:
            better = row
        elif depth + 1 < m:
            depth, taken = depth + 1, taken + take
            walk.tried[depth] = 0
        else:
            for j in range(m):
                found[count, j] = walk.chosen[j]
            count += 1
    walk.place[0], walk.place[1] = depth, taken
    return count


@subkernel
def _add(tree: Tree, walk: Walk, project: int, taken: int) -> None:
    before, after, gains = walk.gained[taken], walk.gained[taken + 1], tree.bounds.gains[project]
    for d in range(len(gains)):
        after[d] = before[d] + gains[d]
    for r in range(walk.used.shape[1]):
        walk.used[taken + 1, r] = walk.used[taken, r] + tree.rows.uses[project, r]


@subkernel
def _room(rows: Rows, used: Ints, depth: int) -> int:
    """What the knapsack leaves for the projects from `depth` on, or -1 if some row can no longer be met."""
    for r in range(len(used)):
        if used[r] > rows.most[depth, r]:
            return -1
    return int(rows.most[depth, 0] - used[0])
