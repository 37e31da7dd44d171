"""The frontier from Benson's outer approximation of problem (10)."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from sdfrontier.geometry.complex import Cell, Geometry, Vector
from sdfrontier.geometry.rays import rays
from sdfrontier.geometry.utilities import marginal_utilities
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.api import solve_within
from sdfrontier.molp.solution import efficient_faces
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled, Poll, Run, Stop
from sdfrontier.ssd.certificate.proof import certify
from sdfrontier.ssd.programs import lorenz_problem
from sdfrontier.ssd.skeleton import Skeleton, canonical_edges, canonical_faces, canonical_order
from sdfrontier.ssd.tolerances import PREIMAGE_ERROR

MAX_LEVELS = 64


def list_by_benson(scenarios: Scenarios, polytope: Polytope, run: Run, enumerator: str) -> Skeleton:
    """Solve (10), and take the whole preimage of each maximal efficient face of its image.

    This is the paper's own method, with the algorithm of Benson (1998). The image is computed in floating
    point, so the result is complete only once it is certified.
    """
    problem, geometry = lorenz_problem(scenarios, polytope, MAX_LEVELS), Geometry(scenarios, polytope)
    image = solve_within(problem, run, method="benson", enumerator=enumerator)
    faces: tuple[tuple[int, ...], ...] = tuple((v,) for v in range(image.n_vertices))
    with suppress(Cancelled):
        faces = efficient_faces(image, run.check) if image.complete else faces
    found = _Preimages(geometry, run.check_with_grace())
    with suppress(Cancelled):
        for face in faces:
            found.add(image.preimages[[v for v in face if v < image.n_vertices], : geometry.m].mean(axis=0))
    if not found.faces:
        raise (
            Cancelled if run.should_stop() else SolverError("Benson's algorithm found no efficient portfolio")
        )
    skeleton = found.skeleton()
    if image.complete and not run.should_stop():
        with suppress(Cancelled):
            certify(scenarios, polytope, skeleton, run)
            return skeleton
    if run.stop is Stop.FINISHED:
        run.stop = Stop.NUMERICAL_TROUBLE
    return skeleton._replace(complete=False, faces=None)


class _Preimages:
    """Efficient cells with their vertices and edges, in rationals."""

    def __init__(self, geometry: Geometry, poll: Poll) -> None:
        self.geometry, self.poll = geometry, poll
        self.number: dict[str, int] = {}
        self.points: list[Vector] = []
        self.edges: list[tuple[int, int]] = []
        self.faces: dict[frozenset[int], None] = {}

    def add(self, weights: Floats) -> None:
        """Add all portfolios that share the face of the image in whose interior these weights lie.

        They have the same order of the states, but may leave any bound that efficiency allows.
        """
        geometry = self.geometry
        cell = geometry.cell_near(geometry.point(list(map(Fraction, weights.tolist()))), PREIMAGE_ERROR)
        if cell is None or not marginal_utilities(geometry, cell, self.poll):
            return
        for plane in sorted(cell.tight):
            wider = cell._replace(tight=cell.tight - {plane})
            if marginal_utilities(geometry, wider, self.poll):
                cell = wider
        if start := self._vertex_in(cell):
            self.faces[self._explore(cell, start)] = None

    def _vertex_in(self, cell: Cell) -> Vector | None:
        """The cell's lexicographic maximum."""
        program = self.geometry.program(cell)
        for j in range(self.geometry.m):
            found = program.maximize([0] * j + [1], self.poll)
            if found.status != "optimal":
                return None
            program.restrict(j, found.value, found.value)
        return self.geometry.point(found.x)

    def _explore(self, cell: Cell, start: Vector) -> frozenset[int]:
        geometry, queue, members = self.geometry, [start], {self._number(start)}
        for point in queue:
            walls = [plane for plane in geometry.bounding(cell) if not geometry.slack(plane, point)]
            for direction in rays(geometry, geometry.fixing(cell), walls, [], self.poll):
                end = geometry.end_of_edge(point, direction)
                self.edges.append((self._number(point), self._number(end)))
                if self._number(end) not in members:
                    members.add(self._number(end))
                    queue.append(end)
        return frozenset(members)

    def _number(self, point: Vector) -> int:
        number = self.number.setdefault(self.geometry.name(point), len(self.points))
        if number == len(self.points):
            self.points.append(point)
        return number

    def skeleton(self) -> Skeleton:
        geometry, points = self.geometry, self.points
        weights = np.array([geometry.weights(point) for point in points], dtype=np.float64)
        bases = np.array(
            [geometry.basis(geometry.fixing(geometry.cell_at(p))) for p in points], dtype=np.int32
        )
        order = canonical_order(weights, np.arange(len(points)), geometry.asset_means())
        place = np.argsort(order).astype(np.int32)
        edges = canonical_edges(place[np.array(self.edges, dtype=np.int64).reshape(-1, 2)])
        lists = [np.sort(place[list(face)]) for face in self.faces]
        faces = canonical_faces(np.array(list(map(len, lists))), np.concatenate(lists))
        return Skeleton(True, weights[order], bases[order], edges, faces)
