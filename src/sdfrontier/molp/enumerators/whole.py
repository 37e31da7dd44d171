"""Questions about a whole cone, answered without compiled code."""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import independent_rows, normalised
from sdfrontier.molp.enumerators.rational import RationalEnumerator, in_at_least, ones
from sdfrontier.molp.incidence import Incidence
from sdfrontier.numerics.arrays import Ints, Objects


class ExtremeRays(NamedTuple):
    """The cone {r : a·r ≥ 0 for all rows a}."""

    rays: Objects
    essential: Ints  # The rows that give its facets, unless it is flat.
    is_flat: bool


def extreme_rays(rows: Objects) -> ExtremeRays | None:
    """The cone of these rational rows, or None if it holds a line."""
    if not len(rows) or len(independent_rows(rows)) < rows.shape[1]:
        return None
    outline = RationalEnumerator(normalised(rows)).outline()
    faces = _masks(outline.incidence)
    everything = (1 << len(outline.rays)) - 1
    covered = [any(face & other == face != other for other in faces) for face in faces]
    essential = [faces.index(face) for face, hidden in zip(faces, covered, strict=True) if not hidden]
    if rows.shape[1] == 1:
        essential = [0]
    return ExtremeRays(outline.rays, np.unique(essential), everything in faces)


def neighbour_lists(incidence: Incidence, d: int) -> tuple[tuple[int, ...], ...]:
    """The neighbours of each ray of a cone in d dimensions; the rays are the faces of `incidence`."""
    on_facet, facets_of = _masks(incidence.transposed()), incidence.lists()
    everything = (1 << incidence.n_faces) - 1
    neighbours: list[list[int]] = [[] for _ in facets_of]
    for ray, facets in enumerate(facets_of):
        own = set(facets)
        for other in sorted(ones(in_at_least([on_facet[f] for f in facets], d - 2, (1 << ray) - 1))):
            face = everything
            for facet in own.intersection(facets_of[other]):
                face &= on_facet[facet]
            if face.bit_count() == 2:
                neighbours[ray].append(other)
                neighbours[other].append(ray)
    return tuple(map(tuple, neighbours))


def _masks(incidence: Incidence) -> list[int]:
    return [sum(1 << member for member in members) for members in incidence.lists()]
