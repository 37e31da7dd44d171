"""Affine decision rules against the exact listing."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.markets import market_returns
from support.rules import by_rules
from support.search import LIMITS, make_case

from sdfrontier import Scenarios, Settings, read_table, ssd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.proof import sizes
from sdfrontier.proof.ascent import find_rule
from sdfrontier.proof.instance import Claim, Instance
from sdfrontier.proof.lorenz import line_below
from sdfrontier.proof.rule import dominates
from sdfrontier.proof.rule_tree import RuleTree
from sdfrontier.proof.subtrees import Subtrees, explore_by
from sdfrontier.runtime.interpreter import interpret
from sdfrontier.runtime.run import no_poll

pytestmark = pytest.mark.filterwarnings("ignore:.*(never binds|but for rounding)")


def instance_of(scenarios, limits, typical):
    return Instance(scenarios, resolve_limits(limits, scenarios.assets), typical, no_poll)


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 2**32))
def test_bounds_by_rules_enclose_the_ranges_and_are_certified(seed):
    case = make_case(seed, most_states=12)
    with by_rules():
        found = ssd_frontier(
            *case[:2], method="search", samples=3, gap=0.05, certify=True, settings=Settings(workers=1)
        )
    listed = ssd_frontier(*case[:2], method="simplex")
    assert (found.share_min_bound <= listed.share_min + 1e-15).all() and found.certified
    assert (found.share_max_bound >= listed.share_max - 1e-15).all()


@pytest.mark.parametrize("limits", LIMITS[1:])
@pytest.mark.parametrize("masses", [[1] * 14, [1 + k % 4 for k in range(14)]], ids=["equal", "unequal"])
def test_rules_clear_boxes_but_none_with_an_efficient_portfolio(limits, masses):
    table = Scenarios(market_returns(14, 4, seed=5), [Fraction(mass, sum(masses)) for mass in masses])
    efficient, random, cleared = (
        ssd_frontier(table, limits, method="simplex").weights,
        np.random.default_rng(0),
        0,
    )
    instance = instance_of(table, limits, efficient.mean(axis=0))
    whole = instance.root(Claim(0, -1, Fraction(-9)), no_poll).nodes
    whole.lower[0], whole.upper[0] = np.array(instance.ranges, float).T * np.array(instance.scales, float)
    whole.status[:] = 0
    for centre in random.uniform(whole.lower[0, :4], whole.upper[0, :4], (60, 4)):
        node = whole.rows([0])
        node.lower[0, :4] = np.maximum(centre - 0.3, whole.lower[0, :4])
        node.upper[0, :4] = np.minimum(centre + 0.3, whole.upper[0, :4])
        with by_rules():
            is_cleared = RuleTree(instance.problem, node, None, instance.typical).visit(no_poll) is None
        inside = ((efficient >= node.lower[0, :4]) & (efficient <= node.upper[0, :4])).all(axis=1)
        assert not (is_cleared and inside.any())
        cleared += is_cleared
    assert cleared


@pytest.mark.parametrize(
    ("part", "change"), [("targets", np.nan), ("targets", 0.01), ("tails", np.nan), ("tails", -0.01)]
)
def test_a_rule_that_misses_its_limits_does_not_count(part, change):
    returns = market_returns(30, 6, seed=1) - [9, 0, 0, 0, 0, 0]
    instance = instance_of(Scenarios(returns), None, np.full(6, 1 / 6))
    tree = RuleTree(
        instance.problem, instance.root(Claim(0, 1, Fraction(1, 2)), no_poll).nodes, None, instance.typical
    )
    assert tree.visit(no_poll) is None and find_rule(instance.problem, tree.box, tree.ascent, 1, 1.0) == (
        True,
        0,
    )
    getattr(tree.ascent.rule, part)[1] += change
    assert not interpret(dominates, (instance.problem, tree.box, tree.ascent.rule))


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 4)), min_size=1), st.sets(st.integers(1, 19)))
def test_the_line_lies_below_the_lorenz_curve(outcomes, inner):
    cells = np.sort(np.repeat(*zip(*outcomes, strict=True)))
    levels = [Fraction(k, 20) for k in (0, *sorted(inner), 20)]
    line = line_below([(x, Fraction(mass, len(cells))) for x, mass in outcomes], levels)
    at_kinks = np.interp(
        np.arange(len(cells) + 1) / len(cells), np.array(levels, float), np.array(line, float)
    )
    curve = np.append(0, cells.cumsum()) / len(cells)
    assert (at_kinks <= curve + 1e-12).all() and (at_kinks - curve).max() > -9 * np.diff(levels).max()


def test_one_of_49_industries_is_proved_never_held(shared):
    path = shared / "data" / "49_Industry_Portfolios.CSV"
    table = read_table(path, table="value monthly", start="2000", end="2016")
    instance = instance_of(table, None, np.full(49, 1 / 49))
    root = instance.root(Claim(table.assets.index("Autos"), 1, Fraction()), no_poll)
    left = explore_by(instance, Subtrees(root.nodes, root.exemptions, 10**9, by_rules=True), no_poll)
    assert not len(left.nodes.lower) and not left.is_stuck


@pytest.mark.parametrize("kind", ["plain", "one mean"])
def test_a_table_too_long_for_directions_gets_bounds_by_rules(monkeypatch, kind):
    returns = market_returns(20, 5, seed=3)
    returns = np.column_stack([returns, returns[:, 0] - 0.01]).round(2)
    if kind == "one mean":
        returns[-1] -= returns.sum(axis=0)
    listed = ssd_frontier(returns := returns.round(2))
    monkeypatch.setattr(sizes, "MAX_STATES", 5)
    monkeypatch.setattr(sizes, "MANY_STATES", 5)
    found = ssd_frontier(returns, method="search", samples=30, gap=0.2, certify=True)
    assert (found.share_max_bound >= listed.share_max).all() and found.certified
    if kind == "plain":
        assert "asset6" in found.never_held and found.share_gap <= 0.2
