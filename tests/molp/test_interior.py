"""The interior-point oracle: against brute force, against the simplex, and when it takes over."""

from itertools import combinations

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support.images import assert_same_image, brute_force, packing, random_arguments

from sdfrontier import Settings
from sdfrontier.molp import Problem, solve
from sdfrontier.molp.lp import switching
from sdfrontier.molp.lp.interior import InteriorOracle
from sdfrontier.numerics.interior.solver import InteriorSolver


def shannon_inequalities(count, objectives):
    """Mixtures of elemental inequalities among entropies that leave only the terms of a few sets."""
    columns, whole = [], 2**count - 1
    for i in range(count):
        columns.append({whole: 1, whole ^ 1 << i: -1})
    for a, b in combinations([1 << i for i in range(count)], 2):
        columns += [{k | a: 1, k | b: 1, k | a | b: -1, k: -1} for k in range(whole) if not k & (a | b)]
    matrix = scipy.sparse.lil_array((whole + 1, len(columns)))
    for j, column in enumerate(columns):
        matrix[list(column), j] = list(column.values())
    sets = np.random.default_rng(count).choice(np.arange(1, whole), objectives, replace=False)
    matrix, rest = matrix.tocsr(), np.setdiff1d(np.arange(1, whole + 1), sets)
    rows, right = scipy.sparse.vstack([matrix[rest], np.ones(len(columns))]), [0] * len(rest) + [1]
    return Problem(matrix[sets].toarray(), rows, row_lower=right, row_upper=right, lower=0)


@pytest.fixture
def oracles(monkeypatch):
    """The interior-point oracles that the test makes."""
    made, start = [], InteriorOracle.__init__
    monkeypatch.setattr(InteriorOracle, "__init__", lambda self, *a: (made.append(self), start(self, *a))[1])
    return made


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(switching, "longest_stall", lambda _: 0)


@given(seed=st.integers(0, 2**32))
def test_small_degenerate_problems_agree_with_brute_force(seed):
    problem = Problem(**random_arguments(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(switching, "longest_stall", lambda _: 0)
        solution = solve(problem, method=("benson", "dual-benson")[seed % 2])
    assert_same_image(solution, brute_force(problem))


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
@pytest.mark.parametrize("workers", [1, 3])
def test_it_alone_finds_and_confirms_the_image(request, oracles, method, workers):
    usual = solve(problem := packing(3, 20, 14))
    request.getfixturevalue("at_once")
    found = solve(problem, method=method, settings=Settings(workers=workers))
    assert oracles[-1].successes > 50 and not oracles[-1].failures
    assert found.exact is None and found.incidence == usual.incidence
    assert np.allclose(found.vertices, usual.vertices, rtol=1e-13)


def test_it_takes_over_where_the_simplex_stalls(monkeypatch, oracles):
    found = solve(problem := shannon_inequalities(9, 5))
    assert oracles[0].successes >= found.n_facets > 10
    monkeypatch.setattr(switching, "longest_stall", lambda _: np.inf)
    usual = solve(problem)
    assert len(oracles) == 1 and found.complete and found.incidence == usual.incidence
    assert np.allclose(found.facets, usual.facets, atol=1e-13)


def test_ordinary_degeneracy_stays_with_the_simplex(oracles):
    margins = scipy.sparse.vstack(
        [scipy.sparse.kron(*parts) for parts in ((np.eye(40), [1] * 40), ([1] * 40, np.eye(40)))]
    )
    costs = np.random.default_rng(0).integers(1, 20, (2, 1600))
    assert solve(Problem(costs, margins, row_lower=1, row_upper=1, lower=0)).complete
    assert not oracles


def test_the_simplex_is_tried_again(monkeypatch, oracles):
    monkeypatch.setattr(switching, "FIRST_TURN", 5)
    solve_batch, limits = switching.CompiledOracle.solve, iter([0])
    monkeypatch.setattr(
        switching.CompiledOracle, "solve", lambda self, some, _: solve_batch(self, some, next(limits, np.inf))
    )
    solution = solve(packing(3, 20, 14))
    assert solution.complete and 5 <= oracles[0].successes < 10 < solution.n_vertices


def test_it_is_dropped_if_it_keeps_failing(monkeypatch, oracles, at_once):
    monkeypatch.setattr(InteriorSolver, "minimise", lambda *_: None)
    solution = solve(packing(3, 20, 14))
    assert solution.complete and solution.exact is None
    assert 0 < oracles[0].failures < 10 < solution.n_vertices


def test_a_vertex_that_stands_out_by_little_is_found(at_once):
    objectives = [[0, 2 * 10**18, 10**18 - 1], [2 * 10**18, 0, 10**18]]
    assert solve(Problem(objectives, [[1, 1, 1]], row_lower=1, row_upper=1, lower=0)).n_vertices == 3


def test_a_program_without_bounds_is_left_to_the_simplex(at_once):
    problem = Problem([[1, 1, 0], [0, 1, 1]], [[1, 1, 0], [0, 1, 1]], row_lower=[1, 2], row_upper=[1, 2])
    solution = solve(problem)
    assert solution.exact is None and solution.vertices.tolist() == [[1, 2]]
