"""A question with CVaRs to a frontier that is not listed: an attained value, and a proved bound.

Over all portfolios within the proved shares it is a linear program (Rockafellar and Uryasev), whose optimum
bounds that over the efficient ones. An efficient portfolio that dominates its solution at order 2 has no
lower mean and no higher CVaR, so it attains the bound unless the question is also about shares.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sdfrontier.efficiency.improvement import efficient_dominator
from sdfrontier.model.measures import outcomes_in_parts
from sdfrontier.model.objectives import Question
from sdfrontier.model.polytope import condition_range
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.numerics.rational_lp import RationalProgram
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.scalarization.table import StandardTable, standardize
from sdfrontier.search.tolerances import CONDITION_MISS

# A miss of a condition costs this much in the program, beside an objective of size 1. So it is never
# infeasible, and its multipliers also prove that conditions cannot be met.
PENALTY = 1e6

Limit = tuple[list[Fraction], Fraction]  # row·(weights, CVaRs) <= bound


def greatest_with_cvars(result: Portfolios, question: Question, run: Run) -> tuple[Floats, float, Fraction]:
    """An efficient portfolio that meets the conditions, its value, and a bound on that of all such."""
    m, limits = len(result.assets), _limits(question)
    if max(question.costs[m:]) > 0 or any(min(row[m:]) < 0 for row, _ in limits):
        raise InputError(
            "on a frontier that is not listed, a CVaR can only be minimised or limited from above, and the "
            "worst return maximised or limited from below"
        )
    try:
        table = standardize(result.scenarios, polytope_of(result), run.check)
        solution, prices = run.wait_for(lambda: _relaxation(result, table, question, limits))
        bound = _proved_bound(result, question, limits, prices, run)
    except Cancelled:
        raise run.unanswered() from None
    candidates = result.weights
    with suppress(Cancelled):
        candidates = np.vstack(
            [efficient_dominator(table, table.tidy(solution), result.order, run), candidates]
        )
    returns, p = result.scenarios.returns, result.scenarios.probabilities
    levels = list(map(float, question.levels))
    risks = np.vstack([cvar(x, p, levels) for x in outcomes_in_parts(candidates, returns)])
    points, sizes = np.hstack([candidates, risks]), np.append(np.ones(m), [table.spread] * len(levels))
    for row, side in limits:
        floats = np.array(row, dtype=np.float64)
        points = points[points @ floats <= float(side) + CONDITION_MISS * np.abs(floats * sizes).max()]
    if not len(points):
        raise SolverError(f"no efficient portfolio that meets {question.wanted} was found")
    values = points @ np.array(question.costs, dtype=np.float64)
    return points[values.argmax(), :m], float(values.max()), bound


def _limits(question: Question) -> list[Limit]:
    return [
        ([sign * a for a in condition.coefficients], sign * end)
        for condition in question.conditions
        for sign, end in zip((-1, 1), condition_range(condition), strict=True)
        if end is not None
    ]


def _relaxation(
    result: Portfolios, table: StandardTable, question: Question, limits: Sequence[Limit]
) -> tuple[Floats, Floats]:
    """The optimal weights, and by level the multipliers of the states that can occur.

    The variables are the weights; for each level a threshold, then the shortfalls below it; and one miss.
    """
    (n, m), p, count = table.returns.shape, table.probabilities, len(question.levels)
    tails = sparse.block_diag([np.append(-1, p / float(level))[None] for level in question.levels]).toarray()
    forms = np.array([question.costs, *(row for row, _ in limits)], dtype=np.float64)
    sides = np.array([0, *(side for _, side in limits)], dtype=np.float64)
    middles = np.median(forms[:, :m], axis=1)  # The weights sum to 1, and the means of gross returns nearly.
    sides += table.centre * forms[:, m:].sum(axis=1) - middles
    forms = np.hstack([forms[:, :m] - middles[:, None], table.spread * forms[:, m:]])
    sizes = np.where(forms.any(axis=1), np.abs(forms).max(axis=1), 1)
    forms = np.hstack([forms[:, :m], forms[:, m:] @ tails, -sizes[:, None]]) / sizes[:, None]
    shortfalls = sparse.block_diag([sparse.hstack([np.ones((n, 1)), -sparse.eye_array(n)])] * count)
    upper, lower = (np.isfinite(ends[m:]) for ends in (table.upper, table.lower))
    own = np.pad(np.vstack([table.rows[upper], -table.rows[lower]]), ((0, 0), (0, count * (n + 1) + 1)))
    by_state = sparse.hstack([-np.tile(table.returns, (count, 1)), shortfalls, np.zeros((count * n, 1))])
    shares = zip(result.share_min_bound, result.share_max_bound, strict=True)
    found: Any = linprog(
        np.append(-forms[0, :-1], PENALTY),
        sparse.vstack([by_state, sparse.coo_array(np.vstack([forms[1:], own]))]),
        np.concatenate(
            [np.zeros(count * n), (sides / sizes)[1:], table.upper[m:][upper], -table.lower[m:][lower]]
        ),
        bounds=[*shares, *[(None, None), *[(0, None)] * n] * count, (0, None)],
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if not found.success:
        raise SolverError(f"the program with CVaRs could not be solved: {found.message}")
    return found.x[:m], -found.ineqlin.marginals[: count * n].reshape(count, n)


def _proved_bound(
    result: Portfolios, question: Question, limits: Sequence[Limit], prices: Floats, run: Run
) -> Fraction:
    """The optimum, in rationals, with each CVaR replaced by a linear function that is nowhere above it."""
    m, polytope = len(result.assets), polytope_of(result)
    below = np.array(
        [_tangent(result.scenarios, *pair) for pair in zip(question.levels, prices, strict=True)]
    )

    def linear(row: Sequence[Fraction]) -> list[Fraction]:
        return list(row[:m] + np.array(row[m:], dtype=object) @ below)

    shares = zip(result.share_min_bound, result.share_max_bound, strict=True)
    found = RationalProgram(
        [*polytope.rows, *(linear(row) for row, _ in limits)],
        [*polytope.row_ranges, *((None, side) for _, side in limits)],
        [(to_fraction(least), to_fraction(most)) for least, most in shares],
    ).maximize(linear(question.costs), run.check)
    if found.status != "optimal":
        raise question.unmet()
    return found.value


def _tangent(scenarios: Scenarios, level: Fraction, prices: Floats) -> Any:
    """CVaR is the greatest −Σ q·return with Σ q = 1 and 0 <= q <= p / level. This takes q near `prices`."""
    possible, prices = np.flatnonzero(scenarios.probabilities > 0), prices.clip(0)
    caps, order = exact_probabilities_of(scenarios).fractions[possible] / level, np.argsort(-prices)
    q, left = np.zeros(len(caps), dtype=object), Fraction(1)
    for wanted in (list(map(to_fraction, prices / (prices.sum() or 1))), caps):
        for i in order:
            taken = min(wanted[i], caps[i] - q[i], left)
            q[i], left = q[i] + taken, left - taken
    return -q[q > 0] @ exact_returns_of(scenarios)[possible[q > 0]].fractions
