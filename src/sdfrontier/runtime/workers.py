"""Tasks on the run's threads or on an executor, with the same results either way."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from typing import Any, TypeVar

from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Cancelled, Poll, Run

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

POLL_SECONDS = 0.1


class Workers:
    """If the executor fails, the work goes on without it."""

    def __init__(self, run: Run, executor: Executor | None) -> None:
        self.run, self.executor = run, executor
        self._sent: dict[int, tuple[Any, Any]] = {}

    def map(
        self,
        work: Callable[[Shared, Task, Poll], Outcome],
        shared: Shared,
        tasks: Sequence[Task],
        status: str,
    ) -> list[Outcome | None]:
        """`work` on each task, with None for those that a stop came before. `shared` is sent once."""
        done: dict[int, Outcome | None] = {}
        if self.executor is not None:
            try:
                self._map_remotely(self.executor, work, shared, tasks, status, done)
            except Exception as fault:  # Executors have no common exception for a lost cluster.
                cause = str(fault) or type(fault).__name__
                warnings.warn(f"the executor failed ({cause}); going on without it", stacklevel=1)
                self.executor = None

        def perform(number: int) -> Outcome | None:
            if self.run.should_stop():
                return None
            self.run.progress(status)
            return work(shared, tasks[number], self.run.check)

        rest = [number for number in range(len(tasks)) if number not in done]
        done.update(zip(rest, self.run.map(perform, rest), strict=True))
        return [done[number] for number in range(len(tasks))]

    def _map_remotely(
        self,
        executor: Executor,
        work: Any,
        shared: Any,
        tasks: Sequence[Any],
        status: str,
        done: dict[int, Any],
    ) -> None:
        """Enter the outcomes in `done` as they come, so that they outlast a failure of the executor."""
        from sdfrontier.runtime.cluster import watch_of

        if id(shared) not in self._sent:
            self._sent[id(shared)] = shared, getattr(executor, "share", lambda value: value)(shared)
        check_cluster, waiting = watch_of(executor), dict[Future[Any], int]()
        try:
            for number, task in enumerate(tasks):
                if not self.run.should_stop():
                    arguments = work, self._sent[id(shared)][1], task, self.run.seconds_left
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


def _perform_within(work: Callable[[Any, Any, Poll], Any], shared: Any, task: Any, seconds: float) -> Any:
    deadline = clock.now() + seconds

    def poll() -> None:
        if clock.now() >= deadline:
            raise Cancelled

    return work(shared, task, poll)
