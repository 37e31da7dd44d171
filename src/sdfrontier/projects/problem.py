"""A selection problem in whole numbers, on which every comparison is exact."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.expressions import Condition
from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.numerics.exact import to_integers
from sdfrontier.projects.table import Projects

INT64_ROOM = 2**62


@dataclass(frozen=True)
class Problem:
    """Choose x in {0, 1}^m with rows·x <= bounds. The entries are Python integers.

    Attributes:
        values: (m, n), a multiple of the values in the scenarios that can happen.
        masses: (n,), a multiple of their probabilities.
        rows: (r, m). Conditions that every selection meets are left out.
        bounds: (r,).
        texts: Each row in words.
    """

    values: Objects
    masses: Objects
    rows: Objects
    bounds: Objects
    texts: tuple[str, ...]

    @cached_property
    def size(self) -> int:
        """A bound on the absolute value of every outcome."""
        return int(np.abs(self.values).max(axis=1).sum()) or 1

    @cached_property
    def unit_values(self) -> Floats:
        """The values divided by `size`."""
        return to_floats(self.values, self.size)

    @cached_property
    def probabilities(self) -> Floats:
        return to_floats(self.masses, self.masses.sum())

    @cached_property
    def twins(self) -> list[list[int]]:
        """The groups of two or more projects that agree in every value and every row."""
        groups = defaultdict(list)
        for j, column in enumerate(np.hstack([self.values, self.rows.T]).tolist()):
            groups[tuple(column)].append(j)
        return [group for group in groups.values() if len(group) > 1]

    def outcomes(self, selections: Bools) -> NDArray[Any]:
        """(k, n): the exact value of each selection in each scenario."""
        return _exact_product(selections, self.values)

    def totals(self, selections: Bools) -> NDArray[Any]:
        """(k,): a multiple of each selection's exact mean."""
        return _exact_product(selections, (self.values @ self.masses)[:, None])[:, 0]

    def allows(self, selections: Bools) -> Bools:
        """Which selections meet all conditions."""
        used = _exact_product(selections, self.rows.T)
        return np.asarray((used <= self.bounds.astype(used.dtype)).all(axis=1))

    def with_rows(self, rows: list[int]) -> "Problem":
        """The problem with only these rows."""
        texts = tuple(self.texts[r] for r in rows)
        return Problem(self.values, self.masses, self.rows[rows], self.bounds[rows], texts)

    def float_rows(self) -> tuple[Floats, Floats]:
        """The rows and bounds in floating point, each row scaled to a largest entry of 1."""
        largest = np.abs(self.rows).max(axis=1, initial=1)
        return to_floats(self.rows, largest[:, None]), to_floats(self.bounds, largest)


def make_problem(projects: Projects, conditions: Sequence[Condition]) -> Problem:
    """Scale the values, the probabilities and each condition to whole numbers."""
    probabilities = projects._exact_probabilities.fractions
    possible = probabilities > 0
    rows, bounds, texts = [], [], []
    for condition in conditions:
        *coefficients, bound = _whole(np.array([*condition.coefficients, condition.bound], dtype=object))
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[condition.relation]:
            row = [sign * a for a in coefficients]
            divisor = gcd(*row) or 1
            if sum(a for a in row if a > 0) > sign * bound:
                rows.append([a // divisor for a in row])
                bounds.append(max(sign * bound, sum(a for a in row if a < 0) - 1) // divisor)
                texts.append(condition.text)
    return Problem(
        _whole(projects._exact_values.fractions[:, possible]),
        _whole(probabilities[possible]),
        np.array(rows, dtype=object).reshape(len(rows), len(projects.names)),
        np.array(bounds, dtype=object),
        tuple(texts),
    )


def to_floats(whole: NDArray[Any], divisor: Any) -> Floats:
    """`whole / divisor`, also where either alone is too large for floating point."""
    return np.asarray(whole / divisor, dtype=np.float64)


def _whole(fractions: Objects) -> Objects:
    """The smallest whole numbers in the same proportions."""
    numbers, _ = to_integers(fractions.ravel().tolist())
    divisor = gcd(*numbers) or 1
    return np.array([number // divisor for number in numbers], dtype=object).reshape(fractions.shape)


def _exact_product(selections: Bools, matrix: Objects) -> NDArray[Any]:
    if np.abs(matrix).sum() < INT64_ROOM:
        return np.asarray(np.einsum("kj,ji->ki", selections, matrix.astype(np.int64)))
    sums = [matrix[chosen].sum(axis=0) for chosen in selections]
    return np.array(sums, dtype=object).reshape(len(selections), matrix.shape[1])
