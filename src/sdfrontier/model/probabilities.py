"""State probabilities as exact rationals that sum to 1."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from sdfrontier.model.labelled import by_state
from sdfrontier.model.tolerances import DECIMAL_SUM_ROUNDING, FLOAT_SUM_ROUNDING
from sdfrontier.numerics.arrays import Objects
from sdfrontier.numerics.exact import ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError


def exact_probabilities(given: Any, states: Sequence[str]) -> ExactArray:
    """Equal probabilities if none are given; otherwise those given, rescaled if rounding spoilt their sum.

    A mapping or a pandas Series is matched to the states by label. Per cent are understood.
    """
    if given is None:
        return ExactArray([Fraction(1, len(states))] * len(states))
    entries = by_state(given, states, "the probabilities", "probability", allow_more=False)
    if entries.shape != (len(states),):
        raise InputError(f"there are {entries.size} probabilities for {len(states)} states")
    values = np.array([_probability(*pair) for pair in zip(entries, states, strict=True)], dtype=object)
    if not sum_to_one(values):
        raise InputError(f"the probabilities sum to {shown_sum(values)}, not to 1; divide them by their sum")
    return ExactArray(values / values.sum())


def sum_to_one(values: Objects) -> bool:
    """Whether the values are probabilities or per cent that may have been rounded, as 0.333 three times."""
    total = values.sum()
    unit = 100 if total > 50 else 1
    gap = abs(total / unit - 1)
    if gap <= FLOAT_SUM_ROUNDING:
        return True
    places = next((k for k in range(10) if all(10**k % (v / unit).denominator == 0 for v in values)), None)
    if places is None or places < 2:
        return False
    is_explained = 2 * gap * 10**places < np.count_nonzero(values)
    return bool(is_explained and (gap <= DECIMAL_SUM_ROUNDING or len(set(values)) == 1))


def shown_sum(values: Objects) -> str:
    """The sum, for a message."""
    return f"{float(min(values.sum(), 10**300)):.10g}"


def _probability(entry: Any, state: str) -> Fraction:
    is_percent = isinstance(entry, str) and entry.rstrip().endswith("%")
    try:
        value = to_fraction(entry.rstrip()[:-1]) / 100 if is_percent else to_fraction(entry)
    except InputError as fault:
        raise InputError(f"the probability of state {state!r}: {fault}") from None
    if value < 0:
        raise InputError(f"the probability of state {state!r} is negative")
    return value
