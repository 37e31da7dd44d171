"""Efficient portfolios that dominate a series of returns, such as an index."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.efficiency.improvement import efficient_dominator
from sdfrontier.efficiency.programs import MarginProgram
from sdfrontier.efficiency.tolerances import DOMINANCE_ROUNDING, LEAST_MARGIN
from sdfrontier.model.dominance import check_order, dominates_in_floats
from sdfrontier.model.holdings import series_by_state
from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.scenarios import as_scenarios
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.distinct import Distinct
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.table import StandardTable, standardize
from sdfrontier.search.effort import check_samples
from sdfrontier.search.sampled import SampledFrontier

BISECTIONS = 12


class Dominators(NamedTuple):
    """The answer of `dominate_benchmark`.

    Attributes:
        margin: The most that a portfolio can give up in every state and still dominate the benchmark. If it
            is negative, none dominates it, and the nearest would need that much more in every state.
        widest: An efficient portfolio that attains the margin.
        portfolios: Some efficient portfolios that dominate the benchmark, labelled as such by their
            `benchmark`; None if there are none.
    """

    margin: float
    widest: Floats
    portfolios: SampledFrontier | None


def dominate_benchmark(
    returns: Any,
    benchmark: Any,
    limits: Limits | None = None,
    *,
    order: int = 2,
    samples: int = 50,
    settings: Settings | None = None,
) -> Dominators:
    """Find efficient portfolios whose returns dominate those of a benchmark, which need not be a portfolio.

    They are a sample. `beat` gives the one of greatest mean.

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        benchmark: A return for each state: a mapping or Series by label, or a list in the states' order.
        limits: The portfolios allowed. By default, all without short sales.
        order: 2 for all risk-averse investors, 3 for those who also prefer positive skew.
        samples: At most so many portfolios are returned.
        settings: Limits on time and memory, and the seed.
    """
    check_order(order)
    check_samples(samples)
    scenarios = as_scenarios(returns)
    polytope = resolve_limits(limits, scenarios.assets)
    series, found = series_by_state(benchmark, scenarios.states), None
    with Run(settings) as run, suppress(Cancelled):
        table = standardize(scenarios, polytope, run.check)
        target = table.in_spreads(series[scenarios.probabilities > 0])
        program = MarginProgram(table, order, run.check)
        margin = program.solve(target)
        widest = efficient_dominator(table, program.weights(), order, run)
        if margin < -LEAST_MARGIN:
            return Dominators(margin * table.spread, widest, None)
        found = Distinct()
        found.add(widest)
        for mix in _dominating_mixes(table, target, widest, order, run, samples - 1):
            found.add(efficient_dominator(table, mix, order, run))
    if found is None:
        raise run.unanswered()
    portfolios = SampledFrontier(
        polytope,
        (),
        scenarios=scenarios,
        weights=found.by_falling_mean(table),
        order=order,
        never_held=(),
        benchmark=read_only(series),
        stop=run.stop,
        seconds=run.seconds,
    )
    return Dominators(max(margin, 0.0) * table.spread, widest, portfolios)


def _dominating_mixes(
    table: StandardTable, target: Floats, widest: Floats, order: int, run: Run, count: int
) -> Iterator[Floats]:
    """Go from `widest` toward the greatest mean, and then toward random optima, while dominance holds."""
    solver = (CvarSolver if order == 2 else SemivarianceSolver)(table, run.check)
    random, p = np.random.default_rng(run.settings.seed), table.probabilities
    for number in range(count):
        near, far = widest, solver.solve(solver.draw(random, widest) if number else solver.mean_criterion())
        for trial in range(BISECTIONS):
            middle = (near + far) / 2 if trial else far
            holds = dominates_in_floats(table.outcomes(middle), target, p, order, -DOMINANCE_ROUNDING)
            near, far = (middle, far) if holds else (near, middle)
        yield near
