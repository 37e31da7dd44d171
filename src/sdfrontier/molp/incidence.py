"""Which members lie on which faces."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints

Pairs = NDArray[np.signedinteger[Any]]  # Of 32 bits where there are many.
NumberLists = tuple[tuple[int, ...], ...]


class Incidence(NamedTuple):
    """The pairs (faces[k], members[k]), in any order."""

    n_faces: int
    n_members: int
    faces: Pairs
    members: Pairs

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]], n_members: int) -> "Incidence":
        """The incidence with these members for each face."""
        faces = np.repeat(np.arange(len(lists)), [len(members) for members in lists])
        return cls(len(lists), n_members, faces, np.fromiter(chain.from_iterable(lists), dtype=np.int64))

    def transposed(self) -> "Incidence":
        """Faces and members in each other's roles."""
        return Incidence(self.n_members, self.n_faces, self.members, self.faces)

    def selected(self, faces: Ints, members: Ints) -> "Incidence":
        """Only these faces and members, numbered in the given order."""
        new_faces = _places(faces, self.n_faces)[self.faces]
        new_members = _places(members, self.n_members)[self.members]
        if min(new_faces.min(initial=0), new_members.min(initial=0)) >= 0:
            return Incidence(len(faces), len(members), new_faces, new_members)
        kept = (new_faces >= 0) & (new_members >= 0)
        return Incidence(len(faces), len(members), new_faces[kept], new_members[kept])

    def sums(self, rows: Floats, poll: Callable[[], None] = lambda: None) -> Floats:
        """For each face, the sum of its members' rows."""
        sums = []
        for column in rows.T:
            poll()
            sums.append(np.bincount(self.faces, column[self.members], self.n_faces))
        return np.array(sums, dtype=np.float64).T

    def lists(self, poll: Callable[[], None] = lambda: None) -> NumberLists:
        """The members of each face, ascending."""
        return tuple(tuple(members.tolist()) for members in self._members(poll))

    def masks(self, poll: Callable[[], None] = lambda: None) -> list[int]:
        """The members of each face, as the bits of an integer."""
        masks = []
        for members in self._members(poll):
            bits = np.zeros(members.max(initial=0) + 1, dtype=np.bool_)
            bits[members] = True
            masks.append(int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little"))
        return masks

    def _members(self, poll: Callable[[], None]) -> Iterator[Ints]:
        faces, members = np.divmod(
            np.sort(self.faces * np.int64(self.n_members) + self.members), self.n_members
        )
        for start, stop in pairwise(np.searchsorted(faces, np.arange(self.n_faces + 1)).tolist()):
            poll()
            yield members[start:stop]


def _places(chosen: Ints, size: int) -> Pairs:
    places = np.full(size, -1, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places
