"""Non-negative least squares with columns that come and go: the method of Lawson and Hanson.

It minimises |b − A x| over x >= 0. Only the columns with x > 0 are kept, in a QR factorisation. The caller
adds any column whose product with the residual is positive, until there is none.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Scalars, named_scalars
from sdfrontier.numerics.tolerances import LEAST_NEW_DIRECTION
from sdfrontier.runtime.jit import subkernel, vector_kernel


class LeastSquares(NamedTuple):
    """Row i of `factors` holds row i of Qᵀ, then entry i of Qᵀb, then row i of R."""

    factors: Floats
    counts: Scalars  # The number of columns,
    labels: Ints  # the caller's name for each,
    x: Floats  # and their coefficients.
    trial: Floats
    residual: Floats
    column: Floats  # The caller writes b or a new column here.


def make_least_squares(rows: int) -> LeastSquares:
    """Space for a problem with so many rows."""
    vectors = np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows), np.zeros(rows), np.zeros(rows)
    return LeastSquares(np.zeros((rows, 2 * rows + 1)), named_scalars(columns=np.int64), *vectors)


@subkernel
def restart(fit: LeastSquares) -> None:
    """Begin without columns, with `column` as b."""
    rows = len(fit.x)
    for i in range(rows):
        for k in range(rows):
            fit.factors[i, k] = 1.0 * (i == k)
        fit.factors[i, rows] = fit.column[i]
    fit.counts.columns = 0


@vector_kernel
def _rotate(factors: Floats, i: int, pivot: int, width: int) -> None:
    """Rotate rows i and i + 1 so that the latter has 0 in column `pivot`."""
    a, b = factors[i, pivot], factors[i + 1, pivot]
    if b != 0.0:
        length = np.sqrt(a * a + b * b)
        cosine, sine, upper, lower = a / length, b / length, factors[i], factors[i + 1]
        for k in range(width):
            upper[k], lower[k] = cosine * upper[k] + sine * lower[k], cosine * lower[k] - sine * upper[k]
        factors[i + 1, pivot] = 0.0


@vector_kernel
def _append(factors: Floats, column: Floats, size: int, scratch: Floats) -> bool:
    """Make `column` the next of R, by a Householder reflection. False if it depends on the others."""
    rows, new, outside, whole = len(factors), len(factors) + 1 + size, 0.0, 0.0
    for i in range(rows):
        entry = 0.0
        for k in range(rows):
            entry += factors[i, k] * column[k]
        factors[i, new], whole, outside = entry, whole + entry**2, outside + entry**2 * (i >= size)
    if outside <= LEAST_NEW_DIRECTION**2 * whole:
        return False
    diagonal = -np.sqrt(outside) if factors[size, new] > 0 else np.sqrt(outside)
    factors[size, new] -= diagonal
    scale, on_b = 1 / (diagonal * factors[size, new]), 0.0
    for k in range(rows):
        scratch[k] = 0.0
    for i in range(size, rows):
        share = scale * factors[i, new]
        on_b += share * factors[i, rows]
        for k in range(rows):
            scratch[k] += share * factors[i, k]
    for i in range(size, rows):
        share, factors[i, new] = factors[i, new], 0.0
        factors[i, rows] += share * on_b
        for k in range(rows):
            factors[i, k] += share * scratch[k]
    factors[size, new] = diagonal
    return True


@subkernel
def add_column(fit: LeastSquares, label: int) -> bool:
    """Add `column` with coefficient 0. False if it depends on those that are there."""
    size = fit.counts.columns
    if size == len(fit.x) or not _append(fit.factors, fit.column, size, fit.trial):
        return False
    fit.labels[size], fit.x[size], fit.counts.columns = label, 0.0, size + 1
    return True


@subkernel
def drop_column(fit: LeastSquares, position: int) -> None:
    """Take a column out. Those after it move up."""
    first, size, factors = len(fit.x) + 1, fit.counts.columns - 1, fit.factors
    for k in range(position, size):
        fit.labels[k], fit.x[k] = fit.labels[k + 1], fit.x[k + 1]
    for i in range(size + 1):
        for k in range(first + max(position, i - 1), first + size):
            factors[i, k] = factors[i, k + 1]
    for i in range(position, size):
        _rotate(factors, i, first + i, first + size)
    fit.counts.columns = size


@subkernel
def _longest_step(fit: LeastSquares) -> tuple[float, int]:
    """Solve without signs into `trial`. Return how far x can go toward that, and the column that stops it."""
    rows, size, step, blocker = len(fit.x), fit.counts.columns, 1.0, -1
    for i in range(size - 1, -1, -1):
        value = fit.factors[i, rows]
        for k in range(i + 1, size):
            value -= fit.factors[i, rows + 1 + k] * fit.trial[k]
        fit.trial[i] = value / fit.factors[i, rows + 1 + i]
        if fit.trial[i] < 0 and fit.x[i] <= step * (fit.x[i] - fit.trial[i]):
            step, blocker = fit.x[i] / (fit.x[i] - fit.trial[i]), i
    return step, blocker


@subkernel
def minimize(fit: LeastSquares) -> float:
    """Solve over the present columns, drop those that end at 0, and return the length of `residual`."""
    while True:
        step, blocker = _longest_step(fit)
        for i in range(fit.counts.columns):
            fit.x[i] += step * (fit.trial[i] - fit.x[i])
        if blocker < 0:
            break
        drop_column(fit, blocker)
    rows, squares = len(fit.x), 0.0
    for k in range(rows):
        fit.residual[k] = 0.0
    for i in range(fit.counts.columns, rows):
        share = fit.factors[i, rows]
        squares += share * share
        for k in range(rows):
            fit.residual[k] += share * fit.factors[i, k]
    return float(np.sqrt(squares))
