"""The search of the TSD-efficient set."""

from concurrent.futures import Executor
from numbers import Integral
from typing import Any

from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.scenarios import as_scenarios
from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Run
from sdfrontier.runtime.settings import Settings
from sdfrontier.search.frontier import search_frontier
from sdfrontier.search.sampled import SampledFrontier, check_gap

MAX_GRID = 100_000


def tsd_frontier(
    returns: Any,
    limits: Limits | None = None,
    *,
    samples: int | None = None,
    grid: int | None = None,
    gap: float = DEFAULT_GAP,
    certify: bool = False,
    executor: Executor | None = None,
    settings: Settings | None = None,
) -> SampledFrontier:
    """Portfolios that are efficient under third-order dominance, with proved bounds on their shares.

    Each maximises a weighted sum of the mean and of semivariances below some return levels, which is problem
    (16) of Liesiö, Kallio and Argyris (2023).

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        limits: The portfolios allowed. By default, all without short sales.
        samples: How many random weighted sums to solve. The climbs toward the ends grow in proportion.
        grid: Use only so many evenly spaced levels from the least return to the greatest, as the paper does.
        gap: It ends when each share's proved bound is this near to what is attained.
        certify: Also check the bounds, as `SampledFrontier.certify` does.
        executor: Where to run, if not on this process's threads. The portfolios do not depend on it.
        settings: Limits on time and memory, threads and the seed.
    """
    if grid is not None and not (isinstance(grid, Integral) and 2 <= grid <= MAX_GRID):
        raise InputError(f"the grid must have a whole number of levels from 2 to {MAX_GRID:,}, not {grid!r}")
    check_gap(gap)
    scenarios = as_scenarios(returns)
    polytope = resolve_limits(limits, scenarios.assets)
    with Run(settings) as run:
        return search_frontier(
            scenarios,
            polytope,
            run,
            3,
            samples=samples,
            gap=gap,
            certify=certify,
            grid=grid,
            executor=executor,
        )
