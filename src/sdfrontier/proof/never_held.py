"""Cheap proofs that an asset is in no SSD-efficient portfolio, and hence in no TSD-efficient one.

Each shows that moving weight out of the asset is allowed and improves any portfolio that holds it.
"""

from fractions import Fraction

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_returns_of
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.run import Run
from sdfrontier.scalarization.table import standardize

# Linear programs are tried on tables of at most so many states and cells.
MAX_STATES, MAX_CELLS = 400, 20_000
MAX_LP_SECONDS = 0.5  # HiGHS does not see Ctrl-C.
# What a proof must have to spare, in spreads, and as a share of the largest return. Rounding is far less.
CLEARANCE, RELATIVE_CLEARANCE = 1e-7, 1e-10


def proved_never_held(scenarios: Scenarios, polytope: Polytope, run: Run, found: Floats) -> tuple[str, ...]:
    """The assets proved to have weight 0 in every efficient portfolio, among those that `found` lacks."""
    never = np.array([low == high == 0 for low, high in zip(polytope.lower, polytope.upper, strict=True)])
    suspects = [int(j) for j in np.flatnonzero(~found.any(axis=0) & ~never) if polytope.lower[j] == 0]
    possible = np.flatnonzero(scenarios.probabilities > 0)
    returns = scenarios.returns[possible]
    for j in suspects:
        never[j] = not run.should_stop() and _beaten_by_assets(scenarios, polytope, possible, j)
    if len(returns) > MAX_STATES or returns.size > MAX_CELLS:
        return _names(scenarios, never)
    table, uncapped, count = standardize(scenarios, polytope), _uncapped(polytope), -1
    clearance = max(CLEARANCE, RELATIVE_CLEARANCE * np.abs(returns).max() / table.spread)
    while count < never.sum() and not run.should_stop():
        count = int(never.sum())
        pairs = _ordered_states(table.returns[:, ~never], table.lower[: len(never)][~never], clearance)
        for j in suspects:
            if not never[j] and not run.should_stop():
                takers = table.returns[:, np.flatnonzero(_takers(polytope, j) & uncapped)]
                never[j] = _beaten_by_mix(
                    takers - table.returns[:, [j]], table.probabilities, pairs, clearance, run
                )
    return _names(scenarios, never)


def _names(scenarios: Scenarios, chosen: Bools) -> tuple[str, ...]:
    return tuple(scenarios.assets[j] for j in np.flatnonzero(chosen))


def _takers(polytope: Polytope, j: int) -> Bools:
    """The other assets to which weight can move from asset j without straining any condition."""
    allowed = np.arange(len(polytope.assets)) != j
    for condition in polytope.conditions:
        change = np.array(condition.coefficients) - condition.coefficients[j]
        allowed &= {"<=": change <= 0, ">=": change >= 0, "=": change == 0}[condition.relation]
    return np.asarray(allowed)


def _have_room(polytope: Polytope, assets: Ints) -> bool:
    """Whether one of `assets` is below its cap whenever some other asset is above its lower bound."""
    if any(polytope.upper[k] is None for k in assets):
        return True
    chosen = set(assets.tolist())
    at_caps = [polytope.upper[k] if k in chosen else lower for k, lower in enumerate(polytope.lower)]
    return bool(chosen) and None not in at_caps and sum(filter(None, at_caps), Fraction()) >= 1


def _uncapped(polytope: Polytope) -> Bools:
    return np.array([_have_room(polytope, np.array([k])) for k in range(len(polytope.assets))])


def _beaten_by_assets(scenarios: Scenarios, polytope: Polytope, states: Ints, j: int) -> bool:
    """Whether assets with room for more are as good as asset j in every state, and better in some."""
    rivals = np.flatnonzero(_takers(polytope, j))
    for i in states:
        rivals = rivals[scenarios.returns[i, rivals] >= scenarios.returns[i, j]]
        if not len(rivals):
            return False
    exact = exact_returns_of(scenarios)[np.ix_(states, np.append(rivals, j))].fractions
    gains = exact[:, :-1] - exact[:, -1:]
    return _have_room(polytope, rivals[(gains >= 0).all(axis=0) & (gains > 0).any(axis=0)])


def _ordered_states(returns: Floats, lower: Floats, clearance: float) -> Ints:
    """Rows (a, b) such that state a is worse than b in every portfolio, without those that others imply."""
    if not np.isfinite(lower).all():
        return np.empty((0, 2), dtype=np.int64)
    corners = (returns @ lower)[:, None] + (1 - lower.sum()) * returns
    spare = clearance * (1 + 2 * np.abs(lower).sum())
    worse = np.array([(corners - state).min(axis=1) > spare for state in corners], dtype=np.float64)
    return np.argwhere((worse > 0) & (worse @ worse == 0))


def _beaten_by_mix(gains: Floats, probabilities: Floats, pairs: Ints, clearance: float, run: Run) -> bool:
    """Whether a mix of the columns of `gains` is positive in every state, after lending.

    Marginal utility is higher in a worse state, so for each of `pairs` the worse state may lend part of its
    gain to the better one. HiGHS proposes the mix and the loans; they are checked here.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    (n, m), count = gains.shape, len(pairs)
    if not m:
        return False
    entries = np.tile([-1.0, 1.0], count) / (n * probabilities[pairs.ravel()])
    loans = sparse.coo_array((entries, (pairs.ravel(), np.arange(count).repeat(2))), shape=(n, count))
    balance = sparse.hstack([sparse.coo_array(gains), loans]).tocsr()
    found = linprog(
        np.append(np.zeros(m + count), -1.0),
        A_ub=sparse.hstack([-balance, sparse.coo_array(np.ones((n, 1)))]),
        b_ub=np.zeros(n),
        A_eq=[np.arange(m + count + 1) < m],
        b_eq=[1.0],
        options={"time_limit": min(run.seconds_left, MAX_LP_SECONDS)},
    )
    if not found.success:
        return False
    plan = np.maximum(found.x[:-1], 0)
    return bool((balance @ plan > clearance * (1 + abs(balance) @ plan)).all())
