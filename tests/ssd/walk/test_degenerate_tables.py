"""Tables whose answers follow from a short argument."""

from fractions import Fraction

import numpy as np
import pytest
from support.frontiers import as_sets, market

from sdfrontier import InputError, Limits, Scenarios, Settings, ssd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.ssd.walk.arrangement import build_arrangement
from sdfrontier.ssd.walk.context import Context


def listed(returns, limits=None):
    frontier = ssd_frontier(returns, limits, method="simplex", faces=True, certify=True)
    assert frontier.certified
    return frontier


def counts(frontier):
    return frontier.n_vertices, frontier.n_edges, frontier.n_maximal_faces


def test_one_asset():
    assert listed([[1], [-2], [5]]).vertices.tolist() == [[1]]


def test_one_state_keeps_the_best_assets():
    frontier = listed([[3, 1, 3, 3]])
    assert counts(frontier) == (3, 3, 1)
    assert frontier.never_held == ("asset2",)


def test_equal_returns_keep_the_whole_polytope():
    assert counts(listed(np.zeros((3, 4)), Limits(max_weight=0.5))) == (6, 12, 1)


def test_riskless_mixes_alone_are_efficient_when_they_have_the_highest_mean():
    frontier = listed([[2, 0, 1, 0], [0, 2, 1, 1]])
    half = Fraction(1, 2)
    assert as_sets(frontier)[0] == {(half, half, 0, 0), (0, 0, 1, 0)}


def test_limits_that_leave_one_portfolio():
    assert listed(market(5, 4), Limits(max_weight=0.25)).vertices.tolist() == [[0.25] * 4]


def test_cash_beside_many_states_costs_no_split_of_them_all():
    returns = np.column_stack([market(40, 3), np.full(40, 1.5)])
    frontier = ssd_frontier(returns, method="simplex", faces=True)
    assert frontier.complete
    assert frontier.vertices[-1].tolist() == [0, 0, 0, 1]
    cash = frontier.n_vertices - 1
    assert sum(cash in face.vertex_numbers for face in frontier.maximal_faces) > 1


def test_twins_share_the_range_of_their_original():
    returns = market(6, 4, seed=3)
    single = listed(returns)
    held = single.share_max.argmax()
    double = listed(np.column_stack([returns, returns[:, held]]))
    assert double.n_maximal_faces == single.n_maximal_faces
    assert double.share_max.tolist() == pytest.approx([*single.share_max, single.share_max[held]])
    assert double.share_min[[held, -1]].tolist() == [0, 0]


def test_impossible_states_do_not_count():
    returns = market(6, 4)
    assert as_sets(listed(Scenarios(returns, [0.2] * 5 + [0]))) == as_sets(listed(returns[:5]))


def test_an_asset_fixed_at_zero_by_an_equation_is_never_held():
    limits = Limits(min_weight=-1, constraints=["asset1 + asset2 + asset3 = 1"])
    assert listed(market(5, 4), limits).never_held == ("asset4",)


def test_bounds_by_name():
    scenarios = Scenarios(market(6, 3), assets=["A", "B", "C"])
    frontier = listed(scenarios, Limits(min_weight={"c": 0.2}, max_weight={"C": 0.2, "A": 0.1}))
    assert (frontier.share_min[2], frontier.share_max[2]) == (0.2, 0.2)
    assert frontier.share_max[0] <= 0.1


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (Limits(max_weight=0.2), "the weights sum to 1; maximum weight 0.2"),
        (Limits(constraints=["A >= 0.7", "C <= 0.9", "B >= 0.4"]), "A >= 0.7; B >= 0.4; minimum"),
        (Limits(min_weight=None), "unbounded"),
        (Limits(max_weight={"D": 1}), "max_weight"),
    ],
)
def test_bad_limits_are_named(limits, words):
    with pytest.raises(InputError, match=words):
        ssd_frontier(Scenarios(market(3, 3), assets=["A", "B", "C"]), limits)


@pytest.mark.parametrize("limits", [None, Limits(max_weight=0.25), Limits(min_weight=-0.1)])
def test_ordinary_ties_stay_inside_the_kernels(limits, monkeypatch):
    returns = market(9, 6)
    monkeypatch.delattr(Context, "exact_basis")
    assert ssd_frontier(np.column_stack([returns, np.ones(9)]), limits, method="simplex", faces=True).complete


@pytest.fixture
def rational_bases(monkeypatch):
    """The bases that the kernels have left to rational arithmetic."""
    keys, solve = [], Context.exact_basis
    monkeypatch.setattr(Context, "exact_basis", lambda *given: keys.append(given[1]) or solve(*given))
    return keys


def test_capped_twins_stay_inside_the_kernels_once_they_are_known(rational_bases):
    returns = market(5, 3, seed=4)
    frontier = listed(np.column_stack([returns, returns, returns[:, 0]]), Limits(max_weight=0.3))
    assert [0.3, 0] in frontier.vertices[:, [0, 3]].tolist()
    assert len(rational_bases) <= 3


MIXES = [[3, 3, 0, 0, 0], [2, 0, 2, 2, 0], [1, 1, 1, 1, 2], [9, -3, 0, 0, 0]]


@pytest.mark.parametrize("mixes", [*([mix] for mix in MIXES), MIXES[:3]], ids=str)
@pytest.mark.parametrize(
    "limits",
    [None, Limits(max_weight=0.4), Limits(min_weight=-0.1), Limits(constraints=["asset1 + asset2 <= 0.5"])],
)
def test_an_index_of_the_assets_stays_inside_the_kernels_once_it_is_known(mixes, limits, rational_bases):
    whole = np.rint(100 * market(5, 5, seed=2))
    frontier = listed(np.column_stack([6 * whole, whole @ np.transpose(mixes)]), limits)
    assert len(rational_bases) <= 2 * len(mixes) < frontier.n_vertices


def ratios(prices):
    exact = np.array([[Fraction(repr(price)) for price in row] for row in prices.tolist()])
    return exact[1:] / exact[:-1] - 1


def test_ratios_of_prices_are_listed_exactly_with_their_ties(rational_bases):
    prices = np.cumprod(1 + market(8, 4, seed=1) / 100, axis=0)
    prices[2], prices[5, :2] = prices[1], prices[4, :2]
    frontier = listed(ratios(np.column_stack([prices, np.ones(8)])))
    assert frontier.vertices[-1].tolist() == [0, 0, 0, 0, 1]
    assert frontier.n_vertices > 10 and not rational_bases


def test_ratios_of_many_prices_keep_short_denominators():
    scenarios = Scenarios(ratios(np.cumprod(1 + market(300, 5) / 1000, axis=0)))
    arrangement = build_arrangement(scenarios, resolve_limits(None, scenarios.assets), bool)
    assert max(int(a.numerator).bit_length() for row in arrangement.rows for a in row) < 100


def test_equal_means_stay_inside_the_kernels(monkeypatch):
    returns = market(7, 5)
    returns[0] = (50 - returns[1:].sum(axis=0)).round(2)
    monkeypatch.delattr(Context, "exact_basis")
    assert listed(returns).n_vertices > 1


@pytest.mark.parametrize("limit", [{"time_limit": 0.2}, {"memory_limit": 0.01}])
def test_a_limit_leaves_efficient_vertices_labelled_incomplete(limit):
    frontier = ssd_frontier(market(40, 12), method="simplex", faces=True, settings=Settings(**limit))
    assert (frontier.complete, frontier.stop) == (False, *limit)
    assert (frontier.n_maximal_faces, frontier.never_held) == (None, ())
    assert frontier.edges.max(initial=0) < frontier.n_vertices
    assert frontier.contains(frontier.exact_vertex(frontier.n_vertices - 1), tolerance=0)
    with pytest.raises(InputError, match="complete"):
        frontier.maximize("asset1")
