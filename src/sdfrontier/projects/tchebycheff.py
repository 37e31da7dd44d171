"""Efficient selections one at a time, by the weighted Tchebycheff norm (section 4 of the paper)."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice
from typing import NamedTuple, TypeVar

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.projects.archive import Archive, Distribution, distribution, dominates
from sdfrontier.projects.milp import Undecided
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.shortfalls import ShortfallMilp, scaled_outcomes
from sdfrontier.projects.start import find_start
from sdfrontier.projects.tolerances import PROOF_WIDENING, SMALLEST_RANGE
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled, Run

Solution = TypeVar("Solution")

GRID_LEVELS = 8
SUM_WEIGHT = 1e-3  # Of the objectives' sum beside their maximum, in the augmented norm.
CONCENTRATION = 0.3  # Of the Dirichlet weights. Below 1, a draw stresses few objectives.
TANGENT_ROUNDS = 2
RELAXED_ROUNDS = 10
SAMPLE_NODES = 5_000  # One hard program is not to hold up all others.
PROOF_NODES = 50_000
PROOF_LEVELS = 40
PROOF_ROUNDS = 30


class _Norm(NamedTuple):
    """The levels of the objectives, their ideal point, their ranges, and where to take first tangents."""

    levels: Floats
    ideal: Floats
    ranges: Floats
    start: Bools


def sample(answer: Archive, proved: set[Distribution], samples: int | None, run: Run) -> None:
    """Add the optima of `samples` random norms to `answer`, and those shown efficient to `proved`.

    An optimum need not be efficient, since the objectives are taken on a grid of levels. So each is put to
    the test, and replaced by any selection that dominates it. Raises Cancelled at a limit.
    """
    start, tested = find_start(answer, run), set[Distribution]()
    _test_new(answer, tested, proved, run)
    norm = _find_norm(answer.problem, answer.order, start, run)
    nearest = partial(_nearest, answer.problem, answer.order, norm, run)
    weights, solved = islice(_draw_weights(GRID_LEVELS + 1, run.settings.seed), samples), 0
    while drawn := list(islice(weights, run.workers)):
        answer.add(np.array(run.map(nearest, drawn)))
        run.check()
        _test_new(answer, tested, proved, run)
        solved += len(drawn)
        run.progress(f"{solved:,} programs, {len(answer):,} portfolios")


def _test_new(answer: Archive, tested: set[Distribution], proved: set[Distribution], run: Run) -> None:
    """Test each distribution that has not been, also those that the tests bring up."""
    test = partial(_test, answer.problem, answer.order, run)
    while batch := [known for known in answer.members if known not in tested][: run.workers]:
        tested.update(batch)
        verdicts = run.map(test, [answer.selections([known])[0] for known in batch])
        for known, (is_efficient, seen) in zip(batch, verdicts, strict=True):
            if is_efficient:
                proved.add(known)
            answer.add(seen)


def _draw_weights(size: int, seed: int) -> Iterator[Floats]:
    random = np.random.default_rng(seed)
    return (random.dirichlet(np.full(size, CONCENTRATION)) for _ in count())


def _find_norm(problem: SelectionProblem, order: int, start: Bools, run: Run) -> _Norm:
    """Spread the levels over the outcomes of `start`, and minimise each objective in the relaxation."""
    outcomes = scaled_outcomes(problem, start)
    levels = np.linspace(outcomes.min(), outcomes.max(), GRID_LEVELS + 2)[1:-1]
    model, table = ShortfallMilp(problem, order, levels, start, run, relaxed=True), []
    for alone in np.eye(len(model.objectives)):
        for _ in range(RELAXED_ROUNDS):
            values = _found(model.minimize(model.objectives, alone + SUM_WEIGHT))
            if not model.tighten(values):
                break
        table.append(values[model.objectives])
    ranges = np.maximum(np.ptp([*table, model.evaluate(start)], axis=0), SMALLEST_RANGE)
    return _Norm(levels, np.min(table, axis=0), ranges, start)


def _nearest(problem: SelectionProblem, order: int, norm: _Norm, run: Run, weights: Floats) -> Bools:
    """Minimise the greatest weighted distance of an objective from its ideal, in rounds of cutting planes."""
    model, scales = ShortfallMilp(problem, order, norm.levels, norm.start, run), weights / norm.ranges
    distance, selection = model.add_columns(1), norm.start
    columns = np.column_stack([model.objectives, distance.repeat(len(scales))])
    model.add_rows(columns, np.column_stack([scales, -np.ones(len(scales))]), upper=scales * norm.ideal)
    model.limit_nodes(SAMPLE_NODES)
    costs = np.append(SUM_WEIGHT / norm.ranges, 1.0)
    with suppress(Undecided, Cancelled):
        for _ in range(TANGENT_ROUNDS):
            selection, values = _found(model.best_selection(np.append(model.objectives, distance), costs))
            if not model.tighten(values):
                break
    return model.incumbent if run.should_stop() and model.incumbent is not None else selection


def _found(solution: Solution | None) -> Solution:
    if solution is None:
        raise SolverError("HiGHS found no selection, though there is one")
    return solution


def _test(problem: SelectionProblem, order: int, run: Run, selection: Bools) -> tuple[bool, Bools]:
    """Whether a selection was shown to be efficient, and the selections that turned up on the way.

    One that dominates it is no worse in any objective. Those that are no worse are listed one by one and
    compared exactly. If they run out, there is none.
    """
    own = distribution(problem, selection)
    outcomes = np.unique(scaled_outcomes(problem, selection))
    levels = outcomes[:: 1 + len(outcomes) // PROOF_LEVELS]
    model, seen = ShortfallMilp(problem, order, levels, selection, run), [selection]
    model.add_rows(model.objectives[:, None], 1.0, upper=model.evaluate(selection) + PROOF_WIDENING)
    model.limit_nodes(PROOF_NODES)
    with suppress(Undecided):
        for _ in range(PROOF_ROUNDS):
            model.exclude(seen[-1])
            if (found := model.best_selection(model.objectives, 1.0)) is None:
                return True, np.array(seen)
            seen.append(found[0])
            if dominates(distribution(problem, found[0]), own, order):
                break
            model.tighten(found[1])
    return False, np.array(seen)
