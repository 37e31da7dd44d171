"""A decision maker who answers by a known utility, as in figure 2 of the paper."""

from collections.abc import Callable
from dataclasses import replace
from math import inf, isclose, isfinite
from numbers import Real

import numpy as np

from sdfrontier.numerics.arrays import read_only
from sdfrontier.preferences.elicitation import Answer, Elicitation
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.preferences.tolerances import SAME_WORTH
from sdfrontier.runtime.errors import InputError

Valuation = Callable[[Lottery], float]


def exponential_utility(risk_aversion: float) -> Valuation:
    """The valuation of u(x) = 1 − exp(−risk_aversion·x), as a certainty equivalent, which cannot overflow."""
    if not (isinstance(risk_aversion, Real) and 0 <= risk_aversion < inf):
        raise InputError(f"the risk aversion must be a number, 0 or more, not {risk_aversion!r}")

    def certainty_equivalent(lottery: Lottery) -> float:
        if not risk_aversion:
            return lottery.mean()
        possible = lottery.probabilities > 0
        outcomes, chances = lottery.outcomes[possible], lottery.probabilities[possible]
        with np.errstate(over="ignore"):
            exponents = -risk_aversion * (outcomes - outcomes.min())
        is_mild = exponents.min() > -1
        logarithm = (
            np.log1p(chances @ np.expm1(exponents)) if is_mild else np.log(chances @ np.exp(exponents))
        )
        return float(outcomes.min() - logarithm / risk_aversion)

    return certainty_equivalent


def answer_by(valuation: Valuation, incumbent: Lottery, challenger: Lottery) -> Answer:
    """What someone answers who values lotteries so."""
    held, offered = _value(valuation, incumbent), _value(valuation, challenger)
    if isclose(held, offered, rel_tol=SAME_WORTH):
        return "indifferent"
    return "incumbent" if held > offered else "challenger"


def with_values(result: Elicitation, valuation: Valuation | None) -> Elicitation:
    """The dialogue with what each alternative is worth, if there is a valuation."""
    if valuation is None:
        return result
    lotteries = map(result.alternatives.lottery, range(len(result.alternatives.weights)))
    return replace(result, values=read_only(np.array([_value(valuation, side) for side in lotteries])))


def _value(valuation: Valuation, lottery: Lottery) -> float:
    if not isfinite(value := float(valuation(lottery))):
        raise InputError("the valuation must give a finite number for every portfolio")
    return value
