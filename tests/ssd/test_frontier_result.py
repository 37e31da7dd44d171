"""What a listed frontier can be asked."""

import json
import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from support.brute_force import best_gain
from support.frontiers import as_sets, market, tied_problems

from sdfrontier import InputError, Limits, Scenarios, load, ssd_frontier
from sdfrontier.geometry.complex import Geometry
from sdfrontier.model.portfolios import polytope_of
from sdfrontier.runtime.errors import SolverError
from sdfrontier.ssd.frontier import skeleton_of


@pytest.fixture(scope="module")
def frontier():
    return ssd_frontier(pandas.DataFrame(market(8, 5, seed=4), columns=list("ABCDE")))


def test_it_is_immutable_and_pickles(frontier):
    with pytest.raises(FrozenInstanceError):
        frontier.complete = False
    for array in (frontier.vertices, frontier.edges, frontier.maximal_faces[0].vertex_numbers):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    assert as_sets(frontier) == as_sets(pickle.loads(pickle.dumps(frontier)))


def test_floats_fractions_means_and_cvars_agree(frontier):
    exact = frontier.exact_vertices()
    assert (exact.sum(axis=1) == 1).all()
    assert frontier.vertices == pytest.approx(exact.astype(float), abs=1e-12)
    outcomes = np.sort(frontier.vertices @ frontier.scenarios.returns.T, axis=1)
    assert frontier.cvar() == pytest.approx(-outcomes.cumsum(axis=1) / np.arange(1, 9))
    assert frontier.mean() == pytest.approx(outcomes.mean(axis=1))
    assert (np.diff(frontier.mean()) <= 0).all()


def test_graphs(frontier):
    assert sorted(frontier.vertex_graph().edges) == list(map(tuple, frontier.edges.tolist()))
    faces = [set(face.vertex_numbers) for face in frontier.maximal_faces]
    meeting = {(a, b, len(faces[a] & faces[b])) for b in range(len(faces)) for a in range(b)}
    assert set(frontier.face_graph().edges(data="shared")) == {entry for entry in meeting if entry[2]}


def test_share_range_has_a_portfolio_at_each_end(frontier):
    for j, asset in enumerate(frontier.assets):
        least, greatest, least_at, greatest_at = frontier.share_range(asset)
        assert (least_at[j], greatest_at[j]) == (least, greatest)
        assert (least, greatest) == pytest.approx(
            (frontier.minimize(asset).value, frontier.maximize({asset: 1}).value)
        )


@given(tied_problems(states=5))
def test_a_faces_equations_and_inequalities_give_its_vertices(problem):
    frontier = ssd_frontier(*problem)
    vertices = frontier.exact_vertices()
    for face in frontier.maximal_faces:
        (a, b), (c, d) = face.equations(exact=True), face.inequalities(exact=True)
        inside = (vertices @ a.T == b).all(axis=1) & (vertices @ c.T <= d).all(axis=1)
        assert np.flatnonzero(inside).tolist() == face.vertex_numbers.tolist()
        assert face.dimension == np.linalg.matrix_rank(face.vertices - face.vertices[0], tol=1e-9)
        for costs in np.random.default_rng(0).normal(size=(2, len(frontier.assets))):
            found = linprog(costs, *face.inequalities(), *face.equations(), bounds=(None, None))
            assert found.fun == pytest.approx((face.vertices @ costs).min())


@given(tied_problems(states=5))
def test_utilities_make_a_face_optimal(problem):
    frontier = ssd_frontier(*problem)
    scenarios, face = frontier.scenarios, frontier.maximal_faces[-1]
    costs = (
        scenarios._exact_probabilities.fractions * face.marginal_utilities(exact=True)
    ) @ scenarios._exact_returns.fractions
    best = frontier._polytope.program().maximize(costs).value
    assert (frontier.exact_vertices()[face.vertex_numbers] @ costs == best).all()
    utility, centre = face.utility(), face.vertices.mean(axis=0)
    steps = np.diff(utility(np.linspace(-30, 30, 601)))
    assert steps.min() > 0 and np.diff(steps).max() < 1e-9
    rivals = np.vstack([frontier.vertices, 0.99 * centre + 0.01 * frontier.vertices])
    values = utility(np.vstack([centre, rivals]) @ scenarios.returns.T) @ scenarios.probabilities
    assert values[0] >= values.max() - 1e-9


@given(st.lists(st.integers(0, 3), min_size=5, max_size=5).filter(any))
def test_contains_agrees_with_a_dominance_program(frontier, parts):
    weights = [Fraction(part, sum(parts)) for part in parts]
    efficient = best_gain(frontier.scenarios, frontier._polytope, weights) < 1e-7
    assert frontier.contains(weights, tolerance=0) == efficient


def test_contains_takes_floats_within_a_tolerance(frontier):
    assert all(frontier.contains(face.vertices.mean(axis=0)) for face in frontier.maximal_faces)
    assert all(frontier.contains(vertex.round(4), tolerance=1e-4) for vertex in frontier.vertices)
    assert not all(frontier.contains(vertex.round(4)) for vertex in frontier.vertices)
    assert not frontier.contains("A=0.5")
    assert not frontier.contains({"A": 1.5, "B": -0.5})


@pytest.mark.parametrize("condition", ["B >= 0.2", "B + C = 0.9", "D <= 0.1"])
def test_optimum_under_a_condition_is_the_best_of_the_faces(frontier, condition):
    row = [[float(name in condition) for name in frontier.assets]]
    sign, bound = -1 if ">" in condition else 1, float(condition.split()[-1])
    signs = [sign] if "<" in condition or ">" in condition else [1, -1]
    values = []
    for face in frontier.maximal_faces:
        c, d = face.inequalities()
        rows, sides = np.vstack([c, np.outer(signs, row)]), np.append(d, np.multiply(signs, bound))
        found = linprog([-1, 0, 0, 0, -2], rows, sides, *face.equations(), bounds=(None, None))
        values += [3 - found.fun] if found.success else []
    optimum = frontier.maximize("A + 2*E + 3", subject_to=condition)
    assert optimum.value == pytest.approx(max(values))
    assert frontier.contains(optimum.exact_weights, tolerance=0)


def test_conditions_that_nothing_meets_are_named(frontier):
    with pytest.raises(InputError, match="no efficient portfolio meets A >= 2"):
        frontier.minimize("B", subject_to=["A >= 2"])


@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("faces", [True, False])
def test_saved_results_open_whole(tmp_path, suffix, faces):
    scenarios = Scenarios(market(6, 4), ["1/3", "1/6"] + ["1/8"] * 4)
    saved = ssd_frontier(scenarios, Limits(min_weight="-1/7", constraints=["asset1 <= 1/3"]), faces=faces)
    saved.save(tmp_path / f"frontier{suffix}")
    loaded = load(tmp_path / f"frontier{suffix}")
    assert (loaded._faces is not None) == faces
    assert np.array_equal(loaded.vertices, saved.vertices)
    assert as_sets(loaded) == as_sets(saved)
    assert loaded.certify()


def test_faces_on_demand_follow_the_saved_order_of_vertices(frontier):
    order = np.roll(np.arange(frontier.n_vertices), 3)
    edges = np.argsort(order)[frontier.edges]
    moved = replace(frontier, weights=frontier.weights[order], _bases=frontier._bases[order], edges=edges)
    assert as_sets(moved) == as_sets(frontier)


def test_saved_vertices_with_other_planes_are_matched_by_their_exact_points(tmp_path):
    listed = ssd_frontier(np.column_stack([market(5, 3), np.ones(5)]), Limits(max_weight=0.5))
    geometry = Geometry(listed.scenarios, polytope_of(listed))
    cells = [geometry.cell_at(geometry.point(weights)) for weights in listed.exact_vertices()]
    bases = np.array([sorted(geometry.basis(geometry.fixing(cell)[::-1])) for cell in cells], np.int32)
    assert (bases != np.sort(skeleton_of(listed).bases)).any()
    flipped = {"weights": listed.weights[::-1], "edges": listed.n_vertices - 1 - listed.edges}
    replace(listed, _bases=bases[::-1], **flipped).save(tmp_path / "frontier.json")
    loaded = load(tmp_path / "frontier.json")
    assert as_sets(loaded) == as_sets(listed) and len(loaded.maximal_faces) > 1
    with pytest.raises(SolverError, match="not those of its table"):
        _ = replace(listed, _bases=bases[[1, *range(1, len(bases))]], _degenerate=None).maximal_faces


@pytest.mark.parametrize(
    "damage",
    [
        {"edges": [[0, 10**6]]},
        {"bases": [[0]]},
        {"maximal_faces": [[]]},
        {"maximal_faces": [[0.5]]},
        {"order": 3},
    ],
)
def test_damaged_files_are_refused(frontier, tmp_path, damage):
    path = tmp_path / "frontier.json"
    frontier.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    with pytest.raises(InputError, match=r"frontier\.json: the saved result is damaged"):
        load(path)
