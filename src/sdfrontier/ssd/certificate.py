"""The steps of the proof. docs/mathematics.md says why they suffice."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sdfrontier.geometry.complex import Cell, Geometry, Vector, centre
from sdfrontier.geometry.rays import rays
from sdfrontier.geometry.star import Star
from sdfrontier.geometry.utilities import marginal_utilities
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.tolerances import WEIGHT_ERROR


def certify(scenarios: Scenarios, polytope: Polytope, skeleton: Skeleton, run: Run) -> None:
    """Prove that the skeleton holds all efficient vertices, edges and (if listed) maximal faces, and no more.

    Raises SolverError with the first fault found, or Cancelled if the run stops first.
    """
    proof = _Proof(Geometry(scenarios, polytope), skeleton, run)
    for number in range(len(proof.faces)):
        run.progress(f"certifying face {number + 1:,} of {len(proof.faces):,}")
        proof.check_face(number)
    for vertex in sorted(set(range(len(proof.points))) - proof.riskless):
        run.progress(f"certifying vertex {vertex + 1:,} of {len(proof.points):,}")
        proof.check_risky_vertex(vertex)
    if len(proof.riskless) == len(proof.points):
        proof.check_only_riskless(polytope)
    proof.check_riskless()


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise SolverError(f"the result is not the efficient set: {fault}")


class _Proof:
    def __init__(self, geometry: Geometry, skeleton: Skeleton, run: Run) -> None:
        self.geometry, self.poll = geometry, run.check
        self.points = [self._vertex(skeleton, vertex) for vertex in range(len(skeleton.weights))]
        self.number = {geometry.name(point): vertex for vertex, point in enumerate(self.points)}
        _require(len(self.number) == len(self.points), "a vertex is listed twice")
        self.riskless = {v for v, p in enumerate(self.points) if geometry.is_riskless(geometry.cell_at(p))}
        self.neighbours: list[set[int]] = [set() for _ in self.points]
        for a, b in skeleton.edges.tolist():
            _require(a != b and b not in self.neighbours[a], f"the edge {a}-{b} is a loop or is listed twice")
            self.neighbours[a].add(b)
            self.neighbours[b].add(a)
        self.proved: set[tuple[int, int]] = set()
        self.has_faces = skeleton.faces is not None
        self.faces = [set(face.tolist()) for face in skeleton.faces.lists()] if skeleton.faces else []
        self.through: list[set[int]] = [set() for _ in self.points]
        for number, face in enumerate(self.faces):
            for vertex in face:
                self.through[vertex].add(number)

    def check_face(self, number: int) -> None:
        """The face is an efficient cell, has all that cell's vertices, and lies in no other listed face."""
        geometry, face = self.geometry, self.faces[number]
        _require(face, f"face {number} is empty")
        cell = geometry.cell_at(centre([self.points[vertex] for vertex in face]))
        _require(marginal_utilities(geometry, cell, self.poll), f"face {number} is not efficient")
        for vertex in face.union(*(self.neighbours[vertex] for vertex in face - self.riskless)):
            inside = geometry.holds(cell, self.points[vertex])
            _require(inside == (vertex in face), f"face {number} is wrong about vertex {vertex}")
        containing = set.intersection(*(self.through[vertex] for vertex in face))
        _require(containing == {number}, f"face {number} is not maximal")

    def check_risky_vertex(self, vertex: int) -> None:
        """The vertex is efficient, and so are exactly its listed edges and the faces that fall from it."""
        geometry, point = self.geometry, self.points[vertex]
        star = Star(geometry, point, self.poll)
        efficient = star.efficient_with(())
        _require(efficient is not None, f"vertex {vertex} is not efficient")
        ends, efficient = {}, efficient or set()
        for edge, direction in enumerate(star.directions):
            end = self.number.get(geometry.name(geometry.end_of_edge(point, direction)))
            if edge not in efficient and (end, vertex) not in self.proved:
                efficient |= star.efficient_with([edge]) or set()
                if edge not in efficient:
                    continue
            _require(end in self.neighbours[vertex], f"an efficient edge at vertex {vertex} is missing")
            assert end is not None
            ends[edge] = end
            self.proved.add((vertex, end))
        _require(len(ends) == len(self.neighbours[vertex]), f"vertex {vertex} has an edge too many")
        if self.has_faces:
            top = (geometry.mean(point), point)
            down = {e for e, end in ends.items() if (geometry.mean(self.points[end]), self.points[end]) < top}
            outside = [{e for e in down if ends[e] not in self.faces[f]} for f in self.through[vertex]]
            for edges in _least_sets_meeting(outside):
                _require(star.efficient_with(edges) is None, f"a face at vertex {vertex} is missing")

    def check_riskless(self) -> None:
        """The riskless vertices are efficient, and joined exactly where an edge joins them.

        Their edges to risky vertices raise the mean, and were checked from the other end.
        """
        geometry, vertices = self.geometry, sorted(self.riskless)
        for vertex in vertices:
            cell = geometry.cell_at(self.points[vertex])
            _require(marginal_utilities(geometry, cell, self.poll), f"vertex {vertex} is not efficient")
        for a, b in combinations(vertices, 2):
            self.poll()
            cell = geometry.cell_at(centre([self.points[a], self.points[b]]))
            is_edge = len(geometry.basis(geometry.fixing(cell))) == geometry.m - 1
            _require(is_edge == (b in self.neighbours[a]), f"the edge {a}-{b} is missing or is none")

    def check_only_riskless(self, polytope: Polytope) -> None:
        """No portfolio has a higher mean, and the vertices are all those of the riskless ones that tie it."""
        geometry = self.geometry
        best = geometry.point(polytope.program().maximize(geometry.asset_means(), self.poll).x)
        _require(geometry.mean(best) == geometry.mean(self.points[0]), "the highest mean is missing")
        for vertex, point in enumerate(self.points):
            cell = geometry.cell_at(point)
            fixed = geometry.fixing(Cell(cell.blocks, frozenset()))
            for direction in rays(geometry, fixed, sorted(cell.tight), [], self.poll):
                end = geometry.name(geometry.end_of_edge(point, direction))
                _require(
                    geometry.mean(direction) or end in self.number, f"a neighbour of {vertex} is missing"
                )
        _require(
            not self.has_faces or self.faces == [set(range(len(self.points)))], "the one face is missing"
        )

    def _vertex(self, skeleton: Skeleton, vertex: int) -> Vector:
        self.poll()
        geometry = self.geometry
        try:
            point = geometry.vertex(skeleton.bases[vertex].tolist())
        except (ZeroDivisionError, KeyError, IndexError):
            _require(False, f"the planes of vertex {vertex} define no point")
        _require(geometry.is_feasible(point), f"vertex {vertex} breaks the limits")
        rank = len(geometry.basis(geometry.fixing(geometry.cell_at(point))))
        _require(rank == geometry.m, f"vertex {vertex} is no vertex")
        exact = np.array(geometry.weights(point), dtype=np.float64)
        close = np.allclose(skeleton.weights[vertex], exact, rtol=WEIGHT_ERROR, atol=WEIGHT_ERROR)
        _require(close, f"the weights of vertex {vertex} are not those of its planes")
        return point


def _least_sets_meeting(sets: list[set[int]]) -> Iterator[frozenset[int]]:
    """The minimal sets that share an element with each of `sets` (Berge's algorithm)."""
    found: list[frozenset[int]] = [frozenset()]
    for wanted in sorted(sets, key=len):
        kept = [chosen for chosen in found if chosen & wanted]
        grown = {chosen | {element} for chosen in found if not chosen & wanted for element in wanted}
        found = kept + [chosen for chosen in grown if not any(other <= chosen for other in kept)]
    return iter(found)
