"""The answers of `check` and `beat` in words, as commands and reports give them."""

from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.beating import BeatResult
from sdfrontier.efficiency.portfolio import Verdict
from sdfrontier.model.measures import measures, portfolio_rows
from sdfrontier.model.scenarios import Scenarios, units_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.wording import INVESTORS, STOPS


class Comparison(NamedTuple):
    """Series of returns to set side by side, a row for each label. A benchmark's `weights` are 0."""

    scenarios: Scenarios
    labels: list[str]
    weights: Floats
    outcomes: Floats

    @property
    def title(self) -> str:
        """What the `rows` hold, and in which unit."""
        return f"Weights, and returns in {units_of(self.scenarios).words}"

    def rows(self) -> list[list[str]]:
        """A header; then a row for each holding and each measure."""
        table = self.scenarios
        figures = measures(np.eye(len(self.labels)), self.outcomes.T, table.probabilities)
        return [["", *self.labels], *portfolio_rows(table.assets, self.weights, figures, units_of(table))]


def beat_comparison(found: BeatResult) -> Comparison:
    """The portfolio, and the benchmark."""
    weights = np.array([found.weights, np.zeros(len(found.weights))])
    outcomes = np.array([found.scenarios.returns @ found.weights, found.benchmark])
    return Comparison(
        found.scenarios, ["Portfolio" if found.dominates else "Nearest", "Benchmark"], weights, outcomes
    )


def verdict_comparison(verdict: Verdict) -> Comparison:
    """The portfolio that dominates the user's, if there is one, and the user's."""
    weights = np.array([w for w in (verdict.dominated_by, verdict.weights) if w is not None])
    labels = ["Dominating", "Yours"][-len(weights) :]
    return Comparison(verdict.scenarios, labels, weights, weights @ verdict.scenarios.returns.T)


def beat_sentences(found: BeatResult, flag: str = "") -> list[str]:
    """Whether the benchmark is beaten, and by how much. `flag` is how the widest margin is asked for."""
    amount, investor = units_of(found.scenarios).amount, INVESTORS[found.order]
    if not found.dominates:
        return [
            f"No allowed portfolio dominates the benchmark for every {investor}.",
            f"The nearest would need {amount(-found.margin, round_up=True)} more in every state.",
        ]
    sentences = [
        f"This efficient portfolio is at least as good as the benchmark for every {investor}.",
        f"Its mean is higher by {amount(found.mean_gain)}."
        if found.mean_gain > 0
        else "Its mean is no higher.",
    ]
    margin = f"It would still dominate after giving up {amount(found.margin)} in every state."
    sentences.append(margin if found.margin else "It only just dominates.")
    if (widest := amount(found.widest_margin)) != amount(found.margin):
        other = "The portfolio of widest margin" + (flag and f" ({flag})")
        sentences.append(f"{other} could give up {widest} in every state and still do so.")
    return sentences


def verdict_sentences(verdict: Verdict) -> list[str]:
    """Whether the portfolio is efficient, and what is gained if not."""
    amount, investor = units_of(verdict.scenarios).amount, INVESTORS[verdict.order]
    if verdict.efficient is None:
        return [f"Undecided. {STOPS[verdict.stop]}"]
    if verdict.efficient:
        return [f"Your portfolio is efficient: no allowed one is better for every {investor}."]
    margin = f"It would still dominate after giving up {amount(verdict.margin)} in every state."
    return [
        f"Your portfolio is not efficient: another is at least as good for every {investor}, "
        "and better for some.",
        f"That one's mean is higher by {amount(verdict.mean_gain)}.",
        *[margin] * bool(verdict.margin),
    ]
