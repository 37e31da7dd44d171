"""A table and its limits as the kernels of the proof see them: floats, with a bound on their rounding."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_mat

from sdfrontier.numerics.arrays import Floats, Ints, Objects
from sdfrontier.numerics.exact import independent
from sdfrontier.numerics.rational_lp import from_fmpq, to_fmpq
from sdfrontier.proof.interior import Interior
from sdfrontier.proof.tolerances import LEAST_VARIANCE

Form = Sequence[Fraction]  # A coefficient for each asset.


class Limits(NamedTuple):
    """The quantities are the weights and then the values of `rows`, of which the first is their sum.

    Inequality c is sign[c]·(quantity[c] − bound[c]) >= 0. A direction that misses the inequalities or changes
    the `equations` by v at most is within `repair`·v, in every state's return, of one that does neither.
    """

    rows: Floats
    quantity: Ints
    sign: Floats
    bound: Floats
    equations: Ints
    repair: float


class Problem(NamedTuple):
    """The returns and the rows are scaled by powers of 2 to at most 1.

    The weights of any node add up to at most `size` in absolute value. A sum over the states or the assets of
    terms that add up to at most 1 in absolute value is off by less than `rounding`, the data's own included.
    A direction is z·basis; it then changes the returns by z·reduced and the inequalities by normals·z.
    """

    returns: Floats
    by_asset: Floats
    probabilities: Floats
    limits: Limits
    size: float
    rounding: float
    basis: Floats
    reduced: Floats
    normals: Floats
    lengths: Floats  # What the normals were divided by.
    deviations: Floats  # Of each asset from the mean of all.
    order: int
    has_one_mean: bool


def scale_of(values: Floats | Form) -> Fraction:
    """The power of 2 that brings the largest of the values to between 1/2 and 1."""
    mantissa, exponent = np.frexp(np.abs(np.array(values, np.float64)).max())
    return Fraction(2) ** (int(mantissa == 0.5) - int(exponent))


def make_problem(
    returns: Floats, probabilities: Floats, forms: Objects, interior: Interior, has_one_mean: bool
) -> Problem:
    """The problem of order 2. `forms` has the exact coefficients of each quantity."""
    n, m = returns.shape
    scaled = np.ascontiguousarray(returns * float(scale_of(returns)))
    size = 1 + float(sum(max(-least, greatest) for least, greatest in interior.ranges[:m]))
    limits = _limits(forms, interior, size)
    unit_forms = np.vstack([np.eye(m), limits.rows])
    basis = _basis(scaled, probabilities, unit_forms[independent_equations(forms, interior)])
    normals = limits.sign[:, None] * unit_forms[limits.quantity] @ basis.T
    lengths = np.linalg.norm(normals, axis=1)
    return Problem(
        scaled, np.array(scaled.T, order="C"), np.array(probabilities), limits, size, (n + m + 16) * 2.0**-50,
        basis, np.ascontiguousarray(basis @ scaled.T), normals / lengths[:, None], lengths,
        (scaled - scaled.mean(axis=1, keepdims=True)).std(axis=0) + LEAST_VARIANCE, 2, has_one_mean,
    )  # fmt: skip


def independent_equations(forms: Objects, interior: Interior) -> list[int]:
    """The constant quantities that the others follow from."""
    rows = [list(map(to_fmpq, forms[q])) for q in interior.equations]
    return [interior.equations[k] for k in independent(rows)]


def equation_inverse(forms: Objects, interior: Interior) -> tuple[Any, Any]:
    """The matrix of the independent equations, and a right inverse."""
    matrix = fmpq_mat([list(map(to_fmpq, forms[q])) for q in independent_equations(forms, interior)])
    return matrix, matrix.transpose() * (matrix * matrix.transpose()).inv()


def _limits(exact: Objects, interior: Interior, size: float) -> Limits:
    """The repair first restores the equations, and then steps toward the interior point."""
    m = exact.shape[1]
    scales = [Fraction(1)] * m + [scale_of(row) for row in exact[m:]]
    forms = np.vstack([exact[:m], exact[m:] * np.array(scales[m:], object)[:, None]])
    values = [*interior.point, *(forms[m:] @ np.array(interior.point, object))]
    bounds = [scales[q] * bound for q, _, bound in interior.inequalities]
    slacks = (abs(values[c.quantity] - bound) for c, bound in zip(interior.inequalities, bounds, strict=True))
    correction = sum(abs(from_fmpq(entry)) for entry in equation_inverse(forms, interior)[1].entries())
    repair = correction + (1 + correction) * 2 * Fraction(size) / min(slacks, default=1)
    quantity, sign = np.array([c[:2] for c in interior.inequalities], np.int64).reshape(-1, 2).T
    return Limits(
        forms[m:].astype(np.float64), quantity.copy(), sign.astype(np.float64), np.array(bounds, np.float64),
        np.array(interior.equations, np.int64), 2 * float(min(repair, Fraction(10**300))),
    )  # fmt: skip


def _basis(returns: Floats, probabilities: Floats, equations: Floats) -> Floats:
    """Rows that span the directions, in which the returns are about uncorrelated and of deviation 1."""
    free = np.linalg.svd(equations)[2][len(equations) :]
    changes = free @ returns.T
    variances, axes = np.linalg.eigh((changes * probabilities) @ changes.T)
    added = LEAST_VARIANCE * variances.mean() if variances.any() else 1.0
    return np.ascontiguousarray((axes / np.sqrt(variances + added)).T @ free)
