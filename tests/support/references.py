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


def least_shortfall(scenarios, polytope, levels, weights, mean_weight):
    """The least Σ weights·E(level − x)₊ − mean_weight·E x: a weighted sum of problem (7)."""
    p, rows = scenarios.probabilities, sparse.hstack(_shortfall_rows(scenarios.returns, len(levels)))
    objective = np.append(mean_weight * p @ scenarios.returns, -np.outer(weights, p))
    return -_maximize(polytope, objective, rows, -np.repeat(levels, len(p)), rows.shape[0])
