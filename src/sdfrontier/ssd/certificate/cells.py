"""The listed faces as cells of the complex, from the patterns of their vertices alone."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.certificate.integers import Matrix, clear, compare, sort_rows
from sdfrontier.ssd.certificate.table import Patterns

FAULTS = ("", "is no cell", "lacks a vertex of its cell", "is not maximal")
SOUND, NO_CELL, LACKS_VERTEX, NOT_MAXIMAL = range(4)


class Lists(NamedTuple):
    """List i is members[starts[i]:stops[i]]."""

    starts: Ints
    stops: Ints
    members: Numbers

    def of(self, number: int) -> list[int]:
        return list(self.members[self.starts[number] : self.stops[number]].tolist())


class Claim(NamedTuple):
    """What is listed, with the patterns that are found for it.

    Attributes:
        states: How many ranks a pattern begins with.
        neighbours, through: By vertex, the other ends of its edges, and the faces that name it.
        cells: By face, the pattern of the least cell that holds its vertices.
    """

    states: int
    patterns: Patterns
    neighbours: Lists
    faces: Lists
    through: Lists
    cells: Patterns


def inverse(lists: Lists, count: int) -> Lists:
    """For each of `count` members, the lists that name it."""
    stops = np.zeros(count, np.int64)
    _invert(lists, stops, lists.members[:0])
    starts = np.cumsum(stops) - stops
    members, stops = np.empty(stops.sum(), np.int32), starts.copy()
    _invert(lists, stops, members)
    return Lists(starts, stops, members)


@lean_kernel
def _invert(lists: Lists, stops: Ints, members: Numbers) -> None:
    """Without room for the members, only count them."""
    for number in range(len(lists.starts)):
        for member in lists.members[lists.starts[number] : lists.stops[number]]:
            if len(members):
                members[stops[member]] = number
            stops[member] += 1


@lean_kernel
def check_faces(claim: Claim, numbers: Ints, marks: Numbers, order: Ints, sums: Matrix, faults: Ints) -> None:
    """Find each face's cell, or its fault. `marks`, by vertex, holds none of these numbers yet."""
    for i, face in enumerate(numbers):
        members = claim.faces.members[claim.faces.starts[face] : claim.faces.stops[face]]
        _find_cell(claim, members, order, sums, claim.cells[face])
        faults[i] = _fault(claim, face, members, marks, order)


@subkernel
def _find_cell(claim: Claim, members: Numbers, order: Ints, sums: Matrix, cell: Patterns) -> None:
    """If the vertices share a cell, the sums of their ranks are ordered as the returns inside it."""
    clear(sums, len(cell), 1, 1)
    for vertex in members:
        for position in range(len(cell)):
            sums.digits[0, position, 0] += claim.patterns[vertex, position]
    sort_rows(order, sums, 0, 0)
    rank = 0
    for position in range(claim.states):
        rank += compare(sums, order[position], order[max(position - 1, 0)], 0)
        cell[order[position]] = rank
    for position in range(claim.states, len(cell)):
        cell[position] = sums.digits[0, position, 0] == len(members)


@subkernel
def _fault(claim: Claim, face: int, members: Numbers, marks: Numbers, order: Ints) -> int:
    cell, neighbours, through, faces = claim.cells[face], claim.neighbours, claim.through, claim.faces
    for vertex in members:
        if marks[vertex] == face or not _lies_in(claim.patterns[vertex], cell, order):
            return NO_CELL
        marks[vertex] = face
    for vertex in members:
        for other in neighbours.members[neighbours.starts[vertex] : neighbours.stops[vertex]]:
            if marks[other] != face and _lies_in(claim.patterns[other], cell, order):
                return LACKS_VERTEX
    for other in through.members[through.starts[members[0]] : through.stops[members[0]]]:
        shared = 0
        for vertex in faces.members[faces.starts[other] : faces.stops[other]]:
            shared += marks[vertex] == face
        if other != face and shared >= len(members):
            return NOT_MAXIMAL
    return SOUND


@subkernel
def _lies_in(pattern: Patterns, cell: Patterns, order: Ints) -> bool:
    for position in range(1, len(order)):
        below, above = order[position - 1], order[position]
        if pattern[below] > pattern[above] or (
            pattern[below] < pattern[above] and cell[below] == cell[above]
        ):
            return False
    inside = True
    for position in range(len(order), len(cell)):
        inside &= pattern[position] >= cell[position]
    return inside
