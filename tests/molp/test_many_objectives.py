"""The enumerator for many objectives, against the other one and against brute force."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.images import METHODS, assert_same_image, brute_force, packing, random_arguments

from sdfrontier import Settings
from sdfrontier.molp import Problem, attempts, solve
from sdfrontier.molp.enumerators.dense import enumerator
from sdfrontier.numerics import bit_counts
from sdfrontier.numerics.bit_counts import in_most as counted


def assignment(q, size):
    margins = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    costs = np.random.default_rng(q).integers(0, 3, (q, size * size))
    return Problem(costs, margins, row_lower=1, row_upper=1, lower=0)


@given(seed=st.integers(0, 2**32))
def test_small_degenerate_problems_agree_with_brute_force(seed):
    problem = Problem(**random_arguments(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(attempts, "MANY_OBJECTIVES", 0)
        solution = solve(problem, method=METHODS[seed % 3])
    assert_same_image(solution, brute_force(problem))


@pytest.mark.parametrize(
    ("problem", "method"),
    [(assignment(9, 4), "dual-benson"), (assignment(5, 4), "benson"), (packing(5, 10, 16), "dual-benson")],
)
def test_both_enumerators_find_one_incidence(monkeypatch, problem, method):
    usual = solve(problem)
    monkeypatch.setattr(attempts, "MANY_OBJECTIVES", 0)
    found = solve(problem, method=method, settings=Settings(workers=2))
    assert found.exact is None and found.n_facets > 40
    assert found.incidence == usual.incidence


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
def test_an_approximation_meets_its_epsilon(monkeypatch, method):
    whole = solve(problem := packing(4, 8, 14))
    monkeypatch.setattr(attempts, "MANY_OBJECTIVES", 0)
    rough = solve(problem, method=method, epsilon=2)
    distances = (whole.facets[:, :-1] @ rough.vertices.T).min(axis=1) - whole.facets[:, -1]
    assert rough.exact is None and 0 < distances.max() <= rough.gap + 1e-9 <= 2 + 1e-9


def test_a_simplex_of_many_dimensions():
    solution = solve(Problem(np.eye(70), np.ones((1, 70)), row_lower=1, lower=0))
    assert (solution.n_vertices, solution.n_facets, solution.exact) == (70, 71, None)


@pytest.mark.parametrize("spare", [0, 3, 4, 15, 16, 63, 64, 1030])
def test_members_of_most_sets_are_counted_with_counters_of_every_width(spare):
    count = 2 * spare + 2
    sets = np.random.default_rng(spare).integers(0, 2**64, (1, count, bit_counts.WORDS), np.uint64)
    found = np.empty(bit_counts.WORDS, np.uint64)
    in_most(sets, np.arange(count), spare, found)
    lacking = count - np.unpackbits(sets[0].view(np.uint8), axis=1).sum(axis=0)
    assert np.array_equal(np.unpackbits(found.view(np.uint8)), lacking <= spare)


@numba.njit
def in_most(sets, chosen, spare, found):
    counted(sets, 0, chosen, len(chosen), spare, found)


def test_groups_of_rays_find_the_edges_that_single_rays_do(monkeypatch):
    find_edges, sizes = enumerator.find_edges, []

    def checked(cone, scratch, removed, work):
        alone = set()
        for k in range(len(removed)):
            find_edges(cone, scratch, removed[k : k + 1], work)
            alone |= set(map(tuple, scratch.edges[: scratch.counters.edges].tolist()))
        done = find_edges(cone, scratch, removed, 10**15)
        listed = scratch.edges[: scratch.counters.edges].tolist()
        assert sorted(map(tuple, listed)) == sorted(edge for edge in alone if edge[1] in removed[:done])
        sizes.append((done, int(cone.counters.constraints)))
        return done

    monkeypatch.setattr(enumerator, "find_edges", checked)
    monkeypatch.setattr(attempts, "MANY_OBJECTIVES", 0)
    assert solve(assignment(9, 5), settings=Settings(workers=1)).complete
    assert any(done > 50 and constraints > 64 for done, constraints in sizes)
