"""The table and the limits in whole numbers, and the patterns that identify cells."""

from itertools import compress
from math import gcd, lcm
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from sdfrontier.geometry.complex import Cell, Geometry, Vector
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.ssd.certificate.integers import BITS, DIGITS, MOST_TERMS, WORD, Matrix, from_python

# A cell's rank of each state from 0 up, and then 1 for each wall that it is on.
Patterns = NDArray[np.uint16]

MOST_DIGITS = 40  # With longer data, the kernels' schoolbook products lose to flint.
ABSENT = -1


class Table(NamedTuple):
    """The variables are the weights, in units that make the returns and the bounds whole, and then 1.

    Attributes:
        forms: Linear forms in them: the slacks of the `walls`, those of the equations, the returns of the
            states, and last the constant.
        rank: Of the equations.
        row_of_bound, row_of_state: The form of each plane below h, and of each state of the table; or ABSENT.
        asset: By form, the asset whose weight it bounds; or ABSENT.
        masses: Proportional to the states' probabilities.
        units, unit_bits: Each weight's unit, as a float times a power of 2.
    """

    forms: Matrix
    walls: int
    rank: int
    row_of_bound: Ints
    row_of_state: Ints
    asset: Ints
    masses: Ints
    units: Floats
    unit_bits: Ints


def whole_table(geometry: Geometry) -> Table | None:
    """None if it is too large for the kernels."""
    m, bounds = geometry.m, [*geometry.walls, *geometry.equations]
    returns = list(map(geometry.asset_returns, geometry.masses))
    units = [fmpq(lcm(*(int(entry.q) for entry in column))) for column in zip(*returns, strict=True)]
    if max(unit.p.bit_length() for unit in units) > BITS * MOST_DIGITS:
        return None
    common = lcm(*(int((geometry.side(plane) / units[plane // 2]).q) for plane in bounds if plane < 2 * m))
    scaled = [*(unit / common for unit in units), fmpq(-1)]
    rows = [
        _whole(list(map(mul, [*geometry.normal(plane), geometry.side(plane)], scaled))) for plane in bounds
    ]
    rows += [[*(int(entry.p) for entry in map(mul, row, units)), 0] for row in returns]
    forms, masses = from_python([*rows, [0] * m + [1]]), _whole(list(geometry.masses.values()))
    terms = max(forms.used[DIGITS] * (m + 1), 2 * WORD * len(rows))
    if sum(masses) >= 1 << 61 or forms.used[DIGITS] > MOST_DIGITS or terms > MOST_TERMS:
        return None
    row_of_bound, row_of_state = np.full(geometry.h, ABSENT), np.full(geometry.n, ABSENT)
    row_of_bound[bounds] = range(len(bounds))
    row_of_state[list(geometry.masses)] = range(len(bounds), len(rows))
    asset = np.array([plane // 2 if plane < 2 * m else ABSENT for plane in bounds] + [ABSENT] * len(returns))
    bits = [unit.p.bit_length() - unit.q.bit_length() for unit in scaled[:m]]
    mantissas = np.array([float(unit / fmpq(2) ** b) for unit, b in zip(scaled, bits, strict=False)])
    return Table(
        forms, len(geometry.walls), len(geometry.basis(list(geometry.equations))), row_of_bound, row_of_state,
        asset, np.array(masses), mantissas, np.array(bits),
    )  # fmt: skip


def pattern_of(geometry: Geometry, cell: Cell) -> Patterns:
    rank = {state: number for number, block in enumerate(cell.blocks) for state in block}
    return np.array(
        [*map(rank.get, geometry.masses), *(wall in cell.tight for wall in geometry.walls)], np.uint16
    )


def cell_of(geometry: Geometry, pattern: Patterns) -> Cell:
    ranks = pattern[: len(geometry.masses)].tolist()
    blocks: list[list[int]] = [[] for _ in range(max(ranks) + 1)]
    for state, rank in zip(geometry.masses, ranks, strict=True):
        blocks[rank].append(state)
    return Cell(tuple(map(tuple, blocks)), frozenset(compress(geometry.walls, pattern[len(ranks) :])))


def _whole(row: Vector) -> list[int]:
    """The least whole numbers in these proportions."""
    common = lcm(*(int(number.q) for number in row))
    whole = [int((number * common).p) for number in row]
    divisor = gcd(*whole) or 1
    return [number // divisor for number in whole]
