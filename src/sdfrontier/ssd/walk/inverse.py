"""A basis solved in floating point, with proved bounds on the errors."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.numerics.lanes import add_row, clear_row, padded_matrix, set_row
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.tolerances import INVERSE_RESIDUAL, MACHINE_EPSILON, WEIGHT_ERROR
from sdfrontier.ssd.walk.table import Table


class Inverse(NamedTuple):
    """The inverse of the basis matrix, times the table: coordinates in which the basis's planes are the axes.

    A *slot* is a position in the basis: the key's planes, then the equations.

    Attributes:
        rates: Row s < m is the change of every quantity when slot s moves by 1 and the others stay. Row m
            holds the quantities at the vertex, row m + 1 their shift under the perturbation, and row m + 2
            is scratch.
        errors: For each row, a bound on the error of any entry, and of any mean of entries.
        plus, minus: Slot s's plane fixes quantity plus[s] less quantity minus[s].
        asset: The row of `work` that belongs to each slot.
        slot_of: The slot that holds each asset at a bound; negative for a free asset.
        free: The free assets.
        work: Gauss-Jordan scratch: each row's weights of the free assets, then its value on the planes that
            are no assets' bounds.
    """

    rates: Floats
    errors: Floats
    plus: Ints
    minus: Ints
    asset: Ints
    slot_of: Ints
    free: Ints
    work: Floats


def new_inverse(table: Table) -> Inverse:
    m, width = table.coefficients.shape
    plus, minus, asset, slot_of, free = np.zeros((5, m + 2), dtype=np.int64)
    asset[m:] = m, m + 1
    rates, work = padded_matrix(m + 3, width), padded_matrix(m + 2, 2 * m)
    return Inverse(rates, np.zeros(m + 2), plus, minus, asset, slot_of, free, work)


@subkernel
def invert(table: Table, inverse: Inverse, key: Numbers) -> bool:
    """Fill the inverse for a basis. False if it is too ill-conditioned for floating point."""
    m, rates, width = len(table.coefficients), inverse.rates, table.coefficients.shape[1]
    count = _set_up(table, inverse, key)
    _write_system(table, inverse, key, count)
    _eliminate(inverse, m, count)
    for row in range(m + 2):
        if row < m:
            set_row(rates, row, table.coefficients, inverse.asset[row], 1.0 * (inverse.plus[row] < m), width)
            rates[m + 2, row] = inverse.plus[row] < m
        for i in range(count):
            weight = inverse.work[inverse.asset[row], i]
            add_row(rates, row, table.coefficients, inverse.free[i], weight, width)
            rates[m + 2, row] += abs(weight)
    return _bound_errors(table, inverse, key, count) and inverse.errors[m] < WEIGHT_ERROR


@subkernel
def _targets(table: Table, key: Numbers, slot: int, plus: int, minus: int) -> tuple[float, float]:
    """The value that a slot's plane asks for, and how the perturbation shifts it."""
    h = len(table.bounds)
    plane = key[slot] if slot < len(key) else table.equations[slot - len(key)]
    if plane < h:
        return table.bounds[plane], table.shifts[plane]
    return 0.0, table.shifts[minus + h // 2] - table.shifts[plus + h // 2]


@subkernel
def _set_up(table: Table, inverse: Inverse, key: Numbers) -> int:
    """Decode the slots, start the vertex and its shift from the assets at bounds, and count the others.

    The scratch row of `rates` collects the 1-norm of each row's weights.
    """
    m, n, h, rates = len(table.coefficients), len(table.masses), len(table.bounds), inverse.rates
    for j in range(m):
        inverse.slot_of[j] = -1
    for row in range(m, m + 2):
        clear_row(rates, row, rates.shape[1])
        rates[m + 2, row] = row - m
    for slot in range(m):
        plane = key[slot] if slot < len(key) else table.equations[slot - len(key)]
        plus, minus = plane // 2, h // 2 + n
        if plane >= h:
            plus, minus = h // 2 + (plane - h) // n, h // 2 + (plane - h) % n
        inverse.plus[slot], inverse.minus[slot] = plus, minus
        if plus < m:
            inverse.slot_of[plus], inverse.asset[slot] = slot, plus
            for row in range(m, m + 2):
                weight = table.bounds[plane] if row == m else table.shifts[plane]
                if weight != 0:
                    add_row(rates, row, table.coefficients, plus, weight, rates.shape[1])
                    rates[m + 2, row] += abs(weight)
    count = 0
    for j in range(m):
        inverse.free[count] = j
        count += inverse.slot_of[j] < 0
    return count


@subkernel
def _write_system(table: Table, inverse: Inverse, key: Numbers, count: int) -> None:
    m, work, rates, column = len(table.coefficients), inverse.work, inverse.rates, count
    for row in range(m + 2):
        clear_row(work, row, 2 * count)
    for i in range(count):
        work[inverse.free[i], i] = 1
    for slot in range(m):
        plus, minus = inverse.plus[slot], inverse.minus[slot]
        if plus >= m:
            for j in range(m):
                work[j, column] = table.coefficients[j, plus] - table.coefficients[j, minus]
            value, shift = _targets(table, key, slot, plus, minus)
            work[m, column] = rates[m, plus] - rates[m, minus] - value
            work[m + 1, column] = rates[m + 1, plus] - rates[m + 1, minus] - shift
            column += 1


@subkernel
def _eliminate(inverse: Inverse, m: int, count: int) -> None:
    """Gauss-Jordan with partial pivoting: give each plane that is no asset's bound a free asset's row."""
    work, column, taken = inverse.work, count, -2
    for slot in range(m):
        if inverse.plus[slot] < m:
            continue
        pivot, largest = 0, -1.0
        for j in inverse.free[:count]:
            if inverse.slot_of[j] == -1 and abs(work[j, column]) > largest:
                pivot, largest = j, abs(work[j, column])
        inverse.slot_of[pivot], inverse.asset[slot] = taken, pivot
        set_row(work, pivot, work, pivot, 1 / work[pivot, column], 2 * count)
        for row in range(m + 2):
            if row != pivot:
                add_row(work, row, work, pivot, -work[row, column], 2 * count)
        column += 1


@subkernel
def _bound_errors(table: Table, inverse: Inverse, key: Numbers, count: int) -> bool:
    """From the residuals: each row is off by at most the inverse's 1-norm times its residual's."""
    m, n, rates = len(table.coefficients), len(table.masses), inverse.rates
    inverse_norm, worst = 0.0, 0.0
    for row in range(m + 2):
        size = rates[m + 2, row]
        residual = count * (m + 3) * MACHINE_EPSILON * size
        for slot in range(m):
            plus, minus = inverse.plus[slot], inverse.minus[slot]
            if plus >= m:
                target = 1.0 * (row == slot) if row < m else _targets(table, key, slot, plus, minus)[row - m]
                residual += abs(rates[row, plus] - rates[row, minus] - target)
        if not residual < np.inf:
            return False
        if row < m and inverse.plus[row] >= m:
            inverse_norm, worst = max(inverse_norm, size), max(worst, residual)
        inverse.errors[row] = residual
    for row in range(m + 2):
        rounding = (2 * m + 2 * n + 8) * MACHINE_EPSILON * rates[m + 2, row]
        inverse.errors[row] = inverse.errors[row] * inverse_norm / (1 - worst) + rounding
    return worst < INVERSE_RESIDUAL
