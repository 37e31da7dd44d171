"""The few operations that differ between floats, double-doubles and flint's rationals.

All else in the algorithms is written once. A floating-point run holds the data and the generators in
double-doubles, and the rest in plain floats; an exact run holds everything in rationals.
"""

from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import DoubleDouble, Floats, Ints, Objects
from sdfrontier.numerics.exact import independent, to_fractions

Reals = NDArray[Any]  # float64, `DoubleDoubles`, or objects that are `flint.fmpq`.


@cache
def _double_double() -> Any:
    """Imported late, so that building a problem does not load numba."""
    return import_module("sdfrontier.numerics.double_double")


def is_exact(values: Reals) -> bool:
    """Whether `values` holds rationals."""
    return values.dtype.hasobject


def as_rationals(values: NDArray[Any]) -> Objects:
    """Fractions, integers, or floats at their binary value, as `flint.fmpq`."""
    from flint import fmpq

    exact = np.empty(values.size, dtype=object)
    exact[:] = [v if isinstance(v, fmpq) else fmpq(*v.as_integer_ratio()) for v in values.ravel().tolist()]
    return exact.reshape(values.shape)


def as_fractions(values: Objects) -> Objects:
    """Rationals as `fractions.Fraction`."""
    make, fractions = cache(lambda p, q: Fraction(int(p), int(q))), np.empty(values.size, dtype=object)
    fractions[:] = [make(value.p, value.q) for value in values.ravel().tolist()]
    return fractions.reshape(values.shape)


def as_floats(values: Reals) -> Floats:
    """The nearest floats."""
    return np.asarray(plain(values), dtype=np.float64)


def plain(values: Reals) -> Reals:
    """Double-doubles as floats, on which numpy's arithmetic can be used. Other numbers stay."""
    return values.real if values.dtype == DoubleDouble else values


def like(model: Reals, values: NDArray[Any]) -> Reals:
    """`values` in the arithmetic of `model`."""
    return as_rationals(values) if is_exact(model) else values


def rational(model: Reals, value: float) -> Any:
    """A float in the arithmetic of `model`, where it stands for its shortest decimal."""
    return as_rationals(to_fractions([value]))[0] if is_exact(model) else value


def zeros(model: Reals, *shape: int) -> Reals:
    """Zeros in the arithmetic of `model`."""
    filled = np.zeros(shape, model.dtype)
    if is_exact(model):
        filled.fill(import_module("flint").fmpq())
    return filled


def sums_of_products(groups: Ints, first: Reals, second: Reals, size: int) -> Reals:
    """For each of `size` groups, the sum of first·second over its entries."""
    sums = zeros(first, size)
    if first.dtype == DoubleDouble:
        _double_double().add_products(groups.copy(), first.copy(), second.astype(DoubleDouble), sums)
    elif is_exact(first):
        np.add.at(sums, groups, first * second)
    else:
        sums += np.bincount(groups, first * second, size)
    return sums


def divided(rows: Reals, divisors: Reals) -> Reals:
    """Each row over its divisor."""
    if rows.dtype != DoubleDouble:
        return rows / divisors[:, None]
    rows = rows.copy()
    _double_double().divide_rows(rows, divisors.astype(DoubleDouble))
    return rows


def times(first: Reals, second: Reals) -> Reals:
    """The product of two matrices."""
    if not is_exact(first) or not (first.size and second.size):
        return first @ second
    from flint import fmpq_mat

    return np.array((fmpq_mat(first.tolist()) * fmpq_mat(second.tolist())).tolist(), dtype=object)


def sizes(rows: Reals) -> Reals:
    """The size of each row's largest entry, or 1 for a row of zeros."""
    largest: Reals = np.maximum.reduce(np.abs(plain(rows)), axis=1)
    return largest + (largest == 0) if not is_exact(largest) else np.where(largest == 0, largest + 1, largest)


def row_products(first: Reals, second: Reals) -> Reals:
    """The product of each row with its counterpart."""
    products: Reals = (
        np.einsum("kj,kj->k", first, second) if not is_exact(first) else (first * second).sum(axis=1)
    )
    return products


def normalised(rows: Reals) -> Reals:
    """The rows scaled so that the largest entry of each has size 1."""
    if rows.dtype != DoubleDouble:
        return rows / sizes(rows)[:, None]
    rows = rows.copy()
    _double_double().normalise_rows(rows)
    return rows


def independent_rows(rows: Reals) -> Ints:
    """As many independent rows as there are columns, or fewer if the exact rank is lower."""
    if is_exact(rows):
        return np.array(independent(rows.tolist()), np.int64)
    if len(rows) == rows.shape[1]:
        return np.arange(len(rows))
    rest, chosen = plain(rows).copy(), []
    for _ in range(rows.shape[1]):
        chosen.append(int((rest**2).sum(axis=1).argmax()))
        axis = rest[chosen[-1]] / np.linalg.norm(rest[chosen[-1]])
        rest -= np.outer(rest @ axis, axis)
    return np.sort(chosen)


def inverse(matrix: Objects) -> Objects:
    """The inverse of a regular matrix of rationals."""
    from flint import fmpq_mat

    return np.array(fmpq_mat(matrix.tolist()).inv().tolist(), dtype=object)


def row_basis(rows: Objects) -> Objects:
    """The reduced echelon basis of the span of rational rows, normalised."""
    from flint import fmpq_mat

    echelon, rank = fmpq_mat(rows.tolist()).rref()
    return normalised(np.array(echelon.tolist()[:rank], dtype=object))


def null_vector(rows: Reals) -> Reals:
    """A vector other than 0 at right angles to `rows`, which are independent and fewer than their length."""
    if not is_exact(rows):
        return normalised(np.linalg.svd(plain(rows))[2][-1:])[0]  # type: ignore[no-any-return]
    completed = np.vstack([rows, like(rows, np.eye(rows.shape[1]))])
    return normalised(inverse(completed[independent_rows(completed)]).T[-1:])[0]  # type: ignore[no-any-return]
