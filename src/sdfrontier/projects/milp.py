"""The feasible selections as a HiGHS model, to which columns and rows can be added."""

from itertools import count, islice, pairwise
from typing import Any

import highspy
import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.tolerances import ROW_WIDENING
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled, Run

# Restarts, cuts below the root, strong branching and these heuristics cost more here than they save.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_Status = highspy.HighsModelStatus


class Undecided(Exception):
    """HiGHS used up its nodes or tries, with no selection and no proof that there is none."""


class SelectionMilp:
    """A minimisation whose first m columns are the projects, and whose first rows are the problem's.

    `incumbent` is the last feasible selection that HiGHS came upon. It outlasts a search that is cut short.
    """

    def __init__(self, problem: SelectionProblem, run: Run, *, relaxed: bool = False) -> None:
        self.problem, self._run, self._m = problem, run, len(problem.values)
        self.incumbent: Bools | None = None
        self._highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.projects = self.add_columns(self._m, 0.0, 1.0)
        rows, bounds = problem.float_rows()
        self.add_rows(self.projects, rows, upper=bounds + ROW_WIDENING)
        if not relaxed:
            self._highs.changeColsIntegrality(self._m, self.projects, np.ones(self._m, dtype=np.uint8))
            pairs = [pair for group in problem.twins for pair in pairwise(group)]
            self.add_rows(np.array(pairs, dtype=np.int64).reshape(-1, 2), [1.0, -1.0], lower=0.0)
            self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.should_stop()))
            self._highs.cbMipImprovingSolution.subscribe(self._keep)

    def _keep(self, event: Any) -> None:
        selection = np.asarray(event.data_out.mip_solution)[: self._m] > 0.5
        if self.problem.allows(selection[None])[0]:
            self.incumbent = selection

    def add_columns(self, count: int, lower: float = -np.inf, upper: float = np.inf) -> Ints:
        """Add continuous variables and return their numbers."""
        first = self._highs.getNumCol()
        self._highs.addVars(count, np.full(count, lower), np.full(count, upper))
        return np.arange(first, first + count)

    def add_rows(self, columns: Ints, entries: Any, lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add rows of one length. `columns` and `entries` broadcast to (rows, length)."""
        columns, entries = np.broadcast_arrays(np.atleast_2d(columns), np.asarray(entries, dtype=np.float64))
        count, length = columns.shape
        ends = (np.full(count, end, dtype=np.float64) for end in (lower, upper))
        starts = np.arange(count) * length
        self._highs.addRows(count, *ends, columns.size, starts, columns.ravel(), entries.ravel())

    def confine(self, lower: Bools, upper: Bools) -> None:
        """Give the projects these bounds."""
        self._highs.changeColsBounds(self._m, self.projects, lower.astype(float), upper.astype(float))

    def limit_nodes(self, nodes: int) -> None:
        """Let a search end after so many nodes, with the best selection so far or else with Undecided."""
        self._highs.setOptionValue("mip_max_nodes", nodes)

    def exclude(self, selection: Bools) -> None:
        """Cut off this one selection."""
        self.add_rows(self.projects, np.where(selection, -1.0, 1.0), lower=1.0 - selection.sum())

    def minimize(self, columns: Ints, costs: Any) -> Floats | None:
        """The values of all columns at a minimum, or None if the program is infeasible."""
        highs, objective = self._highs, np.zeros(self._highs.getNumCol())
        objective[columns] = costs
        highs.changeColsCost(len(objective), np.arange(len(objective)), objective)
        highs.setOptionValue("time_limit", highs.getRunTime() + self._run.seconds_left)
        self._run.wait_for(highs.run)  # HiGHS can go a minute without asking whether to stop.
        status = highs.getModelStatus()
        if status == _Status.kSolutionLimit and not highs.getSolution().value_valid:
            raise Undecided
        if status in (_Status.kOptimal, _Status.kSolutionLimit):
            return np.array(highs.getSolution().col_value)
        if status == _Status.kInfeasible:
            return None
        if self._run.should_stop():
            raise Cancelled
        raise SolverError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")

    def best_selection(
        self, columns: Ints, costs: Any, tries: int | None = None
    ) -> tuple[Bools, Floats] | None:
        """Like `minimize`, with the selection, which is feasible in exact arithmetic."""
        for _ in islice(count(), tries):
            if (values := self.minimize(columns, costs)) is None:
                return None
            selection = values[: self._m] > 0.5
            if self.problem.allows(selection[None])[0]:
                return selection, values
            self.exclude(selection)
        raise Undecided

    def row_prices(self) -> Floats:
        """What a unit more in each row saves at the last minimum of a relaxed program."""
        return np.asarray(np.maximum(0.0, -np.array(self._highs.getSolution().row_dual)))
