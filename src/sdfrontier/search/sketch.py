"""Efficient portfolios from the most cautious to the boldest, to draw: no climbs, and no proof."""

from contextlib import suppress

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.distinct import Distinct
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.table import standardize
from sdfrontier.search.sampled import SampledFrontier
from sdfrontier.search.tasks import Sampling, Tracing

ROUNDS, TRACED, SAMPLED = 16, 25, 8


def sketch_frontier(scenarios: Scenarios, polytope: Polytope, order: int, run: Run) -> SampledFrontier | None:
    """None if the run ends before the first portfolio."""
    found = Distinct()
    with suppress(Cancelled):
        table = standardize(scenarios, polytope, run.check)
        solver = (CvarSolver if order == 2 else SemivarianceSolver)(table, run.check)
        for seed in range(ROUNDS):
            for task in (Tracing(table.start, TRACED, seed), Sampling(table.start, SAMPLED, ROUNDS + seed)):
                run.check()
                for weights in task.perform(solver).portfolios:
                    found.add(weights)
    if not found:
        return None
    return SampledFrontier(
        polytope, (), scenarios=scenarios, weights=found.by_falling_mean(table), order=order, never_held=(),
        stop=run.stop, seconds=run.seconds,
    )  # fmt: skip
