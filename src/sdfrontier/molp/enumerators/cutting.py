"""One step of the double description method. A cut that does not fit changes nothing."""

from sdfrontier.molp.enumerators.adjacency import CANDIDATE_COST, classify, find_edges
from sdfrontier.molp.enumerators.cone import (
    ALIVE,
    COMING,
    END,
    FIRST,
    GONE,
    LAST,
    LIMIT,
    NAME,
    START,
    VISIT,
    WITNESS,
    Cone,
    Scratch,
    combine,
    intersect,
)
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import DoubleDoubles, Ints
from sdfrontier.numerics.bitsets import bit
from sdfrontier.numerics.casts import as_int
from sdfrontier.runtime.jit import lean_kernel, subkernel

DONE, FULL, LARGE, PAUSED, CONTRADICTION = range(5)
SCAN_LIMIT = 2000  # Up to this many rays, a constraint whose violated ray is gone is tried on all of them.


@lean_kernel
def begin(cone: Cone, constraint: DoubleDoubles, start: int, tolerance: float) -> None:
    """Start a cut by classifying a ray that violates it, or all rays if that is NONE."""
    cone.counters.visits += 1
    cone.counters.removed = cone.counters.touched = 0
    for ray in range(cone.counters.rays) if start == NONE else range(start, start + 1):
        if cone.by_ray[ray, WITNESS] != GONE:
            classify(cone, ray, constraint, tolerance)


@subkernel
def _reserve(cone: Cone, constraint: int, coming: int) -> bool:
    """Reserve entries for more rays in a constraint's list, and drop those that are gone if they are many."""
    span, lists = cone.by_constraint[constraint], cone.lists
    is_full = span[LAST] + coming > span[LIMIT]
    if not is_full and span[LAST] - span[FIRST] <= 2 * span[ALIVE]:
        return True
    start, capacity = span[FIRST], 2 * (span[ALIVE] + coming)
    if is_full and start + capacity * 3 // 4 > span[LIMIT]:
        if cone.counters.entries + capacity > len(lists):
            return False
        start, span[LIMIT] = cone.counters.entries, cone.counters.entries + capacity
        cone.counters.entries += capacity
    end = start
    for ray in lists[span[FIRST] : span[LAST]]:
        lists[end] = ray
        end += cone.signatures[ray] != 0
    span[FIRST], span[LAST] = start, end
    return True


@lean_kernel
def reserve_cut(cone: Cone, number: int, edges: Ints) -> bool:
    """Write the new rays' old constraints, and reserve all that the cut will add."""
    by_ray, by_constraint, lists, counters = cone.by_ray, cone.by_constraint, cone.lists, cone.counters
    first = counters.rays
    if first + len(edges) > len(cone.rays):
        return False
    for k in range(len(edges)):
        kept, removed, start = edges[k, 0], edges[k, 1], counters.entries
        if start + by_ray[removed, END] - by_ray[removed, START] + 1 > len(lists):
            return False
        counters.entries += intersect(by_ray, lists, kept, removed, lists[start:]) + 1
        by_ray[first + k, START], by_ray[first + k, END] = start, counters.entries
        lists[counters.entries - 1] = number
    written = lists[by_ray[first, START] if len(edges) else counters.entries : counters.entries]
    for constraint in written:
        by_constraint[constraint, COMING] += 1
    fits = _reserve(cone, number, len(edges) + counters.touched)
    for constraint in written:
        if by_constraint[constraint, COMING]:
            fits &= _reserve(cone, as_int(constraint), by_constraint[constraint, COMING])
            by_constraint[constraint, COMING] = 0
    needed = counters.entries
    for ray in cone.touched[: counters.touched]:
        needed += by_ray[ray, END] - by_ray[ray, START] + 1
    return fits and needed <= len(lists)


@subkernel
def link(cone: Cone, ray: int, constraint: int) -> None:
    """Enter a ray in a constraint's list, which can hold it, and the constraint in the ray's signature."""
    cone.lists[cone.by_constraint[constraint, LAST]] = ray
    cone.by_constraint[constraint, LAST] += 1
    cone.by_constraint[constraint, ALIVE] += 1
    cone.signatures[ray] |= bit(constraint)


@subkernel
def _create(cone: Cone, kept: int, removed: int) -> None:
    """The ray where an edge meets the hyperplane."""
    by_ray, new, violations = cone.by_ray, cone.counters.rays, cone.violations
    of_kept, of_removed = -cone.products[removed], cone.products[kept]
    size = combine(cone.rays, new, kept, of_kept, removed, of_removed)
    violations[new] = (of_kept.real * violations[kept] + of_removed.real * violations[removed]) / size
    by_ray[new, NAME], by_ray[new, WITNESS], by_ray[new, VISIT] = cone.counters.names, NONE, 0
    cone.signatures[new] = 0
    for constraint in cone.lists[by_ray[new, START] : by_ray[new, END]]:
        link(cone, new, as_int(constraint))
    cone.counters.rays += 1
    cone.counters.names += 1


@lean_kernel
def create(cone: Cone, edges: Ints) -> None:
    """Add the rays on the next of the edges that `reserve_cut` was given."""
    for k in range(len(edges)):
        _create(cone, edges[k, 0], edges[k, 1])


@lean_kernel
def complete(cone: Cone, number: int) -> None:
    """End the cut by constraint `number`, whose new rays are there."""
    by_ray, lists, counters = cone.by_ray, cone.lists, cone.counters
    for ray in cone.touched[: counters.touched]:
        end = counters.entries
        for constraint in lists[by_ray[ray, START] : by_ray[ray, END]]:
            lists[end], end = constraint, end + 1
        lists[end] = number
        by_ray[ray, START], by_ray[ray, END], counters.entries = counters.entries, end + 1, end + 1
        link(cone, ray, number)
    for ray in cone.removed[: counters.removed]:
        by_ray[ray, WITNESS], cone.signatures[ray] = GONE, 0
        for constraint in lists[by_ray[ray, START] : by_ray[ray, END]]:
            cone.by_constraint[constraint, ALIVE] -= 1


@lean_kernel
def cut_in_turn(
    cone: Cone,
    scratch: Scratch,
    constraints: DoubleDoubles,
    violated: Ints,
    number: int,
    tolerance: float,
    large: int,
) -> tuple[int, int]:
    """Make the cuts until one cannot be made here. Returns their number, and why it stopped.

    A cut is LARGE if it removes more than `large` rays. When the work runs out, a cut is PAUSED with its
    turn above 0, and the next call goes on with it.
    """
    counters = scratch.counters
    for k in range(len(constraints)):
        if counters.turn == 0:
            start = violated[k]
            if start == GONE or (start >= 0 and cone.by_ray[start, WITNESS] == GONE):
                if cone.counters.rays > SCAN_LIMIT:
                    continue
                start = NONE
            if counters.work_left < 0:
                return k, PAUSED
            begin(cone, constraints[k], start, tolerance)
            counters.edges, classified = 0, cone.counters.rays if start == NONE else 1
            counters.work_left -= CANDIDATE_COST * cone.rays.shape[1] * classified
            if cone.counters.removed == 0:
                if start != NONE:
                    return k, CONTRADICTION
                continue
        is_listed = find_edges(cone, scratch, constraints[k], tolerance, large)
        if not is_listed and cone.counters.removed <= large:
            return k, PAUSED
        counters.turn, edges = 0, scratch.edges[: counters.edges]
        if cone.counters.removed > large:
            return k, LARGE
        if len(edges) < counters.edges or not reserve_cut(cone, number + k, edges):
            return k, FULL
        create(cone, edges)
        complete(cone, number + k)
    return len(constraints), DONE
