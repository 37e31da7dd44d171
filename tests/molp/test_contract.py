"""One suite that every method must pass, with each enumerator and in both arithmetics."""

from fractions import Fraction
from functools import partial
from itertools import combinations

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support.images import METHODS, assert_same_image, brute_force, packing, random_arguments

from sdfrontier import Settings
from sdfrontier.molp import Problem, attempts, solve

WEDGE = {"matrix": [[2, 1], [1, 2]], "row_lower": 6, "lower": 0}
PROBLEMS = {
    "two objectives": Problem([[1, -1], [1, 1]], **WEDGE),
    "one objective": Problem([[1, 1]], **WEDGE),
    "repeated objectives": Problem([[1, 0], [0, 1], [1, 0]], **WEDGE),
    "a zero objective": Problem([[1, 0], [0, 0], [0, 1]], **WEDGE),
    "only zero objectives": Problem([[0, 0], [0, 0]], **WEDGE),
    "no rows": Problem([[1, 2, -1], [-1, 1, 3]], lower=-1, upper=2),
    "unequal scales": Problem([[1e4, 0], [0, 1e-4]], **WEDGE),
    "maximised with constants": Problem([[-1, 1], [-1, -1]], maximize=True, constants=[0.5, -7], **WEDGE),
    "a cone": Problem(np.eye(2), cone=[[-1, 1.5], [3, -1]], duality_parameter=[0, 1], **WEDGE),
    "a dual cone": Problem(np.eye(2), dual_cone=[[2, -1], [-1, 2]], **WEDGE),
    "a cone that is not simplicial": Problem(
        np.eye(3),
        [[1, 1, 1], [1, 2, 2]],
        row_lower=[1, 1.5],
        lower=0,
        cone=[[1, 0, 0], [0, 1, 0], [-1, 0, 2], [0, -1, 2]],
    ),
    "unbounded": Problem(np.eye(2), [[1, 2], [2, 1], [1, 1]], row_lower=[0, 0, 1]),
    "rows that are bounds": Problem(
        [[1, -1], [-2, 1]], [[3, 0], [0, -0.7], [1, 1], [6, 0]], row_lower=-1, row_upper=[1, 2, 0.5, 1]
    ),
    "infeasible rows": Problem(np.eye(2), [[1, 1], [1, 1]], row_lower=[2, None], row_upper=[None, 1]),
    "infeasible bounds": Problem(np.eye(2), [[2, 0]], row_lower=3, upper=1),
    "a line": Problem(np.eye(2), [[1, 1]], row_lower=1),
    "the whole space": Problem(np.eye(2)),
    "a huge box": Problem(
        [[1, 2, -1], [-1, 1, 0]], [[1, 1, 0], [0, 1, -1]], row_lower=[1, -2], lower=-1e9, upper=[1e9, 3, 1e9]
    ),
}
VARIANTS = [
    (method, enumerator, exact)
    for method in METHODS
    for enumerator in ("incremental", "cdd")
    for exact in (False, True)
]


@pytest.fixture(params=VARIANTS, ids=lambda v: f"{v[0]}-{v[1]}-{'exact' if v[2] else 'float'}")
def solver(request):
    method, enumerator, exact = request.param
    return partial(solve, method=method, enumerator=enumerator, exact=exact)


@pytest.mark.parametrize("name", PROBLEMS)
def test_image_is_that_of_brute_force(solver, name):
    assert_same_image(solver(PROBLEMS[name]), brute_force(PROBLEMS[name]))


@pytest.mark.parametrize("name", PROBLEMS)
def test_rationals_with_a_proposed_basis_give_that_image_too(monkeypatch, name):
    monkeypatch.setattr(attempts, "LARGEST_TABLEAU", 0)
    assert_same_image(solve(PROBLEMS[name], exact=True), brute_force(PROBLEMS[name]))


def test_all_statuses_are_among_the_problems():
    statuses = {solve(problem).status for problem in PROBLEMS.values()}
    assert statuses == {"optimal", "infeasible", "no_vertex", "totally_unbounded"}


@given(seed=st.integers(0, 2**32))
def test_methods_agree_with_brute_force_on_degenerate_problems(seed):
    problem = Problem(**random_arguments(seed))
    truth = brute_force(problem)
    for method in METHODS:
        assert_same_image(solve(problem, method=method), truth)
    method, enumerator, exact = VARIANTS[seed % len(VARIANTS)]
    assert_same_image(solve(problem, method=method, enumerator=enumerator, exact=exact), truth)


def test_order_and_structure_do_not_depend_on_the_variant(solver):
    problem = packing(3, 4, 7)
    found, usual = solver(problem), solve(problem)
    assert found.vertices == pytest.approx(usual.vertices)
    assert found.facets == pytest.approx(usual.facets)
    assert (found.incidence, found.adjacency) == (usual.incidence, usual.adjacency)
    assert found.maximal_efficient_faces == usual.maximal_efficient_faces


@pytest.mark.parametrize("method", METHODS)
def test_a_large_image_obeys_eulers_formula(method):
    solution = solve(packing(3, 20, 40), method=method, settings=Settings(workers=2))
    edges = sum(map(len, solution.adjacency)) // 2
    assert solution.n_vertices > 100
    assert solution.n_vertices + solution.n_directions - edges + solution.n_facets + 1 == 2
    assert max(solution.residuals().values()) < 1e-12


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
def test_floating_point_finds_the_counts_of_rationals_in_five_dimensions(method):
    problem = packing(5, 4, 8)
    floats, exact = solve(problem, method=method), solve(problem, exact=True)
    assert floats.exact is None
    assert floats.incidence == exact.incidence


@pytest.mark.parametrize("method", METHODS)
def test_data_that_are_degenerate_but_for_rounding_keep_their_counts(method):
    random = np.random.default_rng(3)
    objectives = random.integers(-2, 3, (3, 9))
    box = {"matrix": np.ones((1, 9)), "row_upper": 4, "lower": 0, "upper": 1}
    whole = solve(Problem(objectives, **box))
    rounded = solve(
        Problem(objectives * np.array([[np.pi * 1e4], [0.1], [np.e * 1e-4]]) + 0.0, **box), method=method
    )
    assert (rounded.status, rounded.n_vertices, rounded.n_facets) == (
        "optimal",
        whole.n_vertices,
        whole.n_facets,
    )


def test_a_vertex_one_part_in_a_trillion_outside_is_found(solver):
    points = [[0, 1], ["1/2", Fraction(1, 2) - Fraction(1, 10**12)], [1, 0]]
    problem = Problem(np.array(points, dtype=object).T, [[1, 1, 1]], row_lower=1, row_upper=1, lower=0)
    assert solver(problem).n_vertices == 3


def test_sparse_and_dense_matrices_give_one_result():
    problem = packing(3, 4, 7)
    rows = {"row_upper": problem.row_bounds[1], "lower": 0}
    sparse = solve(Problem(problem.objectives, scipy.sparse.csc_matrix(problem.matrix), **rows))
    assert np.array_equal(sparse.vertices, solve(problem).vertices)


@given(seed=st.integers(0, 2**32))
def test_maximal_efficient_faces_are_those_of_the_definition(seed):
    solution = solve(Problem(**random_arguments(seed, most_objectives=3)))
    if solution.status != "optimal":
        return
    efficient = set()
    for count in range(1, 4):
        for chosen in combinations(range(solution.n_facets), count):
            face = set.intersection(*(set(solution.incidence[facet]) for facet in chosen))
            weight = solution.facets[list(chosen), :-1].sum(axis=0)
            if face and min(face) < solution.n_vertices and (solution.problem.cone @ weight > 1e-9).all():
                efficient.add(frozenset(face))
    for vertex in range(solution.n_vertices):
        efficient.add(frozenset([vertex]))
    maximal = sorted(
        tuple(sorted(face)) for face in efficient if not any(face < other for other in efficient)
    )
    assert list(solution.maximal_efficient_faces) == maximal


@pytest.mark.parametrize("method", METHODS)
def test_entries_that_are_rounded_zeros_do_not_spoil_the_scaling(method):
    around, down = np.meshgrid(np.arange(16) * np.pi / 8, np.arange(9) * np.pi / 8)
    ball = np.array([np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)]).reshape(
        3, -1
    )
    solution = solve(Problem(np.eye(3), ball.T, row_upper=1), method=method)
    assert (solution.n_vertices, solution.n_facets) == (4 * 4, 4 * 5 + 1)
    assert max(solution.residuals().values()) < 1e-9


def test_an_image_that_spans_many_orders_of_magnitude_keeps_all_its_vertices():
    steps = [Fraction(1, 10**k) for k in range(7)] + [Fraction(10**10 + 1, 10**13)]
    points = np.array([[step, Fraction(1, 10**6) / step] for step in steps]).T
    solution = solve(Problem(points, np.ones((1, 8)), row_lower=1, row_upper=1, lower=0))
    assert solution.n_vertices == 8
