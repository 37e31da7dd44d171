"""Counting over many sets at once, with one bit of each counter in each of a few vectors (bit slicing).

Members come in blocks of 512, so that a block of a set is one line of the processor's cache. numba cannot
keep such vectors in registers from turn to turn of a loop, so the loop is spelt out for LLVM.
"""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sdfrontier.numerics.addresses import element_address
from sdfrontier.numerics.arrays import Ints, Words
from sdfrontier.runtime.jit import uncompiled_as

WORDS, BLOCK = 8, 512
COUNTER_BITS = (2, 3, 4, 6, 10, 31)  # The loop is made for each, and the least that suffices is taken.


def _in_most(sets: Words, block: int, chosen: Ints, count: int, spare: int, found: Words) -> None:
    bits = np.unpackbits(np.ascontiguousarray(sets[block, chosen[:count]]).view(np.uint8), axis=1)
    found[:] = np.packbits(bits.sum(axis=0) >= count - spare).view(np.uint64)


@uncompiled_as(_in_most)
@intrinsic  # type: ignore[untyped-decorator]
def in_most(_: Any, sets: Any, block: Any, chosen: Any, count: Any, spare: Any, found: Any) -> Any:
    """Write to `found` the members that at most `spare` of the sets[block, chosen[:count]] lack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, block, _, count, spare, _ = arguments
        vector, zero = ir.VectorType(ir.IntType(64), WORDS), count.type(0)
        nobody, everybody = vector([0] * WORDS), vector([-1] * WORDS)
        address = partial(element_address, context, builder, signature, arguments)

        def count_down(bits: int) -> None:
            """Each counter starts at `spare`. A member is out when its counter has to borrow."""
            starts = (builder.trunc(builder.lshr(spare, spare.type(k)), ir.IntType(1)) for k in range(bits))
            planes = [
                cgutils.alloca_once_value(builder, builder.select(s, everybody, nobody)) for s in starts
            ]
            left = cgutils.alloca_once_value(builder, everybody)
            with cgutils.for_range(builder, count) as loop:
                members = address(0, block, builder.load(address(2, loop.index)), zero)
                borrow = builder.not_(builder.load(builder.bitcast(members, vector.as_pointer()), align=8))
                for plane in planes:
                    digit = builder.xor(builder.load(plane), borrow)
                    builder.store(digit, plane)
                    borrow = builder.and_(borrow, digit)
                builder.store(builder.and_(builder.load(left), builder.not_(borrow)), left)
            builder.store(builder.load(left), builder.bitcast(address(5, zero), vector.as_pointer()), align=8)

        least = 0
        for bits in COUNTER_BITS:
            fits = builder.icmp_unsigned(
                "<", builder.sub(spare, spare.type(least)), spare.type(2**bits - least)
            )
            with builder.if_then(fits):
                count_down(bits)
            least = 2**bits

    return types.void(sets, types.intp, chosen, types.intp, types.intp, found), generate
