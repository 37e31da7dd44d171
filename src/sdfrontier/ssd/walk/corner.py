"""The order of the states at a corner of the perturbed complex, and the walls around it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.frame import Frame, solve_frame
from sdfrontier.ssd.walk.incidence import Meeting, all_meet
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.table import Table

# What is known of a basis.
WAITING = 0
SIMPLE = 1  # No plane but the basis's own passes through the vertex.
DEGENERATE = 2
RISKLESS = 3  # All states tie. The walk need not leave such a vertex.
DOUBTFUL = 4  # Floating point could not settle it.

Pattern = NDArray[np.uint16]  # A rank for each state, then for each bound whether it is tight.


class Corner(NamedTuple):
    """The basis's blocks of tied states from the lowest return up, and the planes that are not in it.

    A block's *lead* is its first state. Wall b < blocks - 1 parts block b from the next; the bounds follow.

    Attributes:
        counts: The numbers of blocks and of walls.
        order: All states by return. It is kept from the last corner, which makes sorting quick.
        lead: By state.
        blocks: The leads in order.
        plus, minus, plane: A wall's slack grows with quantity plus less quantity minus. `plane` is that of a
            bound.
        slack, shift: The slack, exactly 0 if the wall passes through the vertex, and its perturbation.
    """

    counts: Ints
    order: Ints
    lead: Ints
    blocks: Ints
    plus: Ints
    minus: Ints
    plane: Ints
    slack: Floats
    shift: Floats


def new_corner(table: Table) -> Corner:
    n, walls = len(table.masses), len(table.masses) + len(table.walls)
    lead, blocks, plus, minus, plane = np.empty((5, walls), dtype=np.int64)
    return Corner(
        np.zeros(2, np.int64), np.arange(n), lead, blocks, plus, minus, plane, *np.empty((2, walls))
    )


@subkernel
def locate(
    table: Table, residues: Residues, frame: Frame, corner: Corner, meeting: Meeting, key: Numbers
) -> int:
    """Solve a basis and find its blocks and walls. Returns SIMPLE, DEGENERATE, RISKLESS or DOUBTFUL."""
    if not solve_frame(table, frame, key):
        return DOUBTFUL
    m, n, h = len(table.profile), len(table.masses), len(table.bounds)
    _sort_blocks(frame, corner, m, h // 2)
    _list_walls(table, frame, corner, key)
    tests, level = 0, True
    for wall in range(corner.counts[1]):
        if corner.slack[wall] <= 2 * frame.errors[m]:
            meeting.planes[m + tests] = wall_plane(corner, wall, h, n)
            corner.slack[wall] = 0
            tests += 1
        elif wall < corner.counts[0] - 1:
            level = False
    if tests:
        for slot in range(m):
            meeting.planes[slot] = key[slot] if slot < len(key) else table.equations[slot - len(key)]
        if not (all_meet(residues, meeting, table.bounds, tests) and _order_ties(table, frame, corner)):
            return DOUBTFUL
    return RISKLESS if level and n > 1 else DEGENERATE if tests else SIMPLE


@subkernel
def wall_plane(corner: Corner, wall: int, h: int, n: int) -> int:
    """A wall's number as a plane."""
    if wall >= corner.counts[0] - 1:
        return int(corner.plane[wall])
    return int(h + (corner.plus[wall] - h // 2) * n + corner.minus[wall] - h // 2)


@subkernel
def write_weights(table: Table, frame: Frame, corner: Corner, weights: Floats) -> None:
    """The vertex's weights, with those at a bound set to it."""
    m = len(weights)
    for j in range(m):
        weights[j] = frame.rates[m, j] + 0.0
    for wall in range(corner.counts[0] - 1, corner.counts[1]):
        if corner.slack[wall] == 0 and corner.plane[wall] < 2 * m:
            weights[corner.plane[wall] // 2] = table.bounds[corner.plane[wall]]


@subkernel
def write_pattern(corner: Corner, key: Numbers, pattern: Pattern) -> None:
    """The ties and tight bounds of the vertex itself, without the perturbation: its identity."""
    n, rank = len(corner.order), 0
    for block in range(corner.counts[0]):
        rank += block > 0 and corner.slack[block - 1] > 0
        pattern[corner.blocks[block]] = rank
    for state in range(n):
        pattern[state] = pattern[corner.lead[state]]
    mark_tight(key, n, pattern)
    for wall in range(corner.counts[0] - 1, corner.counts[1]):
        pattern[n + corner.plane[wall]] = corner.slack[wall] == 0


@subkernel
def mark_tight(key: Numbers, n: int, pattern: Pattern) -> None:
    """Mark the key's bounds, and no others, as tight."""
    for position in range(n, len(pattern)):
        pattern[position] = 0
    for plane in key:
        if n + plane < len(pattern):
            pattern[n + plane] = 1


@subkernel
def _sort_blocks(frame: Frame, corner: Corner, m: int, first_state: int) -> None:
    order, lead, values = corner.order, corner.lead, frame.rates[m, first_state:]
    for i in range(len(order)):
        state, j = order[i], i
        while j > 0 and values[order[j - 1]] > values[state]:
            order[j] = order[j - 1]
            j -= 1
        order[j], lead[i] = state, i
    for slot in range(m):
        if frame.plus[slot] >= first_state:
            lead[frame.plus[slot] - first_state] = frame.minus[slot] - first_state
    count = 0
    for state in order:
        corner.blocks[count] = state
        count += lead[state] == state
    corner.counts[0] = count


@subkernel
def _list_walls(table: Table, frame: Frame, corner: Corner, key: Numbers) -> None:
    m, h = len(table.profile), len(table.bounds)
    values, shifts, zero = frame.rates[m], frame.rates[m + 1], h // 2 + len(table.masses)
    wall, slot = corner.counts[0] - 1, 0
    for block in range(wall):
        _set_gap(table, frame, corner, block)
        corner.slack[block] = values[corner.plus[block]] - values[corner.minus[block]]
    for plane in table.walls:
        if slot < len(key) and key[slot] == plane:
            slot += 1
            continue
        quantity, sign = plane // 2, 1 - 2 * (plane % 2)
        corner.plus[wall], corner.minus[wall] = (quantity, zero) if sign > 0 else (zero, quantity)
        corner.plane[wall] = plane
        corner.slack[wall] = sign * (values[quantity] - table.bounds[plane])
        corner.shift[wall] = sign * (shifts[quantity] - table.shifts[plane])
        wall += 1
    corner.counts[1] = wall


@subkernel
def _set_gap(table: Table, frame: Frame, corner: Corner, block: int) -> None:
    """The wall above a block, but for its slack."""
    first_state, shifts = len(table.bounds) // 2, frame.rates[len(table.profile) + 1]
    plus, minus = first_state + corner.blocks[block + 1], first_state + corner.blocks[block]
    corner.plus[block], corner.minus[block] = plus, minus
    own = table.shifts[first_state + plus] - table.shifts[first_state + minus]
    corner.shift[block] = shifts[plus] - shifts[minus] + own


@subkernel
def _order_ties(table: Table, frame: Frame, corner: Corner) -> bool:
    """Order the blocks that tie by their perturbed returns. False if floating point cannot."""
    gaps, doubt = corner.counts[0] - 1, 2 * frame.errors[len(table.profile) + 1]
    block = 0
    while block < gaps:
        _set_gap(table, frame, corner, block)
        if corner.slack[block] == 0 and corner.shift[block] < -doubt:
            corner.blocks[block], corner.blocks[block + 1] = corner.blocks[block + 1], corner.blocks[block]
            block = max(block - 1, 0)
        elif corner.slack[block] == 0 and corner.shift[block] <= doubt:
            return False
        else:
            block += 1
    return True
