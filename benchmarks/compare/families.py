"""Generated problems. Each is feasible and has bounded objectives, so that all solvers take it."""

from collections.abc import Iterator

import numpy as np

from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.problem import Problem

GENERATED = [  # The family, the objectives, and the family's sizes.
    ("dense", 2, 80, 120),
    ("dense", 3, 20, 30),
    ("dense", 6, 8, 12),
    ("sparse", 2, 300, 600),
    ("sparse", 4, 15, 30),
    ("sparse", 8, 4, 10),
    ("degenerate", 3, 20),
    ("degenerate", 5, 6),
    ("degenerate", 10, 4),
]
GENERATED_ASIDE = [("dense", 4, 15, 25), ("sparse", 3, 60, 120), ("degenerate", 4, 9)]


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


def generated_problems() -> Iterator[tuple[str, Problem, bool]]:
    """The name of each, the problem, and whether it is held aside."""
    makers = {"dense": dense, "sparse": sparse, "degenerate": degenerate}
    for entry in GENERATED + GENERATED_ASIDE:
        family, q, *sizes = entry
        problem = makers[str(family)](q, *sizes, seed=0)
        yield f"{family}_q{q}_{'x'.join(map(str, sizes))}", problem, entry in GENERATED_ASIDE
