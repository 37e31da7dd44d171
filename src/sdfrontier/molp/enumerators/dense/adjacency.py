"""The neighbours of a ray, by the combinatorial test of Fukuda and Prodon (1996).

In d dimensions a candidate is a ray that misses all but d - 2 of the ray's constraints at most. It is a
neighbour unless another candidate misses only some of those that it misses.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.enumerators.dense.cone import DenseCone, Signs
from sdfrontier.numerics.arrays import Ints, Scalars, Words, named_scalars
from sdfrontier.numerics.bit_counts import BLOCK, WORDS, in_most
from sdfrontier.numerics.bitsets import list_members
from sdfrontier.runtime.jit import subkernel

CANDIDATES, MET, NEIGHBOURS = range(3)  # The lists in `Scratch`, as a single ray uses them.
STRIDE = 32  # Signatures that are compared at a time, in a vectorised loop.


class Scratch(NamedTuple):
    """One thread's working space."""

    own: Ints
    found: Words
    rays: Ints  # Three lists of rays,
    patterns: Words  # and a set of constraints for each.
    unions: Words  # The constraints of a group and of a subgroup.
    bits: Words  # For each constraint of the group, its bit in a pattern.
    edges: Ints  # Pairs (kept, removed).
    counters: Scalars  # The `edges` listed, and the `work` done, in looks at a candidate.


def scratch_for(cone: DenseCone) -> Scratch:
    """Working space that suffices for all that `cone` can hold."""
    rays, words = cone.by_ray.shape
    return Scratch(
        own=np.empty(64 * words, np.int64),
        found=np.empty(WORDS, np.uint64),
        rays=np.empty((3, rays), np.int64),
        patterns=np.empty((3, rays), np.uint64),
        unions=np.empty((2, words), np.uint64),
        bits=np.empty(64 * words, np.uint64),
        edges=np.empty((2 * rays, 2), np.int64),
        counters=named_scalars(edges=int, work=int),
    )


@subkernel
def _keeps_more(by_ray: Words, ray: int, first: int, second: int) -> bool:
    """Whether `first` lies on all the constraints that `ray` and `second` share."""
    lacking = np.uint64(0)
    for word in range(by_ray.shape[1]):
        lacking |= by_ray[ray, word] & by_ray[second, word] & ~by_ray[first, word]
    return not lacking


@subkernel
def _next_within(signatures: Words, start: int, stop: int, signature: np.uint64) -> int:
    """The first of signatures[start:stop] that is a subset of `signature`, or `stop`."""
    while start + STRIDE <= stop:
        hits = 0
        for k in range(STRIDE):
            hits += not signatures[np.uintp(start + k)] & ~signature
        if hits:
            break
        start += STRIDE
    while start < stop and signatures[np.uintp(start)] & ~signature:
        start += 1
    return start


@subkernel
def _is_hidden(by_ray: Words, scratch: Scratch, ray: int, k: int, met: int) -> bool:
    """Whether candidate k lies behind one of the neighbours met so far."""
    other, nearest, at = scratch.rays[CANDIDATES, k], scratch.rays[MET], -1
    while True:
        at = _next_within(scratch.patterns[MET], at + 1, met, scratch.patterns[CANDIDATES, k])
        if at == met:
            return False
        if nearest[at] != other and _keeps_more(by_ray, ray, nearest[at], other):
            return True


@subkernel
def _neighbour_before(by_ray: Words, scratch: Scratch, ray: int, k: int, count: int) -> int:
    """A candidate that is a neighbour, and lies on all that candidate k shares with the ray."""
    candidates, signatures, at = scratch.rays[CANDIDATES], scratch.patterns[CANDIDATES], -1
    while True:
        at = _next_within(signatures, at + 1, count, signatures[k])
        if at == count:
            return k
        if candidates[at] != ray and _keeps_more(by_ray, ray, candidates[at], candidates[k]):
            k = at


@subkernel
def list_candidates(cone: DenseCone, scratch: Scratch, size: int, signs: Signs) -> tuple[int, int]:
    """List the rays on d - 2 of own[:size], those of positive sign first. Count those, and all."""
    candidates, spare, count, wanted = scratch.rays[CANDIDATES], size - cone.rays.shape[1] + 2, 0, 0
    for block in range(cone.counters.blocks):
        in_most(cone.by_constraint, block, scratch.own, size, spare, scratch.found)
        count = list_members(scratch.found, block * BLOCK, candidates, count)
    scratch.counters.work += count + size * cone.counters.blocks // 4
    for k in range(count):
        other = candidates[k]
        candidates[k], candidates[np.uintp(wanted)] = candidates[np.uintp(wanted)], other
        wanted += signs[np.uintp(other)] > 0
    return wanted, count


@subkernel
def list_neighbours(cone: DenseCone, scratch: Scratch, ray: int, signs: Signs) -> int:
    """List the neighbours whose signs are positive, and return their number.

    The patterns are signatures here: the missed constraints, modulo 64.
    """
    by_ray, candidates, signatures = cone.by_ray, scratch.rays[CANDIDATES], scratch.patterns[CANDIDATES]
    size, words = list_members(by_ray[ray], 0, scratch.own, 0), (cone.counters.constraints + 63) // 64
    wanted, count = list_candidates(cone, scratch, size, signs)
    is_degenerate = size >= cone.rays.shape[1]  # Otherwise each candidate is a neighbour.
    for k in range(count if wanted and is_degenerate else 0):
        signature, other = np.uint64(0), candidates[k]
        for word in range(words):
            signature |= by_ray[np.uintp(ray), word] & ~by_ray[np.uintp(other), word]
        signatures[k] = signature
    met = listed = 0
    for k in range(wanted):
        if candidates[k] == ray or (is_degenerate and _is_hidden(by_ray, scratch, ray, k, met)):
            continue
        if is_degenerate:
            best = _neighbour_before(by_ray, scratch, ray, k, count)
            scratch.rays[MET, met], scratch.patterns[MET, met], met = (
                candidates[best],
                signatures[best],
                met + 1,
            )
            if best != k:
                continue
        scratch.rays[NEIGHBOURS, listed], listed = candidates[k], listed + 1
    scratch.counters.work += met * count // STRIDE
    return listed
