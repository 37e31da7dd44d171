"""Telling prices from returns."""

import numpy as np

from sdfrontier.numerics.arrays import Floats

FEWEST_STATES = 4
USUAL_MOVE = 0.3  # Prices mostly move by less than this in logarithm from one row to the next.
WANDERING = 1.0  # Von Neumann's ratio is near 2 for returns and near 0 for a random walk.
GROSS_LEVELS = (1, 100)  # Gross returns lie about one of these, within the factor below.
GROSS_FACTOR = 1.35
STEADY_MOVE = 0.1  # A level among returns mostly moves by less than this in logarithm,
ABOVE_RETURNS = 1.5  # and stays above so many times the usual size of a return;
FAR_ABOVE_RETURNS = 30  # above this many, it may move as it will.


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


def levels_among_returns(values: Floats) -> list[int]:
    """The columns that vary, but stay far above the size of those which have losses, net or gross."""
    has_loss = (values < 0).any(axis=0)
    if not has_loss.any():
        is_gross = ((values > 1 / 2) & (values < 2)).all(axis=0)
        has_loss = is_gross & (values < 1).any(axis=0) & (values > 1).any(axis=0)
    if len(values) < 2 or not has_loss.any():
        return []
    usual = max(_median(np.abs(column)) for column in values.T[has_loss]) or np.inf
    least = values.min(axis=0)
    return [
        int(j)
        for j in np.flatnonzero((least / ABOVE_RETURNS > usual) & (values.max(axis=0) > least))
        if least[j] / FAR_ABOVE_RETURNS > usual or _move(values[:, j]) < STEADY_MOVE
    ]


def unlike_prices(prices: Floats) -> list[int]:
    """The columns that jump to and fro, far more than the others move. Only the last row may hold a 0."""
    if len(prices) <= FEWEST_STATES:
        return []
    moves = np.array([_move(column) for column in prices[:-1].T])
    usual = np.sort(moves)[(len(moves) - 1) // 2]
    return [int(j) for j in np.flatnonzero((moves > USUAL_MOVE / 2) & (moves > 8 * usual) & (usual > 0))]


def _move(column: Floats) -> float:
    return _median(np.abs(np.diff(np.log(column))))


def _median(values: Floats) -> float:
    """The upper median; `np.median` would import `numpy.ma`."""
    return float(np.partition(values.ravel(), values.size // 2)[values.size // 2])
