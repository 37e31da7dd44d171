"""A first selection, or an exact proof that there is none."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.milp import SelectionMilp, Undecided
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.run import Cancelled, Run

START_NODES = 2000
START_TRIES = 5  # HiGHS may propose so many selections that are feasible only within its tolerance.


def find_start(answer: Archive, run: Run) -> Bools:
    """Put a selection with a high mean in `answer`, and return it. If there is none, the conflict is named.

    Raises Cancelled at a limit. The best selection that was seen until then is in `answer`.
    """
    problem = answer.problem
    means = problem.unit_values @ problem.probabilities
    seen, program = greedy(problem, means), SelectionMilp(problem, run)
    program.limit_nodes(START_NODES)
    try:
        with suppress(Undecided, SolverError):
            if found := program.best_selection(program.projects, -means * len(means), START_TRIES):
                seen.append(found[0])
    finally:
        seen += [] if program.incumbent is None else [program.incumbent]
        answer.add(problem.in_twin_order(np.array(seen, dtype=np.bool_).reshape(-1, len(means))))
    if len(answer):
        return np.asarray(answer.selections()[np.argmax(answer.selections() @ means)])
    if (selection := _any_selection(problem, run)) is None:
        texts = dict.fromkeys(problem.texts[r] for r in _conflict(problem, run))
        cause = "These conflict" if len(texts) > 1 else "This cannot be met"
        raise InputError(f"no selection meets the conditions. {cause}: {'; '.join(texts)}")
    answer.add(problem.in_twin_order(selection[None]))
    return np.asarray(answer.selections()[0])


def greedy(problem: SelectionProblem, means: Floats) -> list[Bools]:
    """What the rows force, and then what fits, by falling mean per use. Nothing, if that breaks a row."""
    rows = problem.rows
    selection, possible = np.zeros(len(means), dtype=np.bool_), np.ones(len(means), dtype=np.bool_)
    if not _propagate(problem, selection, possible):
        return []
    left = problem.bounds - rows[:, selection].sum(axis=1)
    for j in np.argsort(np.arctan2(np.abs(problem.float_rows()[0]).sum(axis=0), means), kind="stable"):
        if means[j] > 0 and not selection[j] and (rows[:, j] <= np.maximum(left, 0)).all():
            selection[j], left = True, left - rows[:, j]
    return [selection] if (left >= 0).all() else []


def _any_selection(problem: SelectionProblem, run: Run) -> Bools | None:
    """HiGHS is quick to find one, but is not believed if it finds none."""
    program = SelectionMilp(problem, run)
    with suppress(Undecided, SolverError):
        if found := program.best_selection(program.projects, 0.0, START_TRIES):
            return found[0]
    return _search_exactly(problem, run)


def _search_exactly(problem: SelectionProblem, run: Run) -> Bools | None:
    """Branch and bound. The relaxation's prices propose a sum of rows, which is then checked in rationals."""
    (rows, bounds), m = problem.float_rows(), len(problem.values)
    program, units = SelectionMilp(problem.with_rows([]), run, relaxed=True), problem.row_units()
    excess = program.add_columns(1, lower=0.0)
    program.add_rows(
        np.append(program.projects, excess), np.column_stack([rows, -np.ones(len(rows))]), upper=bounds
    )
    nodes = [(np.zeros(m, dtype=np.bool_), np.ones(m, dtype=np.bool_))]
    while nodes:
        run.check()
        lower, upper = nodes.pop()
        if not _propagate(problem, lower, upper):
            continue
        program.confine(lower, upper)
        values = program.minimize(excess, 1.0)
        shares = np.where(lower == upper, lower, 0.5 if values is None else values[:m])
        if problem.allows((shares > 0.5)[None])[0]:
            return np.asarray(shares > 0.5)
        weights = np.array(list(map(Fraction, program.row_prices())), dtype=object) / units
        if _slack(weights[None] @ problem.rows, weights @ problem.bounds, lower, upper)[0] >= 0:
            is_next = np.arange(m) == np.argmin(np.where(lower == upper, np.inf, np.abs(shares - 0.5)))
            nodes += [(lower | is_next, upper.copy()), (lower.copy(), upper & ~is_next)]
    return None


def _propagate(problem: SelectionProblem, lower: Bools, upper: Bools) -> bool:
    """Narrow these bounds on a selection to what each row allows. Return whether every row can be met."""
    while ((slack := _slack(problem.rows, problem.bounds, lower, upper)[:, None]) >= 0).all():
        is_free = lower != upper
        forced_in = is_free & (-problem.rows > slack).any(axis=0)
        forced_out = is_free & (problem.rows > slack).any(axis=0) & ~forced_in
        if not (forced_in | forced_out).any():
            return True
        lower |= forced_in
        upper &= ~forced_out
    return False


def _slack(rows: Objects, bounds: Objects, lower: Bools, upper: Bools) -> Objects:
    """The most that each row can have left."""
    return np.asarray(bounds - np.where(np.where(rows < 0, upper, lower), rows, 0).sum(axis=1))


def _conflict(problem: SelectionProblem, run: Run) -> Sequence[int]:
    """Rows that cannot be met together, of which none can be spared unless a limit ends the search."""
    needed = list(range(len(problem.rows)))
    with suppress(Cancelled):
        for row in reversed(range(len(needed))):
            rest = [r for r in needed if r != row]
            if _any_selection(problem.with_rows(rest), run) is None:
                needed = rest
    return needed
