"""The kernel that lists a face's vertices, by searching down the edges from its top."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints, Numbers, Scalars, named_scalars
from sdfrontier.numerics.sorting import sort_indices
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.basis import Pattern


class Adjacency(NamedTuple):
    """Vertex v has patterns[v], and its neighbours of no higher mean are below[first[v]:first[v + 1]]."""

    patterns: Pattern
    first: Ints
    below: Numbers
    states: int


class Traversal(NamedTuple):
    """One thread's output and scratch.

    Attributes:
        counts: Of the `faces` listed so far, which stamps them.
        members: The faces' vertices, end to end.
        seen: By vertex, the stamp of the last face for which it was tested.
        order, tight: The face's states by rank, and the positions of its tight bounds in a pattern.
    """

    counts: Scalars
    members: Numbers
    seen: Numbers
    order: Ints
    tight: Ints


def new_traversal(adjacency: Adjacency, capacity: int) -> Traversal:
    vertices, width = adjacency.patterns.shape
    members, seen = np.empty(vertices + capacity, np.int32), np.zeros(vertices, np.int32)
    order = np.arange(adjacency.states)
    return Traversal(named_scalars(faces=int), members, seen, order, np.empty(width, np.int64))


@lean_kernel
def list_members(
    adjacency: Adjacency, traversal: Traversal, faces: Pattern, tops: Numbers, sizes: Ints
) -> int:
    """List as many faces as surely fit, and return their number."""
    end = 0
    for f in range(len(faces)):
        if end + len(adjacency.patterns) > len(traversal.members):
            return f
        tight = traversal.tight[: _prepare(adjacency, traversal, faces[f])]
        traversal.counts.faces += 1
        stamp, start, at = traversal.counts.faces, end, end
        traversal.members[end], traversal.seen[tops[f]] = tops[f], stamp
        end += 1
        while at < end:
            for link in range(
                adjacency.first[traversal.members[at]], adjacency.first[traversal.members[at] + 1]
            ):
                vertex = adjacency.below[link]
                if traversal.seen[vertex] != stamp:
                    traversal.seen[vertex], traversal.members[end] = stamp, vertex
                    end += _lies_in(adjacency.patterns[vertex], faces[f], traversal.order, tight)
            at += 1
        sizes[f] = end - start
    return len(faces)


@subkernel
def _prepare(adjacency: Adjacency, traversal: Traversal, face: Pattern) -> int:
    """Sort the states by their rank in the face, list its tight bounds, and return how many those are."""
    sort_indices(traversal.order, face)
    count = 0
    for position in range(adjacency.states, len(face)):
        traversal.tight[count] = position
        count += face[position] != 0
    return count


@subkernel
def _lies_in(vertex: Pattern, face: Pattern, order: Ints, tight: Ints) -> bool:
    inside = True
    for position in tight:
        inside &= vertex[position] != 0
    for i in range(1, len(order)):
        low, high = order[i - 1], order[i]
        inside &= (vertex[low] == vertex[high]) | ((vertex[low] < vertex[high]) & (face[low] < face[high]))
    return inside
