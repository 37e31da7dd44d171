"""The rational simplex against HiGHS, and exact numbers."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sdfrontier import InputError
from sdfrontier.numerics.exact import ExactArray, to_fraction, to_text
from sdfrontier.numerics.rational_lp import RationalProgram


@settings(max_examples=settings.default.max_examples * 4)
@given(st.integers(0, 2**32))
def test_optima_agree_with_highs_and_conflicts_are_proved(seed):
    random = np.random.default_rng(seed)
    rows, costs = random.integers(-2, 3, (3, 4)), random.integers(-2, 3, 4)
    lower = random.integers(-3, 2, 7)
    upper = lower + random.integers(0, 5, 7)
    ranges = list(zip(lower.tolist(), upper.tolist(), strict=True))
    found = RationalProgram(rows.tolist(), ranges[4:], ranges[:4]).maximize(costs.tolist())
    peer = linprog(-costs, np.vstack([rows, -rows]), np.append(upper[4:], -lower[4:]), bounds=ranges[:4])
    assert (found.status == "optimal") == peer.success
    y = np.array(found.multipliers)
    bound = y @ np.where(y > 0, upper, lower)
    if peer.success:
        assert bound == found.value == pytest.approx(-peer.fun)
    else:
        assert not (y[:4] + y[4:] @ rows).any()
        assert bound < 0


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
