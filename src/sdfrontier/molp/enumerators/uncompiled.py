"""The extreme rays of a small cone, and the neighbours in any, without compiled code."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import independent_rows, normalised
from sdfrontier.molp.enumerators.rational import RationalEnumerator, in_at_least, ones
from sdfrontier.molp.incidence import Incidence, NumberLists
from sdfrontier.numerics.arrays import Ints, Objects

PAIRS_PER_POLL = 32


class ExtremeRays(NamedTuple):
    """The cone {r : a·r ≥ 0 for all rows a}."""

    rays: Objects
    irredundant: Ints  # The rows that give its facets, unless it is flat.
    is_flat: bool


def extreme_rays(rows: Objects) -> ExtremeRays | None:
    """The cone of these rational rows, or None if it holds a line."""
    if not len(rows) or len(independent_rows(rows)) < rows.shape[1]:
        return None
    description = RationalEnumerator(normalised(rows)).description()
    faces = description.incidence.masks()
    everything = (1 << len(description.rays)) - 1
    covered = [any(face & other == face != other for other in faces) for face in faces]
    irredundant = [faces.index(face) for face, hidden in zip(faces, covered, strict=True) if not hidden]
    if rows.shape[1] == 1:
        irredundant = [0]
    return ExtremeRays(description.rays, np.unique(irredundant), everything in faces)


def neighbour_lists(incidence: Incidence, d: int, poll: Callable[[], None] = lambda: None) -> NumberLists:
    """The neighbours of each ray of a cone in d dimensions; the rays are the faces of `incidence`."""
    on_facet, facets_of = incidence.transposed().masks(poll), incidence.lists(poll)
    everything = (1 << incidence.n_faces) - 1
    neighbours: list[list[int]] = [[] for _ in facets_of]
    for ray, facets in enumerate(facets_of):
        own = set(facets)
        poll()
        rivals = in_at_least([on_facet[f] for f in facets], d - 2, (1 << ray) - 1)
        for tested, other in enumerate(sorted(ones(rivals)), 1):
            if tested % PAIRS_PER_POLL == 0:
                poll()
            face = everything
            for facet in own.intersection(facets_of[other]):
                face &= on_facet[facet]
            if face.bit_count() == 2:
                neighbours[ray].append(other)
                neighbours[other].append(ray)
    return tuple(map(tuple, neighbours))
