"""What the solvers of weighted sums for the two orders have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.holdings import exact_numbers
from sdfrontier.numerics.active_set import active_set_at, make_region
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.run import Cancelled, Poll, Run, no_poll
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tolerances import AUGMENTATION, FALLING_AUGMENTATION

# At order 3 the augmenting term is a quadratic utility, with its bliss point so far above all returns.
BLISS_DISTANCE = 1.0
# Multiplications between two looks at the clock, roughly.
SLICE_WORK = 50_000_000
SORTING_WORK = 8  # The sorts of one line search through n states cost about this times n^1.5.
MAX_SLICE_STEPS = 200
STEPS_PER_DIMENSION = 200


class Criterion(NamedTuple):
    """What is maximised: minus a weighted sum of risk measures at rising `levels`, plus the augmentation."""

    levels: Floats
    weights: Floats
    augmentation: float = AUGMENTATION

    def mixed(self, other: "Criterion", ratio: float) -> "Criterion":
        """The mean of both, in which `other` weighs `ratio` times as much."""
        levels, weights = np.append(self.levels, other.levels), np.append(self.weights, ratio * other.weights)
        rising = levels.argsort(kind="stable")
        return Criterion(levels[rising], weights[rising] / (1 + ratio))


class Optimum(NamedTuple):
    """An efficient portfolio's weights, in the order of the assets, and the least value of the objective."""

    weights: Floats
    value: float


class WeightedSolver(ABC):
    """Maximises one criterion after another, each from where the last one ended.

    There is one for each order of dominance, with a family of measures that is consistent with it.
    """

    order: int
    perturbation: float

    def __init__(self, table: StandardTable, poll: Poll = no_poll) -> None:
        self.table, self.poll = table, poll
        self.region = make_region(table.rows, table.lower, table.upper, self.perturbation)
        self.no_linear_term = np.zeros(len(table.start))
        self.move_to(table.start)

    def move_to(self, weights: Floats) -> None:
        """Start the next solve from a feasible portfolio."""
        self.active = active_set_at(self.region, weights)

    def solve(self, criterion: Criterion, linear: Floats | None = None) -> Floats:
        """The portfolio that maximises the criterion plus linear·weights; efficient without that term."""
        self._set_criterion(criterion)
        for steps in slices(self.table, self.poll):
            taken, weights = self._iterate(self.no_linear_term if linear is None else linear, steps)
            if taken < 0:
                break
            if taken < steps:
                return self.table.tidy(weights)
        raise SolverError("a weighted sum could not be solved accurately")

    @abstractmethod
    def _set_criterion(self, criterion: Criterion) -> None: ...

    @abstractmethod
    def _iterate(self, linear: Floats, steps: int) -> tuple[int, Floats]:
        """The steps taken, fewer than `steps` at the optimum and -1 on failure, and the weights reached."""

    @abstractmethod
    def mean_criterion(self) -> Criterion:
        """The expected return."""

    @abstractmethod
    def draw(self, random: np.random.Generator, weights: Floats) -> Criterion:
        """A random criterion, with levels that suit portfolios like `weights`."""

    @abstractmethod
    def from_multipliers(self, levels: Floats, prices: Floats, weights: Floats) -> Criterion:
        """The criterion that agrees, at `weights`, with a sum of the tail values of `tails`."""


def slices(table: StandardTable, poll: Poll) -> Iterator[int]:
    """The steps that one solve may take, in portions short enough to stop between them."""
    work = table.returns.size + SORTING_WORK * int(len(table.returns) ** 1.5)
    steps = min(max(SLICE_WORK // work, 1), MAX_SLICE_STEPS)
    for _ in range(0, STEPS_PER_DIMENSION * (len(table.lower) + 10), steps):
        poll()
        yield steps


def by_rising_level(weights: Any, others: float = 0.0) -> tuple[Floats, Floats]:
    """The levels and weights of a user's mapping. `others` is a further weight to check with them."""
    pairs = [(0, others), *weights.items()]
    levels, shares = (
        exact_numbers(column, "the weighted sum").astype(float) for column in zip(*pairs, strict=True)
    )
    if (shares < 0).any() or not shares.any():
        raise InputError("the weights of a weighted sum must be 0 or more, and not all 0")
    rising = 1 + levels[1:].argsort()
    return levels[rising], shares[rising]


def solve_once(solver: WeightedSolver, levels: Floats, weights: Floats, settings: Settings | None) -> Floats:
    """An efficient portfolio among those that maximise one weighted sum."""
    shares = weights / weights.max()
    with Run(settings) as run:
        solver.poll = run.check
        try:
            return [solver.solve(Criterion(levels, shares / shares.sum(), s)) for s in FALLING_AUGMENTATION][
                -1
            ]
        except Cancelled:
            raise run.unanswered() from None


def few_weights(random: np.random.Generator) -> Floats:
    """One to five weights on a log scale. Uniform weights on all levels give nearly one portfolio."""
    weights = 10 ** random.uniform(-2, 0, random.integers(1, 6))
    return np.asarray(weights / weights.sum())
