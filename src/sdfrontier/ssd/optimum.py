"""The best value of a linear function of the weights over a frontier, which is not convex."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import condition_range
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.runtime.errors import InputError
from sdfrontier.ssd.face import Face
from sdfrontier.ssd.skeleton import FaceLists
from sdfrontier.ssd.tolerances import WEIGHT_ERROR
from sdfrontier.ssd.vertices import Vertices


class ExactOptimum(NamedTuple):
    """An efficient portfolio with the best value, and that value; as floats and as fractions."""

    weights: Floats
    value: float
    exact_weights: tuple[Fraction, ...]
    exact_value: Fraction

    @property
    def bound(self) -> float:
        """The same as `value`: no efficient portfolio does better."""
        return self.value


def best_vertex(vertices: Vertices, costs: list[Fraction]) -> tuple[Fraction, ...]:
    """Maximise costs·weights. Floats only rule candidates out; the rest are compared in rationals."""
    values, error = _values(vertices, costs)
    near = map(vertices.point, np.flatnonzero(values >= values.max() - 2 * error).tolist())
    return max(map(vertices.geometry.weights, near), key=lambda vertex: dot(costs, vertex))


def best_on_faces(
    vertices: Vertices,
    lists: FaceLists,
    faces: Sequence[Face],
    costs: list[Fraction],
    conditions: list[Condition],
) -> tuple[Fraction, ...]:
    """Likewise under conditions: a linear program a face, by falling best vertex, while one can do better."""
    values, error = _values(vertices, costs)
    bounds = lists.highest(values) + error
    possible = np.flatnonzero(np.all([_may_meet(vertices, lists, c) for c in conditions], axis=0))
    rows, ranges = [c.coefficients for c in conditions], list(map(condition_range, conditions))
    best = None
    for face in possible[np.argsort(-bounds[possible], kind="stable")]:
        if best and bounds[face] < best.value:
            break
        found = vertices.geometry.program(faces[face]._cell, rows, ranges).maximize(costs)
        if found.status == "optimal" and not (best and found.value <= best.value):
            best = found
    if best is None:
        raise InputError("no efficient portfolio meets " + " and ".join(c.text for c in conditions))
    return tuple(best.x)


def _may_meet(vertices: Vertices, faces: FaceLists, condition: Condition) -> Bools:
    """By face: False if all its vertices clearly break the condition on one side."""
    values, error = _values(vertices, condition.coefficients)
    lower, upper = condition_range(condition)
    high_enough = faces.highest(values) + error >= (-np.inf if lower is None else float(lower))
    return high_enough & (-faces.highest(-values) - error <= (np.inf if upper is None else float(upper)))


def _values(vertices: Vertices, costs: Sequence[Fraction]) -> tuple[Floats, float]:
    """A linear function at every vertex, and a bound on the error."""
    floats = np.array(costs, dtype=np.float64)
    size = max(1.0, vertices.largest_weight)
    return vertices.weights @ floats, 2 * WEIGHT_ERROR * size * float(np.abs(floats).sum())


def dot(costs: Sequence[Fraction], weights: Sequence[Fraction]) -> Fraction:
    return sum(map(Fraction.__mul__, costs, weights), Fraction(0))
