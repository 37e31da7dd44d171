"""The paper's programs (12), (13) and (16) for HiGHS and Clarabel. They share no code with our solvers."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def _limit_rows(polytope, width):
    """A, b of the inequalities A·v <= b and of the equations, for variables that start with the weights."""
    limits = polytope.floats()
    rows = np.vstack([np.eye(len(limits.lower)), limits.rows])
    lower, upper = np.append(limits.lower, limits.row_lower), np.append(limits.upper, limits.row_upper)
    fixed = lower == upper
    above, below = np.isfinite(upper) & ~fixed, np.isfinite(lower) & ~fixed
    systems = (np.vstack([rows[above], -rows[below]]), np.append(upper[above], -lower[below]))
    return [
        (sparse.hstack([sparse.coo_array(a), sparse.coo_array((len(a), width - a.shape[1]))]), b)
        for a, b in (systems, (rows[fixed], lower[fixed]))
    ]


def _shortfall_rows(returns, count):
    """The blocks of −x_i − z_ik for the weights and for z, level by level."""
    return sparse.coo_array(-np.tile(returns, (count, 1))), -sparse.eye_array(count * len(returns))


def _maximize(polytope, objective, rows, bounds, nonnegative):
    (a, b), (a_eq, b_eq) = _limit_rows(polytope, len(objective))
    ranges = [(None, None)] * (len(objective) - nonnegative) + [(0, None)] * nonnegative
    found = linprog(-objective, sparse.vstack([a, rows]), np.append(b, bounds), a_eq, b_eq, ranges)
    assert found.success, found.message
    return -found.fun


def least_cvar(scenarios, polytope, levels, weights):
    """Problem (13), and with equal probabilities (12), in the variables (λ, β, z)."""
    (n, m), p, count = scenarios.returns.shape, scenarios.probabilities, len(levels)
    on_weights, on_z = _shortfall_rows(scenarios.returns, count)
    rows = sparse.hstack([on_weights, sparse.kron(sparse.eye_array(count), np.ones((n, 1))), on_z])
    objective = np.concatenate([np.zeros(m), weights, -np.outer(weights / levels, p).ravel()])
    return -_maximize(polytope, objective, rows, np.zeros(count * n), count * n)


def least_cvar_by_dual(returns, weights):
    """The dual of (12) without short sales, for weights at the levels k/n: HiGHS's best formulation."""
    n, m = returns.shape
    counts, each = np.arange(1, n + 1), sparse.eye_array(n)
    by_level = sparse.hstack([sparse.kron(each, np.ones((1, n))), sparse.coo_array((n, n + 1))])
    by_state = sparse.hstack([sparse.kron((weights / counts)[None], each), -each, sparse.coo_array((n, 1))])
    by_asset = sparse.hstack([sparse.coo_array((m, n * n)), np.column_stack([returns.T, -np.ones(m)])])
    ranges = [(0, 1)] * n**2 + [(None, None)] * (n + 1)
    equations = sparse.vstack([by_level, by_state]), np.append(counts, np.zeros(n))
    found = linprog(np.append(np.zeros(n * n + n), 1), by_asset, np.zeros(m), *equations, ranges)
    assert found.success, found.message
    return -found.fun


def least_semivariance(scenarios, polytope, levels, weights, mean_weight):
    """A weighted sum of problem (16), in the variables (λ, φ). At the optimum φ >= 0 holds by itself."""
    (n, m), p, size = scenarios.returns.shape, scenarios.probabilities, len(levels) * len(scenarios.states)
    (a, b), (a_eq, b_eq) = _limit_rows(polytope, m + size)
    rows = sparse.vstack([a_eq, a, sparse.hstack(_shortfall_rows(scenarios.returns, len(levels)))])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    found = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.diags(np.append(np.zeros(m), 2 * np.outer(weights, p)))),
        np.append(-mean_weight * p @ scenarios.returns, np.zeros(size)),
        sparse.csc_matrix(rows),
        np.concatenate([b_eq, b, -np.repeat(levels, n)]),
        [clarabel.ZeroConeT(len(b_eq)), clarabel.NonnegativeConeT(len(b) + size)],
        settings,
    ).solve()
    assert "Solved" in str(found.status)
    return found.obj_val


def ssd_gain(scenarios, polytope, weights):
    """The greatest rise in the mean and fall in the shortfalls that a dominating portfolio has.

    It is 0 exactly for an SSD-efficient portfolio: if all shortfalls below its own returns and the mean
    stay the same, any other returns are a spread of its own.
    """
    n, p = len(scenarios.states), scenarios.probabilities
    x = scenarios.returns @ weights
    shortfalls, totals = np.maximum(x[:, None] - x, 0) @ p, sparse.kron(sparse.eye_array(n), p[None])
    rows = sparse.block_array([_shortfall_rows(scenarios.returns, n), [None, totals]])
    objective = np.append(p @ scenarios.returns, -np.tile(p, n) / n)
    best = _maximize(polytope, objective, rows, np.append(-x.repeat(n), shortfalls), n * n)
    return best - (p @ x - shortfalls.mean())


def plain_beat(scenarios, polytope, benchmark, order, levels=None):
    """The greatest mean under a limit on the shortfalls below each level, in the variables (λ, z).

    It gives the costs to minimise and the rows, sides and cones of Clarabel's form. The levels are by default
    the benchmark's returns. At order 2 that is dominance. At order 3 it is necessary for it, but not enough.
    """
    (n, m), p = scenarios.returns.shape, scenarios.probabilities
    levels = np.unique(benchmark) if levels is None else levels
    count, shortfalls = len(levels), np.maximum(levels[:, None] - benchmark, 0)
    (a, b), (a_eq, b_eq) = _limit_rows(polytope, m + count * n)
    costs = np.append(-p @ scenarios.returns, np.zeros(count * n))
    rows = [a_eq, a, sparse.hstack(_shortfall_rows(scenarios.returns, count))]
    sides = [b_eq, b, -np.repeat(levels, n)]
    if order == 2:
        on_z = sparse.vstack([-sparse.eye_array(count * n), sparse.kron(sparse.eye_array(count), p[None])])
        sides += [np.zeros(count * n), shortfalls @ p]
    else:
        rows, sides = [*rows, sparse.coo_array(costs[None])], [*sides, [-p @ benchmark]]
        on_z = sparse.kron(sparse.eye_array(count), -sparse.eye_array(n + 1, n, k=-1) * np.sqrt(p))
        sides.append(np.pad(np.sqrt(shortfalls**2 @ p)[:, None], ((0, 0), (0, n))).ravel())
    matrix = sparse.vstack([*rows, sparse.hstack([sparse.coo_array((on_z.shape[0], m)), on_z])], format="csr")
    curved = [clarabel.SecondOrderConeT(n + 1)] * count * (order == 3)
    linear = clarabel.NonnegativeConeT(matrix.shape[0] - len(b_eq) - len(curved) * (n + 1))
    return costs, matrix, np.concatenate(sides), [clarabel.ZeroConeT(len(b_eq)), linear, *curved]


def greatest_mean_by_highs(program, method="highs", **options):
    """That of a `plain_beat` of order 2; None if it is infeasible, and NaN if a limit came first."""
    costs, matrix, sides, cones = program
    k = cones[0].dim
    found = linprog(
        costs, matrix[k:], sides[k:], matrix[:k], sides[:k], (None, None), method, options=options
    )
    assert found.status in (0, 1, 2), found.message
    return -found.fun if found.success else (np.nan if found.status == 1 else None)


def greatest_mean_by_clarabel(program, time_limit=np.inf):
    """That of any `plain_beat`; otherwise likewise."""
    costs, matrix, sides, cones = program
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, time_limit, 1
    none = sparse.csc_matrix((len(costs), len(costs)))
    found = clarabel.DefaultSolver(none, costs, sparse.csc_matrix(matrix), sides, cones, settings).solve()
    if "Infeasible" in str(found.status):
        return None
    return -found.obj_val if "Solved" in str(found.status) else np.nan


def least_shortfall(scenarios, polytope, levels, weights, mean_weight):
    """The least Σ weights·E(level − x)₊ − mean_weight·E x: a weighted sum of problem (7)."""
    p, rows = scenarios.probabilities, sparse.hstack(_shortfall_rows(scenarios.returns, len(levels)))
    objective = np.append(mean_weight * p @ scenarios.returns, -np.outer(weights, p))
    return -_maximize(polytope, objective, rows, -np.repeat(levels, len(p)), rows.shape[0])
