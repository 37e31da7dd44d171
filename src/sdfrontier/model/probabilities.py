"""State probabilities as exact rationals that sum to 1."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sdfrontier.numerics.exact import ExactArray, to_fractions
from sdfrontier.runtime.errors import InputError

FLOAT_ROUNDING = Fraction(1, 10**9)


def exact_probabilities(given: Any, states: Sequence[str]) -> ExactArray:
    """Equal probabilities if none are given; otherwise those given, rescaled if rounding spoilt their sum."""
    if given is None:
        return ExactArray([Fraction(1, len(states))] * len(states))
    try:
        values = to_fractions(given)
    except InputError as fault:
        raise InputError(f"probabilities: {fault}") from None
    if values.shape != (len(states),):
        raise InputError(f"there are {values.size} probabilities for {len(states)} states")
    for state, value in zip(states, values, strict=True):
        if value < 0:
            raise InputError(f"the probability of state {state!r} is negative")
    total = values.sum()
    if abs(total - 1) > FLOAT_ROUNDING:
        raise InputError(f"the probabilities sum to {float(total):.10g}, not to 1")
    return ExactArray(values / total)
