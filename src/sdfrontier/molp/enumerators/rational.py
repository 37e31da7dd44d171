"""The incremental enumerator in rationals. Python's integers are its bit sets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats, independent_rows, inverse, normalised
from sdfrontier.molp.enumerators.interface import (
    NONE,
    DoubleDescription,
    Enumerator,
    PartialDescription,
    Pending,
)
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.tolerances import SUM_ERROR
from sdfrontier.numerics.arrays import Floats, Ints, Objects


@dataclass(slots=True)
class _Ray:
    exact: Objects
    on: frozenset[int]
    violation: float = inf
    witness: int = NONE


def ones(mask: int) -> Iterator[int]:
    """The places of the bits that are set."""
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


def in_at_least(masks: list[int], least: int, among: int) -> int:
    """The bits of `among` that are set in `least` or more of the masks."""
    reached = [among] + [0] * least
    for seen, mask in enumerate(masks):
        for count in range(min(least, seen + 1), max(0, least - len(masks) + seen), -1):
            reached[count] |= reached[count - 1] & mask
    return reached[max(least, 0)]


class RationalEnumerator(Enumerator):
    """The double description method. A sign is taken from floats only where they cannot be wrong.

    A ray's name is its place. The places of rays that are gone are used again.
    """

    def __init__(self, constraints: Objects, poll: Callable[[], None] = lambda: None) -> None:
        count, d = constraints.shape
        chosen = independent_rows(constraints).tolist()
        self._poll, self._alive = poll, 0
        self._rays: dict[int, _Ray] = {}
        self._floats, self._free = np.zeros((0, d)), list[int]()
        self._members = [0] * count  # For each constraint, the places of the rays on it.
        for number, ray in zip(chosen, normalised(inverse(constraints[chosen]).T), strict=True):
            self._store(_Ray(ray, frozenset(chosen) - {number}))
        for number in sorted(set(range(count)) - set(chosen)):
            self._cut(constraints[number], number)

    def pending(self, most: int, oldest: bool) -> Pending:
        names = [name for name, ray in self._rays.items() if ray.witness == NONE][:most]
        rays = np.array([self._rays[name].exact for name in names], dtype=object)
        return Pending(np.array(names, dtype=np.int64), rays, np.empty((len(names), 0), np.int64))

    def record(self, names: Ints, violations: Floats, witnesses: Ints) -> None:
        for name, violation, witness in zip(
            names.tolist(), violations.tolist(), witnesses.tolist(), strict=True
        ):
            self._rays[name].violation, self._rays[name].witness = violation, witness

    def cut(self, constraints: Reals, violated: Ints) -> None:
        first = len(self._members)
        self._members += [0] * len(constraints)
        for number, constraint in enumerate(constraints, first):
            self._cut(constraint, number)

    def description(self) -> DoubleDescription:
        rays = self._rays.values()
        return DoubleDescription(
            np.array([ray.exact for ray in rays], dtype=object),
            np.array([ray.witness for ray in rays]),
            np.array([ray.violation for ray in rays]),
            Incidence.of([list(ray.on) for ray in rays], len(self._members)).transposed(),
        )

    def partial_description(self) -> PartialDescription:
        violations = np.zeros(len(self._floats))
        violations[list(self._rays)] = [ray.violation for ray in self._rays.values()]
        return PartialDescription(self._floats, violations, np.flatnonzero(list(map(bool, self._members))))

    def _cut(self, constraint: Objects, number: int) -> None:
        rays, d = self._rays, len(constraint)
        self._poll()
        near = np.flatnonzero(self._floats @ as_floats(constraint) <= SUM_ERROR * d * d).tolist()
        products = {place: self._product(place, constraint) for place in near if place in rays}
        removed = [place for place, product in products.items() if product < 0]
        if not removed:
            return
        alive = self._alive
        kept = alive ^ sum(1 << place for place, product in products.items() if product <= 0)
        new = []
        for place in removed:
            self._poll()
            gone = rays[place]
            for other, shared in self._neighbours(place, kept, alive):
                ray, weights = rays[other], (-products[place], self._product(other, constraint))
                exact = ray.exact * weights[0] + gone.exact * weights[1]
                size = np.abs(exact).max()
                bound = float(weights[0] / size) * ray.violation + float(weights[1] / size) * gone.violation
                new.append(_Ray(exact / size, shared | {number}, bound))
        for place in removed:
            for old in rays.pop(place).on:
                self._members[old] ^= 1 << place
            self._alive ^= 1 << place
        self._free += removed
        for place in (place for place, product in products.items() if product == 0):
            rays[place].on |= {number}
            self._members[number] |= 1 << place
        for ray in new:
            self._store(ray)

    def _product(self, place: int, constraint: Objects) -> Any:
        self._poll()
        return self._rays[place].exact @ constraint

    def _neighbours(self, place: int, among: int, alive: int) -> Iterator[tuple[int, frozenset[int]]]:
        on, least = self._rays[place].on, self._floats.shape[1] - 2
        for other in ones(in_at_least([self._members[number] for number in on], least, among)):
            shared, face = on & self._rays[other].on, alive
            for number in shared:
                face &= self._members[number]
            if face.bit_count() == 2:
                yield other, shared

    def _store(self, ray: _Ray) -> None:
        if not self._free:
            size, d = self._floats.shape
            self._floats = np.vstack([self._floats, np.zeros((size + d, d))])
            self._free = list(range(2 * size + d - 1, size - 1, -1))
        place = self._free.pop()
        self._rays[place], self._floats[place] = ray, as_floats(ray.exact)
        self._alive |= 1 << place
        for number in ray.on:
            self._members[number] |= 1 << place
