"""A linear question to a frontier, as a user puts it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sdfrontier.model.expressions import Condition, parse_conditions, parse_linear
from sdfrontier.model.holdings import exact_weights
from sdfrontier.model.names import fold
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of

MEAN = "mean"


def linear_question(
    scenarios: Scenarios, objective: Any, subject_to: str | Sequence[str]
) -> tuple[list[Fraction], Fraction, list[Condition]]:
    """The objective's coefficients and constant, and the conditions.

    Unless an asset has that name, "mean" in a text is the expected return.
    """
    assets, m = scenarios.assets, len(scenarios.assets)
    names = assets if MEAN in map(fold, assets) else (*assets, MEAN)

    def by_asset(coefficients: Sequence[Fraction]) -> list[Fraction]:
        if not any(coefficients[m:]):
            return list(coefficients[:m])
        means = exact_probabilities_of(scenarios).fractions @ exact_returns_of(scenarios).fractions
        return [own + coefficients[m] * mean for own, mean in zip(coefficients, means, strict=False)]

    texts: Any = subject_to if isinstance(subject_to, list | tuple) else [subject_to]
    parsed = (condition for text in texts for condition in parse_conditions(text, names))
    conditions = [c._replace(coefficients=tuple(by_asset(c.coefficients))) for c in parsed]
    if not isinstance(objective, str):
        return exact_weights(objective, assets).tolist(), Fraction(), conditions
    coefficients, constant = parse_linear(objective, names)
    return by_asset(coefficients), constant, conditions
