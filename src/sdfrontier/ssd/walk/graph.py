"""From the bases of the perturbed complex to the vertices and edges of the table as given."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel
from sdfrontier.ssd.skeleton import canonical_edges, canonical_order
from sdfrontier.ssd.walk.basis import RISKLESS, SIMPLE, UNDECIDED, WAITING, Pattern, locate, write_pattern
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.expand import Workspace
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.store import Store
from sdfrontier.ssd.walk.table import Table


class Graph(NamedTuple):
    """The vertices in canonical order, and the edges.

    Attributes:
        complete: Whether every basis was expanded. Those that were not are left out.
        basis_of: By vertex, the number of its basis with the smallest key.
        degenerate: As in `Skeleton`.
    """

    complete: bool
    weights: Floats
    edges: Numbers
    basis_of: Ints
    degenerate: Numbers


def build_graph(context: Context, store: Store) -> Graph:
    """Merge the bases that share a vertex, and drop the links that shrink to a point."""
    status = store.status[: store.counts.bases]
    simple = status == SIMPLE
    shared = np.flatnonzero(~simple & (status != WAITING) & (status != UNDECIDED))
    chosen = np.flatnonzero(simple)
    complete = len(chosen) + len(shared) == len(status) and not store.counts.undecided
    if len(shared):
        shared = shared[np.lexsort((shared, *store.keys[shared].T[::-1]))]
        patterns = patterns_of(context, store.keys[shared])
        patterns, firsts, group = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
        chosen = np.concatenate([chosen, shared[firsts]])
    basis_of = chosen[canonical_order(store.weights[: len(status)], chosen, context.arrangement.means)]
    vertex_of = np.full(len(status), -1, dtype=np.int32)
    vertex_of[basis_of] = np.arange(len(basis_of), dtype=np.int32)
    riskless_edges = []
    if len(shared):
        vertex_of[shared] = vertex_of[shared[firsts]][group]
        riskless = status[shared[firsts]] == RISKLESS
        if complete:
            riskless_edges = _edges_among(vertex_of[shared[firsts[riskless]]], patterns[riskless])
    links = vertex_of.take(store.links[: store.counts.links])
    if riskless_edges:
        links = np.concatenate([links, np.array(riskless_edges, dtype=np.int32)])
    distinct = complete and not len(shared) and not store.counts.two_way
    shared = shared[np.argsort(vertex_of[shared], kind="stable")] if len(shared) else shared
    degenerate = np.concatenate([vertex_of[shared, None], store.keys[shared]], axis=1)
    return Graph(
        complete, store.weights.take(basis_of, axis=0), canonical_edges(links, distinct), basis_of, degenerate
    )


def _edges_among(vertices: Numbers, patterns: Pattern) -> list[tuple[int, int]]:
    """The edges of the polytope of efficient riskless portfolios, which the walk does not enter.

    Two vertices are adjacent when no third has all the tight bounds that they share.
    """
    tight = patterns.astype(np.bool_)
    return [
        (vertices[a], vertices[b])
        for a, b in combinations(range(len(vertices)), 2)
        if tight[:, tight[a] & tight[b]].all(axis=1).sum() == 2
    ]


def patterns_of(context: Context, keys: Numbers) -> Pattern:
    """A row for each basis: the pattern of ties and tight bounds that identifies its vertex."""
    patterns = np.empty((len(keys), context.arrangement.n + context.arrangement.h), dtype=np.uint16)
    undecided = np.empty(len(keys), dtype=np.bool_)
    _describe(*context.kernel_arguments(), keys, patterns, undecided)
    for i in np.flatnonzero(undecided):
        patterns[i] = context.exact_basis(keys[i]).pattern()
    return patterns


@lean_kernel
def _describe(
    table: Table, residues: Residues, space: Workspace, keys: Numbers, patterns: Pattern, undecided: Bools
) -> None:
    for i in range(len(keys)):
        undecided[i] = (
            locate(table, residues, space.inverse, space.basis, space.rank_test, keys[i]) == UNDECIDED
        )
        if not undecided[i]:
            write_pattern(space.basis, keys[i], patterns[i])
