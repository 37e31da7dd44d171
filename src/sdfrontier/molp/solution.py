"""The result of a vector linear program."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from sdfrontier.molp.checkpoint import Deferred
from sdfrontier.molp.incidence import Incidence, NumberLists
from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Result
from sdfrontier.runtime.run import Stop

Status = Literal["optimal", "infeasible", "no_vertex", "totally_unbounded", "incomplete"]
KINDS = {"vertex": "vertices", "point": "points", "direction": "directions", "line": "lines"}  # Of rows.


class _ImageTuple(NamedTuple):
    vertices: Objects
    directions: Objects
    facets: Objects
    preimages: Objects
    direction_preimages: Objects
    duals: Objects


ARRAYS = (*_ImageTuple._fields, "lines", "points", "point_preimages")


class ExactImage(_ImageTuple):
    """The arrays of a `Solution` with the same names, as object arrays of `fractions.Fraction`.

    It unpacks into six. The arrays of an image with lines are attributes only.
    """

    lines: Objects
    points: Objects
    point_preimages: Objects


def exact_image(arrays: Iterable[Objects]) -> ExactImage:
    """From the rationals of all `ARRAYS`."""
    *first, lines, points, point_preimages = arrays
    image = ExactImage(*first)
    image.lines, image.points, image.point_preimages = lines, points, point_preimages
    return image


class Structure(NamedTuple):
    """The combinatorics of an image, where they are known."""

    incidence: Incidence | None = None  # The facets, and last the face at infinity, by the generators.
    parallel: Bools | None = None  # Facet by generator of the cone: is w·generator 0?
    outer: Floats | None = None  # Benson's with a gap: the outer approximation's vertex behind each vertex.


_UNKNOWN = Structure()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """The upper image P[S] + C of a minimisation, or the lower image P[S] - C of a maximisation.

    Rows are in lexicographic order. Lists of numbers count the vertices first and then the directions.
    An approximation, by epsilon or by a limit, has attained `vertices` and `directions` (the inner
    approximation) and supporting `facets` (the outer one).

    Attributes:
        vertices: Shape (vertices, q).
        directions: The extreme directions, scaled so that the largest entry has size 1.
        facets: Rows (w, b) with c·w = 1, for w·y ≥ b when minimising and w·y ≤ b when maximising.
        preimages: A feasible x for each vertex.
        direction_preimages: A feasible direction for each direction; 0 for those of the ordering cone.
        duals: For each facet the rows' multipliers u in the program with objective w·P x.
        lines: A basis of the lines that the image holds. It then has no vertices, and `directions` are
            extreme up to the lines.
        points: For an image with lines, a point on each minimal face.
        point_preimages: A feasible x for each of those.
        notes: What was made of rounded data.
        gap: Moved by `gap` times c toward the worse, the outer approximation lies in the inner one.
            0 for the whole image, infinite if no bound is known.
        exact: The same arrays in rationals, if the problem was solved in rationals.
    """

    problem: Problem
    status: Status
    vertices: Floats
    directions: Floats
    facets: Floats
    preimages: Floats
    direction_preimages: Floats
    duals: Floats
    lines: Floats
    points: Floats
    point_preimages: Floats
    notes: tuple[str, ...] = ()
    gap: float = 0.0
    epsilon: float = 0.0
    exact: ExactImage | None = None
    method: str
    stop: Stop = Stop.FINISHED
    seconds: float = 0.0
    _structure: Structure = _UNKNOWN
    _checkpoint: Deferred | None = None

    def __post_init__(self) -> None:
        for name in ARRAYS:
            getattr(self, name).setflags(write=False)

    def __repr__(self) -> str:
        counts = f"{self.n_vertices} vertices, {self.n_directions} directions, {self.n_facets} facets"
        return f"<Solution: {self.status}, {counts}{f', gap {self.gap:.3g}' if self.gap else ''}>"

    @property
    def complete(self) -> bool:
        """Whether this is the whole answer, and no approximation."""
        return self.status != "incomplete" and self.gap == 0

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return len(self.vertices)

    @property
    def n_directions(self) -> int:
        """The number of extreme directions."""
        return len(self.directions)

    @property
    def n_facets(self) -> int:
        """The number of facets."""
        return len(self.facets)

    @cached_property
    def incidence(self) -> NumberLists:
        """For each facet, the vertices and directions on it.

        With an epsilon, this is the structure of the polyhedron that the method built.
        """
        return self._incidence().lists()[:-1]

    @cached_property
    def adjacency(self) -> NumberLists:
        """For each vertex and direction, its neighbours."""
        from sdfrontier.molp.enumerators.uncompiled import neighbour_lists

        return neighbour_lists(self._incidence().transposed(), self.facets.shape[1])

    @cached_property
    def maximal_efficient_faces(self) -> NumberLists:
        """The vertices and directions of each largest face whose points are all non-dominated."""
        return efficient_faces(self, lambda: None)

    def graph(self) -> Any:
        """A `networkx.Graph` of the vertices and bounded edges; nodes have a `point` and a `preimage`."""
        import networkx

        graph = networkx.Graph()
        for number, neighbours in enumerate(self.adjacency[: self.n_vertices]):
            graph.add_node(number, point=self.vertices[number], preimage=self.preimages[number])
            graph.add_edges_from((other, number) for other in neighbours if other < number)
        return graph

    def residuals(self) -> dict[str, float]:
        """The largest relative errors that the verifier finds, from the problem alone.

        `primal`: preimages are feasible and give their images. `dual`: the duals prove the facets.
        `incidence`: vertices and facets describe one polyhedron, up to the gap.
        """
        from sdfrontier.molp.verify.evidence import verify

        incidence, _, outer = self._structure
        lacks_outer = self.gap > 0 and self.method == "benson" and outer is None  # As in old saved results.
        return verify(self.problem, self, None if lacks_outer else incidence, outer).largest()

    def to_frame(self) -> Any:
        """A pandas table with a row for each vertex and direction, and each of `points` and `lines`."""
        rows = np.vstack([getattr(self, name) for name in KINDS.values()])
        names = [f"y{k + 1}" for k in range(rows.shape[1])]
        frame = require("pandas", "pandas", "to_frame").DataFrame(rows, columns=names)
        frame.insert(0, "kind", [kind for kind, name in KINDS.items() for _ in getattr(self, name)])
        return frame

    def _incidence(self) -> Incidence:
        if self._structure.incidence is None:
            raise InputError(f"a solution with the status {self.status!r} has no incidences")
        return self._structure.incidence


def widths(problem: Problem) -> dict[str, int]:
    """The number of columns in each array of a solution."""
    (q, n), m = problem.objectives.shape, exact_data_of(problem).matrix.shape[0]
    return dict(zip(ARRAYS, (q, q, q + 1, n, n, m, q, q, n), strict=True))


def structure_of(solution: Solution) -> Structure:
    """For the writers of files."""
    return solution._structure


def checkpoint_of(solution: Solution) -> Deferred | None:
    """What gives the state of a stopped run, if that was kept."""
    return solution._checkpoint


def with_structure(solution: Solution, structure: Structure, checkpoint: Deferred | None = None) -> Solution:
    """For the readers of files."""
    return replace(solution, _structure=structure, _checkpoint=checkpoint)


def efficient_faces(solution: Solution, poll: Callable[[], None]) -> NumberLists:
    """`Solution.maximal_efficient_faces`, for a caller that may stop it."""
    from sdfrontier.molp.faces import maximal_efficient_faces

    if not solution.complete or (parallel := solution._structure.parallel) is None:
        raise InputError("efficient faces need the whole image: the status 'optimal' and no gap")
    return maximal_efficient_faces(solution._incidence(), parallel, solution.n_vertices, poll)
