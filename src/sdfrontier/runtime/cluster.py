"""A Dask cluster as a `concurrent.futures` executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager
from typing import Any

from sdfrontier import __version__
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require

CONNECT_SECONDS = 10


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
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as fault:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {fault}") from None
    with closing(client):
        _check_workers(client, address)
        yield ClusterExecutor(client)


def _check_workers(client: Any, address: str) -> None:
    def version() -> str:  # Local, so that it travels by value to a worker that lacks sdfrontier.
        import sdfrontier

        return sdfrontier.__version__

    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"the scheduler has no workers. Start some with: dask worker {address}") from None
    for worker, found in client.run(version, on_error="return").items():
        if isinstance(found, ImportError | str) and found != __version__:
            raise InputError(f"the worker {worker} needs sdfrontier {__version__}; it reports: {found}")
