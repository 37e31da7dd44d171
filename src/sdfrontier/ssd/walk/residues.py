"""The planes modulo primes, for the exact tests of `incidence`."""

from functools import cache
from itertools import count, islice
from math import log2
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Objects
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.arrangement import Arrangement

PRIME_BITS = 30  # Every prime is above 2^30 and below 2^31, so that sums of two products fit 63 bits.
MAX_PRIMES = 256
MAX_RESIDUES = 1 << 21  # Tests that need more primes than fit here are left to rational arithmetic.


class Residues(NamedTuple):
    """Rows (normal, right side) of the h bounds and then the states, modulo each prime.

    Attributes:
        bits: By bound, the binary logarithm of its row's Euclidean length, or more. The rows are whole.
        tie_bits: The same for any difference of two states' rows, before its denominators are cleared.
        denominator_bits: By column, what clearing its denominators adds to that.
    """

    primes: Ints
    rows: Ints
    bits: Floats
    tie_bits: float
    denominator_bits: Floats


def no_residues() -> Residues:
    """A stand-in with which every exact test fails, for walks that have not yet needed one."""
    return Residues(np.zeros(0, np.int64), np.zeros((0, 0, 0), np.int64), np.zeros(0), 0.0, np.zeros(0))


def build_residues(arrangement: Arrangement, poll: Poll) -> Residues:
    """Enough primes for Hadamard's bound on any determinant of m + 1 planes, as far as they fit."""
    m, h, rows = arrangement.m, arrangement.h, []
    most = min(MAX_PRIMES, MAX_RESIDUES // ((h + arrangement.n) * (m + 1)))
    if not most:
        return no_residues()
    for plane, bound in enumerate(arrangement.bounds):
        value = (arrangement.equations.get(plane, bound) or 0) * arrangement.scales[plane // 2]
        rows.append([a * value.denominator for a in arrangement.rows[plane // 2]] + [value.numerator])
    bits = np.array([sum(a * a for a in row).bit_length() / 2 for row in rows])
    rows += [[*row, 0] for row in arrangement.rows[h // 2 :]]
    numerators = _narrowed(np.array([[int(a.numerator) for a in row] for row in rows], dtype=object))
    denominators = _narrowed(np.array([[int(a.denominator) for a in row] for row in rows], dtype=object))
    tie_bits = 1 + log2(arrangement.scales[-1]) + log2(m) / 2
    denominator_bits = np.array([2 * log2(largest) for largest in denominators.max(axis=0).tolist()])
    needed = (m + 1) * max(bits.max(), tie_bits + denominator_bits.sum()) / PRIME_BITS + 1
    tables = {}
    for prime in _primes()[: min(most, int(needed))]:
        poll()
        if (divisors := (denominators % prime).astype(np.int64)).all():
            tables[prime] = (numerators % prime).astype(np.int64)
            if denominator_bits.any():
                tables[prime] = tables[prime] * _inverses(divisors, prime) % prime
    residues = np.array(list(tables.values()), dtype=np.int64).reshape(-1, len(rows), m + 1)
    return Residues(np.array(list(tables), dtype=np.int64), residues, bits, tie_bits, denominator_bits)


def _narrowed(whole: Objects) -> Objects | Ints:
    return whole.astype(np.int64) if np.abs(whole).max() < 2**63 else whole


def _inverses(values: Ints, prime: int) -> Ints:
    """The inverse of each value modulo the prime, by Fermat's little theorem."""
    powers = np.ones_like(values)
    for bit in f"{prime - 2:b}":
        powers = powers * powers % prime
        if bit == "1":
            powers = powers * values % prime
    return powers


@cache
def _primes() -> list[int]:
    from flint import fmpz

    return list(islice((k for k in count(2**31 - 1, -2) if fmpz(k).is_prime()), MAX_PRIMES))
