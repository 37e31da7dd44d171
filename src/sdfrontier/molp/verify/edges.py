"""Whether an incidence is that of a whole polytope. A missing vertex leaves some edge without its far end."""

import numpy as np

from sdfrontier.numerics.arrays import Ints, Numbers, Words
from sdfrontier.numerics.bitsets import bit, ones
from sdfrontier.runtime.jit import kernel, subkernel

WHOLE, SAMPLED, LOOSE = range(3)
STACK = 2**14  # Vertices of the figures that wait for their check.
STRIDE = 1_000_003  # A prime. Members are taken so far apart, so that a part of them is a fair sample.


@kernel
def _grouped(owners: Numbers, others: Numbers, count: int) -> tuple[Ints, Numbers]:
    starts, listed = np.zeros(count + 2, np.int64), np.zeros(len(others), np.int32)
    for owner in owners:
        starts[owner + 2] += 1
    for k in range(count):
        starts[k + 2] += starts[k + 1]
    for k in range(len(owners)):
        listed[starts[owners[k] + 1]] = others[k]
        starts[owners[k] + 1] += 1
    return starts, listed


@subkernel
def _add_maximal(sets: Words, start: int, stop: int, new: np.uint64) -> int:
    """Add a set to sets[start:stop], of which only the maximal ones are kept. Returns their new end."""
    kept = start
    for k in range(start, stop):
        if not new & ~sets[k]:
            return stop
        if sets[k] & ~new:
            sets[kept], kept = sets[k], kept + 1
    sets[kept] = new
    return kept + 1


@subkernel
def _check_figure(sets: Words, levels: Ints, count: int, dimension: int, work: int) -> tuple[bool, int]:
    """Whether the polytope whose vertices lie on the facets sets[:count] is loose, and the work that is left.

    In k dimensions, a vertex on k facets has k neighbours. One on more has a vertex figure of k - 1
    dimensions, which is checked in turn. A row of `levels` is a figure's start, its end and its next vertex.
    """
    levels[0, 0], levels[0, 1], levels[0, 2], depth = 0, count, 0, 0
    while depth >= 0 and work >= 0:
        start, stop, at, k = levels[depth, 0], levels[depth, 1], levels[depth, 2], dimension - depth
        if stop - start <= k:
            return True, work
        if 2 * stop - start > len(sets):
            return False, -1
        if at == stop:
            depth -= 1
            continue
        levels[depth, 2], own, end = at + 1, sets[at], stop
        for other in range(start, stop):
            if other != at and ones(own & sets[other]) >= k - 1:
                end = _add_maximal(sets, stop, end, own & sets[other])
                work -= end - stop
        work -= stop - start
        if ones(own) > k > 2:
            depth += 1
            levels[depth, 0], levels[depth, 1], levels[depth, 2] = stop, end, stop
        elif ones(own) != k or end - stop != k:
            return True, work
    return False, work


@kernel
def follow_edges(faces: Numbers, members: Numbers, n_faces: int, n_members: int, q: int, work: int) -> int:
    """LOOSE if a member lies on fewer than q faces, or an edge that leaves it has no other end.

    A member has as many edges as faces if it lies on just q, or if q ≤ 3. Its neighbours then are those
    that share q - 1 faces with it. Otherwise its vertex figure is checked, if it has at most 64 facets.
    With q > 3, edges are followed only until `work` is spent, and the verdict may then be SAMPLED.
    """
    (starts, through), (firsts, on) = _grouped(members, faces, n_members), _grouped(faces, members, n_faces)
    shared, bits = np.zeros(n_members, np.int64), np.zeros(n_members, np.uint64)
    sets, levels = np.empty(STACK + n_members, np.uint64), np.empty((q, 3), np.int64)
    verdict = WHOLE
    for turn in range(n_members):
        member = turn * STRIDE % n_members if n_members % STRIDE else turn
        own = through[starts[member] : starts[member + 1]]
        if len(own) < q or (q <= 2 and len(own) > q):
            return LOOSE
        has_figure = len(own) > q > 3
        if q == 1 or (q > 3 and work < 0) or (has_figure and len(own) > 64):
            verdict = SAMPLED
            continue
        neighbours, count = -1, 0  # It shares all faces with itself.
        for k in range(len(own)):
            work -= firsts[own[k] + 1] - firsts[own[k]]
            for other in on[firsts[own[k]] : firsts[own[k] + 1]]:
                shared[other], bits[other] = shared[other] + 1, bits[other] | bit(k)
                neighbours += shared[other] == q - 1
        for face in own:
            for other in on[firsts[face] : firsts[face + 1]]:
                if has_figure and other != member and shared[other] >= q - 1:
                    count = _add_maximal(sets, 0, count, bits[other])
                    work -= count
                shared[other], bits[other] = 0, 0
        is_loose = neighbours != len(own)
        if has_figure:
            is_loose, work = _check_figure(sets, levels, count, q - 1, work)
        if is_loose:
            return LOOSE
    return verdict if work >= 0 or q <= 3 else SAMPLED


def has_loose_edge(faces: Numbers, members: Numbers, n_faces: int, n_members: int, q: int, work: int) -> bool:
    """Either the polytope's edges or its polar's suffice, if all are followed. The larger side is simpler."""
    sides = [(faces, members, n_faces, n_members), (members, faces, n_members, n_faces)]
    first, second = sides if n_members >= n_faces else sides[::-1]
    verdict = follow_edges(*first, q, work)
    return (follow_edges(*second, q, work) if verdict == SAMPLED else verdict) == LOOSE
