import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support.markets import market_returns
from support.references import least_semivariance, least_shortfall, ssd_gain
from support.search import assert_allowed, cases, make_case

import sdfrontier
from sdfrontier import InputError, Limits, Settings, check_portfolio, dominate_benchmark, dominates

RETURNS = market_returns(30, 8, 0)
ORDERS = pytest.mark.parametrize("order", [2, 3])


def assert_sound(case, verdict):
    """Verify either answer without the code that gave it."""
    scenarios, order = case.scenarios, verdict.order
    if verdict.efficient:
        assert verdict.dominated_by is None and verdict.mean_gain == 0
        assert (
            best_utility(case, verdict.utility) <= expected_utility(case, verdict) + (1e-6, 2e-3)[order - 2]
        )
        return
    better = verdict.dominated_by
    assert_allowed(case.polytope, better)
    assert dominates(scenarios, better, verdict.weights, order=order, tolerance=1e-8, strict=False)
    assert not dominates(scenarios, verdict.weights, better, order=order, strict=False)
    assert verdict.margin == 0 or dominates(scenarios, better, verdict.weights, order=order)
    assert check_portfolio(scenarios, better, case.limits, order=order).efficient


def expected_utility(case, verdict):
    return case.scenarios.probabilities @ verdict.utility(case.scenarios.returns @ verdict.weights)


def best_utility(case, u):
    assert u.slope >= 0 and (u.weights > 0).all()
    least = least_shortfall if u.order == 2 else least_semivariance
    return -least(case.scenarios, case.polytope, u.levels, u.weights, u.slope)


@given(cases())
def test_order_2_agrees_with_the_exact_frontier(case):
    exact = sdfrontier.ssd_frontier(case.scenarios, case.limits, method="simplex")
    random, vertices = np.random.default_rng(case.seed), exact.vertices
    for vertex in vertices[random.integers(len(vertices), size=3)]:
        verdict = check_portfolio(case.scenarios, vertex, case.limits)
        assert verdict.efficient
    assert_sound(case, verdict)
    for pair in random.integers(len(vertices), size=(4, 2)).tolist():
        on_a_face = any(set(pair) <= set(face.vertex_numbers) for face in exact.maximal_faces)
        middle = vertices[pair].mean(axis=0)
        verdict = check_portfolio(case.scenarios, middle, case.limits)
        assert verdict.efficient or not on_a_face
        assert not verdict.efficient or ssd_gain(case.scenarios, case.polytope, middle) < 1e-6
        assert_sound(case, verdict)


@given(cases(), st.sampled_from([2, 3]))
@example(make_case(390), 3)  # Five states tie up to rounding.
@example(make_case(68, 40, 25), 3)  # The portfolio of widest margin minimises a semivariance.
@example(make_case(131, 40, 25), 3)
def test_either_answer_can_be_verified(case, order):
    corner = np.array(case.polytope.point, dtype=float)
    safest = sdfrontier.minimize_cvar(case.scenarios, {0.3: 1}, case.limits).weights
    for weights in (corner, safest, (corner + safest) / 2):
        assert_sound(case, check_portfolio(case.scenarios, weights, case.limits, order=order))


@ORDERS
@pytest.mark.parametrize("seed", range(3))
def test_larger_tables(order, seed):
    case = make_case(seed, 60, 25)
    verdict = check_portfolio(case.scenarios, case.polytope.point, case.limits, order=order)
    assert_sound(case, verdict)


def test_order_3_rejects_some_ssd_efficient_portfolios():
    vertices = sdfrontier.ssd_frontier(RETURNS[:8], method="simplex").vertices
    answers = {check_portfolio(RETURNS[:8], vertex, order=3).efficient for vertex in vertices}
    assert answers == {True, False}


def test_a_spread_with_the_same_mean_is_dominated_without_a_margin():
    verdict = check_portfolio([[0, 2], [4, 2]], "asset1")
    assert verdict.dominated_by.tolist() == [0, 1] and verdict.margin == 0
    assert verdict.cvar_gain([0.5, 1]) == pytest.approx([2, 0])


@ORDERS
def test_rounding_an_efficient_portfolio_costs_little(order):
    best = sdfrontier.minimize_semivariance(RETURNS, {0: 1}, mean_weight=1).weights
    typed = 0.9999 * best + 0.0001 * (best == 0) / (best == 0).sum()
    verdict = check_portfolio(RETURNS, typed, order=order)
    assert not verdict.efficient and 0 < verdict.margin <= verdict.mean_gain + 1e-9 < 0.01


def test_a_rounded_sum_is_mended_away_from_the_bounds():
    weights = check_portfolio(RETURNS, "asset1=0.4, asset2=29%, asset3=.3", Limits(max_weight=0.4)).weights
    assert weights[0] == 0.4 and not weights[3:].any() and weights.sum() == pytest.approx(1)


def test_a_series_is_matched_by_name():
    verdict = check_portfolio(RETURNS, pd.Series({"asset3": 0.75, "asset1": 0.25}))
    assert verdict.weights[:3].tolist() == [0.25, 0, 0.75]


@pytest.mark.parametrize(
    ("portfolio", "limits", "cause"),
    [
        ("asset1=50,asset2=50", None, "For per cent"),
        ("asset1=0.5", None, "sum to 0.5"),
        ("asset1=5000", None, "Amounts of money can be read from a file"),
        ("asset1=1.5,asset2=-0.5", None, "asset2, which breaks the minimum weight 0"),
        ("asset1", Limits(max_weight=0.5), "maximum weight 0.5"),
        ("asset1", Limits(constraints=["asset1 <= asset2"]), "breaks the constraint"),
        ([0.5, 0.5], None, "2 weights for 8 assets"),
        ({"asset1": 0.5, "ASSET1": 0.5}, None, "twice"),
        ({"asset1": float("nan")}, None, "not a finite number"),
    ],
)
def test_bad_portfolios(portfolio, limits, cause):
    with pytest.raises(InputError, match=cause):
        check_portfolio(RETURNS, portfolio, limits)


def test_a_time_limit_leaves_the_question_open():
    verdict = check_portfolio(RETURNS, "asset1", settings=Settings(time_limit=1e-9))
    assert (verdict.efficient, verdict.dominated_by, verdict.stop) == (None, None, "time_limit")


@ORDERS
def test_portfolios_that_dominate_a_benchmark(order):
    index = RETURNS.mean(axis=1) - 0.1
    found = dominate_benchmark(RETURNS, index, order=order, samples=8)
    assert found.margin > 0.1 and len(found.portfolios.weights) > 2
    assert sdfrontier.series_dominates(RETURNS @ found.widest, index + 0.999 * found.margin, order=order)
    for weights in found.portfolios.weights:
        assert sdfrontier.series_dominates(RETURNS @ weights, index, order=order)
        assert check_portfolio(RETURNS, weights, order=order).efficient


@ORDERS
def test_a_benchmark_out_of_reach(order):
    best = RETURNS[:, RETURNS.mean(axis=0).argmax()]
    found = dominate_benchmark(RETURNS, best + 0.25, order=order)
    assert found.portfolios is None and found.margin == pytest.approx(-0.25)
    assert len(dominate_benchmark(RETURNS, best, order=order, samples=3).portfolios.weights) == 1


def test_a_benchmark_is_matched_by_label():
    scenarios = sdfrontier.Scenarios([[0, 1], [4, 2]], [0.75, 0.25], states=["bust", "boom"])
    benchmark = pd.Series({"other": 9, "boom": 2, "bust": 0.5})
    assert dominate_benchmark(scenarios, benchmark).margin == pytest.approx(0.375)
    with pytest.raises(InputError, match="no return for state 'bust'"):
        dominate_benchmark(scenarios, {"boom": 2})
    with pytest.raises(InputError, match="3 returns for 2 states"):
        dominate_benchmark(scenarios, [1, 2, 3])
