"""What an upper bound must reach if a selection under it is to dominate a given one, the target."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.projects.curves import Payoffs, UpperBound
from sdfrontier.projects.tolerances import HALF_UNIT, SEMIVARIANCE_UNITS
from sdfrontier.runtime.jit import subkernel

MOST_THRESHOLDS = 12


class Target(NamedTuple):
    """Least `heights` of the Lorenz curve at the levels, and greatest `semivariances` below `thresholds`."""

    heights: Floats
    thresholds: Floats
    semivariances: Floats


NO_TARGET = Target(np.zeros(0), np.zeros(0), np.zeros(0))


def make_target(payoffs: Payoffs, selection: Bools, levels: Floats, order: int) -> Target:
    """TSD asks of the curve only for the target's worst outcome and mean."""
    outcomes = selection @ payoffs.values
    rising = np.argsort(outcomes)
    outcomes, chances = outcomes[rising], payoffs.chances[rising]
    if order == 2:
        shares = np.clip(levels[:, None] - (np.cumsum(chances) - chances), 0, chances)
        return NO_TARGET._replace(heights=shares @ outcomes - HALF_UNIT)
    heights = np.append(levels[:-1] * outcomes[0], chances @ outcomes)
    thresholds = outcomes[: 0 : -(1 + len(outcomes) // MOST_THRESHOLDS)].copy()
    depths = np.maximum(thresholds[:, None] - outcomes + HALF_UNIT, 0)
    return Target(heights - HALF_UNIT, thresholds, depths**2 @ chances)


@subkernel
def falls_short(upper: UpperBound, target: Target) -> bool:
    """Whether nothing under the bound can dominate the target."""
    for g in range(len(target.heights)):
        if upper.heights[g] < target.heights[g]:
            return True
    for k in range(len(target.thresholds)):
        if _least_semivariance(upper, target.thresholds[k]) > target.semivariances[k]:
            return True
    return False


@subkernel
def _least_semivariance(upper: UpperBound, threshold: float) -> float:
    """(t − x)₊² >= 2φ(t − x) − φ² for any φ >= 0. Where φ falls with the level, lower curves add to it."""
    levels, heights, slopes = upper
    total = depth = 0.0
    for g in range(len(levels) - 2, -1, -1):
        depth, mass = max(depth, threshold - slopes[g]), levels[g + 1] - levels[g]
        total += depth * (2 * (threshold * mass - (heights[g + 1] - heights[g])) - depth * mass)
    return total - SEMIVARIANCE_UNITS * depth
