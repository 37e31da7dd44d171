"""Known selections as generalised Lorenz curves, to prune with.

A curve L(q) is the sum of probability times value over the worst outcomes up to total probability q. It is
convex and piecewise linear. So a selection dominates all those whose curves lie under a convex upper bound
as soon as it reaches that bound at its own n breakpoints. A bound is given at a fixed grid of levels q.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.projects.archive import FloatDistributions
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


class Curves(NamedTuple):
    """A row for each curve, by rising mean. Breakpoint i lies `past` beyond level number `cell`."""

    heights: Floats
    cell: Ints
    past: Floats
    means: Floats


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


def make_curves(floats: FloatDistributions, levels: Floats, scale: float, epsilon: float) -> Curves:
    """The curves of these distributions, with `epsilon` added to every outcome."""
    by_mean = np.argsort(floats.means)
    chances = floats.chances[by_mean]
    heights = np.cumsum(chances * (floats.outcomes[by_mean] * scale + epsilon), axis=1)
    reach = np.cumsum(chances, axis=1)
    cell = np.searchsorted(levels, reach, side="right") - 1
    return Curves(heights, cell, reach - levels[cell], heights[:, -1].copy())


@subkernel
def find_better(curves: Curves, upper: UpperBound, margin: float, guess: int) -> int:
    """A curve that dominates all that lies under the bound, or -1. Row `guess` is tried first."""
    if 0 <= guess < len(curves.means) and _clears(curves, guess, upper, margin):
        return guess
    low, high = 0, len(curves.means)
    while low < high:
        middle = (low + high) // 2
        if curves.means[middle] < upper.heights[-1] - HALF_UNIT:
            low = middle + 1
        else:
            high = middle
    for row in range(low, len(curves.means)):
        if _clears(curves, row, upper, margin):
            return row
    return -1


@subkernel
def _clears(curves: Curves, row: int, upper: UpperBound, margin: float) -> bool:
    """Whether a curve is nowhere below the bound, and somewhere above it."""
    is_above = False
    for i in range(curves.heights.shape[1]):
        cell = np.uint64(curves.cell[row, i])
        gap = curves.heights[row, i] - upper.heights[cell] - curves.past[row, i] * upper.slopes[cell]
        if gap < margin - HALF_UNIT:
            return False
        is_above |= gap > HALF_UNIT
    return is_above
