"""A solution's errors, recomputed from the problem's data alone."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array, vstack

from sdfrontier.molp.incidence import NumberLists
from sdfrontier.molp.problem import Problem
from sdfrontier.numerics.arrays import Floats

BLOCK = 256  # Facets that are handled at a time.


@dataclass(frozen=True, match_args=False)
class Claims(Protocol):
    """What is checked of a `Solution`."""

    problem: Problem
    vertices: Floats
    directions: Floats
    facets: Floats
    preimages: Floats
    direction_preimages: Floats
    duals: Floats


def residuals(solution: Claims, incidence: NumberLists | None) -> dict[str, float]:
    """See `Solution.residuals`. Each error is relative to the terms of its sum, at their typical size.

    `incidence` is empty if no equalities are claimed. With None, generators are not held against facets.
    """
    if not len(solution.vertices):
        return {"primal": 0.0, "dual": 0.0, "incidence": 0.0}
    blocks = [slice(start, start + BLOCK) for start in range(0, len(solution.facets), BLOCK)]
    x_sizes = _typical_x(solution)
    errors = [] if incidence is None else [_incidence(solution, b, x_sizes, incidence[b]) for b in blocks]
    return {
        "primal": _primal(solution, x_sizes),
        "dual": max((_dual(solution, block, x_sizes) for block in blocks), default=0.0),
        "incidence": max(errors, default=0.0),
    }


def _typical_x(solution: Claims) -> Floats:
    """For each variable, the size at which it would weigh as much as the weightiest does in the preimages."""
    rows = abs(vstack([solution.problem.matrix, csr_array(solution.problem.objectives)], format="csr"))
    largest = rows.max(axis=1).toarray().ravel()
    weights = rows.T @ (1.0 / np.where(largest > 0, largest, 1.0))
    weights = np.where(weights > 0, weights, 1.0)
    return np.asarray(((np.abs(solution.preimages) * weights).max() or 1.0) / weights)


def _worst(errors: Floats, scales: Floats) -> float:
    return float((errors / np.where(scales > 0, scales, 1.0)).max(initial=0.0))


def _primal(solution: Claims, x_sizes: Floats) -> float:
    problem, matrix = solution.problem, solution.problem.matrix
    bounds = np.hstack([problem.bounds, problem.row_bounds])
    moves = solution.direction_preimages.any(axis=1)
    worst = 0.0
    for x, images, (lower, upper) in (
        (solution.preimages, solution.vertices - problem.constants, bounds),
        (
            solution.direction_preimages[moves],
            solution.directions[moves],
            np.where(np.isinf(bounds), bounds, 0.0),
        ),
    ):
        sizes = np.abs(x) + x_sizes
        values, scales = np.hstack([x, x @ matrix.T]), np.hstack([sizes, sizes @ abs(matrix).T])
        worst = max(worst, _worst(np.maximum(lower - values, values - upper), scales))
        scales = sizes @ np.abs(problem.objectives.T) + np.abs(problem.constants)
        worst = max(worst, _worst(np.abs(x @ problem.objectives.T - images), scales))
    sign = -1.0 if problem.maximize else 1.0
    return max(worst, float((-sign * solution.directions[~moves] @ problem.dual_cone.T).max(initial=0.0)))


def _dual(solution: Claims, block: slice, x_sizes: Floats) -> float:
    """Weak duality: the multipliers' bounds add up to b, and none leans on a bound that is not there."""
    problem = solution.problem
    matrix, sign = problem.matrix, -1.0 if problem.maximize else 1.0
    weights, levels, duals = solution.facets[block, :-1], solution.facets[block, -1], solution.duals[block]
    reduced = sign * np.hstack([weights @ problem.objectives - duals @ matrix, duals])
    lower, upper = np.hstack([problem.bounds, problem.row_bounds])
    leaned_on = np.where(reduced > 0, lower, upper)
    sizes = np.concatenate([x_sizes, abs(matrix) @ x_sizes])
    terms = reduced * np.where(np.isinf(leaned_on), 0.0, leaned_on)
    loose = (np.abs(reduced) * np.isinf(leaned_on)) @ sizes
    error = np.abs(sign * terms.sum(axis=1) + weights @ problem.constants - levels) + loose
    scales = np.abs(weights) @ (np.abs(problem.objectives) @ x_sizes + np.abs(problem.constants))
    outside = _worst(-weights @ problem.cone.T, np.abs(weights).max(axis=1, keepdims=True))
    return max(
        outside, _worst(error, scales + np.abs(terms).sum(axis=1) + np.abs(duals) @ sizes[len(x_sizes) :])
    )


def _incidence(solution: Claims, block: slice, x_sizes: Floats, on_facets: NumberLists) -> float:
    problem, sign = solution.problem, -1.0 if solution.problem.maximize else 1.0
    weights, levels = solution.facets[block, :-1], solution.facets[block, -1:]
    slack = sign * np.hstack([weights @ solution.vertices.T - levels, weights @ solution.directions.T])
    typical = np.abs(problem.objectives) @ x_sizes + np.abs(problem.constants)
    typical = np.where(typical > 0, typical, 1.0)
    spans = np.append(np.ones(len(solution.vertices)), (np.abs(solution.directions) / typical).max(axis=1))
    scales = np.outer(np.abs(weights) @ typical, spans)
    errors = -slack
    for row, members in enumerate(on_facets):
        errors[row, members] = np.abs(slack[row, members])
    return _worst(errors, scales)
