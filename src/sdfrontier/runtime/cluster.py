"""A Dask cluster as a `concurrent.futures` executor, and a watch on whether it still works."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any

from sdfrontier import __version__
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require

CONNECT_SECONDS = 10  # Also how long a cluster may be silent, or without workers, before it is given up.
PROBE_SECONDS = 0.1
CLOSE_SECONDS = 0.3
_NOISY_LOGGERS = "distributed", "distributed.client", "tornado.application"  # A traceback for each lost task.


class ClusterExecutor(Executor):
    """Dask runs the tasks of a lost worker again on the others."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(work, *arguments, **keywords)
        return future

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument of many tasks. The scheduler keeps it, should a worker die."""
        return self._client.submit(_Parcel(value).open, pure=False)


class ClusterWatch:
    """Asks the scheduler for its workers now and then, and never waits for the answer.

    Dask itself waits without end for a frozen scheduler, and for workers when there are none.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._probe = client, self._ask(client)
        self.has_workers: bool | None = None  # By the last answer; None before the first.
        self._good_at = self._asked_at = time.monotonic()

    def check(self) -> None:
        """Raise BrokenExecutor if the cluster is lost."""
        now = time.monotonic()
        if self._client.status != "running":
            raise BrokenExecutor("the connection to the scheduler was lost")
        if self._probe.done() and now - self._asked_at >= PROBE_SECONDS:
            with suppress(OSError):
                self.has_workers = bool(self._probe.result())
                self._good_at = now if self.has_workers else self._good_at
            self._probe, self._asked_at = self._ask(self._client), now
        if now - self._good_at > CONNECT_SECONDS:
            cause = "has no workers" if self.has_workers is False else "does not answer"
            raise BrokenExecutor(f"the scheduler {cause}")

    @staticmethod
    def _ask(client: Any) -> Future[Any]:
        async def running_workers() -> Any:
            return await client.scheduler.ncores_running()

        return asyncio.run_coroutine_threadsafe(running_workers(), client.loop.asyncio_loop)


def watch_of(executor: Executor) -> Callable[[], None]:
    """What raises if the Dask cluster behind this executor, ours or Dask's own, is lost."""
    client = getattr(executor, "_client", None)
    return ClusterWatch(client).check if hasattr(client, "scheduler") else lambda: None


class _Parcel:
    """Keeps Dask from taking a value apart in search of futures."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def open(self) -> Any:
        return self._value


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Connect to the Dask scheduler at `address`, which must have workers with this version of sdfrontier."""
    distributed = require("distributed", "dask", "--scheduler")
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in _NOISY_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as fault:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {fault}") from None
    try:
        _check_workers(client, address)
        yield ClusterExecutor(client)
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Saying goodbye to a frozen scheduler takes long, and the result is not to wait for that."""

    def close() -> None:
        with suppress(Exception):
            client.close()

    closer = Thread(target=close, daemon=True)
    closer.start()
    closer.join(CLOSE_SECONDS)


def _check_workers(client: Any, address: str) -> None:
    def version() -> str:  # Local, so that it travels by value to a worker that lacks sdfrontier.
        import sdfrontier

        return sdfrontier.__version__

    watch = ClusterWatch(client)
    try:
        while not watch.has_workers:
            time.sleep(PROBE_SECONDS)
            watch.check()
        versions = client.run(version, on_error="return", callback_timeout=CONNECT_SECONDS)
    except BrokenExecutor as fault:
        advice = f". Start some with: dask worker {address}" if watch.has_workers is False else ""
        raise InputError(f"{fault}{advice}") from None
    except OSError:
        raise InputError(f"the cluster at {address} does not answer") from None
    for worker, found in versions.items():
        if isinstance(found, ImportError | str) and found != __version__:
            raise InputError(f"the worker {worker} needs sdfrontier {__version__}; it reports: {found}")
