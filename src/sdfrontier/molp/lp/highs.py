"""The oracle for large sparse programs: HiGHS, started from the saved basis whose query was nearest."""

from collections import deque
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from sdfrontier.molp.arithmetic import Reals, sums_of_products
from sdfrontier.molp.lp.highs_model import BasicSolution, HighsModel
from sdfrontier.molp.lp.oracle import (
    Infeasible,
    LpSolution,
    NumericalError,
    ParametricLp,
    SingleQueryOracle,
    Subproblems,
)
from sdfrontier.molp.tolerances import HIGHS_FEASIBLE, TIEBREAK_STEP
from sdfrontier.numerics.arrays import Bools, DoubleDouble, DoubleDoubles, Floats
from sdfrontier.runtime.run import Run

SAVED_BASES = 256
MUCH_NEARER = 0.25  # Loading a basis costs a factorisation, so its query must be nearer by this factor.


class HighsOracle(SingleQueryOracle):
    """A second model, of the recession cone within the unit box, finds directions."""

    def __init__(self, program: ParametricLp, run: Run) -> None:
        super().__init__(program, run)
        self._data = program.scaled()
        self.units = self._data.units
        self._model = HighsModel(program, self._data, run)
        self._queries, self._bases = deque[Floats](maxlen=SAVED_BASES), deque[Any](maxlen=SAVED_BASES)
        self._last: Floats | None = None
        self._use_image()

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._use_image()

    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        query = subproblem.queries[0]
        n, size = self.program.shape[1], float(np.abs(query) @ self._sizes) or 1.0
        costs = query @ self._image / size
        self._start_near(query)
        optimum = self._model.minimise(costs)
        if optimum is None:
            if not self._bases and self._model.minimise(0 * costs) is None:
                raise Infeasible
            return self._direction(costs)
        x = optimum.point[:n]
        generator = (self._image @ x + self.program.offset).astype(DoubleDouble)
        if subproblem.are_cuts(query[None], generator[None])[0]:
            optimum = self._at_vertex(costs, subproblem) or optimum
            doubles = self._model.polished(optimum)
            x, generator = doubles.real, self._image_of(doubles) + self.program.offset
            self._queries.append(query)
            self._bases.append(self._model.highs.getBasis())
        prices = np.abs(optimum.multipliers)
        multipliers = optimum.multipliers * (prices > HIGHS_FEASIBLE * prices.max(initial=0.0))
        return LpSolution(True, x * self.units[:n], generator, multipliers * size / self.units[n:])

    def basis(self) -> tuple[Bools, Bools, Bools]:
        """The variables and rows that are basic, at their lower bound, and at their upper."""
        basis, kinds = self._model.highs.getBasis(), highspy.HighsBasisStatus
        status = np.array([int(s) for s in (*basis.col_status, *basis.row_status)])
        return status == int(kinds.kBasic), status == int(kinds.kLower), status == int(kinds.kUpper)

    def _use_image(self) -> None:
        self._doubles: Reals = self.program.image * self.units[: self.program.shape[1]]
        self._image = self._doubles.real.copy()
        self._sizes = np.abs(self._image).max(axis=1)

    def _image_of(self, x: DoubleDoubles) -> DoubleDoubles:
        rows, columns = np.nonzero((self._image != 0) & (x != 0))
        return sums_of_products(rows, self._doubles[rows, columns], x[columns], len(self._image))

    def _start_near(self, query: Floats) -> None:
        if self._bases and self._last is not None:
            distances = np.abs(np.array(self._queries) - query).sum(axis=1)
            if distances.min() < MUCH_NEARER * np.abs(self._last - query).sum():
                self._model.highs.setBasis(self._bases[distances.argmin()])
        self._last = query

    def _at_vertex(self, costs: Floats, subproblems: Subproblems) -> BasicSolution | None:
        """Break ties where other points would swell the cone: in a whole image of over two objectives."""
        if len(self._image) <= 3 or subproblems.shift is None or subproblems.shift.any():
            return None
        step = subproblems.tiebreak @ self._image
        self._model.minimise(costs + TIEBREAK_STEP * step / (np.abs(step).max() or 1.0))
        if (optimum := self._model.minimise(costs)) is None:
            raise NumericalError("HiGHS calls a program unbounded that it has solved")
        return optimum

    def _direction(self, costs: Floats) -> LpSolution:
        (m, n), optimum = self.program.shape, self._cone.minimise(costs)
        if optimum is None or costs @ optimum.point[:n] > -HIGHS_FEASIBLE:
            raise NumericalError("HiGHS found neither an optimum nor a direction")
        x = self._cone.polished(optimum)
        return LpSolution(False, x.real * self.units[:n], self._image_of(x), np.zeros(m))

    @cached_property
    def _cone(self) -> HighsModel:
        limits = np.where(self.program.finite, 0.0, [[-np.inf], [np.inf]])
        limits[:, : self.program.shape[1]] = limits[:, : self.program.shape[1]].clip(-1.0, 1.0)
        bounds = np.nan_to_num(limits, posinf=0.0, neginf=0.0).astype(DoubleDouble)
        data = self._data._replace(bounds=bounds, lower=limits[0], upper=limits[1])
        return HighsModel(self.program, data, self.run)
