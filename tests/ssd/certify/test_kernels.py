"""The certificate's kernels, against Python's integers and against its steps in rationals."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.frontiers import market

from sdfrontier import Limits, Scenarios, SolverError, ssd_frontier
from sdfrontier.geometry.complex import Geometry
from sdfrontier.geometry.star import Star
from sdfrontier.model.portfolios import polytope_of
from sdfrontier.runtime.run import no_poll
from sdfrontier.ssd.certificate import integers, proof
from sdfrontier.ssd.certificate.rational import RationalProof
from sdfrontier.ssd.skeleton import faces_from_lists

PRICES = np.random.default_rng(3).integers(8_000, 14_000, (2, 7, 4)).astype(object)
TABLES = {
    "plain": (market(8, 5, seed=4), None),
    "unequal": (
        Scenarios(market(7, 4, seed=2), np.array([1, 4, 2, 7, 3, 0, 3]) / 20),
        Limits(max_weight=0.7),
    ),
    "short": (
        market(6, 4, seed=4),
        Limits(min_weight=-0.3, constraints=["asset1 + 3*asset2 <= 0.8", "asset3 - asset4 = 0.01"]),
    ),
    "long floats": (np.random.default_rng(1).normal(0.08, 0.2, (7, 4)), Limits(min_weight=0.1 / 3)),
    "ratios": (np.vectorize(Fraction)(*PRICES), None),
}
NUMBERS = st.integers(-(2**130), 2**130) | st.sampled_from([0, 2**25, -(2**25), 2**51 + 2**25, -(2**78)])


@pytest.fixture(scope="module", params=TABLES)
def frontier(request):
    return ssd_frontier(*TABLES[request.param], method="simplex", faces=True)


@pytest.fixture(autouse=True)
def kernels_first(monkeypatch):
    monkeypatch.setattr(proof, "FEW_VERTICES", 0)


@pytest.fixture
def without_rationals(monkeypatch):
    """What the kernels do not confirm is then rejected."""

    def refuse(*_):
        raise SolverError("not confirmed")

    for step in ("check_vertex", "check_face", "check_risky_vertex"):
        monkeypatch.setattr(RationalProof, step, refuse)


@given(
    st.lists(NUMBERS, min_size=8, max_size=8).filter(lambda numbers: any(numbers[:4]) and any(numbers[4:]))
)
def test_products_signs_and_lengths_are_those_of_python(numbers):
    a, b = np.array(numbers, dtype=object).reshape(2, 2, 2)
    product = integers.new_matrix(2, 2, 20)
    with pytest.MonkeyPatch.context() as patch:
        for name, kernel in vars(integers).items():
            if hasattr(kernel, "py_func"):
                patch.setattr(integers, name, kernel.py_func)
        patch.setattr(integers, "highest", lambda word: int(word).bit_length() - 1)
        integers.multiply(integers.from_python(a), integers.from_python(b), product)
        for (i, j), entry in np.ndenumerate(a @ b):
            digits = product.digits[: product.used[integers.DIGITS], i, j].tolist()
            assert sum(digit << integers.BITS * d for d, digit in enumerate(digits)) == entry
            assert integers.sign(product, i, j) == np.sign(entry)
            assert integers.compare(product, i, 0, j) == np.sign(entry - (a @ b)[0, j])
            assert not entry or abs(entry) < 2 ** integers.length(product, i, j) < 8 * abs(entry)


def test_the_kernels_alone_confirm_a_frontier_in_general_position(frontier, without_rationals):
    assert frontier.n_vertices > 5 and frontier.certify()


def test_the_kernels_do_not_confirm_an_inefficient_edge_with_its_end(frontier, without_rationals):
    geometry, tried = Geometry(frontier.scenarios, polytope_of(frontier)), 0
    for v in range(0, frontier.n_vertices, 1 + frontier.n_vertices // 6):
        point = geometry.vertex(frontier._bases[v].tolist())
        for direction in Star(geometry, point, no_poll).directions:
            end = geometry.end_of_edge(point, direction)
            weights = np.array(geometry.weights(end), dtype=float)
            if np.abs(frontier.weights - weights).max(axis=1).min() > 1e-9:
                basis = geometry.basis(geometry.fixing(geometry.cell_at(end)))
                more = {
                    "weights": np.vstack([frontier.weights, weights]),
                    "_bases": np.vstack([frontier._bases, basis]),
                    "edges": np.vstack([frontier.edges, [v, frontier.n_vertices]]),
                }
                with pytest.raises(SolverError):
                    replace(frontier, **more, _faces=None).certify()
                tried += 1
    assert tried


def test_the_kernels_do_not_confirm_other_faces(frontier, without_rationals):
    faces = [face.vertex_numbers.tolist() for face in frontier.maximal_faces]
    wrong = [faces[:f] + faces[f + 1 :] or [[0]] for f in range(len(faces))]
    wrong += [[*(face for face in faces if face not in (a, b)), a + b] for a, b in combinations(faces[:6], 2)]
    for lists in wrong:
        with pytest.raises(SolverError):
            replace(frontier, _faces=faces_from_lists([np.unique(face) for face in lists])).certify()
