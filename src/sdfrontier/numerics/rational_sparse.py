"""The rational simplex in revised form, for large sparse programs whose optimal basis is nearly known."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from sdfrontier.numerics.arrays import Bools, Ints, Objects
from sdfrontier.numerics.rational_lp import Range, RationalSimplex, Status


class SparseRationals(NamedTuple):
    """A matrix with `values[k]` in row `rows[k]` and column `columns[k]`."""

    rows: Ints
    columns: Ints
    values: Objects
    shape: tuple[int, ...]

    def times(self, x: Objects) -> Objects:
        """A x."""
        return _product(self.rows, self.columns, self.values, x, self.shape[0])

    def transpose_times(self, y: Objects) -> Objects:
        """y A."""
        return _product(self.columns, self.rows, self.values, y, self.shape[1])


class _Square:
    """A square system. Its triangular part, as in a chain of periods, is solved by substitution."""

    def __init__(self, rows: Ints, columns: Ints, values: Objects, size: int) -> None:
        self._steps: list[tuple[int, int, Any, Ints, Objects]] = []  # A pivot, and the rest of its row.
        counts, left = np.bincount(columns, minlength=size), np.ones((2, size), dtype=bool)
        while (counts == 1).any():
            column = int((counts == 1).argmax())
            entry = np.flatnonzero((columns == column) & left[0, rows])[0]
            others = np.flatnonzero((rows == rows[entry]) & (columns != column))
            self._steps.append((rows[entry], column, values[entry], columns[others], values[others]))
            left[0, rows[entry]] = left[1, column] = False
            counts[columns[others]] -= 1
            counts[column] = 0
        self._rows, self._columns, inside = np.flatnonzero(left[0]), np.flatnonzero(left[1]), left[0, rows]
        places = self._rows.searchsorted(rows[inside]), self._columns.searchsorted(columns[inside])
        self._dense = fmpq_mat(len(self._rows), len(self._rows))
        for i, j, value in zip(places[0].tolist(), places[1].tolist(), values[inside], strict=True):
            self._dense[i, j] = value

    def solve(self, right: Objects) -> Objects:
        """x with A x = right."""
        x = _zeros(len(right))
        x[self._columns] = _solved(self._dense, right[self._rows])
        for row, column, pivot, others, values in reversed(self._steps):
            x[column] = (right[row] - (values * x[others]).sum()) / pivot
        return x

    def solve_transposed(self, right: Objects) -> Objects:
        """y with y A = right."""
        y, rest = _zeros(len(right)), right.copy()
        for row, column, pivot, others, values in self._steps:
            y[row] = rest[column] / pivot
            rest[others] -= values * y[row]
        y[self._rows] = _solved(self._dense.transpose(), rest[self._columns])
        return y


class RevisedSimplex(RationalSimplex):
    """No tableau is formed, so a basis that is already optimal costs two linear systems.

    Those are in the square part of A that has the nonbasic rows and the basic columns. Columns with a single
    entry in it are solved for directly, and only the rest as a `_Square`.
    """

    def __init__(self, matrix: SparseRationals, ranges: Sequence[Range], poll: Callable[[], None]) -> None:
        """`ranges` are those of x and then of A x."""
        super().__init__(ranges)
        self._matrix, self._poll, self._n = matrix, poll, matrix.shape[1]
        self._origin = np.array([self._clip(k, fmpq(0)) for k in range(len(ranges))])
        sides = np.array([self._lower, self._upper], dtype=object)
        self._starts = np.where(np.equal(sides, np.array(None)), self._origin, sides)

    def start_from(self, is_basic: Bools, at_lower: Bools, at_upper: Bools) -> None:
        """Take this basis. Raises ZeroDivisionError, here or in the next solve, if it is singular."""
        self._basic, self._nonbasic = np.flatnonzero(is_basic).tolist(), np.flatnonzero(~is_basic).tolist()
        self._factorise(is_basic.copy())
        point = np.where(at_upper, self._starts[1], np.where(at_lower, self._starts[0], self._origin))
        self._value = self._completed(point).tolist()

    def minimise(self, costs: Objects) -> tuple[Status, Objects, Objects]:
        """The status, the optimal x or an improving direction, and the rows' multipliers."""
        used = np.flatnonzero(costs)
        status, _, _ = self._solve(dict(zip(used.tolist(), -costs[used], strict=True)))
        x = self._edge(*self._ray) if status == "unbounded" else np.array(self._value, dtype=object)
        return status, x[: self._n], -self._reduced[self._n :]

    def _reduced_costs(self, costs: dict[int, Any]) -> list[Any]:
        n, (rows, columns, pivots), priced = self._n, self._single, self._matrix.transpose_times
        dense, multipliers = _zeros(len(self._value)), _zeros(len(self._basic))
        dense[list(costs)] = list(map(fmpq, costs.values()))
        np.negative(dense[n:], out=multipliers, where=self._is_basic[n:])
        self._poll()
        if len(rows):
            multipliers[rows] = (dense[columns] - priced(multipliers)[columns]) / pivots
        rest = dense[self._columns] - priced(multipliers)[self._columns]
        multipliers[self._rows] = self._square.solve_transposed(rest)
        self._poll()
        self._reduced = np.concatenate([dense[:n] - priced(multipliers), dense[n:] + multipliers])
        return list(self._reduced[self._nonbasic])

    def _column(self, column: int) -> list[Any]:
        return list(self._edge(column, 1)[self._basic])

    def _pivot(self, row: int, column: int) -> None:
        self._basic[row], self._nonbasic[column] = self._nonbasic[column], self._basic[row]
        self._is_basic[self._basic[row]], self._is_basic[self._nonbasic[column]] = True, False
        self._factorise(self._is_basic)

    def _edge(self, column: int, sign: int) -> Objects:
        edge = _zeros(len(self._value))
        edge[self._nonbasic[column]] += sign
        return self._completed(edge)

    def _factorise(self, is_basic: Bools) -> None:
        n, (rows, columns, values, _) = self._n, self._matrix
        inside = is_basic[columns] & ~is_basic[n + rows]
        single = inside & (np.bincount(columns[inside], minlength=n) == 1)[columns]
        self._is_basic, self._single = is_basic, (rows[single], columns[single], values[single])
        dense = np.concatenate([is_basic[:n], ~is_basic[n:]])
        dense[columns[single]] = dense[n + rows[single]] = False
        self._columns, self._rows = np.flatnonzero(dense[:n]), np.flatnonzero(dense[n:])
        if len(self._rows) != len(self._columns):
            raise ZeroDivisionError
        core = inside & dense[n + rows]
        places = self._rows.searchsorted(rows[core]), self._columns.searchsorted(columns[core])
        self._square = _Square(*places, values[core], len(self._rows))

    def _completed(self, point: Objects) -> Objects:
        """The nonbasic values of `point`, with the basic ones that they imply."""
        n, (rows, columns, pivots), times = self._n, self._single, self._matrix.times
        x = np.where(self._is_basic[:n], _zeros(n), point[:n])
        self._poll()
        x[self._columns] = self._square.solve(point[n + self._rows] - times(x)[self._rows])
        self._poll()
        if len(rows):
            x[columns] = (point[n + rows] - times(x)[rows]) / pivots
        return np.concatenate([x, times(x)])


def _zeros(size: int) -> Objects:
    zeros = np.empty(size, dtype=object)
    zeros.fill(fmpq())
    return zeros


def _product(targets: Ints, sources: Ints, values: Objects, vector: Objects, size: int) -> Objects:
    used, sums = vector.astype(bool)[sources], _zeros(size)
    np.add.at(sums, targets[used], values[used] * vector[sources[used]])
    return sums


def _solved(square: Any, right: Objects) -> list[Any]:
    return list(square.solve(fmpq_mat(len(right), 1, right.tolist())).entries()) if len(right) else []
