"""One traversal of the search tree, by several cursors that feed an archive."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sdfrontier.numerics.arrays import Bools
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.curves import Curves, make_curves
from sdfrontier.projects.target import NO_TARGET, Target
from sdfrontier.projects.tree import Cursor, Tree, advance, is_done, new_cursor, split
from sdfrontier.runtime.run import Run

FOUND_PER_SLICE = 64
SLICE_WORK = 10**7  # Nodes times the numbers that one node may read: about a hundredth of a second.
INDEX_READS = 1000
SLABS_PER_NODE = 5
MEMBERS_PER_SLICE = 500  # Renewing the index of so many members costs a small part of a slice.


def traverse(
    tree: Tree, known: Archive, epsilon: float, width: int, run: Run
) -> Iterator[tuple[Bools, list[Cursor]]]:
    """Offer to `known` every selection that it does not dominate once `epsilon` is added to its outcomes.

    Up to `width` cursors take turns in different parts of the tree. From time to time this yields what has
    been offered, and the cursors that hold all that is left. Raises Cancelled at a limit.
    """
    cursors, has_changed = [new_cursor(tree)], True
    while cursors:
        if has_changed:
            curves = make_curves(known.rivals, tree.bounds.levels, tree.payoffs.scale, epsilon)
        slices, patience = list[Bools](), len(known.members) // MEMBERS_PER_SLICE
        while cursors and len(slices) <= patience and sum(map(len, slices)) < known.batch_size:
            slices += run.map(partial(next_slice, tree, curves, NO_TARGET, run), cursors)
            cursors = [cursor for cursor in cursors if not is_done(cursor)]
            cursors += [split(cursor) for cursor in cursors[: width - len(cursors)]]
        found = np.vstack(slices)
        has_changed = known.add(found)
        yield found, cursors


def next_slice(tree: Tree, curves: Curves, target: Target, run: Run, cursor: Cursor) -> Bools:
    """Move the cursor on, and return the selections that were not cut. Raises Cancelled at a limit."""
    run.check()
    found, bounds = np.empty((FOUND_PER_SLICE, len(tree.order)), dtype=np.bool_), tree.bounds
    slabs, sorting = SLABS_PER_NODE if len(bounds.multipliers) else 1, len(bounds.chances) ** 2 // 16
    reads = 4 * slabs * len(bounds.start) + tree.rows.uses.shape[1] + INDEX_READS + sorting
    return found[: advance(tree, cursor, curves, target, found, 1 + SLICE_WORK // reads)]
