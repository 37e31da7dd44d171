"""Sets of small numbers as rows of a matrix of 64-bit words, for kernels."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from sdfrontier.numerics.arrays import Bools, Ints, Words
from sdfrontier.runtime.jit import subkernel, uncompiled_as


def empty_sets(count: int, size: int) -> Words:
    """So many sets of numbers below `size`."""
    return np.zeros((count, (size + 63) // 64), np.uint64)


def unpacked(sets: Words, size: int) -> Bools:
    """A row of truth values for each set."""
    return np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, count=size, bitorder="little") > 0


@subkernel
def bit(member: int) -> np.uint64:
    """A member's bit, within the word `member >> 6`."""
    return np.uint64(1) << np.uint64(member & 63)


@subkernel
def has(sets: Words, row: int, member: int) -> bool:
    """Whether a set holds `member`."""
    return bool(sets[row, member >> 6] & bit(member))


@uncompiled_as(lambda word: int(word).bit_length() - 1)
@intrinsic  # type: ignore[untyped-decorator]
def highest(_: Any, word: Any) -> Any:
    """The position of the highest bit of a word that is not 0."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(types.boolean, True))
        return builder.sub(context.get_constant(types.int64, 63), zeros)

    return types.int64(types.uint64), generate


@uncompiled_as(lambda word: int(word).bit_count())
@intrinsic  # type: ignore[untyped-decorator]
def ones(_: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@uncompiled_as(lambda word: (int(word) & -int(word)).bit_length() - 1)
@intrinsic  # type: ignore[untyped-decorator]
def lowest(_: Any, word: Any) -> Any:
    """The position of the lowest bit of a word that is not 0."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), generate


@subkernel
def list_members(words: Words, first: int, members: Ints, count: int) -> int:
    """Write the members of a set, plus `first`, to members[count:]. Returns the new count."""
    for k in range(len(words)):
        word = words[k]
        while word:
            members[np.uintp(count)] = first + 64 * k + lowest(word)
            word, count = word & (word - np.uint64(1)), count + 1
    return count
