"""The kernels that confirm the vertices which lie on just m planes, with their edges and faces."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.certificate.cells import Claim
from sdfrontier.ssd.certificate.edges import Edges, is_open, list_edges, new_edges
from sdfrontier.ssd.certificate.integers import sign
from sdfrontier.ssd.certificate.table import ABSENT, Patterns, Table
from sdfrontier.ssd.certificate.verdicts import EFFICIENT, INEFFICIENT, Trial, new_trial, verdict
from sdfrontier.ssd.certificate.vertex import Vertex, is_near, is_simple, new_vertex, solve

MOST_FALLING = 62  # Efficient edges that lower the mean. Sets of them are the bits of one integer.
MOST_SETS = 1 << 12


class Workspace(NamedTuple):
    """One thread's.

    Attributes:
        pattern: Of the vertex.
        is_listed: By edge.
        falling: The listed edges that lower the mean.
        sets: Two rows for sets of those.
    """

    vertex: Vertex
    edges: Edges
    trial: Trial
    pattern: Patterns
    is_listed: Bools
    falling: Ints
    sets: Ints


def new_workspace(table: Table) -> Workspace:
    edges, pattern = new_edges(table), np.empty(len(table.masses) + table.walls, np.uint16)
    lists = (
        np.empty(len(edges.block), np.bool_),
        np.empty(MOST_FALLING, np.int64),
        np.empty((2, MOST_SETS), np.int64),
    )
    return Workspace(new_vertex(table), edges, new_trial(edges), pattern, *lists)


@lean_kernel
def confirm_vertices(
    table: Table,
    space: Workspace,
    bases: Numbers,
    weights: Floats,
    claim: Claim,
    numbers: Ints,
    confirmed: Bools,
) -> None:
    """Which are simple, risky vertices near their weights. Their patterns go into the claim."""
    for i, v in enumerate(numbers):
        confirmed[i] = (
            solve(table, space.vertex, bases[v])
            and is_simple(table, space.vertex, claim.patterns[v])
            and is_near(table, space.vertex, weights[v])
        )


@lean_kernel
def confirm_stars(
    table: Table, space: Workspace, bases: Numbers, claim: Claim, numbers: Ints, confirmed: Bools
) -> None:
    """Which vertices have the right falling edges and faces, and come first in efficient faces only."""
    for i, v in enumerate(numbers):
        confirmed[i] = False
        is_solved = solve(table, space.vertex, bases[v]) and is_simple(table, space.vertex, space.pattern)
        if is_solved and list_edges(table, space.vertex, space.edges, space.pattern):
            falling = _confirm_edges(space) if _match_neighbours(space, claim, v) else -1
            confirmed[i] = falling >= 0 and (
                len(claim.cells) == 0
                or (_are_efficient(space, claim, v) and _has_all_faces(space, claim, v, falling))
            )


@subkernel
def _match_neighbours(space: Workspace, claim: Claim, v: int) -> bool:
    """Whether there are neighbours, and each is the end of an edge: it opens one, and crosses no tie.

    An edge that raises the mean is left to its other end, so that end must not be riskless.
    """
    vertex, edges, neighbours = space.vertex, space.edges, claim.neighbours
    for edge in range(edges.counts.edges):
        space.is_listed[edge] = False
    for other in neighbours.members[neighbours.starts[v] : neighbours.stops[v]]:
        pattern, opened, passed, row = claim.patterns[other], 0, 0, ABSENT
        for edge in range(edges.counts.edges):
            if is_open(vertex, edges, edge, pattern):
                space.is_listed[edge] = True
                opened, row = opened + 1, edges.row[edge]
        for block in range(edges.counts.blocks):
            floor = passed
            for state in vertex.order[edges.starts[block] : edges.starts[block + 1]]:
                if pattern[state] < floor:
                    return False
                passed = max(passed, int(pattern[state]))
        if opened != 1 or row == ABSENT or (passed == 0 and _rises(edges, row)):
            return False
    return bool(neighbours.stops[v] > neighbours.starts[v])


@subkernel
def _rises(edges: Edges, row: int) -> bool:
    return sign(edges.change, row, edges.counts.levels - 1) > 0


@subkernel
def _confirm_edges(space: Workspace) -> int:
    """The number of listed edges that lower the mean, if exactly those of them are efficient; or else −1."""
    edges, count = space.edges, 0
    for edge in range(edges.counts.edges):
        row, is_listed = edges.row[edge], space.is_listed[edge]
        if row != ABSENT and not _rises(edges, row):
            space.trial.chosen[row] = True
            if (
                verdict(edges, space.trial) != (EFFICIENT if is_listed else INEFFICIENT)
                or count == MOST_FALLING
            ):
                return -1
            space.falling[count] = edge
            count += is_listed
    return count


@subkernel
def _are_efficient(space: Workspace, claim: Claim, v: int) -> bool:
    """Of the faces whose first vertex this is."""
    edges, holds = space.edges, True
    for face in claim.through.members[claim.through.starts[v] : claim.through.stops[v]]:
        if claim.faces.members[claim.faces.starts[face]] == v:
            for edge in range(edges.counts.edges):
                if is_open(space.vertex, edges, edge, claim.cells[face]):
                    holds &= edges.row[edge] != ABSENT
                    space.trial.chosen[max(edges.row[edge], 0)] = True
            holds &= verdict(edges, space.trial) == EFFICIENT
    return holds


@subkernel
def _has_all_faces(space: Workspace, claim: Claim, v: int, falling: int) -> bool:
    """Whether every least set of falling edges that no listed face holds is inefficient."""
    edges, count = space.edges, 1
    space.sets[0, 0] = 0
    for face in claim.through.members[claim.through.starts[v] : claim.through.stops[v]]:
        outside = 0
        for bit in range(falling):
            outside |= int(not is_open(space.vertex, edges, space.falling[bit], claim.cells[face])) << bit
        count = _meet_also(space.sets, count, outside, falling)
        if count < 0:
            return False
    for chosen in space.sets[0, :count]:
        if _are_nested(space, chosen, falling):
            for bit in range(falling):
                space.trial.chosen[edges.row[space.falling[bit]]] = chosen >> bit & 1
            if verdict(edges, space.trial) != INEFFICIENT:
                return False
    return True


@subkernel
def _meet_also(sets: Ints, count: int, wanted: int, bits: int) -> int:
    """A step of Berge's algorithm on the minimal sets in row 0. Their new number, or −1 if too many."""
    kept = missed = 0
    for i in range(count):
        sets[1, missed] = sets[0, kept] = sets[0, i]
        kept, missed = (kept + 1, missed) if sets[1, missed] & wanted else (kept, missed + 1)
    count = kept
    for i in range(missed):
        for bit in range(bits):
            grown, is_least = sets[1, i] | 1 << bit, wanted >> bit & 1 == 1
            for k in range(kept if is_least else 0):
                is_least &= sets[0, k] & ~grown != 0
            if is_least:
                if count + 1 == sets.shape[1]:
                    return -1
                sets[0, count] = grown
                count += 1
    return count


@subkernel
def _are_nested(space: Workspace, chosen: int, falling: int) -> bool:
    """Whether the splits of each block are. Otherwise no cell has all these edges."""
    edges, nested = space.edges, True
    for bit in range(falling):
        for other in range(bit if chosen >> bit & 1 else 0):
            a, b = space.falling[bit], space.falling[other]
            if chosen >> other & 1 and edges.block[a] == edges.block[b] != ABSENT:
                nested &= edges.upper[a] & ~edges.upper[b] == 0 or edges.upper[b] & ~edges.upper[a] == 0
    return nested
