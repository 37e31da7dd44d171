"""The paper's vector linear programs (7) and (10). The first m variables are the weights."""

from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, as_scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.molp.problem import MAX_OBJECTIVES, Entries, Problem
from sdfrontier.numerics.arrays import Objects
from sdfrontier.numerics.exact import ExactArray, to_integers
from sdfrontier.runtime.errors import InputError

MAX_ENTRIES = 20_000_000  # Of the objectives and the matrix together.


def ssd_problem(returns: Any, limits: Limits | None = None, *, grid: int | None = None) -> Problem:
    """The SSD frontier as a vector linear program, for `sdfrontier.molp.solve` or `write_vlp`.

    By default, the paper's problem (10): maximise the sums of the k worst returns. With unequal
    probabilities there is one objective for each cumulative probability that can occur. With `grid`, its
    problem (7): minimise the expected shortfall below so many evenly spaced returns, an approximation.
    """
    scenarios = as_scenarios(returns)
    polytope = resolve_limits(limits, scenarios.assets)
    if grid is None:
        return lorenz_problem(scenarios, polytope, MAX_OBJECTIVES)
    if not (isinstance(grid, Integral) and 2 <= grid <= MAX_OBJECTIVES):
        raise InputError(f"the grid must have from 2 to {MAX_OBJECTIVES} levels, not {grid!r}")
    return _shortfall_problem(scenarios, polytope, grid)


def lorenz_problem(scenarios: Scenarios, polytope: Polytope, most_levels: int) -> Problem:
    """Maximise Q_k·β_k − Σ_i p_i·z_ki subject to r_i·λ − β_k + z_ki >= 0, with p and Q in whole numbers."""
    returns, probabilities = _possible_states(scenarios)
    masses, _ = to_integers(probabilities.tolist())
    sums = {0}
    for mass in masses:
        sums |= {total + mass for total in sums}
        if len(sums) > most_levels + 1:
            raise InputError(
                f"these states give more than {most_levels} cumulative probabilities, and the vector program "
                "needs an objective for each; the simplex method and the search have no such limit"
            )
    levels = sorted(sums)[1:]
    return _assemble(returns, polytope, [-mass for mass in masses], [0] * len(levels), levels)


def _shortfall_problem(scenarios: Scenarios, polytope: Polytope, grid: int) -> Problem:
    """Minimise Σ_i p_i·φ_ki subject to r_i·λ + φ_ki >= t_k, for t over the returns that portfolios reach."""
    returns, probabilities = _possible_states(scenarios)
    least, greatest = returns.min(), returns.max()
    if any(bound is None or bound < 0 for bound in polytope.lower):
        program = polytope.program()
        least = -max(program.maximize(-row).value for row in returns)
        greatest = max(program.maximize(row).value for row in returns)
    targets = [least + (greatest - least) * Fraction(k, grid - 1) for k in range(grid)]
    return _assemble(returns, polytope, probabilities.tolist(), targets, [])


def _possible_states(scenarios: Scenarios) -> tuple[Objects, Objects]:
    probabilities = exact_probabilities_of(scenarios).fractions
    return exact_returns_of(scenarios).fractions[probabilities > 0], probabilities[probabilities > 0]


def _assemble(
    returns: Objects, polytope: Polytope, costs: list[Any], targets: list[Any], levels: list[int]
) -> Problem:
    """Variables: the weights, a β for each of `levels`, then a shortfall for each objective and state."""
    (n, m), q = returns.shape, len(targets)
    if q * n * (q + m) > MAX_ENTRIES:
        raise InputError(f"a vector program with {q} objectives on {n} states is too large to build")
    first = m + len(levels)
    objectives = np.zeros((q, first + q * n), dtype=object)
    cells = []
    for k in range(q):
        objectives[k, first + k * n : first + k * n + n] = costs
        for row in range(k * n, k * n + n):
            cells += [(row, j, r) for j, r in enumerate(returns[row % n])] + [(row, first + row, 1)]
    for k, level in enumerate(levels):
        objectives[k, m + k] = level
        cells += [(row, m + k, -1) for row in range(k * n, k * n + n)]
    cells += [(q * n + i, j, a) for i, row in enumerate(polytope.rows) for j, a in enumerate(row)]
    rows, columns, values = zip(*cells, strict=True)
    row_lower, row_upper = zip(*polytope.row_ranges, strict=True)
    shape = (q * n + len(row_lower), first + q * n)
    return Problem(
        objectives,
        Entries(shape, np.array(rows), np.array(columns), ExactArray(values)),
        row_lower=[target for target in targets for _ in range(n)] + list(row_lower),
        row_upper=[None] * (q * n) + list(row_upper),
        lower=[*polytope.lower, *[None] * len(levels), *[0] * (q * n)],
        upper=[*polytope.upper, *[None] * (len(levels) + q * n)],
        maximize=bool(levels),
    )
