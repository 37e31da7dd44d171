"""A polyhedron beside its geometric dual (Heyde and Löhne, 2008), in the rows that Bensolve lists."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfrontier.molp.incidence import Incidence, NumberLists
from sdfrontier.molp.problem import Problem, exact_data_of, with_data
from sdfrontier.molp.solution import Solution, structure_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import ExactArray

MINOR_SHARE = 0.2  # See `with_default_parameter`.


@dataclass(frozen=True)
class Polyhedron:
    """One of a dual pair.

    Attributes:
        rows: (1, y) for each vertex y and (0, y) for each extreme direction.
        incidence: Its facets are the rows of the other one. None if the run stopped before it was known.
    """

    rows: Floats
    incidence: Incidence | None

    def facets(self, poll: Callable[[], None] = lambda: None) -> NumberLists | None:
        """The rows on each facet."""
        return None if self.incidence is None else self.incidence.lists(poll)

    def neighbours(self, poll: Callable[[], None] = lambda: None) -> NumberLists | None:
        """The rows adjacent to each row."""
        from sdfrontier.molp.enumerators.uncompiled import neighbour_lists

        if self.incidence is None:
            return None
        return neighbour_lists(self.incidence.transposed(), self.rows.shape[1], poll)


def images(solution: Solution) -> tuple[Polyhedron, Polyhedron]:
    """The primal and the dual image.

    The facet w·y ≥ b is the dual vertex (s w_1, …, s w_{q-1}, b), where s = ±1 is the last entry of the
    duality parameter. The face at infinity is the dual's one direction, which comes first.
    """
    problem, facets = solution.problem, solution.facets
    points = np.column_stack([problem.duality_parameter[-1] * facets[:, :-2], facets[:, -1]])
    direction = np.zeros((1, points.shape[1]))
    direction[0, -1] = 1 if problem.maximize else -1
    primal = np.vstack([_flagged(1, solution.vertices), _flagged(0, solution.directions)])
    dual = np.vstack([_flagged(0, direction), _flagged(1, points)])
    incidence = structure_of(solution).incidence
    if incidence is not None:
        incidence = incidence.selected(np.roll(np.arange(len(dual)), 1), np.arange(len(primal)))
    return _pair(primal, dual, incidence)


def preimages(solution: Solution) -> tuple[Floats, Floats]:
    """For the rows of `images`: the primal x, and the dual (u, v, w) with v = Pᵀw - Bᵀu."""
    problem, u, w = solution.problem, solution.duals, solution.facets[:, :-1]
    dual = np.hstack([u, w @ problem.objectives - u @ problem.matrix, w])
    return np.vstack([solution.preimages, solution.direction_preimages]), np.pad(dual, ((1, 0), (0, 0)))


def cones(problem: Problem) -> tuple[Polyhedron, Polyhedron]:
    """The ordering cone and its dual, each with the origin first."""
    ordering = exact_data_of(problem).ordering
    incident = np.pad(
        ordering.normals.fractions @ ordering.generators.fractions.T == 0, (1, 0), constant_values=True
    )
    incident[0, 0] = False
    origin = _flagged(1, np.zeros((1, len(problem.objectives))))
    primal, dual = (np.vstack([origin, _flagged(0, rows)]) for rows in (problem.cone, problem.dual_cone))
    faces, members = np.nonzero(incident)
    return _pair(primal, dual, Incidence(len(dual), len(primal), faces, members))


def _pair(primal: Floats, dual: Floats, incidence: Incidence | None) -> tuple[Polyhedron, Polyhedron]:
    return Polyhedron(primal, incidence), Polyhedron(
        dual, None if incidence is None else incidence.transposed()
    )


def _flagged(flag: int, rows: Floats) -> Floats:
    return np.column_stack([np.full(len(rows), float(flag)), rows])


def with_default_parameter(problem: Problem) -> Problem:
    """The problem with the duality parameter that Bensolve 2.1 is seen to choose, unless it has its own.

    The generators, of length 1, form two groups by the sign of their last entries. The mean of the group
    that reaches further is mixed with a little of the other's.
    """
    ordering = exact_data_of(problem).ordering
    if ordering.has_own_parameter or ordering.is_orthant:
        return problem
    generators = problem.cone / np.linalg.norm(problem.cone, axis=1, keepdims=True)
    last, inside = generators[:, -1], generators.mean(axis=0)
    if last.min() < 0 <= last.max():
        is_major = (last >= 0) == (last.max() >= -last.min())
        share = MINOR_SHARE * np.abs(last).max() / np.ptp(last)
        inside = (1 - share) * generators[is_major].mean(axis=0) + share * generators[~is_major].mean(axis=0)
    if not inside[-1]:
        return problem
    return with_data(problem, ordering=ordering._replace(parameter=ExactArray(inside / abs(inside[-1]))))
