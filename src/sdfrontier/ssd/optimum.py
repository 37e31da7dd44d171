"""The exact optimum of a question over a frontier, which is not convex.

On a face the states' returns stand in one order, so every CVaR is linear there.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sdfrontier.model.measures import outcomes_in_parts
from sdfrontier.model.objectives import Question
from sdfrontier.model.polytope import condition_range
from sdfrontier.model.risk import cvar
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.face import Face
from sdfrontier.ssd.skeleton import FaceLists
from sdfrontier.ssd.tolerances import WEIGHT_ERROR
from sdfrontier.ssd.vertices import Vertices

if TYPE_CHECKING:
    from sdfrontier.geometry.complex import Cell, Geometry

Row = Sequence[Fraction]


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


def exact_optimum(
    vertices: Vertices, faces: FaceLists | None, question: Question, sign: int, poll: Poll
) -> ExactOptimum:
    """The greatest value (sign 1) or the least (-1). Only a question with conditions needs the faces."""
    signed = question.times(sign)
    value, best = _on_faces(vertices, faces, signed, poll) if faces else _at_vertices(vertices, signed)
    value = sign * value + question.constant
    return ExactOptimum(read_only(np.array(best, dtype=np.float64)), float(value), tuple(best), value)


def _at_vertices(vertices: Vertices, question: Question) -> tuple[Fraction, Row]:
    """Floats only rule candidates out; the rest are compared in rationals."""
    geometry, ((values, error),) = vertices.geometry, _values(vertices, question.levels, [question.costs])
    found = []
    for point in map(vertices.point, np.flatnonzero(values >= values.max() - 2 * error).tolist()):
        costs, weights = question.costs, geometry.weights(point)
        if question.levels:
            (costs,) = _linear_on(geometry, geometry.cell_at(point), question.levels, [costs])
        found.append((sum(map(Fraction.__mul__, costs, weights), Fraction()), weights))
    return max(found, key=lambda candidate: candidate[0])


def _on_faces(vertices: Vertices, faces: FaceLists, question: Question, poll: Poll) -> tuple[Fraction, Row]:
    """A linear program a face, by falling bound, while one can do better."""
    rows = [question.costs, *(condition.coefficients for condition in question.conditions)]
    ranges = list(map(condition_range, question.conditions))
    (values, error), *sides = _values(vertices, question.levels, rows)
    slacks = [
        sign * (side - float(end)) + miss
        for (side, miss), ends in zip(sides, ranges, strict=True)
        for sign, end in zip((1, -1), ends, strict=True)
        if end is not None
    ]
    bounds = faces.highest(values) + error
    possible = np.flatnonzero(np.all([faces.highest(slack) >= 0 for slack in slacks], axis=0))
    best = None
    for face in possible[np.argsort(-bounds[possible], kind="stable")]:
        poll()
        members = faces.members[faces.starts[face] : faces.stops[face]]
        if best and bounds[face] < best.value:
            break
        if best and any(_highest_within(values[members], s[members]) + error < best.value for s in slacks):
            continue
        cell = Face(vertices, members)._cell
        costs, *limits = _linear_on(vertices.geometry, cell, question.levels, rows)
        found = vertices.geometry.program(cell, limits, ranges).maximize(costs)
        if found.status == "optimal" and not (best and found.value <= best.value):
            best = found
    if best is None:
        raise question.unmet()
    return best.value, best.x


def _highest_within(values: Floats, slacks: Floats) -> float:
    """The highest value among the mixes of a face's vertices whose slack is not negative."""
    inside = slacks >= 0
    along = slacks[inside, None] / (slacks[inside, None] - slacks[~inside])
    crossings = values[inside, None] * (1 - along) + values[~inside] * along
    return float(max(values[inside].max(), crossings.max(initial=-np.inf)))


def _linear_on(geometry: "Geometry", cell: "Cell", levels: Row, rows: Sequence[Row]) -> list[list[Fraction]]:
    """The rows in the weights alone, as they are on a cell."""
    from sdfrontier.numerics.rational_lp import from_fmpq, to_fmpq

    m, linear = geometry.m, [list(row[: geometry.m]) for row in rows]
    for k, level in enumerate(map(to_fmpq, levels)):
        left, total = level, [0] * m
        for state in (state for block in cell.blocks for state in block):
            taken = min(left, geometry.masses[state])
            total = [a + taken * r for a, r in zip(total, geometry.asset_returns(state), strict=True)]
            if not (left := left - taken):
                break
        for row, own in zip(rows, linear, strict=True):
            own[:] = [a - row[m + k] * from_fmpq(tail / level) for a, tail in zip(own, total, strict=True)]
    return linear


def _values(vertices: Vertices, levels: Row, rows: Sequence[Row]) -> list[tuple[Floats, float]]:
    """For each row, its value at every vertex, and a bound on the error."""
    weights, returns, p = vertices.weights, vertices.scenarios.returns, vertices.scenarios.probabilities
    risks, m = np.empty((len(weights), 0)), weights.shape[1]
    if levels:
        risks = np.vstack([cvar(x, p, list(map(float, levels))) for x in outcomes_in_parts(weights, returns)])
    sizes = np.append(np.ones(m), np.full(len(levels), np.abs(returns).sum(axis=1).max()))
    errors = 2 * WEIGHT_ERROR * max(1.0, vertices.largest_weight) * sizes
    return [
        (weights @ row[:m] + risks @ row[m:], float(errors @ np.abs(row)))
        for row in np.array(rows, dtype=np.float64)
    ]
