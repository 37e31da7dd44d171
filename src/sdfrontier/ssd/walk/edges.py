"""The edges at a basis, and how each changes the generalised Lorenz curve."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers, Scalars, named_scalars
from sdfrontier.numerics.lanes import LANES, add_row, clear_row, padded_matrix, set_row
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.tolerances import MACHINE_EPSILON
from sdfrontier.ssd.walk.basis import Basis
from sdfrontier.ssd.walk.circuits import Circuits
from sdfrontier.ssd.walk.inverse import Inverse
from sdfrontier.ssd.walk.table import Table

# A block of s states has 2^s - 2 splits. Bases with more than fit here go to the rational search, which
# meets efficient splits only.
MAX_SPLITS = 1 << 12
FEW_SPLITS = 96
MAX_LEVELS_IN_BLOCKS = 1 << 9
FREES_BOUND = LEFT_OUT = -1


class Edges(NamedTuple):
    """The edges that may be efficient. Those that lower the whole curve are left out.

    An edge frees the bound in slot `moved`, or moves some of a block's states away from its lead: bit i of
    `moved` stands for the slot members[first_member[block] + i].

    Attributes:
        counts: Of the `rows` and `levels` of `change` that are in use.
        block: The block that an edge splits, or FREES_BOUND.
        sign: The direction in which the slots move.
        change: A row for each edge: the curve's change at each level, scaled to at most 1 in size. The last
            level is the mean, unless no edge can change that.
        mean_change: By edge, on the same scale.
        side: By bounded quantity: 1 if the basis holds it at its lower bound, -1 at its upper, or else 0.
        edge_of: By quantity at a bound, the edge that frees it, or LEFT_OUT.
        trade: By such a quantity: if its edge is a circuit, the sign of its first change; otherwise 0.
        error: Its `bound` is on the error of all of `change` and `mean_change`.
        members, first_member, first_level: Lists by block, laid end to end.
        height: How much of its block's probability lies below each level.
        linear: A row for each slot: the curve's change if every block moved with its lead.
    """

    counts: Scalars
    block: Ints
    moved: Ints
    sign: Ints
    change: Floats
    mean_change: Floats
    side: Ints
    edge_of: Ints
    trade: Ints
    error: Scalars
    members: Ints
    first_member: Ints
    first_level: Ints
    height: Floats
    linear: Floats


def most_edges(m: int, n: int, large_blocks: bool) -> int:
    """Enough for blocks of up to six states or, if `large_blocks`, as large ones as the kernels take."""
    return 2 * m + min(1 << min(m, n), MAX_SPLITS if large_blocks else FEW_SPLITS)


def new_edges(table: Table, large_blocks: bool) -> Edges:
    m, n = len(table.coefficients), len(table.masses)
    rows = most_edges(m, n, large_blocks)
    equal = table.masses.min() == table.masses.max()
    levels = n + 1 + (0 if equal else min(rows, MAX_LEVELS_IN_BLOCKS))
    block, moved, sign = np.empty((3, rows), dtype=np.int64)
    members, first_member, first_level = np.empty((3, max(m, n + 1)), dtype=np.int64)
    change, linear = padded_matrix(rows, levels), padded_matrix(m, levels)
    side, edge_of, trade = np.zeros((3, len(table.bounds) // 2), dtype=np.int64)
    counts, error = named_scalars(rows=int, levels=int), named_scalars(bound=float)
    return Edges(
        counts, block, moved, sign, change, np.empty(rows), side, edge_of, trade, error,
        members, first_member, first_level, np.empty(levels), linear,
    )  # fmt: skip


@subkernel
def list_edges(table: Table, inverse: Inverse, basis: Basis, edges: Edges, key: Numbers) -> bool:
    """Fill `edges`. False if they do not fit."""
    m, h = len(table.coefficients), len(table.bounds)
    if not _list_levels(table, inverse, basis, edges, len(key)):
        return False
    _linear_changes(inverse, basis, edges, len(key), h // 2)
    edges.counts.rows, edges.error.bound = 0, 0.0
    edges.counts.levels -= table.area_for_mean
    _mark_bounds(table.circuits, edges, key)
    for slot in range(len(key)):
        if key[slot] < h:
            _add_release(table, inverse, edges, slot, key[slot] // 2)
    for block in range(basis.counts.blocks):
        subsets = 1 << (edges.first_member[block + 1] - edges.first_member[block])
        if edges.counts.rows + 2 * subsets + m > len(edges.block):
            return False
        for moved in range(1, subsets):
            for sign in range(-1, 2, 2):
                _add_split(table, inverse, edges, block, moved, sign)
    return True


@subkernel
def _mark_bounds(circuits: Circuits, edges: Edges, key: Numbers) -> None:
    """Fill `side` and `trade`. A circuit that meets one bound of the basis is the edge that frees it."""
    for quantity in range(len(edges.side)):
        edges.side[quantity] = edges.trade[quantity] = 0
    for plane in key:
        if plane < 2 * len(edges.side):
            edges.side[plane // 2] = 1 - 2 * (plane % 2)
    for c in range(len(circuits.starts) - 1):
        met, last = 0, 0
        for k in range(circuits.starts[c], circuits.starts[c + 1]):
            if edges.side[circuits.quantities[k]]:
                met, last = met + 1, k
        if met == 1:
            quantity = circuits.quantities[last]
            edges.trade[quantity] = edges.side[quantity] * circuits.signs[last]


@subkernel
def _list_levels(table: Table, inverse: Inverse, basis: Basis, edges: Edges, slots: int) -> bool:
    """Each block's members, and the probabilities that a split can put lowest: its own last."""
    first_state, height = len(table.bounds) // 2, edges.height
    first_tie = slots
    while first_tie > 0 and inverse.plus[first_tie - 1] >= first_state:
        first_tie -= 1
    members = levels = 0
    for block in range(basis.counts.blocks):
        lead, first = basis.blocks[block], levels
        edges.first_member[block], edges.first_level[block] = members, first
        if levels + 2 > len(height):
            return False
        height[levels] = table.masses[lead]
        levels += 1
        for slot in range(first_tie, slots):
            if inverse.minus[slot] == first_state + lead:
                edges.members[members] = slot
                members += 1
                levels = _add_sums(height, first, levels, table.masses[inverse.plus[slot] - first_state])
                if levels < 0 or members - edges.first_member[block] > 30:
                    return False
    edges.first_member[basis.counts.blocks], edges.first_level[basis.counts.blocks] = members, levels
    edges.counts.levels = levels
    return True


@subkernel
def _add_sums(height: Floats, first: int, end: int, mass: float) -> int:
    """Extend the subset sums in height[first:end] by one state. Returns the new end, or -1 if it is full.

    Sums that agree within rounding are one level: their columns differ by less than the error bound.
    """
    old_end = end
    for source in range(first - 1, old_end):
        total, known = mass + (height[source] if source >= first else 0.0), False
        if source < old_end - 1:
            for level in range(first, end):
                known |= abs(height[level] - total) <= 2 * MACHINE_EPSILON * total
        if not known:
            if end + 2 > len(height):
                return -1
            height[end] = total
            end += 1
    return end


@subkernel
def _linear_changes(inverse: Inverse, basis: Basis, edges: Edges, slots: int, first_state: int) -> None:
    linear, levels = edges.linear, edges.counts.levels
    for slot in range(slots):
        for level in range(levels, -(-(levels + 1) // LANES) * LANES):
            linear[slot, level] = 0.0
    for block in range(basis.counts.blocks):
        first, lead = edges.first_level[block], first_state + basis.blocks[block]
        for level in range(first, edges.first_level[block + 1]):
            height = edges.height[level]
            for slot in range(slots):
                below = linear[slot, first - 1] if block else 0.0
                linear[slot, level] = below + height * inverse.rates[slot, lead]


@subkernel
def _add_release(table: Table, inverse: Inverse, edges: Edges, slot: int, quantity: int) -> None:
    row, sign = edges.counts.rows, edges.side[quantity]
    if edges.trade[quantity]:
        clear_row(edges.change, row, edges.counts.levels)
        edges.block[row], edges.moved[row], edges.sign[row], edges.mean_change[row] = (
            FREES_BOUND,
            slot,
            sign,
            0.0,
        )
        edges.counts.rows += 1
    else:
        set_row(edges.change, row, edges.linear, slot, float(sign), edges.counts.levels)
        _keep(table, edges, FREES_BOUND, slot, sign, inverse.errors[slot])
    edges.edge_of[quantity] = row if edges.counts.rows > row else LEFT_OUT


@subkernel
def _add_split(table: Table, inverse: Inverse, edges: Edges, block: int, moved: int, sign: int) -> None:
    row, levels, change = edges.counts.rows, edges.counts.levels, edges.change
    mass = error = 0.0
    for bit in range(edges.first_member[block + 1] - edges.first_member[block]):
        if moved >> bit & 1:
            slot = edges.members[edges.first_member[block] + bit]
            if error == 0:
                set_row(change, row, edges.linear, slot, float(sign), levels)
            else:
                add_row(change, row, edges.linear, slot, float(sign), levels)
            mass += table.masses[inverse.plus[slot] - len(table.bounds) // 2]
            error += inverse.errors[slot]
    end = edges.first_level[block + 1]
    rest = edges.height[end - 1] - mass
    for level in range(edges.first_level[block], end):
        height = edges.height[level]
        change[row, level] += max(0.0, height - rest) if sign > 0 else -min(height, mass)
    for level in range(end, levels):
        change[row, level] += sign * mass
    _keep(table, edges, block, moved, sign, error)


@subkernel
def _keep(table: Table, edges: Edges, block: int, moved: int, sign: int, error: float) -> None:
    """Scale the row just written and count it, unless it is proved to lower the curve everywhere."""
    row, levels = edges.counts.rows, edges.counts.levels
    highest, lowest, total = -np.inf, np.inf, 0.0
    for level in range(levels):
        change = edges.change[row, level]
        highest, lowest, total = max(highest, change), min(lowest, change), total + change
    if highest < -error:
        return
    scale = 1 / max(highest, -lowest, error)
    set_row(edges.change, row, edges.change, row, scale, levels)
    edges.mean_change[row] = total * scale / levels if table.area_for_mean else edges.change[row, levels - 1]
    edges.error.bound = max(edges.error.bound, error * scale + 2 * (levels + 2) * MACHINE_EPSILON)
    edges.block[row], edges.moved[row], edges.sign[row] = block, moved, sign
    edges.counts.rows += 1
