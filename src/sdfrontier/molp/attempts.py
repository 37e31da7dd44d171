"""The ladder from a quick floating-point run to rationals, climbed until an image passes its checks."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import sqrt
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.benson import benson
from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.setting import Image, Setting, Tools, set_up
from sdfrontier.molp.algorithms.simplex import simplex
from sdfrontier.molp.arithmetic import Scalars, is_exact, normalised
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.program import Infeasible, Oracle, Program, Trouble
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.standard import Standard, standard_form
from sdfrontier.molp.tolerances import CLEAR_RATIO, LEAST_ON_PLANE, MOST_ON_PLANE, ON_PLANE
from sdfrontier.runtime.run import Cancelled, Run, Stop

ALGORITHMS: dict[str, Callable[[Setting], Image]] = {
    "benson": benson,
    "dual-benson": dual_benson,
    "simplex": simplex,
}
LARGEST_INVERSE = 4e6  # Entries of a dense inverse, beyond which HiGHS is faster on a sparse matrix.
EXACT = 0  # The tolerance of an exact run: an integer, since rationals do not compare with floats.
FLOAT_ATTEMPTS = 3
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


def solve_exactly(task: Task) -> Outcome:
    """The image in rationals. Floating point only suggests which programs to solve."""
    guess = None
    if not task.epsilon:
        with suppress(Trouble, Infeasible):
            guess = _attempt(task._replace(enumerator="incremental"), ON_PLANE)
    if guess and guess.image.status == "incomplete":
        return guess
    return _attempt(task, EXACT, guess=guess)


def solve_in_floats(task: Task) -> Outcome:
    """The image in floats if it passes the checks; else in rationals; else what was found, as incomplete."""
    tolerance, switched, doubtful = ON_PLANE, False, None
    if task.enumerator == "cdd":
        with suppress(Trouble):
            if _is_sound((outcome := _attempt(task, tolerance)).image):
                return outcome
        return solve_exactly(task)
    for _ in range(FLOAT_ATTEMPTS):
        try:
            outcome = _attempt(task, tolerance, switched)
        except Trouble:
            tolerance, switched = tolerance * CLEAR_RATIO if switched else tolerance, not switched
            continue
        if _is_sound(outcome.image):
            return outcome
        doubtful, tolerance = outcome, _moved(tolerance, outcome.image.margins)
    return _repaired(task, doubtful)


def _repaired(task: Task, doubtful: Outcome | None) -> Outcome:
    run, outcome = task.run, None
    with suppress(Cancelled), run.phase(REPAIR_SECONDS + REPAIR_FACTOR * run.seconds):
        outcome = _attempt(task, EXACT, guess=None if task.epsilon else doubtful)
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


def _attempt(task: Task, tolerance: float, switched: bool = False, guess: Outcome | None = None) -> Outcome:
    """One run of the method: with the other LP solver if `switched`."""
    standard = standard_form(task.problem, exact=tolerance == EXACT)
    tools = Tools(partial(_oracle, task, switched), partial(_enumerator, task, tolerance), tolerance)
    known = guess.image if guess and guess.image.incidence else None
    return Outcome(standard, ALGORITHMS[task.method](set_up(standard, tools, task.epsilon, known)))


def _oracle(task: Task, switched: bool, program: Program) -> Oracle:
    (m, n), exact = program.shape, is_exact(program.values)
    is_large = m * min(m, n) > max(LARGEST_INVERSE, 4 * len(program.values)) and task.method != "simplex"
    floats = program.rounded() if exact else program
    if is_large != switched:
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


def _is_sound(image: Image) -> bool:
    """The last check of a whole image. Its points were attained and its facets proved as they were found.

    No sign may have been close to the tolerance, each facet and each generator must lie on enough of the
    others, and what is said to lie on a facet must do so.
    """
    if image.gap > 0 or image.status == "incomplete":
        return True
    zero, nonzero = image.margins
    if nonzero < CLEAR_RATIO * zero or nonzero <= 0:
        return False
    if image.incidence is None:
        return True
    n_faces, n_members, faces, members = image.incidence
    fewest = min(np.bincount(faces, minlength=n_faces).min(), np.bincount(members, minlength=n_members).min())
    at_infinity = np.eye(len(image.units) + 1)[-1]
    halfspaces, generators = (
        np.vstack([normalised(image.halfspaces), at_infinity]),
        normalised(image.generators),
    )
    worst = np.abs(np.einsum("ij,ij->i", halfspaces[faces], generators[members])).max()
    return bool(
        fewest >= len(image.units)
        and worst <= max(nonzero / sqrt(CLEAR_RATIO), zero)
        and worst <= MOST_ON_PLANE
    )


def _moved(tolerance: float, margins: tuple[float, float]) -> float:
    """The next tolerance to try: below the doubtful products, or if that has been tried, far above them."""
    lower = max(min(margins[0], tolerance) / sqrt(CLEAR_RATIO), LEAST_ON_PLANE)
    return lower if tolerance >= ON_PLANE else ON_PLANE * CLEAR_RATIO
