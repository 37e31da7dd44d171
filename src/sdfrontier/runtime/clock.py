"""A clock that stands still while kernels compile, so that limits and timings cover computation alone."""

import time


class _Clock:
    def __init__(self) -> None:
        self._skipped = 0.0
        self._paused_at: float | None = None

    def now(self) -> float:
        return (self._paused_at or time.perf_counter()) - self._skipped

    def pause(self) -> None:
        self._paused_at = time.perf_counter()

    def resume(self) -> None:
        self._skipped += time.perf_counter() - (self._paused_at or time.perf_counter())
        self._paused_at = None


clock = _Clock()
