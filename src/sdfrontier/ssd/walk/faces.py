"""The maximal faces of a complete walk."""

import threading
from collections import defaultdict

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints, Numbers
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.skeleton import FaceLists, canonical_faces, sort_each
from sdfrontier.ssd.walk.basis import RISKLESS, SIMPLE, Pattern
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.graph import Graph, patterns_of
from sdfrontier.ssd.walk.maximal_sets import find_maximal_sets, new_maximal_sets
from sdfrontier.ssd.walk.members import Adjacency, Traversal, list_members, new_traversal
from sdfrontier.ssd.walk.store import Store

CELLS_IN_SLICE = 1 << 19  # Bases times table cells for one task: some tens of milliseconds.
MEMBERS_AT_ONCE = 1 << 18


def maximal_faces(context: Context, store: Store, graph: Graph, run: Run) -> FaceLists:
    """The limits of the perturbed complex's maximal faces, less those that another contains.

    Raises Cancelled if the run stops first.
    """
    finder = _Finder(context, store, graph, run)
    risky = np.flatnonzero(store.status[: store.counts.bases] != RISKLESS)
    risky = risky[np.argsort(graph.vertex_of[risky], kind="stable")]  # Neighbours then share the cache.
    pieces = [piece for part in run.map(finder.faces_at, finder.slices(risky)) for piece in part]
    sizes, members = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    del pieces
    faces = canonical_faces(sizes, members)
    simple = store.status[graph.basis_of] == SIMPLE
    return faces if simple.all() else _without_contained(faces, simple, run)


class _Finder:
    def __init__(self, context: Context, store: Store, graph: Graph, run: Run) -> None:
        self.context, self.store, self.graph, self.run = context, store, graph, run
        self.adjacency = self._adjacency()
        self.traversals: dict[int, Traversal] = {}
        self.done = 0

    def slices(self, bases: Ints) -> list[Ints]:
        size = max(1, CELLS_IN_SLICE // self.context.table.coefficients.size)
        return [bases[start : start + size] for start in range(0, len(bases), size)]

    def faces_at(self, bases: Ints) -> list[tuple[Ints, Numbers]]:
        """The sizes and vertices of the faces whose tops these bases are."""
        self.run.check()
        keys, vertices = self.store.keys[bases], self.graph.vertex_of[bases]
        sets, undecided = (
            new_maximal_sets(self.adjacency.patterns.shape[1], len(bases)),
            np.empty(len(bases), np.bool_),
        )
        pieces, start = [], 0
        while start < len(bases):
            count = find_maximal_sets(*self.context.kernel_arguments(), keys[start:], sets, undecided[start:])
            found = slice(sets.counts.faces)
            pieces += self._members(sets.patterns[found], vertices[start:][sets.tops[found]])
            start += count
        for i in np.flatnonzero(undecided):
            basis = self.context.exact_basis(keys[i], self.run.check)
            faces = self.context.exact_cone(basis, self.run.check).faces_below()
            pieces += self._members(np.array(faces), np.full(len(faces), vertices[i]))
        self.done += len(bases)
        self.run.progress(f"maximal faces at {self.done:,} of {self.store.counts.bases:,} vertices")
        return pieces

    def _members(self, faces: Pattern, tops: Numbers) -> list[tuple[Ints, Numbers]]:
        thread = threading.get_ident()
        traversal = self.traversals[thread] = self.traversals.get(thread) or new_traversal(
            self.adjacency, MEMBERS_AT_ONCE
        )
        sizes, pieces, start = np.empty(len(faces), np.int64), [], 0
        while start < len(faces):
            self.run.check()
            count = list_members(self.adjacency, traversal, faces[start:], tops[start:], sizes[start:])
            listed = sizes[start : start + count]
            pieces.append((listed, sort_each(listed, traversal.members[: listed.sum()])))
            start += count
        return pieces

    def _adjacency(self) -> Adjacency:
        def describe(bases: Ints) -> Pattern:
            self.run.check()
            return patterns_of(self.context, self.store.keys[bases])

        patterns = np.concatenate(self.run.map(describe, self.slices(self.graph.basis_of)))
        source, target = self.graph.vertex_of.take(self.store.links[: self.store.counts.links]).T
        codes = np.sort(source.astype(np.int64) << 32 | target)
        codes = codes[np.diff(codes, prepend=-1) != 0]
        first = np.searchsorted(codes, np.arange(len(patterns) + 1) << 32)
        return Adjacency(patterns, first, codes.astype(np.int32), self.context.arrangement.n)


def _without_contained(faces: FaceLists, simple: Bools, run: Run) -> FaceLists:
    """Near a simple vertex the perturbation changes nothing, so only faces without one can be spurious."""
    passed = np.concatenate([[0], np.cumsum(simple[faces.members], dtype=np.int64)])
    suspects = np.flatnonzero(passed[faces.stops] == passed[faces.starts]).tolist()
    if not suspects:
        return faces
    lists, keep = faces.lists(), np.ones(len(faces.starts), np.bool_)
    keep[suspects] = False
    suspects = list({lists[f].tobytes(): f for f in reversed(suspects)}.values())
    keep[suspects] = True
    wanted = np.zeros(len(simple), np.bool_)
    wanted[np.concatenate([lists[f] for f in suspects])] = True
    by_start = np.argsort(faces.starts)
    places = np.flatnonzero(wanted[faces.members])
    containing = by_start[np.searchsorted(faces.starts[by_start], places, side="right") - 1]
    through: dict[int, set[int]] = defaultdict(set)
    for vertex, face in zip(faces.members[places].tolist(), containing.tolist(), strict=True):
        if keep[face]:
            through[vertex].add(face)
    for f in suspects:
        run.check()
        keep[f] = len(set.intersection(*sorted((through[v] for v in lists[f].tolist()), key=len))) == 1
    return FaceLists(faces.starts[keep], faces.stops[keep], faces.members)
