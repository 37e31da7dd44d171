"""The exact oracle: a floating-point basis is verified in rationals, and repaired by pivots if it fails."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq_mat

from sdfrontier.molp.arithmetic import Scalars, as_floats, sums_of_products, zeros
from sdfrontier.molp.lp.program import Infeasible, Program, Questions, Reply, SerialOracle, Trouble
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.numerics.rational_lp import STALLS_BEFORE_BLAND

if TYPE_CHECKING:
    from sdfrontier.molp.lp.compiled import CompiledOracle
    from sdfrontier.molp.lp.highs import HighsOracle


class RationalOracle(SerialOracle):
    """Nothing that the guide says is believed: it only chooses where the exact simplex starts."""

    batch_size = 64

    def __init__(self, program: Program, guide: "CompiledOracle | HighsOracle") -> None:
        super().__init__(program, guide.run)
        self._guide, self.units = guide, guide.units
        self._image_entries = program.image.astype(bool).nonzero()

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._guide.rescale(factors)

    def solve(self, query: Scalars, questions: Questions) -> Reply:
        (m, n), (rows, columns) = self.program.shape, self._image_entries
        with suppress(Trouble, Infeasible):
            self._guide.ask(Questions(as_floats(query)[None], questions.tiebreak, FINE))
        costs = _product(columns, rows, self.program.image[rows, columns], query, n + m)
        basic, at_lower, at_upper = self._guide.basis()
        if len(basic) == n + m and basic.sum() == m:
            with suppress(ZeroDivisionError):  # The basis is singular.
                return self._simplex(costs, basic, at_lower, at_upper)
        nowhere = np.zeros(n + m, dtype=bool)
        return self._simplex(costs, np.arange(n + m) >= n, nowhere, nowhere)

    def _simplex(self, costs: Objects, basic: Bools, at_lower: Bools, at_upper: Bools) -> Reply:
        """The primal simplex. While the point is infeasible, the costs are those of its infeasibility."""
        (lower, upper), (has_lower, has_upper) = self.program.bounds, self.program.finite
        n, nothing = self.program.shape[1], zeros(costs, len(costs))
        x = np.where(has_lower & (at_lower | (lower > 0)), lower, nothing)
        x = np.where(has_upper & (at_upper | (upper < x)), upper, x)
        basis = _Basis(self.program, basic, self.run.check)
        x, stalls = basis.completed(x), 0
        while True:
            self.run.check()
            excess = (has_upper & (x > upper)).astype(int) - (has_lower & (x < lower))
            reduced = basis.reduced(nothing + excess.astype(object) if excess.any() else costs)
            rises, falls = (
                (reduced < 0) & ~(has_upper & (x == upper)),
                (reduced > 0) & ~(has_lower & (x == lower)),
            )
            candidates = np.flatnonzero(rises | falls)
            if not len(candidates) and excess.any():
                raise Infeasible
            if not len(candidates):
                return Reply(True, x[:n], self._image_of(x[:n]) + self.program.offset, reduced[n:])
            entering = candidates[
                0 if stalls >= STALLS_BEFORE_BLAND else np.abs(reduced[candidates]).argmax()
            ]
            edge = nothing.copy()
            edge[entering] += 1 if rises[entering] else -1
            edge = basis.completed(edge)
            length, stopped = self._ratio_test(x, edge, excess)
            if stopped is None:
                return Reply(False, edge[:n], self._image_of(edge[:n]), nothing[n:])
            x, stalls = x + edge * length, 0 if length else stalls + 1
            if stopped != entering:
                basic = basic.copy()
                basic[entering], basic[stopped] = True, False
                basis = _Basis(self.program, basic, self.run.check)

    def _image_of(self, x: Objects) -> Objects:
        rows, columns = self._image_entries
        return _product(rows, columns, self.program.image[rows, columns], x, len(self.program.image))

    def _ratio_test(self, x: Objects, edge: Objects, excess: Any) -> tuple[Any, int | None]:
        """The longest step, and the first variable that ends it."""
        stops = []
        for k in np.flatnonzero(edge != 0).tolist():
            heading = 1 if edge[k] > 0 else -1
            side = int((heading > 0) == (excess[k] == 0))
            if excess[k] != heading and self.program.finite[side, k]:
                stops.append(((self.program.bounds[side, k] - x[k]) / edge[k], k))
        return min(stops, default=(None, None))


class _Basis:
    """The square part of A that has the nonbasic rows and the basic columns.

    Columns with a single entry in it are solved for directly, and only the rest as a dense matrix.
    """

    def __init__(self, program: Program, basic: Bools, poll: Callable[[], None]) -> None:
        self._poll = poll
        self._program, self._basic, n = program, basic, program.shape[1]
        rows, columns, values = program[:3]
        inside = basic[columns] & ~basic[n + rows]
        single = inside & (np.bincount(columns[inside], minlength=n) == 1)[columns]
        self._single = rows[single], columns[single], values[single]
        self._rows = np.setdiff1d(np.flatnonzero(~basic[n:]), rows[single])
        self._columns = np.setdiff1d(np.flatnonzero(basic[:n]), columns[single])
        if len(self._rows) != len(self._columns):
            raise ZeroDivisionError
        core = inside & np.isin(rows, self._rows)
        places = (
            np.searchsorted(self._rows, rows[core]).tolist(),
            np.searchsorted(self._columns, columns[core]).tolist(),
        )
        self._square = fmpq_mat(len(self._rows), len(self._rows))
        for i, j, value in zip(*places, values[core], strict=True):
            self._square[i, j] = value

    def completed(self, point: Objects) -> Objects:
        """The nonbasic values of `point`, with the basic ones that they imply."""
        n, (rows, columns, pivots) = self._program.shape[1], self._single
        x = np.where(self._basic[:n], zeros(point, n), point[:n])
        x[self._columns] = _solved(self._square, (point[n:] - self._row_values(x))[self._rows])
        if len(rows):
            x[columns] = (point[n:] - self._row_values(x))[rows] / pivots
        return np.concatenate([x, self._row_values(x)])

    def reduced(self, costs: Objects) -> Objects:
        """The reduced costs of the variables and the rows."""
        (m, n), (rows, columns, pivots) = self._program.shape, self._single
        multipliers = np.where(self._basic[n:], -costs[n:], zeros(costs, m))
        if len(rows):
            multipliers[rows] = (costs[:n] - self._prices(multipliers))[columns] / pivots
        rest = costs[:n] - self._prices(multipliers)
        multipliers[self._rows] = _solved(self._square.transpose(), rest[self._columns])
        return np.concatenate([costs[:n] - self._prices(multipliers), costs[n:] + multipliers])

    def _row_values(self, x: Objects) -> Objects:
        program = self._program
        self._poll()
        return _product(program.rows, program.columns, program.values, x, program.shape[0])

    def _prices(self, multipliers: Objects) -> Objects:
        program = self._program
        self._poll()
        return _product(program.columns, program.rows, program.values, multipliers, program.shape[1])


def _product(targets: Any, sources: Any, values: Objects, vector: Objects, size: int) -> Objects:
    used = vector.astype(bool)[sources]
    return sums_of_products(targets[used], values[used], vector[sources[used]], size)


def _solved(square: Any, right: Objects) -> list[Any]:
    return list(square.solve(fmpq_mat(len(right), 1, right.tolist())).entries()) if len(right) else []
