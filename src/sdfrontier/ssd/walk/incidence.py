"""Exact tests of whether planes meet, by determinants modulo primes.

A whole-number determinant that vanishes modulo primes whose product exceeds Hadamard's bound is zero. This
keeps ties, the common kind of doubt, inside the kernels.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.table import PRIME_BITS, Residues

AT_INFINITY = -1  # The plane that turns a test of a point into a test of a direction.


class Meeting(NamedTuple):
    """`planes` holds m independent planes, and after them those to test. The rest is scratch."""

    planes: Ints
    echelon: Ints
    pivots: Ints


def new_meeting(m: int, most_tests: int) -> Meeting:
    return Meeting(
        np.empty(m + most_tests, np.int64), np.empty((m + 2, m + 1), np.int64), np.empty(m, np.int64)
    )


@subkernel
def all_meet(residues: Residues, meeting: Meeting, h: int, tests: int) -> bool:
    """Whether each of `tests` planes is proved to pass through the point where the first m meet."""
    if len(residues.primes) == 0:
        return False
    m, echelon = len(meeting.pivots), meeting.echelon
    primes = _primes_needed(residues.bits, meeting.planes, m, h, tests)
    if primes > len(residues.primes):
        return False
    for k in range(primes):
        prime = residues.primes[k]
        for i in range(m):
            _load(residues, k, meeting.planes[i], h, echelon[i])
        if not _null_vector(echelon, meeting.pivots, prime):
            continue  # Dependent modulo this prime, which then divides every determinant.
        for i in range(m, m + tests):
            _load(residues, k, meeting.planes[i], h, echelon[m + 1])
            if _dot(echelon[m + 1], echelon[m], prime):
                return False
    return True


@subkernel
def _primes_needed(bits: np.ndarray, planes: Ints, m: int, h: int, tests: int) -> int:
    n, total, largest = len(bits) - h, 0.0, 0.0
    for i in range(m + tests):
        plane, size = planes[i], 0.0
        if plane >= h:
            size = 1 + max(bits[h + (plane - h) // n], bits[h + (plane - h) % n])
        elif plane != AT_INFINITY:
            size = bits[plane]
        if i < m:
            total += size
        else:
            largest = max(largest, size)
    return int((total + largest) / PRIME_BITS) + 1


@subkernel
def _load(residues: Residues, k: int, plane: int, h: int, row: Ints) -> None:
    rows, n = residues.rows, len(residues.bits) - h
    state, other = h + (plane - h) // n, h + (plane - h) % n
    for j in range(len(row)):
        if plane >= h:
            difference = rows[k, state, j] - rows[k, other, j]
            row[j] = difference + residues.primes[k] * (difference < 0)
        else:
            row[j] = j == len(row) - 1 if plane == AT_INFINITY else rows[k, plane, j]


@subkernel
def _null_vector(echelon: Ints, pivots: Ints, prime: int) -> bool:
    """Put the null vector of the first m rows in row m, without divisions. False if they are dependent."""
    m = len(pivots)
    for j in range(m + 1):
        echelon[m, j] = 1
    for i in range(m):
        for k in range(i):
            factor, pivot = prime - echelon[i, pivots[k]], echelon[k, pivots[k]]
            if factor != prime:
                for j in range(m + 1):
                    echelon[i, j] = (echelon[i, j] * pivot + echelon[k, j] * factor) % prime
        pivots[i] = 0
        while echelon[i, pivots[i]] == 0:
            pivots[i] += 1
            if pivots[i] > m:
                return False
        echelon[m, pivots[i]] = 0
    for i in range(m - 1, -1, -1):
        rest = _dot(echelon[i], echelon[m], prime)
        for j in range(m + 1):
            echelon[m, j] = echelon[m, j] * echelon[i, pivots[i]] % prime
        echelon[m, pivots[i]] = (prime - rest) % prime
    return True


@subkernel
def _dot(left: Ints, right: Ints, prime: int) -> int:
    total = 0
    for j in range(len(left)):
        total += left[j] * right[j] % prime
    return total % prime
