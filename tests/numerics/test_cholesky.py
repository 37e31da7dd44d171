"""The factorisation of the normal equations."""

import numba
import numpy as np
import pytest
import scipy.sparse

from sdfrontier.numerics.interior import cholesky
from sdfrontier.numerics.interior.cholesky import WIDTH, empty_factor, factorise, minimum_degree, solve


@numba.njit
def solve_in_place(factor, y):
    factorise(factor, 1e-10)
    solve(factor, y)


@pytest.mark.parametrize(("m", "rank", "density"), [(1, 1, 1), (16, 16, 1), (41, 30, 1), (100, 300, 0.01)])
def test_consistent_equations_are_solved_at_any_rank(m, rank, density):
    columns = scipy.sparse.random_array((m, rank), density=density, rng=m).toarray().round(1)
    matrix, factor = columns @ columns.T, empty_factor(m)
    for j in range(m):
        factor.panels[cholesky.top.py_func(j) :][: j + 1, j % WIDTH] = matrix[: j + 1, j]
    y = (right := matrix @ np.arange(1.0, m + 1)).copy()
    solve_in_place(factor, y)
    assert np.allclose(matrix @ y, right, rtol=1e-9, atol=1e-9)
    assert np.count_nonzero(factor.reciprocals) == np.linalg.matrix_rank(columns)


def test_the_twin_in_python_updates_a_tile_alike():
    panels, earlier = np.random.default_rng(0).normal(size=(96, WIDTH)), np.array([0, 3, 17, 5])
    by_twin, arguments = panels.copy(), (16, 48, 24, earlier, 3)
    cholesky._update_in_python(by_twin, *arguments)
    numba.njit(lambda *a: cholesky._update(*a))(changed := panels.copy(), *arguments)
    assert np.allclose(changed, by_twin) and (changed != panels).sum() == 8 * WIDTH


def test_the_row_that_meets_all_others_is_not_eliminated_early():
    rows = np.column_stack([np.zeros(99, np.int64), np.arange(1, 100)]).ravel()
    places = minimum_degree(np.arange(0, 200, 2), rows, 100)
    assert sorted(places) == list(range(100)) and places[0] >= 98
