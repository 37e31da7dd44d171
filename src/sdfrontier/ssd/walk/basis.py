"""The order of the states at a basis of the perturbed complex, and the walls around it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints, Numbers, Scalars, named_scalars
from sdfrontier.numerics.sorting import sort_indices
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.incidence import RankTest, all_meet
from sdfrontier.ssd.walk.inverse import Inverse, invert
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.table import Table

# What is known of a basis.
WAITING = 0
SIMPLE = 1  # No plane but the basis's own passes through the vertex.
DEGENERATE = 2
RISKLESS = 3  # All states tie. The walk need not leave such a vertex.
UNDECIDED = 4  # Floating point could not settle it.

Pattern = NDArray[np.uint16]  # A rank for each state, then for each bound whether it is tight.


class Basis(NamedTuple):
    """The basis's blocks of tied states from the lowest return up, and the planes that are not in it.

    A block's *lead* is its first state. Wall b < blocks - 1 parts block b from the next; the bounds follow.

    Attributes:
        counts: Of `blocks` and `walls`.
        order: All states by return. It is kept from the last basis, which makes sorting quick.
        lead: By state.
        blocks: The leads in order.
        plus, minus, plane: A wall's slack grows with quantity plus less quantity minus. `plane` is that of a
            bound.
        slack, shift: The slack, exactly 0 if the wall passes through the vertex, and its perturbation.
    """

    counts: Scalars
    order: Ints
    lead: Ints
    blocks: Ints
    plus: Ints
    minus: Ints
    plane: Ints
    slack: Floats
    shift: Floats


def new_basis(table: Table) -> Basis:
    n, walls = len(table.masses), len(table.masses) + len(table.walls)
    lead, blocks, plus, minus, plane = np.empty((5, walls), dtype=np.int64)
    counts = named_scalars(blocks=int, walls=int)
    return Basis(counts, np.arange(n), lead, blocks, plus, minus, plane, *np.empty((2, walls)))


@subkernel
def locate(
    table: Table, residues: Residues, inverse: Inverse, basis: Basis, rank_test: RankTest, key: Numbers
) -> int:
    """Solve a basis and find its blocks and walls. Returns SIMPLE, DEGENERATE, RISKLESS or UNDECIDED."""
    if not invert(table, inverse, key):
        return UNDECIDED
    m, n, h = len(table.coefficients), len(table.masses), len(table.bounds)
    _sort_blocks(inverse, basis, m, h // 2)
    _list_walls(table, inverse, basis, key)
    tests, level = 0, True
    for wall in range(basis.counts.walls):
        if basis.slack[wall] <= 2 * inverse.errors[m]:
            rank_test.planes[m + tests] = wall_plane(basis, wall, h, n)
            basis.slack[wall] = 0
            tests += 1
        elif wall < basis.counts.blocks - 1:
            level = False
    if tests:
        for slot in range(m):
            rank_test.planes[slot] = key[slot] if slot < len(key) else table.equations[slot - len(key)]
        if not (all_meet(residues, rank_test, table.bounds, tests) and _order_ties(table, inverse, basis)):
            return UNDECIDED
    return RISKLESS if level and n > 1 else DEGENERATE if tests else SIMPLE


@subkernel
def wall_plane(basis: Basis, wall: int, h: int, n: int) -> int:
    """A wall's number as a plane."""
    if wall >= basis.counts.blocks - 1:
        return int(basis.plane[wall])
    return int(h + (basis.plus[wall] - h // 2) * n + basis.minus[wall] - h // 2)


@subkernel
def write_weights(table: Table, inverse: Inverse, basis: Basis, weights: Floats) -> None:
    """The vertex's weights, with those at a bound set to it."""
    m = len(weights)
    for j in range(m):
        weights[j] = inverse.rates[m, j] + 0.0
    for wall in range(basis.counts.blocks - 1, basis.counts.walls):
        if basis.slack[wall] == 0 and basis.plane[wall] < 2 * m:
            weights[basis.plane[wall] // 2] = table.bounds[basis.plane[wall]]


@subkernel
def write_pattern(basis: Basis, key: Numbers, pattern: Pattern) -> None:
    """The ties and tight bounds of the vertex itself, without the perturbation: its identity."""
    n, rank = len(basis.order), 0
    for block in range(basis.counts.blocks):
        rank += block > 0 and basis.slack[block - 1] > 0
        pattern[basis.blocks[block]] = rank
    for state in range(n):
        pattern[state] = pattern[basis.lead[state]]
    mark_tight(key, n, pattern)
    for wall in range(basis.counts.blocks - 1, basis.counts.walls):
        pattern[n + basis.plane[wall]] = basis.slack[wall] == 0


@subkernel
def mark_tight(key: Numbers, n: int, pattern: Pattern) -> None:
    """Mark the key's bounds, and no others, as tight."""
    for position in range(n, len(pattern)):
        pattern[position] = 0
    for plane in key:
        if n + plane < len(pattern):
            pattern[n + plane] = 1


@subkernel
def _sort_blocks(inverse: Inverse, basis: Basis, m: int, first_state: int) -> None:
    order, lead = basis.order, basis.lead
    sort_indices(order, inverse.rates[m, first_state:])
    for state in range(len(order)):
        lead[state] = state
    for slot in range(m):
        if inverse.plus[slot] >= first_state:
            lead[inverse.plus[slot] - first_state] = inverse.minus[slot] - first_state
    count = 0
    for state in order:
        basis.blocks[count] = state
        count += lead[state] == state
    basis.counts.blocks = count


@subkernel
def _list_walls(table: Table, inverse: Inverse, basis: Basis, key: Numbers) -> None:
    m, h = len(table.coefficients), len(table.bounds)
    values, shifts, zero = inverse.rates[m], inverse.rates[m + 1], h // 2 + len(table.masses)
    wall, slot = basis.counts.blocks - 1, 0
    for block in range(wall):
        _set_gap(table, inverse, basis, block)
        basis.slack[block] = values[basis.plus[block]] - values[basis.minus[block]]
    for plane in table.walls:
        if slot < len(key) and key[slot] == plane:
            slot += 1
            continue
        quantity, sign = plane // 2, 1 - 2 * (plane % 2)
        basis.plus[wall], basis.minus[wall] = (quantity, zero) if sign > 0 else (zero, quantity)
        basis.plane[wall] = plane
        basis.slack[wall] = sign * (values[quantity] - table.bounds[plane])
        basis.shift[wall] = sign * (shifts[quantity] - table.shifts[plane])
        wall += 1
    basis.counts.walls = wall


@subkernel
def _set_gap(table: Table, inverse: Inverse, basis: Basis, block: int) -> None:
    """The wall above a block, but for its slack."""
    first_state, shifts = len(table.bounds) // 2, inverse.rates[len(table.coefficients) + 1]
    plus, minus = first_state + basis.blocks[block + 1], first_state + basis.blocks[block]
    basis.plus[block], basis.minus[block] = plus, minus
    own = table.shifts[first_state + plus] - table.shifts[first_state + minus]
    basis.shift[block] = shifts[plus] - shifts[minus] + own


@subkernel
def _order_ties(table: Table, inverse: Inverse, basis: Basis) -> bool:
    """Order the blocks that tie by their perturbed returns. False if floating point cannot."""
    gaps, error = basis.counts.blocks - 1, 2 * inverse.errors[len(table.coefficients) + 1]
    block = 0
    while block < gaps:
        _set_gap(table, inverse, basis, block)
        if basis.slack[block] == 0 and basis.shift[block] < -error:
            basis.blocks[block], basis.blocks[block + 1] = basis.blocks[block + 1], basis.blocks[block]
            block = max(block - 1, 0)
        elif basis.slack[block] == 0 and basis.shift[block] <= error:
            return False
        else:
            block += 1
    return True
