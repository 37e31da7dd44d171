"""Sets of small numbers as rows of a matrix of 64-bit words, for kernels."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from sdfrontier.numerics.arrays import Words
from sdfrontier.runtime.jit import subkernel


def empty_sets(count: int, size: int) -> Words:
    """So many sets of numbers below `size`."""
    return np.zeros((count, (size + 63) // 64), np.uint64)


@subkernel
def bit(member: int) -> np.uint64:
    """A member's bit, within the word `member >> 6`."""
    return np.uint64(1) << np.uint64(member & 63)


@subkernel
def has(sets: Words, row: int, member: int) -> bool:
    """Whether a set holds `member`."""
    return bool(sets[row, member >> 6] & bit(member))


@subkernel
def highest(word: np.uint64) -> int:
    """The position of the highest bit of a word that is not 0."""
    return 63 - np.int64(leading_zeros(word))
