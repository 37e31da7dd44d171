"""Row operations on matrices whose rows are padded to whole vectors of eight floats.

The rows of a small tableau are a few vectors long. LLVM's loop vectoriser unrolls for long loops and leaves
such rows to its scalar remainder, so the one vector instruction needed is spelt out here.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sdfrontier.numerics.addresses import element_address
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import subkernel, uncompiled_as

LANES = 8


def padded_matrix(rows: int, columns: int) -> Floats:
    """A matrix of zeros with at least `columns` columns, whose rows start on vector boundaries."""
    width = -(-columns // LANES) * LANES
    memory = np.zeros(rows * width + LANES)
    start = -memory.__array_interface__["data"][0] // memory.itemsize % LANES
    return memory[start : start + rows * width].reshape(rows, width)


@intrinsic  # type: ignore[untyped-decorator]
def _update_vector(
    _: Any, target: Any, i: Any, source: Any, k: Any, column: Any, factor: Any, keep: Any
) -> Any:
    """target[i, c] = factor * source[k, c], plus its old value if `keep`, for LANES columns c."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(matrix: int) -> Any:
            at = element_address(
                context, builder, signature, arguments, matrix, arguments[matrix + 1], arguments[4]
            )
            return builder.bitcast(at, vector.as_pointer())

        factors = zeros = ir.Constant(vector, None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, arguments[5], ir.IntType(32)(lane))
        old = builder.select(arguments[6], builder.load(address(0), align=8), zeros)
        product = builder.fmul(factors, builder.load(address(2), align=8), flags=["contract"])
        builder.store(builder.fadd(old, product, flags=["contract"]), address(0), align=8)

    return types.void(
        target, types.intp, source, types.intp, types.intp, types.float64, types.boolean
    ), generate


def _add_row(target: Floats, i: int, source: Floats, k: int, factor: float, width: int) -> None:
    width += -width % LANES
    target[i, :width] += factor * source[k, :width]


@uncompiled_as(_add_row)
@subkernel
def add_row(target: Floats, i: int, source: Floats, k: int, factor: float, width: int) -> None:
    """target[i] += factor * source[k], on the vectors that hold the first `width` columns."""
    column = 0
    while column < width:
        _update_vector(target, i, source, k, column, factor, True)
        column += LANES


def _set_row(target: Floats, i: int, source: Floats, k: int, factor: float, width: int) -> None:
    width += -width % LANES
    target[i, :width] = factor * source[k, :width] + 0.0


@uncompiled_as(_set_row)
@subkernel
def set_row(target: Floats, i: int, source: Floats, k: int, factor: float, width: int) -> None:
    """target[i] = factor * source[k], on the vectors that hold the first `width` columns."""
    column = 0
    while column < width:
        _update_vector(target, i, source, k, column, factor, False)
        column += LANES


@subkernel
def clear_row(target: Floats, i: int, width: int) -> None:
    """target[i] = 0, on the vectors that hold the first `width` columns."""
    column = 0
    while column < width:
        for lane in range(LANES):
            target[i, np.uintp(column + lane)] = 0.0
        column += LANES
