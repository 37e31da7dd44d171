"""The checker accepts the trees of a proof, and refuses them once tampered with."""

from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from support.markets import market_returns
from support.rules import by_rules

from sdfrontier import Scenarios, SolverError, ssd_frontier, tsd_frontier
from sdfrontier.model.portfolios import polytope_of, walls_of
from sdfrontier.proof import certificate as node
from sdfrontier.proof.checker import Checker
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.recording import wall_proofs
from sdfrontier.runtime.run import no_poll

RETURNS = market_returns(12, 4, seed=2)
RESULTS = {
    "plain": lambda: ssd_frontier(RETURNS, method="search", samples=30, gap=0.01),
    "exact": lambda: ssd_frontier(RETURNS, method="search", samples=30, gap=0),
    "twin": lambda: ssd_frontier(RETURNS[:, [0, 1, 2, 3, 1]], method="search", samples=30, gap=0.01),
    "cash": lambda: ssd_frontier(
        np.column_stack([RETURNS, [-3] * 12]), method="search", samples=30, gap=0.01
    ),
    "rules": lambda: ssd_frontier(market_returns(40, 5, seed=2), method="search", samples=30, gap=0.2),
    "tsd": lambda: tsd_frontier(RETURNS, samples=30, gap=0.01),
}


@cache
def recorded(kind):
    result = RESULTS[kind]()
    instance = Instance(result.scenarios, polytope_of(result), result.weights.mean(axis=0), no_poll)
    geometry = Checker(result.scenarios, polytope_of(result), instance.interior.point, 2, no_poll).geometry
    with by_rules() if kind == "rules" else nullcontext():
        walls = [wall for wall in walls_of(result) if wall.share or kind != "rules"]
        proofs = wall_proofs(instance, geometry, walls, no_poll)
        proofs = [proof._replace(nodes=list(proof.nodes)) for proof in proofs]
    return result, instance.interior.point, proofs


def check(kind, change=lambda proof: proof, **other):
    result, inner, proofs = recorded(kind)
    given = {"scenarios": result.scenarios, "order": result.order, "inner": inner} | other
    checker = Checker(polytope=polytope_of(result), poll=no_poll, **given)
    for proof in proofs:
        checker.check(change(proof))


def each(kind, change):
    return lambda proof: proof._replace(nodes=[change(n) if isinstance(n, kind) else n for n in proof.nodes])


def negated(step):
    return step._replace(direction=[-a for a in step.direction])


def each_target(change):
    return each(
        node.Domination, lambda n: n._replace(targets={k: change(k, *t) for k, t in n.targets.items()})
    )


def each_rule_tails(change):
    return each(node.Domination, lambda n: n._replace(tails=change(n.tails)))


@pytest.mark.parametrize("kind", RESULTS)
def test_the_trees_are_accepted(kind):
    check(kind)
    assert any(len(proof.nodes) > 1 for proof in recorded(kind)[2])


TAMPERINGS = {
    "a leaf is missing": ("plain", lambda p: p._replace(nodes=p.nodes[:-1]), "leaves nodes open"),
    "a leaf too many": ("plain", lambda p: p._replace(nodes=[*p.nodes, node.Empty()]), "too many nodes"),
    "a wall is moved in": (
        "plain",
        lambda p: p._replace(wall=p.wall._replace(share=p.wall.share - p.wall.sign * Fraction(1, 20))),
        "does not improve|not empty|leaves the limits|inside a wall",
    ),
    "a wall faces the other way": (
        "plain",
        lambda p: p._replace(wall=p.wall._replace(sign=-p.wall.sign)),
        "inside a wall",
    ),
    "a split is moved": ("plain", each(node.Split, lambda n: n._replace(value=n.value * 2)), "wrong"),
    "a branch is on no limit": ("plain", each(node.Complement, lambda n: n._replace(sign=-1)), "on no limit"),
    "a slack limit is called tight": (
        "plain",
        lambda p: p._replace(nodes=[node.Contradiction(p.wall.asset, 1)]),
        "can be slack",
    ),
    "a leaf is called empty": ("plain", each(node.Improvement, lambda n: node.Empty()), "not empty"),
    "a direction is reversed": ("plain", each(node.Improvement, negated), "wrong"),
    "a direction adds capital": (
        "plain",
        each(
            node.Improvement,
            lambda n: n._replace(direction=[n.direction[0] + Fraction(1, 10**30), *n.direction[1:]]),
        ),
        "leaves the limits",
    ),
    "a direction is 0": (
        "plain",
        each(node.Improvement, lambda n: node.Improvement([0] * 4, 0, [])),
        "not improve",
    ),
    "losses are not paid": (
        "plain",
        each(node.Improvement, lambda n: n._replace(payments=[])),
        "not improve",
    ),
    "payments run downward": (
        "plain",
        each(node.Improvement, lambda n: n._replace(payments=[*n.payments, (0, 1, 1), (1, 0, 1)])),
        "not improve",
    ),
    "a leaf is called a circuit": (
        "plain",
        each(node.Improvement, lambda n: node.Circuit(n.direction)),
        "wrong",
    ),
    "a circuit is reversed": ("twin", each(node.Circuit, negated), "wrong"),
    "the cash is risky": ("cash", each(node.Scaling, lambda n: node.Scaling(0)), "not lead outward"),
    "a blocker may be tight": ("cash", lambda p: p._replace(nodes=[node.Scaling(4)]), "not lead outward"),
    "a far node is called near": ("exact", each(node.Improvement, lambda n: node.AtVertex()), "wrong"),
    "the whole wall is called near": (
        "exact",
        lambda p: p._replace(nodes=[node.AtVertex()]) if p.wall.vertex else p,
        "not at the vertex",
    ),
    "a rule has no targets": (
        "rules",
        each(node.Domination, lambda n: n._replace(targets={})),
        "not dominate",
    ),
    "a target adds capital": (
        "rules",
        each_target(lambda _, t, repair: ([t[0] + Fraction(1, 10**30), *t[1:]], repair)),
        "leaves the limits",
    ),
    "a target sells another asset short": (
        "rules",
        each_target(lambda k, _, repair: ([2 * (j == k) - (j == (k + 1) % 5) for j in range(5)], repair)),
        "leaves the limits",
    ),
    "a repair is negative": ("rules", each_target(lambda _, t, repair: (t, -1)), "leaves the limits"),
    "a repair is dear": ("rules", each_target(lambda _, t, repair: (t, 1)), "not dominate"),
    "the first level is missing": ("rules", each_rule_tails(lambda tails: tails[3:]), "not dominate"),
    "the mean is missing": ("rules", each_rule_tails(lambda tails: tails[:-1]), "a tail is none"),
    "few levels are to do": ("rules", each_rule_tails(lambda tails: [tails[0], tails[-1]]), "not dominate"),
    "a tail exceeds a probability": (
        "rules",
        each_rule_tails(lambda tails: [*tails[:-1], dict.fromkeys(tails[0], 0) | {0: 1}]),
        "a tail is none",
    ),
    "one rule is to do": (
        "rules",
        lambda p: p._replace(nodes=[n for n in p.nodes if isinstance(n, node.Domination)][:1] or p.nodes),
        "wrong",
    ),
    "a direction of order 3 is reversed": ("tsd", each(node.ThirdOrderImprovement, negated), "wrong"),
    "a gain of order 3 is raised": (
        "tsd",
        each(node.ThirdOrderImprovement, lambda n: n._replace(shift=-1)),
        "not improve",
    ),
    "one direction of order 3 is to do": (
        "tsd",
        lambda p: p._replace(
            nodes=[n for n in p.nodes if isinstance(n, node.ThirdOrderImprovement)][-1:] or p.nodes
        ),
        "wrong",
    ),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_tampered_tree_is_refused(name):
    kind, change, message = TAMPERINGS[name]
    with pytest.raises(SolverError, match=message):
        check(kind, change)


@pytest.mark.parametrize(
    ("kind", "other"),
    [
        ("tsd", {"order": 2}),
        ("plain", {"scenarios": Scenarios(RETURNS[::-1])}),
        ("plain", {"inner": [1, 1, 1, 1]}),
    ],
)
def test_a_tree_for_another_problem_is_refused(kind, other):
    with pytest.raises(SolverError, match="wrong"):
        check(kind, **other)


def test_a_vertex_that_is_not_the_end_is_refused():
    listed = ssd_frontier(RETURNS)
    j = int((listed.share_max < 1).argmax())
    below = listed.exact_vertex(int(np.argsort(listed.weights[:, j])[-2]))
    dominated = tuple(Fraction(k == j) for k in range(4))
    for vertex, message in ((below, "edge leads past"), (dominated, "not attained")):
        wall = recorded("exact")[2][0].wall._replace(asset=j, sign=1, share=vertex[j], vertex=vertex)
        with pytest.raises(SolverError, match=message):
            check("exact", lambda _, wall=wall: node.WallProof(wall, True, []))


def test_a_result_with_a_false_bound_is_not_certified():
    result = recorded("plain")[0]
    j = int((result.share_max < 1).argmax())
    false = walls_of(result)[0]._replace(
        asset=j, sign=1, share=Fraction(result.share_max[j]) * Fraction(99, 100)
    )
    for wrong in (replace(result, _walls=(false,)), replace(result, never_held=(result.assets[j],))):
        with pytest.raises(SolverError):
            wrong.certify()
