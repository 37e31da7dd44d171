"""The few operations that differ between arrays of floats and arrays of flint's rationals.

All else in the algorithms is written once, for both.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints, Objects
from sdfrontier.numerics.exact import to_fractions

Scalars = NDArray[Any]  # float64, or objects that are `flint.fmpq`.


def is_exact(values: Scalars) -> bool:
    """Whether `values` holds rationals."""
    return bool(values.dtype == object)


def as_rationals(values: NDArray[Any]) -> Objects:
    """Fractions, integers, or floats at their binary value, as `flint.fmpq`."""
    from flint import fmpq

    exact = np.empty(values.size, dtype=object)
    exact[:] = [v if isinstance(v, fmpq) else fmpq(*v.as_integer_ratio()) for v in values.ravel().tolist()]
    return exact.reshape(values.shape)


def as_fractions(values: Objects) -> Objects:
    """Rationals as `fractions.Fraction`."""
    from sdfrontier.numerics.rational_lp import from_fmpq

    return np.asarray(np.frompyfunc(from_fmpq, 1, 1)(values), dtype=object)


def as_floats(values: Scalars) -> Floats:
    """The nearest floats."""
    return np.asarray(values, dtype=np.float64)


def like(model: Scalars, values: NDArray[Any]) -> Scalars:
    """`values` in the arithmetic of `model`."""
    return as_rationals(values) if is_exact(model) else values


def rational(model: Scalars, value: float) -> Any:
    """A float in the arithmetic of `model`, where it stands for its shortest decimal."""
    return as_rationals(to_fractions([value]))[0] if is_exact(model) else value


def zeros(model: Scalars, *shape: int) -> Scalars:
    """Zeros in the arithmetic of `model`."""
    return np.full(shape, as_rationals(np.zeros(1))[0]) if is_exact(model) else np.zeros(shape)


def sums_by(groups: Ints, values: Scalars, size: int) -> Scalars:
    """For each of `size` groups, the sum of its values."""
    if not is_exact(values):
        return np.bincount(groups, values, size).astype(np.float64, copy=False)
    sums = zeros(values, size)
    np.add.at(sums, groups, values)
    return sums


def sizes(rows: Scalars) -> Scalars:
    """The size of each row's largest entry, or 1 for a row of zeros."""
    largest: Scalars = np.abs(rows).max(axis=1)
    largest[largest == 0] += 1
    return largest


def normalised(rows: Scalars) -> Scalars:
    """The rows scaled so that the largest entry of each has size 1."""
    return rows / sizes(rows)[:, None]


def independent_rows(rows: Scalars) -> Ints:
    """As many independent rows as there are columns, or fewer if the exact rank is lower."""
    if is_exact(rows):
        from flint import fmpq_mat

        echelon, rank = fmpq_mat(rows.T.tolist()).rref()
        return np.array(
            [next(j for j, a in enumerate(row) if a) for row in echelon.tolist()[:rank]], np.int64
        )
    if len(rows) == rows.shape[1]:
        return np.arange(len(rows))
    rest, chosen = rows.copy(), []
    for _ in range(rows.shape[1]):
        chosen.append(int((rest**2).sum(axis=1).argmax()))
        axis = rest[chosen[-1]] / np.linalg.norm(rest[chosen[-1]])
        rest -= np.outer(rest @ axis, axis)
    return np.sort(chosen)


def inverse(matrix: Scalars) -> Scalars:
    """The inverse of a regular matrix."""
    if not is_exact(matrix):
        return np.linalg.inv(matrix)
    from flint import fmpq_mat

    return np.array(fmpq_mat(matrix.tolist()).inv().tolist(), dtype=object)


def null_vector(rows: Scalars) -> Scalars:
    """A vector other than 0 at right angles to `rows`, which are independent and fewer than their length."""
    if not is_exact(rows):
        return normalised(np.linalg.svd(rows)[2][-1:])[0]  # type: ignore[no-any-return]
    completed = np.vstack([rows, like(rows, np.eye(rows.shape[1]))])
    return normalised(inverse(completed[independent_rows(completed)]).T[-1:])[0]  # type: ignore[no-any-return]
