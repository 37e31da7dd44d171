"""The optima of many weighted sums, without repeats."""

from collections.abc import Iterator

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tolerances import DISTINCT_DECIMALS


class Distinct:
    """Portfolios in the order in which they first came."""

    def __init__(self) -> None:
        self._by_digits: dict[bytes, Floats] = {}

    def __len__(self) -> int:
        return len(self._by_digits)

    def __iter__(self) -> Iterator[Floats]:
        return iter(self._by_digits.values())

    def add(self, weights: Floats, replacing: bool = False) -> None:
        """Keep the portfolio if it is new, or if `replacing` in place of its equal."""
        digits = (weights.round(DISTINCT_DECIMALS) + 0.0).tobytes()
        self._by_digits[digits] = weights if replacing else self._by_digits.get(digits, weights)

    def by_falling_mean(self, table: StandardTable) -> Floats:
        """All of them, as rows."""
        weights = np.array(list(self))
        means = np.einsum("kj,j->k", weights, np.einsum("i,ij->j", table.probabilities, table.returns))
        return np.asarray(weights[np.argsort(-means, kind="stable")])
