"""What the solvers of weighted sums for the two orders have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sdfrontier.model.standard import StandardTable
from sdfrontier.numerics.active_set import active_set_at, make_region
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Cancelled

# The weight of the strictly concave criterion that every weighted sum includes, beside weights of about 1.
# It makes each optimum efficient.
STRICTNESS = 1e-4
# Multiplications between two looks at the clock, roughly.
SLICE_WORK = 50_000_000
MAX_SLICE_STEPS = 200
STEPS_PER_DIMENSION = 200


class Criterion(NamedTuple):
    """A weighted sum of risk measures at rising `levels`, and of the strictly concave criterion."""

    levels: Floats
    weights: Floats
    strictness: float = STRICTNESS


class WeightedSolver(ABC):
    """Maximises one criterion after another, each from where the last one ended."""

    order: int
    widening: float

    def __init__(self, table: StandardTable, should_stop: Callable[[], bool] = bool) -> None:
        self.table, self.should_stop = table, should_stop
        self.region = make_region(table.rows, table.lower, table.upper, self.widening)
        self.no_tilt = np.zeros(len(table.start))
        self.move_to(table.start)

    def move_to(self, weights: Floats) -> None:
        """Start the next solve from a feasible portfolio."""
        self.active = active_set_at(self.region, weights)

    def solve(self, criterion: Criterion, tilt: Floats | None = None) -> Floats:
        """The portfolio that maximises the criterion plus tilt·weights. Without a tilt it is efficient."""
        self._set_criterion(criterion)
        for steps in slices(self.table, self.should_stop):
            taken, weights = self._iterate(self.no_tilt if tilt is None else tilt, steps)
            if taken < 0:
                break
            if taken < steps:
                return self.table.tidy(weights)
        raise SolverError("a weighted sum could not be solved accurately")

    @abstractmethod
    def _set_criterion(self, criterion: Criterion) -> None: ...

    @abstractmethod
    def _iterate(self, tilt: Floats, steps: int) -> tuple[int, Floats]:
        """The steps taken, fewer than `steps` at the optimum and -1 on failure, and the weights reached."""

    @abstractmethod
    def mean_criterion(self) -> Criterion:
        """The expected return."""

    @abstractmethod
    def draw(self, random: np.random.Generator, weights: Floats) -> Criterion:
        """A random criterion, with levels that suit portfolios like `weights`."""

    @abstractmethod
    def priced(self, levels: Floats, prices: Floats, weights: Floats) -> Criterion:
        """The criterion that agrees, at `weights`, with a sum of the tail values of `dominators.cuts`."""


def slices(table: StandardTable, should_stop: Callable[[], bool]) -> Iterator[int]:
    """The steps that one solve may take, in portions short enough to stop between them."""
    steps = min(max(SLICE_WORK // table.returns.size, 4), MAX_SLICE_STEPS)
    for _ in range(0, STEPS_PER_DIMENSION * (len(table.lower) + 10), steps):
        if should_stop():
            raise Cancelled
        yield steps


def few_weights(random: np.random.Generator) -> Floats:
    """One to five weights on a log scale. Uniform weights on all levels give nearly one portfolio."""
    weights = 10 ** random.uniform(-2, 0, random.integers(1, 6))
    return np.asarray(weights / weights.sum())
