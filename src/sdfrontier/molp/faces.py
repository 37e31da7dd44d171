"""The maximal efficient faces of an image."""

from collections.abc import Callable

import numpy as np

from sdfrontier.molp.enumerators.rational import ones
from sdfrontier.molp.incidence import Incidence, NumberLists
from sdfrontier.numerics.arrays import Bools


def maximal_efficient_faces(
    incidence: Incidence, parallel: Bools, n_vertices: int, poll: Callable[[], None]
) -> NumberLists:
    """The members of each largest face that is parallel to no generator of the ordering cone.

    A face is efficient exactly when, for each generator, some facet through it is not parallel to that
    generator: the sum of those facets' normals is then strictly positive on the cone. So the faces are
    found generator by generator: one that is still parallel is intersected with each facet that is not.
    """
    incidence = incidence.selected(np.arange(len(parallel)), np.arange(incidence.n_members))
    facets, through = incidence.masks(poll), incidence.transposed().lists(poll)
    vertices = (1 << n_vertices) - 1
    faces = [(1 << len(through)) - 1]
    for is_parallel in parallel.T.tolist():
        smaller = set()
        for face in faces:
            poll()
            met = {f for vertex in _members(face & vertices) for f in through[vertex] if not is_parallel[f]}
            parts = {face & facets[number] for number in met}
            smaller |= {face} if face in parts else parts
        faces = _maximal(smaller, poll)
    return tuple(sorted(tuple(_members(face)) for face in faces))


def _maximal(faces: set[int], poll: Callable[[], None]) -> list[int]:
    """Those in no other. Only the faces through one of its members can hold a face."""
    kept: list[int] = []
    through: dict[int, list[int]] = {}
    for face in sorted(faces, key=int.bit_count, reverse=True):
        poll()
        members = _members(face)
        if not any(face & other == face for other in through.get(members[0], ())):
            kept.append(face)
            for member in members:
                through.setdefault(member, []).append(face)
    return kept


def _members(face: int) -> list[int]:
    return sorted(ones(face))
