"""A table and its limits as the kernels of the proof see them: floats, with a bound on their rounding."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.proof.interior import Interior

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
    order: int
    has_one_mean: bool


def scale_of(values: Floats | Form) -> Fraction:
    """The power of 2 that brings the largest of the values to between 1/2 and 1."""
    return Fraction(2) ** -int(np.frexp(np.abs(np.array(values, np.float64)).max())[1])


def make_problem(
    returns: Floats,
    probabilities: Floats,
    polytope: Polytope,
    interior: Interior,
    further_rows: Sequence[Form],
    order: int,
    has_one_mean: bool,
) -> Problem:
    """The `further_rows` may confine nodes, and do not confine directions."""
    n, m = returns.shape
    scaled = np.ascontiguousarray(returns * float(scale_of(returns)))
    size = 1 + float(sum(max(-least, greatest) for least, greatest in interior.ranges[:m]))
    limits = _limits(polytope, interior, further_rows, size)
    forms = np.vstack([np.eye(m), limits.rows])
    basis = _basis(scaled, probabilities, forms[limits.equations])
    normals = limits.sign[:, None] * forms[limits.quantity] @ basis.T
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return Problem(
        scaled, np.array(scaled.T, order="C"), np.array(probabilities), limits, size, (n + m + 16) * 2.0**-50,
        basis, np.ascontiguousarray(basis @ scaled.T), normals, order, has_one_mean,
    )  # fmt: skip


def scaled_forms(polytope: Polytope, further_rows: Sequence[Form]) -> list[tuple[Fraction, Form]]:
    """Each row, with the factor by which the kernels' row exceeds it."""
    rows: list[Form] = [*polytope.rows, *further_rows]
    return [(scale_of(row) if k else Fraction(1), row) for k, row in enumerate(rows)]


def _limits(polytope: Polytope, interior: Interior, further_rows: Sequence[Form], size: float) -> Limits:
    """The repair first restores the equations, and then steps toward the interior point."""
    from flint import fmpq_mat

    from sdfrontier.numerics.exact import independent
    from sdfrontier.numerics.rational_lp import from_fmpq, to_fmpq

    m, pairs = len(polytope.assets), scaled_forms(polytope, further_rows)
    scales = [Fraction(1)] * m + [scale for scale, _ in pairs]
    forms = np.vstack([np.eye(m, dtype=int).astype(object), [[s * a for a in row] for s, row in pairs]])
    values = forms @ np.array(interior.point, object)
    bounds = [scales[q] * bound for q, _, bound in interior.inequalities]
    slack = min((abs(values[c.quantity] - b) for c, b in zip(interior.inequalities, bounds, strict=True)), default=1)
    equations = [[to_fmpq(a) for a in forms[q]] for q in interior.equations]
    matrix = fmpq_mat([equations[k] for k in independent(equations)])
    inverse = matrix.transpose() * (matrix * matrix.transpose()).inv()
    correction = sum(abs(from_fmpq(entry)) for entry in inverse.entries())
    repair = correction + (1 + correction) * 2 * Fraction(size) / slack
    quantity, sign = np.array([c[:2] for c in interior.inequalities], np.int64).reshape(-1, 2).T
    return Limits(
        forms[m:].astype(np.float64), quantity.copy(), sign.astype(np.float64), np.array(bounds, np.float64),
        np.array(interior.equations, np.int64), 2 * float(min(repair, Fraction(10**300))),
    )  # fmt: skip


def _basis(returns: Floats, probabilities: Floats, equations: Floats) -> Floats:
    """Rows that span the directions, in which the returns are about uncorrelated and of deviation 1."""
    _, sizes, vectors = np.linalg.svd(equations)
    free = vectors[np.count_nonzero(sizes > sizes[0] * 1e-12) :]
    changes = free @ returns.T
    variances, axes = np.linalg.eigh((changes * probabilities) @ changes.T)
    floor = 1e-3 * variances.mean() if variances.any() else 1.0
    return np.ascontiguousarray((axes / np.sqrt(variances + floor)).T @ free)
