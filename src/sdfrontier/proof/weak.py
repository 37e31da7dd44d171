"""Directions in rationals, for nodes in which some lower set can gain no more than exactly 0.

With equal means or tied returns, whole faces are weakly efficient without being efficient. A direction clears
a node if no lower set loses and some return changes.
"""

from fractions import Fraction

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.numerics.bitsets import unpacked
from sdfrontier.numerics.exact import to_integers
from sdfrontier.numerics.rational_lp import Range, RationalProgram
from sdfrontier.proof.boxes import SLACK, TIGHT
from sdfrontier.proof.certificate import Contradiction, Improvement, Payment
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.tolerances import WEAK_BONUS, WEAK_REACH
from sdfrontier.proof.tree import CLEARED, Exemptions, Nodes, Tree, explore, make_tree
from sdfrontier.runtime.run import Poll

TRIAL_WORK = 300_000  # Of setting up a tree.
PLANE_WORK = 4000  # Of a cutting plane, for each pair of states.


def eased_direction(problem: Problem, exemptions: Exemptions, tree: Tree) -> Floats | None:
    """One that clears the last node once each state gets a little of a sum that all dominance raises."""
    utilities = np.argsort(tree.order.ranking[::-1]) + 1.0
    weights = WEAK_BONUS * problem.probabilities * utilities / (problem.probabilities @ utilities)
    by_asset = problem.by_asset + (problem.by_asset * weights).sum(axis=1, keepdims=True)
    reduced = problem.reduced + (problem.reduced * weights).sum(axis=1, keepdims=True)
    eased = problem._replace(returns=by_asset.T.copy(), by_asset=by_asset, reduced=reduced)
    trial = make_tree(eased, Nodes(tree.box.lower[None], tree.box.upper[None], tree.box.status[None]))
    explore(eased, exemptions, trial, 0, 0)
    tree.counts.work += trial.counts.work + TRIAL_WORK
    return trial.trade.direction[: len(by_asset)] if trial.counts.outcome == CLEARED else None


def exact_direction(
    instance: Instance, tree: Tree, poll: Poll, near: Floats | None = None
) -> Improvement | None:
    """A direction for the tree's last node, by cutting planes; None if there is none `near` this one.

    It maximises the summed gains of the worst 1, 2, … n states at the centre, which are lower sets. Without
    `near`, it can take hundreds of planes.
    """
    (n, m), ranking = instance.returns.shape, tree.order.ranking
    below, weighted = unpacked(tree.order.below, n), instance.probabilities[:, None] * instance.returns
    statuses = zip(instance.interior.inequalities, tree.box.status, strict=True)
    rows = [c.sign * instance.forms[c.quantity] for c, status in statuses if status != SLACK]
    equations, totals = (
        list(instance.forms[list(instance.interior.equations)]),
        weighted[ranking].cumsum(axis=0),
    )
    rows += [totals[0], totals[-1]]
    box: list[Range] = [(-1, 1)] * m
    if near is not None:
        steps = np.rint(near / np.abs(near).max() / WEAK_REACH).astype(int).tolist()
        box = [(step - 2, step + 2) for step in steps]
    while True:
        tree.counts.work += PLANE_WORK * n * (n + 5 * m)
        ranges: list[Range] = [(0, 0)] * len(equations) + [(0, None)] * len(rows)
        program = RationalProgram(equations + rows, ranges, box)
        found = program.maximize(list(totals.sum(axis=0)), poll)
        if found.status != "optimal" or found.value <= 0:
            return None
        gains = weighted @ np.array(found.x, object)
        if (sums := gains[ranking].cumsum()).min() < 0:
            rows.append(totals[sums.argmin()])
            continue
        payments, losing = _transport(gains, below)
        if not losing.any():
            states = instance.states.tolist()
            return Improvement(
                tuple(found.x), Fraction(), [(states[i], states[j], f) for i, j, f in payments]
            )
        rows.append(weighted[losing].sum(axis=0))


def contradiction(instance: Instance, tree: Tree, poll: Poll) -> Contradiction | None:
    """A slack inequality of the tree's last node that the tight ones leave no slack, as caps can."""
    program, pairs = (
        instance.polytope.program(),
        list(zip(instance.interior.inequalities, tree.box.status, strict=True)),
    )
    for c in (c for c, status in pairs if status == TIGHT):
        program.restrict(c.quantity, c.bound, c.bound)
    for c in (c for c, status in pairs if status == SLACK):
        found = program.maximize([0] * c.quantity + [c.sign], poll)
        if found.status == "optimal" and found.value == c.sign * c.bound:
            return Contradiction(c.quantity, c.sign)
    return None


def _transport(gains: Objects, below: Bools) -> tuple[list[Payment], Bools]:
    """Payments that cover all losses, or else a lower set that loses."""
    import networkx

    whole, unit = to_integers(gains.tolist())
    graph = networkx.DiGraph()
    graph.add_nodes_from(["gains", "losses"])
    graph.add_edges_from(("gains", i, {"capacity": gain}) for i, gain in enumerate(whole) if gain > 0)
    graph.add_edges_from((j, "losses", {"capacity": -gain}) for j, gain in enumerate(whole) if gain < 0)
    arcs = np.argwhere(below.T & (gains > 0)[:, None] & (gains < 0)).tolist()
    graph.add_edges_from(arcs)
    paid, flows = networkx.maximum_flow(graph, "gains", "losses")
    losing = np.zeros(len(gains), np.bool_)
    if paid < -sum(gain for gain in whole if gain < 0):
        losing[list(networkx.minimum_cut(graph, "gains", "losses")[1][1] - {"losses"})] = True
    payments = [(i, j, Fraction(flows[i][j], unit)) for i, j in arcs if flows[i][j]]
    return payments, losing | below[losing].any(axis=0)
