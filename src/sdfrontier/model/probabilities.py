"""State probabilities as exact rationals that sum to 1."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from sdfrontier.model.frames import label_text
from sdfrontier.numerics.arrays import Objects
from sdfrontier.numerics.exact import ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError

FLOAT_ROUNDING = Fraction(1, 10**6)  # How far the sum may be from 1 through floats, also of single precision.
DECIMAL_ROUNDING = Fraction(2, 100)  # How far it may be through few decimals, if these can explain the gap.


def exact_probabilities(given: Any, states: Sequence[str]) -> ExactArray:
    """Equal probabilities if none are given; otherwise those given, rescaled if rounding spoilt their sum.

    A mapping or a pandas Series is matched to the states by label. Per cent are understood.
    """
    if given is None:
        return ExactArray([Fraction(1, len(states))] * len(states))
    entries = _in_order(given, states)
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
    if gap <= FLOAT_ROUNDING:
        return True
    places = next((k for k in range(10) if all(10**k % (v / unit).denominator == 0 for v in values)), None)
    if places is None or places < 2:
        return False
    is_explained = 2 * gap * 10**places < np.count_nonzero(values)
    return bool(is_explained and (gap <= DECIMAL_ROUNDING or len(set(values)) == 1))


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


def _in_order(given: Any, states: Sequence[str]) -> Any:
    if isinstance(given, Mapping):
        return _by_label(list(given), np.array(list(given.values()), dtype=object), states)
    if not hasattr(given, "to_numpy"):
        return given if isinstance(given, np.ndarray) else np.array(given, dtype=object)
    values, labels = given.to_numpy(), list(getattr(given, "index", ()))
    counted = list(range(len(labels)))
    is_unlabelled = labels == counted and set(map(str, counted)) != set(states)
    return values if is_unlabelled or values.ndim != 1 else _by_label(labels, values, states)


def _by_label(keys: Sequence[Any], values: Any, states: Sequence[str]) -> Any:
    labels = [label_text(key) for key in keys]
    if labels == list(states):
        return values
    position = {label: i for i, label in enumerate(labels)}
    if len(position) < len(labels) or len(set(states)) < len(states):
        raise InputError("the probabilities cannot be matched to the states by label, since a label repeats")
    if absent := [state for state in states if state not in position]:
        raise InputError(f"there is no probability for state {absent[0]!r}; they are matched by label")
    return values[[position[state] for state in states]] if len(labels) == len(states) else values
