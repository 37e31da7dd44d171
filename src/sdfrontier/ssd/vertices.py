"""The vertices of a listed frontier: floats at hand, rationals on demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.runtime.errors import SolverError

if TYPE_CHECKING:
    from sdfrontier.geometry.complex import Geometry, Vector


@dataclass(frozen=True, eq=False)
class Vertices:
    """Vertex v has about weights[v], and is the point in which the planes bases[v] meet."""

    scenarios: Scenarios
    polytope: Polytope
    weights: Floats
    bases: Numbers

    @cached_property
    def geometry(self) -> "Geometry":
        from sdfrontier.geometry.complex import Geometry

        return Geometry(self.scenarios, self.polytope)

    @cached_property
    def largest_weight(self) -> float:
        return float(max(self.weights.max(), -self.weights.min()))

    def point(self, number: int) -> "Vector":
        return self.geometry.vertex(self.bases[number].tolist())

    def numbers_of(self, bases: Numbers) -> Ints:
        """Match another list of them. It may have another order, and other planes for the degenerate ones."""
        ours = {planes.tobytes(): number for number, planes in enumerate(self.bases)}
        numbers = np.array([ours.pop(planes.tobytes(), -1) for planes in bases])
        name, vertex = self.geometry.name, self.geometry.vertex
        by_point = {name(self.point(number)): number for number in ours.values()}
        for row in np.flatnonzero(numbers < 0):
            numbers[row] = by_point.pop(name(vertex(bases[row].tolist())), -1)
        if numbers.min() < 0 or len(numbers) != len(self.bases):
            raise SolverError("the result's vertices are not those of its table")
        return numbers

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "geometry"}
