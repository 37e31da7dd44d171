"""`beat` against the plain programs on HiGHS and Clarabel, and against the exact test of dominance."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support.markets import market_returns
from support.references import greatest_mean_by_clarabel, greatest_mean_by_highs, plain_beat, ssd_gain
from support.search import assert_allowed, cases

from sdfrontier import (
    InputError,
    Limits,
    Scenarios,
    Settings,
    SolverError,
    beat,
    check_portfolio,
    dominate_benchmark,
    load,
    series_dominates,
)
from sdfrontier.efficiency.margins import margins
from sdfrontier.model.limits import resolve_limits

ROUNDING = 1e-6


def benchmark_of(case):
    """An allowed portfolio, an asset, or a series beside the assets."""
    random, returns = np.random.default_rng(case.seed), case.scenarios.returns
    beside = returns.mean(axis=1) + random.normal(0, 1, len(returns)).round(1)
    return [returns @ np.array(case.polytope.point, float), returns[:, -1], beside, beside][
        random.integers(4)
    ]


def assert_margin(y, z, scenarios, order, margin):
    for shift, holds in ((margin - ROUNDING, True), (margin + ROUNDING, False)):
        assert series_dominates(y - shift, z, scenarios.probabilities, order=order, strict=False) == holds


@pytest.mark.parametrize("order", [2, 3])
@given(cases())
def test_the_margin_of_a_series_is_where_exact_dominance_ends(order, case):
    p = case.scenarios.probabilities
    series = case.scenarios.returns.T
    for (i, k), margin in np.ndenumerate(margins(series[:2, p > 0], series[:, p > 0], p[p > 0], order)):
        assert_margin(series[i], series[k], case.scenarios, order, margin)


@given(cases())
def test_order_2_has_the_plain_programs_mean_and_widest_margin_and_is_efficient(case):
    table, z = case.scenarios, benchmark_of(case)

    def plain(shift):
        return greatest_mean_by_highs(plain_beat(table, case.polytope, z + shift, 2))

    for widest in (False, True):
        found = beat(table, z, case.limits, widest=widest)
        assert_allowed(case.polytope, found.weights)
        assert_margin(table.returns @ found.weights, z, table, 2, found.margin)
        assert ssd_gain(table, case.polytope, found.weights) < ROUNDING
        assert found.dominates == (plain(0) is not None) == (found.margin >= 0)
        if found.dominates and not widest:
            assert found.mean_gain + table.probabilities @ z == pytest.approx(plain(0), abs=1e-5)
        else:
            assert found.margin == pytest.approx(found.widest_margin, abs=ROUNDING)
            assert plain(found.margin + 1e-4) is None


@given(cases())
def test_order_3_dominates_is_efficient_and_gains_no_less_than_order_2(case):
    table, z = case.scenarios, benchmark_of(case)
    found, second = (beat(table, z, case.limits, order=order) for order in (3, 2))
    assert_allowed(case.polytope, found.weights)
    assert_margin(table.returns @ found.weights, z, table, 3, found.margin)
    assert check_portfolio(table, found.weights, case.limits, order=3).mean_gain < 1e-3
    assert found.widest_margin >= second.widest_margin - ROUNDING
    assert not second.dominates or (found.dominates and found.mean_gain >= second.mean_gain - ROUNDING)


@pytest.mark.parametrize("seed", range(4))
def test_order_3_has_the_mean_of_the_cone_program_on_a_fine_grid(seed):
    table = Scenarios(market_returns(16, 6, seed), np.arange(1, 17) / 136 if seed % 2 else None)
    z, limits = table.returns.mean(axis=1), Limits(max_weight=0.6)
    levels = np.union1d(z, np.linspace(z.min(), table.returns.max(), 120))
    bound = greatest_mean_by_clarabel(plain_beat(table, resolve_limits(limits, table.assets), z, 3, levels))
    found = beat(table, z, limits, order=3)
    assert -1e-6 < bound - (found.mean_gain + table.probabilities @ z) < 2e-3
    assert series_dominates(table.returns @ found.weights, z, table.probabilities, order=3)
    assert check_portfolio(table, found.weights, limits, order=3).efficient


@pytest.mark.parametrize("order", [2, 3])
def test_short_sales_spread_the_optimum_over_all_assets(order):
    """Cuts at the vertices alone need far more pivots for this than a solve is given."""
    returns, limits = market_returns(250, 45, 0), Limits(min_weight=-0.3)
    found = beat(returns, index := returns.mean(axis=1), limits, order=order)
    assert np.count_nonzero(found.weights) == 45
    assert series_dominates(returns @ found.weights, index, order=order)
    assert check_portfolio(returns, found.weights, limits, order=order).mean_gain < 1e-5
    assert not check_portfolio(returns, "equal", limits, order=order).efficient


def test_a_tie_in_the_mean_goes_to_the_efficient_portfolio():
    found = beat([[0, 4], [4, 0]], [-1, 1])
    assert (found.weights.tolist(), found.mean_gain) == (pytest.approx([0.5, 0.5]), pytest.approx(2))
    assert found.margin == pytest.approx(2)


@pytest.mark.parametrize(("value", "index"), [(1, 1), (0, 0), (0, 1), (0.007, 0.003), (1e6 / 3, 1e6 / 3)])
def test_a_table_without_any_spread(value, index):
    found = beat([[value], [value]], [index, index])
    assert (found.dominates, found.margin) == (value >= index, pytest.approx(value - index))


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.filterwarnings("ignore:the benchmark's")
def test_index_levels_beside_returns_get_an_answer(order):
    returns, levels = market_returns(60, 5, 0) / 100, 40_000 + 100 * market_returns(60, 1, 1).cumsum()
    for sign in (1, -1):
        found = beat(returns, sign * levels, order=order)
        assert found.dominates == (sign < 0) and 30_000 < abs(found.margin) < 60_000


def test_a_column_is_no_asset_and_a_series_is_matched_by_label():
    frame = pd.DataFrame({"A": [1, 5, -2], "Index": [9, 9, 9], "B": [2, 0, 3]}, index=list("xyz"))
    found = beat(frame, "index")
    assert found.assets == ("A", "B") and not found.dominates
    assert found.margin == pytest.approx(1.5 - 9)
    shuffled = pd.Series({"z": -3, "w": 100, "x": 0, "y": 4})
    assert beat(frame[["A", "B"]], shuffled).benchmark.tolist() == [0, 4, -3]


@pytest.mark.parametrize(
    ("returns", "benchmark", "message"),
    [
        ([[1, 2]], "asset3", "no column 'asset3'"),
        ([[1]], "asset1", "no asset besides"),
        ([[1, 2]], [1, 2], "2 returns for 1 states"),
        ([[1, 2]], [np.nan], "the benchmark"),
    ],
)
def test_bad_benchmarks(returns, benchmark, message):
    with pytest.raises(InputError, match=message):
        beat(returns, benchmark)


@pytest.mark.parametrize("factor", [0.01, 100])
def test_a_benchmark_in_another_unit_draws_a_warning(factor):
    returns = market_returns(30, 4, 0)
    with pytest.warns(UserWarning, match="same unit"):
        beat(returns, factor * returns.mean(axis=1))


def test_a_time_limit_gives_no_answer_rather_than_a_wrong_one():
    with pytest.raises(SolverError, match="time limit"):
        beat(market_returns(30, 4, 0), "asset1", settings=Settings(time_limit=1e-9))


def test_portfolios_that_dominate_a_benchmark_do_not_pass_for_the_frontier(cli, tmp_path):
    returns = market_returns(12, 4, 0)
    found = dominate_benchmark(returns, returns.mean(axis=1) - 0.5, samples=4).portfolios
    found.save(tmp_path / "some.json")
    again = load(tmp_path / "some.json")
    assert again.benchmark.tolist() == found.benchmark.tolist()
    for text in (repr(again), again._repr_html_(), cli("ssd", tmp_path / "some.json").out):
        assert "a benchmark" in text and "never held" not in text
    with pytest.warns(UserWarning, match="need not dominate"):
        again.maximize("mean", gap=1)
