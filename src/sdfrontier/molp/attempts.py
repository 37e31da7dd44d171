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
from sdfrontier.molp.checks import calls_for_rationals, check_incidence, check_residuals
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.program import Infeasible, Oracle, Program, Trouble
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.standard import Standard, standard_form
from sdfrontier.molp.tolerances import CLEAR_OF_COARSE, COARSE, EXACT, FINE, ROUNDED_DATA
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
            standard = standard_form(task.problem, exact=False)
            guess = _attempt(task._replace(enumerator="incremental"), standard, FINE)
    if guess and guess.image.status == "incomplete":
        return guess
    known = guess.image if guess and guess.image.incidence and not task.epsilon else None
    return _attempt(task, standard_form(task.problem, exact=True, poll=task.run.check), EXACT, guess=known)


def solve_in_floats(task: Task) -> Outcome:
    """The image in floating point if it passes the checks, and otherwise in rationals, time permitting."""
    standard = standard_form(task.problem, exact=False)
    if task.enumerator == "cdd":
        return _with_cddlib(task, standard)
    try:
        outcome = _of_rounded_data(task, standard) if standard.looks_rounded else _fine(task, standard)
    except Trouble:
        return _repaired(task, None)
    return _repaired(task, outcome) if calls_for_rationals(standard.program, outcome.image) else outcome


def _fine(task: Task, standard: Standard, least_margin: float = 0.0) -> Outcome:
    """The image of the data as they stand. If one LP solver fails, the other is tried."""
    try:
        return _attempt(task, standard, FINE, least_margin)
    except Doubt:
        raise
    except Trouble:
        return _attempt(task, standard, FINE, least_margin, switched=True)


def _of_rounded_data(task: Task, standard: Standard) -> Outcome:
    """Features as small as the data's rounding are merged, if all others are clearly larger."""
    with suppress(Doubt):
        return _fine(task, standard, ROUNDED_DATA)
    with suppress(Trouble):
        return _attempt(task, standard, COARSE, CLEAR_OF_COARSE)
    return _fine(task, standard)


def _with_cddlib(task: Task, standard: Standard) -> Outcome:
    """cddlib's floats can lose rows silently, so a whole image must have the other enumerator's counts."""
    with suppress(Trouble):
        image = _attempt(task, standard, COARSE, CLEAR_OF_COARSE).image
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
        image = doubtful.image._replace(status="incomplete", incidence=None, gap=np.inf)
        return Outcome(doubtful.standard, image)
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
    oracle, enumerator = partial(_oracle, task, switched), partial(_enumerator, task, tolerance)
    tools = Tools(oracle, enumerator, tolerance, least_margin)
    image = ALGORITHMS[task.method](set_up(standard, tools, task.epsilon, guess))
    if tolerance != EXACT and image.incidence is not None:
        check_residuals(task.problem, standard, image)
        if image.gap == 0:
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
