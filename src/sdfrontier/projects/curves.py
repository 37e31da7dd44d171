"""Known selections as generalised Lorenz curves, to prune with.

A curve L(q) is the sum of probability times value over the worst outcomes up to total probability q. It is
convex and piecewise linear. So a selection dominates all those whose curves lie under a convex ceiling as
soon as it reaches that ceiling at its own n corners. A ceiling is given at a fixed grid of levels q.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.projects.front import Sketches
from sdfrontier.projects.problem import Problem
from sdfrontier.runtime.jit import subkernel

# Heights are scaled so that m + n roundings of one, or of a sum 16 times its size, stay far below HALF.
TALLEST_SUM = 2**44
HALF = 0.5


class Payoffs(NamedTuple):
    """Values (m, n) and probabilities (n,) in floating point.

    Attributes:
        scale: The values are `Problem.unit_values` times this.
        margin: 0 if all corners have whole heights, so that HALF tells them apart exactly. Otherwise 1: a
            curve must then clear a ceiling by more than any rounding.
    """

    values: Floats
    chances: Floats
    scale: float
    margin: float


class Curves(NamedTuple):
    """A row for each curve, by rising mean. Corner i lies `past` beyond level number `cell`."""

    heights: Floats
    cell: Ints
    past: Floats
    means: Floats


class Ceiling(NamedTuple):
    """A piecewise linear function: its heights at the levels, and the slopes after each."""

    levels: Floats
    heights: Floats
    slopes: Floats


def make_payoffs(problem: Problem) -> Payoffs:
    """The problem's values on the scale at which curves are compared."""
    whole, tallest = problem.size * problem.masses.sum(), TALLEST_SUM // sum(problem.values.shape)
    is_rounded = whole > tallest or not problem.is_whole
    scale = float(tallest if is_rounded else whole)
    return Payoffs(problem.unit_values * scale, problem.probabilities, scale, float(is_rounded))


def make_curves(sketches: Sketches, levels: Floats, scale: float, relief: float) -> Curves:
    """The curves of these distributions, with `relief` added to every outcome."""
    by_mean = np.argsort(sketches.means)
    chances = sketches.chances[by_mean]
    heights = np.cumsum(chances * (sketches.outcomes[by_mean] * scale + relief), axis=1)
    reach = np.cumsum(chances, axis=1)
    cell = np.searchsorted(levels, reach, side="right") - 1
    return Curves(heights, cell, reach - levels[cell], heights[:, -1].copy())


@subkernel
def find_better(curves: Curves, ceiling: Ceiling, margin: float, guess: int) -> int:
    """A curve that dominates all that lies under the ceiling, or -1. Row `guess` is tried first."""
    if 0 <= guess < len(curves.means) and _clears(curves, guess, ceiling, margin):
        return guess
    low, high = 0, len(curves.means)
    while low < high:
        middle = (low + high) // 2
        if curves.means[middle] < ceiling.heights[-1] - HALF:
            low = middle + 1
        else:
            high = middle
    for row in range(low, len(curves.means)):
        if _clears(curves, row, ceiling, margin):
            return row
    return -1


@subkernel
def _clears(curves: Curves, row: int, ceiling: Ceiling, margin: float) -> bool:
    """Whether a curve is nowhere below the ceiling, and somewhere above it."""
    is_above = False
    for i in range(curves.heights.shape[1]):
        cell = np.uint64(curves.cell[row, i])
        gap = curves.heights[row, i] - ceiling.heights[cell] - curves.past[row, i] * ceiling.slopes[cell]
        if gap < margin - HALF:
            return False
        is_above |= gap > HALF
    return is_above
