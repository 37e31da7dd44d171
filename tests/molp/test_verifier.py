"""The verifier is handed wrong answers of each kind, and refuses them."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support.images import METHODS, assert_same_image, brute_force, packing

from sdfrontier.molp import Problem, attempts, solve
from sdfrontier.molp.lp import worker
from sdfrontier.molp.solution import structure_of, with_structure
from sdfrontier.molp.verify.edges import has_loose_edge
from sdfrontier.molp.verify.evidence import conflict
from sdfrontier.numerics.simplex.primal import INFEASIBLE

WEDGE = Problem(np.eye(2), [[2, 1], [1, 2]], row_lower=6, lower=0, upper=1e12)


def test_a_large_bound_does_not_excuse_an_infeasible_preimage():
    solution = solve(WEDGE)
    assert max(solution.residuals().values()) < 1e-15
    assert (
        replace(
            solution, preimages=solution.preimages * 0.999, vertices=solution.vertices * 0.999
        ).residuals()["primal"]
        > 1e-4
    )


def test_a_reduced_cost_is_charged_against_a_large_bound():
    origin = solve(Problem([[60], [30]], lower=0, upper=0, maximize=True))
    assert (
        replace(origin, problem=Problem([[60], [30]], lower=0, upper=1e12, maximize=True)).residuals()["dual"]
        > 0.1
    )


def test_a_facet_that_cuts_the_image_is_refused():
    solution = solve(WEDGE)
    assert replace(solution, facets=solution.facets + np.array([0, 0, 1e-4])).residuals()["dual"] > 1e-6


@pytest.mark.parametrize("x", [[0.0, 0.0], [1.0, -1.0]], ids=["claimed for the cone", "infeasible"])
def test_a_false_direction_is_refused(x):
    wrong = replace(
        solve(WEDGE), directions=np.array([[0.0, 1], [1, -1]]), direction_preimages=np.array([[0, 0], x])
    )
    assert wrong.residuals()["primal"] > 0.1


def test_what_is_no_number_is_refused():
    solution = solve(WEDGE)
    wrong = replace(solution, preimages=solution.preimages * np.nan, duals=solution.duals * np.nan)
    assert min(wrong.residuals()["primal"], wrong.residuals()["dual"]) > 0.1


@pytest.mark.parametrize("q", [2, 3, 4])
def test_any_missing_vertex_or_facet_is_noticed(q):
    solution = solve(packing(q, 3, 5))
    structure = structure_of(solution)
    faces, members = np.arange(structure.incidence.n_faces), np.arange(structure.incidence.n_members)

    def without(names, row, *kept):
        rows = {name: np.delete(getattr(solution, name), row, axis=0) for name in names}
        return with_structure(
            replace(solution, **rows), structure._replace(incidence=structure.incidence.selected(*kept))
        )

    assert solution.n_vertices > 2
    for k in range(solution.n_vertices):
        assert (
            without(("vertices", "preimages"), k, faces, np.delete(members, k)).residuals()["incidence"] == 1
        )
    for k in range(solution.n_facets):
        assert without(("facets", "duals"), k, np.delete(faces, k), members).residuals()["incidence"] == 1


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
def test_an_understated_gap_is_noticed(method):
    solution = solve(packing(3, 8, 14), method=method, epsilon=4)
    assert solution.residuals()["incidence"] < 1e-12
    assert replace(solution, gap=solution.gap / 2).residuals()["incidence"] > 1e-4


def test_only_a_farkas_ray_proves_a_conflict():
    rows = {"matrix": [[1, 1], [1, 1]], "lower": 0, "upper": 1e12}
    empty, fine = (Problem(np.eye(2), row_lower=[2, None], row_upper=[None, top], **rows) for top in (1, 3))
    assert conflict(empty, np.array([1.0, -1]), 1e-13)[0] == pytest.approx(1 / 3)
    assert conflict(empty, np.array([1.0, -0.9]), 1e-13)[0] < 0
    assert conflict(fine, np.array([1.0, -1]), 1e-13)[0] < 0


@pytest.mark.parametrize("method", METHODS)
def test_a_solver_that_says_infeasible_is_not_believed(monkeypatch, method):
    monkeypatch.setattr(worker, "solve_queries", lambda *_: INFEASIBLE)
    assert_same_image(solve(WEDGE, method=method), brute_force(WEDGE))


@pytest.mark.parametrize("exact", [False, True])
def test_an_answer_that_cannot_be_repaired_keeps_only_its_verified_rows(monkeypatch, exact):
    assemble = attempts.assemble

    def spoilt(*arguments, **fields):
        solution = assemble(*arguments, **fields)
        return replace(solution, preimages=solution.preimages * [[1], [0.9], [1]])

    monkeypatch.setattr(attempts, "assemble", spoilt)
    solution = solve(WEDGE, exact=exact)
    assert (solution.status, solution.stop, solution.gap) == ("incomplete", "numerical_trouble", np.inf)
    assert solution.vertices.tolist() == [[0, 6], [6, 0]]


@pytest.mark.parametrize("method", METHODS)
def test_an_image_with_a_line_has_a_point_on_each_minimal_face(method, tmp_path):
    from sdfrontier import load

    problem = Problem(
        [[1, 0, 1], [0, 0, -1], [0, 1, 0]], [[2, 1, 0], [1, 2, 0]], row_lower=6, lower=[0, 0, None]
    )
    solve(problem, method=method).save(tmp_path / "line.json")
    solution = load(tmp_path / "line.json")
    assert (solution.status, solution.n_vertices, solution.n_facets) == ("no_vertex", 0, 4)
    assert solution.lines.tolist() == [[1, -1, 0]]
    assert sorted([a + b, c] for a, b, c in solution.points.tolist()) == [[0, 6], [2, 2], [6, 0]]
    assert max(solution.residuals().values()) < 1e-15


@pytest.mark.parametrize("summands", [0, 1, 2], ids=["24-cell", "its prism", "and that one's"])
def test_a_missing_vertex_is_noticed_where_all_vertices_and_facets_are_degenerate(summands):
    corners = np.array([v for v in product((-1, 0, 1), repeat=4) if np.abs(v).sum() == 2])
    normals = np.array([*product((-1, 1), repeat=4), *2 * np.eye(4), *-2 * np.eye(4)])
    on = normals @ corners.T == 2
    for _ in range(summands):
        on = np.vstack([np.hstack([on, on]), np.eye(2, dtype=bool).repeat(on.shape[1], axis=1)])

    def is_loose(on):
        return has_loose_edge(*np.array(on.nonzero(), np.int32), *on.shape, 4 + summands, 10**8)

    assert not is_loose(on) and not is_loose(on.T)
    assert all(is_loose(np.delete(on, k, axis=1)) for k in range(on.shape[1]))


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_needs_no_rationals(big):
    random, one = np.random.default_rng(1), np.eye(8)
    demand = random.integers(10, 200, 8).tolist()
    problem = Problem(
        np.hstack([random.integers(1, high, (3, 8)) for high in (20, 5, 500)]),
        np.block([[one, np.eye(8, k=-1) - one, 0 * one], [one, 0 * one, -big * one]]),
        row_lower=demand + [None] * 8,
        row_upper=demand + [0] * 8,
        lower=0,
        upper=[None] * 16 + [1] * 8,
    )
    floats = solve(problem)
    assert floats.exact is None and floats.incidence == solve(problem, exact=True).incidence


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("digits", [15, 18, 22])
def test_a_vertex_that_floats_cannot_see_is_found(method, digits):
    points = [[0, 3], [1, 2 - Fraction(1, 3 * 10**digits)], [3, 0]]
    problem = Problem(np.array(points, dtype=object).T, [[1, 1, 1]], row_lower=1, row_upper=1, lower=0)
    assert solve(problem, method=method).n_vertices == 3


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
def test_the_facets_of_an_approximation_hold_beside_large_penalties(method):
    costs = [[13, 32, 9, 20], [48, 15, 15, 46], [5, 39, 22, 39], [38, 38, 9, 3]]
    penalties = 1e12 * np.array([[1, 0, 0, 1, 0], [1, 0, 1, 1, 1], [0, 1, 0, 0, 0], [0, 0, 0, 0, 1]])
    yields = [[1, 4, 0, 4], [7, 8, 8, 2], [2, 0, 7, 8], [6, 8, 3, 5], [5, 2, 4, 2]]
    limits = {"row_lower": [92, 52, 38, 36, 13], "lower": 0, "upper": [5, 7, 6, 5] + [None] * 5}
    problem = Problem(np.hstack([costs, penalties]), np.hstack([yields, np.eye(5)]), **limits)
    facets, vertices = solve(problem, method=method, epsilon=22.4625).facets, solve(problem).vertices
    assert (facets[:, :-1] @ vertices.T >= facets[:, -1:] * (1 - 1e-9)).all()


@pytest.mark.parametrize("seed", range(0, 70, 7))
def test_rounded_fractions_need_no_rationals(seed):
    costs = np.random.default_rng(seed).integers(1, 6, (3, 7))
    shifts = [[((day - first) % 7 < 5) / 3 for first in range(7)] for day in range(7)]
    assert solve(Problem(costs, shifts, row_lower=[19, 7, 8, 8, 12, 7, 9], lower=0)).exact is None


def test_the_first_phase_proves_infeasibility_with_rows_that_became_bounds(monkeypatch):
    monkeypatch.setattr(attempts, "least_violation", None)
    rows = [[1, 0, 0], [0, -2, 0], [1000, 1000, 1000], [1, -1, 0]]
    problem = Problem(np.eye(3), rows, row_lower=[2, None, None, -9], row_upper=[None, -6, 4000, 9], lower=0)
    assert solve(problem).status == "infeasible"
