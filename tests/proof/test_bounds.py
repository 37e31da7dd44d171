"""Proved bounds against the exact listing."""

import json
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support.frontiers import market, tied_problems
from support.markets import market_returns
from support.search import cases

from sdfrontier import InputError, Limits, Scenarios, Settings, load, read_table, ssd_frontier, tsd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.model.portfolios import walls_of
from sdfrontier.proof import sizes
from sdfrontier.proof.branching import best_weight
from sdfrontier.proof.instance import Claim, Instance
from sdfrontier.proof.tree import make_tree
from sdfrontier.runtime.interpreter import interpret
from sdfrontier.runtime.run import Run, Stop, no_poll
from sdfrontier.search import frontier as search_module

pytestmark = pytest.mark.filterwarnings("ignore:.*(never binds|but for rounding)")
ONE = Settings(workers=1)


def searched(returns, limits=None, samples=3, **options):
    """So few samples leave most ends to the proof. The time limit lifts the limit on its work."""
    settings = Settings(workers=1, time_limit=20)
    return ssd_frontier(returns, limits, method="search", samples=samples, settings=settings, **options)


def assert_encloses(found, listed, gap=0.001):
    for j, asset in enumerate(listed.assets):
        least, greatest = listed.exact_shares(asset)
        assert found.share_min_bound[j] <= float(least) and float(greatest) <= found.share_max_bound[j]
    assert (found.share_min >= listed.share_min - 1e-6).all() and (
        found.share_max <= listed.share_max + 1e-6
    ).all()
    assert set(found.never_held) <= set(listed.never_held)
    assert found.share_gap <= gap


@given(tied_problems(states=5, assets=4))
def test_bounds_enclose_the_ranges_of_tables_full_of_ties(problem):
    found = searched(*problem, certify=True)
    assert_encloses(found, ssd_frontier(*problem, method="simplex"))
    assert found.certified


@given(cases())
def test_bounds_enclose_the_ranges_under_all_kinds_of_limits(case):
    assert_encloses(
        searched(case.scenarios, case.limits), ssd_frontier(case.scenarios, case.limits, method="simplex")
    )


@given(tied_problems(states=4, assets=4))
def test_an_end_that_is_called_exact_is(problem):
    found, listed = searched(*problem, gap=0, certify=True), ssd_frontier(*problem, method="simplex")
    assert_encloses(found, listed, 1e-6)
    for asset in listed.assets:
        for end, true in zip(found.exact_shares(asset), listed.exact_shares(asset), strict=True):
            assert end in (None, true)
    assert found.certified


@pytest.mark.parametrize("limits", [None, Limits(max_weight=0.4), Limits(min_weight=-0.2)])
def test_a_gap_of_0_gives_every_end_as_its_fraction(limits):
    returns = market(12, 5, seed=4)
    found, listed = searched(returns, limits, gap=0), ssd_frontier(returns, limits)
    assert [found.exact_shares(a) for a in found.assets] == [listed.exact_shares(a) for a in found.assets]
    assert found.share_gap == 0 and found.never_held == listed.never_held


def with_column(returns, column):
    return np.column_stack([returns, column]).round(3)


BASE = market_returns(20, 5, seed=3)
KINDS = {
    "plain": BASE,
    "cash": with_column(BASE, np.full(20, 0.2)),
    "twin": with_column(BASE, BASE[:, 1]),
    "index": with_column(BASE, BASE[:, :2].mean(axis=1)),
    "one mean": np.vstack([BASE[:11], 9 - BASE[:11].sum(axis=0)]).round(2),
    "unequal": Scenarios(BASE, [Fraction(k % 5, 40) for k in range(20)]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_gaps_close_and_assets_are_proved_never_held(kind):
    found, listed = searched(KINDS[kind]), ssd_frontier(KINDS[kind], method="simplex")
    assert_encloses(found, listed)
    assert found.never_held == listed.never_held


def test_an_asset_is_proved_never_held_beside_cash():
    returns = with_column(
        with_column(BASE, BASE[:, :3].mean(axis=1) - 1 + BASE[::-1, 4] / 8), np.full(20, 0.2)
    )
    assert searched(returns, certify=True).never_held == ssd_frontier(returns).never_held != ()


@given(tied_problems(states=4, assets=3))
def test_tsd_bounds_hold_all_that_a_wide_search_finds(problem):
    found = tsd_frontier(*problem, samples=3, gap=0.01, certify=True, settings=ONE)
    wide, listed = (
        tsd_frontier(*problem, samples=24, gap=1, settings=Settings(seed=5)),
        ssd_frontier(*problem),
    )
    assert (found.share_min_bound <= wide.share_min + 1e-5).all() and found.certified
    assert (found.share_max_bound >= wide.share_max - 1e-5).all()
    assert (found.share_max_bound <= listed.share_max + 0.01).all()


def test_tsd_bounds_are_tighter_than_those_of_ssd():
    returns = market(10, 5, seed=1)
    found, listed = tsd_frontier(returns, samples=30), ssd_frontier(returns)
    assert found.share_gap <= 0.001 and (listed.share_max - found.share_max_bound).max() > 0.05
    wide = tsd_frontier(returns, samples=150, gap=1, settings=Settings(seed=9))
    assert (wide.share_max <= found.share_max_bound + 1e-9).all()


@pytest.mark.parametrize(
    ("polls", "stop"), [(30, Stop.INTERRUPTED), (300, Stop.TIME_LIMIT), (900, Stop.INTERRUPTED)]
)
def test_bounds_are_valid_whenever_the_run_stops(monkeypatch, polls, stop):
    returns, prove, left = market(16, 8, seed=1), search_module._prove, [np.inf]
    listed = ssd_frontier(returns)

    def should_stop(run):
        left[0] -= 1
        run.stop = stop if left[0] < 0 else run.stop
        return run.stop is not Stop.FINISHED

    monkeypatch.setattr(Run, "should_stop", should_stop)
    monkeypatch.setattr(search_module, "_prove", lambda *a: (left.__setitem__(0, polls), prove(*a)))
    found = searched(returns)
    assert found.stop == stop and found.share_gap > 0.001
    assert_encloses(found, listed, 1)


def test_workers_and_executors_give_the_same_proof():
    returns = market_returns(40, 7, seed=1)
    alone = ssd_frontier(returns, method="search", samples=30, settings=ONE)
    with ThreadPoolExecutor(3) as executor:
        shared = ssd_frontier(returns, method="search", samples=30, executor=executor)
    assert walls_of(alone) == walls_of(shared) != () and np.array_equal(alone.weights, shared.weights)


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_saved_bounds_open_and_are_certified_again(tmp_path, suffix):
    found = searched(market(8, 4, seed=2), Limits(constraints=["asset1 + asset2 <= 0.4"]), gap=0)
    found.save(tmp_path / f"saved{suffix}")
    again = load(tmp_path / f"saved{suffix}")
    assert walls_of(again) == walls_of(found) and again.share_gap == 0 and again.certify()


def test_a_table_too_large_for_trees_keeps_the_bounds_of_its_limits(monkeypatch):
    monkeypatch.setattr(sizes, "MAX_STATES", 5)
    found = searched(with_column(BASE, BASE[:, 0] - 0.01), Limits(max_weight={"asset2": 0.3}), certify=True)
    assert found.share_max_bound.tolist() == [1, 0.3, 1, 1, 1, 0] and found.certified
    assert found.never_held == ("asset6",)


@pytest.mark.parametrize("gap", [-0.1, 2, float("nan"), "0.1"])
def test_a_gap_is_a_share(gap):
    with pytest.raises(InputError, match="the gap must be a share"):
        ssd_frontier(BASE, gap=gap)


def industries(shared, table, first, last):
    return read_table(shared / "data" / "10_Industry_Portfolios.CSV", table=table, start=first, end=last)


@pytest.mark.parametrize("years", [("2007", "2016"), ("2003", "2016"), ("1950", "1965")])
def test_listable_windows(shared, years):
    table = industries(shared, "value annual", *years)
    assert_encloses(searched(table, samples=30), ssd_frontier(table, method="simplex"))


def test_an_end_that_the_search_misses_is_found(shared):
    (missed,) = json.loads((shared / "cases" / "missed_ends.json").read_text())["2012-2016"]
    table = industries(shared, "value monthly", "2012", "2016")
    found = ssd_frontier(table, method="search", samples=60, settings=Settings(time_limit=120))
    assert found.share_range(missed["asset"]).greatest >= missed["portfolio"][missed["asset"]]
    assert found.share_gap <= 0.001


def test_no_range_is_left_wide_while_the_others_are_split_again_and_again():
    """The slopes at the centre are made to overlook the one wide range."""
    instance = Instance(
        Scenarios(BASE), resolve_limits(None, Scenarios(BASE).assets), np.full(5, 0.2), no_poll
    )
    problem = instance.problem._replace(deviations=np.array([1e-9, 1, 1, 1, 1]))
    tree = make_tree(problem, instance.root(Claim(0, 1, Fraction(1, 2)), no_poll).nodes)
    tree.order.counts.free, tree.order.free[:], tree.order.widths[:] = (
        5,
        range(5),
        [0.1, 1e-4, 1e-4, 1e-4, 1e-4],
    )
    assert interpret(best_weight, (problem, tree.order, tree.trade, 0.0, tree.slopes))[0] == 0
