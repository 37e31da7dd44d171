"""The edges at a simple vertex, and the exact change of the generalised Lorenz curve along each."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Scalars, named_scalars
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.certificate.integers import (
    COLUMNS,
    DIGITS,
    ROWS,
    WORD,
    Matrix,
    add_multiple,
    approximate,
    clear,
    length,
    multiply,
    new_matrix,
    put,
    sign,
    transpose,
)
from sdfrontier.ssd.certificate.table import ABSENT, Patterns, Table
from sdfrontier.ssd.certificate.vertex import Vertex, most_digits

MOST_SPLITS = 300  # At one vertex: a block of eight states and some smaller ones.


class Edges(NamedTuple):
    """An edge leaves a wall, or lifts the states of a block that the bits of `upper` name above the others.

    Attributes:
        counts: Of the `blocks`, `edges` and `levels`.
        starts, first_level: By block, its first position in the vertex's order, and its first level.
        block, upper: By edge. If it leaves a wall, ABSENT and that wall.
        row: By edge, its row of `change`; ABSENT if it lowers the curve and raises it nowhere.
        heights: By level, how much of its block's mass lies below it. The last level is the mean.
        change, transposed: (rows, levels) and its transpose.
        bits, floats: By row, the length of its longest entry, and the row divided by 2 to that power.
        small, linear: Scratch.
    """

    counts: Scalars
    starts: Ints
    first_level: Ints
    block: Ints
    upper: Ints
    row: Ints
    heights: Ints
    change: Matrix
    transposed: Matrix
    bits: Ints
    floats: Floats
    small: Matrix
    linear: Matrix


def new_edges(table: Table) -> Edges:
    (_, forms, size), n, digits = table.forms.digits.shape, len(table.masses), most_digits(table)
    edges = size + min(MOST_SPLITS, 1 << min(size, n))
    levels = n if table.masses.min() == table.masses.max() else n + edges
    starts, first_level = np.empty((2, n + 1), np.int64)
    block, upper, row, bits = np.empty((4, edges), np.int64)
    counts, heights = named_scalars(blocks=int, edges=int, levels=int), np.empty(levels, np.int64)
    change, transposed = new_matrix(edges, levels, digits), new_matrix(levels, edges, digits)
    small = new_matrix(max(edges, levels), max(forms, size, levels), WORD)
    return Edges(
        counts, starts, first_level, block, upper, row, heights, change, transposed, bits,
        np.empty((edges, levels)), small, new_matrix(size, levels, digits),
    )  # fmt: skip


@subkernel
def list_edges(table: Table, vertex: Vertex, edges: Edges, pattern: Patterns) -> bool:
    """Fill `edges`. False if they do not fit, or if one that may be efficient keeps the mean."""
    n, count, blocks = len(table.masses), 0, 0
    for wall in range(table.walls):
        if pattern[n + wall]:
            edges.block[count], edges.upper[count] = ABSENT, wall
            count += 1
    for position in range(n):
        if position == 0 or pattern[vertex.order[position]] != pattern[vertex.order[position - 1]]:
            edges.starts[blocks] = position
            blocks += 1
    edges.starts[blocks], edges.counts.blocks, edges.counts.levels = n, blocks, 0
    for block in range(blocks):
        everyone = (1 << min(edges.starts[block + 1] - edges.starts[block], 30)) - 1
        if count + everyone > len(edges.block):
            return False
        edges.first_level[block] = edges.counts.levels
        for upper in range(1, everyone + 1):
            _add_level(edges, block, _mass(table, vertex, edges, block, upper))
            edges.block[count], edges.upper[count] = block, upper
            count += upper < everyone
    edges.first_level[blocks], edges.counts.edges = edges.counts.levels, count
    _move_blocks(table, vertex, edges)
    _split_blocks(table, vertex, edges)
    return _keep_hopeful(edges)


@subkernel
def is_open(vertex: Vertex, edges: Edges, edge: int, pattern: Patterns) -> bool:
    """Whether the cell with this pattern is off the edge's wall, or has the edge's upper states on top."""
    block, upper = edges.block[edge], edges.upper[edge]
    if block == ABSENT:
        return not pattern[len(vertex.order) + upper]
    lowest, highest = len(vertex.order), -1
    for bit in range(edges.starts[block + 1] - edges.starts[block]):
        rank = int(pattern[vertex.order[edges.starts[block] + bit]])
        if upper >> bit & 1:
            lowest = min(lowest, rank)
        else:
            highest = max(highest, rank)
    return lowest > highest


@subkernel
def _mass(table: Table, vertex: Vertex, edges: Edges, block: int, members: int) -> int:
    total = 0
    for bit in range(edges.starts[block + 1] - edges.starts[block]):
        total += (members >> bit & 1) * table.masses[vertex.order[edges.starts[block] + bit]]
    return total


@subkernel
def _add_level(edges: Edges, block: int, height: int) -> None:
    for level in range(edges.first_level[block], edges.counts.levels):
        if edges.heights[level] == height:
            return
    edges.heights[edges.counts.levels] = height
    edges.counts.levels += 1


@subkernel
def _move_blocks(table: Table, vertex: Vertex, edges: Edges) -> None:
    """`linear`: by column of the vertex, the curve's change if every block moved as its first state does."""
    first_state, levels = len(table.asset) - len(table.masses), edges.counts.levels
    clear(edges.small, levels, vertex.values.used[ROWS], 1)
    for block in range(edges.counts.blocks):
        form, end = first_state + vertex.order[edges.starts[block]], edges.first_level[block + 1]
        for level in range(edges.first_level[block], levels):
            put(edges.small, level, form, edges.heights[min(level, end - 1)])
    multiply(edges.small, vertex.values, edges.transposed)
    transpose(edges.transposed, edges.linear)


@subkernel
def _split_blocks(table: Table, vertex: Vertex, edges: Edges) -> None:
    """`change`: each edge's mix of the columns, and what its upper states rise above their block's first."""
    first_state, count, levels = len(table.asset) - len(table.masses), edges.counts.edges, edges.counts.levels
    clear(edges.small, count, len(vertex.plus), 1)
    for edge in range(count):
        block, upper = edges.block[edge], edges.upper[edge]
        for slot in range(len(vertex.plus)):
            rate = int(block == ABSENT and vertex.plus[slot] == upper)
            for bit in range(0 if block == ABSENT else edges.starts[block + 1] - edges.starts[block]):
                form = first_state + vertex.order[edges.starts[block] + bit]
                rate += (upper >> bit & 1) * (
                    int(vertex.plus[slot] == form) - int(vertex.minus[slot] == form)
                )
            put(edges.small, edge, slot, rate)
    multiply(edges.small, edges.linear, edges.change)
    clear(edges.small, count, levels, 1)
    for edge in range(count):
        block, upper = edges.block[edge], edges.upper[edge]
        if block != ABSENT:
            lower, end = _mass(table, vertex, edges, block, ~upper), edges.first_level[block + 1]
            for level in range(edges.first_level[block], levels):
                height = edges.heights[min(level, end - 1)]
                put(edges.small, edge, level, max(0, height - lower) - (upper & 1) * height)
    add_multiple(edges.change, edges.small, vertex.determinant)


@subkernel
def _keep_hopeful(edges: Edges) -> bool:
    change, levels, rows = edges.change, edges.change.used[COLUMNS], 0
    for edge in range(edges.counts.edges):
        rises, bits = False, 0
        for level in range(levels):
            rises |= sign(change, edge, level) > 0
            bits = max(bits, length(change, edge, level))
        if bits == 0 or (rises and sign(change, edge, levels - 1) == 0):
            return False
        edges.row[edge], edges.bits[rows] = rows if rises else ABSENT, bits
        for level in range(levels if rises else 0):
            edges.floats[rows, level] = approximate(change, edge, level, bits)
            for d in range(change.used[DIGITS]):
                change.digits[d, rows, level] = change.digits[d, edge, level]
        rows += rises
    change.used[ROWS] = rows
    transpose(change, edges.transposed)
    return True
