"""The combinatorial test of adjacency, on bit sets."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Numbers, Words
from sdfrontier.runtime.jit import kernel, subkernel

BLOCK = 32  # Counts are searched in blocks of this many, most of which hold nothing.


@intrinsic  # type: ignore[untyped-decorator]
def _ones(_: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@subkernel
def _count_shared(bits: Words, ray: int, shared: Numbers) -> None:
    """shared[other] = the number of constraints that `other` has in common with `ray`."""
    for other in range(len(shared)):
        shared[other] = 0
    for word in range(len(bits)):
        own, row = bits[word, ray], bits[word]
        if own:
            for other in range(len(row)):
                shared[other] += _ones(own & row[other])
    shared[ray] = -2


@subkernel
def _candidates(shared: Numbers, least: int, found: Numbers) -> tuple[int, int]:
    """List those that share at least `least`. Returns their number, and the most that one shares."""
    count, most = 0, least
    for start in range(0, len(shared), BLOCK):
        block, hits = shared[start : start + BLOCK], np.int32(0)
        for k in range(len(block)):
            hits |= np.int32(block[k] >= least)
        if hits:
            for k in range(len(block)):
                found[count] = start + k
                count += block[k] >= least
                most = max(most, block[k])
    return count, most


@subkernel
def _is_covered(bits: Words, ray: int, other: int, neighbours: Numbers) -> bool:
    """Does one of `neighbours` lie on all the constraints that the two rays share?"""
    for third in neighbours:
        word = 0
        while word < len(bits) and not bits[word, ray] & bits[word, other] & ~bits[word, third]:
            word += 1
        if word == len(bits):
            return True
    return False


@kernel
def neighbours_among(bits: Words, least: int, start: int, stop: int) -> Numbers:
    """For the rays from `start` to `stop`, the neighbours of each, followed by NONE.

    Two rays are neighbours if no third lies on all that they share, which is then at least `least`
    constraints. So a ray's neighbours are those whose shares are maximal, and the larger shares come first.
    """
    size = bits.shape[1]
    shared, found = np.empty(size, np.int32), np.empty(size + 1, np.int32)
    links, end = np.empty((stop - start) * (least + 6) + size + 1, np.int32), 0
    for ray in range(start, stop):
        if end + size >= len(links):
            longer = np.empty(2 * len(links), np.int32)
            for k in range(end):
                longer[k] = links[k]
            links = longer
        _count_shared(bits, ray, shared)
        (count, most), first = _candidates(shared, least, found), end
        for level in range(most, least - 1, -1):
            larger = links[first:end]
            for other in found[:count]:
                if shared[other] == level and not _is_covered(bits, ray, other, larger):
                    links[end], end = other, end + 1
        links[end], end = NONE, end + 1
    return links[:end]
