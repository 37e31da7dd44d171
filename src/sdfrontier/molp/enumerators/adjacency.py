"""The edges that a hyperplane crosses, by the combinatorial test of Fukuda and Prodon (1996).

Two rays of a cone in d dimensions are neighbours if they share at least d - 2 constraints and no third ray
lies on all of those. Only rays that are cut off look for their neighbours. Those rays are connected, and
each ray on the hyperplane is next to one of them, so a cut need not look at the rest of the cone.
"""

import numpy as np

from sdfrontier.molp.enumerators.cone import (
    ALIVE,
    END,
    FIRST,
    GONE,
    LAST,
    START,
    VISIT,
    WITNESS,
    Cone,
    Scratch,
    intersect,
    product,
)
from sdfrontier.numerics.arrays import DoubleDoubles, Ints, Numbers, Words
from sdfrontier.numerics.bitsets import bit, ones
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.double_double import ZERO
from sdfrontier.runtime.jit import lean_kernel, subkernel

BLOCK = 64
LIST_COST = 3  # Of a ray in a constraint's list, against one in a scan of all signatures.
CANDIDATE_COST = 4  # Of a coordinate of a candidate, likewise. That is also the unit of `work_left`.


@subkernel
def classify(cone: Cone, ray: int, constraint: DoubleDoubles, tolerance: float) -> None:
    """Note a ray's product with the current constraint, and on which side that puts it."""
    counters, value = cone.counters, product(cone.rays, ray, constraint)
    cone.by_ray[ray, VISIT], cone.products[ray], size = counters.visits, value, abs(value.real)
    if size <= tolerance:
        cone.products[ray], counters.largest_zero = ZERO, max(counters.largest_zero, size)
        cone.touched[counters.touched] = ray
        counters.touched += 1
        return
    counters.least_nonzero = min(counters.least_nonzero, size)
    if value.real < 0.0:
        cone.removed[counters.removed] = ray
        counters.removed += 1


@subkernel
def _rarest(cone: Cone, own: Numbers, count: int, chosen: Numbers) -> int:
    """Put first the `count` constraints with the fewest rays, and return the length of their lists."""
    by_constraint, length = cone.by_constraint, 0
    for k in range(len(own)):
        chosen[k] = own[k]
    for k in range(count):
        best = k
        for rival in range(k + 1, len(own)):
            best = rival if by_constraint[chosen[rival], ALIVE] < by_constraint[chosen[best], ALIVE] else best
        chosen[k], chosen[best] = chosen[best], chosen[k]
        length += by_constraint[chosen[k], LAST] - by_constraint[chosen[k], FIRST]
        if LIST_COST * length > cone.counters.rays:
            break
    return length


@subkernel
def _scan(signatures: Words, signature: np.uint64, spare: int, found: Ints) -> int:
    """List those that miss at most `spare` bits. Most blocks have none, which a vectorised loop shows."""
    passed = 0
    for start in range(0, len(signatures), BLOCK):
        block, hits = signatures[start : start + BLOCK], 0
        if spare == 1:  # The usual case, which needs no counting.
            for k in range(len(block)):
                missed = signature & ~block[k]
                hits += not missed & (missed - np.uint64(1))
        else:
            for k in range(len(block)):
                hits += ones(signature & ~block[k]) <= spare
        for k in range(len(block) if hits else 0):
            found[passed] = start + k
            passed += ones(signature & ~block[k]) <= spare
    return passed


@subkernel
def _candidates(cone: Cone, scratch: Scratch, ray: int) -> int:
    """List the rays whose signatures allow them to be neighbours, and return their number.

    A neighbour misses at most `spare` of the ray's constraints, so it lies on one of any `spare` + 1.
    """
    signatures, found, seen, by_ray = cone.signatures, scratch.candidates, scratch.seen, cone.by_ray
    own, signature = cone.lists[by_ray[ray, START] : by_ray[ray, END]], signatures[ray]
    spare, passed = len(own) - cone.rays.shape[1] + 2, 0
    chosen = scratch.shared[: spare + 1]
    if spare < len(own) and LIST_COST * _rarest(cone, own, spare + 1, scratch.shared) <= cone.counters.rays:
        for constraint in chosen:
            first, last = cone.by_constraint[constraint, FIRST], cone.by_constraint[constraint, LAST]
            scratch.counters.work_left -= last - first
            for other in cone.lists[first:last]:
                found[passed] = other
                passed += ones(signature & ~signatures[np.uint32(other)]) <= spare
    else:
        passed = _scan(signatures[: cone.counters.rays], signature, spare, found)
        scratch.counters.work_left -= cone.counters.rays
    scratch.counters.searches += 1
    search, count = scratch.counters.searches, 0
    seen[ray] = search
    for other in found[:passed]:
        found[count] = other
        count += (seen[other] != search) & (by_ray[other, WITNESS] != GONE)
        seen[other] = search
    return count


@subkernel
def _holds_all(constraints: Numbers, wanted: Numbers) -> bool:
    """Both ascend."""
    at = 0
    for constraint in wanted:
        while at < len(constraints) and constraints[at] < constraint:
            at += 1
        if at == len(constraints) or constraints[at] != constraint:
            return False
    return True


@subkernel
def _are_neighbours(cone: Cone, scratch: Scratch, ray: int, other: int, count: int) -> bool:
    by_ray, least = cone.by_ray, cone.rays.shape[1] - 2
    shared = scratch.shared[: intersect(by_ray, cone.lists, ray, other, scratch.shared)]
    if len(shared) < least:
        return False
    if min(by_ray[ray, END] - by_ray[ray, START], by_ray[other, END] - by_ray[other, START]) == least + 1:
        return True  # The constraints of one of them are independent.
    signature = np.uint64(0)
    scratch.counters.work_left -= count
    for constraint in shared:
        signature |= bit(as_int(constraint))
    for third in scratch.candidates[:count]:
        if signature & ~cone.signatures[third] or third == other:
            continue
        if _holds_all(cone.lists[by_ray[third, START] : by_ray[third, END]], shared):
            return False
    return True


@lean_kernel
def find_edges(cone: Cone, scratch: Scratch, constraint: DoubleDoubles, tolerance: float, stop: int) -> bool:
    """List the crossed edges of removed[turn:stop], which grows as further rays are met.

    Returns False if the work ran out first; another call then goes on. The count of edges may exceed the
    capacity. Once all rays are classified, `cone` is only read.
    """
    by_ray, counters = cone.by_ray, scratch.counters
    while counters.turn < min(stop, cone.counters.removed):
        ray, edges = cone.removed[counters.turn], counters.edges
        count = _candidates(cone, scratch, ray)
        for other in scratch.candidates[:count]:
            if by_ray[other, VISIT] != cone.counters.visits:
                classify(cone, other, constraint, tolerance)
            if cone.products[other].real > 0.0 and _are_neighbours(cone, scratch, ray, other, count):
                if edges < len(scratch.edges):
                    scratch.edges[edges, 0], scratch.edges[edges, 1] = other, ray
                edges += 1
        counters.turn, counters.edges = counters.turn + 1, edges
        counters.work_left -= CANDIDATE_COST * count * len(constraint)
        if counters.work_left < 0:
            return False
    return True
