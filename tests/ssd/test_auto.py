"""What the method auto does with tables that are too large to list."""

import numpy as np
import pytest
from support.frontiers import market
from support.markets import market_returns

from sdfrontier import Scenarios, Settings, ssd_frontier, tsd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Run
from sdfrontier.ssd import auto
from sdfrontier.ssd.walk import size
from sdfrontier.ssd.walk.listing import Listing


@pytest.fixture
def clock_of_bases(monkeypatch):
    """A cell's walk takes a second for each basis that it expands."""
    expand, done = size.expand, [0]

    def counting(*arguments):
        expand(*arguments)
        done[0] += arguments[3].counts.taken

    monkeypatch.setattr(size, "expand", counting)
    monkeypatch.setattr(clock, "now", lambda: done[0])


@pytest.mark.parametrize(("share", "is_hopeless"), [(1, False), (0.02, True)])
def test_a_few_cells_tell_a_walk_that_fits_from_one_far_too_long(clock_of_bases, share, is_hopeless):
    scenarios = Scenarios(market(16, 8, seed=1))
    listed = ssd_frontier(scenarios, method="simplex")
    samples = ssd_frontier(scenarios, method="search", samples=60, gap=1).weights
    samples = samples[[np.abs(listed.weights - row).max(axis=1).min() < 1e-9 for row in samples]]
    run = Run(Settings(workers=1))
    context = Listing(scenarios, resolve_limits(None, scenarios.assets), run).context
    assert listed.n_vertices > 50 * len(samples) > 500
    assert size.takes_over(context, samples, share * listed.n_vertices, run) == is_hopeless


def test_a_walk_that_was_judged_goes_on_to_the_same_frontier(monkeypatch):
    returns, verdicts = market(16, 8, seed=1), []
    monkeypatch.setattr(auto, "TRIAL_SHARE", 1e-9)
    monkeypatch.setattr(auto, "SAMPLING_SHARE", 0.005)
    monkeypatch.setattr(size, "takes_over", lambda *_: verdicts.append(False))
    resumed, straight = ssd_frontier(returns), ssd_frontier(returns, method="simplex")
    assert verdicts and resumed.complete and resumed.stop == "finished"
    assert np.array_equal(resumed.weights, straight.weights) and np.array_equal(resumed.edges, straight.edges)


@pytest.mark.parametrize("order", [2, 3])
def test_a_search_covers_the_whole_range_of_the_mean(order):
    returns = market_returns(150, 8, seed=2) / 5
    found = (
        tsd_frontier(returns, samples=90, gap=1)
        if order == 3
        else ssd_frontier(returns, method="search", samples=90, gap=1)
    )
    means = np.sort(found.mean())
    assert np.diff(means).max() < 0.07 * np.ptp(means)
    assert np.histogram(means, 10)[0].max() < 0.5 * len(means)
