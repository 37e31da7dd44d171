"""One maximal face of a frontier."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from sdfrontier.model.utility import Utility
from sdfrontier.numerics.arrays import Floats, Numbers, read_only
from sdfrontier.runtime.errors import SolverError
from sdfrontier.ssd.vertices import Vertices

if TYPE_CHECKING:
    from sdfrontier.geometry.complex import Cell, Vector


@dataclass(frozen=True, eq=False, repr=False)
class Face:
    """A polytope of efficient portfolios, on all of which the states' returns stand in one order.

    Attributes:
        vertex_numbers: Its rows in the frontier's `vertices`, in rising order.
    """

    _all: Vertices
    vertex_numbers: Numbers

    def __repr__(self) -> str:
        return f"<Face: {len(self.vertex_numbers)} vertices>"

    @property
    def vertices(self) -> Floats:
        """The weights of its vertices."""
        return self._all.weights[self.vertex_numbers]

    @property
    def dimension(self) -> int:
        """0 for a single portfolio, 1 for a segment, and so on."""
        return self._all.geometry.m - len(self._equations)

    def equations(self, *, exact: bool = False) -> tuple[Any, Any]:
        """(A, b) with independent rows: A @ weights == b on the face. Fractions if `exact`."""
        return self._system(self._equations, 1, exact)

    def inequalities(self, *, exact: bool = False) -> tuple[Any, Any]:
        """(A, b) with a row for each facet: the face is where the equations and A @ weights <= b hold."""
        geometry, points = self._all.geometry, self._points
        planes = {
            frozenset(v for v, point in enumerate(points) if not geometry.slack(plane, point)): plane
            for plane in reversed(geometry.bounding(self._cell))
        }
        facets = [plane for met, plane in planes.items() if met and not any(met < other for other in planes)]
        return self._system(sorted(facets), -1, exact)

    def marginal_utilities(self, *, exact: bool = False) -> Any:
        """By state, u for which the whole face maximises Σ probability · u · return.

        They are positive, have mean 1, and are higher where returns are lower. An impossible state gets 0.
        """
        from sdfrontier.numerics.rational_lp import from_fmpq

        states = self._all.geometry.first_like
        values = [Fraction(0) if state is None else from_fmpq(self._utilities[state]) for state in states]
        return np.array(values, dtype=object if exact else np.float64)

    def utility(self) -> Utility:
        """A rising, concave utility function whose expected value the face's centre maximises.

        Its slopes at the centre's returns are the `marginal_utilities`. Portfolios elsewhere on the face
        have the same marginal utilities at other returns.
        """
        from sdfrontier.geometry.complex import centre

        returns = self._all.geometry.returns(centre(self._points))
        blocks = self._cell.blocks
        kinks, slopes = [], []
        for number, block in enumerate(blocks, 1):
            utilities = [self._utilities[state] for state in block]
            slopes.append(max(utilities))
            if min(utilities) < max(utilities):
                kinks.append(returns[block[0]])
                slopes.append(min(utilities))
            if number < len(blocks):
                kinks.append((returns[block[0]] + returns[blocks[number][0]]) / 2)
        levels = np.array(list(map(float, kinks)))
        drops = np.array([float(left - right) for left, right in pairwise(slopes)])
        return Utility(order=2, slope=float(slopes[-1]), levels=read_only(levels), weights=read_only(drops))

    @cached_property
    def _points(self) -> "list[Vector]":
        return [self._all.point(vertex) for vertex in self.vertex_numbers]

    @cached_property
    def _cell(self) -> "Cell":
        from sdfrontier.geometry.complex import centre

        return self._all.geometry.cell_at(centre(self._points))

    @cached_property
    def _equations(self) -> list[int]:
        geometry = self._all.geometry
        return geometry.basis(geometry.fixing(self._cell))

    @cached_property
    def _utilities(self) -> dict[int, Any]:
        from sdfrontier.geometry.utilities import marginal_utilities

        geometry = self._all.geometry
        found = marginal_utilities(geometry, self._cell)
        if found is None:
            raise SolverError("this face is not efficient: the result is damaged")
        mean = sum(geometry.masses[state] * utility for state, utility in found.items())
        return {state: utility / mean for state, utility in found.items()}

    def _system(self, planes: list[int], sign: int, exact: bool) -> tuple[Any, Any]:
        from sdfrontier.numerics.rational_lp import from_fmpq

        geometry = self._all.geometry
        rows = [[from_fmpq(sign * a) for a in (*geometry.normal(p), geometry.side(p))] for p in planes]
        system = np.array(rows, dtype=object if exact else np.float64).reshape(len(rows), geometry.m + 1)
        return system[:, :-1], system[:, -1]
