from dataclasses import replace

import numpy as np
import pytest
from support.markets import market_returns
from support.search import LIMITS, assert_allowed

from sdfrontier import InputError, Limits, Scenarios, Settings, dominates, hypervolume, tsd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.runtime.run import Run
from sdfrontier.scalarization.table import standardize
from sdfrontier.search import uniform

SCENARIOS = Scenarios(market_returns(6, 4, 3), [0.1, 0.2, 0.3, 0.1, 0.1, 0.2])


def sampler_for(limits):
    polytope = resolve_limits(limits, SCENARIOS.assets)
    return uniform.UniformSampler(standardize(SCENARIOS, polytope), Run()), polytope


@pytest.mark.parametrize("order", [2, 3])
def test_a_known_volume(order):
    """The mix (0.2, 0.8) dominates the portfolios whose first weight is at most 0.2 or at least 0.8."""
    frontier = replace(
        tsd_frontier([[0, 4], [4, 0]], samples=1, gap=1), weights=np.array([[0.2, 0.8]]), order=order
    )
    volume = hypervolume(frontier)
    assert volume.interval[0] < 0.4 < volume.interval[1] and volume.draws == 10_000
    assert volume.standard_error == pytest.approx(np.sqrt(0.4 * 0.6 / 10_000), rel=0.02)


@pytest.mark.parametrize("order", [2, 3])
def test_agrees_with_the_exact_test(order, monkeypatch):
    drawn, rivals = np.split(sampler_for(None)[0].draw(63), [60])
    monkeypatch.setattr(uniform.UniformSampler, "draw", lambda *_: drawn)
    volume = hypervolume(
        replace(tsd_frontier(SCENARIOS, samples=1, gap=1), weights=rivals, order=order), draws=60
    )
    beaten = [any(dominates(SCENARIOS, w, x, order=order) for w in rivals) for x in drawn]
    assert 0 < volume.estimate == np.mean(beaten) < 1 and volume.curve[0] <= volume.estimate


def test_full_cover_still_has_a_sampling_error():
    volume = hypervolume(tsd_frontier([[1, 0], [2, 1]], samples=1, gap=1), draws=100)
    assert volume.estimate == 1 and volume.interval == pytest.approx((0.963, 1), abs=1e-3)


@pytest.mark.parametrize("limits", [*LIMITS, Limits(max_weight=0.25), Limits(max_weight=0.26)])
def test_draws_are_allowed(limits):
    sampler, polytope = sampler_for(limits)
    drawn = sampler.draw(50)
    assert_allowed(polytope, drawn.round(12))
    assert len(np.unique(drawn, axis=0)) == (1 if limits.max_weight == 0.25 else 50)


def test_walks_match_exact_draws(monkeypatch):
    limits = Limits(max_weight=0.6, constraints=["asset1 + asset2 <= 0.5"])
    exact = sampler_for(limits)[0]
    monkeypatch.setattr(uniform, "LEAST_ACCEPTANCE", 2)
    walker = sampler_for(limits)[0]
    assert exact.is_exact and not walker.is_exact
    quartiles = [np.quantile(s.draw(3000), [0.25, 0.5, 0.75], axis=0) for s in (exact, walker)]
    assert quartiles[0] == pytest.approx(quartiles[1], abs=0.02)


def test_a_time_limit_gives_fewer_draws():
    found = tsd_frontier(SCENARIOS, samples=7, gap=1)
    hypervolume(found, draws=1)
    volume = hypervolume(found, draws=10**8, settings=Settings(time_limit=0.5))
    assert volume.stop == "time_limit" and volume.draws < 10**8


def test_bad_input():
    with pytest.raises(InputError, match="draws must be"):
        hypervolume(tsd_frontier(SCENARIOS, samples=1, gap=1), draws=0)
    with pytest.raises(InputError, match="not of a list"):
        hypervolume([])
