"""The listed frontier against the definitions."""

from fractions import Fraction

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support.brute_force import best_gain, brute_force, dominates
from support.frontiers import as_sets, market, tied_problems, tied_tables

from sdfrontier import Limits, Scenarios, Settings, ssd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.ssd.certificate import proof
from sdfrontier.ssd.walk import driver, faces
from sdfrontier.ssd.walk.basis import UNDECIDED

seeds = st.integers(0, 2**32)


def listed(returns, limits=None, **options):
    return ssd_frontier(returns, limits, method="simplex", faces=True, **options)


@settings(max_examples=settings.default.max_examples * 5)
@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1, max_size=5))
def test_integrated_distributions_agree_with_sums_of_worst_returns(pairs):
    scenarios = Scenarios(pairs)
    first, second = scenarios._exact_returns.fractions.T
    gaps = np.cumsum(sorted(first)) - np.cumsum(sorted(second))
    by_sums = min(gaps) >= 0 < max(gaps)
    assert dominates(first, second, scenarios._exact_probabilities.fractions) == by_sums
    if by_sums:
        assert not listed(scenarios).contains([0, 1])


@given(tied_problems())
def test_small_tables_agree_with_brute_force(problem):
    scenarios, limits = problem
    frontier = listed(scenarios, limits, certify=True)
    assert frontier.certified
    assert as_sets(frontier) == brute_force(scenarios, resolve_limits(limits, scenarios.assets))


@given(tied_problems(states=6, assets=6))
def test_larger_tied_tables_are_certified_and_connected(problem):
    frontier = listed(*problem, certify=True)
    assert frontier.certified
    assert networkx.is_connected(frontier.vertex_graph())
    assert networkx.is_connected(frontier.face_graph())


@given(tied_problems(states=6, assets=6))
def test_faces_that_are_asked_for_later_are_the_same_and_pass_the_certificates_kernels(problem):
    later = ssd_frontier(*problem, method="simplex")
    assert as_sets(later) == as_sets(listed(*problem))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "FEW_VERTICES", 0)
        assert later.certify()


@given(tied_problems(states=5), seeds)
def test_no_feasible_portfolio_dominates_a_listed_one(problem, seed):
    frontier, random = listed(*problem), np.random.default_rng(seed)
    face = frontier.maximal_faces[random.integers(frontier.n_maximal_faces)]
    weights = random.dirichlet(np.ones(len(face.vertices))) @ face.vertices
    assert best_gain(frontier.scenarios, frontier._polytope, weights) < 1e-7


@given(seeds, st.sampled_from([1, 0.4]))
def test_optimum_of_positive_cvar_weights_lies_on_a_listed_face(seed, cap):
    n, m = 6, 5
    returns, alpha = market(n, m, seed), np.exp(np.random.default_rng(seed).uniform(-4, 0, n))
    costs = np.concatenate([np.zeros(m), -alpha * np.arange(1, n + 1), alpha.repeat(n)])
    rows = np.hstack([-np.tile(returns, (n, 1)), np.kron(np.eye(n), np.ones((n, 1))), -np.eye(n * n)])
    bounds = [(0, cap)] * m + [(None, None)] * n + [(0, None)] * (n * n)
    weights = linprog(costs, rows, np.zeros(n * n), [np.arange(len(costs)) < m], [1], bounds).x[:m]

    def holds(face):
        (a, b), (c, d) = face.equations(), face.inequalities()
        return np.allclose(a @ weights, b, atol=1e-6) and (c @ weights <= d + 1e-6).all()

    assert any(map(holds, listed(returns, Limits(max_weight=cap)).maximal_faces))


@given(tied_tables(states=5, assets=5, equal=True), st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_unequal_probabilities_agree_with_repeated_states(scenarios, counts):
    counts = [1, *counts][: len(scenarios.states)]
    weighted = Scenarios(scenarios.returns, [Fraction(count, sum(counts)) for count in counts])
    assert as_sets(listed(weighted)) == as_sets(listed(scenarios.returns.repeat(counts, axis=0)))


@given(
    st.one_of(
        tied_tables(states=5, assets=5, equal=True).map(lambda s: s.returns),
        seeds.map(lambda s: market(7, 5, s)),
    ),
    seeds,
)
def test_units_and_orders_do_not_matter(returns, seed):
    random, exact = np.random.default_rng(seed), Scenarios(returns)._exact_returns.fractions
    rows, columns = map(random.permutation, returns.shape)
    frontier = listed(returns)
    assert as_sets(listed(1 + exact[rows][:, columns] / 100), np.argsort(columns)) == as_sets(frontier)
    assert np.array_equal(listed(exact / 100).vertices, frontier.vertices)


@pytest.mark.parametrize("limits", [None, Limits(max_weight=0.25)])
def test_workers_do_not_matter(limits):
    one, three = (
        listed(market(16, 10, seed=1), limits, settings=Settings(workers=count)) for count in (1, 3)
    )
    assert one.n_vertices > 4 * driver.QUEUE_FOR_THREADS
    assert np.array_equal(one.vertices, three.vertices)
    assert np.array_equal(one.edges, three.edges)
    assert [f.vertex_numbers.tolist() for f in one.maximal_faces] == [
        f.vertex_numbers.tolist() for f in three.maximal_faces
    ]


@given(tied_problems(states=5, assets=5))
def test_rational_path_alone_gives_the_same_frontier(problem):
    def decide_no_basis(table, residues, space, batch, store, quota):
        if not batch.counts.bases:
            driver.take(store, batch, 1)
        batch.status[:] = UNDECIDED
        batch.counts.taken = batch.counts.undecided = batch.counts.bases

    def decide_no_face(table, residues, space, keys, sets, undecided):
        undecided[:] = True
        return len(keys)

    expected = as_sets(listed(*problem))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "expand", decide_no_basis)
        patch.setattr(faces, "find_maximal_sets", decide_no_face)
        assert as_sets(listed(*problem)) == expected


@pytest.mark.parametrize("digits", [9, 14, 16, 30])
def test_near_ties_below_rounding_are_told_from_ties(digits):
    returns = np.array([[1, 0, 2, 1], [0, 2, -1, 1], [2, 1, 2, 0], [1, 1, 1, 2]]).astype(object)
    nudge = np.random.default_rng(digits).integers(-3, 4, returns.shape).astype(object)
    frontier = listed(returns + nudge * Fraction(1, 10**digits), certify=True)
    assert frontier.certified
    assert (
        frontier.n_vertices
        == listed(returns + nudge * Fraction(1, 10**6)).n_vertices
        != listed(returns).n_vertices
    )
