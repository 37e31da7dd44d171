import numpy as np
import pytest
from hypothesis import given, settings
from support.markets import market_returns
from support.references import least_semivariance, ssd_gain
from support.search import assert_allowed, assert_attained, cases, make_case

import sdfrontier
from sdfrontier import InputError, Settings, check_portfolio, minimize_semivariance, tsd_frontier
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver

RETURNS = market_returns(24, 6, 0)


def agrees_with_clarabel(case):
    random = np.random.default_rng(case.seed)
    levels = np.sort(random.uniform(-6, 8, random.integers(1, 4)))
    weights, on_mean = 10 ** random.uniform(-2, 0, len(levels)), random.choice([0, random.random()])
    given = dict(zip(levels, weights, strict=True))
    best = minimize_semivariance(case.scenarios, given, case.limits, mean_weight=on_mean)
    wanted = least_semivariance(case.scenarios, case.polytope, levels, weights, on_mean)
    assert_allowed(case.polytope, best.weights)
    assert best.value == pytest.approx(wanted, rel=1e-6, abs=1e-6)
    assert check_portfolio(case.scenarios, best.weights, case.limits, order=3).efficient


@given(cases())
def test_the_value_is_that_of_clarabel_and_the_portfolio_is_efficient(case):
    agrees_with_clarabel(case)


@pytest.mark.parametrize("seed", [0, 1, 51, 141, 330])
def test_larger_tables(seed):
    """The last three have a singular Hessian, or an optimum that only its own curvature makes efficient."""
    agrees_with_clarabel(make_case(seed, 40, 25))


@settings(max_examples=settings().max_examples // 3)
@given(cases())
def test_every_result_is_ssd_efficient_and_passes_the_check(case):
    grid = 12 if case.seed % 2 else None
    found = tsd_frontier(
        case.scenarios, case.limits, samples=40, gap=1, grid=grid, settings=Settings(workers=1)
    )
    assert found.stop == "finished" and found.order == 3 and not found.complete
    assert_allowed(case.polytope, found.weights)
    for weights in found.weights[np.unique(found.weights.argmax(axis=0))]:
        assert ssd_gain(case.scenarios, case.polytope, weights) < 1e-5
    for weights in found.weights:
        assert check_portfolio(case.scenarios, weights, case.limits, order=3).efficient


def test_ties_go_to_an_efficient_portfolio():
    returns = [[0, 4, 1], [4, 0, 1]]
    assert minimize_semivariance(returns, {}, mean_weight=1).weights == pytest.approx([0.5, 0.5, 0])
    assert minimize_semivariance(returns, {-5: 1}).weights == pytest.approx([0.5, 0.5, 0])


def test_twins_each_get_the_whole_range():
    found = tsd_frontier(np.column_stack([RETURNS[:, :3], RETURNS[:, :3]]), samples=100, gap=1)
    assert found.share_max[:3] == pytest.approx(found.share_max[3:], abs=0.01)


def test_a_grid_confines_the_levels(monkeypatch):
    solve, used = SemivarianceSolver.solve, set()

    def record(solver, criterion, *linear):
        used.update((solver.table.centre + solver.table.spread * criterion.levels).round(6))
        return solve(solver, criterion, *linear)

    monkeypatch.setattr(SemivarianceSolver, "solve", record)
    tsd_frontier(RETURNS, samples=40, gap=1, grid=5)
    assert len(used) > 2 and used <= {*np.linspace(RETURNS.min(), RETURNS.max(), 5).round(6), np.inf}


def test_the_papers_table_reaches_the_known_shares(shared):
    path = shared / "data" / "10_Industry_Portfolios.CSV"
    found = tsd_frontier(
        sdfrontier.read_table(path, table="value annual", start=2007, end=2016), samples=150, gap=1
    )
    assert_attained(shared, "industries10_2007_2016_tsd", found)


@pytest.mark.parametrize("returns", [[[1.0]], [[1.0], [2.0]], [[1.0, 2.0]], np.zeros((3, 3))])
def test_trivial_tables(returns):
    found = tsd_frontier(returns, samples=24, gap=1)
    assert found.weights.sum(axis=1) == pytest.approx(1) and found.share_max[-1] == pytest.approx(1)


@pytest.mark.parametrize("grid", [1, 2.5, 10**6])
def test_bad_grids(grid):
    with pytest.raises(InputError, match="the grid must have"):
        tsd_frontier(RETURNS, grid=grid)


@pytest.mark.parametrize(("weights", "on_mean"), [([1, 2], 0), ({0: 1}, -1), ({0: 0}, 0), ({"x": 1}, 0)])
def test_bad_weights(weights, on_mean):
    with pytest.raises(InputError):
        minimize_semivariance(RETURNS, weights, mean_weight=on_mean)
