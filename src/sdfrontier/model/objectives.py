"""A question to a frontier, as a user puts it: linear in the shares, the mean and CVaRs."""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.expressions import Condition, parse_conditions, parse_linear
from sdfrontier.model.holdings import exact_weights
from sdfrontier.model.names import fold
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.runtime.errors import InputError

CONFIDENCE = Fraction(9, 10)  # A level of this or more was probably meant as a confidence level.

_LEVEL = r"\d*\.?\d{1,12}(?:\s*%)?"
_CVAR = re.compile(rf"\bcvar(?:\s*\(\s*({_LEVEL})\s*\)|[_ ]?({_LEVEL}))", re.IGNORECASE | re.ASCII)
_AMOUNT_IN_PER_CENT = re.compile(rf"(?P<name>{_CVAR.pattern})|%(?=\s*(?:$|[<>=≤≥+−)-]))", _CVAR.flags)
_NOT_LINEAR = re.compile(
    r"\b(sharpe|sortino|deviation|stdev|std|volatility|variance|var\d*|drawdown)\b", re.I
)

Measures = dict[str, tuple[Fraction, int]]  # By name: the level of a CVaR, and its sign.


class Question(NamedTuple):
    """The `costs` and each condition have a coefficient for each weight, then for the CVaR at each level."""

    levels: list[Fraction]
    costs: list[Fraction]
    constant: Fraction
    conditions: list[Condition]

    def times(self, sign: int) -> "Question":
        """The same conditions, with the objective multiplied by `sign`."""
        return self._replace(costs=[sign * cost for cost in self.costs], constant=sign * self.constant)

    def unmet(self) -> InputError:
        """What to raise when it is proved that nothing meets the conditions."""
        return InputError(f"no efficient portfolio meets {self.wanted}")

    @property
    def wanted(self) -> str:
        """The conditions as they were typed."""
        return " and ".join(dict.fromkeys(condition.text for condition in self.conditions))


def read_question(scenarios: Scenarios, objective: Any, subject_to: str | Sequence[str]) -> Question:
    """Unless an asset has that name, a text may hold `mean`, `worst` and CVaRs such as `cvar5`."""
    m = len(scenarios.assets)
    texts: list[Any] = list(subject_to) if isinstance(subject_to, list | tuple) else [subject_to]
    measures = _measures(scenarios, [text for text in (objective, *texts) if isinstance(text, str)])
    names = (*scenarios.assets, *measures)
    _refuse_nonlinear(scenarios, [objective, *texts])
    conditions = [condition for text in texts for condition in _conditions(text, names, scenarios)]
    if isinstance(objective, str):
        costs, constant = parse_linear(objective, names)
    else:
        costs = [*exact_weights(objective, scenarios.assets), *[Fraction()] * len(measures)]
        constant = Fraction()
    forms = [_by_level(row[m:], measures) for row in (costs, *(c.coefficients for c in conditions))]
    levels = sorted({level for form in forms for level in form} - {Fraction(1)})

    def coefficients(own: Sequence[Fraction], form: dict[Fraction, Fraction]) -> list[Fraction]:
        if on_mean := -form.get(Fraction(1), 0):
            means = exact_probabilities_of(scenarios).fractions @ exact_returns_of(scenarios).fractions
            own = [a + on_mean * mean for a, mean in zip(own, means, strict=True)]
        return [*own, *(form.get(level, Fraction()) for level in levels)]

    pairs = zip(conditions, forms[1:], strict=True)
    conditions = [c._replace(coefficients=tuple(coefficients(c.coefficients[:m], form))) for c, form in pairs]
    return Question(levels, coefficients(costs[:m], forms[0]), constant, conditions)


def _refuse_nonlinear(scenarios: Scenarios, texts: Sequence[Any]) -> None:
    for text in texts:
        for word in _NOT_LINEAR.findall(text) if isinstance(text, str) else ():
            if not any(fold(word) in fold(name) for name in scenarios.assets):
                raise InputError(
                    f"{word!r} cannot be asked for, as it is not linear on the frontier's faces. "
                    "Risk is measured by worst, or by a CVaR such as cvar5."
                )


def _measures(scenarios: Scenarios, texts: Sequence[str]) -> Measures:
    """Those that the texts may name. At the least probability or below, CVaR is minus the worst return."""
    least = min(filter(None, exact_probabilities_of(scenarios).fractions))
    taken = set(map(fold, scenarios.assets))
    measures = {"mean": (Fraction(1), -1), "worst": (least, -1)}
    for match in _CVAR.finditer(" ; ".join([*texts, "cvar5"])):  # With one that a hint can suggest.
        if not any(fold(match[0]) in name for name in taken):
            measures[fold(match[0])] = max(_level(match), least), 1
    return {name: measure for name, measure in measures.items() if name not in taken}


def _level(match: re.Match[str]) -> Fraction:
    """In `cvar5`, `cvar(5%)` and `cvar(0.05)` it is the same."""
    text = match[1] or match[2]
    level = Fraction(text.rstrip("% \t"))
    if text.endswith("%") or level > 1 or (level == 1 and match[2]):
        level /= 100
    if not 0 < level <= 1:
        raise InputError(f"{match[0]!r}: the level of a CVaR is above 0 and at most 100 %")
    if CONFIDENCE <= level < 1:
        share, rest = (f"{float(100 * part):g}" for part in (level, 1 - level))
        warnings.warn(
            f"{match[0]} is the mean loss in the worst {share} % of outcomes. For the worst {rest} %, "
            f"write cvar({rest}%).",
            stacklevel=6,
        )
    return level


def _by_level(coefficients: Sequence[Fraction], measures: Measures) -> dict[Fraction, Fraction]:
    form: dict[Fraction, Fraction] = {}
    for a, (level, sign) in zip(coefficients, measures.values(), strict=True):
        form[level] = form.get(level, Fraction()) + sign * a
    return {level: a for level, a in form.items() if a}


def _conditions(text: str, names: Sequence[str], scenarios: Scenarios) -> list[Condition]:
    """Where only returns are compared, 5% is 5 in a table that is in per cent."""
    m, found = len(scenarios.assets), parse_conditions(text, names)
    if any(any(condition.coefficients[:m]) for condition in found):
        return found
    plain = _AMOUNT_IN_PER_CENT.sub(lambda match: match["name"] or "", text)
    if scenarios.unit == "percent":
        return [condition._replace(text=text.strip()) for condition in parse_conditions(plain, names)]
    largest = np.abs(scenarios.returns).max()
    if plain != text and scenarios.unit is None and largest > 2:
        warnings.warn(f"in {text!r}, 1% is 0.01. If the table is in per cent, drop the sign.", stacklevel=6)
    if largest < 1 and any(abs(c.bound) >= sum(map(abs, c.coefficients)) for c in found):
        warnings.warn(f"in {text!r}, 1 is 100 %, as in the table. For per cent, add %.", stacklevel=6)
    return found
