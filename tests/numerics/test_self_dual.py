"""The self-dual simplex against HiGHS."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sdfrontier.numerics.self_dual import Status, maximize


@given(st.integers(0, 10**6))
def test_the_simplex_agrees_with_highs_from_any_basis(seed):
    random = np.random.default_rng(seed)
    rows = np.vstack([random.integers(-3, 4, (6, 5)), -np.ones(5)])
    floors, costs = np.append(random.integers(-3, 2, 6), -9.0), random.integers(-3, 4, 5).astype(float)
    found, expected = maximize(costs, rows, floors, random.random(12) < 0.5), linprog(-costs, -rows, -floors)
    if expected.status == 0:
        assert found.status == Status.OPTIMAL
        assert costs @ found.x == pytest.approx(-expected.fun) == -floors @ found.y
    else:
        assert found.status == Status.INFEASIBLE
        assert (found.y @ rows).max() < 1e-9 < found.y @ floors
