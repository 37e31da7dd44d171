"""One long-lived model of HiGHS whose costs change. Every optimum is checked against the data."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from sdfrontier.molp.arithmetic import sums_of_products
from sdfrontier.molp.lp.oracle import NumericalError, ParametricLp
from sdfrontier.molp.tolerances import FINE, HIGHS_ACCEPTED, HIGHS_COSTS, HIGHS_FEASIBLE
from sdfrontier.numerics.arrays import DoubleDoubles, Floats
from sdfrontier.numerics.simplex.scaling import Scaled
from sdfrontier.runtime.run import Run

CHOOSE, DUAL, PRIMAL = 0, 1, 4  # Values of HiGHS's simplex_strategy.
REFINEMENTS = 2
SLICE_SECONDS = 0.5  # HiGHS returns after this long, then after multiples of it, so that it ends when left.
_Status = highspy.HighsModelStatus


class BasicSolution(NamedTuple):
    """In scaled units."""

    point: Floats  # The variables, and then the rows' values.
    multipliers: Floats


class HighsModel:
    """The matrix of `program`, with the entries and the bounds of `data`."""

    def __init__(self, program: ParametricLp, data: Scaled, run: Run) -> None:
        self._program, self._data, self._run = program, data, run
        self._values, self._is_feasible = data.values.real.copy(), False
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("solver", "simplex")
        self.highs.setOptionValue("primal_feasibility_tolerance", HIGHS_FEASIBLE)
        self.highs.setOptionValue("dual_feasibility_tolerance", HIGHS_FEASIBLE)
        (m, n), none = program.shape, np.zeros(0, dtype=np.int32)
        self.highs.addRows(m, data.lower[n:], data.upper[n:], 0, none, none, np.zeros(0))
        starts = np.searchsorted(program.columns, np.arange(n)).astype(np.int32)
        entries = len(self._values), starts, program.rows.astype(np.int32), self._values
        self.highs.addCols(n, np.zeros(n), data.lower[:n], data.upper[:n], *entries)

    def minimise(self, costs: Floats) -> BasicSolution | None:
        """None if the program is infeasible or unbounded. Anything doubtful is solved again, cold."""
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs * HIGHS_COSTS)
        for strategy in (CHOOSE, DUAL, PRIMAL):
            self.highs.setOptionValue("simplex_strategy", strategy)
            status = self._solve()
            if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
                return None
            if status == _Status.kInfeasible and not self._is_feasible:
                return None
            if status == _Status.kOptimal and (optimum := self._checked(costs)):
                self._is_feasible = True
                return optimum
            self.highs.clearSolver()
        raise NumericalError(f"HiGHS ended with: {self.highs.modelStatusToString(status)}")

    def polished(self, optimum: BasicSolution) -> DoubleDoubles:
        """The last optimum's x in double-doubles, by iterative refinement."""
        (m, n), (rows, columns, *_), data = self._program.shape, self._program, self._data
        basic = self.highs.getBasicVariables()[1] if len(rows) else -1 - np.arange(m)
        chosen, twice = basic[basic >= 0], np.tile(np.arange((basic >= 0).sum()), 2)
        is_upper = np.abs(optimum.point - data.upper) < np.abs(optimum.point - data.lower)
        point: DoubleDoubles = np.where(is_upper, data.bounds[1], data.bounds[0])
        point[chosen] = optimum.point[chosen]
        equations, factors = np.append(rows, np.arange(m)), np.append(-data.values, np.ones(m))
        for _ in range(REFINEMENTS if len(chosen) else 0):
            errors = sums_of_products(equations, factors, np.append(point[columns], point[n:]), m).real
            errors[-1 - basic[basic < 0]] = 0.0
            if size := np.abs(errors).max():
                steps = self.highs.getBasisSolve(errors / size)[1][basic >= 0] * size
                terms = np.append(point[chosen], steps)
                point[chosen] = sums_of_products(twice, terms, np.ones(len(twice)), len(chosen))
        if not np.allclose(point[:n].real, optimum.point[:n], rtol=HIGHS_ACCEPTED, atol=HIGHS_ACCEPTED):
            raise NumericalError("HiGHS's basis does not give its solution")
        return np.where(np.abs(point[:n].real) > FINE, point[:n], 0.0)

    def _solve(self) -> Any:
        seconds = 0.0
        while True:
            seconds = min(seconds + SLICE_SECONDS, self._run.seconds_left)
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
            self._run.wait_for(self.highs.run)
            if self.highs.getModelStatus() != _Status.kTimeLimit:
                return self.highs.getModelStatus()

    def _checked(self, costs: Floats) -> BasicSolution | None:
        """The solution, unless it violates feasibility or complementary slackness."""
        solution, (rows, columns, *_) = self.highs.getSolution(), self._program
        x, multipliers = np.array(solution.col_value), np.array(solution.row_dual) / HIGHS_COSTS
        point = np.append(x, sums_of_products(rows, self._values, x[columns], len(multipliers)))
        priced = sums_of_products(columns, self._values, multipliers[rows], len(x))
        reduced = np.append(costs - priced, multipliers)
        slack = np.array([point - self._data.lower, self._data.upper - point]) / (1.0 + np.abs(point))
        wasted = np.abs(reduced) * np.minimum(np.where(reduced > 0, slack[0], slack[1]), 1.0)
        is_sound = -slack.min() <= HIGHS_ACCEPTED and wasted.max() <= HIGHS_ACCEPTED
        return BasicSolution(point, multipliers) if is_sound else None
