"""Exact tests of whether planes meet, by their rank modulo primes.

A whole-number determinant that vanishes modulo primes whose product exceeds Hadamard's bound is zero. This
keeps ties, which floating point cannot decide, inside the kernels.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.residues import PRIME_BITS, Residues

AT_INFINITY = -1  # The plane that turns a test of a point into a test of a direction.


class RankTest(NamedTuple):
    """`planes` holds m independent planes, and after them those to test. The rest is scratch."""

    planes: Ints
    columns: Ints
    echelon: Ints
    pivots: Ints


def new_rank_test(m: int, most_tests: int) -> RankTest:
    columns, pivots = np.empty((2, m + 1), np.int64)
    return RankTest(np.empty(m + most_tests, np.int64), columns, np.empty((m + 1, m + 1), np.int64), pivots)


@subkernel
def all_meet(residues: Residues, rank_test: RankTest, bounds: Floats, tests: int) -> bool:
    """Whether each of `tests` planes is proved to pass through the point where the first m meet.

    They do if all the rows together lack full rank. The columns that some plane sets to 0 are left out.
    """
    if len(residues.primes) == 0:
        return False
    planes = rank_test.planes[: len(rank_test.columns) - 1 + tests]
    columns = rank_test.columns[: _list_columns(rank_test.columns, planes, bounds)]
    primes = _primes_needed(residues, planes, columns)
    if len(columns) == 0 or primes > len(residues.primes):
        return False
    for k in range(primes):
        rank = 0
        for plane in planes:
            _load(residues, k, plane, columns, rank_test.echelon[rank])
            rank += _reduce(rank_test, rank, len(columns), residues.primes[k])
            if rank == len(columns):
                return False
    return True


@subkernel
def _list_columns(columns: Ints, planes: Ints, bounds: Floats) -> int:
    m, count = len(columns) - 1, 0
    for j in range(m + 1):
        columns[j] = 1
    for plane in planes:
        if plane == AT_INFINITY:
            columns[m] = 0
    for plane in planes:
        if 0 <= plane < 2 * m and (bounds[plane] == 0 or not columns[m]):
            columns[plane // 2] = 0
    for j in range(m + 1):
        if columns[j]:
            columns[count] = j
            count += 1
    return count


@subkernel
def _primes_needed(residues: Residues, planes: Ints, columns: Ints) -> int:
    """By Hadamard's bound on any square of these rows and columns."""
    total, tie, ties = 0.0, residues.tie_bits, 0
    for j in columns:
        tie += residues.denominator_bits[j]
    for plane in planes:
        if plane >= len(residues.bits):
            ties += 1
        elif plane != AT_INFINITY:
            total += residues.bits[plane]
    return int((total + min(ties, len(columns)) * tie) / PRIME_BITS) + 1


@subkernel
def _load(residues: Residues, k: int, plane: int, columns: Ints, row: Ints) -> None:
    rows, h = residues.rows, len(residues.bits)
    state, other = divmod(plane - h, rows.shape[1] - h)
    for i in range(len(columns)):
        if plane >= h:
            difference = rows[k, h + state, columns[i]] - rows[k, h + other, columns[i]]
            row[i] = difference + residues.primes[k] * (difference < 0)
        else:
            row[i] = 0 if plane == AT_INFINITY else rows[k, plane, columns[i]]


@subkernel
def _reduce(rank_test: RankTest, rank: int, width: int, prime: int) -> bool:
    """Eliminate, without divisions, in the row after the first `rank`. Whether anything is left of it."""
    echelon, pivots = rank_test.echelon, rank_test.pivots
    for k in range(rank):
        factor, pivot = prime - echelon[rank, pivots[k]], echelon[k, pivots[k]]
        if factor != prime:
            for j in range(width):
                echelon[rank, j] = (echelon[rank, j] * pivot + echelon[k, j] * factor) % prime
    for j in range(width):
        if echelon[rank, j]:
            pivots[rank] = j
            return True
    return False
