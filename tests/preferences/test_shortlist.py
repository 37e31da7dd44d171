"""The loss of a shortlist against brute force, with dominance tested apart from its code."""

from dataclasses import replace
from itertools import combinations_with_replacement as choices

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.markets import market_returns
from support.search import make_case

from sdfrontier import (
    InputError,
    Projects,
    Settings,
    project_frontier,
    series_dominates,
    shortlist,
    ssd_frontier,
    tsd_frontier,
)
from sdfrontier.preferences import shortlist_loss
from sdfrontier.preferences.shortlist_centres import centres


def needs(listed, others, p):
    """By bisection on the shortfalls: what each listed series (rows) needs to dominate each other one."""
    low = np.full((len(listed), len(others)), -np.ptp(np.vstack([listed, others])) - 1)
    high, theirs = -low, np.maximum(others[:, :, None] - others[:, None], 0) @ p
    for _ in range(40):
        middle = (low + high) / 2
        raised = listed[:, None, None] + middle[:, :, None, None]
        holds = (np.maximum(others[:, :, None] - raised, 0) @ p <= theirs + 1e-12).all(axis=2)
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high


def inside_faces(frontier, count):
    random, each = np.random.default_rng(0), count // frontier.n_maximal_faces + 1
    mixes = [random.dirichlet([0.4] * len(f.vertices), each) @ f.vertices for f in frontier.maximal_faces]
    return np.vstack([frontier.vertices, *mixes])


def loss_at(listed, weights):
    table = listed.frontier.scenarios
    return (
        needs(listed.weights @ table.returns.T, weights @ table.returns.T, table.probabilities).min(0).max()
    )


@given(st.integers(0, 2**32), st.integers(1, 5))
def test_the_loss_holds_inside_the_faces_and_is_nearly_attained(seed, size):
    case = make_case(seed, most_states=6, most_assets=4)
    frontier = ssd_frontier(case.scenarios, case.limits)
    listed = shortlist(frontier, size)
    seen = loss_at(listed, inside_faces(frontier, 400))
    assert listed.covers == "frontier" and seen <= listed.loss + 1e-9 <= 1.3 * seen + 1e-6
    assert len(listed.weights) == size or listed.loss < 1e-5
    assert all(map(frontier.contains, listed.weights))
    assert (np.diff(listed.measures["mean"]) >= -1e-12).all()


def test_on_a_segment_the_loss_peaks_between_the_listed_portfolios():
    """Cash against a bet of -1 or 3: a step of h in the bet costs h in the worst state or in the mean."""
    frontier = ssd_frontier([[0, -1], [0, 3]])
    for size in (1, 2, 5):
        listed = shortlist(frontier, size)
        assert listed.loss == pytest.approx(1 / (2 * size), rel=0.03)
        assert listed.weights[:, 1] == pytest.approx((np.arange(size) + 0.5) / size, abs=0.02)


def test_a_bound_that_is_cut_short_still_holds(monkeypatch):
    frontier = ssd_frontier(market_returns(6, 4, 1), faces=True)
    tight = shortlist(frontier, 6)
    assert loss_at(tight, frontier.vertices) < 0.99 * tight.loss
    assert shortlist(frontier, 6, settings=Settings(time_limit=1e-9)).loss > tight.loss
    monkeypatch.setattr(shortlist_loss, "MOST_GAMES", 1)
    assert shortlist(frontier, 6).loss > tight.loss


def test_it_says_what_it_covers_without_faces():
    returns = market_returns(8, 4, 3)
    for keywords in ({"faces": False}, {"settings": Settings(time_limit=1e-9)}):
        listed = shortlist(frontier := ssd_frontier(returns), **keywords)
        assert listed.covers == "vertices"
        assert listed.loss == pytest.approx(loss_at(listed, frontier.vertices), abs=1e-6)
    listed = shortlist(searched := ssd_frontier(returns, method="search", samples=30, gap=1))
    assert listed.covers == "found"
    assert listed.loss == pytest.approx(loss_at(listed, searched.weights), abs=1e-6)


def test_at_order_3_the_loss_is_the_least_that_gives_exact_dominance():
    found = tsd_frontier(returns := market_returns(9, 4, 3), samples=20, gap=1)
    found = replace(found, weights=found.weights[:: len(found.weights) // 40 + 1])
    listed = shortlist(found, 3)

    def covers(loss):
        ours, theirs = listed.weights @ returns.T + loss, found.weights @ returns.T
        return all(any(series_dominates(y, z, order=3, strict=False) for y in ours) for z in theirs)

    assert covers(listed.loss) and not covers(listed.loss - 1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_projects_get_nearly_the_best_choice(seed):
    values = np.random.default_rng(seed).integers(0, 60, (11, 5))
    table = Projects(values, [1] * 11, [0.1, 0.15, 0.2, 0.25, 0.3])
    frontier = project_frontier(table, 4)
    losses = needs(frontier.outcomes, frontier.outcomes, table.probabilities)
    for size in (1, 2, 3):
        listed = shortlist(frontier, size)
        best = min(losses[list(rows)].min(0).max() for rows in choices(range(len(losses)), r=size))
        assert best - 1e-6 <= listed.loss <= 1.05 * best + 1e-6
        assert all(row in frontier.selections.tolist() for row in listed.weights.tolist())
    assert shortlist(frontier, 200).loss == 0


def test_only_selections_that_are_proved_efficient_are_listed():
    frontier = project_frontier(Projects([[9, 0], [3, 3], [1, 6]], [1] * 3), 1)
    listed = shortlist(replace(frontier, complete=False, proved=np.array([False, True, False])))
    assert (listed.weights.tolist(), listed.covers) == ([[0, 0, 1]], "found")
    assert listed.loss == pytest.approx(2)
    with pytest.raises(InputError, match="no portfolio is proved"):
        shortlist(replace(frontier, proved=np.zeros(3, bool)))


def test_centres_on_a_line_are_evenly_spaced():
    places = np.arange(99.0)
    assert centres(np.abs(places - places[:, None]), 9).tolist() == list(range(5, 99, 11))


def test_twins_give_one_portfolio_and_the_frame_has_its_measures():
    frame = shortlist(ssd_frontier([[1, 1], [3, 3], [-1, -1], [5, 5]])).to_frame()
    assert list(frame.columns[2:]) == ["mean", "deviation", "worst", "cvar30"]
    assert frame.to_numpy()[:, 2:] == pytest.approx(np.array([[2, 5**0.5, -1, 2 / 3]]))


@pytest.mark.parametrize("size", [0, 201, 2.5, "3"])
def test_bad_sizes(size):
    with pytest.raises(InputError, match="from 1 to 200"):
        shortlist(ssd_frontier([[1]]), size)
