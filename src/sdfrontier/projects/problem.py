"""A selection problem in whole numbers or fractions, on which every comparison is exact."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from math import frexp, gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.expressions import Condition
from sdfrontier.numerics.arrays import Bools, Floats, Ints, Objects
from sdfrontier.numerics.exact import ExactArray, to_integers
from sdfrontier.projects.table import Projects
from sdfrontier.projects.tolerances import ROUNDING_PER_TERM
from sdfrontier.runtime.run import Run

INT64_LIMIT = 2**62


@dataclass(frozen=True)
class SelectionProblem:
    """Choose x in {0, 1}^m with rows·x <= bounds. The entries are Python integers.

    Attributes:
        values: (m, n), a multiple of the values in the scenarios that can happen. Where whole numbers would
            be far longer than the data, these are flint's fractions.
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
    def is_whole(self) -> bool:
        """Whether the values are whole numbers."""
        return isinstance(self.values[0, 0], int)

    @cached_property
    def size(self) -> int:
        """A bound on the absolute value of every outcome."""
        return sum(int(largest) + (not self.is_whole) for largest in np.abs(self.values).max(axis=1)) or 1

    @cached_property
    def unit_values(self) -> Floats:
        """The values divided by `size`."""
        return to_floats(self.values, self.size)

    @cached_property
    def probabilities(self) -> Floats:
        return to_floats(self.masses, self.masses.sum())

    @cached_property
    def rounding(self) -> float:
        """Bounds the error of an outcome from `unit_values`, of their mean, and of their F² and F³."""
        return ROUNDING_PER_TERM * sum(self.values.shape)

    @cached_property
    def twins(self) -> list[list[int]]:
        """The groups of two or more projects that agree in every value and every row."""
        alike, groups = defaultdict(list), defaultdict(list)
        for j, floats in enumerate(self.unit_values):
            alike[floats.tobytes()].append(j)
        for j in sorted(j for group in alike.values() if len(group) > 1 for j in group):
            groups[(*self.values[j], *self.rows[:, j])].append(j)
        return [group for group in groups.values() if len(group) > 1]

    def outcomes(self, selection: Bools) -> list[Any]:
        """The exact value of a selection in each scenario."""
        return list(self._narrow_values[selection].sum(axis=0).tolist())

    def mean_ranks(self, selections: Bools) -> Ints:
        """(k,): numbers that rise and tie with the exact means, which are computed where floats are close."""
        means = np.einsum("kj,j->k", selections, self.unit_values @ self.probabilities)
        order, ranks = np.argsort(means), np.empty(len(means), dtype=np.int64)
        ranks[order] = np.arange(len(means))
        ends = np.flatnonzero(np.diff(means[order], prepend=-np.inf, append=np.inf) > self.rounding)
        total = cache(lambda j: self.values[j] @ self.masses)
        for start, stop in pairwise(ends.tolist()):
            if stop - start > 1:
                close = selections[order[start:stop]]
                differing = np.flatnonzero(close.any(axis=0) & ~close.all(axis=0))
                totals = close[:, differing] @ np.array(list(map(total, differing.tolist())), dtype=object)
                ranks[order[start:stop]] = start + np.unique(totals, return_inverse=True)[1]
        return ranks

    def allows(self, selections: Bools) -> Bools:
        """Which selections meet all conditions."""
        used = np.einsum("kj,rj->kr", selections, self._narrow_rows)
        return np.asarray((used <= self.bounds.astype(used.dtype)).all(axis=1))

    def in_twin_order(self, selections: Bools) -> Bools:
        """The selections with the first of each group of twins in place of the others."""
        ordered = selections.copy()
        for group in self.twins:
            ordered[:, group] = np.sort(ordered[:, group], axis=1)[:, ::-1]
        return ordered

    def with_rows(self, rows: list[int]) -> "SelectionProblem":
        """The problem with only these rows."""
        texts = tuple(self.texts[r] for r in rows)
        return SelectionProblem(self.values, self.masses, self.rows[rows], self.bounds[rows], texts)

    def float_rows(self) -> tuple[Floats, Floats]:
        """The rows and bounds in floating point, each row scaled to a largest entry of 1."""
        units = self.row_units()
        return to_floats(self.rows, units[:, None]), to_floats(self.bounds, units)

    def row_units(self) -> Objects:
        """What `float_rows` divides each row by."""
        return np.asarray(np.abs(self.rows).max(axis=1, initial=1))

    @cached_property
    def _narrow_values(self) -> NDArray[Any]:
        return self.values.astype(np.int64) if self.is_whole and self.size < INT64_LIMIT else self.values

    @cached_property
    def _narrow_rows(self) -> NDArray[Any]:
        return self.rows.astype(np.int64) if np.abs(self.rows).sum() < INT64_LIMIT else self.rows


def make_problem(projects: Projects, conditions: Sequence[Condition], run: Run) -> SelectionProblem:
    """Scale the values, the probabilities and each condition. Raises Cancelled at a limit."""
    probabilities = projects._exact_probabilities.fractions
    possible = probabilities > 0
    rows, bounds, texts = [], [], []
    for condition in conditions:
        run.check()
        *coefficients, bound = _whole(np.array([*condition.coefficients, condition.bound], dtype=object))
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[condition.relation]:
            row = [sign * a for a in coefficients]
            if sum(a for a in row if a > 0) > sign * bound:
                row, most = _tightened(row, sign * bound)
                rows.append(row)
                bounds.append(most)
                texts.append(condition.text)
    return SelectionProblem(
        _values(projects._exact_values, possible, run),
        _whole(probabilities[possible]),
        np.array(rows, dtype=object).reshape(len(rows), len(projects.names)),
        np.array(bounds, dtype=object),
        tuple(texts),
    )


def to_floats(whole: NDArray[Any], divisor: Any) -> Floats:
    """`whole / divisor`, also where either alone is too large for floating point."""
    return np.asarray(whole / divisor, dtype=np.float64)


def _tightened(row: list[int], bound: int) -> tuple[list[int], int]:
    """A row that allows the same selections, in which no entry is larger than it need be.

    It is taken as a knapsack, where leaving out a project with a negative entry uses capacity. An item that
    does not fit need only just not fit, and one whose omission makes room for all others likewise.
    """
    capacity = bound - sum(a for a in row if a < 0)
    if capacity < 0:
        return [0] * len(row), -1
    sizes = [min(abs(a), capacity + 1) for a in row]
    excess = sum(sizes) - capacity
    row = [min(size, excess) * (1 if a > 0 else -1) for a, size in zip(row, sizes, strict=True)]
    divisor = gcd(*row)
    return [a // divisor for a in row], (sum(a for a in row if a > 0) - excess) // divisor


def _whole(fractions: Objects) -> Objects:
    """The smallest whole numbers in the same proportions."""
    numbers, _ = to_integers(fractions.ravel().tolist())
    divisor = gcd(*numbers) or 1
    return np.array([number // divisor for number in numbers], dtype=object).reshape(fractions.shape)


def _values(table: ExactArray, possible: Bools, run: Run) -> Objects:
    """The table's possible scenarios, in the smallest whole numbers unless those would be long."""
    values = np.empty(table.floats.shape, dtype=object)
    for j, row in enumerate(table.proportional_rows(run.check)):
        values[j] = row
    values = np.ascontiguousarray(values[:, possible])
    if isinstance(values[0, 0], int):
        return values // (gcd(*values.flat) or 1)
    from flint import fmpq

    unit = fmpq(2) ** -frexp(np.abs(table.floats[:, possible]).max())[1]
    for row in values:
        run.check()
        row *= unit
    return values
