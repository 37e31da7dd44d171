"""The certificate rejects every result that is not the frontier."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.frontiers import market

from sdfrontier import Limits, Settings, SolverError, load, ssd_frontier
from sdfrontier.ssd.certificate import proof
from sdfrontier.ssd.skeleton import faces_from_lists

TABLES = {
    "plain": (market(6, 4, seed=4), None),
    "capped": (market(5, 4, seed=4), Limits(max_weight=0.5)),
    "cash": (np.column_stack([market(5, 3, seed=4), np.ones(5), np.ones(5)]), None),
    "riskless": ([[2, 0, 1, 1], [0, 2, 1, 1]], None),
}


@pytest.fixture(autouse=True, params=["rationals", "kernels"])
def first_by(request, monkeypatch):
    monkeypatch.setattr(proof, "FEW_VERTICES", 0 if request.param == "kernels" else 10**9)


@pytest.fixture(scope="module", params=TABLES)
def frontier(request):
    return ssd_frontier(*TABLES[request.param], method="simplex", faces=True)


def face_lists(frontier):
    return [face.vertex_numbers.tolist() for face in frontier.maximal_faces]


def assert_rejected(frontier, **changes):
    with pytest.raises(SolverError, match="not the efficient set"):
        replace(frontier, **changes).certify()


def test_the_true_frontier_is_accepted(frontier):
    assert frontier.n_vertices >= 3
    assert frontier.certify()


def test_a_removed_vertex_is_rejected(frontier):
    for gone in range(frontier.n_vertices):
        edges = frontier.edges[(frontier.edges != gone).all(axis=1)]
        weights, bases = (np.delete(rows, gone, axis=0) for rows in (frontier.weights, frontier._bases))
        assert_rejected(frontier, weights=weights, _bases=bases, edges=edges - (edges > gone), _faces=None)


def test_an_added_vertex_is_rejected(frontier):
    """The vertices that are efficient for the opposite returns are vertices of the same complex."""
    other = ssd_frontier(-frontier.scenarios.returns, method="simplex")
    m = len(frontier.assets)
    corners = [([2 * k for k in range(m) if k != j] + [2 * m], np.eye(m)[j]) for j in range(m)]
    for basis, weights in [*corners, *zip(other._bases, other.weights, strict=True)]:
        more = {
            "weights": np.vstack([frontier.weights, weights]),
            "_bases": np.vstack([frontier._bases, basis]),
        }
        assert_rejected(frontier, **more, _faces=None)


def test_a_dominated_vertex_that_hangs_below_cash_is_rejected():
    frontier = ssd_frontier([[5, -1], [5, 7]], method="simplex")
    more = {"weights": np.eye(2), "_bases": np.vstack([frontier._bases, [0, 4]]), "edges": np.array([[0, 1]])}
    assert_rejected(frontier, **more, _faces=None)


def test_the_lower_part_of_a_frontier_is_rejected(frontier):
    for top in range(1, frontier.n_vertices):
        edges = frontier.edges[frontier.edges.min(axis=1) >= top] - top
        assert_rejected(
            frontier, weights=frontier.weights[top:], _bases=frontier._bases[top:], edges=edges, _faces=None
        )


def test_a_moved_vertex_is_rejected(frontier):
    for moved in range(frontier.n_vertices):
        weights, bases = frontier.weights.copy(), frontier._bases.copy()
        weights[moved, :2] += (1e-7, -1e-7)
        assert_rejected(frontier, weights=weights)
        m = len(frontier.assets)
        j = frontier.weights[moved].argmin()
        weights, bases[moved] = frontier.weights.copy(), [2 * k for k in range(m) if k != j] + [2 * m]
        weights[moved] = np.eye(m)[j]
        assert_rejected(frontier, weights=weights, _bases=bases)


def test_a_removed_or_added_edge_is_rejected(frontier):
    for gone in range(frontier.n_edges):
        assert_rejected(frontier, edges=np.delete(frontier.edges, gone, axis=0), _faces=None)
    absent = [
        [a, b] for b in range(frontier.n_vertices) for a in range(b) if [a, b] not in frontier.edges.tolist()
    ]
    for pair in [*absent[:5], frontier.edges[0]]:
        assert_rejected(frontier, edges=np.vstack([frontier.edges, pair]), _faces=None)


def test_a_missing_shrunken_or_spare_face_is_rejected(frontier):
    faces = face_lists(frontier)
    for number, face in enumerate(faces):
        others = faces[:number] + faces[number + 1 :]
        for wrong in (others or [[0]], [*others, face[1:]], [*faces, face[:1]]):
            assert_rejected(frontier, _faces=faces_from_lists(wrong))


def test_a_face_replaced_by_its_edges_is_rejected():
    frontier = ssd_frontier(*TABLES["plain"], faces=True)
    faces = sorted(face_lists(frontier), key=len)
    large = faces.pop()
    assert len(large) > 2
    edges = [edge for edge in frontier.edges.tolist() if not any(set(edge) <= set(face) for face in faces)]
    with pytest.raises(SolverError, match=r"a face at vertex \d+ is missing"):
        replace(frontier, _faces=faces_from_lists(faces + edges)).certify()


def test_a_time_limit_leaves_the_result_unproved(frontier):
    assert frontier.certify(settings=Settings(time_limit=1e-9)) is False


def test_a_saved_result_is_verified_alone(cli, tmp_path):
    path = tmp_path / "saved.json"
    ssd_frontier(*TABLES["plain"], faces=True).save(path)
    assert load(path).certify()
    assert cli("ssd", path, "--certify", "--json").json["certified"]
    record = json.loads(path.read_text())
    record["returns"] = (np.array(record["returns"]) + np.eye(6, 4)).tolist()
    path.write_text(json.dumps(record))
    outcome = cli("ssd", path, "--certify")
    assert (outcome.status, outcome.out) == (1, "")
    assert "not the efficient set" in outcome.err
