import numpy as np
import pytest
from hypothesis import given
from support.markets import market_returns
from support.references import least_cvar, least_cvar_by_dual, ssd_gain
from support.search import assert_allowed, cases, make_case

import sdfrontier
from sdfrontier import InputError, Settings, SolverError, minimize_cvar


def agrees_with_highs(case):
    random, n = np.random.default_rng(case.seed), len(case.scenarios.states)
    levels = np.unique([*random.integers(1, n + 1, 2) / n, 1 - random.random()][: random.integers(1, 4)])
    weights = 10 ** random.uniform(-2, 1, len(levels))
    best = minimize_cvar(case.scenarios, dict(zip(levels, weights, strict=True)), case.limits)
    assert_allowed(case.polytope, best.weights)
    assert best.value == pytest.approx(least_cvar(case.scenarios, case.polytope, levels, weights), abs=1e-6)
    assert ssd_gain(case.scenarios, case.polytope, best.weights) < 1e-6


@given(cases())
def test_the_value_is_that_of_highs_and_the_portfolio_is_efficient(case):
    agrees_with_highs(case)


@pytest.mark.parametrize("seed", range(4))
def test_larger_tables(seed):
    agrees_with_highs(make_case(seed, 50, 30))


def test_a_weight_for_every_level_is_problem_12():
    returns, weights = market_returns(40, 12, 0), np.random.default_rng(0).random(40) ** 4
    assert minimize_cvar(returns, weights).value == pytest.approx(least_cvar_by_dual(returns, weights))


def test_a_tie_in_the_mean_goes_to_the_safer_portfolio():
    assert minimize_cvar([[0, 4], [4, 0]], {1: 1}).weights == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("unit", [1e-9, 1e-2, 1e9])
def test_the_unit_does_not_matter(unit):
    returns, weights = market_returns(30, 8, 1), {0.1: 1, 1: 3}
    scaled = minimize_cvar(sdfrontier.Scenarios((100 + returns) * unit), weights)
    assert scaled.weights == pytest.approx(minimize_cvar(returns, weights).weights, abs=1e-9)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({0: 1}, "level must be a number above 0"),
        ({95: 1}, "at most 1"),
        ({0.5: -1, 1: 2}, "0 or more"),
        ({}, "not all 0"),
        ({0.5: float("nan")}, "not a finite number"),
        ([1, 1, 1], "each of the 2 states"),
    ],
)
def test_bad_weights(weights, cause):
    with pytest.raises(InputError, match=cause):
        minimize_cvar([[0, 4], [4, 0]], weights)


def test_a_time_limit_leaves_no_answer():
    with pytest.raises(SolverError, match="time limit"):
        minimize_cvar(market_returns(20, 5, 0), {0.5: 1}, settings=Settings(time_limit=1e-9))


def test_a_table_past_the_size_limit_is_refused():
    with pytest.raises(InputError, match="the limits are"):
        sdfrontier.ssd_frontier(np.zeros((2, 10_001)), method="search")
