"""One solve of problem (16)."""

from typing import Any

import numpy as np

from sdfrontier.model.holdings import exact_numbers
from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.scenarios import as_scenarios
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.solver import Optimum, by_rising_level, solve_once
from sdfrontier.scalarization.table import standardize


def minimize_semivariance(
    returns: Any,
    weights: Any,
    limits: Limits | None = None,
    *,
    mean_weight: float = 0,
    settings: Settings | None = None,
) -> Optimum:
    """The TSD-efficient portfolio that minimises Σ weights[t]·E(t − x)₊² − mean_weight·E x, and that value.

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        weights: A mapping from return level t to a weight of 0 or more.
        limits: The portfolios allowed. By default, all without short sales.
        mean_weight: The weight of the expected return, 0 or more.
        settings: Reaching a limit is a SolverError, since there is no partial answer.
    """
    scenarios = as_scenarios(returns)
    if not hasattr(weights, "items"):
        raise InputError("the semivariances' weights must be a mapping from return level to weight")
    on_mean = float(exact_numbers([mean_weight], "mean_weight")[0])
    levels, shares = by_rising_level(weights, on_mean)
    table = standardize(scenarios, resolve_limits(limits, scenarios.assets))
    standard_levels = np.append((levels - table.centre) / table.spread, np.inf)
    best = solve_once(
        SemivarianceSolver(table), standard_levels, np.append(2 * table.spread * shares, on_mean), settings
    )
    outcomes, p = scenarios.returns @ best, scenarios.probabilities
    semivariances = [p @ np.maximum(level - outcomes, 0) ** 2 for level in levels]
    return Optimum(best, float(np.dot(shares, semivariances) - on_mean * (p @ outcomes)))
