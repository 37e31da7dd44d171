"""Efficient portfolios of tables too large to list."""

from concurrent.futures import Executor

from sdfrontier.model.never_held import proved_never_held
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.model.standard import standardize
from sdfrontier.model.sweep.driver import search
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.search.solver import CvarSolver

__all__ = ["proved_never_held", "search_weights"]


def search_weights(
    scenarios: Scenarios,
    polytope: Polytope,
    run: Run,
    *,
    samples: int | None = None,
    starts: Floats | None = None,
    executor: Executor | None = None,
) -> Floats:
    """SSD-efficient portfolios whose shares range as widely as `model.sweep.driver.search` can make them."""
    table = standardize(scenarios, polytope)
    return search(table, CvarSolver, run, samples=samples, starts=starts, executor=executor)
