"""Prospects, which are distributions of outcomes, and what they are worth under the elementary utilities.

Outcomes are scaled to [0, 1]. The elementary utility of order d at level t is 1 − (1 − x/t)₊^(d − 1): it
rises from 0 at x = 0 to 1 at x = t and stays there. Every utility of order d with u(0) = 0 and u(1) = 1 is a
mixture of these and of the linear one. A distribution's loss is 1 less its expected utility.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.preferences.tolerances import SAME_OUTCOME
from sdfrontier.runtime.jit import lean_kernel

LINEAR = np.inf  # The level that stands for the linear utility.
GRID_LEVELS = 24
PEAKS = 6


class Prospects:
    """The portfolios, then the lotteries, then the worst outcome for sure and the best for sure.

    Attributes:
        least, span: An outcome x is scaled to (x − least) / span.
        outcome_error: How far rounding may have moved a scaled outcome.
        grid: Some levels to start from, LINEAR first.
    """

    def __init__(self, alternatives: Alternatives, lotteries: Sequence[Lottery], order: int) -> None:
        outcomes, chances = _stack(alternatives, lotteries)
        least, largest = outcomes.min(), np.abs(outcomes).max()
        outcomes = _merged(outcomes, SAME_OUTCOME * largest) - least
        span = outcomes.max() or largest or 1.0
        ends = np.repeat([[0.0], [1.0]], outcomes.shape[1], axis=1)
        outcomes, chances = np.vstack([outcomes / span, ends]), np.vstack([chances, chances[[0, 0]]])
        rising = np.argsort(outcomes, axis=1)
        self._outcomes = np.take_along_axis(outcomes, rising, axis=1)
        powers = self._outcomes[..., None] ** np.arange(order)
        self._terms = np.take_along_axis(chances, rising, axis=1)[..., None] * powers
        self.least, self.span = float(least), float(span)
        self._sums = np.cumsum(np.pad(self._terms, ((0, 0), (1, 0), (0, 0))), axis=1)
        self.size, self.order, self.outcome_error = len(outcomes), order, float(SAME_OUTCOME * largest / span)
        self.worst, self.best = self.size - 2, self.size - 1
        quantiles = np.quantile(outcomes, np.linspace(0, 1, GRID_LEVELS) ** 2)
        self.grid = np.append(LINEAR, np.unique(quantiles[quantiles > 0]))

    @cached_property
    def grid_losses(self) -> Floats:
        """(size, levels), the losses at the levels of the grid."""
        return self.losses(self.grid)

    def distributions(self, members: Ints) -> tuple[Floats, Floats]:
        """The scaled outcomes of some prospects, and their probabilities."""
        return self._outcomes[members], self._terms[members, :, 0]

    def losses(self, levels: Floats, members: slice = slice(None)) -> Floats:
        """(members, levels): each distribution's loss under each elementary utility."""
        losses = np.empty((len(self._outcomes[members]), len(levels)))
        _fill_losses(self._outcomes[members], self._sums[members], levels, losses)
        return losses

    def peaks(self, members: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Levels at which a weighted sum of losses is high, and its values there. One is the highest of all.

        Between two outcomes the sum is a polynomial in 1/t, whose coefficients are partial moments.
        """
        outcomes = self._outcomes[members].ravel()
        rising = np.argsort(outcomes)
        terms = (self._terms[members] * weights[:, None, None]).reshape(-1, self.order)
        moments, low = np.cumsum(terms.take(rising, axis=0), axis=0).T, outcomes[rising]
        high = np.append(low[1:], 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.order == 2:
                levels = high
                values = moments[0] - moments[1] / levels
            else:
                turn = moments[2] / moments[1]
                levels = np.where((moments[2] < 0) & (low < turn) & (turn < high), turn, high)
                values = moments[0] - (2 * moments[1] - moments[2] / levels) / levels
        values[high == 0] = -np.inf
        edges = np.unique(np.arange(PEAKS + 1) * len(values) // PEAKS).tolist()
        tops = [a + int(values[a:b].argmax()) for a, b in pairwise(edges)]
        return np.append(levels[tops], LINEAR), np.append(values[tops], moments[0, -1] - moments[1, -1])


def _stack(alternatives: Alternatives, lotteries: Sequence[Lottery]) -> tuple[Floats, Floats]:
    """The possible outcomes and their probabilities, in rows that are padded to one length."""
    parts = [(alternatives.outcomes, alternatives.scenarios.probabilities)]
    parts += [(lottery.outcomes[None], lottery.probabilities) for lottery in lotteries]
    parts = [(x[:, p > 0], np.tile(p[p > 0], (len(x), 1))) for x, p in parts]
    width = max(x.shape[1] for x, _ in parts)
    return (
        np.vstack([np.pad(x, ((0, 0), (0, width - x.shape[1])), mode="edge") for x, _ in parts]),
        np.vstack([np.pad(p, ((0, 0), (0, width - p.shape[1]))) for _, p in parts]),
    )


def _merged(outcomes: Floats, gap: float) -> Floats:
    distinct = np.unique(outcomes)
    leaders = distinct[np.append(True, np.diff(distinct) > gap)]
    return np.asarray(leaders[np.searchsorted(leaders, outcomes, side="right") - 1])


@lean_kernel
def _fill_losses(outcomes: Floats, sums: Floats, levels: Floats, losses: Floats) -> None:
    """`sums[k, i]` are the partial moments of distribution k over its i worst outcomes."""
    for k in range(len(outcomes)):
        for column, level in enumerate(levels):
            below, above = 0, outcomes.shape[1]
            while below < above:
                middle = (below + above) // 2
                if outcomes[k, middle] < level:
                    below = middle + 1
                else:
                    above = middle
            moments = sums[k, below]
            if level == LINEAR or len(moments) == 2:
                losses[k, column] = moments[0] - moments[1] / min(level, 1.0)
            else:
                losses[k, column] = moments[0] - (2 * moments[1] - moments[2] / level) / level
