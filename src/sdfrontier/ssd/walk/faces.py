"""The maximal faces of a complete walk."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints, Numbers
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.skeleton import FaceLists, Skeleton, canonical_faces, mean_levels, sort_each
from sdfrontier.ssd.tolerances import WEIGHT_ERROR
from sdfrontier.ssd.walk.basis import RISKLESS, Pattern
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.graph import patterns_of
from sdfrontier.ssd.walk.maximal_sets import find_maximal_sets, new_maximal_sets
from sdfrontier.ssd.walk.members import Adjacency, Traversal, list_members, new_traversal, write_conditions

CELLS_IN_SLICE = 1 << 17  # Bases times table cells for one task: some milliseconds.
MEMBERS_AT_ONCE = 1 << 18
LINKS_AT_ONCE = 1 << 16
CONDITIONS_PER_LINK = 4  # A first guess.


def maximal_faces(context: Context, keys: Numbers, skeleton: Skeleton, run: Run) -> FaceLists:
    """The limits of the perturbed complex's maximal faces, less those that another contains.

    `keys` has a basis of each vertex. The tops are tried by falling mean, so that most vertices are covered
    by then. Raises Cancelled if the run stops first.
    """
    assert skeleton.degenerate is not None
    finder, simple = _Finder(context, keys, skeleton, run), np.ones(len(keys), np.bool_)
    shared, shared_keys = skeleton.degenerate[:, 0], skeleton.degenerate[:, 1:]
    simple[shared] = False

    def faces_at(some: slice) -> list[tuple[Ints, Numbers]]:
        run.progress(f"maximal faces at {some.start:,} of {len(keys):,} vertices")
        plain = some.start + np.flatnonzero(simple[some] & ~finder.adjacency.covered[some])
        rows = slice(*np.searchsorted(shared, [some.start, some.stop]))
        return finder.faces_at(np.vstack([keys[plain], shared_keys[rows]]), np.append(plain, shared[rows]))

    pieces = [piece for part in run.map(faces_at, finder.slices) for piece in part]
    sizes, members = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    del pieces
    faces = canonical_faces(sizes, members)
    return faces if simple.all() else _without_contained(faces, simple, run)


class _Finder:
    def __init__(self, context: Context, keys: Numbers, skeleton: Skeleton, run: Run) -> None:
        self.context, self.run, self.width = context, run, context.arrangement.n + context.arrangement.h
        self.slices = _slices(len(keys), max(1, CELLS_IN_SLICE // context.table.coefficients.size))
        self.adjacency = self._adjacency(keys, skeleton)
        self.traversals: dict[int, Traversal] = {}

    def faces_at(self, keys: Numbers, vertices: Ints) -> list[tuple[Ints, Numbers]]:
        """The sizes and vertices of the faces whose tops these bases are."""
        sets, undecided = new_maximal_sets(self.width, len(keys)), np.empty(len(keys), np.bool_)
        pieces, start = [], 0
        while start < len(keys):
            self.run.check()
            some = slice(start, start + self.slices[0].stop)
            count = find_maximal_sets(*self.context.kernel_arguments(), keys[some], sets, undecided[some])
            found = slice(sets.counts.faces)
            pieces += self._members(sets.patterns[found], vertices[some][sets.tops[found]])
            start += count
        for i in np.flatnonzero(undecided):
            basis = self.context.exact_basis(keys[i], self.run.check)
            if basis.status() != RISKLESS:
                faces = self.context.exact_cone(basis, self.run.check).faces_below()
                pieces += self._members(np.array(faces), np.full(len(faces), vertices[i]))
        return pieces

    def _members(self, faces: Pattern, tops: Ints) -> list[tuple[Ints, Numbers]]:
        thread = threading.get_ident()
        traversal = self.traversals[thread] = self.traversals.get(thread) or new_traversal(
            len(self.adjacency.covered), self.width, MEMBERS_AT_ONCE
        )
        sizes, pieces, start = np.empty(len(faces), np.int64), [], 0
        while start < len(faces):
            self.run.check()
            count = list_members(self.adjacency, traversal, faces[start:], tops[start:], sizes[start:])
            listed = sizes[start : start + count]
            pieces.append((listed, sort_each(listed, traversal.members[: listed.sum()])))
            start += count
        return pieces

    def _adjacency(self, keys: Numbers, skeleton: Skeleton) -> Adjacency:
        def describe(some: slice) -> Pattern:
            self.run.check()
            return patterns_of(self.context, keys[some])

        def label(some: slice) -> Numbers:
            order = np.arange(self.context.arrangement.n)
            room, count = -1, CONDITIONS_PER_LINK * len(sizes[some])
            while count > room:
                self.run.check()
                room, conditions = count, np.empty((count, 3), np.int32)
                count = write_conditions(patterns, links[some], order, conditions, sizes[some])
            return conditions[:count]

        patterns = np.concatenate(self.run.map(describe, self.slices))
        links = _links(skeleton, self.context.arrangement.means)
        sizes = np.empty(len(links), np.int64)
        parts = self.run.map(label, _slices(len(links), LINKS_AT_ONCE))
        conditions = np.concatenate([*parts, np.zeros((1, 3), np.int32)])  # The last vertex reads ahead too.
        first = np.append(0, np.bincount(links[:, 0], sizes, len(keys)).cumsum()).astype(np.int64)
        return Adjacency(first, conditions, np.zeros(len(keys), np.bool_))


def _slices(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


def _links(skeleton: Skeleton, means: Sequence[Any]) -> Numbers:
    """The edges by their upper end. Those that may be level go both ways."""
    edges, levels = skeleton.edges, mean_levels(skeleton.weights, means)
    is_level = levels[edges[:, 0]] - levels[edges[:, 1]] <= 4 * len(means) * WEIGHT_ERROR
    links = np.concatenate([edges, edges[is_level, ::-1]])
    return links.take(np.argsort(links[:, 0], kind="stable"), axis=0)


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
