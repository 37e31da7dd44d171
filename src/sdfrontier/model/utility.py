"""A utility function that explains a choice."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sdfrontier.numerics.arrays import Floats, read_only


@dataclass(frozen=True, eq=False)
class Utility:
    """A rising, concave function of the return. Call it on numbers or arrays.

    Attributes:
        levels: Returns in rising order. The utility is 0 at the first.
        slopes: The marginal utility at each level. It is linear between levels and constant beyond the ends.
            A level that stands twice is a kink.
    """

    levels: Floats
    slopes: Floats

    def __post_init__(self) -> None:
        read_only(self.levels)
        read_only(self.slopes)

    @classmethod
    def _from_kinks(cls, kinks: Floats, slopes: Floats) -> Self:
        """The piecewise linear function with these kinks, and one more slope than kinks."""
        if not len(kinks):
            return cls(np.zeros(1), slopes)
        return cls(kinks.repeat(2), slopes.repeat(2)[1:-1])

    def __call__(self, returns: Any) -> Any:
        x, levels, slopes = np.asarray(returns, dtype=np.float64), self.levels, self.slopes
        at_levels = np.append(0, np.cumsum(np.diff(levels) * (slopes[1:] + slopes[:-1]) / 2))
        last = np.maximum(np.searchsorted(levels, x, side="right") - 1, 0)
        return at_levels[last] + (x - levels[last]) * (slopes[last] + np.interp(x, levels, slopes)) / 2
