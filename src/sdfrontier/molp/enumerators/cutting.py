"""One step of the double description method. A cut that lacks room changes nothing, and can be made again."""

from sdfrontier.molp.casts import whole
from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.enumerators.adjacency import CANDIDATE_COST, classify, find_edges
from sdfrontier.molp.enumerators.cone import (
    ALIVE,
    COMING,
    EDGES,
    END,
    FIRST,
    FUEL,
    GONE,
    LAST,
    LIMIT,
    NAME,
    NAMES,
    RAYS,
    REMOVED,
    START,
    TOUCHED,
    TURN,
    USED,
    VISIT,
    VISITS,
    WITNESS,
    Cone,
    Scratch,
    bit,
    combine,
    intersect,
)
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Ints
from sdfrontier.runtime.jit import lean_kernel, subkernel

DONE, NO_ROOM, LARGE, PAUSED, CONTRADICTION = range(5)
SCAN_LIMIT = 2000  # Up to this many rays, a constraint whose seed is gone is tried on all of them.


@lean_kernel
def begin(cone: Cone, constraint: Doubles, seed: int, tolerance: float) -> None:
    """Start a cut by classifying its seed, or all rays if the seed is NONE."""
    cone.counters[VISITS] += 1
    cone.counters[REMOVED] = cone.counters[TOUCHED] = 0
    for ray in range(cone.counters[RAYS]) if seed == NONE else range(seed, seed + 1):
        if cone.facts[ray, WITNESS] != GONE:
            classify(cone, ray, constraint, tolerance)


@subkernel
def _reserve(cone: Cone, constraint: int, coming: int) -> bool:
    """Make room for more rays in a constraint's list, and drop those that are gone if they are many."""
    roster, lists = cone.rosters[constraint], cone.lists
    is_full = roster[LAST] + coming > roster[LIMIT]
    if not is_full and roster[LAST] - roster[FIRST] <= 2 * roster[ALIVE]:
        return True
    start, room = roster[FIRST], 2 * (roster[ALIVE] + coming)
    if is_full and start + room * 3 // 4 > roster[LIMIT]:
        if cone.counters[USED] + room > len(lists):
            return False
        start, roster[LIMIT] = cone.counters[USED], cone.counters[USED] + room
        cone.counters[USED] += room
    end = start
    for ray in lists[roster[FIRST] : roster[LAST]]:
        lists[end] = ray
        end += cone.signatures[ray] != 0
    roster[FIRST], roster[LAST] = start, end
    return True


@lean_kernel
def make_room(cone: Cone, number: int, edges: Ints) -> bool:
    """Write the new rays' old constraints, and reserve all that the cut will add."""
    facts, rosters, lists, counters = cone.facts, cone.rosters, cone.lists, cone.counters
    first = counters[RAYS]
    if first + len(edges) > len(cone.rays):
        return False
    for k in range(len(edges)):
        kept, removed, start = edges[k, 0], edges[k, 1], counters[USED]
        if start + facts[removed, END] - facts[removed, START] + 1 > len(lists):
            return False
        counters[USED] += intersect(facts, lists, kept, removed, lists[start:]) + 1
        facts[first + k, START], facts[first + k, END], lists[counters[USED] - 1] = (
            start,
            counters[USED],
            number,
        )
    written = lists[facts[first, START] if len(edges) else counters[USED] : counters[USED]]
    for constraint in written:
        rosters[constraint, COMING] += 1
    fits = _reserve(cone, number, len(edges) + counters[TOUCHED])
    for constraint in written:
        if rosters[constraint, COMING]:
            fits &= _reserve(cone, whole(constraint), rosters[constraint, COMING])
            rosters[constraint, COMING] = 0
    needed = counters[USED]
    for ray in cone.touched[: counters[TOUCHED]]:
        needed += facts[ray, END] - facts[ray, START] + 1
    return fits and needed <= len(lists)


@subkernel
def enrol(cone: Cone, ray: int, constraint: int) -> None:
    """Enter a ray in a constraint's list, which has room, and the constraint in the ray's signature."""
    cone.lists[cone.rosters[constraint, LAST]] = ray
    cone.rosters[constraint, LAST] += 1
    cone.rosters[constraint, ALIVE] += 1
    cone.signatures[ray] |= bit(constraint)


@subkernel
def _create(cone: Cone, kept: int, removed: int) -> None:
    """The ray where an edge meets the hyperplane."""
    facts, new, shortfalls = cone.facts, cone.counters[RAYS], cone.shortfalls
    of_kept, of_removed = -cone.products[removed], cone.products[kept]
    size = combine(cone.rays, new, kept, of_kept, removed, of_removed)
    shortfalls[new] = (of_kept.real * shortfalls[kept] + of_removed.real * shortfalls[removed]) / size
    facts[new, NAME], facts[new, WITNESS], facts[new, VISIT] = cone.counters[NAMES], NONE, 0
    cone.signatures[new] = 0
    for constraint in cone.lists[facts[new, START] : facts[new, END]]:
        enrol(cone, new, whole(constraint))
    cone.counters[RAYS] += 1
    cone.counters[NAMES] += 1


@lean_kernel
def create(cone: Cone, edges: Ints) -> None:
    """Add the rays on the next of the edges that room was made for."""
    for k in range(len(edges)):
        _create(cone, edges[k, 0], edges[k, 1])


@lean_kernel
def complete(cone: Cone, number: int) -> None:
    """End the cut by constraint `number`, whose new rays are there."""
    facts, lists, counters = cone.facts, cone.lists, cone.counters
    for ray in cone.touched[: counters[TOUCHED]]:
        end = counters[USED]
        for constraint in lists[facts[ray, START] : facts[ray, END]]:
            lists[end], end = constraint, end + 1
        lists[end] = number
        facts[ray, START], facts[ray, END], counters[USED] = counters[USED], end + 1, end + 1
        enrol(cone, ray, number)
    for ray in cone.removed[: counters[REMOVED]]:
        facts[ray, WITNESS], cone.signatures[ray] = GONE, 0
        for constraint in lists[facts[ray, START] : facts[ray, END]]:
            cone.rosters[constraint, ALIVE] -= 1


@lean_kernel
def cut_in_turn(
    cone: Cone, scratch: Scratch, constraints: Doubles, seeds: Ints, number: int, tolerance: float, large: int
) -> tuple[int, int]:
    """Make the cuts until one cannot be made here. Returns their number, and why it stopped.

    A cut is LARGE if it removes more than `large` rays. When the FUEL runs out, a cut is PAUSED with its TURN
    above 0, and the next call goes on with it.
    """
    counters = scratch.counters
    for k in range(len(constraints)):
        if counters[TURN] == 0:
            seed = seeds[k]
            if seed == GONE or (seed >= 0 and cone.facts[seed, WITNESS] == GONE):
                if cone.counters[RAYS] > SCAN_LIMIT:
                    continue
                seed = NONE
            if counters[FUEL] < 0:
                return k, PAUSED
            begin(cone, constraints[k], seed, tolerance)
            counters[EDGES] = 0
            counters[FUEL] -= (
                CANDIDATE_COST * cone.rays.shape[1] * (cone.counters[RAYS] if seed == NONE else 1)
            )
            if cone.counters[REMOVED] == 0:
                if seed != NONE:
                    return k, CONTRADICTION
                continue
        is_listed = find_edges(cone, scratch, constraints[k], tolerance, large)
        if not is_listed and cone.counters[REMOVED] <= large:
            return k, PAUSED
        counters[TURN], edges = 0, scratch.edges[: counters[EDGES]]
        if cone.counters[REMOVED] > large:
            return k, LARGE
        if len(edges) < counters[EDGES] or not make_room(cone, number + k, edges):
            return k, NO_ROOM
        create(cone, edges)
        complete(cone, number + k)
    return len(constraints), DONE
