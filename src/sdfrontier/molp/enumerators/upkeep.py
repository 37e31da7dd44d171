"""Reading the graph of a cone, and moving it to larger arrays."""

import numpy as np

from sdfrontier.molp.enumerators.graph import (
    END,
    GONE,
    MIDDLE,
    NAME,
    RAYS,
    START,
    USED,
    VISIT,
    WITNESS,
    Graph,
)
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Ints
from sdfrontier.runtime.jit import lean_kernel


@lean_kernel
def move(old: Graph, new: Graph, places: Ints) -> None:
    """Copy the rays that are not gone, ray r to `places[r]`."""
    end, count = 0, 0
    for ray in range(len(places)):
        if old.facts[ray, WITNESS] == GONE:
            continue
        for k in range(old.rays.shape[1]):
            new.rays[count, k] = old.rays[ray, k]
        new.shortfalls[count], facts = old.shortfalls[ray], new.facts[count]
        facts[NAME], facts[WITNESS], facts[VISIT] = old.facts[ray, NAME], old.facts[ray, WITNESS], 0
        facts[START] = end
        for constraint in old.lists[old.facts[ray, START] : old.facts[ray, MIDDLE]]:
            new.lists[end], end = constraint, end + 1
        facts[MIDDLE] = end
        for other in old.lists[old.facts[ray, MIDDLE] : old.facts[ray, END]]:
            new.lists[end], end = places[other], end + 1
        facts[END], count = end, count + 1
    new.counters[RAYS], new.counters[USED] = count, end


@lean_kernel
def list_pending(graph: Graph, oldest: bool, chosen: Ints, constraints: Ints) -> int:
    """Choose the oldest or the newest rays without a witness, and their latest constraints."""
    facts, total, count = graph.facts, graph.counters[RAYS], 0
    for turn in range(total):
        ray = turn if oldest else total - 1 - turn
        if facts[ray, WITNESS] != NONE:
            continue
        for k in range(constraints.shape[1]):
            at = facts[ray, MIDDLE] - 1 - k
            constraints[count, k] = graph.lists[at] if at >= facts[ray, START] else NONE
        chosen[count], count = ray, count + 1
        if count == len(chosen):
            break
    return count


@lean_kernel
def list_incidence(graph: Graph, alive: Ints, constraints: Ints, rays: Ints) -> bool:
    """Write the pairs. Is the graph that of a cone: its edges mutual, and enough of them at each ray?"""
    facts, count, imbalance, sound = graph.facts, 0, np.uint64(0), True
    for place in range(len(alive)):
        ray = alive[place]
        for constraint in graph.lists[facts[ray, START] : facts[ray, MIDDLE]]:
            constraints[count], rays[count], count = constraint, place, count + 1
        for other in graph.lists[facts[ray, MIDDLE] : facts[ray, END]]:
            low, high = np.uint64(min(ray, other) + 1), np.uint64(max(ray, other) + 1)
            code = low * low * high * (high + low * np.uint64(2654435761))
            imbalance = imbalance + code if ray < other else imbalance - code
            sound &= facts[other, WITNESS] != GONE
    return sound and imbalance == 0


@lean_kernel
def locate(graph: Graph, names: Ints) -> None:
    """Replace names by places. The rays are stored in the order of their names."""
    for k in range(len(names)):
        low, high = 0, graph.counters[RAYS] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if graph.facts[middle, NAME] < names[k] else (low, middle)
        if names[k] != NONE:
            names[k] = low if graph.facts[low, NAME] == names[k] else GONE
