"""Matrices of whole numbers of any length, for kernels.

The digits are balanced: from −BASE/2 to below BASE/2. So a short number has zeros on top whatever its sign,
and the highest digit that is not 0 gives the sign. Products are summed digit by digit and carried once.
"""

from math import ldexp
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints
from sdfrontier.numerics.bitsets import highest
from sdfrontier.runtime.jit import subkernel

BITS = 26
HALF = 1 << BITS - 1
MOST_TERMS = 4000  # So many products of a digit and a difference of two digits sum to less than 2^63.
WORD = 3  # The digits of a machine integer below 2^62.
ROWS, COLUMNS, DIGITS = range(3)


class Matrix(NamedTuple):
    """Entry (i, j) is Σ digits[d, i, j]·2^(BITS·d). `used` has the ROWS, COLUMNS and DIGITS that count."""

    digits: Ints
    used: Ints


def new_matrix(rows: int, columns: int, digits: int) -> Matrix:
    return Matrix(np.empty((digits, rows, columns), np.int64), np.zeros(3, np.int64))


def from_python(numbers: Any) -> Matrix:
    """From rows of Python's integers."""
    left, digits = np.array(numbers, dtype=object), []
    while left.any():
        digits.append((left + HALF) % (2 * HALF) - HALF)
        left = (left - digits[-1]) >> BITS
    return Matrix(np.array(digits, dtype=np.int64), np.array([*left.shape, len(digits)]))


@subkernel
def clear(matrix: Matrix, rows: int, columns: int, digits: int) -> None:
    matrix.used[ROWS], matrix.used[COLUMNS], matrix.used[DIGITS] = rows, columns, 0
    widen(matrix, digits)


@subkernel
def widen(matrix: Matrix, digits: int) -> None:
    """Use at least so many digits."""
    rows, columns = matrix.used[ROWS], matrix.used[COLUMNS]
    for d in range(matrix.used[DIGITS], digits):
        for i in range(rows):
            for j in range(columns):
                matrix.digits[d, i, j] = 0
    matrix.used[DIGITS] = max(matrix.used[DIGITS], digits)


@subkernel
def put(matrix: Matrix, i: int, j: int, number: int) -> None:
    """Set an entry that is 0 to a machine integer."""
    put_shifted(matrix, i, j, number, np.int64(0))


@subkernel
def put_shifted(matrix: Matrix, i: int, j: int, number: int, d: Any) -> None:
    """Set an entry that is 0 to a machine integer times BASE^d."""
    while number:
        if d >= matrix.used[DIGITS]:
            widen(matrix, d + 1)
        matrix.digits[d, i, j] = (number + HALF & 2 * HALF - 1) - HALF
        number, d = number + HALF >> BITS, d + 1


@subkernel
def add_entry(target: Matrix, i: int, j: int, source: Matrix, k: int, column: int, sign: int) -> None:
    """Add ± an entry of `source`, which has no more digits, without carrying."""
    for d in range(source.used[DIGITS]):
        target.digits[d, i, j] += sign * source.digits[d, k, column]


@subkernel
def transpose(source: Matrix, target: Matrix) -> None:
    rows, columns, digits = source.used[ROWS], source.used[COLUMNS], source.used[DIGITS]
    target.used[ROWS], target.used[COLUMNS], target.used[DIGITS] = columns, rows, digits
    for d in range(digits):
        for i in range(rows):
            for j in range(columns):
                target.digits[d, j, i] = source.digits[d, i, j]


@subkernel
def multiply(a: Matrix, b: Matrix, product: Matrix) -> None:
    """product = a·b. Zeros in `a` cost nothing."""
    rows, inner, columns, digits = a.used[ROWS], a.used[COLUMNS], b.used[COLUMNS], b.used[DIGITS]
    clear(product, rows, columns, a.used[DIGITS] + digits + 1)
    for d in range(a.used[DIGITS]):
        for i in range(rows):
            for k in range(inner):
                factor = a.digits[d, i, k]
                if factor:
                    for e in range(digits):
                        for j in range(columns):
                            product.digits[d + e, i, j] += factor * b.digits[e, k, j]
    carry(product)


@subkernel
def add_multiple(target: Matrix, a: Matrix, number: Matrix) -> None:
    """target += a·number, where `number` has one entry."""
    widen(target, max(target.used[DIGITS], a.used[DIGITS] + number.used[DIGITS]) + 1)
    rows, columns = a.used[ROWS], a.used[COLUMNS]
    for d in range(a.used[DIGITS]):
        for e in range(number.used[DIGITS]):
            factor = number.digits[e, 0, 0]
            for i in range(rows):
                for j in range(columns):
                    target.digits[d + e, i, j] += factor * a.digits[d, i, j]
    carry(target)


@subkernel
def carry(matrix: Matrix) -> None:
    """Balance the digits, of which the highest must be spare, and stop using those that are 0 throughout."""
    rows, columns, digits, top = matrix.used[ROWS], matrix.used[COLUMNS], matrix.used[DIGITS], 0
    for d in range(digits):
        seen, above = 0, min(d + 1, digits - 1)
        for i in range(rows):
            for j in range(columns):
                excess = matrix.digits[d, i, j] + HALF >> BITS
                matrix.digits[d, i, j] -= excess << BITS
                matrix.digits[above, i, j] += excess
                seen |= matrix.digits[d, i, j]
        top = d + 1 if seen else top
    matrix.used[DIGITS] = top


@subkernel
def sign(matrix: Matrix, i: int, j: int) -> int:
    for d in range(matrix.used[DIGITS] - 1, -1, -1):
        if matrix.digits[d, i, j]:
            return 1 if matrix.digits[d, i, j] > 0 else -1
    return 0


@subkernel
def compare(matrix: Matrix, i: int, k: int, j: int) -> int:
    """The sign of entry (i, j) less entry (k, j). Balanced digits compare as words do."""
    for d in range(matrix.used[DIGITS] - 1, -1, -1):
        if matrix.digits[d, i, j] != matrix.digits[d, k, j]:
            return 1 if matrix.digits[d, i, j] > matrix.digits[d, k, j] else -1
    return 0


@subkernel
def sort_rows(order: Ints, matrix: Matrix, first: int, j: int) -> None:
    """Sort `order` by the entries (first + order, j). By insertion, as it changes little between calls."""
    for position in range(1, len(order)):
        while position > 0 and compare(matrix, first + order[position - 1], first + order[position], j) > 0:
            order[position - 1], order[position] = order[position], order[position - 1]
            position -= 1


@subkernel
def length(matrix: Matrix, i: int, j: int) -> int:
    """b with 2^(b − 3) < |entry| < 2^b; or 0 for 0."""
    for d in range(matrix.used[DIGITS] - 1, -1, -1):
        if matrix.digits[d, i, j]:
            return int(BITS * d + highest(np.uint64(abs(matrix.digits[d, i, j]))) + 1)
    return 0


@subkernel
def approximate(matrix: Matrix, i: int, j: int, bits: int) -> float:
    """The entry over 2^bits, as a float."""
    total, top = 0.0, min(matrix.used[DIGITS], bits // BITS + WORD)
    for d in range(top):
        total = total / (2 * HALF) + matrix.digits[d, i, j]
    return ldexp(total, int(BITS * (top - 1) - bits))
