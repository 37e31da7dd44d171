"""A dense simplex that starts from any basis: Dantzig's parametric self-dual method.

It is for programs of some dozens of rows and columns that gain both between solves, so that the last basis is
neither feasible nor optimal; `active_set` needs a feasible start. A call of HiGHS costs several such solves.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.tolerances import SELF_DUAL_FEASIBLE, SELF_DUAL_PIVOT
from sdfrontier.runtime.jit import lean_kernel, subkernel

PIVOTS_PER_DIMENSION = 20
_GOLDEN = 0.6180339887498949  # Its multiples perturb the program without ties.


class Status(IntEnum):
    OPTIMAL = 0
    INFEASIBLE = 1
    STUCK = 2


class BasicSolution(NamedTuple):
    """Where a solve ended.

    Attributes:
        x: The variables.
        y: The rows' multipliers; for an infeasible program, a mixture of rows that no x meets.
        is_nonbasic: For each variable and then each row's slack, whether it is nonbasic.
    """

    status: Status
    x: Floats
    y: Floats
    is_nonbasic: Bools


def maximize(costs: Floats, rows: Floats, floors: Floats, is_nonbasic: Bools) -> BasicSolution:
    """Maximise costs·x over x >= 0 with rows·x >= floors, starting near the basis `is_nonbasic`."""
    r, n = rows.shape
    table = np.zeros((r + 2, n + 2))
    table[:r, :n], table[:r, n], table[r, :n] = rows, -floors, costs
    basic, nonbasic = np.arange(n, n + r), np.arange(n)
    status, row = _solve(table, basic, nonbasic, is_nonbasic)
    values, prices, ended = np.zeros(n + r), np.zeros(n + r), np.zeros(n + r, dtype=np.bool_)
    values[basic], prices[nonbasic], ended[nonbasic] = table[:r, n], -table[row, :n], True
    if status == Status.INFEASIBLE:
        prices[basic[row]] = 1.0
    return BasicSolution(Status(status), np.maximum(values[:n], 0.0), np.maximum(prices[n:], 0.0), ended)


@lean_kernel
def _solve(table: Floats, basic: Ints, nonbasic: Ints, is_nonbasic: Bools) -> tuple[Status, int]:
    """Return the status, and the row of `table` that holds its multipliers.

    Row i reads: basic[i] = table[i, n] + table[i, :n]·nonbasic. Row r holds the costs. The last column and
    row perturb the values and the costs, so that the basis is optimal for a large multiple. That multiple
    then falls to 0, with a pivot wherever a value or a cost changes its sign.
    """
    r, n = len(basic), len(nonbasic)
    _restore(table, basic, nonbasic, is_nonbasic)
    for i in range(r):
        table[i, n + 1] = 1 + (i + 1) * _GOLDEN % 1
    for j in range(n):
        table[r + 1, j] = -1 - (j + 1) * _GOLDEN % 1
    for _ in range(PIVOTS_PER_DIMENSION * (r + n)):
        row, row_multiple = _first_to_fail(table[:r, n], table[:r, n + 1], 1.0)
        column, column_multiple = _first_to_fail(table[r, :n], table[r + 1, :n], -1.0)
        if row < 0 and column < 0:
            return Status.OPTIMAL, r
        if row_multiple > column_multiple:
            column = _ratio_test(table[row, :n], table[r, :n], table[r + 1, :n], row_multiple, -1.0)
            if column < 0:
                return Status.INFEASIBLE, row
        else:
            row = _ratio_test(table[:r, column], table[:r, n], table[:r, n + 1], column_multiple, 1.0)
            if row < 0:
                break
        _pivot(table, basic, nonbasic, row, column)
    return Status.STUCK, r


@subkernel
def _restore(table: Floats, basic: Ints, nonbasic: Ints, is_nonbasic: Bools) -> None:
    """Bring the variables that are to be basic into the rows that are to be tight, by the largest pivots."""
    n = len(nonbasic)
    for column in range(n):
        row, largest = -1, SELF_DUAL_PIVOT
        for i in range(0 if is_nonbasic[column] else len(basic)):
            if basic[i] >= n and is_nonbasic[basic[i]] and abs(table[i, column]) > largest:
                row, largest = i, abs(table[i, column])
        if row >= 0:
            _pivot(table, basic, nonbasic, row, column)


@subkernel
def _first_to_fail(values: Floats, shifts: Floats, sign: float) -> tuple[int, float]:
    """The entry whose value + multiple · shift first loses its `sign` as the multiple falls, and when."""
    first, when = -1, 0.0
    for k in range(len(values)):
        if sign * values[k] < -SELF_DUAL_FEASIBLE:
            multiple = -sign * values[k] / max(sign * shifts[k], SELF_DUAL_FEASIBLE)
            if multiple > when:
                first, when = k, multiple
    return first, when


@subkernel
def _ratio_test(rates: Floats, values: Floats, shifts: Floats, multiple: float, sign: float) -> int:
    """The entry whose perturbed value, of this `sign`, first reaches 0 at these rates; -1 if none does."""
    first, least = -1, np.inf
    for k in range(len(rates)):
        rate = -sign * rates[k]
        if rate > SELF_DUAL_PIVOT:
            ratio = (max(sign * (values[k] + multiple * shifts[k]), 0.0) + SELF_DUAL_FEASIBLE) / rate
            if ratio < least:
                first, least = k, ratio
    return first


@subkernel
def _pivot(table: Floats, basic: Ints, nonbasic: Ints, row: int, column: int) -> None:
    solved, inverse = table[row], 1 / table[row, column]
    for j in range(len(solved)):
        solved[j] *= -inverse
    solved[column] = inverse
    for i in range(len(table)):
        other, factor = table[i], table[i, column]
        if i != row and factor != 0:
            other[column] = 0.0
            for j in range(len(solved)):
                other[j] += factor * solved[j]
    basic[row], nonbasic[column] = nonbasic[column], basic[row]
