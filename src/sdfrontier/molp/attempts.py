"""The ladder from a quick floating-point run to rationals, climbed until an image passes its checks."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.benson import benson
from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.outer_approximation import AmbiguousSign
from sdfrontier.molp.algorithms.scaled_problem import Backends, Image, ScaledProblem, scale_problem
from sdfrontier.molp.algorithms.simplex import simplex
from sdfrontier.molp.arithmetic import Reals, is_exact
from sdfrontier.molp.checks import calls_for_rationals, check_incidence, check_residuals
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.oracle import Infeasible, NumericalError, Oracle, ParametricLp
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.standard import StandardForm, standard_form
from sdfrontier.molp.tolerances import CLEAR_OF_COARSE, COARSE, EXACT, FINE, ROUNDED_DATA
from sdfrontier.runtime.run import Cancelled, Run, Stop

ALGORITHMS: dict[str, Callable[[ScaledProblem], Image]] = {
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


class Attempt(NamedTuple):
    """An image, and the form of the problem that it belongs to."""

    standard: StandardForm
    image: Image


def solve_exactly(task: Task, guess: Attempt | None = None) -> Attempt:
    """The image in rationals. Floating point only suggests which programs to solve."""
    if guess is None and not task.epsilon:
        with suppress(NumericalError, Infeasible):
            standard = standard_form(task.problem, exact=False)
            guess = _attempt(task._replace(enumerator="incremental"), standard, FINE)
    if guess and guess.image.status == "incomplete":
        return guess
    known = guess.image if guess and guess.image.incidence and not task.epsilon else None
    return _attempt(task, standard_form(task.problem, exact=True, poll=task.run.check), EXACT, guess=known)


def solve_in_floats(task: Task) -> Attempt:
    """The image in floating point if it passes the checks, and otherwise in rationals, time permitting."""
    standard = standard_form(task.problem, exact=False)
    if task.enumerator == "cdd":
        return _with_cddlib(task, standard)
    try:
        attempt = _of_rounded_data(task, standard) if standard.looks_rounded else _fine(task, standard)
    except NumericalError:
        return _repaired(task, None)
    return _repaired(task, attempt) if calls_for_rationals(standard.program, attempt.image) else attempt


def _fine(task: Task, standard: StandardForm, least_margin: float = 0.0) -> Attempt:
    """The image of the data as they stand. If one LP solver fails, the other is tried."""
    try:
        return _attempt(task, standard, FINE, least_margin)
    except AmbiguousSign:
        raise
    except NumericalError:
        return _attempt(task, standard, FINE, least_margin, switched=True)


def _of_rounded_data(task: Task, standard: StandardForm) -> Attempt:
    """Features as small as the data's rounding are merged, if all others are clearly larger."""
    with suppress(AmbiguousSign):
        return _fine(task, standard, ROUNDED_DATA)
    with suppress(NumericalError):
        return _attempt(task, standard, COARSE, CLEAR_OF_COARSE)
    return _fine(task, standard)


def _with_cddlib(task: Task, standard: StandardForm) -> Attempt:
    """cddlib's floats can lose rows silently, so a whole image must have the other enumerator's counts."""
    with suppress(NumericalError):
        image = _attempt(task, standard, COARSE, CLEAR_OF_COARSE).image
        if image.gap or image.status == "incomplete":
            return Attempt(standard, image)
        other = solve_in_floats(task._replace(enumerator="incremental"))
        if other.image.status == "incomplete":
            return other
        if _counts(other.image) == _counts(image):
            return Attempt(standard, image)
    return solve_exactly(task)


def _counts(image: Image) -> tuple[str, int, int]:
    return image.status, len(image.generators), len(image.halfspaces)


def _repaired(task: Task, suspect: Attempt | None) -> Attempt:
    """The exact image if there is time for it. Otherwise the best approximation, as incomplete."""
    run, attempt = task.run, None
    with suppress(Cancelled), run.phase(REPAIR_SECONDS + REPAIR_FACTOR * run.seconds):
        attempt = solve_exactly(task, suspect)
    if attempt and attempt.image.status != "incomplete":
        return attempt
    if not run.should_stop():
        run.stop = Stop.NUMERICAL_TROUBLE
    if suspect:
        image = suspect.image._replace(status="incomplete", incidence=None, gap=np.inf)
        return Attempt(suspect.standard, image)
    if attempt:
        return attempt
    raise Cancelled


def _attempt(
    task: Task,
    standard: StandardForm,
    tolerance: float,
    least_margin: float = 0.0,
    *,
    switched: bool = False,
    guess: Image | None = None,
) -> Attempt:
    """One run of the method, with the other LP solver if `switched`. It raises if a check fails."""
    oracle, enumerator = partial(_oracle, task, switched), partial(_enumerator, task, tolerance)
    backends = Backends(oracle, enumerator, tolerance, least_margin)
    image = ALGORITHMS[task.method](scale_problem(standard, backends, task.epsilon, guess))
    if tolerance != EXACT and image.incidence is not None:
        check_residuals(task.problem, standard, image)
        if image.gap == 0:
            check_incidence(image, image.incidence)
    return Attempt(standard, image)


def _suits_highs(program: ParametricLp) -> bool:
    m, n = program.shape
    return m * min(m, n) > max(LARGEST_INVERSE, 4 * len(program.values))


def _oracle(task: Task, switched: bool, program: ParametricLp) -> Oracle:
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


def _enumerator(task: Task, tolerance: float, constraints: Reals) -> Enumerator:
    if task.enumerator == "cdd":
        from sdfrontier.molp.enumerators.cddlib import CddEnumerator

        return CddEnumerator(constraints, tolerance, task.run)
    if is_exact(constraints):
        from sdfrontier.molp.enumerators.rational import RationalEnumerator

        return RationalEnumerator(constraints, task.run.check)
    return IncrementalEnumerator(constraints, tolerance, task.run)
