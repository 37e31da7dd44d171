"""Generated problems. Each is feasible and has bounded objectives, so that all solvers take it."""

import numpy as np

from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.problem import Problem


def dense(q: int, m: int, n: int, seed: int) -> Problem:
    """Packing: maximise q profits of n activities under m dense resource limits."""
    random = np.random.default_rng(seed)
    use = random.integers(1, 100, (m, n))
    return Problem(
        random.integers(-20, 100, (q, n)), use, row_upper=use.sum(axis=1) // 4, lower=0, maximize=True
    )


def sparse(q: int, m: int, n: int, seed: int) -> Problem:
    """Covering: meet m demands at q costs, where each of n columns serves about three of them."""
    random = np.random.default_rng(seed)
    cover = np.zeros((m, n))
    for rows in (np.arange(n) % m, *random.integers(0, m, (2, n))):
        cover[rows, np.arange(n)] = random.integers(1, 10, n)
    return Problem(random.integers(1, 50, (q, n)), cover, row_lower=random.integers(5, 50, m), lower=0)


def degenerate(q: int, size: int, seed: int) -> Problem:
    """Assignment with small whole costs: every vertex is degenerate, and many costs tie."""
    random = np.random.default_rng(seed)
    sums = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return Problem(random.integers(0, 10, (q, size * size)), sums, row_lower=1, row_upper=1, lower=0)


def market(states: int, assets: int, seed: int) -> Scenarios:
    """Returns in per cent with two decimals, from one common factor and noise."""
    random = np.random.default_rng(seed)
    common = random.normal(8, 16, (states, 1)) * random.uniform(0.5, 1.5, assets)
    return Scenarios((common + random.normal(0, 12, (states, assets))).round(2))
