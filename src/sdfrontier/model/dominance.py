"""Exact tests of second- and third-order stochastic dominance."""

from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from sdfrontier.model.holdings import exact_numbers, exact_weights
from sdfrontier.model.probabilities import exact_probabilities
from sdfrontier.model.scenarios import as_scenarios
from sdfrontier.model.tolerances import ROUNDING_PER_STATE
from sdfrontier.numerics.arrays import Floats, Objects
from sdfrontier.numerics.exact import to_fraction, to_integers
from sdfrontier.runtime.errors import InputError


def dominates(
    returns: Any, first: Any, second: Any, *, order: int = 2, strict: bool = True, tolerance: Any = 0
) -> bool:
    """Whether the portfolio `first` dominates `second`; see `series_dominates`.

    A portfolio is a text such as "A=0.5,B=0.5", a mapping or Series by asset, or a list in the assets' order.
    """
    scenarios = as_scenarios(returns)
    weights = np.array([exact_weights(portfolio, scenarios.assets) for portfolio in (first, second)])
    held = np.flatnonzero((weights != 0).any(axis=0))
    y, z = weights[:, held] @ scenarios._exact_returns[:, held].fractions.T
    probabilities = scenarios._exact_probabilities.fractions
    return series_dominates(y, z, probabilities, order=order, strict=strict, tolerance=tolerance)


def series_dominates(
    first: Any,
    second: Any,
    probabilities: Any = None,
    *,
    order: int = 2,
    strict: bool = True,
    tolerance: Any = 0,
) -> bool:
    """Whether the returns `first` dominate `second`, decided exactly at every return level.

    Args:
        first: A return for each state. A float stands for its shortest decimal.
        second: Likewise.
        probabilities: Of the states; equal by default.
        order: 2 for all risk-averse investors, 3 for those who also prefer positive skew.
        strict: Whether `second` must not dominate `first` in turn.
        tolerance: Add this to every return of the side that is to dominate, to allow for rounded weights.
    """
    check_order(order)
    y, z = exact_numbers(first, "the first series"), exact_numbers(second, "the second series")
    if len(y) != len(z):
        raise InputError(f"the series have {len(y)} and {len(z)} returns")
    if to_fraction(tolerance) < 0:
        raise InputError(f"the tolerance must be 0 or more, not {tolerance}")
    chances = exact_probabilities(probabilities, [str(i) for i in range(len(y))]).fractions
    spare = to_fraction(tolerance)
    return _holds(y + spare, z, chances, order) and not (strict and _holds(z + spare, y, chances, order))


def _holds(y: Objects, z: Objects, probabilities: Objects, order: int) -> bool:
    """Weak dominance. Floats decide if it holds, or fails, by more than their rounding.

    Sums of ratios of prices grow as long as the whole series, so rationals come last, and without the
    outcomes that both sides share.
    """
    excess: Counter[Fraction] = Counter()
    for one, other, mass in zip(y, z, to_integers(probabilities.tolist())[0], strict=True):
        excess[one] += mass
        excess[other] -= mass
    if not (sides := [sorted((+excess).items()), sorted((-excess).items())])[0]:
        return True
    (one, masses), (other, other_masses) = (zip(*side, strict=True) for side in sides)
    size, total = max(-one[0], one[-1], -other[0], other[-1]), sum(masses)
    low, high = ([float(x / size) for x in values] for values in (one, other))
    chances = [[mass / total for mass in side] for side in (masses, other_masses)]
    answers = {
        weakly_dominates(low, chances[0], high, chances[1], order, sign * ROUNDING_PER_STATE * len(y))
        for sign in (-1, 1)
    }
    if len(answers) == 1:
        return answers.pop()
    whole, _ = to_integers([*one, *other])
    return weakly_dominates(whole[: len(one)], masses, whole[len(one) :], other_masses, order, 0)


def check_order(order: int) -> None:
    """Refuse an order of dominance other than 2 and 3."""
    if order not in (2, 3):
        raise InputError(f"the order must be 2 or 3, not {order!r}")


def dominates_in_floats(y: Floats, z: Floats, probabilities: Floats, order: int, spare: float) -> bool:
    """Whether the returns y, each plus `spare`, weakly dominate the returns z, up to rounding."""
    one, other = ((np.sort(x).tolist(), probabilities[x.argsort()].tolist()) for x in (y, z))
    return weakly_dominates(*one, *other, order, spare)


def weakly_dominates(y: Any, y_masses: Any, z: Any, z_masses: Any, order: int, spare: Any) -> bool:
    """Whether the rising returns y, each plus `spare`, dominate the rising returns z.

    One pass over the return levels t keeps y's excess over z in the distribution function (`bend`), in
    E(t − x)₊ (`slope`) and in E(t − x)₊² (`excess`). Between two returns the last is a parabola, whose peak
    is tested too. Beyond the last return it is a line that falls with the difference of the means.
    Nothing is divided, so whole numbers give an exact answer.
    """
    i, k, t = 0, 0, min(y[0] + spare, z[0])
    excess = slope = bend = 0 * t
    while i < len(y) or k < len(z):
        from_y = k == len(z) or (i < len(y) and y[i] + spare < z[k])
        following = y[i] + spare if from_y else z[k]
        next_slope = slope + (following - t) * bend
        if slope > 0 > next_slope and slope * slope > excess * bend:
            return False
        excess, slope, t = excess + (following - t) * (slope + next_slope), next_slope, following
        if (slope if order == 2 else excess) > 0:
            return False
        if from_y:
            bend, i = bend + y_masses[i], i + 1
        else:
            bend, k = bend - z_masses[k], k + 1
    return bool(slope <= 0)
