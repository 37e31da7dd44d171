"""A listed frontier as plain arrays, in an order that depends on neither the method nor the workers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers, read_only
from sdfrontier.ssd.tolerances import MEAN_DIGITS


class FaceLists(NamedTuple):
    """Face f has the vertices members[starts[f]:stops[f]], in rising order."""

    starts: Ints
    stops: Ints
    members: Numbers

    def lists(self) -> list[Numbers]:
        members = read_only(self.members)
        return [members[a:b] for a, b in zip(self.starts.tolist(), self.stops.tolist(), strict=True)]

    def highest(self, values: Floats) -> Floats:
        """By face, the highest of its vertices' values."""
        order = np.argsort(self.starts)
        ends = np.column_stack([self.starts[order], self.stops[order]]).ravel()
        highest = np.empty(len(order))
        highest[order] = np.maximum.reduceat(np.append(values[self.members], 0), ends)[::2]
        return highest

    def renumbered(self, new_number: Ints) -> "FaceLists":
        return faces_from_lists([new_number[members] for members in self.lists()])


class Skeleton(NamedTuple):
    """Efficient vertices and edges, and perhaps the maximal faces.

    Attributes:
        complete: Whether these are all the vertices and edges.
        bases: For each vertex, m planes that meet in it alone, numbered as in `complex.planes`.
        edges: Pairs of vertices, the lower number first, in rising order.
        degenerate: A row for each of the walk's bases at a vertex on more than m planes: the vertex, rising,
            and the key. With them the faces need no second walk. None if they are not known.
    """

    complete: bool
    weights: Floats
    bases: Numbers
    edges: Numbers
    faces: FaceLists | None
    degenerate: Numbers | None = None


def mean_levels(weights: Floats, means: Sequence[Any]) -> Floats:
    """The portfolios' means, on a scale where those of the assets go from 0 to 1."""
    least = min(means)
    span = max(means) - least or 1
    return np.asarray(np.einsum("ij,j->i", weights, [float((mean - least) / span) for mean in means]))


def canonical_order(weights: Floats, rows: Ints, means: Sequence[Any]) -> Ints:
    """The order of weights[rows] by falling mean, then by falling weights. `means` are the assets'."""
    levels = -mean_levels(weights, means)[rows].round(MEAN_DIGITS)
    order = np.argsort(levels)
    levels = levels[order]
    repeats = np.flatnonzero(levels[1:] == levels[:-1])
    if len(repeats):
        tied = np.union1d(repeats, repeats + 1)
        keys = -weights[rows[order[tied]]].round(MEAN_DIGITS).T[::-1]
        order[tied] = order[tied[np.lexsort((*keys, levels[tied]))]]
    return order


def canonical_edges(pairs: Numbers, distinct: bool = False) -> Numbers:
    """The pairs sorted. Unless they are known to be `distinct`, drop repeats, loops and pairs with a -1."""
    edges = np.empty_like(pairs)
    np.maximum(pairs[:, 0], pairs[:, 1], out=edges[:, 0])
    np.minimum(pairs[:, 0], pairs[:, 1], out=edges[:, 1])
    if not distinct:
        edges = edges[(edges[:, 1] >= 0) & (edges[:, 0] != edges[:, 1])]
    codes = edges.astype("<i4", copy=False).view("<i8").ravel()
    codes.sort()
    if not distinct:
        codes = codes[np.diff(codes, prepend=-1) != 0]
    return codes.view("<i4").reshape(-1, 2)[:, ::-1]


def canonical_faces(sizes: Ints, members: Numbers) -> FaceLists:
    """Faces given end to end, each sorted, in the order of first vertex, size and sum of vertex numbers."""
    stops = np.cumsum(sizes, dtype=np.int64)
    starts = stops - sizes
    sums = np.add.reduceat(members.view(np.uint32), starts, dtype=np.uint32)
    order = np.lexsort((members[stops - 1], members[starts + sizes // 2], sums, sizes, members[starts]))
    return FaceLists(starts[order], stops[order], members)


def faces_from_lists(faces: Sequence[Any]) -> FaceLists:
    """Lists of vertices as `FaceLists`, in the order given."""
    sizes = np.array([len(face) for face in faces], dtype=np.int64)
    return faces_end_to_end(sizes, np.concatenate(faces))


def faces_end_to_end(sizes: Ints, members: Numbers) -> FaceLists:
    """Faces of these sizes whose vertices are given end to end, in the order given."""
    stops = np.cumsum(sizes)
    return FaceLists(stops - sizes, stops, sort_each(sizes, members))


def sort_each(sizes: Ints, members: Numbers) -> Numbers:
    """Lists that are laid end to end, each sorted."""
    codes = np.repeat(np.arange(len(sizes)) << 32, sizes)
    codes |= members
    codes.sort()
    return codes.astype(np.int32)
