"""One task of a proof: some open nodes, explored for a while. It gives the same wherever it runs."""

from contextlib import suppress
from typing import NamedTuple

from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.certificate import Leaf
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.rule import Start
from sdfrontier.proof.rule_tree import RuleTree
from sdfrontier.proof.tree import (
    COMPLEMENTED,
    OTHER,
    SPLIT,
    STUCK,
    Exemptions,
    Nodes,
    Tree,
    explore,
    joined,
    make_tree,
)
from sdfrontier.proof.weak import contradiction, eased_direction, exact_direction
from sdfrontier.runtime.run import Cancelled, Poll

SLICE_WORK = 20_000_000


class Subtrees(NamedTuple):
    """Explore these nodes for so much `work`: `by_rules` from a `start`, or else by directions."""

    nodes: Nodes
    exemptions: Exemptions
    work: int
    by_rules: bool = False
    start: Start | None = None


class Remainder(NamedTuple):
    """The nodes that are still open, and a portfolio of the last one, which may be too small to divide."""

    nodes: Nodes
    work: int
    centre: Floats
    is_stuck: bool
    start: Start | None = None


def explore_subtrees(instance: Instance, task: Subtrees, poll: Poll) -> Remainder | None:
    """None if the run stopped."""
    with suppress(Cancelled):
        return explore_by(instance, task, poll)
    return None


def explore_by(instance: Instance, task: Subtrees, poll: Poll) -> Remainder:
    """At least one node is visited."""
    return (_by_rules if task.by_rules else _by_directions)(instance, task, poll)


def _by_directions(instance: Instance, task: Subtrees, poll: Poll) -> Remainder:
    """The more degenerate nodes rationals fail on, the more are passed over."""
    tree, patience = make_tree(instance.problem, task.nodes), 0
    counts = tree.counts
    while counts.open and counts.work < task.work and counts.outcome != STUCK:
        weak = advance(
            instance, task.exemptions, tree, min(counts.work + SLICE_WORK, task.work), patience // 4, poll
        )
        patience = 0 if weak else patience + counts.is_degenerate
    return Remainder(
        tree.stack.rows(slice(counts.open)), int(counts.work), tree.box.centre, counts.outcome == STUCK
    )


def _by_rules(instance: Instance, task: Subtrees, poll: Poll) -> Remainder:
    tree, is_stuck = RuleTree(instance.problem, task.nodes, task.start, instance.typical), False
    while tree.open and tree.work < task.work and not is_stuck:
        narrow = tree.visit(poll)
        if not isinstance(narrow, Nodes):
            continue
        if tree.has_directions:
            left = _by_directions(instance, Subtrees(narrow, task.exemptions, task.work - tree.work), poll)
            tree.open += left.nodes.each()
            tree.work, tree.centre, is_stuck = tree.work + left.work, left.centre, left.is_stuck
        else:
            is_stuck = True
    return Remainder(
        joined([task.nodes.rows([]), *tree.open]), tree.work, tree.centre, is_stuck, tree.start()
    )


def advance(
    instance: Instance, exemptions: Exemptions, tree: Tree, work: int, patience: int, poll: Poll
) -> Leaf | None:
    """`explore`. If that ends at a node which rationals clear, drop its children."""
    poll()
    explore(instance.problem, exemptions, tree, int(work), int(patience))
    counts = tree.counts
    weak: Leaf | None = None
    if counts.is_degenerate and counts.outcome in (SPLIT, COMPLEMENTED, STUCK):
        near = eased_direction(instance.problem, exemptions, tree)
        weak = None if near is None else exact_direction(instance, tree, poll, near)
    if counts.is_degenerate and counts.outcome == STUCK:
        weak = weak or exact_direction(instance, tree, poll)
    if counts.outcome == STUCK:
        weak = weak or contradiction(instance, tree, poll)
    if weak:
        counts.open -= 0 if counts.outcome == STUCK else 2
        counts.outcome, counts.next_box = SPLIT, OTHER
    return weak
