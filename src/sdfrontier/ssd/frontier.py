"""The listed SSD frontier, as a value."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from sdfrontier.model.holdings import exact_weights
from sdfrontier.model.names import find_name
from sdfrontier.model.objectives import read_question
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.numerics.arrays import Floats, Numbers, Objects, read_only
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings
from sdfrontier.ssd.face import Face
from sdfrontier.ssd.optimum import ExactOptimum, exact_optimum
from sdfrontier.ssd.skeleton import FaceLists, Skeleton
from sdfrontier.ssd.tolerances import WEIGHT_ERROR
from sdfrontier.ssd.vertices import Vertices


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frontier(Portfolios):
    """The SSD-efficient set, cut into polytopes by the planes on which two states' returns tie.

    Vertices stand in the order of falling mean. Faces, and what needs them, need a complete frontier.

    Attributes:
        edges: (k, 2): the pairs of vertices that an efficient edge joins.
        certified: Whether the run that made this result also proved it as `certify` does.
    """

    _bases: Numbers = field(kw_only=False)
    _faces: FaceLists | None = field(kw_only=False)
    edges: Numbers
    certified: bool
    _degenerate: Numbers | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for array in (self.edges, self._bases):
            read_only(array)

    def __repr__(self) -> str:
        state = "complete" if self.complete else "incomplete"
        return f"<Frontier: {self.n_vertices} vertices, {self.n_edges} edges, {state}>"

    @property
    def vertices(self) -> Floats:
        """The same as `weights`: a row for each vertex, within 1e-9 of its exact value."""
        return self.weights

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return len(self.weights)

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @property
    def n_maximal_faces(self) -> int | None:
        """The number of maximal faces, which are computed if need be. None if the frontier is incomplete."""
        return len(self._face_lists.starts) if self.complete else None

    @cached_property
    def maximal_faces(self) -> tuple[Face, ...]:
        """The largest efficient polytopes. Their union is the frontier. Computed on first use."""
        return tuple(Face(self._vertices, members) for members in self._face_lists.lists())

    def exact_vertex(self, number: int) -> tuple[Fraction, ...]:
        """One vertex as fractions."""
        return self._vertices.geometry.weights(self._vertices.point(number))

    def exact_vertices(self) -> Objects:
        """All vertices as an array of fractions."""
        return np.array([self.exact_vertex(number) for number in range(self.n_vertices)], dtype=object)

    def exact_shares(self, asset: str) -> tuple[Fraction | None, Fraction | None]:
        """The asset's least and greatest share as fractions; None if the frontier is incomplete."""
        if not self.complete:
            return super().exact_shares(asset)
        j, box = find_name(asset, self.assets), polytope_of(self).box()

        def end(sign: int) -> Fraction:
            share = self.exact_vertex(int((sign * self.weights[:, j]).argmax()))[j]
            is_at_limit = share == box[sign > 0][j]  # Then the many other vertices there need no comparing.
            return share if is_at_limit else self._optimize({asset: 1}, sign, (), None).exact_value

        return end(-1), end(1)

    def vertex_graph(self) -> Any:
        """A `networkx.Graph` of the vertices and edges. Nodes have `weights` and a `mean`."""
        import networkx

        graph = networkx.Graph()
        for number, (weights, mean) in enumerate(zip(self.weights, self.mean().tolist(), strict=True)):
            graph.add_node(number, weights=weights, mean=mean)
        graph.add_edges_from(self.edges.tolist())
        return graph

    def face_graph(self) -> Any:
        """A `networkx.Graph` that joins maximal faces that meet. Edges count the `shared` vertices."""
        import networkx
        from scipy import sparse

        lists = self._face_lists.lists()
        members, starts = np.concatenate(lists), np.cumsum([0, *map(len, lists)])
        incidence = sparse.csr_array((np.ones(len(members), dtype=np.int32), members, starts))
        shared = sparse.triu(incidence @ incidence.T, k=1, format="coo")
        graph = networkx.Graph()
        graph.add_nodes_from((number, {"face": face}) for number, face in enumerate(self.maximal_faces))
        pairs = zip(shared.row.tolist(), shared.col.tolist(), shared.data.tolist(), strict=True)
        graph.add_weighted_edges_from(pairs, weight="shared")
        return graph

    def maximize(
        self, objective: Any, *, subject_to: str | Sequence[str] = (), settings: Settings | None = None
    ) -> ExactOptimum:
        """The greatest value of a function over the efficient portfolios that meet `subject_to`.

        Args:
            objective: A text that is linear in the shares, `mean`, `worst` and CVaRs, such as
                "Utils + 2*Hlth" or "mean - 0.1*cvar5"; a mapping by asset name; or a list of coefficients.
            subject_to: Conditions such as "Hlth >= 0.2" or "cvar5 <= 8%". They select among the efficient
                portfolios, and are no limits.
            settings: Limits on time and memory. One that ends the work is a SolverError.
        """
        return self._optimize(objective, 1, subject_to, settings)

    def minimize(
        self, objective: Any, *, subject_to: str | Sequence[str] = (), settings: Settings | None = None
    ) -> ExactOptimum:
        """The least value; otherwise as `maximize`."""
        return self._optimize(objective, -1, subject_to, settings)

    def contains(self, portfolio: Any, *, tolerance: float = WEIGHT_ERROR) -> bool:
        """Whether a portfolio is efficient: a text such as "A=0.5,B=0.5", a mapping, or all weights.

        Ties and bounds count as met if a change of each weight by `tolerance` meets them; with 0 the test is
        exact. It does not use the list, so it also serves for an incomplete frontier.
        """
        from sdfrontier.geometry.utilities import marginal_utilities

        if not 0 <= tolerance < np.inf:
            raise InputError(f"the tolerance must be 0 or more, not {tolerance!r}")
        geometry = self._vertices.geometry
        cell = geometry.cell_near(geometry.point(exact_weights(portfolio, self.assets).tolist()), tolerance)
        return cell is not None and marginal_utilities(geometry, cell) is not None

    def certify(self, *, settings: Settings | None = None) -> bool:
        """Prove the vertices, the edges and any faces computed so far, in rational arithmetic.

        Returns True, or False if a limit of `settings` ended the proof. A wrong result raises SolverError.
        """
        with Run(settings) as run:
            proved = self._prove(run)
        if run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        return proved

    def _prove(self, run: Run) -> bool:
        from sdfrontier.ssd.certificate.proof import certify

        self._need_all("a certificate")
        with suppress(Cancelled):
            certify(self.scenarios, polytope_of(self), skeleton_of(self), run)
            return True
        return False

    def _optimize(
        self, objective: Any, sign: int, subject_to: Any, settings: Settings | None
    ) -> ExactOptimum:
        self._need_all("an optimum over the frontier")
        question = read_question(self.scenarios, objective, subject_to)
        with Run(settings) as run, suppress(Cancelled):
            faces = faces_within(self, run) if question.conditions else None
            if faces or not question.conditions:
                return exact_optimum(self._vertices, faces, question, sign, run.check)
        raise run.unanswered()

    def _need_all(self, what: str) -> None:
        if not self.complete:
            raise InputError(f"{what} needs a complete frontier; this one ended early ({self.stop})")

    @cached_property
    def _vertices(self) -> Vertices:
        return Vertices(self.scenarios, polytope_of(self), self.weights, self._bases)

    @cached_property
    def _face_lists(self) -> FaceLists:
        self._need_all("listing the faces")
        with Run() as run:
            faces = faces_within(self, run)
        if faces is None:
            raise KeyboardInterrupt if run.stop is Stop.INTERRUPTED else MemoryError("the faces do not fit")
        return faces

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "maximal_faces"}


def faces_within(frontier: Frontier, run: Run) -> FaceLists | None:
    """The faces of a complete frontier, which keeps them; None if the run ends first."""
    faces = skeleton_of(frontier).faces
    if faces or run.should_stop():
        return faces
    from sdfrontier.ssd.walk.listing import with_faces

    with suppress(Cancelled):
        again = with_faces(frontier.scenarios, polytope_of(frontier), skeleton_of(frontier), run)
        if (faces := again.faces) is not None:
            if not np.array_equal(again.bases, frontier._bases):
                faces = faces.renumbered(frontier._vertices.numbers_of(again.bases))
            vars(frontier)["_face_lists"] = faces
    return faces


def skeleton_of(frontier: Frontier) -> Skeleton:
    """The frontier as plain arrays, with its faces if they have been computed."""
    faces = vars(frontier).get("_face_lists", frontier._faces)
    arrays = frontier.weights, frontier._bases, frontier.edges
    return Skeleton(frontier.complete, *arrays, faces, frontier._degenerate)
