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
from sdfrontier.runtime.jit import lean_kernel, subkernel

STRIDE = 32  # Signatures that are compared at a time, in a vectorised loop.


class Scratch(NamedTuple):
    """One thread's working space. A signature is the set of the missed constraints, modulo 64."""

    own: Ints
    found: Words
    candidates: Ints
    signatures: Words
    nearest: Ints  # The neighbours met so far,
    nearest_signatures: Words
    neighbours: Ints  # and those of them that were asked for.
    edges: Ints  # Pairs (kept, removed).
    counters: Scalars  # The `work` done, in looks at a candidate.


def scratch_for(cone: DenseCone) -> Scratch:
    """Working space that suffices for all that `cone` can hold."""
    rays = len(cone.rays)
    return Scratch(
        own=np.empty(cone.by_constraint.shape[1], np.int64),
        found=np.empty(WORDS, np.uint64),
        candidates=np.empty(rays, np.int64),
        signatures=np.empty(rays, np.uint64),
        nearest=np.empty(rays, np.int64),
        nearest_signatures=np.empty(rays, np.uint64),
        neighbours=np.empty(rays, np.int64),
        edges=np.empty((2 * rays, 2), np.int64),
        counters=named_scalars(work=int),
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
    other, at = scratch.candidates[k], -1
    while True:
        at = _next_within(scratch.nearest_signatures, at + 1, met, scratch.signatures[k])
        if at == met:
            return False
        if scratch.nearest[at] != other and _keeps_more(by_ray, ray, scratch.nearest[at], other):
            return True


@subkernel
def _neighbour_before(by_ray: Words, scratch: Scratch, ray: int, k: int, count: int) -> int:
    """A candidate that is a neighbour, and lies on all that candidate k shares with the ray."""
    candidates, at = scratch.candidates, -1
    while True:
        at = _next_within(scratch.signatures, at + 1, count, scratch.signatures[k])
        if at == count:
            return k
        if _keeps_more(by_ray, ray, candidates[at], candidates[k]):
            k = at


@subkernel
def list_neighbours(cone: DenseCone, scratch: Scratch, ray: int, signs: Signs) -> int:
    """List the neighbours whose signs are positive, and return their number."""
    by_ray, candidates, count, wanted = cone.by_ray, scratch.candidates, 0, 0
    size = list_members(by_ray[ray], 0, scratch.own, 0)
    spare, words = size - cone.rays.shape[1] + 2, (cone.counters.constraints + 63) // 64
    for block in range(cone.counters.blocks):
        in_most(cone.by_constraint, block, scratch.own, size, spare, scratch.found)
        count = list_members(scratch.found, block * BLOCK, candidates, count)
    scratch.counters.work += count + size * cone.counters.blocks // 4
    for k in range(count):
        if candidates[k] == ray:
            count -= 1
            candidates[k] = candidates[count]
            break
    for k in range(count):  # The wanted ones come first.
        other = candidates[k]
        candidates[k], candidates[np.uintp(wanted)] = candidates[np.uintp(wanted)], other
        wanted += signs[np.uintp(other)] > 0
    for k in range(count if wanted and spare > 1 else 0):
        signature, other = np.uint64(0), candidates[k]
        for word in range(words):
            signature |= by_ray[np.uintp(ray), word] & ~by_ray[np.uintp(other), word]
        scratch.signatures[k] = signature
    met = listed = 0
    for k in range(wanted):
        if spare > 1:  # Otherwise the ray's constraints are independent, and each candidate is a neighbour.
            if _is_hidden(by_ray, scratch, ray, k, met):
                continue
            best = _neighbour_before(by_ray, scratch, ray, k, count)
            scratch.nearest[met], scratch.nearest_signatures[met] = candidates[best], scratch.signatures[best]
            met += 1
            if best != k:
                continue
        scratch.neighbours[listed], listed = candidates[k], listed + 1
    scratch.counters.work += met * count // STRIDE
    return listed


@lean_kernel
def find_edges(cone: DenseCone, scratch: Scratch, removed: Ints, work: int) -> tuple[int, int]:
    """List the crossed edges of rays until work or room runs out. Returns the numbers of rays and edges."""
    edges, stop = 0, scratch.counters.work + work
    for turn in range(len(removed)):
        for kept in scratch.neighbours[: list_neighbours(cone, scratch, removed[turn], cone.signs)]:
            scratch.edges[edges, 0], scratch.edges[edges, 1], edges = kept, removed[turn], edges + 1
        if scratch.counters.work > stop or edges > len(cone.rays):
            return turn + 1, edges
    return len(removed), edges
