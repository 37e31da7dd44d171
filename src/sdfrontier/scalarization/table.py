"""A table and its limits in the form that the floating-point solvers use: without a unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.jit import lean_kernel
from sdfrontier.runtime.run import Poll, no_poll
from sdfrontier.scalarization.tolerances import LIMIT_MISS, ON_BOUND

MAX_STATES = 100_000
MAX_ASSETS = 10_000
MAX_CELLS = 25_000_000
MAX_DECIMAL_DIGITS = 12
# The spread is at least this share of the whole range, lest one wild asset have enormous returns.
LEAST_SPREAD = 1e-2


@dataclass(frozen=True, eq=False)
class StandardTable:
    """The states that can occur, with returns as (return − centre) / spread.

    The spread is the median of the assets' standard deviations. `lower` and `upper` bound the weights and
    then the `rows`, whose largest coefficients are 1. `start` is a feasible portfolio.
    """

    returns: Floats
    probabilities: Floats
    centre: float
    spread: float
    rows: Floats
    lower: Floats
    upper: Floats
    start: Floats

    @cached_property
    def by_asset(self) -> Floats:
        """The returns, a row for each asset."""
        return np.array(self.returns.T, order="C")

    def outcomes(self, weights: Floats) -> Floats:
        """A portfolio's return in each state. The sum does not depend on the number of BLAS threads."""
        return np.asarray(np.einsum("ij,j->i", self.returns, weights))

    def in_spreads(self, returns: Floats) -> Floats:
        """Other returns of the same unit, such as a benchmark's, on the scale of this table."""
        return (returns - self.centre) / self.spread

    def allows(self, weights: Floats) -> bool:
        """Whether a portfolio meets the limits, up to rounding."""
        return _snap_to_bounds(weights.copy(), self.rows, self.lower, self.upper) <= LIMIT_MISS

    def tidy(self, weights: Floats) -> Floats:
        """A solver's portfolio without rounding errors at its bounds. Missing a limit is a SolverError."""
        tidied = weights.copy()
        miss = _snap_to_bounds(tidied, self.rows, self.lower, self.upper)
        if not miss <= LIMIT_MISS:
            raise SolverError(f"a solver's portfolio misses the limits by {miss:.1e}")
        return tidied


@lean_kernel
def _snap_to_bounds(weights: Floats, rows: Floats, lower: Floats, upper: Floats) -> float:
    """Put weights that are near a bound, 0 or 1 there. Return the worst miss, over the largest weight."""
    m, miss, size = len(weights), 0.0, 1.0
    for k in range(len(rows)):
        value = 0.0
        for j in range(m):
            value += rows[k, j] * weights[j]
        miss = max(miss, lower[m + k] - value, value - upper[m + k]) if np.isfinite(value) else np.inf
    for j in range(m):
        miss, size = max(miss, lower[j] - weights[j], weights[j] - upper[j]), max(size, abs(weights[j]))
        if weights[j] <= lower[j] + ON_BOUND:
            weights[j] = lower[j]
        elif weights[j] >= upper[j] - ON_BOUND:
            weights[j] = upper[j]
        elif abs(weights[j]) <= ON_BOUND:
            weights[j] = 0.0
        elif abs(weights[j] - 1) <= ON_BOUND:
            weights[j] = 1.0
    return miss / size


def standardize(scenarios: Scenarios, polytope: Polytope, poll: Poll = no_poll) -> StandardTable:
    """The standard form. Tables of decimals that differ only in their unit get the very same returns."""
    check_size(scenarios)
    possible = scenarios.probabilities > 0
    returns, p = scenarios.returns[possible], scenarios.probabilities[possible]
    poll()
    counts, unit = _in_decimal_units(returns)
    poll()
    least, width = counts.min(), float(np.ptp(counts)) or 10.0 ** (MAX_DECIMAL_DIGITS - 1)
    shares = (counts - least) / width
    means = np.einsum("i,ij->j", p, shares)
    poll()
    deviations = np.sqrt(np.einsum("i,ij->j", p, (shares - means) ** 2))
    centre, spread = float(np.median(means)), max(float(np.median(deviations)), LEAST_SPREAD)
    poll()
    limits = polytope.floats()
    sizes = np.abs(limits.rows).max(axis=1)
    sizes[sizes == 0] = 1
    return StandardTable(
        np.ascontiguousarray((shares - centre) / spread),
        p,
        float((least + centre * width) * unit),
        spread * width * unit,
        limits.rows / sizes[:, None],
        np.concatenate([limits.lower, limits.row_lower / sizes]),
        np.concatenate([limits.upper, limits.row_upper / sizes]),
        np.array(polytope.point, dtype=np.float64),
    )


def check_size(scenarios: Scenarios) -> None:
    """Refuse a table that is past the solvers' size limits."""
    n, m = scenarios.returns.shape
    if n > MAX_STATES or m > MAX_ASSETS or n * m > MAX_CELLS:
        raise InputError(
            f"the table has {n:,} states and {m:,} assets; the limits are {MAX_STATES:,} states, "
            f"{MAX_ASSETS:,} assets and {MAX_CELLS:,} cells. Select fewer rows or assets."
        )


def _in_decimal_units(returns: Floats) -> tuple[Floats, float]:
    """Whole numbers and a power of ten, if the returns are short decimals up to rounding."""
    largest = float(np.abs(returns).max()) or 1.0
    unit = max(10.0 ** (np.floor(np.log10(largest)) + 1 - MAX_DECIMAL_DIGITS), np.finfo(float).tiny)
    counts = returns / unit
    whole = np.rint(counts)
    is_decimal = np.abs(counts - whole).max() <= 8 * np.finfo(float).eps * largest / unit
    return (whole if is_decimal else counts), float(unit)
