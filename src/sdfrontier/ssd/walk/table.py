"""The arrangement as arrays for the kernels: rounded to floats, and modulo primes."""

from functools import cache
from itertools import count, islice
from random import Random
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.lanes import padded_matrix
from sdfrontier.ssd.walk.arrangement import Arrangement, Key

PRIME_BITS = 30  # Every prime is above 2^30 and below 2^31, so that sums of two products fit 63 bits.
MAX_PRIMES = 256
MAX_RESIDUES = 1 << 21  # Tests that need more primes than fit here are left to rational arithmetic.


class Table(NamedTuple):
    """The arrangement in floating point.

    Attributes:
        profile: Row j is the change of every quantity for a unit of asset j. One further quantity is 0.
        bounds: By plane; NaN where there is none. It includes the equations' values.
        shifts: The symbolic perturbation: how far each of the h bounds moves, then each state's return.
        equations: Their planes.
        walls: The planes of the inequalities.
        masses: The probabilities.
        twin: For each asset, the first one with the same returns and the same coefficients in all rows.
    """

    profile: Floats
    bounds: Floats
    shifts: Floats
    equations: Ints
    walls: Ints
    masses: Floats
    twin: Ints
    merit_is_area: bool


class Residues(NamedTuple):
    """Whole-number rows (normal, right side) of the h bounds and then the states, modulo each prime.

    `bits` bounds the binary logarithm of each row's Euclidean length.
    """

    primes: Ints
    rows: Ints
    bits: Floats


def perturbation(arrangement: Arrangement, first: Key) -> Floats:
    """Fixed pseudo-random shifts. Bounds are relaxed, except the first basis's, which so stays feasible."""
    shifts = _fixed_noise(arrangement.h + arrangement.n).copy()
    shifts[: arrangement.h : 2] *= -1
    shifts[[*first, *arrangement.equations]] = 0
    return shifts


def build_table(arrangement: Arrangement, shifts: Floats) -> Table:
    rows, total = arrangement.rows, sum(arrangement.masses)
    profile = padded_matrix(arrangement.m, len(rows) + 1)
    m, scales = arrangement.m, arrangement.scales
    np.fill_diagonal(profile[:, :m], 1)
    profile.T[m : len(rows)] = [
        [a / scale for a in row] for row, scale in zip(rows[m:], scales[m:], strict=True)
    ]
    bounds = [arrangement.equations.get(plane, bound) for plane, bound in enumerate(arrangement.bounds)]
    firsts: dict[tuple[int, ...], int] = {}
    twin = [firsts.setdefault(column, j) for j, column in enumerate(zip(*rows[arrangement.m :], strict=True))]
    return Table(
        profile,
        np.array([np.nan if bound is None else bound.numerator / bound.denominator for bound in bounds]),
        shifts,
        np.array(list(arrangement.equations), dtype=np.int64),
        np.array([p for p, bound in enumerate(arrangement.bounds) if bound is not None], dtype=np.int64),
        np.array([mass / total for mass in arrangement.masses]),
        np.array(twin, dtype=np.int64),
        arrangement.merit_is_area,
    )


def no_residues() -> Residues:
    """A stand-in with which every exact test fails, for walks that have not yet needed one."""
    return Residues(np.zeros(0, dtype=np.int64), np.zeros((0, 0, 0), dtype=np.int64), np.zeros(0))


def build_residues(arrangement: Arrangement) -> Residues:
    """Enough primes for Hadamard's bound on any determinant of m + 1 planes, as far as they fit."""
    m, rows = arrangement.m, []
    for plane, bound in enumerate(arrangement.bounds):
        value = (arrangement.equations.get(plane, bound) or 0) * arrangement.scales[plane // 2]
        rows.append([a * value.denominator for a in arrangement.rows[plane // 2]] + [value.numerator])
    rows += [[*row, 0] for row in arrangement.rows[arrangement.h // 2 :]]
    bits = np.array([sum(a * a for a in row).bit_length() / 2 for row in rows])
    needed = int((m + 1) * (bits.max() + 1) / PRIME_BITS) + 1
    primes = _primes()[: min(needed, MAX_RESIDUES // (len(rows) * (m + 1)))]
    whole = np.array(rows, dtype=np.int64 if bits.max() < 2 * PRIME_BITS else object)
    return Residues(primes, (whole % primes.astype(whole.dtype)[:, None, None]).astype(np.int64), bits)


@cache
def _primes() -> Ints:
    from flint import fmpz

    return np.array(list(islice((k for k in count(2**31 - 1, -2) if fmpz(k).is_prime()), MAX_PRIMES)))


@cache
def _fixed_noise(size: int) -> Floats:
    generator = Random(0)
    return np.array([generator.uniform(0.125, 1) for _ in range(size)])
