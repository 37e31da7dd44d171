"""The kernels that list a face's vertices, by searching down the edges from its top.

An edge from a vertex of a face stays in that face if the face has apart all that the edge takes apart:
states that were tied, and a bound that was tight. So the search never looks at the vertex at its end.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints, Numbers, Scalars, named_scalars
from sdfrontier.numerics.sorting import sort_indices
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.basis import Pattern

MORE = -1


class Adjacency(NamedTuple):
    """The edges that do not rise from vertex v are in conditions[first[v]:first[v + 1]].

    Attributes:
        conditions: Rows (a, b, end): the face must have pattern[a] < pattern[b]. The last row of an edge has
            the vertex at its end, and the others have MORE. For a bound, b is the place after the pattern.
        covered: By vertex, whether a face was listed that holds all these edges. It is the top of no other.
    """

    first: Ints
    conditions: Numbers
    covered: Bools


class Traversal(NamedTuple):
    """One thread's output and scratch.

    Attributes:
        counts: Of the `faces` listed so far, which stamps them; and a sum of what was `read` ahead.
        members: The faces' vertices, end to end.
        seen: By vertex, the stamp of the last face that was found to hold it. One more is for MORE.
        face: The face's pattern, and then 1.
    """

    counts: Scalars
    members: Numbers
    seen: Numbers
    face: Pattern


def new_traversal(vertices: int, width: int, capacity: int) -> Traversal:
    members, seen = np.empty(vertices + capacity + 1, np.int32), np.zeros(vertices + 1, np.int32)
    return Traversal(named_scalars(faces=int, read=int), members, seen, np.ones(width + 1, np.uint16))


@lean_kernel
def write_conditions(patterns: Pattern, links: Numbers, order: Ints, conditions: Numbers, sizes: Ints) -> int:
    """Count each link's conditions in `sizes`, write them as far as they fit, and return their number."""
    n, width, count = len(order), patterns.shape[1], 0
    for link in range(len(links)):
        source, end, start = links[link, 0], links[link, 1], count
        if link == 0 or source != links[link - 1, 0]:
            sort_indices(order, patterns[source])
        for bound in range(n, width):
            if patterns[source, bound] > patterns[end, bound]:
                count = _write(conditions, count, bound, width)
        for position in range(1, n):
            a, earlier = order[position], position - 1
            while earlier >= 0 and patterns[source, order[earlier]] == patterns[source, a]:
                b, earlier = order[earlier], earlier - 1
                if patterns[end, a] != patterns[end, b]:
                    low, high = (a, b) if patterns[end, a] < patterns[end, b] else (b, a)
                    count = _write(conditions, count, low, high)
        sizes[link] = count - start
        if count <= len(conditions):
            conditions[count - 1, 2] = end
    return count


@subkernel
def _write(conditions: Numbers, row: int, a: int, b: int) -> int:
    if row < len(conditions):
        conditions[row, 0], conditions[row, 1], conditions[row, 2] = a, b, MORE
    return row + 1


@lean_kernel
def list_members(adjacency: Adjacency, traversal: Traversal, faces: Pattern, tops: Ints, sizes: Ints) -> int:
    """List as many faces as surely fit, and return their number."""
    first, conditions, covered = adjacency
    members, seen, face, end = traversal.members, traversal.seen, traversal.face, 0
    for f in range(len(faces)):
        if end + len(seen) > len(members):
            return f
        for place in range(faces.shape[1]):
            face[place] = faces[f, place]
        traversal.counts.faces += 1
        stamp, start, at, fetched = traversal.counts.faces, end, end, end
        members[end], seen[tops[f]], seen[MORE] = tops[f], stamp, stamp
        end += 1
        while at < end:
            for ahead in range(fetched, end):  # Reads that do not wait for one another fill the cache.
                traversal.counts.read += conditions[first[members[ahead]], 0]
            fetched = end
            vertex, holds, holds_all = np.uint32(members[at]), True, True
            for row in range(np.uint64(first[vertex]), np.uint64(first[vertex + 1])):
                holds &= face[np.uint32(conditions[row, 0])] < face[np.uint32(conditions[row, 1])]
                holds_all &= holds
                other = conditions[row, 2] if holds else MORE
                members[np.uint64(end)] = other
                end += seen[other] != stamp
                seen[other] = stamp
                holds |= conditions[row, 2] != MORE
            if holds_all:
                covered[vertex] = True
            at += 1
        sizes[f] = end - start
    return len(faces)
