"""Uncertain outcomes, and statements of preference between them."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sdfrontier.model.probabilities import exact_probabilities
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.preferences.tolerances import SAME_PROBABILITY
from sdfrontier.projects.table import LARGEST_NUMBER
from sdfrontier.runtime.errors import InputError

Relation = Literal[">", ">=", "~"]


@dataclass(frozen=True, init=False, eq=False)
class Lottery:
    """Outcomes with their probabilities: those of a portfolio, or made up for a question."""

    outcomes: Floats
    probabilities: Floats

    def __init__(self, outcomes: Any, probabilities: Any = None) -> None:
        """Take a sure amount or a sequence of outcomes, which by default are equally likely."""
        amounts = np.atleast_1d(ExactArray(outcomes).floats)
        if amounts.ndim != 1 or not amounts.size:
            raise InputError("a lottery needs a number or a sequence of numbers as its outcomes")
        if np.abs(amounts).max() > LARGEST_NUMBER:
            raise InputError(f"an outcome of a lottery is beyond {LARGEST_NUMBER:g} in size")
        chances = exact_probabilities(probabilities, [f"{amount:g}" for amount in amounts]).floats
        object.__setattr__(self, "outcomes", read_only(amounts))
        object.__setattr__(self, "probabilities", chances)

    @classmethod
    def _of(cls, outcomes: Floats, probabilities: Floats) -> "Lottery":
        """From read-only arrays that have been checked."""
        lottery = object.__new__(cls)
        vars(lottery).update(outcomes=outcomes, probabilities=probabilities)
        return lottery

    def mean(self) -> float:
        """The expected outcome."""
        return float(self.outcomes @ self.probabilities)

    def quantile(self, level: float) -> float:
        """The least outcome at which the distribution function reaches `level`; at 0, the worst possible."""
        possible = self.probabilities > 0
        shy = max(0.0, level - SAME_PROBABILITY)
        weights = self.probabilities[possible]
        return float(np.quantile(self.outcomes[possible], shy, weights=weights, method="inverted_cdf"))

    def __str__(self) -> str:
        return ", ".join(f"{x:g}@{p:g}" for x, p in zip(self.outcomes, self.probabilities, strict=True))


@dataclass(frozen=True)
class Statement:
    """`left` is better than `right` (">"), at least as good (">="), or just as good ("~").

    `label` names the statement in messages.
    """

    left: Lottery
    relation: Relation
    right: Lottery
    label: str = ""

    def __post_init__(self) -> None:
        if self.relation not in (">", ">=", "~"):
            raise InputError(f"a statement's relation must be >, >= or ~, not {self.relation!r}")
        if not (isinstance(self.left, Lottery) and isinstance(self.right, Lottery)):
            raise InputError("each side of a statement must be a Lottery")

    def __str__(self) -> str:
        return self.label or f"{self.left} {self.relation} {self.right}"
