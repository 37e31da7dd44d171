"""What a computation may use."""

from dataclasses import dataclass
from numbers import Integral, Real

from sdfrontier.runtime.errors import InputError

MAX_WORKERS = 1024


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Resources for one computation. A limit ends it with what was found, labelled incomplete.

    Attributes:
        time_limit: Seconds for all phases together. Compiling or interpreting kernels does not count.
        memory_limit: Gigabytes (10^9 bytes) that the process may hold. By default, what it holds at the
            start and four fifths of the memory that is free then.
        workers: Threads. By default, one for each core that the process or its container may use.
        seed: Seed of every random choice.
        progress: Whether long runs report on standard error.
    """

    time_limit: float | None = None
    memory_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    progress: bool = False

    def __post_init__(self) -> None:
        for name, limit in (("time limit", self.time_limit), ("memory limit", self.memory_limit)):
            if limit is not None and not (isinstance(limit, Real) and limit > 0):
                raise InputError(f"the {name} must be a positive number, not {limit!r}")
        workers = self.workers
        if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MAX_WORKERS):
            raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"the seed must be a whole number, 0 or more, not {self.seed!r}")
