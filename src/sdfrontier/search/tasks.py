"""The pieces of a search. Each depends on its own fields alone, so it gives the same wherever it runs."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled, Poll, Run
from sdfrontier.scalarization.solver import WeightedSolver
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.search.climb import End, climb

POLL_SECONDS = 0.1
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
    """Climb once, and keep the highest portfolio."""

    start: Floats
    end: End
    step: float
    seed: int

    def perform(self, solver: WeightedSolver) -> TaskResult:
        found = []
        try:
            with suppress(Cancelled):
                for weights in climb(
                    solver, self.end, self.start, self.step, np.random.default_rng(self.seed)
                ):
                    found = [weights]
        except SolverError:
            return TaskResult(found, 1)
        return TaskResult(found)


Task = Sampling | Tracing | Climbing


class Workers:
    """Performs tasks on the run's threads or on an executor."""

    def __init__(
        self, table: StandardTable, make_solver: MakeSolver, run: Run, executor: Executor | None
    ) -> None:
        self.table, self.make_solver, self.run, self.executor = table, make_solver, run, executor
        share = getattr(executor, "share", None)
        self._remote_table = share(table) if share else table
        self.failures = 0

    def perform(self, tasks: Sequence[Task], status: str) -> list[Floats]:
        """The portfolios that the tasks found, in their order. If the run stops, some are missing."""
        results = self._results(tasks, status)
        self.failures += sum(result.failures for result in results)
        return [weights for result in results for weights in result.portfolios]

    def _results(self, tasks: Sequence[Task], status: str) -> list[TaskResult]:
        done: dict[int, TaskResult] = {}
        if self.executor is not None:
            try:
                self._perform_remotely(self.executor, tasks, status, done)
            except Exception as fault:  # Executors have no common exception for a lost cluster.
                cause = str(fault) or type(fault).__name__
                warnings.warn(f"the executor failed ({cause}); going on without it", stacklevel=1)
                self.executor = None
        rest = [number for number in range(len(tasks)) if number not in done]
        done.update(
            zip(rest, self.run.map(lambda k: self._perform_here(tasks[k], status), rest), strict=True)
        )
        return [done[number] for number in range(len(tasks))]

    def _perform_here(self, task: Task, status: str) -> TaskResult:
        if self.run.should_stop():
            return TaskResult([])
        self.run.progress(status)
        return task.perform(self.make_solver(self.table, self.run.check))

    def _perform_remotely(
        self, executor: Executor, tasks: Sequence[Task], status: str, done: dict[int, TaskResult]
    ) -> None:
        """Enter the results in `done` as they come, so that they outlast a failure of the executor."""
        from sdfrontier.runtime.cluster import watch_of

        check_cluster, waiting = watch_of(executor), dict[Future[TaskResult], int]()
        try:
            for number, task in enumerate(tasks):
                if not self.run.should_stop():
                    arguments = self._remote_table, self.make_solver, task, self.run.seconds_left
                    waiting[executor.submit(_perform_within, *arguments)] = number
            while waiting:
                for future in wait(waiting, POLL_SECONDS).done:
                    if future.cancelled():
                        check_cluster()  # It knows the cause.
                    done[waiting.pop(future)] = future.result()
                if self.run.should_stop():
                    return
                check_cluster()
                self.run.progress(status)
        finally:
            for future in waiting:
                future.cancel()


def _perform_within(table: StandardTable, make_solver: MakeSolver, task: Task, seconds: float) -> TaskResult:
    deadline = clock.now() + seconds

    def poll() -> None:
        if clock.now() >= deadline:
            raise Cancelled

    return task.perform(make_solver(table, poll))
