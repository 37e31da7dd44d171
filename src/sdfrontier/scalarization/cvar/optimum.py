"""One solve of problem (12) or (13)."""

from typing import Any

import numpy as np

from sdfrontier.model.holdings import exact_numbers
from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.risk import cvar, cvar_levels
from sdfrontier.model.scenarios import as_scenarios
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.solver import Optimum, by_rising_level, solve_once
from sdfrontier.scalarization.table import standardize


def minimize_cvar(
    returns: Any, weights: Any, limits: Limits | None = None, *, settings: Settings | None = None
) -> Optimum:
    """The SSD-efficient portfolio that minimises a weighted sum of CVaRs, and that sum.

    The CVaR at level q is minus the mean of the worst share q of outcomes; at level 1 it is minus the mean.

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        weights: A mapping from level to weight, or n weights for the levels 1/n, 2/n, … 1. Each is 0 or more.
        limits: The portfolios allowed. By default, all without short sales.
        settings: Reaching a limit is a SolverError, since there is no partial answer.
    """
    scenarios = as_scenarios(returns)
    n = len(scenarios.states)
    if not hasattr(weights, "items"):
        if len(listed := exact_numbers(weights, "the CVaR weights")) != n:
            raise InputError(
                f"give a CVaR weight for each of the {n} states, or a mapping from level to weight"
            )
        weights = dict(zip(np.arange(1, n + 1) / n, listed, strict=True))
    levels, shares = by_rising_level(weights)
    levels = cvar_levels(levels)
    table = standardize(scenarios, resolve_limits(limits, scenarios.assets))
    best = solve_once(CvarSolver(table), np.maximum(levels, table.probabilities.min()), shares, settings)
    return Optimum(
        best, float(cvar((scenarios.returns @ best)[None], scenarios.probabilities, levels)[0] @ shares)
    )
