"""A clock for limits and timings. It stands still while code is loaded, compiled or interpreted."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Clock:
    def __init__(self) -> None:
        self._skipped = 0.0
        self._paused_at: float | None = None
        self._pauses = 0
        self._lock = threading.Lock()

    def now(self) -> float:
        with self._lock:
            return (self._paused_at or time.perf_counter()) - self._skipped

    def pause(self) -> None:
        """Pauses may overlap. The clock goes on when each has been matched by a `resume`."""
        with self._lock:
            self._pauses += 1
            self._paused_at = self._paused_at or time.perf_counter()

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if self._paused_at and not self._pauses:
                self._skipped += time.perf_counter() - self._paused_at
                self._paused_at = None

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


clock = _Clock()
