"""One computation in progress: its deadline, memory, Ctrl-C, progress line and threads."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from enum import StrEnum
from math import ceil, inf
from typing import Any, Self, TypeVar

from sdfrontier.runtime.cgroups import cpu_quota
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.console import is_terminal, note
from sdfrontier.runtime.errors import SolverError, expect
from sdfrontier.runtime.interrupts import Interrupts, is_main_thread
from sdfrontier.runtime.memory import default_memory_limit, resident_bytes
from sdfrontier.runtime.settings import Settings

Item = TypeVar("Item")
Answer = TypeVar("Answer")

Poll = Callable[[], None]  # Called between slices of work. It raises Cancelled to end the work.

GRACE_SECONDS = 0.5
WAIT_SECONDS = 0.1
MEMORY_CHECK_SECONDS = 0.05
TERMINAL_PROGRESS_SECONDS = 0.5
LOG_PROGRESS_SECONDS = 5.0
_WAITED_FOR = "sdfrontier-waited-for"


class Stop(StrEnum):
    """Why a computation ended. FINISHED says that the method ran to its end, not that all is listed."""

    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_TROUBLE = "numerical_trouble"


class Cancelled(Exception):
    """Raised by `Run.check` to leave work that has no partial result. The algorithm's driver catches it."""


def no_poll() -> None:
    """The poll of work that has no limits."""


def available_cores() -> int:
    """The cores that this process may use, within its CPU quota. The affinity already obeys a cpuset."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return ceil(min(cores, cpu_quota()))


def is_work_left() -> bool:
    """Whether something that `Run.wait_for` gave up is still running."""
    return any(thread.name == _WAITED_FOR for thread in threading.enumerate())


class Run:
    """Context manager that algorithms poll between short slices of work.

    Inside it, the first Ctrl-C only makes `should_stop` true; a second one raises KeyboardInterrupt.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        expect(settings, Settings, "the settings")
        self.settings = settings or Settings()
        self.workers = self.settings.workers or available_cores()
        self.stop = Stop.FINISHED
        self._start = self._memory_checked = self._reported = clock.now()
        self._deadline = self._start + (self.settings.time_limit or inf)
        self._memory_limit = self.settings.memory_limit and self.settings.memory_limit * 1e9
        self._pool: ThreadPoolExecutor | None = None
        self._outer_handler: Any = None
        self._line_open = False

    def __enter__(self) -> Self:
        handler = signal.getsignal(signal.SIGINT)
        if is_main_thread() and (handler is signal.default_int_handler or isinstance(handler, Interrupts)):
            self._outer_handler = signal.signal(signal.SIGINT, self._interrupt)
            if isinstance(handler, Interrupts):
                handler.defers = True
                self.stop = Stop.INTERRUPTED if handler.is_pending else self.stop
        return self

    def __exit__(self, *_: object) -> None:
        if self._outer_handler:
            signal.signal(signal.SIGINT, self._outer_handler)
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
        if self._line_open:
            note("\r\x1b[K", end="")

    def _interrupt(self, *_: Any) -> None:
        if self.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        self.stop = Stop.INTERRUPTED

    @property
    def seconds(self) -> float:
        """Seconds of computation so far."""
        return clock.now() - self._start

    @property
    def seconds_left(self) -> float:
        """Seconds to the deadline; infinite if there is none."""
        return max(0.0, self._deadline - clock.now())

    def should_stop(self) -> bool:
        """Whether a limit or Ctrl-C ends the work; `stop` then says which. Cheap, and safe in any thread."""
        now = clock.now()
        if self.stop is Stop.FINISHED and now >= self._deadline:
            self.stop = Stop.TIME_LIMIT
        if self.stop is Stop.FINISHED and now - self._memory_checked >= MEMORY_CHECK_SECONDS:
            self._memory_checked = now
            self.can_allocate(0)
        return self.stop is not Stop.FINISHED

    def check(self) -> None:
        """Raise Cancelled if the work should stop."""
        if self.should_stop():
            raise Cancelled

    def check_with_grace(self) -> Poll:
        """A `check` for work toward a first result. It raises GRACE_SECONDS after it first met the stop."""
        seen = inf

        def check() -> None:
            nonlocal seen
            if self.should_stop():
                seen = min(seen, clock.now())
                if clock.now() - seen > GRACE_SECONDS:
                    raise Cancelled

        return check

    def unanswered(self) -> BaseException:
        """What to raise when the run ended before it had anything to return."""
        if self.stop is Stop.INTERRUPTED:
            return KeyboardInterrupt()
        return SolverError(f"the {self.stop.replace('_', ' ')} came before an answer")

    def keep_back(self, seconds: float) -> None:
        """Stop now if no more is left of the time than it will take to put the result together."""
        if self.stop is Stop.FINISHED and self.seconds_left <= seconds:
            self.stop = Stop.TIME_LIMIT

    def can_allocate(self, size: float) -> bool:
        """Whether `size` more bytes fit under the memory limit. If they do not, the run is to stop."""
        self._memory_limit = self._memory_limit or default_memory_limit()
        fits = resident_bytes() + size <= self._memory_limit
        if not fits and self.stop is Stop.FINISHED:
            self.stop = Stop.MEMORY_LIMIT
        return fits

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Give a block at most `seconds`. A time or memory limit met inside it does not end the run."""
        deadline = self._deadline
        self._deadline = min(deadline, clock.now() + seconds)
        try:
            yield
        finally:
            self._deadline = deadline
            if self.stop in (Stop.TIME_LIMIT, Stop.MEMORY_LIMIT):
                self.stop = Stop.FINISHED

    def progress(self, text: str) -> None:
        """Show `text` on standard error, if progress is on and the last report is old enough."""
        if not self.settings.progress:
            return
        terminal = is_terminal()
        if clock.now() - self._reported < (TERMINAL_PROGRESS_SECONDS if terminal else LOG_PROGRESS_SECONDS):
            return
        self._reported, self._line_open = clock.now(), terminal
        line = f"{self.seconds:.0f} s: {text}"
        note(f"\r{line}\x1b[K" if terminal else f"{line}\n", end="")

    def wait_for(self, work: Callable[[], Answer]) -> Answer:
        """Do work that cannot poll, but releases the GIL. At a stop it is left to end in its own thread.

        Raises Cancelled then, and whatever the work touches must not be used again. Python waits for the
        thread before it exits: HiGHS would abort the process if it returned while Python shuts down.
        """
        future = Future[Answer]()

        def perform() -> None:
            try:
                future.set_result(work())
            except BaseException as fault:
                future.set_exception(fault)

        self.check()
        thread = threading.Thread(target=perform, name=_WAITED_FOR, daemon=False)
        thread.start()
        while thread.is_alive():
            is_to_stop = self.should_stop()
            thread.join(WAIT_SECONDS)
            if is_to_stop and thread.is_alive():
                raise Cancelled
        return future.result()

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """`work` on each item, on the run's threads, with the answers in order."""
        items = list(items)
        if self.workers == 1 or len(items) <= 1:
            return [work(item) for item in items]
        self._pool = self._pool or ThreadPoolExecutor(self.workers)
        if len(items) > self.workers:
            return list(self._pool.map(work, items))
        others = self._pool.map(work, items[1:])  # If the caller slept, short tasks would queue on its core.
        return [work(items[0]), *others]
