"""The ladder from a quick floating-point run to rationals, climbed until an image passes its checks."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.benson import benson
from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.refinement import Doubt
from sdfrontier.molp.algorithms.setting import Image, Setting, Tools, set_up
from sdfrontier.molp.algorithms.simplex import simplex
from sdfrontier.molp.arithmetic import Scalars, is_exact
from sdfrontier.molp.checks import calls_for_rationals, check_incidence
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.program import Infeasible, Oracle, Program, Trouble
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.standard import Standard, standard_form
from sdfrontier.molp.tolerances import BADLY_SCALED, COARSE, EXACT, FINE, ROUNDED_DATA
from sdfrontier.runtime.run import Cancelled, Run, Stop

ALGORITHMS: dict[str, Callable[[Setting], Image]] = {
    "benson": benson,
    "dual-benson": dual_benson,
    "simplex": simplex,
}
LARGEST_INVERSE = 1.5e6  # Entries of a dense inverse, beyond which HiGHS is faster on a sparse matrix.
REPAIR_SECONDS = 30.0  # An exact repair that nobody asked for gets this long,
REPAIR_FACTOR = 20.0  # and this many times what floating point took.


class Task(NamedTuple):
    """A problem, and how it is to be solved."""

    problem: Problem
    method: str
    enumerator: str
    epsilon: float
    run: Run


class Outcome(NamedTuple):
    """An image, and the form of the problem that it belongs to."""

    standard: Standard
    image: Image


def solve_exactly(task: Task, guess: Outcome | None = None) -> Outcome:
    """The image in rationals. Floating point only suggests which programs to solve."""
    if guess is None and not task.epsilon:
        with suppress(Trouble, Infeasible):
            guess = _attempt(
                task._replace(enumerator="incremental"), standard_form(task.problem, False), FINE
            )
    if guess and guess.image.status == "incomplete":
        return guess
    known = guess.image if guess and guess.image.incidence and not task.epsilon else None
    return _attempt(task, standard_form(task.problem, True), EXACT, guess=known)


def solve_in_floats(task: Task) -> Outcome:
    """The image in floating point if it passes the checks, and otherwise in rationals, time permitting."""
    standard = standard_form(task.problem, exact=False)
    if task.enumerator == "cdd":
        return _with_cddlib(task, standard)
    outcome = None
    with suppress(Trouble):
        try:
            outcome = _with_either_solver(task, standard, FINE, ROUNDED_DATA * standard.looks_rounded)
        except Doubt:
            if standard.looks_rounded:
                with suppress(Trouble):
                    return _attempt(task, standard, COARSE, BADLY_SCALED)
                outcome = _with_either_solver(task, standard, FINE, 0.0)
    return (
        outcome
        if outcome and not calls_for_rationals(standard.program, outcome.image)
        else _repaired(task, outcome)
    )


def _with_cddlib(task: Task, standard: Standard) -> Outcome:
    """cddlib's floats can lose rows silently, so a whole image must have the other enumerator's counts."""
    with suppress(Trouble):
        image = _attempt(task, standard, COARSE, BADLY_SCALED).image
        if image.gap or image.status == "incomplete":
            return Outcome(standard, image)
        other = solve_in_floats(task._replace(enumerator="incremental"))
        if other.image.status == "incomplete":
            return other
        if _counts(other.image) == _counts(image):
            return Outcome(standard, image)
    return solve_exactly(task)


def _counts(image: Image) -> tuple[str, int, int]:
    return image.status, len(image.generators), len(image.halfspaces)


def _with_either_solver(task: Task, standard: Standard, tolerance: float, least_margin: float) -> Outcome:
    try:
        return _attempt(task, standard, tolerance, least_margin)
    except Doubt:
        raise
    except Trouble:
        return _attempt(task, standard, tolerance, least_margin, switched=True)


def _repaired(task: Task, doubtful: Outcome | None) -> Outcome:
    """The exact image if there is time for it. Otherwise the best approximation, as incomplete."""
    run, outcome = task.run, None
    with suppress(Cancelled), run.phase(REPAIR_SECONDS + REPAIR_FACTOR * run.seconds):
        outcome = solve_exactly(task, doubtful)
    if outcome and outcome.image.status != "incomplete":
        return outcome
    if not run.should_stop():
        run.stop = Stop.NUMERICAL_TROUBLE
    if doubtful:
        return doubtful._replace(
            image=doubtful.image._replace(status="incomplete", incidence=None, gap=np.inf)
        )
    if outcome:
        return outcome
    raise Cancelled


def _attempt(
    task: Task,
    standard: Standard,
    tolerance: float,
    least_margin: float = 0.0,
    *,
    switched: bool = False,
    guess: Image | None = None,
) -> Outcome:
    """One run of the method, with the other LP solver if `switched`. Raises Trouble if a check fails."""
    tools = Tools(
        partial(_oracle, task, switched), partial(_enumerator, task, tolerance), tolerance, least_margin
    )
    image = ALGORITHMS[task.method](set_up(standard, tools, task.epsilon, guess))
    if tolerance != EXACT and image.incidence is not None and image.gap == 0:
        check_incidence(image, image.incidence)
    return Outcome(standard, image)


def _suits_highs(program: Program) -> bool:
    m, n = program.shape
    return m * min(m, n) > max(LARGEST_INVERSE, 4 * len(program.values))


def _oracle(task: Task, switched: bool, program: Program) -> Oracle:
    exact = is_exact(program.values)
    floats = program.rounded() if exact else program
    if (_suits_highs(program) and task.method != "simplex") != switched:
        from sdfrontier.molp.lp.highs import HighsOracle

        oracle: CompiledOracle | HighsOracle = HighsOracle(floats, task.run)
    else:
        oracle = CompiledOracle(floats, task.run)
    if not exact:
        return oracle
    from sdfrontier.molp.lp.rational import RationalOracle

    return RationalOracle(program, oracle)


def _enumerator(task: Task, tolerance: float, constraints: Scalars) -> Enumerator:
    if task.enumerator == "cdd":
        from sdfrontier.molp.enumerators.cddlib import CddEnumerator

        return CddEnumerator(constraints, tolerance, task.run)
    if is_exact(constraints):
        from sdfrontier.molp.enumerators.rational import RationalEnumerator

        return RationalEnumerator(constraints, task.run.check)
    return IncrementalEnumerator(constraints, tolerance, task.run)
