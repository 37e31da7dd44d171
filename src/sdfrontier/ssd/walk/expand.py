"""The walk's kernel: from each basis, follow the efficient edges that do not raise the merit."""

from typing import NamedTuple

from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.ssd.walk.cone import OUT_OF_REACH, REACHED, Cone, new_cone, open_cone, prove_locked
from sdfrontier.ssd.walk.corner import DOUBTFUL, RISKLESS, Corner, locate, new_corner, write_weights
from sdfrontier.ssd.walk.edges import Edges, list_edges, new_edges
from sdfrontier.ssd.walk.frame import Frame, new_frame
from sdfrontier.ssd.walk.incidence import Meeting, new_meeting
from sdfrontier.ssd.walk.locking import NO_EDGE, lock, release
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.step import follow
from sdfrontier.ssd.walk.store import BASES, DOUBTS, FLAT, LINKS, TAKEN, Batch, Store, merge, take
from sdfrontier.ssd.walk.table import Table


class Workspace(NamedTuple):
    """One thread's scratch."""

    frame: Frame
    corner: Corner
    edges: Edges
    cone: Cone
    meeting: Meeting


def new_workspace(table: Table, roomy: bool) -> Workspace:
    corner, edges = new_corner(table), new_edges(table, roomy)
    meeting = new_meeting(len(table.profile), len(corner.slack))
    return Workspace(new_frame(table), corner, edges, new_cone(edges), meeting)


@lean_kernel
def expand(
    table: Table, residues: Residues, space: Workspace, batch: Batch, store: Store, quota: int
) -> None:
    """Expand the batch's bases, as far as their links fit.

    A caller that has the store to itself may give a `quota` of further bases to take from it and merge,
    which saves small walks the trips through Python.
    """
    while True:
        while batch.counts[TAKEN] < batch.counts[BASES]:
            i, links = batch.counts[TAKEN], batch.counts[LINKS]
            if links + len(space.edges.block) > len(batch.sources):
                return
            batch.status[i] = _expand_one(table, residues, space, batch, i)
            if batch.status[i] == DOUBTFUL:
                batch.counts[LINKS] = links
                batch.counts[DOUBTS] += 1
            batch.counts[TAKEN] += 1
        room = min(len(store.keys) - store.counts[BASES], len(store.links) - store.counts[LINKS])
        if quota <= 0 or batch.counts[LINKS] > room or batch.counts[DOUBTS]:
            return
        merge(store, batch)
        take(store, batch, min(quota, len(batch.numbers)))
        quota = quota - batch.counts[BASES] if batch.counts[BASES] else 0


@subkernel
def _expand_one(table: Table, residues: Residues, space: Workspace, batch: Batch, i: int) -> int:
    frame, corner, edges, cone, meeting = space
    key = batch.keys[i]
    status = locate(table, residues, frame, corner, meeting, key)
    if status == DOUBTFUL:
        return status
    write_weights(table, frame, corner, batch.weights[i])
    if status == RISKLESS:
        return status
    if not (list_edges(table, frame, corner, edges, key) and _choose_edges(table, cone, edges, batch)):
        return DOUBTFUL
    for e in range(edges.counts[0]):
        link = batch.counts[LINKS]
        block, moved, sign = edges.block[e], edges.moved[e], edges.sign[e]
        if not follow(
            table, residues, frame, corner, edges, meeting, key, block, moved, sign, batch.found[link]
        ):
            return DOUBTFUL
        batch.sources[link] = batch.numbers[i]
        batch.counts[LINKS] += 1
    return status


@subkernel
def _choose_edges(table: Table, cone: Cone, edges: Edges, batch: Batch) -> bool:
    """Keep in `edges` the efficient ones that may not raise the merit. False in case of doubt."""
    if not open_cone(cone, edges) or lock(cone, edges, table.circuits, NO_EDGE, 1) != REACHED:
        return False
    rows, levels, error, verdicts = edges.counts[0], edges.counts[1], edges.error[0], cone.verdicts
    for e in range(rows):
        verdicts[e] = -1 if table.heading * edges.merit[e] <= error else OUT_OF_REACH
    while True:
        e = _nearest_open_edge(cone, rows, levels)
        if e < 0:
            break
        verdicts[e] = lock(cone, edges, table.circuits, e, 2)
        if verdicts[e] != OUT_OF_REACH:
            if verdicts[e] != REACHED or not (cone.zero_since[e] == 1 or prove_locked(cone, edges)):
                return False
            release(cone, edges, 2)
            batch.counts[FLAT] += edges.merit[e] >= -error
    kept = 0
    for e in range(rows):
        edges.block[kept], edges.moved[kept], edges.sign[kept] = edges.block[e], edges.moved[e], edges.sign[e]
        kept += verdicts[e] == REACHED
    edges.counts[0] = kept
    return True


@subkernel
def _nearest_open_edge(cone: Cone, rows: int, levels: int) -> int:
    """The edge without a verdict whose slack is least, or -1."""
    nearest, least = -1, 1e300
    for e in range(rows):
        if cone.verdicts[e] < 0:
            slack = cone.tableau[cone.place[e], levels] if cone.place[e] >= 0 else 0.0
            if nearest < 0 or slack < least:
                nearest, least = e, slack
    return nearest
