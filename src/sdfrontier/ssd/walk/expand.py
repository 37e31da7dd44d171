"""The walk's kernel: from each basis, follow the efficient edges that do not raise the mean."""

from typing import NamedTuple

from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.basis import RISKLESS, UNDECIDED, Basis, locate, new_basis, write_weights
from sdfrontier.ssd.walk.cone import OUT_OF_REACH, REACHED, Cone, new_cone, open_cone, prove_locked
from sdfrontier.ssd.walk.edges import Edges, list_edges, new_edges
from sdfrontier.ssd.walk.incidence import RankTest, new_rank_test
from sdfrontier.ssd.walk.inverse import Inverse, new_inverse
from sdfrontier.ssd.walk.locking import NO_EDGE, lock, release
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.step import follow
from sdfrontier.ssd.walk.store import Batch, Store, merge, take
from sdfrontier.ssd.walk.table import Table

UNTESTED = -1  # In place of a verdict.


class Workspace(NamedTuple):
    """One thread's scratch."""

    inverse: Inverse
    basis: Basis
    edges: Edges
    cone: Cone
    rank_test: RankTest


def new_workspace(table: Table, large_blocks: bool) -> Workspace:
    basis, edges = new_basis(table), new_edges(table, large_blocks)
    rank_test = new_rank_test(len(table.coefficients), len(basis.slack))
    return Workspace(new_inverse(table), basis, edges, new_cone(edges), rank_test)


@lean_kernel
def expand(
    table: Table, residues: Residues, space: Workspace, batch: Batch, store: Store, quota: int
) -> None:
    """Expand the batch's bases, as far as their links fit.

    A caller that has the store to itself may give a `quota` of further bases to take from it and merge,
    which saves small walks the trips through Python.
    """
    while True:
        while batch.counts.taken < batch.counts.bases:
            i, links = batch.counts.taken, batch.counts.links
            if links + len(space.edges.block) > len(batch.sources):
                return
            batch.status[i] = _expand_one(table, residues, space, batch, i)
            if batch.status[i] == UNDECIDED:
                batch.counts.links = links
                batch.counts.undecided += 1
            batch.counts.taken += 1
        capacity = min(len(store.keys) - store.counts.bases, len(store.links) - store.counts.links)
        if quota <= 0 or batch.counts.links > capacity or batch.counts.undecided:
            return
        merge(store, batch)
        take(store, batch, min(quota, len(batch.numbers)))
        quota = quota - batch.counts.bases if batch.counts.bases else 0


@subkernel
def _expand_one(table: Table, residues: Residues, space: Workspace, batch: Batch, i: int) -> int:
    inverse, basis, edges, cone, rank_test = space
    key = batch.keys[i]
    status = locate(table, residues, inverse, basis, rank_test, key)
    if status == UNDECIDED:
        return status
    write_weights(table, inverse, basis, batch.weights[i])
    if status == RISKLESS:
        return status
    if not (list_edges(table, inverse, basis, edges, key) and _choose_edges(table, cone, edges, batch)):
        return UNDECIDED
    for e in range(edges.counts.rows):
        link = batch.counts.links
        block, moved, sign = edges.block[e], edges.moved[e], edges.sign[e]
        if not follow(
            table, residues, inverse, basis, edges, rank_test, key, block, moved, sign, batch.found[link]
        ):
            return UNDECIDED
        batch.sources[link] = batch.numbers[i]
        batch.counts.links += 1
    return status


@subkernel
def _choose_edges(table: Table, cone: Cone, edges: Edges, batch: Batch) -> bool:
    """Keep in `edges` the efficient ones that may not raise the mean. False if that is undecided."""
    if not open_cone(cone, edges) or lock(cone, edges, table.circuits, NO_EDGE, 1) != REACHED:
        return False
    rows, levels, error, verdicts = edges.counts.rows, edges.counts.levels, edges.error.bound, cone.verdicts
    for e in range(rows):
        verdicts[e] = UNTESTED if edges.mean_change[e] <= error or not table.descends else OUT_OF_REACH
    while True:
        e = _nearest_open_edge(cone, rows, levels)
        if e < 0:
            break
        verdicts[e] = lock(cone, edges, table.circuits, e, 2)
        if verdicts[e] != OUT_OF_REACH:
            if verdicts[e] != REACHED or not (cone.zero_since[e] == 1 or prove_locked(cone, edges)):
                return False
            release(cone, edges, 2)
            batch.counts.two_way += edges.mean_change[e] >= -error
    kept = 0
    for e in range(rows):
        edges.block[kept], edges.moved[kept], edges.sign[kept] = edges.block[e], edges.moved[e], edges.sign[e]
        kept += verdicts[e] == REACHED
    edges.counts.rows = kept
    return True


@subkernel
def _nearest_open_edge(cone: Cone, rows: int, levels: int) -> int:
    """The edge without a verdict whose slack is least, or -1."""
    nearest, least = -1, 1e300
    for e in range(rows):
        if cone.verdicts[e] == UNTESTED:
            slack = cone.tableau[cone.place[e], levels] if cone.place[e] >= 0 else 0.0
            if nearest < 0 or slack < least:
                nearest, least = e, slack
    return nearest
