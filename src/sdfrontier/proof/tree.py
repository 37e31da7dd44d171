"""Branch and bound, depth first, until every node is empty or has a direction that improves all of it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints, Scalars, named_scalars
from sdfrontier.proof.boxes import SLACK, TIGHT, Box, make_box, make_tight, mark_slack, tighten
from sdfrontier.proof.branching import best_inequality, best_weight, probe, widest_undecided
from sdfrontier.proof.direction import (
    DEGENERATE,
    FOUND,
    Trade,
    drop_outdated_utilities,
    find_direction,
    forget_columns,
    make_trade,
)
from sdfrontier.proof.order import Order, make_order, refine, rewind
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.sizes import NODE_WORK, step_work
from sdfrontier.proof.third_order import bound_undecided
from sdfrontier.runtime.jit import lean_kernel, subkernel

# What became of a node. FIXED is a branch on an inequality whose slack side is cleared at once. DEFERRED
# puts the node back, to have its order refined.
EMPTY, CLEARED, EXEMPT, AT_VERTEX, FIXED, DEFERRED, SPLIT, COMPLEMENTED, STUCK = range(9)
# How the next node's box differs from the one for which the order was refined.
OTHER, SAME, NARROWER = range(3)
NODES_BETWEEN_RESTARTS = 200
SPLITS_PER_ASSET = 100

_step_work = subkernel(step_work)


class Nodes(NamedTuple):
    """A row for each node: see `Box`."""

    lower: Floats
    upper: Floats
    status: Ints

    def rows(self, chosen: Any) -> "Nodes":
        """A copy of some of them."""
        return Nodes(self.lower[chosen].copy(), self.upper[chosen].copy(), self.status[chosen].copy())

    def each(self) -> list["Nodes"]:
        """One by one."""
        return [self.rows([k]) for k in range(len(self.lower))]


def joined(parts: Iterable[Nodes]) -> Nodes:
    """All the rows of at least one part."""
    return Nodes(*map(np.concatenate, zip(*parts, strict=True)))


class Exemptions(NamedTuple):
    """The nodes that need no direction, and how small one may get.

    In each row of `blockers` some inequality is tight, or else another efficient portfolio lies further out.
    Inside the cube from `near_lower` to `near_upper`, the edges at a vertex have been tested exactly.
    """

    blockers: Bools
    near_lower: Floats
    near_upper: Floats
    least_split: float


class Tree(NamedTuple):
    """The open nodes as a stack, each with its parent's undecided pairs, and the work on the last node.

    Of that node `counts` has the `outcome`, the `index` of its asset, inequality or row of blockers, the
    `value` of a split, and whether it `is_degenerate`. `work` is in nanoseconds, roughly.
    """

    stack: Nodes
    undecided: Ints
    counts: Scalars
    box: Box
    order: Order
    trade: Trade
    flags: Bools
    slopes: Floats


def make_tree(problem: Problem, nodes: Nodes) -> Tree:
    """A tree with these open nodes."""
    box, order, count = make_box(problem), make_order(problem), len(nodes.lower)
    capacity = count + SPLITS_PER_ASSET * len(box.centre) + len(box.status) + 2
    lower, upper = np.empty((2, capacity, len(box.lower)))
    stack = Nodes(lower, upper, np.empty((capacity, len(box.status)), np.int64))
    for rows, part in zip(stack, nodes, strict=True):
        rows[:count] = part
    whole = dict.fromkeys(("open", "nodes", "work", "outcome", "index", "next_box"), np.int64)
    counts = named_scalars(**whole, value=np.float64, is_degenerate=np.bool_)
    counts.open = count
    scratch = np.zeros(len(box.status), np.bool_), np.zeros((2, len(box.centre)))
    return Tree(stack, np.full(capacity, len(order.pairs)), counts, box, order, make_trade(problem), *scratch)


@subkernel
def _push(tree: Tree) -> int:
    top, box = tree.counts.open, tree.box
    for q in range(len(box.lower)):
        tree.stack.lower[top, q], tree.stack.upper[top, q] = box.lower[q], box.upper[q]
    for c in range(len(box.status)):
        tree.stack.status[top, c] = box.status[c]
    tree.undecided[top], tree.counts.open = tree.order.counts.undecided, top + 1
    return int(top)


@subkernel
def _pop(tree: Tree) -> None:
    top, box = tree.counts.open - 1, tree.box
    for q in range(len(box.lower)):
        box.lower[q], box.upper[q] = tree.stack.lower[top, q], tree.stack.upper[top, q]
    for c in range(len(box.status)):
        box.status[c] = tree.stack.status[top, c]
    rewind(tree.order, tree.undecided[top])
    tree.counts.open = top


@subkernel
def _split(tree: Tree, k: int) -> int:
    """Between the middle of the range and the centre. The upper part comes first."""
    box = tree.box
    value = (box.lower[k] + box.upper[k] + 2 * box.centre[k]) / 4
    tree.stack.upper[_push(tree), k] = value
    tree.stack.lower[_push(tree), k] = value
    tree.counts.index, tree.counts.value = k, value
    return SPLIT


@subkernel
def _complement(problem: Problem, tree: Tree, c: int) -> int:
    """The slack side comes first."""
    stack, q, tight = tree.stack, problem.limits.quantity[c], _push(tree)
    stack.lower[tight, q] = stack.upper[tight, q] = problem.limits.bound[c]
    stack.status[tight, c], stack.status[_push(tree), c] = TIGHT, SLACK
    tree.counts.index, tree.counts.next_box = c, SAME
    return COMPLEMENTED


@subkernel
def _unblocked_row(box: Box, exemptions: Exemptions) -> int:
    """The first row of blockers of which none is known to be tight, or -1."""
    for row in range(len(exemptions.blockers)):
        is_blocked = False
        for c in range(len(box.status)):
            is_blocked |= exemptions.blockers[row, c] and box.status[c] == TIGHT
        if not is_blocked:
            return row
    return -1


@subkernel
def _is_at_vertex(box: Box, exemptions: Exemptions) -> bool:
    for k in range(len(box.centre)):
        if box.lower[k] < exemptions.near_lower[k] or box.upper[k] > exemptions.near_upper[k]:
            return False
    return True


@subkernel
def _branch(problem: Problem, exemptions: Exemptions, tree: Tree) -> int:
    """In a degenerate node the prices may hide what matters, so inequalities come first."""
    box, row, least = tree.box, _unblocked_row(tree.box, exemptions), exemptions.least_split
    if row >= 0:
        c, tree.counts.index = widest_undecided(problem, box, exemptions.blockers[row], -np.inf), row
        return EXEMPT if c < 0 else _complement(problem, tree, c)
    k, score = best_weight(problem, tree.order, tree.trade, least, tree.slopes)
    c, tree.flags[:] = best_inequality(problem, box, tree.trade, score), True
    if c < 0 and (k < 0 or tree.counts.is_degenerate):
        c = widest_undecided(problem, box, tree.flags, least if k >= 0 else -np.inf)
    if max(c, k) < 0 or tree.counts.open + 2 > len(tree.undecided):
        return STUCK
    return _complement(problem, tree, c) if c >= 0 else _split(tree, k)


@subkernel
def _visit(problem: Problem, exemptions: Exemptions, tree: Tree) -> int:
    box, order, trade, counts = tree.box, tree.order, tree.trade, tree.counts
    _pop(tree)
    this_box, counts.next_box, counts.is_degenerate = counts.next_box, OTHER, False
    if this_box == OTHER:
        if not tighten(problem, box):
            return EMPTY
        if _is_at_vertex(box, exemptions):
            return AT_VERTEX
        mark_slack(problem, box)
        pairs = order.counts.undecided
        refine(problem, box, order)
        counts.work += pairs * (10 + 3 * order.counts.free)
        if problem.order == 3:
            bound_undecided(problem, order, trade.relaxed)
        drop_outdated_utilities(problem, order, trade)
    outcome = find_direction(problem, box, order, trade)
    if outcome == FOUND:
        return CLEARED
    c = probe(problem, box, order, trade, tree.flags)
    if c >= 0:
        make_tight(problem, box, c)
        counts.index, counts.next_box = c, NARROWER
    if c >= 0 or this_box == NARROWER:
        _push(tree)
        return FIXED if c >= 0 else DEFERRED
    counts.is_degenerate = outcome == DEGENERATE and problem.order == 2
    return _branch(problem, exemptions, tree)


@lean_kernel
def explore(problem: Problem, exemptions: Exemptions, tree: Tree, work: int, patience: int) -> None:
    """Visit a node, and more up to so much `work` in all.

    It returns early at a node that is STUCK, and at a degenerate one after `patience` others.
    """
    counts, (n, m) = tree.counts, problem.returns.shape
    work_of_step = _step_work(n, m, problem.order)
    steps = NODE_WORK // work_of_step
    while counts.open:
        if counts.nodes % NODES_BETWEEN_RESTARTS == 0:
            forget_columns(tree.trade)
        tree.trade.counts.steps = steps
        counts.outcome = _visit(problem, exemptions, tree)
        counts.nodes, counts.work = (
            counts.nodes + 1,
            counts.work + (steps - tree.trade.counts.steps + 1) * work_of_step,
        )
        patience -= counts.is_degenerate
        if counts.outcome == STUCK or patience < 0 or counts.work >= work:
            return
