"""The double description method on the graph of a cone.

A cut touches only the rays that it removes and their neighbours: the former are connected, and each ray
on the hyperplane is next to one of them. The edges inside the new facet are then found from bit sets of
the constraints, as in Fukuda and Prodon, "Double description method revisited" (1996).
Nothing changes before `commit`, so a cut that lacks room can simply be made again.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.enumerators.bitsets import neighbours_among
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Floats, Ints, Numbers, Words
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel

NAME, WITNESS, START, MIDDLE, END, VISIT = range(6)  # Columns of `Graph.facts`.
GONE = -2  # The witness of a ray that was cut off.
RAYS, USED, NAMES, VISITS, FAULTS = range(5)  # Entries of `Graph.counters`.
DONE, NO_ROOM, LARGE = range(3)
SCAN_LIMIT = 2000  # Up to this many rays, a constraint whose seed is gone is tried on all of them.


class Graph(NamedTuple):
    """Ray r lies on the constraints lists[START:MIDDLE] and is next to the rays lists[MIDDLE:END]."""

    rays: Floats
    shortfalls: Floats
    products: Floats  # With the current constraint, for the rays that this cut has visited.
    facts: Ints
    lists: Numbers
    counters: Ints
    margins: Floats  # The largest product taken for 0, and the smallest that was not.
    removed: Ints  # The rays that the current cut removes.
    members: Ints  # Pairs (r, r) for a ray on its hyperplane, and (kept, removed) for an edge through it.
    marks: Ints  # For each constraint, working space that is 0 between calls.


@subkernel
def _product(rays: Floats, ray: int, constraint: Floats) -> float:
    total = 0.0
    for k in range(len(constraint)):
        total += rays[ray, k] * constraint[k]
    return total


@subkernel
def _first_victim(graph: Graph, constraint: Floats, seed: int, tolerance: float) -> int:
    """A ray that the constraint cuts off, or NONE."""
    count = graph.counters[RAYS]
    if seed >= 0 and graph.facts[seed, WITNESS] != GONE:
        return seed
    if seed != NONE and count > SCAN_LIMIT:
        return NONE
    best, least = NONE, -tolerance
    for ray in range(count):
        if graph.facts[ray, WITNESS] != GONE and _product(graph.rays, ray, constraint) < least:
            best, least = ray, _product(graph.rays, ray, constraint)
    return best


@lean_kernel
def explore(graph: Graph, constraint: Floats, seed: int, tolerance: float) -> tuple[int, int]:
    """Fill `removed` and `members`, and return their lengths. The latter may exceed the room."""
    facts, products, margins = graph.facts, graph.products, graph.margins
    victim = _first_victim(graph, constraint, seed, tolerance)
    if victim == NONE:
        return 0, 0
    graph.counters[VISITS] += 1
    visit = facts[victim, VISIT] = graph.counters[VISITS]
    graph.removed[0], products[victim] = victim, _product(graph.rays, victim, constraint)
    graph.counters[FAULTS] += products[victim] >= 0.0
    done, removed, members = 0, 1, 0
    while done < removed:
        ray, done = graph.removed[done], done + 1
        for other in graph.lists[facts[ray, MIDDLE] : facts[ray, END]]:
            is_new = facts[other, VISIT] != visit
            if is_new:
                facts[other, VISIT], product = visit, _product(graph.rays, np.int64(other), constraint)
                if abs(product) <= tolerance:
                    products[other], margins[0] = 0.0, max(margins[0], abs(product))
                else:
                    products[other], margins[1] = product, min(margins[1], abs(product))
            if products[other] > 0.0 or (is_new and products[other] == 0.0):
                if members < len(graph.members):
                    graph.members[members, 0] = other
                    graph.members[members, 1] = ray if products[other] > 0.0 else other
                members += 1
            elif is_new:
                graph.removed[removed], removed = other, removed + 1
    return removed, members


@subkernel
def _shared(facts: Ints, lists: Numbers, first: int, second: int, end: int) -> int:
    """Write the constraints of both rays to `lists` from `end` on, and return the new end."""
    a, b = facts[first, START], facts[second, START]
    while a < facts[first, MIDDLE] and b < facts[second, MIDDLE]:
        left, right = lists[a], lists[b]
        lists[end] = left
        end += left == right
        a += left <= right
        b += right <= left
    return end


@kernel
def facet_bits(graph: Graph, members: int) -> Words:
    """[word, member]: the old constraints of each member, of those that several members lie on."""
    facts, lists, marks, spare = graph.facts, graph.lists, graph.marks, graph.counters[USED]
    ends = np.empty(members + 1, np.int64)
    ends[0] = spare
    for k in range(members):
        ends[k + 1] = _shared(facts, lists, graph.members[k, 0], graph.members[k, 1], ends[k])
    width = 0
    for constraint in lists[spare : ends[members]]:
        if marks[constraint] == 0:
            marks[constraint] = -1
        elif marks[constraint] < 0:
            marks[constraint] = width = width + 1
    bits = np.zeros((width // 64 + 1, members), np.uint64)
    for k in range(members):
        for constraint in lists[ends[k] : ends[k + 1]]:
            if marks[constraint] > 0:
                bits[marks[constraint] >> 6, k] |= np.uint64(1) << np.uint64(marks[constraint] & 63)
    for constraint in lists[spare : ends[members]]:
        marks[constraint] = 0
    return bits


@subkernel
def _has_room(graph: Graph, members: int, links: int) -> bool:
    if graph.counters[RAYS] + members > len(graph.rays):
        return False
    facts, needed = graph.facts, graph.counters[USED] + links
    for k in range(members):
        kept, removed = graph.members[k, 0], graph.members[k, 1]
        needed += facts[removed, END if kept == removed else MIDDLE] - facts[removed, START] + 3
    return bool(needed <= len(graph.lists))


@subkernel
def _create(graph: Graph, kept: int, removed: int) -> int:
    """The ray where an edge meets the hyperplane. It replaces `removed` as a neighbour of `kept`."""
    rays, facts, new = graph.rays, graph.facts, graph.counters[RAYS]
    of_kept, of_removed, size = -graph.products[removed], graph.products[kept], 0.0
    for k in range(rays.shape[1]):
        rays[new, k] = of_kept * rays[kept, k] + of_removed * rays[removed, k]
        size = max(size, abs(rays[new, k]))
    for k in range(rays.shape[1]):
        rays[new, k] /= size
    graph.shortfalls[new] = (of_kept * graph.shortfalls[kept] + of_removed * graph.shortfalls[removed]) / size
    facts[new, NAME], facts[new, WITNESS], facts[new, VISIT] = graph.counters[NAMES], NONE, 0
    graph.counters[RAYS] += 1
    graph.counters[NAMES] += 1
    for k in range(facts[kept, MIDDLE], facts[kept, END]):
        if graph.lists[k] == removed:
            graph.lists[k] = new
            return int(new)
    graph.counters[FAULTS] += 1
    return int(new)


@lean_kernel
def commit(graph: Graph, number: int, removed: int, members: int, links: Numbers) -> bool:
    """Make the cut, if there is room. `links` has each member's neighbours in the facet, ended by NONE."""
    if not _has_room(graph, members, len(links)):
        return False
    facts, lists, visit = graph.facts, graph.lists, graph.counters[VISITS]
    new = graph.counters[RAYS]
    for k in range(members):
        kept, gone = graph.members[k, 0], graph.members[k, 1]
        graph.members[k, 0] = kept if kept == gone else _create(graph, kept, gone)
        graph.members[k, 2] = kept
    end, link = graph.counters[USED], 0
    for k in range(members):
        ray, gone, kept = graph.members[k, 0], graph.members[k, 1], graph.members[k, 2]
        start, middle = end, _shared(facts, lists, kept, gone, end) + 1
        lists[middle - 1], end = number, middle
        if ray >= new:
            lists[end], end = kept, end + 1
        else:
            for other in lists[facts[ray, MIDDLE] : facts[ray, END]]:
                if facts[other, VISIT] != visit or graph.products[other] > 0.0:
                    lists[end], end = other, end + 1
        while links[link] != NONE:
            lists[end], end, link = graph.members[links[link], 0], end + 1, link + 1
        facts[ray, START], facts[ray, MIDDLE], facts[ray, END], link = start, middle, end, link + 1
    graph.counters[USED] = end
    for ray in graph.removed[:removed]:
        facts[ray, WITNESS] = GONE
    return True


@kernel
def cut_in_turn(
    graph: Graph, constraints: Floats, seeds: Ints, number: int, tolerance: float, large: int
) -> tuple[int, int]:
    """Make the cuts until one lacks room or has a large facet. Returns their number and why it stopped."""
    for k in range(len(constraints)):
        removed, members = explore(graph, constraints[k], seeds[k], tolerance)
        if removed == 0:
            continue
        if not _has_room(graph, members, np.int64(0)):
            return k, NO_ROOM
        if members >= large:
            return k, LARGE
        links = neighbours_among(facet_bits(graph, members), graph.rays.shape[1] - 3, np.int64(0), members)
        if not commit(graph, number + k, removed, members, links):
            return k, NO_ROOM
    return len(constraints), DONE
