import json
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from support.markets import market_returns
from support.references import ssd_gain
from support.search import assert_allowed, cases

import sdfrontier
from sdfrontier import InputError, Limits, Scenarios, Settings, SolverError
from sdfrontier.model.limits import resolve_limits
from sdfrontier.runtime.run import Run
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.search import effort
from sdfrontier.search.frontier import search_frontier

RETURNS = market_returns(24, 7, 0)
FEWER = settings(max_examples=settings().max_examples // 3)


def search(returns=RETURNS, limits=None, samples=120, executor=None, **options):
    return sdfrontier.ssd_frontier(
        returns,
        limits,
        method="search",
        samples=samples,
        gap=1,
        executor=executor,
        settings=Settings(**options),
    )


@FEWER
@given(cases())
def test_ranges_are_inside_the_exact_ones_and_their_ends_are_efficient(case):
    found = search(case.scenarios, case.limits, workers=1)
    exact = sdfrontier.ssd_frontier(case.scenarios, case.limits, method="simplex")
    assert found.stop == "finished" and not found.complete
    assert_allowed(case.polytope, found.weights)
    assert (found.share_min >= exact.share_min - 1e-8).all()
    assert (found.share_max <= exact.share_max + 1e-8).all()
    for asset in found.assets:
        assert ssd_gain(case.scenarios, case.polytope, found.share_range(asset).greatest_at) < 1e-6


def test_the_reference_tables_are_enclosed_to_a_tenth_of_a_point(shared, cli):
    for path in sorted((shared / "cases" / "ssd").glob("*.json")):
        exact = json.loads(path.read_text())
        words = path.parent / exact["table"], *exact["options"], "--method", "search", "--samples", 60
        found = cli("ssd", *words, "--json", "--workers", 1).json
        low, high = (np.subtract(found[key], exact[key]) for key in ("share_min", "share_max"))
        assert low.min() >= -1e-9 and high.max() <= 1e-9, path.name
        low, high = (np.subtract(found[f"{key}_bound"], exact[key]) for key in ("share_min", "share_max"))
        assert low.max() <= 1e-15 and high.min() >= -1e-15 and found["share_gap"] <= 0.001, path.name


def test_twins_each_get_the_whole_range():
    found = search(np.column_stack([RETURNS[:, :3], RETURNS[:, :3]]), samples=200)
    assert found.share_max[:3] == pytest.approx(found.share_max[3:], abs=0.01)
    assert not found.share_min.any()


def test_climbing_widens_what_sampling_finds(monkeypatch):
    climbed = search()
    monkeypatch.setattr(effort, "SAMPLES_PER_CLIMB", 10**9)
    assert np.ptp(climbed.weights, axis=0).sum() > 1.05 * np.ptp(search().weights, axis=0).sum()


def test_the_seed_alone_decides_the_portfolios():
    alone = search(workers=1).weights
    with ThreadPoolExecutor(3) as executor:
        assert np.array_equal(search(executor=executor).weights, alone)
    assert np.array_equal(search(workers=2).weights, alone)
    assert not np.array_equal(search(seed=1).weights, alone)


def test_a_broken_executor_is_reported_and_done_without():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.warns(UserWarning, match="going on without it"):
        assert np.array_equal(search(executor=executor).weights, search().weights)


def test_the_ends_of_given_starts_are_kept():
    scenarios, wide = Scenarios(RETURNS), search()
    polytope = resolve_limits(None, scenarios.assets)
    weights = search_frontier(scenarios, polytope, Run(), 2, samples=1, gap=1, starts=wide.weights).weights
    assert (weights.max(axis=0) >= wide.share_max - 1e-9).all()


@pytest.mark.parametrize("threads", [0, 2])
def test_a_time_limit_keeps_what_was_found(threads):
    search(samples=8)
    with ThreadPoolExecutor(2) as executor:
        found = search(samples=10**8, executor=executor if threads else None, time_limit=0.3)
    assert found.stop == "time_limit" and len(found.weights) >= 1


def test_without_limits_the_default_time_ends_the_run(monkeypatch):
    monkeypatch.setattr("sdfrontier.search.frontier.DEFAULT_SECONDS", 1e-9)
    assert search(samples=None).stop == "time_limit"
    assert search(samples=8).stop == "finished"


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    solve, calls = CvarSolver.solve, []

    def interrupt_the_tenth(*arguments):
        calls.append(None)
        if len(calls) == 10:
            signal.raise_signal(signal.SIGINT)
        return solve(*arguments)

    monkeypatch.setattr(CvarSolver, "solve", interrupt_the_tenth)
    found = search(workers=1)
    assert found.stop == "interrupted" and 1 < len(found.weights) <= 10


def test_failing_solves_are_reported(monkeypatch):
    def fail(*_):
        raise SolverError("failed")

    monkeypatch.setattr(CvarSolver, "draw", fail)
    assert search(samples=16).stop == "numerical_trouble"


@pytest.mark.parametrize("samples", [0, -1, 2.5, 10**9])
def test_bad_sample_counts(samples):
    with pytest.raises(InputError, match="samples must be"):
        search(samples=samples)


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_a_saved_search_opens_whole(tmp_path, suffix):
    found = search(np.column_stack([RETURNS, RETURNS[:, 0] - 1]), Limits(constraints=["asset2 <= 0.3"]), 16)
    found.save(tmp_path / f"found{suffix}")
    loaded = sdfrontier.load(tmp_path / f"found{suffix}")
    assert isinstance(loaded, sdfrontier.SampledFrontier) and np.array_equal(loaded.weights, found.weights)
    assert "asset8" in loaded.never_held and loaded._polytope == found._polytope
