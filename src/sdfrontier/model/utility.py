"""A utility function that explains why a portfolio is efficient."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Utility:
    """u(x) = slope·x − Σ weights[k]·max(levels[k] − x, 0)^(order − 1), with x in the table's unit.

    The slope is 0 or more and the weights are positive, so u rises and is concave. At order 3 its marginal
    utility is also convex. It is scaled so that the portfolio's expected marginal utility is 1.
    """

    order: int
    slope: float
    levels: Floats
    weights: Floats

    def __call__(self, returns: Any) -> Floats:
        """The utility of each return."""
        x = np.asarray(returns, dtype=np.float64)
        utility = self.slope * x
        for level, weight in zip(self.levels, self.weights, strict=True):
            utility = utility - weight * np.maximum(level - x, 0) ** (self.order - 1)
        return np.asarray(utility)
