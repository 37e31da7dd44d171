"""The pieces of a search. Each depends on its own fields alone, so it gives the same wherever it runs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled, Poll
from sdfrontier.runtime.workers import Workers
from sdfrontier.scalarization.solver import WeightedSolver
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.search.climb import climb

# The weight of the mean beside a criterion lies between these powers of 10. So close, two count as narrow.
MEAN_POWERS, NARROW_POWERS = (-2.0, 4.0), 0.02

MakeSolver = Callable[[StandardTable, Poll], WeightedSolver]


class TaskResult(NamedTuple):
    """Efficient portfolios, and the number of solves that failed."""

    portfolios: list[Floats]
    failures: int = 0


@dataclass(frozen=True)
class Sampling:
    """Solve `size` random weighted sums, one from the other."""

    start: Floats
    size: int
    seed: int

    def perform(self, solver: WeightedSolver) -> TaskResult:
        random, weights = np.random.default_rng(self.seed), self.start
        found, failures = [], 0
        solver.move_to(weights)
        with suppress(Cancelled):
            for _ in range(self.size):
                try:
                    weights = solver.solve(solver.draw(random, weights))
                    found.append(weights)
                except SolverError:
                    solver.move_to(weights)
                    failures += 1
        return TaskResult(found, failures)


@dataclass(frozen=True)
class Tracing:
    """Solve `size` sums of one random criterion and ever more of the mean, which span the frontier.

    Each splits the widest gap in the mean that is left. Gaps that no sum seems to split count less and less.
    """

    start: Floats
    size: int
    seed: int

    def perform(self, solver: WeightedSolver) -> TaskResult:
        random, table = np.random.default_rng(self.seed), solver.table
        found: list[Floats] = []
        solver.move_to(self.start)
        powers, means = list(MEAN_POWERS), [np.inf]
        at, power, asset_means = 0, powers.pop(0), np.einsum("i,ij->j", table.probabilities, table.returns)
        try:
            with suppress(Cancelled):
                criterion = solver.draw(random, self.start)
                while len(found) < self.size:
                    found.append(solver.solve(criterion.mixed(solver.mean_criterion(), 10**power)))
                    powers.insert(at, power)
                    means.insert(at, float((found[-1] * asset_means).sum()))
                    means[-1] = max(asset_means.max(), means[-2])
                    at = 1 + int((np.diff(means) * np.minimum(np.diff(powers), NARROW_POWERS)).argmax())
                    power = powers[at - 1] + (powers[at] - powers[at - 1]) * random.uniform(0.3, 0.7)
        except SolverError:
            return TaskResult(found, 1)
        return TaskResult(found)


@dataclass(frozen=True)
class Climbing:
    """Climb once, and keep the highest portfolio or all."""

    start: Floats
    upward: Floats
    step: float
    seed: int
    keeps_all: bool = False

    def perform(self, solver: WeightedSolver) -> TaskResult:
        found: list[Floats] = []
        try:
            with suppress(Cancelled):
                for weights in climb(
                    solver, self.upward, self.start, self.step, np.random.default_rng(self.seed)
                ):
                    found = [*found, weights] if self.keeps_all else [weights]
        except SolverError:
            return TaskResult(found, 1)
        return TaskResult(found)


Task = Sampling | Tracing | Climbing


class Searcher:
    """Has tasks performed on one table, with the solver of one order."""

    def __init__(self, table: StandardTable, make_solver: MakeSolver, workers: Workers) -> None:
        self.table, self.make_solver, self.workers, self.run = table, make_solver, workers, workers.run
        self._work, self.failures = partial(_perform, make_solver), 0

    def perform(self, tasks: Sequence[Task], status: str) -> list[Floats]:
        """The portfolios that the tasks found, in their order. If the run stops, some are missing."""
        results = [result for result in self.workers.map(self._work, self.table, tasks, status) if result]
        self.failures += sum(result.failures for result in results)
        return [weights for result in results for weights in result.portfolios]


def _perform(make_solver: MakeSolver, table: StandardTable, task: Task, poll: Poll) -> TaskResult:
    return task.perform(make_solver(table, poll))
