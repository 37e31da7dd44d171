"""Telling prices from returns."""

import numpy as np

from sdfrontier.numerics.arrays import Floats

FEWEST_STATES = 4
USUAL_MOVE = 0.3  # Prices mostly move by less than this in logarithm from one row to the next.
WANDERING = 1.0  # Von Neumann's ratio is near 2 for returns and near 0 for a random walk.
GROSS_LEVELS = (1, 100)  # Gross returns lie about one of these, within the factor below.
GROSS_FACTOR = 1.35


def look_like_prices(values: Floats) -> bool:
    """Whether all values are positive and move little, yet are not gross returns."""
    if len(values) < FEWEST_STATES or not (values > 0).all():
        return False
    logs = np.log(values)
    logs = logs[:, np.ptp(logs, axis=0) > 0]
    steps = np.diff(logs, axis=0)
    if not logs.size or _median(np.abs(steps)) > USUAL_MOVE:
        return False
    ratios = (steps**2).mean(axis=0) / logs.var(axis=0)
    if len(values) >= 2 * FEWEST_STATES and _median(ratios) < WANDERING:
        return True
    levels = logs.mean(axis=0)
    is_gross = any(_median(np.abs(levels - np.log(level))) < np.log(GROSS_FACTOR) for level in GROSS_LEVELS)
    return not is_gross and _median(levels) > np.log(20)


def _median(values: Floats) -> float:
    """The upper median; `np.median` would import `numpy.ma`."""
    return float(np.partition(values.ravel(), values.size // 2)[values.size // 2])
