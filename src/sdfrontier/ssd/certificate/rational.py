"""The steps of the proof in rationals, for any vertex however degenerate."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from sdfrontier.geometry.complex import Cell, Geometry, Vector, centre
from sdfrontier.geometry.rays import rays
from sdfrontier.geometry.star import Star
from sdfrontier.geometry.utilities import marginal_utilities
from sdfrontier.model.polytope import Polytope
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.certificate.cells import Claim
from sdfrontier.ssd.certificate.table import cell_of, pattern_of
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.tolerances import WEIGHT_ERROR


def require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the result is not the efficient set: {fault}")


class RationalProof:
    """`riskless` has the vertices of that kind that `check_vertex` has seen. The kernels confirm none."""

    def __init__(self, geometry: Geometry, skeleton: Skeleton, claim: Claim, poll: Poll) -> None:
        self.geometry, self.skeleton, self.claim, self.poll = geometry, skeleton, claim, poll
        self.point = cache(lambda vertex: geometry.vertex(skeleton.bases[vertex].tolist()))
        self.riskless: set[int] = set()

    def check_vertex(self, vertex: int) -> None:
        """Its planes meet in a feasible vertex near its weights. Its pattern goes into the claim."""
        self.poll()
        geometry = self.geometry
        try:
            point = self.point(vertex)
        except (ZeroDivisionError, KeyError, IndexError):
            require(False, f"the planes of vertex {vertex} define no point")
        require(geometry.is_feasible(point), f"vertex {vertex} breaks the limits")
        cell = geometry.cell_at(point)
        require(len(geometry.basis(geometry.fixing(cell))) == geometry.m, f"vertex {vertex} is no vertex")
        exact = np.array(geometry.weights(point), dtype=np.float64)
        close = np.allclose(self.skeleton.weights[vertex], exact, rtol=WEIGHT_ERROR, atol=WEIGHT_ERROR)
        require(close, f"the weights of vertex {vertex} are not those of its planes")
        self.claim.patterns[vertex] = pattern_of(geometry, cell)
        if geometry.is_riskless(cell):
            self.riskless.add(vertex)

    def check_face(self, face: int) -> None:
        """Its cell is efficient."""
        cell = cell_of(self.geometry, self.claim.cells[face])
        require(marginal_utilities(self.geometry, cell, self.poll), f"face {face} is not efficient")

    def check_risky_vertex(self, vertex: int) -> None:
        """The vertex is efficient, and so are exactly its listed edges and the faces that fall from it.

        An edge that raises the mean is tested at its other end.
        """
        geometry, claim, point = self.geometry, self.claim, self.point(vertex)
        star = Star(geometry, point, self.poll)
        efficient = star.efficient_with(())
        require(efficient is not None, f"vertex {vertex} is not efficient")
        unmatched, efficient = self._by_pattern(claim.neighbours.of(vertex)), efficient or set()
        down = {}
        for edge, direction in enumerate(star.directions):
            end, rise = unmatched.pop(self._end(point, direction), None), geometry.mean(direction)
            if rise > 0:
                continue
            if edge not in efficient:
                efficient |= star.efficient_with([edge]) or set()
            require(
                end is not None or edge not in efficient, f"an efficient edge at vertex {vertex} is missing"
            )
            require(end is None or edge in efficient, f"vertex {vertex} has an edge too many")
            if end is not None and (rise < 0 or direction < [0] * len(direction)):
                down[edge] = end
        require(not unmatched, f"vertex {vertex} has an edge too many")
        if len(claim.cells):
            faces = (set(claim.faces.of(face)) for face in claim.through.of(vertex))
            for edges in _least_sets_meeting([{e for e in down if down[e] not in face} for face in faces]):
                require(star.efficient_with(edges) is None, f"a face at vertex {vertex} is missing")

    def check_top(self, polytope: Polytope) -> None:
        """Some vertex has the highest mean of all portfolios. The floats only say where to look first."""
        geometry, means = self.geometry, self.geometry.asset_means()
        best = geometry.mean(geometry.point(polytope.program().maximize(means, self.poll).x))
        centred = [mean - best for mean in means]
        size = max(map(abs, centred)) or 1
        for vertex in np.argsort(self.skeleton.weights @ [-float(mean / size) for mean in centred]).tolist():
            self.poll()
            if geometry.mean(self.point(vertex)) == best:
                return
        require(False, "the highest mean is missing")

    def check_riskless(self) -> None:
        """The riskless vertices are efficient, and joined exactly where an edge joins them.

        Their edges to risky vertices raise the mean, and were checked from the other end.
        """
        geometry, vertices = self.geometry, sorted(self.riskless)
        for vertex in vertices:
            cell = geometry.cell_at(self.point(vertex))
            require(marginal_utilities(geometry, cell, self.poll), f"vertex {vertex} is not efficient")
        for a, b in combinations(vertices, 2):
            self.poll()
            cell = geometry.cell_at(centre([self.point(a), self.point(b)]))
            is_edge = len(geometry.basis(geometry.fixing(cell))) == geometry.m - 1
            require(is_edge == (b in self.claim.neighbours.of(a)), f"the edge {a}-{b} is missing or is none")

    def check_only_riskless(self) -> None:
        """The vertices are all those of the riskless portfolios of their mean."""
        geometry, vertices = self.geometry, sorted(self.riskless)
        listed = self._by_pattern(vertices)
        for vertex in vertices:
            point = self.point(vertex)
            cell = geometry.cell_at(point)
            fixed = geometry.fixing(Cell(cell.blocks, frozenset()))
            for direction in rays(geometry, fixed, sorted(cell.tight), [], self.poll):
                is_known = geometry.mean(direction) or self._end(point, direction) in listed
                require(is_known, f"a neighbour of {vertex} is missing")
        faces = [self.claim.faces.of(face) for face in range(len(self.claim.cells))]
        require(list(map(sorted, faces)) in ([], [vertices]), "the one face is missing")

    def _by_pattern(self, vertices: list[int]) -> dict[bytes, int]:
        return {self.claim.patterns[vertex].tobytes(): vertex for vertex in vertices}

    def _end(self, point: Vector, direction: Vector) -> bytes:
        geometry = self.geometry
        return pattern_of(geometry, geometry.cell_at(geometry.end_of_edge(point, direction))).tobytes()


def _least_sets_meeting(sets: list[set[int]]) -> Iterator[frozenset[int]]:
    """The minimal sets that share an element with each of `sets` (Berge's algorithm)."""
    found: list[frozenset[int]] = [frozenset()]
    for wanted in sorted(sets, key=len):
        kept = [chosen for chosen in found if chosen & wanted]
        grown = {chosen | {element} for chosen in found if not chosen & wanted for element in wanted}
        found = kept + [chosen for chosen in grown if not any(other <= chosen for other in kept)]
    return iter(found)
