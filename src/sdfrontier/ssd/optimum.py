"""The best value of a linear function of the weights over a frontier, which is not convex."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import condition_range
from sdfrontier.numerics.arrays import Bools, Floats, read_only
from sdfrontier.runtime.errors import InputError
from sdfrontier.ssd.skeleton import WEIGHT_ERROR, FaceLists

if TYPE_CHECKING:
    from sdfrontier.ssd.frontier import Frontier


class ExactOptimum(NamedTuple):
    """An efficient portfolio with the best value, and that value; as floats and as fractions."""

    weights: Floats
    value: float
    exact_weights: tuple[Fraction, ...]
    exact_value: Fraction


def optimize(
    frontier: "Frontier",
    costs: Sequence[Fraction],
    constant: Fraction,
    sign: int,
    conditions: list[Condition],
) -> ExactOptimum:
    """Maximise sign · costs·weights. Floats only rule candidates out; the rest are solved in rationals."""
    signed = [sign * cost for cost in costs]
    if conditions:
        weights = _best_on_faces(frontier, signed, conditions)
    else:
        values, error = _values(frontier, signed)
        near = np.flatnonzero(values >= values.max() - 2 * error).tolist()
        weights = max(map(frontier.exact_vertex, near), key=lambda vertex: _dot(signed, vertex))
    value = _dot(costs, weights) + constant
    return ExactOptimum(read_only(np.array(weights, dtype=np.float64)), float(value), weights, value)


def _best_on_faces(
    frontier: "Frontier", costs: list[Fraction], conditions: list[Condition]
) -> tuple[Fraction, ...]:
    """One linear program a face, by falling best vertex, until no face left can do better."""
    faces, geometry = frontier._face_lists, frontier._geometry
    values, error = _values(frontier, costs)
    ceilings = _highest(values, faces) + error
    possible = np.flatnonzero(np.all([_may_meet(frontier, condition) for condition in conditions], axis=0))
    rows, ranges = [c.coefficients for c in conditions], list(map(condition_range, conditions))
    best = None
    for face in possible[np.argsort(-ceilings[possible], kind="stable")]:
        if best and ceilings[face] < best.value:
            break
        found = geometry.program(frontier.maximal_faces[face]._cell, rows, ranges).maximize(costs)
        if found.status == "optimal" and not (best and found.value <= best.value):
            best = found
    if best is None:
        raise InputError("no efficient portfolio meets " + " and ".join(c.text for c in conditions))
    return tuple(best.x)


def _may_meet(frontier: "Frontier", condition: Condition) -> Bools:
    """By face: False if all its vertices clearly break the condition on one side."""
    (values, error), faces = _values(frontier, condition.coefficients), frontier._face_lists
    lower, upper = condition_range(condition)
    high_enough = _highest(values, faces) + error >= (-np.inf if lower is None else float(lower))
    return high_enough & (-_highest(-values, faces) - error <= (np.inf if upper is None else float(upper)))


def _values(frontier: "Frontier", costs: Sequence[Fraction]) -> tuple[Floats, float]:
    """A linear function at every vertex, and a bound on the error."""
    floats = np.array(costs, dtype=np.float64)
    size = max(1.0, frontier.share_max.max(), -frontier.share_min.min())
    return frontier.weights @ floats, 2 * WEIGHT_ERROR * size * float(np.abs(floats).sum())


def _highest(values: Floats, faces: FaceLists) -> Floats:
    """By face, the highest value of a vertex."""
    order = np.argsort(faces.starts)
    ends = np.column_stack([faces.starts[order], faces.stops[order]]).ravel()
    highest = np.empty(len(order))
    highest[order] = np.maximum.reduceat(np.append(values[faces.members], 0), ends)[::2]
    return highest


def _dot(costs: Sequence[Fraction], weights: Sequence[Fraction]) -> Fraction:
    return sum(map(Fraction.__mul__, costs, weights), Fraction(0))
