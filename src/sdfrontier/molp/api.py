"""Solving a vector linear program."""

from dataclasses import replace
from math import isfinite
from numbers import Real

from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.molp.solution import Solution
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings

METHODS = ("auto", "benson", "dual-benson", "simplex")
ENUMERATORS = ("incremental", "cdd")
TALL = 10  # A matrix is tall from this many rows a column on, and its square in all.


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    enumerator: str = "incremental",
    exact: bool = False,
    epsilon: float = 0.0,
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

    Raises:
        InputError: An option is unknown or out of range, or an extra is missing.
    """
    with Run(settings) as run:
        return solve_within(problem, run, method, enumerator, exact=exact, epsilon=epsilon)


def solve_within(
    problem: Problem,
    run: Run,
    method: str = "auto",
    enumerator: str = "incremental",
    *,
    exact: bool = False,
    epsilon: float = 0.0,
) -> Solution:
    """`solve` as one phase of a larger computation."""
    _check(problem, method, enumerator, epsilon)
    from sdfrontier.molp.assembly import empty_solution
    from sdfrontier.molp.attempts import Task, solve_as_meant, solve_as_spelt
    from sdfrontier.molp.lp.oracle import NumericalError

    started = run.seconds
    task = Task(problem, _choice(problem) if method == "auto" else method, enumerator, float(epsilon), run)
    fields = {"method": task.method, "epsilon": task.epsilon}
    try:
        solution = solve_as_spelt(task) if exact else solve_as_meant(task)
    except Cancelled:
        solution = empty_solution(problem, "incomplete", **fields)
    except NumericalError:
        solution, run.stop = empty_solution(problem, "incomplete", **fields), Stop.NUMERICAL_TROUBLE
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


def _choice(problem: Problem) -> str:
    """The dual method keeps the smaller cone, but on a tall matrix Benson's has the smaller programs."""
    m, n = exact_data_of(problem).matrix.shape
    return "benson" if len(problem.objectives) <= 3 and m >= TALL * max(n, TALL) else "dual-benson"
