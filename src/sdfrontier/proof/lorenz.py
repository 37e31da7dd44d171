"""For the checker: a broken line below a Lorenz curve, in rationals."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Any


def line_below(outcomes: Sequence[tuple[Any, Any]], levels: Sequence[Any]) -> list[Any]:
    """Its values at the rising `levels`, from 0 to 1. The outcomes are pairs of a return and its probability.

    Both ends of each chord are lowered by the most that the curve lies below it, which is at a kink.
    """
    rising = sorted(outcomes)
    masses, totals = list(accumulate(p for _, p in rising)), list(accumulate(x * p for x, p in rising))
    places = [bisect_left(masses, level) for level in levels]
    values = [totals[i] - (masses[i] - level) * rising[i][0] for i, level in zip(places, levels, strict=True)]
    line = list(values)
    for a in range(1, len(levels)):
        slope = (values[a] - values[a - 1]) / (levels[a] - levels[a - 1])
        kinks = range(places[a - 1], places[a])
        sag = max([0, *(values[a] - slope * (levels[a] - masses[i]) - totals[i] for i in kinks)])
        line[a - 1], line[a] = min(line[a - 1], values[a - 1] - sag), values[a] - sag
    return line
