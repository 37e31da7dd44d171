"""How much of the feasible set a set of efficient portfolios dominates: section 5.2 of the paper."""

from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from sdfrontier.model.dominance import weakly_dominates
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.numerics.arrays import Floats, Ints, read_only
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.jit import kernel, subkernel
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.table import StandardTable, standardize
from sdfrontier.search.tolerances import EQUAL_RETURNS
from sdfrontier.search.uniform import UniformSampler

DEFAULT_DRAWS, MAX_DRAWS = 10_000, 100_000_000
CELLS_AT_ONCE = 200_000
MOST_AT_ONCE = 2500
NORMAL_QUANTILE_95 = 1.959963984540054

_weakly_dominates = subkernel(weakly_dominates)


@dataclass(frozen=True, eq=False, kw_only=True)
class Hypervolume:
    """A Monte Carlo estimate of the share, by volume, of the allowed portfolios that a frontier dominates.

    Attributes:
        draws: The random portfolios that were tested.
        curve: Entry k is the estimate for k + 1 of the frontier's portfolios, taken in random order.
        exactly_uniform: False if the draws came from random walks, which are uniform only in the limit.
        stop: Why the computation ended.
    """

    draws: int
    curve: Floats
    exactly_uniform: bool
    stop: Stop

    @property
    def estimate(self) -> float:
        """The share of the draws that some portfolio of the frontier weakly dominates."""
        return float(self.curve[-1])

    @property
    def standard_error(self) -> float:
        """The binomial standard error. It is 0 if all draws or none are dominated; `interval` is not."""
        return float(np.sqrt(self.estimate * (1 - self.estimate) / self.draws))

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % confidence interval."""
        pull = NORMAL_QUANTILE_95**2 / self.draws
        half = np.sqrt((NORMAL_QUANTILE_95 * self.standard_error) ** 2 + pull**2 / 4)
        low, high = ((self.estimate + pull / 2 + np.array([-half, half])) / (1 + pull)).tolist()
        return max(min(low, self.estimate), 0.0), min(max(high, self.estimate), 1.0)

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<Hypervolume: {self.estimate:.3%}, 95 % interval {low:.3%} to {high:.3%}, {self.draws} draws>"
        )


def hypervolume(
    frontier: Portfolios, *, draws: int = DEFAULT_DRAWS, settings: Settings | None = None
) -> Hypervolume:
    """Draw allowed portfolios uniformly, and count those that a row of `frontier.weights` dominates.

    Dominance is of the frontier's order. A limit ends the run with fewer draws.
    """
    if not isinstance(frontier, Portfolios):
        raise InputError(
            f"the hypervolume is that of an SSD or TSD frontier, not of a {type(frontier).__name__}"
        )
    if not (isinstance(draws, Integral) and 1 <= draws <= MAX_DRAWS):
        raise InputError(f"draws must be a whole number from 1 to {MAX_DRAWS:,}, not {draws!r}")
    count, done = len(frontier.weights), 0
    firsts = np.zeros(count + 1, dtype=np.int64)
    with Run(settings) as run, suppress(Cancelled):
        table = standardize(frontier.scenarios, polytope_of(frontier), run.check)
        sampler, size = UniformSampler(table, run), min(CELLS_AT_ONCE // len(table.returns), MOST_AT_ONCE)
        shuffled = frontier.weights[sampler.random.permutation(count)]
        while done < draws:
            run.progress(f"hypervolume: {done:,} of {draws:,} draws")
            drawn = sampler.draw(min(size, draws - done))
            np.add.at(firsts, _first_dominators(table, shuffled, drawn, frontier.order, run), 1)
            done += len(drawn)
    if not done:
        raise run.unanswered()
    curve = read_only(firsts[:-1].cumsum() / done)
    return Hypervolume(draws=done, curve=curve, exactly_uniform=sampler.is_exact, stop=run.stop)


def _first_dominators(table: StandardTable, rivals: Floats, drawn: Floats, order: int, run: Run) -> Ints:
    """For each drawn portfolio, the number of the first rival that dominates it, or the number of rivals."""
    firsts, (values, masses) = np.full(len(drawn), len(rivals)), _distributions(table, drawn)
    for start in range(0, len(rivals), len(drawn)):
        run.check()
        if (firsts < len(rivals)).all():
            break
        _mark(
            *_distributions(table, rivals[start : start + len(drawn)]), start, values, masses, order, firsts
        )
    return firsts


def _distributions(table: StandardTable, weights: Floats) -> tuple[Floats, Floats]:
    outcomes = weights @ table.by_asset
    ranks = outcomes.argsort(axis=1)
    return np.take_along_axis(outcomes, ranks, axis=1), table.probabilities[ranks]


@kernel
def _mark(
    y: Floats, y_masses: Floats, start: int, z: Floats, z_masses: Floats, order: int, firsts: Ints
) -> None:
    for d in range(len(z)):
        for k in range(min(len(y), firsts[d] - start)):
            if _weakly_dominates(y[k], y_masses[k], z[d], z_masses[d], order, EQUAL_RETURNS):
                firsts[d] = start + k
                break
