"""The oracle for large sparse programs: HiGHS, started from the saved basis whose query was nearest."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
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

SAVED_BASES, MOST_THREADS = 256, 4
MUCH_NEARER = 0.25  # Loading a basis costs a factorisation, so its query must be nearer by this factor.


@dataclass
class _Solver:
    """One thread's model, and the query that it solved last."""

    model: HighsModel
    last: Floats | None = None


class HighsOracle(SingleQueryOracle):
    """Each thread has a model. One more, of the recession cone within the unit box, finds directions."""

    def __init__(self, program: ParametricLp, run: Run) -> None:
        super().__init__(program, run)
        self._data, self._cone_lock = program.scaled(), Lock()
        self.units, self._idle = self._data.units, [_Solver(HighsModel(program, self._data, run))]
        self._saved = deque[tuple[Floats, Any]](maxlen=SAVED_BASES)  # Queries and their bases.
        self._use_image()

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._use_image()

    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        try:
            solver = self._idle.pop()
        except IndexError:
            solver = _Solver(HighsModel(self.program, self._data, self.run))
        try:
            return self._solve_by(solver, subproblem)
        finally:
            self._idle.append(solver)

    def _solve_by(self, solver: _Solver, subproblem: Subproblems) -> LpSolution:
        self.run.check()  # After a stop, a model that another thread left may still be running.
        query, model = subproblem.queries[0], solver.model
        n, size = self.program.shape[1], float(np.abs(query) @ self._sizes) or 1.0
        costs = query @ self._image / size
        self._start_near(solver, query)
        optimum = model.minimise(costs)
        if optimum is None:
            if not self._saved and model.minimise(0 * costs) is None:
                raise Infeasible
            with self._cone_lock:
                self.run.check()
                return self._direction(costs)
        x = optimum.point[:n]
        generator = (self._image @ x + self.program.offset).astype(DoubleDouble)
        if subproblem.are_cuts(query[None], generator[None])[0]:
            optimum = self._at_vertex(model, costs, subproblem) or optimum
            doubles = model.polished(optimum)
            x, generator = doubles.real, self._image_of(doubles) + self.program.offset
            self._saved.append((query, model.highs.getBasis()))
            self.threads = min(self.run.workers, MOST_THREADS)  # Now no further model starts cold.
        prices = np.abs(optimum.multipliers)
        multipliers = optimum.multipliers * (prices > HIGHS_FEASIBLE * prices.max(initial=0.0))
        return LpSolution(True, x * self.units[:n], generator, multipliers * size / self.units[n:])

    def basis(self) -> tuple[Bools, Bools, Bools]:
        """After a single query: which variables are basic, at their lower bound, and at their upper."""
        basis, kinds = self._idle[-1].model.highs.getBasis(), highspy.HighsBasisStatus
        status = np.array([int(s) for s in (*basis.col_status, *basis.row_status)])
        return status == int(kinds.kBasic), status == int(kinds.kLower), status == int(kinds.kUpper)

    def _use_image(self) -> None:
        self._doubles: Reals = self.program.image * self.units[: self.program.shape[1]]
        self._image = self._doubles.real.copy()
        self._sizes = np.abs(self._image).max(axis=1)

    def _image_of(self, x: DoubleDoubles) -> DoubleDoubles:
        rows, columns = np.nonzero((self._image != 0) & (x != 0))
        return sums_of_products(rows, self._doubles[rows, columns], x[columns], len(self._image))

    def _start_near(self, solver: _Solver, query: Floats) -> None:
        if saved := self._saved.copy():
            distances = np.abs(np.array([known for known, _ in saved]) - query).sum(axis=1)
            if solver.last is None or distances.min() < MUCH_NEARER * np.abs(solver.last - query).sum():
                solver.model.highs.setBasis(saved[distances.argmin()][1])
        solver.last = query

    def _at_vertex(self, model: HighsModel, costs: Floats, subproblems: Subproblems) -> BasicSolution | None:
        """Break ties where other points would swell the cone: in a whole image of over two objectives."""
        if len(self._image) <= 3 or subproblems.shift is None or subproblems.shift.any():
            return None
        step = subproblems.tiebreak @ self._image
        model.minimise(costs + TIEBREAK_STEP * step / (np.abs(step).max() or 1.0))
        if (optimum := model.minimise(costs)) is None:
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
