"""One task of a proof: some open nodes, explored for a while. It gives the same wherever it runs."""

from contextlib import suppress
from typing import NamedTuple

from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.certificate import Leaf
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.tree import (
    COMPLEMENTED,
    OTHER,
    SPLIT,
    STUCK,
    Exemptions,
    Nodes,
    Tree,
    explore,
    make_tree,
)
from sdfrontier.proof.weak import contradiction, exact_direction, seems_weak
from sdfrontier.runtime.run import Cancelled, Poll

SLICE_WORK = 20_000_000
RATIONAL_WORK = 2000  # Of a direction in rationals, for each square of the number of cells.


class Subtrees(NamedTuple):
    """Explore these nodes for so much `work`."""

    nodes: Nodes
    exemptions: Exemptions
    work: int


class Remainder(NamedTuple):
    """The nodes that are still open, and the centre of the last one, which may be too small to divide."""

    nodes: Nodes
    work: int
    centre: Floats
    is_stuck: bool


def explore_subtrees(instance: Instance, task: Subtrees, poll: Poll) -> Remainder | None:
    """None if the run stopped. The more degenerate nodes rationals fail on, the more are passed over."""
    tree, patience = make_tree(instance.problem, task.nodes), 0
    counts = tree.counts
    with suppress(Cancelled):
        while counts.open and counts.work < task.work and counts.outcome != STUCK:
            weak = advance(
                instance, task.exemptions, tree, min(counts.work + SLICE_WORK, task.work), patience // 4, poll
            )
            patience = 0 if weak else patience + counts.is_degenerate
        left = tree.stack.rows(slice(counts.open))
        return Remainder(left, int(counts.work), tree.box.centre, counts.outcome == STUCK)
    return None


def advance(
    instance: Instance, exemptions: Exemptions, tree: Tree, work: int, patience: int, poll: Poll
) -> Leaf | None:
    """`explore`. If that ends at a node which rationals clear, drop its children."""
    poll()
    explore(instance.problem, exemptions, tree, int(work), int(patience))
    counts = tree.counts
    weak: Leaf | None = None
    is_divided = counts.outcome in (SPLIT, COMPLEMENTED)
    if counts.is_degenerate and (
        counts.outcome == STUCK or (is_divided and seems_weak(instance.problem, exemptions, tree))
    ):
        counts.work += RATIONAL_WORK * instance.returns.size**2
        weak = exact_direction(instance, tree, poll)
    if counts.outcome == STUCK:
        weak = weak or contradiction(instance, tree, poll)
    if weak:
        counts.open -= 0 if counts.outcome == STUCK else 2
        counts.outcome, counts.next_box = SPLIT, OTHER
    return weak
