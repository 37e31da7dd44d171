"""A vertex and the directions that leave its planes, in whole numbers."""

from math import ldexp
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.certificate.integers import (
    BITS,
    DIGITS,
    Matrix,
    add_entry,
    add_multiple,
    approximate,
    carry,
    clear,
    compare,
    length,
    multiply,
    new_matrix,
    put,
    sign,
    sort_rows,
    transpose,
    widen,
)
from sdfrontier.ssd.certificate.table import ABSENT, Patterns, Table
from sdfrontier.ssd.tolerances import WEIGHT_ERROR


class Vertex(NamedTuple):
    """One thread's vertex. Slot c < m holds the plane on which the form plus[c] equals minus[c], or 0.

    Attributes:
        columns: (variables, m + 1). Column c leaves the plane of slot c at the rate `determinant`, and stays
            on the others. Column m is the vertex times `determinant`.
        values: The forms times the columns.
        order: The states from the lowest return up.
        free, slots: The assets that no plane holds at a bound, and the slots of the other planes.
        planes, small, first, second: Scratch.
    """

    plus: Ints
    minus: Ints
    determinant: Matrix
    columns: Matrix
    values: Matrix
    order: Ints
    free: Ints
    slots: Ints
    planes: Matrix
    small: Matrix
    first: Matrix
    second: Matrix


def most_digits(table: Table) -> int:
    """Enough for any number: each product adds the digits of its shorter factor, and one."""
    digits, _, variables = table.forms.digits.shape
    return int((min(np.count_nonzero(table.asset == ABSENT), variables) + 4) * (digits + 1) + 16)


def new_vertex(table: Table) -> Vertex:
    (short, forms, size), digits = table.forms.digits.shape, most_digits(table)
    plus, minus, free, slots = np.empty((4, size), np.int64)
    columns, first, second = (new_matrix(size, size, digits) for _ in range(3))
    planes, small = new_matrix(size, size, short), new_matrix(size, max(size, forms), short)
    return Vertex(
        plus, minus, new_matrix(1, 1, digits), columns, new_matrix(forms, size, digits),
        np.arange(len(table.masses)), free, slots, planes, small, first, second,
    )  # fmt: skip


@subkernel
def solve(table: Table, vertex: Vertex, basis: Numbers) -> bool:
    """Fill the columns and values. Whether substitution confirms them, whatever way they were found."""
    m = len(basis)
    if not _name_planes(table, vertex, basis):
        return False
    k = _list_free(table, vertex)
    if k <= 0:
        return False
    _invert(vertex, k)
    _extend(table, vertex, k)
    multiply(table.forms, vertex.columns, vertex.values)
    multiply(vertex.planes, vertex.columns, vertex.first)
    clear(vertex.small, m + 1, m + 1, 1)
    for slot in range(m + 1):
        put(vertex.small, slot, slot, -1)
    add_multiple(vertex.first, vertex.small, vertex.determinant)
    return bool(vertex.first.used[DIGITS] == 0 and sign(vertex.determinant, 0, 0) > 0)


@subkernel
def is_simple(table: Table, vertex: Vertex, pattern: Patterns) -> bool:
    """Whether the point is feasible, risky, and on no planes but those its own imply. Writes its pattern."""
    values, order, n, m = vertex.values, vertex.order, len(table.masses), len(vertex.plus) - 1
    first_state, planes = len(table.asset) - n, table.rank
    for row in range(first_state):
        side = sign(values, row, m)
        if side < 0 or (side > 0 and row >= table.walls):
            return False
        if row < table.walls:
            pattern[n + row] = side == 0
            planes += side == 0
    sort_rows(order, values, first_state, m)
    rank = pattern[order[0]] = 0
    for position in range(1, n):
        rank += compare(values, first_state + order[position], first_state + order[position - 1], m)
        pattern[order[position]] = rank
    return bool(planes + n - 1 - rank == m and rank > 0)


@subkernel
def is_near(table: Table, vertex: Vertex, weights: Floats) -> bool:
    m, near = len(weights), True
    for j in range(m):
        bits, unit = length(vertex.columns, j, m), length(vertex.columns, m, m)
        ratio = approximate(vertex.columns, j, m, bits) / approximate(vertex.columns, m, m, unit)
        exact = ldexp(ratio * table.units[j], int(bits - unit + table.unit_bits[j]))
        near &= abs(exact - weights[j]) <= WEIGHT_ERROR
    return near


@subkernel
def _name_planes(table: Table, vertex: Vertex, basis: Numbers) -> bool:
    """Fill `plus`, `minus` and `planes`. The last slot is the constant."""
    m, h, n = len(basis), len(table.row_of_bound), len(table.row_of_state)
    vertex.plus[m], vertex.minus[m] = len(table.asset), ABSENT
    for slot in range(m):
        plane = int(basis[slot])
        if not 0 <= plane < h + n * n:
            return False
        vertex.plus[slot] = table.row_of_bound[plane] if plane < h else table.row_of_state[(plane - h) // n]
        vertex.minus[slot] = ABSENT if plane < h else table.row_of_state[(plane - h) % n]
        if vertex.plus[slot] == ABSENT or (plane >= h and vertex.minus[slot] == ABSENT):
            return False
    clear(vertex.planes, m + 1, m + 1, table.forms.used[DIGITS])
    for slot in range(m + 1):
        for j in range(m + 1):
            add_entry(vertex.planes, slot, j, table.forms, vertex.plus[slot], j, 1)
            if vertex.minus[slot] != ABSENT:
                add_entry(vertex.planes, slot, j, table.forms, vertex.minus[slot], j, -1)
    return True


@subkernel
def _list_free(table: Table, vertex: Vertex) -> int:
    """Fill `free` and `slots`. Return their common length, or 0."""
    m, free, slots = len(vertex.plus) - 1, 0, 0
    for j in range(m):
        vertex.free[j] = j
    for slot in range(m):
        if table.asset[vertex.plus[slot]] == ABSENT:
            vertex.slots[slots] = slot
            slots += 1
        else:
            vertex.free[table.asset[vertex.plus[slot]]] = ABSENT
    for j in range(m):
        if vertex.free[j] != ABSENT:
            vertex.free[free] = j
            free += 1
    return free if free == slots else 0


@subkernel
def _invert(vertex: Vertex, k: int) -> None:
    """Row i of `first` leaves the plane slots[i] in the free assets: Faddeev and LeVerrier's adjugate."""
    small, first, second, trace = vertex.small, vertex.first, vertex.second, vertex.determinant
    clear(small, k, k, vertex.planes.used[DIGITS])
    clear(first, k, k, 1)
    for i in range(k):
        put(first, i, i, 1)
        for f in range(k):
            add_entry(small, f, i, vertex.planes, vertex.slots[i], vertex.free[f], 1)
    for step in range(1, k + 1):
        multiply(small, first, second)
        clear(trace, 1, 1, second.used[DIGITS] + 1)
        for i in range(k):
            add_entry(trace, 0, 0, second, i, i, 1)
        remainder = 0
        for d in range(trace.used[DIGITS] - 1, -1, -1):
            total = (remainder << BITS) + trace.digits[d, 0, 0]
            trace.digits[d, 0, 0], remainder = total // step, total % step
        carry(trace)
        if step < k:
            widen(second, max(second.used[DIGITS], trace.used[DIGITS]) + 1)
            for i in range(k):
                add_entry(second, i, i, trace, 0, 0, -1)
            carry(second)
            first, second = second, first
    transpose(first, vertex.columns)
    transpose(vertex.columns, vertex.first)


@subkernel
def _extend(table: Table, vertex: Vertex, k: int) -> None:
    """From the adjugate to `columns`: free the assets at bounds, and move them there for the vertex."""
    m, planes, small, rows = len(vertex.plus) - 1, vertex.planes, vertex.small, vertex.first
    side = sign(vertex.determinant, 0, 0)
    clear(small, m + 1, k, planes.used[DIGITS])
    for i in range(k):
        put(small, vertex.slots[i], i, side)
        for slot in range(m + 1):
            j = m if slot == m else table.asset[vertex.plus[slot]]
            if j != ABSENT:
                add_entry(small, slot, i, planes, vertex.slots[i], j, -side * sign(planes, slot, j))
    multiply(small, vertex.first, vertex.second)
    clear(rows, m + 1, m + 1, max(vertex.second.used[DIGITS], vertex.determinant.used[DIGITS]) + 1)
    clear(small, m + 1, m + 1, planes.used[DIGITS])
    for slot in range(m + 1):
        for f in range(k):
            add_entry(rows, slot, vertex.free[f], vertex.second, slot, f, 1)
        put(small, slot, slot, 1)
        j = m if slot == m else table.asset[vertex.plus[slot]]
        if j != ABSENT:
            add_entry(rows, slot, j, vertex.determinant, 0, 0, side * sign(planes, slot, j))
            add_entry(small, m, slot, planes, slot, m, -1 if slot < m else 0)
    carry(rows)
    multiply(small, rows, vertex.second)
    transpose(vertex.second, vertex.columns)
    clear(vertex.determinant, 1, 1, vertex.columns.used[DIGITS])
    add_entry(vertex.determinant, 0, 0, vertex.columns, m, m, 1)
    carry(vertex.determinant)
