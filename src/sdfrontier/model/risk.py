"""Risk measures of discrete return distributions, in floating point."""

from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError


def lorenz(outcomes: Floats, probabilities: Floats, levels: Floats) -> Floats:
    """The generalised Lorenz curve: the integral of the quantile function from 0 to each level.

    `outcomes` is (k, n), a row for each distribution; the answer is (k, len(levels)).
    """
    order = np.argsort(outcomes, axis=1)
    ranked, mass = np.take_along_axis(outcomes, order, axis=1), probabilities[order]
    below = np.cumsum(mass, axis=1) - mass
    curve = np.empty((len(outcomes), len(levels)))
    for column, level in enumerate(levels):
        curve[:, column] = (np.clip(level - below, 0, mass) * ranked).sum(axis=1)
    return curve


def deviation(outcomes: Floats, probabilities: Floats) -> Floats:
    """The standard deviation of each row of `outcomes`. Scaling keeps the squares within range."""
    scale = np.abs(outcomes).max(initial=0) or 1
    centred = (outcomes - (outcomes @ probabilities)[:, None]) / scale
    return np.asarray(scale * np.sqrt(centred**2 @ probabilities))


def cvar(outcomes: Floats, probabilities: Floats, levels: Any) -> Floats:
    """Minus the mean of the worst share `level` of each row of `outcomes`, for each of `levels`."""
    levels = cvar_levels(levels)
    return np.asarray(-lorenz(outcomes, probabilities, levels) / levels)


def cvar_levels(given: Any) -> Floats:
    """The levels as an array. One that is not in (0, 1] is an InputError."""
    try:
        levels = np.asarray(given, dtype=np.float64).ravel()
    except (ValueError, TypeError):
        levels = np.array([np.nan])
    if not ((levels > 0) & (levels <= 1)).all():
        raise InputError("a CVaR level must be a number above 0 and at most 1")
    return levels
