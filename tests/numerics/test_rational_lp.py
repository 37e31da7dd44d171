"""The rational simplex against HiGHS, and exact numbers."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sdfrontier import InputError
from sdfrontier.numerics import rational_lp
from sdfrontier.numerics.exact import ExactArray, to_fraction, to_text
from sdfrontier.numerics.rational_lp import RationalProgram
from sdfrontier.numerics.rational_sparse import RevisedSimplex, SparseRationals


def random_program(seed):
    random = np.random.default_rng(seed)
    rows, costs = random.integers(-2, 3, (3, 4)), random.integers(-2, 3, 4)
    lower = random.integers(-3, 2, 7)
    return rows, costs, list(zip(lower.tolist(), (lower + random.integers(0, 5, 7)).tolist(), strict=True))


@settings(max_examples=settings.default.max_examples * 4)
@given(st.integers(0, 2**32), st.booleans())
def test_optima_agree_with_highs_and_conflicts_are_proved(seed, dual_phase):
    rows, costs, ranges = random_program(seed)
    lower, upper = np.transpose(ranges)
    program = RationalProgram(rows.tolist(), ranges[4:], ranges[:4])
    program._is_wide = dual_phase
    found = program.maximize(costs.tolist())
    peer = linprog(-costs, np.vstack([rows, -rows]), np.append(upper[4:], -lower[4:]), bounds=ranges[:4])
    assert (found.status == "optimal") == peer.success
    y = np.array(found.multipliers)
    bound = y @ np.where(y > 0, upper, lower)
    if peer.success:
        assert bound == found.value == pytest.approx(-peer.fun)
    else:
        assert not (y[:4] + y[4:] @ rows).any()
        assert bound < 0


@settings(max_examples=settings.default.max_examples * 4)
@given(st.integers(0, 2**32), st.permutations(range(7)), st.sets(st.integers(0, 6)))
def test_the_revised_form_agrees_with_the_tableau_from_any_basis(seed, order, without_top):
    rows, costs, ranges = random_program(seed)
    ranges = [(a, None if k in without_top else b) for k, (a, b) in enumerate(ranges)]
    wanted = RationalProgram(rows.tolist(), ranges[4:], ranges[:4]).maximize((-costs).tolist())
    rationals, order = np.frompyfunc(fmpq, 1, 1), np.array(order)
    matrix = SparseRationals(*rows.nonzero(), rationals(rows[rows != 0]), rows.shape)
    simplex, is_basic = RevisedSimplex(matrix, ranges, bool), order < 3
    if np.linalg.matrix_rank(np.hstack([rows, np.eye(3)])[:, is_basic]) < 3:
        with pytest.raises(ZeroDivisionError):
            simplex.start_from(is_basic, order == 3, order == 4)
        is_basic = np.arange(7) >= 4
    simplex.start_from(is_basic, order == 3, order == 4)
    status, x, _ = simplex.minimise(rationals(costs))
    value = rational_lp.from_fmpq(x @ rationals(costs))
    assert status == wanted.status
    assert {"optimal": value == -wanted.value, "unbounded": value < 0, "infeasible": True}[status]


def test_thousands_of_narrow_ranges_take_few_pivots(monkeypatch):
    n, pivot, pivots = 2000, RationalProgram._pivot, []
    monkeypatch.setattr(RationalProgram, "_pivot", lambda *place: pivots.append(pivot(*place)))
    groups = (np.random.default_rng(0).random((3, n)) < 0.5).astype(int)
    rows, shares = [[1] * n, *groups.tolist()], [1, Fraction(1, 3), Fraction(1, 7), Fraction(9, 10)]
    found = RationalProgram(rows, [(s, s) for s in shares], [(0, Fraction(10, n))] * n).maximize()
    assert (np.array(rows) @ found.x).tolist() == shares
    assert 0 <= min(found.x) <= max(found.x) <= Fraction(10, n) and len(pivots) < 30


def test_an_unbounded_program():
    assert RationalProgram([[1, -1]], [(None, 1)], [(0, None)] * 2).maximize([1]).status == "unbounded"


def test_a_float_is_its_shortest_decimal():
    assert [to_fraction(x) for x in (0.1, np.float32(0.1), "1e-1", "1/10")] == [Fraction(1, 10)] * 4


@given(st.lists(st.floats(-1e17, 1e17) | st.decimals(-99, 99, places=3).map(float), min_size=1, max_size=3))
def test_proportional_rows_are_those_of_the_shortest_decimals(values):
    *row, one = map(Fraction, map(str, ExactArray(np.array([[*values, 1.0]])).proportional_rows(bool)[0]))
    assert [entry / one for entry in row] == [to_fraction(value) for value in values]


@given(st.fractions())
def test_text_reads_back_exactly(value):
    assert to_fraction(to_text(value)) == value


@pytest.mark.parametrize("value", [float("nan"), float("inf"), "1/0", "1e99999", None, "one"])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(InputError, match="not a finite number"):
        to_fraction(value)
