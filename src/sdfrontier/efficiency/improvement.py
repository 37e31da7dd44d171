"""An efficient portfolio that dominates a given one, or the multipliers that show that there is none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.programs import EquivalentProgram, MarginProgram, Prices
from sdfrontier.efficiency.tolerances import (
    DOMINANCE_ROUNDING,
    FIRM_PRICE,
    LEAST_EQUIVALENT_GAIN,
    LEAST_MARGIN,
    LEAST_SINGULAR_VALUE,
)
from sdfrontier.model.dominance import dominates_in_floats
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Run
from sdfrontier.scalarization.semivariance.solver import semivariance_terms
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tolerances import LEAST_DEPTH


class Improvement(NamedTuple):
    """An efficient portfolio, and by what margin it dominates, in spreads."""

    weights: Floats
    margin: float


class Support(NamedTuple):
    """The portfolio maximises these priced tail values and, given a `bliss`, the certainty equivalent."""

    prices: Prices
    bliss: float | None


def improve(table: StandardTable, weights: Floats, order: int, run: Run) -> Improvement | Support:
    """Widen the margin first. Such a portfolio may be dominated, so then raise the certainty equivalent."""
    widest, target = MarginProgram(table, order, run.check), table.outcomes(weights)
    margin = widest.solve(target, enough=LEAST_MARGIN)
    base, margin = (widest.weights(), margin) if margin > LEAST_MARGIN else (weights, 0.0)
    narrowed = _with_fixed_shortfalls(table, base, widest.prices()) if order == 3 else table
    equivalent = EquivalentProgram(narrowed, order, run.check)
    better = equivalent.improve(base, LEAST_EQUIVALENT_GAIN[order])
    if better is None and not margin:
        return (
            Support(equivalent.prices(), equivalent.bliss)
            if narrowed is table
            else Support(widest.prices(), None)
        )
    better = base if better is None else better
    spare = DOMINANCE_ROUNDING - margin
    if not dominates_in_floats(table.outcomes(better), target, table.probabilities, order, spare):
        raise SolverError("the portfolio that was found to dominate the given one failed its test")
    return Improvement(better, margin)


def efficient_dominator(table: StandardTable, weights: Floats, order: int, run: Run) -> Floats:
    """The portfolio itself if it is efficient, or else an efficient one that dominates it."""
    found = improve(table, weights, order, run)
    return found.weights if isinstance(found, Improvement) else weights


def _with_fixed_shortfalls(table: StandardTable, weights: Floats, prices: Prices) -> StandardTable:
    """Limits that every portfolio meets which dominates `weights`, an optimum of the priced semivariances.

    Such a portfolio is an optimum too, and semivariances are strictly convex in the shortfalls, so it has the
    same shortfalls. Cuts would only approach this, with multipliers that grow without bound.
    """
    x, m = table.outcomes(weights), len(weights)
    levels = semivariance_terms(x, table.probabilities, *prices)[0]
    level = levels[np.isfinite(levels) & (prices.weights >= FIRM_PRICE)].max(initial=-np.inf)
    if level <= x.min() + LEAST_DEPTH:
        return table
    below, equations = x < level - LEAST_DEPTH, table.rows[table.lower[m:] == table.upper[m:]]
    fixed = table.returns[below] - table.returns[below] @ np.linalg.pinv(equations) @ equations
    _, sizes, directions = np.linalg.svd(fixed, full_matrices=False)
    fixed = directions[sizes > LEAST_SINGULAR_VALUE]
    return replace(
        table,
        rows=np.vstack([table.rows, fixed, table.returns[~below]]),
        lower=np.concatenate([table.lower, fixed @ weights, np.minimum(x[~below], level - LEAST_DEPTH)]),
        upper=np.concatenate([table.upper, fixed @ weights, np.full((~below).sum(), np.inf)]),
        start=weights,
    )
