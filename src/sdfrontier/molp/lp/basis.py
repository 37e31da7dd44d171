"""The linear algebra of a simplex basis.

Variables 0 … n-1 are x, and n … n+m-1 the rows' values s = A x. Of the tableau only the columns of the
nonbasic rows are kept. They are the part of the basis's inverse that is no unit matrix, so a pivot costs
at most m·min(m, n), whether the program is wide or tall. Other columns and rows are products with A.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.molp.tolerances import NEGLIGIBLE, PIVOT
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import subkernel, vector_kernel

Indices = NDArray[np.uint32]  # Unsigned, so that numba adds no test for negative indices.

SPARSE_SHARE = 6  # A vector with fewer nonzeros than one in this many is handled by its list of them.


class Matrix(NamedTuple):
    """A by columns, and by rows: in `dense` if that has rows, otherwise as lists."""

    column_starts: Indices
    column_rows: Indices
    column_values: Floats
    row_starts: Indices
    row_columns: Indices
    row_values: Floats
    dense: Floats


class Basis(NamedTuple):
    """A basis and the working space of its operations."""

    inverse: Floats  # [slot, p]: the rate of basic variable p for the nonbasic row in that slot.
    slot_rows: Ints
    slots_used: Ints  # One number.
    basic: Ints
    place: Ints  # p for basic[p]; -1 - slot for a nonbasic row; -1 for another nonbasic variable.
    rates: Floats  # A vector over the basic variables, usually the entering column.
    support: Indices  # Where `rates` is not 0.


@vector_kernel
def dot(a: Floats, b: Floats) -> float:
    """a·b."""
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@subkernel
def add(target: Floats, factor: float, source: Floats) -> None:
    """target += factor * source."""
    for k in range(len(source)):
        target[k] += factor * source[k]


@subkernel
def assign(target: Floats, factor: float, source: Floats) -> None:
    """target = factor * source."""
    for k in range(len(source)):
        target[k] = factor * source[k]


@subkernel
def clear(target: Floats) -> None:
    """target = 0."""
    for k in range(len(target)):
        target[k] = 0.0


@subkernel
def find_support(basis: Basis, negligible: float) -> int:
    """List the nonzeros of `rates`, after dropping negligible ones, and return their number."""
    rates, count = basis.rates, 0
    for p in range(len(rates)):
        kept = abs(rates[p]) > negligible
        rates[p] = rates[p] if kept else 0.0
        basis.support[count] = p
        count += kept
    return count


@subkernel
def load_column(matrix: Matrix, basis: Basis, variable: int) -> int:
    """Put the tableau's column of a nonbasic variable in `rates`, and return the size of its support."""
    n = len(matrix.column_starts) - 1
    if variable >= n:
        assign(basis.rates, 1.0, basis.inverse[-1 - basis.place[variable]])
    else:
        clear(basis.rates)
        for k in range(matrix.column_starts[variable], matrix.column_starts[variable + 1]):
            place = basis.place[n + matrix.column_rows[k]]
            if place >= 0:
                basis.rates[place] += matrix.column_values[k]
            else:
                add(basis.rates, -matrix.column_values[k], basis.inverse[-1 - place])
    return find_support(basis, NEGLIGIBLE)


@subkernel
def add_multipliers(basis: Basis, count: int, multipliers: Floats) -> None:
    """Add the rows' multipliers that express rates·(basic variables) by the nonbasic variables."""
    rates, support = basis.rates, basis.support[:count]
    n = len(basis.place) - len(rates)
    for slot in range(basis.slots_used[0]):
        column, total = basis.inverse[slot], 0.0
        if count * SPARSE_SHARE < len(rates):
            for p in support:
                total += column[p] * rates[p]
        else:
            total = dot(column, rates)
        multipliers[basis.slot_rows[slot]] += total
    for p in support:
        if basis.basic[p] >= n:
            multipliers[basis.basic[p] - n] -= rates[p]


@subkernel
def subtract_rows(matrix: Matrix, multipliers: Floats, target: Floats) -> None:
    """target -= multipliers·A."""
    for i in range(len(multipliers)):
        factor = multipliers[i]
        if factor == 0.0:
            continue
        if len(matrix.dense):
            add(target, -factor, matrix.dense[i])
        else:
            start, stop = matrix.row_starts[i], matrix.row_starts[i + 1]
            columns, values = matrix.row_columns[start:stop], matrix.row_values[start:stop]
            for k in range(len(columns)):
                target[columns[k]] -= factor * values[k]


@subkernel
def load_row(matrix: Matrix, basis: Basis, p: int, row: Floats) -> None:
    """Put the tableau's row of basic variable p in `row`."""
    n = len(matrix.column_starts) - 1
    clear(row)
    for slot in range(basis.slots_used[0]):
        if abs(basis.inverse[slot, p]) > NEGLIGIBLE:
            row[n + basis.slot_rows[slot]] = basis.inverse[slot, p]
    if basis.basic[p] >= n:
        row[basis.basic[p]] = -1.0
    subtract_rows(matrix, row[n:], row)


@subkernel
def exchange(basis: Basis, count: int, p: int, entering: int) -> None:
    """Pivot: `entering`, whose column is loaded, takes the place of basic variable p."""
    inverse, rates, place = basis.inverse, basis.rates, basis.place
    n, used, leaving = len(place) - len(rates), basis.slots_used[0], basis.basic[p]
    if entering >= n:
        used, freed = used - 1, -1 - place[entering]
        assign(inverse[freed], 1.0, inverse[used])
        basis.slot_rows[freed] = basis.slot_rows[used]
        place[n + basis.slot_rows[freed]] = -1 - freed
    reciprocal = 1.0 / rates[p]
    for slot in range(used):
        column = inverse[slot]
        factor = -column[p] * reciprocal if abs(column[p]) > NEGLIGIBLE else 0.0
        if factor != 0.0 and count * SPARSE_SHARE < len(rates):
            for k in basis.support[:count]:
                column[k] += factor * rates[k]
        elif factor != 0.0:
            add(column, factor, rates)
        column[p] = factor
    place[leaving] = -1
    if leaving >= n:
        assign(inverse[used], reciprocal, rates)
        inverse[used, p] = reciprocal
        basis.slot_rows[used], place[leaving] = leaving - n, -1 - used
        used += 1
    basis.basic[p], place[entering], basis.slots_used[0] = entering, p, used


@subkernel
def invert(matrix: Matrix, basis: Basis, wanted: Floats) -> None:
    """Build the inverse afresh, by pivots from the basis of all rows. Dependent columns stay nonbasic."""
    n = len(matrix.column_starts) - 1
    for variable in range(len(wanted)):
        wanted[variable] = basis.place[variable] >= 0
        basis.place[variable] = max(variable - n, -1)
    for p in range(len(basis.basic)):
        basis.basic[p] = n + p
    basis.slots_used[0] = 0
    for variable in range(n):
        if not wanted[variable]:
            continue
        count = load_column(matrix, basis, variable)
        best, largest = -1, PIVOT
        for p in basis.support[:count]:
            if not wanted[basis.basic[p]] and abs(basis.rates[p]) > largest:
                best, largest = np.int64(p), abs(basis.rates[p])
        if best >= 0:
            exchange(basis, count, best, variable)
