"""Solving a vector linear program."""

from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.molp.solution import Solution, checkpoint_of
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings

METHODS = ("auto", "benson", "dual-benson", "simplex")
ENUMERATORS = ("incremental", "cdd")
NO_CHECKPOINT = "The start holds no state to go on from, so the run began anew."
TALL = 10  # A matrix is tall from this many rows a column on, and its square in all.


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    enumerator: str = "incremental",
    exact: bool = False,
    epsilon: float = 0.0,
    start: Solution | None = None,
    settings: Settings | None = None,
) -> Solution:
    """The upper image of a minimisation, or the lower image of a maximisation.

    Args:
        method: "benson" (outer approximation), "dual-benson" (inner approximation), "simplex" (parametric),
            or "auto", which chooses from the problem's shape.
        enumerator: "incremental", or "cdd", which needs the `cdd` extra and with `exact` is `cdd.gmp`.
        exact: Whether to work in rationals, and take rounded numbers as they are spelt. The solution then
            has the rationals in `exact`.
        epsilon: Stop when the outer approximation, moved by epsilon times the duality parameter, lies in
            the inner one.
        start: What a run of the same problem gave when a limit or Ctrl-C stopped it. This one goes on from
            there, by the same method and with the same epsilon.

    Raises:
        InputError: An option is unknown or out of range, an extra is missing, or `start` does not fit.
    """
    with Run(settings) as run:
        return solve_within(problem, run, method, enumerator, exact=exact, epsilon=epsilon, start=start)


def solve_within(
    problem: Problem,
    run: Run,
    method: str = "auto",
    enumerator: str = "incremental",
    *,
    exact: bool = False,
    epsilon: float = 0.0,
    start: Solution | None = None,
) -> Solution:
    """`solve` as one phase of a larger computation."""
    _check(problem, method, enumerator, epsilon)
    from sdfrontier.molp.assembly import empty_solution
    from sdfrontier.molp.attempts import Task, solve_as_meant, solve_as_spelt
    from sdfrontier.molp.lp.oracle import NumericalError

    started = run.seconds
    task = Task(problem, _choice(problem) if method == "auto" else method, enumerator, float(epsilon), run)
    if start is not None:
        _check_start(start, problem, method, task.epsilon, exact or enumerator != "incremental")
        if checkpoint := checkpoint_of(start):
            task = task._replace(method=start.method, start=checkpoint())
    fields = {"method": task.method, "epsilon": task.epsilon}
    try:
        solution = solve_as_spelt(task) if exact else solve_as_meant(task)
    except Cancelled:
        solution = empty_solution(problem, "incomplete", **fields)
    except NumericalError:
        solution, run.stop = empty_solution(problem, "incomplete", **fields), Stop.NUMERICAL_TROUBLE
    if start is not None and not task.start:
        solution = replace(solution, notes=(NO_CHECKPOINT, *solution.notes))
    elif start is not None and solution.status == "incomplete" and not checkpoint_of(solution):
        solution = start  # The run ended before it had taken the start over.
    stop = run.stop if solution.status == "incomplete" else Stop.FINISHED
    return replace(solution, problem=problem, stop=stop, seconds=run.seconds - started)


def _check(problem: Problem, method: str, enumerator: str, epsilon: float) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a molp.Problem, not {type(problem).__name__}")
    for name, value, known in (("method", method, METHODS), ("enumerator", enumerator, ENUMERATORS)):
        if value not in known:
            raise InputError(f"unknown {name} {value!r}; choose from {', '.join(known)}")
    if not (isinstance(epsilon, Real) and isfinite(epsilon) and epsilon >= 0):
        raise InputError(f"epsilon must be a finite number, 0 or more, not {epsilon!r}")
    if enumerator == "cdd":
        require("cdd.gmp", "cdd", "the enumerator 'cdd'")


def _check_start(start: Solution, problem: Problem, method: str, epsilon: float, is_other: bool) -> None:
    if not isinstance(start, Solution):
        raise InputError(f"the start must be the solution of a vector program, not a {type(start).__name__}")
    if is_other:
        raise InputError("only runs in floating point with the incremental enumerator can be resumed")
    if not all(map(np.array_equal, _numbers(start.problem), _numbers(problem))):
        raise InputError("the start is the result for another problem")
    if checkpoint_of(start) and (method not in ("auto", start.method) or start.epsilon != epsilon):
        raise InputError(f"the start needs the method {start.method} and an epsilon of {start.epsilon:g}")


def _numbers(problem: Problem) -> tuple[Any, ...]:
    _, rows, columns, values = exact_data_of(problem).matrix
    goal = problem.maximize, problem.objectives, problem.cone, problem.duality_parameter
    return *goal, rows, columns, values.floats, problem.bounds, problem.row_bounds


def _choice(problem: Problem) -> str:
    """The dual method keeps the smaller cone, but on a tall matrix Benson's has the smaller programs."""
    m, n = exact_data_of(problem).matrix.shape
    return "benson" if len(problem.objectives) <= 3 and m >= TALL * max(n, TALL) else "dual-benson"
