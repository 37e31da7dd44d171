"""From a quick floating-point run up to rationals, until the verifier accepts an answer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.benson import benson
from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.outer_approximation import AmbiguousSign
from sdfrontier.molp.algorithms.scaled_problem import Backends, HoldsLine, Image, ScaledProblem, scale_problem
from sdfrontier.molp.algorithms.simplex import simplex
from sdfrontier.molp.arithmetic import Reals, is_exact
from sdfrontier.molp.assembly import assemble, empty_solution, verified_part
from sdfrontier.molp.checkpoint import Checkpoint
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.feasibility import least_violation, tightened
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.oracle import Infeasible, NumericalError, Oracle, ParametricLp
from sdfrontier.molp.lp.switching import SwitchingOracle
from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.molp.rounding import (
    Intended,
    has_rounded_limits,
    intended,
    row_names,
    with_signs_of,
    without_conflict,
)
from sdfrontier.molp.solution import Solution, structure_of
from sdfrontier.molp.standard import standard_form
from sdfrontier.molp.tolerances import (
    CANCELLED,
    CLEAR_OF_COARSE,
    COARSE,
    CONFIRMED,
    EXACT,
    FINE,
    RESOLVED,
    ROUNDED_DATA,
    ROUNDING,
    ROUNDING_FEATURE,
    TINY_FEATURE,
    VERIFIED,
)
from sdfrontier.molp.verify.evidence import Errors, conflict, verify
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.run import Cancelled, Run, Stop

if TYPE_CHECKING:
    from sdfrontier.molp.lp.highs import HighsOracle

ALGORITHMS: dict[str, Callable[[ScaledProblem], Image]] = {
    "benson": benson,
    "dual-benson": dual_benson,
    "simplex": simplex,
}
LARGEST_INVERSE = 1.5e6  # Entries of a dense inverse, beyond which HiGHS is faster on a sparse matrix.
LARGEST_TALL_INVERSE = 2e5
LARGEST_TABLEAU = 8  # Rows and columns, up to which rationals are faster without help from floating point.
MANY_OBJECTIVES = 12  # From so many on, the incidences are held as bits, and the order of the cuts is chosen.
AFFORDABLE_WORK = 1e6  # Generators and facets times the problem's size: a few seconds in rationals.
REPAIR_SECONDS = 30.0  # An exact repair that nobody asked for gets this long,
REPAIR_FACTOR = 20.0  # and this many times what floating point took.


class Task(NamedTuple):
    """A problem, and how it is to be solved."""

    problem: Problem
    method: str
    enumerator: str
    epsilon: float
    run: Run
    is_rounded: bool = False
    start: Checkpoint | None = None


class Attempt(NamedTuple):
    """An answer, the image that it was made from, and what the verifier found."""

    solution: Solution
    image: Image
    errors: Errors

    @property
    def error(self) -> float:
        """The largest of the errors."""
        return max(self.errors.largest().values())


def solve_as_spelt(task: Task) -> Solution:
    """The answer in rationals, for the numbers as they stand."""
    try:
        return _accepted(task, _in_rationals(task))
    except Infeasible:
        notes = []
        with suppress(Cancelled):
            if (prices := _conflict_by_rounding(task)) is not None:
                rows = row_names(
                    task.problem, prices[task.problem.objectives.shape[1] :].nonzero()[0].tolist()
                )
                notes.append(
                    f"Only rounding makes {rows} conflict. It is allowed for unless exact is asked for."
                )
        return _infeasible(task, notes=tuple(notes))


def solve_as_meant(task: Task, model: Intended | None = None) -> Solution:
    """The answer for the numbers that rounded ones stand for: in floats, or else in rationals."""
    model = model or intended(task.problem, task.run)
    task = task._replace(problem=model.problem, is_rounded=model.is_rounded)
    try:
        attempt = _best_attempt(task)
        solution, prices = _accepted(task, attempt), None
        if task.is_rounded and solution.complete and attempt.image.margin < ROUNDING_FEATURE:
            prices = _slack_by_rounding(task)
    except Infeasible:
        solution, prices = _infeasible(task), _conflict_by_rounding(task)
    if prices is not None:
        return with_signs_of(model.problem, solve_as_meant(task, without_conflict(model, prices)), prices)
    return replace(solution, notes=model.notes) if model.notes else solution


def _infeasible(task: Task, notes: tuple[str, ...] = ()) -> Solution:
    return empty_solution(task.problem, "infeasible", method=task.method, epsilon=task.epsilon, notes=notes)


def _accepted(task: Task, attempt: Attempt) -> Solution:
    """The answer if it is verified. Otherwise the rows of it that are, as incomplete."""
    if attempt.error <= VERIFIED:
        return attempt.solution
    if not task.run.should_stop():
        task.run.stop = Stop.NUMERICAL_TROUBLE
    return verified_part(attempt.solution, attempt.errors)


def _best_attempt(task: Task) -> Attempt:
    """Raises Infeasible only with a proof: a Farkas ray, or a rational simplex."""
    best = None
    try:
        for attempt in _in_floats(task):
            if attempt.image.status == "incomplete" or _is_final(task, attempt):
                return attempt
            best = attempt if best is None or attempt.error < max(best.error, VERIFIED) else best
    except Infeasible as found:
        if _is_farkas_ray(task, found.multipliers) or _has_farkas_ray(task):
            raise
    except HoldsLine:
        pass
    return _repaired(task._replace(method="dual-benson"), best)


def _is_final(task: Task, attempt: Attempt) -> bool:
    """A verified image may lack features as small as its errors, unless its bases hold in double-doubles.

    Benson's programs have the bounds as costs, where a large one drowns the others even then. It shows in
    the preimages, or as a tiny feature.
    """
    solution, image = attempt.solution, attempt.image
    if attempt.error > VERIFIED:
        return False
    size = len(image.generators) + len(image.halfspaces)
    is_resolved = task.is_rounded or image.residual <= CONFIRMED
    if solution.method == "benson":
        is_attained = attempt.errors.largest()["primal"] <= RESOLVED * max(size, 10)
        is_resolved = is_resolved and is_attained and image.margin >= TINY_FEATURE
    return is_resolved or size > _affordable_rows(task)


def _affordable_rows(task: Task) -> float:
    """The generators and facets of the largest image that is computed again in rationals when in doubt."""
    data = exact_data_of(task.problem)
    return AFFORDABLE_WORK / (len(data.matrix.rows) + data.finite.size)


def _in_floats(task: Task) -> Iterator[Attempt]:
    """The method, with the other LP solver if one fails. Then the dual method, if that is another."""
    if task.enumerator == "cdd":
        with suppress(NumericalError):
            yield _with_cddlib(task)
        if not task.is_rounded:
            return
    for method in (task.method, "dual-benson")[: 1 + (task.method != "dual-benson")]:
        with suppress(NumericalError):
            yield _incremental(task._replace(method=method, enumerator="incremental"))


def _incremental(task: Task) -> Attempt:
    """Features as small as the data's rounding are merged, if all others are clearly larger."""
    if task.is_rounded:
        with suppress(AmbiguousSign):
            return _fine(task, ROUNDED_DATA)
        with suppress(NumericalError):
            if (attempt := _attempt(task, COARSE, CLEAR_OF_COARSE)).error <= VERIFIED:
                return attempt
    return _fine(task)


def _fine(task: Task, least_margin: float = 0.0) -> Attempt:
    try:
        return _attempt(task, FINE, least_margin)
    except AmbiguousSign:
        raise
    except NumericalError:
        return _attempt(task, FINE, least_margin, switched=True)


def _with_cddlib(task: Task) -> Attempt:
    """cddlib's floats merge small features silently, so a whole image must have the other's counts."""
    attempt = _attempt(task, COARSE, CLEAR_OF_COARSE)
    if attempt.image.gap or attempt.error > VERIFIED:  # An approximation has only the verifier.
        return attempt._replace(image=attempt.image._replace(residual=0.0))
    other = _incremental(task._replace(enumerator="incremental"))
    if other.image.status == "incomplete":
        return other
    counts = {(len(a.image.generators), len(a.image.halfspaces)) for a in (attempt, other)}
    if len(counts) > 1 or not _is_final(task, other):
        raise NumericalError("cddlib's image is not confirmed")
    return attempt._replace(image=attempt.image._replace(residual=other.image.residual))


def _repaired(task: Task, best: Attempt | None) -> Attempt:
    """The exact image if there is time for it, and otherwise the best that was found."""
    run, attempt = task.run, None
    guess = best if best and best.error <= VERIFIED else None
    with suppress(Cancelled), run.phase(REPAIR_SECONDS + REPAIR_FACTOR * run.seconds):
        attempt = _exact_attempt(task, guess)
    if attempt and attempt.image.status != "incomplete":
        return attempt
    if not run.should_stop() and not guess:
        run.stop = Stop.NUMERICAL_TROUBLE
    if best := guess or attempt or best:
        return best
    raise Cancelled


def _in_rationals(task: Task) -> Attempt:
    """Floating point only suggests which programs to solve."""
    guess = None
    if not task.epsilon:
        with suppress(NumericalError, Infeasible, HoldsLine):
            guess = _attempt(task._replace(enumerator="incremental"), FINE)
    return guess if guess and guess.image.status == "incomplete" else _exact_attempt(task, guess)


def _exact_attempt(task: Task, guess: Attempt | None) -> Attempt:
    try:
        return _attempt(task, EXACT, guess=guess.image if guess and not task.epsilon else None)
    except HoldsLine:
        return _attempt(task._replace(method="dual-benson"), EXACT)


def _rays(problem: Problem, run: Run) -> Floats:
    """The multipliers of the least violation, in floating point: one row, or none."""
    with suppress(NumericalError, Infeasible, HoldsLine):
        return _fine(Task(least_violation(problem), "dual-benson", "incremental", 0.0, run)).solution.duals
    return np.zeros((0, 0))


def _is_farkas_ray(task: Task, ray: Floats | None) -> bool:
    return ray is not None and conflict(task.problem, ray, CANCELLED)[0] > VERIFIED


def _has_farkas_ray(task: Task) -> bool:
    """Whether floating point finds multipliers that clearly prove the problem infeasible."""
    return any(_is_farkas_ray(task, ray) for ray in _rays(task.problem, task.run))


def _slack_by_rounding(task: Task) -> Floats | None:
    """For a feasible problem: the prices of limits that would all bind but for rounding, if there are any."""
    with suppress(Cancelled):
        for ray in _rays(tightened(task.problem), task.run) if has_rounded_limits(task.problem) else ():
            share, prices = conflict(task.problem, ray, ROUNDING)
            return prices if abs(share) <= ROUNDING else None
    return None


def _conflict_by_rounding(task: Task) -> Floats | None:
    """For an infeasible problem: the prices of a Farkas ray, if rounding explains the least violation."""
    if not has_rounded_limits(task.problem) or _has_farkas_ray(task):
        return None
    try:
        least = _attempt(
            Task(least_violation(task.problem), "dual-benson", "incremental", 0.0, task.run), EXACT
        )
    except Infeasible:  # The bounds of a variable cross.
        return None
    if not least.solution.complete:
        raise Cancelled
    share, prices = conflict(task.problem, least.solution.duals[0], ROUNDING)
    return prices if share <= ROUNDING else None


def _attempt(
    task: Task,
    tolerance: float,
    least_margin: float = 0.0,
    *,
    switched: bool = False,
    guess: Image | None = None,
) -> Attempt:
    """One run of the method, with the other LP solver if `switched`, and the verifier on its answer."""
    standard = standard_form(task.problem, exact=tolerance == EXACT, poll=task.run.check)
    oracle, enumerator = partial(_oracle, task, switched), partial(_enumerator, task, tolerance)
    confirmed = 0 if task.is_rounded else 2 * _affordable_rows(task)
    backends = Backends(oracle, enumerator, tolerance, least_margin, confirmed)
    key = "" if tolerance == EXACT else standard.digest(task.method, task.epsilon, tolerance)
    start = task.start if task.start and task.start.key == key else None
    try:
        scaled = scale_problem(standard, backends, task.epsilon, guess, key, start)
    except Infeasible as found:
        if found.multipliers is not None:  # Some of the problem's rows have become bounds.
            found.multipliers = standard.all_duals(0 * standard.constants[None], found.multipliers[None])[0]
        raise
    image = ALGORITHMS[task.method](scaled)
    del scaled
    solution = assemble(task.problem, standard, image, tolerance, method=task.method, epsilon=task.epsilon)
    image = image._replace(preimages=image.preimages[:0].copy(), duals=image.duals[:0].copy())
    incidence, _, outer = structure_of(solution)
    return Attempt(solution, image, verify(task.problem, solution, incidence, outer, task.run.map))


def _suits_highs(program: ParametricLp, method: str) -> bool:
    """Benson's program for a wide matrix is tall, and its many degenerate rows stall a dense inverse."""
    m, n = program.shape
    largest = LARGEST_TALL_INVERSE if method == "benson" and m > 2 * n else LARGEST_INVERSE
    return m * min(m, n) > max(largest, 4 * len(program.values))


def _oracle(task: Task, switched: bool, program: ParametricLp) -> Oracle:
    if not is_exact(program.values):
        oracle, needs_bases = _floating_oracle(task, switched, program), task.method == "simplex"
        return SwitchingOracle(oracle) if isinstance(oracle, CompiledOracle) and not needs_bases else oracle
    from sdfrontier.molp.lp.rational import RationalOracle, TableauOracle

    if sum(program.shape) <= LARGEST_TABLEAU:
        return TableauOracle(program, task.run)
    return RationalOracle(program, _floating_oracle(task, switched, program.rounded()))


def _floating_oracle(task: Task, switched: bool, program: ParametricLp) -> "CompiledOracle | HighsOracle":
    if (_suits_highs(program, task.method) and task.method != "simplex") == switched:
        return CompiledOracle(program, task.run)
    from sdfrontier.molp.lp.highs import HighsOracle

    return HighsOracle(program, task.run)


def _enumerator(task: Task, tolerance: float, constraints: Reals) -> Enumerator:
    if task.enumerator == "cdd":
        from sdfrontier.molp.enumerators.cddlib import CddEnumerator

        return CddEnumerator(constraints, tolerance, task.run)
    if is_exact(constraints):
        from sdfrontier.molp.enumerators.rational import RationalEnumerator

        return RationalEnumerator(constraints, task.run.check)
    if constraints.shape[1] > MANY_OBJECTIVES:
        from sdfrontier.molp.enumerators.dense.enumerator import DenseEnumerator

        return DenseEnumerator(constraints, tolerance, task.run)
    return IncrementalEnumerator(constraints, tolerance, task.run)
