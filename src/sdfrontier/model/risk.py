"""Risk measures of discrete return distributions, in floating point."""

from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.errors import InputError


def lorenz(outcomes: Floats, probabilities: Floats, levels: Floats) -> Floats:
    """The generalised Lorenz curve: the integral of the quantile function from 0 to each level above 0.

    `outcomes` is (k, n), a row for each distribution; the answer is (k, len(levels)).
    """
    if probabilities.min() == probabilities.max():
        ranked, mass = np.sort(outcomes, axis=1), probabilities[None]
    else:
        order = np.argsort(outcomes, axis=1)
        ranked, mass = np.take_along_axis(outcomes, order, axis=1), probabilities[order]
    below, integrals = np.zeros_like(mass), np.zeros(ranked.shape)
    np.cumsum(mass[:, :-1], axis=1, out=below[:, 1:])
    np.cumsum(mass[:, :-1] * ranked[:, :-1], axis=1, out=integrals[:, 1:])
    at = _counts_below(below, levels) - 1  # The rank in which each level lies.

    def pick(values: Floats) -> Floats:
        return values[:, at[0]] if len(at) == 1 else np.take_along_axis(values, at, axis=1)

    return np.asarray(pick(integrals) + (levels - pick(below)) * pick(ranked))


def _counts_below(values: Floats, levels: Floats) -> Ints:
    """For each row and each level, how many of the row's values are below it."""
    rising, width = levels.argsort(), len(levels) + 1
    cells = np.searchsorted(levels[rising], values, side="right") + width * np.arange(len(values))[:, None]
    counts = np.bincount(cells.ravel(), minlength=width * len(values)).reshape(-1, width).cumsum(axis=1)
    return counts[:, rising.argsort()]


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
