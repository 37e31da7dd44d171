"""The linear algebra of a simplex basis.

Variables 0 … n-1 are x, and n … n+m-1 the rows' values s = A x. Of the tableau only the columns of the
nonbasic rows are kept. They are the part of the basis's inverse that is no unit matrix, so a pivot costs
at most m·min(m, n), whether the program is wide or tall. Other columns and rows are products with A.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import DoubleDoubles, Floats, Ints, Scalars
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.simplex.tolerances import DROP_TOLERANCE, PIVOT_TOLERANCE
from sdfrontier.runtime.jit import subkernel, vector_kernel

Indices = NDArray[np.uint32]  # Unsigned, so that numba adds no test for negative indices.

SPARSE_SHARE = 6  # A vector with fewer nonzeros than one in this many is handled by its list of them.


class Matrix(NamedTuple):
    """A by columns, and by rows: in `dense` if that has rows, otherwise as lists."""

    column_starts: Indices
    column_rows: Indices
    column_values: Floats
    column_doubles: DoubleDoubles
    row_starts: Indices
    row_columns: Indices
    row_values: Floats
    dense: Floats


class Basis(NamedTuple):
    """A basis and the working space of its operations."""

    inverse: Floats  # [slot, p]: the rate of basic variable p for the nonbasic row in that slot.
    slot_rows: Ints
    used: Scalars  # The number of `slots` in use.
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


@vector_kernel
def _dot_and_add(target: Floats, factor: float, source: Floats) -> float:
    """Return target·source, and then add factor * source to target."""
    total = 0.0
    for k in range(len(source)):
        total += target[k] * source[k]
        target[k] += factor * source[k]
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
    return find_support(basis, DROP_TOLERANCE)


@subkernel
def _times_rates(column: Floats, rates: Floats, support: Indices) -> float:
    if len(support) * SPARSE_SHARE >= len(rates):
        return dot(column, rates)
    total = 0.0
    for p in support:
        total += column[p] * rates[p]
    return total


@subkernel
def add_multipliers(basis: Basis, count: int, multipliers: Floats) -> None:
    """Add the rows' multipliers that express rates·(basic variables) by the nonbasic variables."""
    rates, support = basis.rates, basis.support[:count]
    n = len(basis.place) - len(rates)
    for slot in range(basis.used.slots):
        multipliers[basis.slot_rows[slot]] += _times_rates(basis.inverse[slot], rates, support)
    for p in support:
        if basis.basic[p] >= n:
            multipliers[basis.basic[p] - n] -= rates[p]


@subkernel
def _subtract_dense_rows(dense: Floats, multipliers: Floats, target: Floats) -> None:
    """Four rows at a time, so that `target` is read and written a quarter as often."""
    a = b = c = held = 0
    for i in range(len(multipliers)):
        if multipliers[i] == 0.0:
            continue
        if held == 3:
            fa, fb, fc, fi = multipliers[a], multipliers[b], multipliers[c], multipliers[i]
            for k in range(dense.shape[1]):
                target[k] -= (fa * dense[a, k] + fb * dense[b, k]) + (fc * dense[c, k] + fi * dense[i, k])
        a, b, c, held = i, a, b, (held + 1) % 4
    for i in (a, b, c):
        if held > 0:
            add(target, -multipliers[i], dense[i])
        held -= 1


@subkernel
def subtract_rows(matrix: Matrix, multipliers: Floats, target: Floats) -> None:
    """target -= multipliers·A."""
    if len(matrix.dense):
        _subtract_dense_rows(matrix.dense, multipliers, target)
        return
    for i in range(len(multipliers)):
        factor = multipliers[i]
        if factor != 0.0:
            for k in range(matrix.row_starts[i], matrix.row_starts[i + 1]):
                target[matrix.row_columns[k]] -= factor * matrix.row_values[k]


@subkernel
def multiply(matrix: Matrix, x: Floats, values: Floats, sizes: Floats) -> None:
    """values = A x, and sizes = |A| |x|."""
    clear(values)
    clear(sizes)
    for j in range(len(matrix.column_starts) - 1):
        if x[j] != 0.0:
            for k in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
                term = matrix.column_values[k] * x[j]
                values[matrix.column_rows[k]] += term
                sizes[matrix.column_rows[k]] += abs(term)


@subkernel
def eliminate(basis: Basis, count: int, p: int, of_row: Floats, of_overlaps: Floats) -> None:
    """The first half of a pivot on entry p of the loaded column, in one pass over the inverse.

    On the way it writes the rows' multipliers for the old tableau's row p and, unless `of_overlaps` is
    empty, for the products of its columns with the loaded one.
    """
    rates, support, reciprocal = basis.rates, basis.support[:count], 1.0 / basis.rates[p]
    n = len(basis.place) - len(rates)
    for k in support[: len(of_overlaps)]:
        if basis.basic[k] >= n:
            of_overlaps[basis.basic[k] - n] = -rates[k]
    if basis.basic[p] >= n:
        of_row[basis.basic[p] - n] = -1.0
    for slot in range(basis.used.slots):
        column, row = basis.inverse[slot], basis.slot_rows[slot]
        of_row[row] = column[p] if abs(column[p]) > DROP_TOLERANCE else 0.0
        factor = -of_row[row] * reciprocal
        if factor != 0.0 and count * SPARSE_SHARE >= len(rates):
            overlap = _dot_and_add(column, factor, rates)
        else:
            overlap = _times_rates(column, rates, support) if len(of_overlaps) else 0.0
            for k in support[: count if factor != 0.0 else 0]:
                column[k] += factor * rates[k]
        if len(of_overlaps):
            of_overlaps[row] = overlap
        column[p] = factor


@subkernel
def exchange(basis: Basis, p: int, entering: int) -> None:
    """The second half: `entering` takes the place of basic variable p."""
    inverse, rates, place = basis.inverse, basis.rates, basis.place
    n, used, leaving = len(place) - len(rates), basis.used.slots, basis.basic[p]
    if entering >= n:
        used, freed = used - 1, -1 - place[entering]
        assign(inverse[freed], 1.0, inverse[used])
        basis.slot_rows[freed] = basis.slot_rows[used]
        place[n + basis.slot_rows[freed]] = -1 - freed
    place[leaving] = -1
    if leaving >= n:
        assign(inverse[used], 1.0 / rates[p], rates)
        inverse[used, p] = 1.0 / rates[p]
        basis.slot_rows[used], place[leaving] = leaving - n, -1 - used
        used += 1
    basis.basic[p], place[entering], basis.used.slots = entering, p, used


@subkernel
def invert(matrix: Matrix, basis: Basis, wanted: Floats, spare: Floats) -> None:
    """Build the inverse afresh, by pivots from the basis of all rows. Dependent columns stay nonbasic."""
    n = len(matrix.column_starts) - 1
    for variable in range(len(wanted)):
        wanted[variable] = basis.place[variable] >= 0
        basis.place[variable] = max(variable - n, -1)
    for p in range(len(basis.basic)):
        basis.basic[p] = n + p
    basis.used.slots = 0
    for variable in range(n):
        if not wanted[variable]:
            continue
        count = load_column(matrix, basis, variable)
        best, largest = as_int(-1), PIVOT_TOLERANCE
        for p in basis.support[:count]:
            if not wanted[basis.basic[p]] and abs(basis.rates[p]) > largest:
                best, largest = as_int(p), abs(basis.rates[p])
        if best >= 0:
            eliminate(basis, count, best, spare, spare[:0])
            exchange(basis, best, variable)
