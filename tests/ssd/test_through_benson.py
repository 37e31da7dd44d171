"""The paper's vector programs, and the frontier that Benson's algorithm recovers from them."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support.brute_force import shortfall
from support.frontiers import as_sets, market, tied_problems

from sdfrontier import InputError, Limits, Scenarios, Settings, molp, ssd_frontier, ssd_problem


@given(tied_problems())
def test_benson_gives_the_frontier_of_the_simplex(problem):
    by_benson, by_simplex = (ssd_frontier(*problem, method=method) for method in ("benson", "simplex"))
    assert by_benson.certified
    assert as_sets(by_benson) == as_sets(by_simplex)
    assert by_benson.vertices == pytest.approx(by_simplex.vertices)


@pytest.mark.parametrize("enumerator", ["incremental", "cdd"])
def test_preimages_are_whole_with_more_assets_than_states(enumerator):
    returns = market(3, 5, seed=2)
    returns = np.column_stack([returns, returns])
    by_benson = ssd_frontier(returns, method="benson", enumerator=enumerator)
    assert by_benson.n_vertices > molp.solve(ssd_problem(returns)).n_vertices
    assert as_sets(by_benson) == as_sets(ssd_frontier(returns))


def test_too_many_cumulative_probabilities_are_refused():
    scenarios = Scenarios(market(9, 3), [Fraction(2**k, 511) for k in range(9)])
    with pytest.raises(InputError, match="cumulative probabilities"):
        ssd_frontier(scenarios, method="benson")


def test_a_limit_leaves_efficient_vertices():
    frontier = ssd_frontier(market(16, 10), method="benson", settings=Settings(time_limit=0.3))
    assert (frontier.complete, frontier.certified, frontier.stop) == (False, False, "time_limit")
    assert frontier.contains(frontier.exact_vertex(0), tolerance=0)


def test_problem_10_has_the_sums_of_the_worst_returns_as_its_image():
    returns = market(5, 4, seed=4)
    sums = np.sort(ssd_frontier(returns).vertices @ returns.T, axis=1).cumsum(axis=1)
    image = molp.solve(ssd_problem(returns)).vertices
    assert image == pytest.approx(sums[np.lexsort(sums.round(9).T[::-1])])


@pytest.mark.parametrize("least", [0, -1])
def test_problem_7_has_the_shortfalls_as_its_image(least):
    scenarios = Scenarios([[0, 3], [6, 1]], [0.25, 0.75])
    solution = molp.solve(ssd_problem(scenarios, Limits(min_weight=least), grid=3))
    levels = [0, 3, 6] if least == 0 else [-4, 3.5, 11]
    for vertex, preimage in zip(solution.vertices, solution.preimages, strict=True):
        outcomes = scenarios.returns @ preimage[:2]
        assert vertex == pytest.approx([shortfall(outcomes, [0.25, 0.75], level) for level in levels])
