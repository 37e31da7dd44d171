"""Cholesky's factorisation U'U of a semidefinite matrix, in panels of 16 columns.

The normal equations of most programs fill in, so the triangle is dense, and what stays 0 is skipped by rows.
LAPACK's routine takes twice as long at 700 rows, stops at a dependent row, and starts its own threads.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sdfrontier.numerics.addresses import element_address
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.bitsets import bit, list_members, ones
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.lanes import LANES, add_row, padded_matrix, set_row
from sdfrontier.runtime.jit import kernel, subkernel, uncompiled_as

WIDTH, HEIGHT = 16, 8  # A tile of so many columns and rows is updated in the processor's registers.


class Factor(NamedTuple):
    """Entry (i, j) of the matrix, and then of U, is panels[top(j) + i, j % WIDTH]."""

    panels: Floats
    reciprocals: Floats  # Of the diagonal of U; 0 for a row that is left out.
    earlier: Ints  # Working space.
    right: Floats  # The right-hand side, and then the solution, in rows of WIDTH.


def empty_factor(m: int) -> Factor:
    """For m equations, and as many more of zeros as fill a panel."""
    count = -(-m // WIDTH)
    panels = padded_matrix(WIDTH * count * (count + 1) // 2, WIDTH)
    return Factor(panels, np.zeros(count * WIDTH), np.zeros(m + WIDTH, np.int64), padded_matrix(count, WIDTH))


@kernel
def minimum_degree(starts: Ints, rows: Ints, m: int) -> Ints:
    """Each row's place in an order of elimination for A A', where A is given by columns."""
    graph = np.zeros((m, m // 64 + 1), np.uint64)
    for j in range(len(starts) - 1):
        for i in rows[starts[j] : starts[j + 1]]:
            for other in rows[starts[j] : starts[j + 1]]:
                graph[i, other // 64] |= bit(as_int(other))
    places, degrees, joined = np.empty(m, np.int64), np.zeros(m, np.int64), np.empty(m, np.int64)
    for i in range(m):
        for word in graph[i]:
            degrees[i] += ones(word)
    for place in range(m):
        pivot = as_int(degrees.argmin())
        for i in joined[: list_members(graph[pivot], 0, joined, 0)]:
            degrees[i] = 0
            for k in range(graph.shape[1]):
                graph[i, k] = (graph[i, k] | graph[pivot, k]) & ~(bit(pivot) * np.uint64(k == pivot // 64))
                degrees[i] += ones(graph[i, k])
        places[pivot], degrees[pivot] = place, m + 1
    return places


@subkernel
def top(column: int) -> int:
    """The first row of a column's panel."""
    panel = column // WIDTH
    return WIDTH * panel * (panel + 1) // 2


def _update_in_python(panels: Floats, own: int, other: int, first: int, earlier: Ints, count: int) -> None:
    rows, left = earlier[:count], first % WIDTH
    panels[other + first :][:HEIGHT] -= panels[own + rows, left : left + HEIGHT].T @ panels[other + rows]


@uncompiled_as(_update_in_python)
@intrinsic  # type: ignore[untyped-decorator]
def _update(_: Any, panels: Any, own: Any, other: Any, first: Any, earlier: Any, count: Any) -> Any:
    """Eliminate earlier[:count] from the tile at row `first` of a panel. `own` and `other` are the tops."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, own, other, first, _, count = arguments
        vector, number = ir.VectorType(ir.DoubleType(), LANES), count.type
        everywhere = ir.VectorType(ir.IntType(32), LANES)([0] * LANES)
        address = partial(element_address, context, builder, signature, arguments)

        def vectors(row: Any) -> list[Any]:
            places = (address(0, row, number(column)) for column in range(0, WIDTH, LANES))
            return [builder.bitcast(place, vector.as_pointer()) for place in places]

        tile = [vectors(builder.add(builder.add(other, first), number(r))) for r in range(HEIGHT)]
        sums = [[cgutils.alloca_once_value(builder, builder.load(v, align=8)) for v in row] for row in tile]
        left = builder.urem(first, number(WIDTH))
        with cgutils.for_range(builder, count) as loop:
            k = builder.load(address(4, loop.index))
            parts = [builder.load(v, align=8) for v in vectors(builder.add(other, k))]
            for r, row in enumerate(sums):
                factor = builder.load(address(0, builder.add(own, k), builder.add(left, number(r))))
                factors = builder.insert_element(vector(None), factor, ir.IntType(32)(0))
                factors = builder.shuffle_vector(factors, factors, everywhere)
                for total, part in zip(row, parts, strict=True):
                    product = builder.fmul(factors, part, flags=["contract"])
                    builder.store(builder.fsub(builder.load(total), product, flags=["contract"]), total)
        for row, places in zip(sums, tile, strict=True):
            for total, place in zip(row, places, strict=True):
                builder.store(builder.load(total), place, align=8)

    return types.void(panels, types.intp, types.intp, types.intp, earlier, types.intp), generate


@subkernel
def _eliminate_within(factor: Factor, first: int, dependent: float) -> None:
    """Finish the rows of a tile in its own panel. Before, `reciprocals` has the matrix's diagonal."""
    panels, reciprocals, own = factor.panels, factor.reciprocals, top(first)
    for i in range(first, first + HEIGHT):
        pivot = panels[own + i, i % WIDTH]
        reciprocals[i] = 1.0 / np.sqrt(pivot) if pivot > dependent * reciprocals[i] else 0.0
        set_row(panels, own + i, panels, own + i, reciprocals[i], WIDTH)
        for k in range(i % WIDTH + 1):
            panels[own + i, k] = 0.0
        for later in range(i + 1, first + HEIGHT):
            add_row(panels, own + later, panels, own + i, -panels[own + i, later % WIDTH], WIDTH)


@subkernel
def factorise(factor: Factor, dependent: float) -> None:
    """In place. A row whose pivot is no more than this share of its diagonal entry is left out."""
    panels, reciprocals, earlier, _ = factor
    for i in range(len(reciprocals)):
        reciprocals[i] = panels[top(i) + i, i % WIDTH]
    for first in range(0, len(reciprocals), HEIGHT):
        own, count, left = top(first), 0, np.uintp(first % WIDTH)
        for k in range(first):
            is_used = False
            for r in range(HEIGHT):
                is_used |= panels[np.uintp(own + k), left + np.uintp(r)] != 0.0
            earlier[count] = k
            count += is_used
        _update(panels, own, own, first, earlier, count)
        _eliminate_within(factor, first, dependent)
        for column in range(first - first % WIDTH + WIDTH, len(reciprocals), WIDTH):
            other = top(column)
            _update(panels, own, other, first, earlier, count)
            for i in range(first, first + HEIGHT):
                set_row(panels, other + i, panels, other + i, reciprocals[i], WIDTH)
                for later in range(i + 1, first + HEIGHT):
                    add_row(panels, other + later, panels, other + i, -panels[own + i, later % WIDTH], WIDTH)


@subkernel
def solve(factor: Factor, y: Floats) -> None:
    """Replace y by a solution of U'U · = y, which is 0 in the rows that are left out."""
    panels, reciprocals, _, right = factor
    flat = right.reshape(-1)
    for i in range(len(flat)):
        flat[i] = y[i] if i < len(y) else 0.0
    for panel in range(len(right)):
        own = top(panel * WIDTH)
        for k in range((panel + 1) * WIDTH):
            if k >= panel * WIDTH:
                flat[k] *= reciprocals[k]
            add_row(right, panel, panels, own + k, -flat[k], WIDTH)
    for panel in range(len(right) - 1, -1, -1):
        own, known = top(panel * WIDTH), right[panel]
        for k in range((panel + 1) * WIDTH - 1, -1, -1):
            row, total = panels[np.uintp(own + k)], 0.0
            for r in range(WIDTH):
                total += row[r] * known[r]
            flat[k] = (flat[k] - total) * (reciprocals[k] if k >= panel * WIDTH else 1.0)
    for i in range(len(y)):
        y[i] = flat[i]
