"""What an answer claims, held against the problem. docs/vector-lp.md lists the claims and their evidence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from operator import call
from typing import Any, NamedTuple, Protocol

import numpy as np

from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.molp.tolerances import NOISE_FLOOR
from sdfrontier.molp.verify.edges import has_loose_edge
from sdfrontier.molp.verify.kernels import Data, dual_errors, incidence_error, primal_errors
from sdfrontier.numerics.arrays import Floats, read_only

DENSE_FROM = 0.1  # From this share of nonzeros on, dense rows are the faster.
EDGE_WORK, PAIR_WORK = 10**5, 20  # Steps spent on the edges above three objectives: at least, and a pair.
THREADS_FROM = 30_000  # So many numbers of facets and duals are checked on a thread beside the edges.

Map = Callable[..., Iterable[Any]]


@dataclass(frozen=True, match_args=False)
class Claims(Protocol):
    """What is checked of a `Solution`."""

    vertices: Floats
    directions: Floats
    facets: Floats
    lines: Floats
    points: Floats
    preimages: Floats
    direction_preimages: Floats
    point_preimages: Floats
    duals: Floats
    gap: float


class Errors(NamedTuple):
    """Relative errors, from 0 to 1, or infinite for what is no number."""

    points: Floats  # For each vertex, or each point of an image with lines.
    directions: Floats
    facets: Floats
    incidence: float

    def largest(self) -> dict[str, float]:
        """See `Solution.residuals`."""
        primal = max(self.points.max(initial=0.0), self.directions.max(initial=0.0))
        return {
            "primal": float(primal),
            "dual": float(self.facets.max(initial=0.0)),
            "incidence": self.incidence,
        }


def verify(
    problem: Problem,
    claims: Claims,
    incidence: Incidence | None,
    outer: Floats | None = None,
    map_on_threads: Map = map,
) -> Errors:
    """Are the points attained and the facets valid, and do they describe one polyhedron, up to the gap?

    The last needs `incidence`. With a gap, that belongs to the inner approximation, or to the outer one if
    its vertices are given as `outer`, one for each vertex of the inner.
    """
    data, has_lines = _data(problem), len(claims.points) > 0
    points, x = (claims.points, claims.point_preimages) if has_lines else (claims.vertices, claims.preimages)
    terms = np.empty(points.shape)
    of_points = primal_errors(data, _frozen(x), _frozen(points), True, terms)
    of_directions, direction_terms = _direction_errors(problem, data, claims)
    typical = _typical(terms, problem.objectives)
    checks: list[Callable[[], Any]] = [partial(_facet_errors, problem, data, claims, typical)]
    if incidence is None:
        weights, lines = claims.facets[:, :-1], claims.lines.T
        checks.append(lambda: _worst(np.abs(weights @ lines), np.abs(weights) @ np.abs(lines)))
    else:
        terms += NOISE_FLOOR * typical
        direction_terms += NOISE_FLOOR * typical * (direction_terms / typical).max(axis=1, keepdims=True)
        checks.append(
            partial(_incidence_error, problem, claims, incidence, outer, np.vstack([terms, direction_terms]))
        )
    is_large = claims.facets.size + claims.duals.size >= THREADS_FROM
    of_facets, of_incidence = (map_on_threads if is_large else map)(call, checks)
    return Errors(of_points, of_directions, of_facets, of_incidence)


def conflict(problem: Problem, ray: Floats, zero: float) -> tuple[float, Floats]:
    """How clearly multipliers of the rows prove that no x is feasible, by Farkas's lemma.

    Returns the contradiction as a share of its terms, which is positive for a proof, and the multipliers of
    the variables' bounds and the rows. An entry of ray·B below `zero` of its terms counts as 0.
    """
    data, (_, rows, columns, _) = _data(problem), exact_data_of(problem).matrix
    terms, n = ray[rows] * data.values, data.objectives.shape[1]
    sums, sizes = -np.bincount(columns, terms, n), np.bincount(columns, np.abs(terms), n)
    prices = np.concatenate([np.where(np.abs(sums) > zero * sizes, sums, 0.0), ray])
    bounds = np.where(prices > 0, data.bounds[0], np.where(prices < 0, data.bounds[1], 0.0))
    size = np.concatenate([sizes, np.abs(ray)]) @ np.abs(bounds)
    return float(prices @ bounds / size) if 0 < size < np.inf else -1.0, prices


def _data(problem: Problem) -> Data:
    given = exact_data_of(problem)
    (m, n), rows, columns, values = given.matrix
    dense = np.zeros((m if len(rows) >= DENSE_FROM * m * n else 0, n))
    if len(dense):
        dense[rows, columns] = values.floats
    bounds = np.where(given.finite, given.bounds.floats, [[-np.inf], [np.inf]])
    sign, starts = -1.0 if problem.maximize else 1.0, columns.searchsorted(np.arange(n + 1))
    objectives, constants, entries = map(_frozen, (problem.objectives, problem.constants, values.floats))
    return Data(
        objectives,
        constants,
        sign,
        starts.astype(np.uint64),
        rows.astype(np.uint64),
        entries,
        dense,
        np.ascontiguousarray(bounds),
    )


def _frozen(rows: Floats) -> Floats:
    """One type of array for the kernels, whoever made it."""
    return read_only(np.ascontiguousarray(rows, dtype=np.float64).view())


def _worst(errors: Floats, terms: Floats) -> float:
    return float((errors / np.where(terms > 0, terms, 1.0)).max(initial=0.0))


def _typical(terms: Floats, objectives: Floats) -> Floats:
    """For each objective, the geometric mean of the sizes that it has at the points."""
    counts = (terms > 0).sum(axis=0)
    typical: Floats = np.exp(np.log(np.where(terms > 0, terms, 1.0)).sum(axis=0) / np.maximum(counts, 1))
    return (
        typical
        if counts.all()
        else np.where(counts, typical, np.abs(objectives).max(axis=1) + ~objectives.any(axis=1))
    )


def _direction_errors(problem: Problem, data: Data, claims: Claims) -> tuple[Floats, Floats]:
    """A direction is the image of a feasible one, or lies in the ordering cone. Also returns its terms."""
    directions, x, normals = claims.directions, claims.direction_preimages, problem.dual_cone.T
    terms = np.empty(directions.shape)
    errors = primal_errors(data, _frozen(x), _frozen(directions), False, terms)
    sizes = np.abs(directions) @ np.abs(normals)
    outside = (-data.sign * (directions @ normals) / (sizes + (sizes == 0))).max(axis=1, initial=0.0)
    return np.where(x.any(axis=1), errors, outside), np.maximum(terms, np.abs(directions))


def _facet_errors(problem: Problem, data: Data, claims: Claims, typical: Floats) -> Floats:
    """Weights and multipliers that should be 0 carry the rounding error of their sizes in other facets."""
    facets, duals, (_, rows, columns, _) = claims.facets, claims.duals, exact_data_of(problem).matrix
    weights, cone = facets[:, :-1], problem.cone.T
    spans = np.abs(weights) @ typical
    if not spans.all():
        return np.where(spans, 0.0, np.inf)
    sample = slice(None, None, len(facets) // 256 + 1)
    of_rows = (np.abs(duals[sample]) / spans[sample, None]).max(axis=0, initial=0.0)
    of_columns = (1.0 / typical) @ np.abs(data.objectives)
    of_columns += np.bincount(columns, of_rows[rows] * np.abs(data.values), len(of_columns))
    noise = NOISE_FLOOR * np.concatenate([of_columns, of_rows])
    errors = dual_errors(data, _frozen(facets), _frozen(duals), spans, noise)
    if (products := weights @ cone).min(initial=0.0) < 0:
        sizes = (np.abs(weights) + NOISE_FLOOR * spans[:, None] / typical) @ np.abs(cone)
        errors = np.maximum(errors, (-products / sizes).max(axis=1))
    return errors


def _incidence_error(
    problem: Problem, claims: Claims, incidence: Incidence, outer: Floats | None, terms: Floats
) -> float:
    """Members lie on their faces, no edge or ridge is loose, and the gap is no larger than is claimed."""
    (n_faces, n_members, *pairs), (count, q) = incidence, claims.vertices.shape
    faces, members = (np.require(numbers, np.int32, ["C", "W"]) for numbers in pairs)
    if has_loose_edge(faces, members, n_faces, n_members, q, EDGE_WORK + PAIR_WORK * len(faces)):
        return 1.0
    halfspaces, (generators, sizes) = np.zeros((n_faces, q + 1)), np.zeros((2, n_members, q + 1))
    halfspaces[:-1], halfspaces[-1, -1] = claims.facets, 1.0
    generators[:count, :-1], generators[count:, :-1] = claims.vertices, claims.directions
    generators[:count, -1], sizes[:count, -1], sizes[:, :-1] = -1.0, 1.0, terms
    sign, c, beyond = -1.0 if problem.maximize else 1.0, problem.duality_parameter, 0.0
    if outer is not None:
        generators[:count, :-1], normals = outer, problem.dual_cone.T
        sizes[:count, :-1] += np.abs(outer) + claims.gap * np.abs(c)
        excess = (sign * (claims.vertices - outer) - claims.gap * c) @ normals
        beyond = _worst(excess, sizes[:count, :-1] @ np.abs(normals))
    elif claims.gap:
        chosen = np.zeros(n_faces, np.int64)  # A vertex of each facet, through which the inner one passes.
        chosen[faces[members < count]] = members[members < count]
        weights, chosen = claims.facets[:, :-1], chosen[:-1]
        halfspaces[:-1, -1] = (weights * claims.vertices[chosen]).sum(axis=1)
        excess = sign * (halfspaces[:-1, -1] - claims.facets[:, -1]) - claims.gap * (weights @ c)
        beyond = _worst(excess, (np.abs(weights) * terms[chosen]).sum(axis=1) + np.abs(claims.facets[:, -1]))
    return max(beyond, incidence_error(faces, members, halfspaces, generators, sizes))
