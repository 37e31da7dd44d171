"""The oracle for large sparse programs: HiGHS, warm-started, with every answer checked."""

from typing import Any

import highspy
import numpy as np

from sdfrontier.molp.arithmetic import Scalars, sums_of_products
from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.lp.program import (
    Infeasible,
    Program,
    Questions,
    Reply,
    SerialOracle,
    Trouble,
)
from sdfrontier.molp.lp.scaling import scaled
from sdfrontier.molp.tolerances import HIGHS_ACCEPTED, HIGHS_FEASIBLE, NEGLIGIBLE
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.runtime.run import Run

CHOOSE, DUAL, PRIMAL = 0, 1, 4  # Values of HiGHS's simplex_strategy.
NUDGE = (
    1e-5  # The costs are moved this far toward the tiebreak and back, which ends at a vertex of the image.
)
REFINEMENTS = 2
SLICE_SECONDS = 0.5  # HiGHS returns this often, so that Ctrl-C is seen.
_Status = highspy.HighsModelStatus


class HighsOracle(SerialOracle):
    """One long-lived model whose costs change. A second one, of the recession cone, finds directions."""

    def __init__(self, program: Program, run: Run) -> None:
        super().__init__(program, run)
        self._data = scaled(program)
        self.units = self._data.units
        self._model = self._new_model(self._data.lower, self._data.upper)
        self._cone: Any = None
        self._is_feasible = False

    def solve(self, query: Scalars, questions: Questions) -> Reply:
        n, (_, _, lower, upper, units) = self.program.shape[1], self._data
        image = self.program.image.real * units[:n]
        size = float(np.abs(query) @ np.abs(image).max(axis=1)) or 1.0
        costs = query @ image / size
        found = self._optimum(self._model, costs, lower, upper)
        if (
            found is None
            and not self._is_feasible
            and not self._optimum(self._model, 0 * costs, lower, upper)
        ):
            raise Infeasible
        self._is_feasible = True
        if found is None:
            x = self._direction(costs)
            return Reply(False, x * units[:n], self._polished(self._cone, x, False), np.zeros(len(units) - n))
        generator = image @ found[0] + self.program.offset + 0j
        if questions.are_cuts(query[None], generator[None])[0]:
            if len(query) > 3 and (questions.allowance is None or not questions.allowance.any()):
                nudge = questions.tiebreak @ image
                self._optimum(self._model, costs + NUDGE * nudge / (np.abs(nudge).max() or 1.0), lower, upper)
                found = self._optimum(self._model, costs, lower, upper)
            if found is None:
                raise Trouble("HiGHS calls a program unbounded that it has solved")
            generator = self._polished(self._model, found[0], True)
        return Reply(True, found[0] * units[:n], generator, found[1] * size / units[n:])

    def _polished(self, model: Any, floats: Floats, bounded: bool) -> Doubles:
        """The generator of the model's basic solution in double-doubles, by iterative refinement."""
        (m, n), (rows, columns, *_), data = self.program.shape, self.program, self._data
        basic = model.getBasicVariables()[1] if len(rows) else -1 - np.arange(m)
        chosen, twice = basic[basic >= 0], np.tile(np.arange((basic >= 0).sum()), 2)
        values = np.concatenate([floats, model.getSolution().row_value])
        sides = (np.abs(values - data.upper) < np.abs(values - data.lower)).astype(int)
        point = data.bounds[sides, np.arange(n + m)] if bounded else np.rint(values) + 0j
        point[chosen] = floats[chosen]
        for _ in range(REFINEMENTS if len(chosen) else 0):
            terms = np.append(-data.values, np.ones(m)), np.append(point[columns], point[n:])
            errors = sums_of_products(np.append(rows, np.arange(m)), *terms, m).real
            errors[-1 - basic[basic < 0]] = 0.0
            if not (size := np.abs(errors).max()):
                break
            steps = model.getBasisSolve(errors / size)[1][basic >= 0] * size
            point[chosen] = sums_of_products(
                twice, np.append(point[chosen], steps), np.ones(len(twice)), len(chosen)
            )
        image = self.program.image * data.units[:n]
        objectives, used = np.nonzero(image)
        return (
            sums_of_products(objectives, image[objectives, used], point[used], len(image))
            + self.program.offset * bounded
        )

    def basis(self) -> tuple[Bools, Bools, Bools]:
        """Which variables and rows are basic, at their lower bound, and at their upper."""
        basis, kinds = self._model.getBasis(), highspy.HighsBasisStatus
        status = np.array([int(s) for s in (*basis.col_status, *basis.row_status)])
        return status == int(kinds.kBasic), status == int(kinds.kLower), status == int(kinds.kUpper)

    def _direction(self, costs: Floats) -> Floats:
        """The best direction within the unit box."""
        n = len(costs)
        lower, upper = np.where(self.program.finite, 0.0, [[-np.inf], [np.inf]])
        lower[:n], upper[:n] = np.maximum(lower[:n], -1.0), np.minimum(upper[:n], 1.0)
        self._cone = self._cone or self._new_model(lower, upper)
        found = self._optimum(self._cone, costs, lower, upper)
        if found is None or costs @ found[0] > -HIGHS_FEASIBLE:
            raise Trouble("HiGHS found neither an optimum nor a direction")
        return found[0]

    def _optimum(
        self, model: Any, costs: Floats, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats] | None:
        """x and the multipliers, or None if there is no optimum. Anything doubtful is solved again, cold."""
        model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for strategy in (CHOOSE, DUAL, PRIMAL):
            model.setOptionValue("simplex_strategy", strategy)
            status = self._run(model)
            if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
                return None
            if status == _Status.kInfeasible and not self._is_feasible:
                return None
            if status == _Status.kOptimal:
                solution = model.getSolution()
                x, multipliers = np.array(solution.col_value), np.array(solution.row_dual)
                if self._residual(costs, x, multipliers, lower, upper) <= HIGHS_ACCEPTED:
                    return np.where(np.abs(x) > NEGLIGIBLE, x, 0.0), multipliers
            model.clearSolver()
        raise Trouble(f"HiGHS ended with: {model.modelStatusToString(status)}")

    def _run(self, model: Any) -> Any:
        seconds = SLICE_SECONDS
        while True:
            self.run.check()
            model.setOptionValue("time_limit", model.getRunTime() + min(seconds, self.run.seconds_left))
            model.run()
            if model.getModelStatus() != _Status.kTimeLimit:
                return model.getModelStatus()
            seconds += SLICE_SECONDS

    def _residual(self, costs: Floats, x: Floats, multipliers: Floats, lower: Floats, upper: Floats) -> float:
        """The worst violation of feasibility and of complementary slackness."""
        rows, columns, values = self.program.rows, self.program.columns, self._data.values.real
        point = np.concatenate([x, sums_of_products(rows, values, x[columns], len(multipliers))])
        reduced = np.concatenate(
            [costs - sums_of_products(columns, values, multipliers[rows], len(x)), multipliers]
        )
        room = np.array([point - lower, upper - point]) / (1.0 + np.abs(point))
        wasted = np.abs(reduced) * np.minimum(np.where(reduced > 0, room[0], room[1]), 1.0)
        return float(np.max([-room.min(), wasted.max()]))

    def _new_model(self, lower: Floats, upper: Floats) -> Any:
        m, n = self.program.shape
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("solver", "simplex")
        model.setOptionValue("primal_feasibility_tolerance", HIGHS_FEASIBLE)
        model.setOptionValue("dual_feasibility_tolerance", HIGHS_FEASIBLE)
        none = np.zeros(0, dtype=np.int32)
        model.addRows(m, lower[n:], upper[n:], 0, none, none, np.zeros(0))
        starts, rows = np.searchsorted(self.program.columns, np.arange(n)), self.program.rows
        values = self._data.values.real
        model.addCols(
            n,
            np.zeros(n),
            lower[:n],
            upper[:n],
            len(rows),
            starts.astype(np.int32),
            rows.astype(np.int32),
            values,
        )
        return model
