"""Known selections as generalised Lorenz curves, to prune with.

A curve L(q) is the sum of probability times value over the worst outcomes up to total probability q. It is
convex and piecewise linear. So a selection dominates all those whose curves lie under a convex upper bound
as soon as it reaches that bound at its own n breakpoints. A bound is given at a fixed grid of levels q.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.projects.archive import Rivals
from sdfrontier.projects.index import KEYS, Index, Query, first_match, next_match
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.tolerances import HALF_UNIT
from sdfrontier.runtime.jit import subkernel

# Heights are scaled so that m + n roundings of one, or of a sum 16 times its size, stay far below HALF_UNIT.
TALLEST_SUM = 2**44


class Payoffs(NamedTuple):
    """Values (m, n) and probabilities (n,) in floating point.

    Attributes:
        scale: The values are `SelectionProblem.unit_values` times this.
        margin: 0 if all breakpoints have whole heights, so that HALF_UNIT tells them apart exactly.
            Otherwise 1: a curve must then clear a bound by more than any rounding.
    """

    values: Floats
    chances: Floats
    scale: float
    margin: float


class Points(NamedTuple):
    """Points of curves. Each lies `past` beyond level number `cell`."""

    heights: Floats
    cell: Ints
    past: Floats


class Curves(NamedTuple):
    """The (k, n) breakpoints of the curves, and an index over their heights at a few levels.

    Attributes:
        keyed: (KEYS,), where a curve whose keys are 0 passes those levels.
        per_height: The keys' unit.
    """

    breakpoints: Points
    by_keys: Index
    keyed: Points
    per_height: float


class UpperBound(NamedTuple):
    """A piecewise linear function: its heights at the levels, and the slopes after each."""

    levels: Floats
    heights: Floats
    slopes: Floats


def make_payoffs(problem: SelectionProblem) -> Payoffs:
    """The problem's values on the scale at which curves are compared."""
    whole, tallest = problem.size * problem.masses.sum(), TALLEST_SUM // sum(problem.values.shape)
    is_rounded = whole > tallest or not problem.is_whole
    scale = float(tallest if is_rounded else whole)
    return Payoffs(problem.unit_values * scale, problem.probabilities, scale, float(is_rounded))


def make_curves(rivals: Rivals, levels: Floats, scale: float, epsilon: float) -> Curves:
    """The curves of the members of an archive of order 2, with `epsilon` added to every outcome."""
    outcomes, chances = rivals.floats
    heights = np.cumsum(chances * (outcomes * scale + epsilon), axis=1)
    keyed = _points(epsilon * rivals.levels + HALF_UNIT, rivals.levels, levels)
    return Curves(_points(heights, np.cumsum(chances, axis=1), levels), rivals.by_keys, keyed, 1 / scale)


def _points(heights: Floats, reach: Floats, levels: Floats) -> Points:
    cell = np.searchsorted(levels, reach, side="right") - 1
    return Points(heights, cell, reach - levels[cell])


@subkernel
def find_better(curves: Curves, upper: UpperBound, margin: float, guess: int, query: Query) -> int:
    """A curve that dominates all that lies under the bound, or -1. Row `guess` is tried first."""
    points, keyed = curves.breakpoints, curves.keyed
    if 0 <= guess < len(points.heights) and _clears(points, guess, upper, margin):
        return guess
    for k in range(KEYS):
        height = upper.heights[keyed.cell[k]] + keyed.past[k] * upper.slopes[keyed.cell[k]]
        query.keys[k] = (height - keyed.heights[k]) * curves.per_height
    row = first_match(curves.by_keys, query)
    while row >= 0 and not _clears(points, row, upper, margin):
        row = next_match(curves.by_keys, query)
    return row


@subkernel
def _clears(curves: Points, row: int, upper: UpperBound, margin: float) -> bool:
    """Whether a curve is nowhere below the bound, and somewhere above it."""
    is_above = False
    for i in range(curves.heights.shape[1]):
        cell = np.uint64(curves.cell[row, i])
        gap = curves.heights[row, i] - upper.heights[cell] - curves.past[row, i] * upper.slopes[cell]
        if gap < margin - HALF_UNIT:
            return False
        is_above |= gap > HALF_UNIT
    return is_above
