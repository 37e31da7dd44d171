"""Small tables with the degeneracies that users bring, for the floating-point solvers."""

import json
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from sdfrontier import Limits, Scenarios
from sdfrontier.model.limits import resolve_limits
from support.markets import market_returns

LIMITS = [
    Limits(),
    Limits(),
    Limits(max_weight=0.5),
    Limits(min_weight=-0.25),
    Limits(min_weight=None, max_weight=0.8),
    Limits(constraints=["asset1 + asset2 <= 0.6", "asset2 + asset3 >= 0.3"]),
    Limits(min_weight=0.02, constraints=["asset1 = 2*asset2"]),
]


class Case(NamedTuple):
    scenarios: Scenarios
    limits: Limits
    seed: int

    @property
    def polytope(self):
        return resolve_limits(self.limits, self.scenarios.assets)

    def __repr__(self):
        return f"make_case({self.seed})"


def make_case(seed, most_states=9, most_assets=6):
    random = np.random.default_rng(seed)
    n, m = random.integers(1, most_states + 1), random.integers(3, most_assets + 1)
    returns = market_returns(n, m, seed) if random.random() < 0.6 else random.integers(-3, 5, (n, m)) * 1.0
    if random.random() < 0.25:
        returns[:, -1] = 0.5
    if random.random() < 0.2:
        returns[:, 1] = returns[:, 0]
    if random.random() < 0.2:
        returns[-1] = returns[0]
    masses = random.integers(0, 6, n) + (np.arange(n) == 0) if random.random() < 0.4 else np.ones(n, int)
    probabilities = [Fraction(int(mass), int(masses.sum())) for mass in masses]
    return Case(Scenarios(returns, probabilities), LIMITS[random.integers(len(LIMITS))], seed)


def cases():
    return st.integers(0, 2**32).map(make_case)


def assert_allowed(polytope, weights):
    limits, weights = polytope.floats(), np.atleast_2d(weights)
    assert (weights >= limits.lower).all() and (weights <= limits.upper).all()
    values = weights @ limits.rows.T
    assert (values >= limits.row_lower - 1e-9).all() and (values <= limits.row_upper + 1e-9).all()


def assert_attained(shared, case, result):
    """The ranges contain those that efficient portfolios are known to reach."""
    known = json.loads((shared / "cases" / "attained_shares.json").read_text())[case]
    for asset, share in known["share_max_at_least"].items():
        assert result.share_range(asset).greatest >= share, asset
    for asset, share in known["share_min_at_most"].items():
        assert result.share_range(asset).least <= share, asset
