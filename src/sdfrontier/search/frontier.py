"""The frontier of either order that a search gives."""

from concurrent.futures import Executor
from functools import partial

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.sampled import SampledFrontier
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.never_held import proved_never_held
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.table import standardize
from sdfrontier.search.driver import search


def search_frontier(
    scenarios: Scenarios,
    polytope: Polytope,
    run: Run,
    order: int,
    *,
    samples: int | None = None,
    grid: int | None = None,
    starts: Floats | None = None,
    executor: Executor | None = None,
) -> SampledFrontier:
    """Efficient portfolios whose shares range widely, among them the efficient `starts`."""
    make_solver = CvarSolver if order == 2 else partial(SemivarianceSolver, grid=grid)
    try:
        table = standardize(scenarios, polytope, run.check_with_grace())
        weights = search(table, make_solver, run, samples=samples, starts=starts, executor=executor)
    except Cancelled:
        raise run.unanswered() from None
    never_held = proved_never_held(scenarios, polytope, run, weights)
    return SampledFrontier(
        polytope, scenarios=scenarios, weights=weights, order=order,
        never_held=never_held, stop=run.stop, seconds=run.seconds,
    )  # fmt: skip
