"""The feasible selections as a HiGHS model, to which columns and rows can be added."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import highspy
import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.tolerances import ROW_WIDENING
from sdfrontier.runtime.errors import InputError, SolverError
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
    """HiGHS used up its nodes, with no selection and no proof that there is none."""


class SelectionMilp:
    """A minimisation whose first m columns are the projects, and whose first rows are the problem's."""

    def __init__(self, problem: SelectionProblem, run: Run, *, relaxed: bool = False) -> None:
        self.problem, self._run, self._m = problem, run, len(problem.values)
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

    def best_selection(self, columns: Ints, costs: Any) -> tuple[Bools, Floats] | None:
        """Like `minimize`, with the selection, which is feasible in exact arithmetic."""
        while (values := self.minimize(columns, costs)) is not None:
            selection = values[: self._m] > 0.5
            if self.problem.allows(selection[None])[0]:
                return selection, values
            self.exclude(selection)
        return None

    def row_prices(self) -> Floats:
        """What a unit more in each row saves at the last minimum of a relaxed program."""
        return np.asarray(np.maximum(0.0, -np.array(self._highs.getSolution().row_dual)))


def best_on_average(problem: SelectionProblem, run: Run) -> Bools:
    """A selection whose mean is the highest, within HiGHS's gap. If there is none, the conflict is named."""
    program, means = SelectionMilp(problem, run), problem.unit_values @ problem.probabilities
    found = program.best_selection(program.projects, -means * len(means))
    if found is None:
        texts = dict.fromkeys(problem.texts[r] for r in _conflict(problem, run))
        cause = "These conflict" if len(texts) > 1 else "This cannot be met"
        raise InputError(f"no selection meets the conditions. {cause}: {'; '.join(texts)}")
    return found[0]


def _conflict(problem: SelectionProblem, run: Run) -> Sequence[int]:
    """Rows that cannot be met together, of which none can be spared unless a limit ends the search."""
    needed = list(range(len(problem.rows)))
    for row in reversed(range(len(needed))):
        rest = [r for r in needed if r != row]
        program = SelectionMilp(problem.with_rows(rest), run)
        try:
            if program.best_selection(program.projects, 0.0) is None:
                needed = rest
        except Cancelled:
            break
    return needed
