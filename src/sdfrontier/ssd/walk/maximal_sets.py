"""The kernel that finds each maximal face once, at its *top*: the basis with the highest mean.

At a basis, an efficient face is a set of edges whose slacks vanish together. The basis is the top of a
maximal face if all of its edges lower the mean and no edge that raises the mean can be added. Along a
circuit, where the mean stays, the order of the weights takes its place.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints, Numbers, Scalars, named_scalars
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.basis import RISKLESS, UNDECIDED, Pattern, locate, mark_tight
from sdfrontier.ssd.walk.cone import OUT_OF_REACH, REACHED, Cone, open_cone, prove_locked, tighten
from sdfrontier.ssd.walk.edges import FREES_BOUND, Edges, list_edges
from sdfrontier.ssd.walk.expand import Workspace
from sdfrontier.ssd.walk.locking import NO_EDGE, lock, release
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.table import Table

MAX_DOWN_EDGES = 62  # Sets of them are the bits of one integer.
MAX_SETS = 1 << 12  # Maximal sets at one basis. Bases with more go to the rational search.


class MaximalSets(NamedTuple):
    """The faces found, each with the position of its top among the keys.

    Attributes:
        counts: Of `faces`.
        down, known: Scratch: the efficient edges that lower the mean, and the maximal sets of them so far.
    """

    counts: Scalars
    patterns: Pattern
    tops: Numbers
    down: Ints
    known: Ints


def new_maximal_sets(width: int, faces: int) -> MaximalSets:
    patterns, tops = np.empty((faces + MAX_SETS, width), np.uint16), np.empty(faces + MAX_SETS, np.int32)
    down, known = np.empty(MAX_DOWN_EDGES, np.int64), np.empty(MAX_SETS, np.int64)
    return MaximalSets(named_scalars(faces=int), patterns, tops, down, known)


@lean_kernel
def find_maximal_sets(
    table: Table, residues: Residues, space: Workspace, keys: Numbers, sets: MaximalSets, undecided: Bools
) -> int:
    """Fill `sets` for as many bases as surely fit, and return their number. Riskless ones get none."""
    sets.counts.faces = 0
    for i in range(len(keys)):
        first = sets.counts.faces
        if first + MAX_SETS > len(sets.tops):
            return i
        undecided[i] = not _find_at(table, residues, space, keys[i], sets)
        if undecided[i]:
            sets.counts.faces = first
        for face in range(first, sets.counts.faces):
            sets.tops[face] = i
    return len(keys)


@subkernel
def _find_at(table: Table, residues: Residues, space: Workspace, key: Numbers, sets: MaximalSets) -> bool:
    """Try each edge in, then out, skipping what a known set covers: every set so reached is maximal."""
    inverse, basis, edges, cone, rank_test = space
    status = locate(table, residues, inverse, basis, rank_test, key)
    if status in (UNDECIDED, RISKLESS):
        return status == RISKLESS
    if not (list_edges(table, inverse, basis, edges, key) and open_cone(cone, edges)):
        return False
    if lock(cone, edges, table.circuits, NO_EDGE, 1) != REACHED:
        return False
    for quantity in range(len(edges.trade)):  # An edge whose slack is always 0 lies in every maximal face.
        if edges.trade[quantity] > 0:
            return True
    for e in range(edges.counts.rows):
        if cone.locked[e]:  # With others it sums to no change, so one raises the mean if any changes it.
            return bool(abs(edges.mean_change[e]) > edges.error.bound)
    count = _list_down_edges(cone, edges, sets.down)
    chosen = position = known = 0
    while count >= 0:
        if not _is_covered(sets.known[:known], chosen | (1 << count) - (1 << position)):
            if position < count:
                verdict = _try_to_lock(table, cone, edges, sets.down[position], position + 2)
                if verdict == UNDECIDED:
                    return False
                chosen |= (verdict == REACHED) << position
                position += 1
                continue
            if known == MAX_SETS or not _finish_set(table, space, key, sets):
                return False
            sets.known[known] = chosen
            known += 1
        if chosen == 0:
            return True
        while not chosen >> position - 1 & 1:
            position -= 1
        chosen ^= 1 << position - 1
        release(cone, edges, position + 1)
    return False


@subkernel
def _list_down_edges(cone: Cone, edges: Edges, down: Ints) -> int:
    """Their number, or -1 if one may keep the mean or there are too many."""
    error, count = edges.error.bound, 0
    for e in range(edges.counts.rows):
        if (
            edges.mean_change[e] <= error
            and not cone.zero_since[e]
            and tighten(cone, edges, e) != OUT_OF_REACH
        ):
            if edges.mean_change[e] >= -error or count == len(down):
                return -1
            down[count] = e
            count += 1
    return count


@subkernel
def _is_covered(known: Ints, chosen: int) -> bool:
    covered = False
    for other in known:
        covered |= chosen & ~other == 0
    return covered


@subkernel
def _try_to_lock(table: Table, cone: Cone, edges: Edges, edge: int, depth: int) -> int:
    """Add an edge to the locked ones if its slack can vanish with theirs. Splits of a block must nest."""
    if edges.block[edge] != FREES_BOUND:
        upper = edges.moved[edge] if edges.sign[edge] > 0 else ~edges.moved[edge]
        for e in range(edges.counts.rows):
            if cone.locked[e] and edges.block[e] == edges.block[edge]:
                other = edges.moved[e] if edges.sign[e] > 0 else ~edges.moved[e]
                if upper & ~other and other & ~upper:
                    return OUT_OF_REACH
    return lock(cone, edges, table.circuits, edge, depth)


@subkernel
def _finish_set(table: Table, space: Workspace, key: Numbers, sets: MaximalSets) -> bool:
    """Prove the locked set a face, and record it unless an edge that raises the mean extends it."""
    cone, edges = space.cone, space.edges
    for e in range(edges.counts.rows):
        if edges.mean_change[e] > edges.error.bound:
            verdict = _try_to_lock(table, cone, edges, e, len(sets.down) + 2)
            if verdict != OUT_OF_REACH:
                proved = verdict == REACHED and prove_locked(cone, edges)
                release(cone, edges, len(sets.down) + 2)
                return proved
    _write_face(table, space, key, sets.patterns[sets.counts.faces])
    sets.counts.faces += 1
    return prove_locked(cone, edges)


@subkernel
def _write_face(table: Table, space: Workspace, key: Numbers, pattern: Pattern) -> None:
    """The locked edges' face: the ranks of the states inside it, and the bounds that stay tight."""
    inverse, basis, edges, cone, _ = space
    n, first_state = len(table.masses), len(table.bounds) // 2
    mark_tight(key, n, pattern)
    for block in range(basis.counts.blocks):
        pattern[basis.blocks[block]] = block + edges.first_member[block]
    for state in range(n):
        pattern[state] = pattern[basis.lead[state]]
    for e in range(edges.counts.rows):
        block, moved, rises = edges.block[e], edges.moved[e], edges.sign[e] > 0
        if cone.zero_since[e] and block == FREES_BOUND:
            pattern[n + key[moved]] = 0
        elif cone.locked[e]:
            pattern[basis.blocks[block]] += not rises
            for bit in range(edges.first_member[block + 1] - edges.first_member[block]):
                state = inverse.plus[edges.members[edges.first_member[block] + bit]] - first_state
                pattern[state] += (moved >> bit & 1) == rises
