"""The crossed edges of a cut, for groups of removed rays at a time, as in a bit pattern tree.

The rays of a group lie on at most 64 constraints in all, so one word holds all that matters of any other ray.
The candidates are narrowed down for the group, a subgroup, and each ray.
"""

import numpy as np

from sdfrontier.molp.enumerators.dense.adjacency import (
    CANDIDATES,
    NEIGHBOURS,
    Scratch,
    list_candidates,
    list_neighbours,
)
from sdfrontier.molp.enumerators.dense.cone import DenseCone
from sdfrontier.numerics.arrays import Ints, Words
from sdfrontier.numerics.bitsets import bit, list_members, lowest, ones
from sdfrontier.numerics.casts import as_int
from sdfrontier.runtime.jit import lean_kernel, subkernel

LEAST_GROUP = 8  # The rays of a smaller one look for their neighbours alone.
SUBGROUP_SPARE = 18  # A subgroup lies on at most so many constraints more than an edge.
LOOK_AHEAD = 512  # Rays among which a subgroup is sought.
ADMITTED = (2, 4, 8, 0)  # In each pass, a ray joins if it brings at most so many further constraints.
PATTERNS_PER_LOOK = 32  # So many take as long in a vectorised loop as a look at one candidate.

Candidates = tuple[int, int, int]  # A list of `Scratch`, how many kept rays are first in it, and its length.


@subkernel
def _group(by_ray: Words, rays: Ints, most: int, union: Words) -> int:
    """Put first the rays that join the first, on at most `most` constraints in all. Returns how many."""
    size, count = 0, 1
    for word in range(len(union)):
        union[word] = by_ray[rays[0], word]
        size += ones(union[word])
    for admitted in ADMITTED:
        for k in range(count, len(rays)):
            ray, further = rays[k], 0
            for word in range(len(union)):
                further += ones(by_ray[np.uintp(ray), word] & ~union[word])
            if further <= min(admitted, most - size):
                for word in range(len(union)):
                    union[word] |= by_ray[ray, word]
                rays[k], rays[count], size, count = rays[count], ray, size + further, count + 1
    return count


@subkernel
def _pattern(constraints: Words, scratch: Scratch) -> np.uint64:
    """Those of the constraints that are the group's, in one word."""
    pattern = np.uint64(0)
    for k in range(len(constraints)):
        word = constraints[k] & scratch.unions[0, k]
        while word:
            pattern |= scratch.bits[np.uintp(64 * k + lowest(word))]
            word &= word - np.uint64(1)
    return pattern


@subkernel
def _gather(cone: DenseCone, scratch: Scratch) -> Candidates:
    """The group's candidates."""
    size = list_members(scratch.unions[0], 0, scratch.own, 0)
    for k in range(size):
        scratch.bits[scratch.own[k]] = bit(k)
    kept, count = list_candidates(cone, scratch, size, cone.signs)
    for k in range(count):
        scratch.patterns[CANDIDATES, k] = _pattern(cone.by_ray[scratch.rays[CANDIDATES, k]], scratch)
    scratch.counters.work += count
    return as_int(CANDIDATES), kept, count


@subkernel
def _select(patterns: Words, rays: Ints, own: np.uint64, least: int, new: tuple[Words, Ints]) -> int:
    """Copy the rays that lie on `least` of `own`, with what they share of it. Returns their number."""
    count = 0
    for start in range(0, len(patterns), 64):
        block, hits = patterns[start : start + 64], np.uint64(0)
        for k in range(len(block)):
            hits |= np.uint64(ones(block[k] & own) >= least) << np.uint64(k)
        while hits:
            at = np.uintp(start + lowest(hits))
            new[0][np.uintp(count)], new[1][np.uintp(count)] = patterns[at] & own, rays[at]
            hits, count = hits & (hits - np.uint64(1)), count + 1
    return count


@subkernel
def _narrow(scratch: Scratch, old: Candidates, own: np.uint64, least: int) -> Candidates:
    """Those that lie on `least` of `own`, in the next list. If none of them is kept, there are no others."""
    patterns, rays, (level, kept, count) = scratch.patterns[old[0]], scratch.rays[old[0]], old
    new_patterns, new_rays = scratch.patterns[level + 1], scratch.rays[level + 1]
    split = _select(patterns[:kept], rays, own, least, (new_patterns, new_rays))
    count = count if split else kept
    others = _select(patterns[kept:count], rays[kept:], own, least, (new_patterns[split:], new_rays[split:]))
    scratch.counters.work += count // PATTERNS_PER_LOOK
    return level + 1, split, split + others


@subkernel
def _largest_around(patterns: Words, inner: np.uint64, own: np.uint64) -> int:
    """The place of the largest pattern that holds `inner`, but for `own`; or -1."""
    best = -1
    for k in range(len(patterns)):
        is_around = (inner & ~patterns[k] == 0) & (patterns[k] != own)
        best = max(best, ones(patterns[k]) << 32 | k if is_around else -1)
    return best & (2**32 - 1) if best >= 0 else -1


@subkernel
def _drop_within(patterns: Words, outer: np.uint64) -> int:
    """Empty the patterns that `outer` holds. Returns the place of the largest that is left, or -1."""
    best = 0
    for k in range(len(patterns)):
        patterns[k] = patterns[k] if patterns[k] & ~outer else np.uint64(0)
        best = max(best, ones(patterns[k]) << 32 | k)
    return best & (2**32 - 1) if best >> 32 else -1


@subkernel
def _add_edge(scratch: Scratch, kept: int, removed: int) -> None:
    scratch.edges[scratch.counters.edges, 0], scratch.edges[scratch.counters.edges, 1] = kept, removed
    scratch.counters.edges += 1


@subkernel
def _edges_of(cone: DenseCone, scratch: Scratch, ray: int, candidates: Candidates) -> None:
    """A kept candidate is a neighbour unless another shares all with the ray that it does."""
    own = _pattern(cone.by_ray[ray], scratch)
    level, split, count = _narrow(scratch, candidates, own, cone.rays.shape[1] - 2)
    kept, others = scratch.patterns[level, :split], scratch.patterns[level, split:count]
    k = _drop_within(kept, np.uint64(0))
    while k >= 0:
        other = _largest_around(others, kept[k], own)
        if other < 0:
            _add_edge(scratch, scratch.rays[level, k], ray)
        k = _drop_within(kept, kept[k] if other < 0 else others[other])
        scratch.counters.work += count // PATTERNS_PER_LOOK


@subkernel
def _is_spent(cone: DenseCone, scratch: Scratch, stop: int) -> bool:
    return bool(scratch.counters.work > stop or scratch.counters.edges > len(cone.rays))


@subkernel
def _edges_of_group(cone: DenseCone, scratch: Scratch, group: Ints, stop: int) -> int:
    """Returns the number of rays that are done."""
    of_group, least, done = _gather(cone, scratch), cone.rays.shape[1] - 2, 0
    while done < len(group):
        size = _group(cone.by_ray, group[done : done + LOOK_AHEAD], least + SUBGROUP_SPARE, scratch.unions[1])
        of_subgroup = _narrow(scratch, of_group, _pattern(scratch.unions[1], scratch), least)
        for ray in group[done : done + size]:
            _edges_of(cone, scratch, ray, of_subgroup)
            done += 1
            if _is_spent(cone, scratch, stop):
                return done
    return done


@lean_kernel
def find_edges(cone: DenseCone, scratch: Scratch, removed: Ints, work: int) -> int:
    """List crossed edges until work or room runs out. Returns how many rays are done, which it puts first."""
    done, stop, scratch.counters.edges = 0, scratch.counters.work + work, 0
    while done < len(removed) and not (done and _is_spent(cone, scratch, stop)):
        size = _group(cone.by_ray, removed[done:], as_int(64), scratch.unions[0])
        if size >= LEAST_GROUP:
            done += _edges_of_group(cone, scratch, removed[done : done + size], stop)
            continue
        for ray in removed[done : done + size]:
            if not (done and _is_spent(cone, scratch, stop)):
                for kept in scratch.rays[NEIGHBOURS, : list_neighbours(cone, scratch, ray, cone.signs)]:
                    _add_edge(scratch, kept, ray)
                done += 1
    return done
