"""The kernel that lists a face's vertices, by searching down the edges from its owner."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.corner import Pattern


class Atlas(NamedTuple):
    """Vertex v has patterns[v], and its neighbours of no higher merit are below[first[v]:first[v + 1]]."""

    patterns: Pattern
    first: Ints
    below: Numbers
    states: int


class Roll(NamedTuple):
    """One thread's output and scratch.

    Attributes:
        members: The faces' vertices, end to end.
        seen: By vertex, the stamp of the last face for which it was tested. The last entry is that face's.
        order, tight: The face's states by rank, and the positions of its tight bounds in a pattern.
    """

    members: Numbers
    seen: Numbers
    order: Ints
    tight: Ints


def new_roll(atlas: Atlas, room: int) -> Roll:
    vertices, width = atlas.patterns.shape
    members, seen = np.empty(vertices + room, np.int32), np.zeros(vertices + 1, np.int32)
    return Roll(members, seen, np.arange(atlas.states), np.empty(width, np.int64))


@lean_kernel
def list_members(atlas: Atlas, roll: Roll, faces: Pattern, owners: Numbers, sizes: Ints) -> int:
    """List as many faces as surely fit, and return their number."""
    end = 0
    for f in range(len(faces)):
        if end + len(atlas.patterns) > len(roll.members):
            return f
        tight = roll.tight[: _prepare(atlas, roll, faces[f])]
        roll.seen[-1] += 1
        stamp, start, at = roll.seen[-1], end, end
        roll.members[end], roll.seen[owners[f]] = owners[f], stamp
        end += 1
        while at < end:
            for link in range(atlas.first[roll.members[at]], atlas.first[roll.members[at] + 1]):
                vertex = atlas.below[link]
                if roll.seen[vertex] != stamp:
                    roll.seen[vertex], roll.members[end] = stamp, vertex
                    end += _lies_in(atlas.patterns[vertex], faces[f], roll.order, tight)
            at += 1
        sizes[f] = end - start
    return len(faces)


@subkernel
def _prepare(atlas: Atlas, roll: Roll, face: Pattern) -> int:
    """Sort the states by their rank in the face, list its tight bounds, and return how many those are."""
    order, count = roll.order, 0
    for i in range(len(order)):
        state, j = order[i], i
        while j > 0 and face[order[j - 1]] > face[state]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = state
    for position in range(atlas.states, len(face)):
        roll.tight[count] = position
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
