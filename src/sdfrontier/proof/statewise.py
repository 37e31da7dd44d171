"""What is proved of a table that is too large for directions: the assets that others beat in every state.

Moving weight out of such an asset is allowed, and improves any portfolio that holds it.
"""

from fractions import Fraction

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_returns_of
from sdfrontier.model.walls import Wall
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.run import Run


def beaten_in_every_state(scenarios: Scenarios, polytope: Polytope, run: Run, found: Floats) -> list[Wall]:
    """A wall at 0 for each such asset that `found` lacks. The test is exact."""
    possible, walls = np.flatnonzero(scenarios.probabilities > 0), []
    for j in np.flatnonzero(~found.any(axis=0)).tolist():
        if run.should_stop():
            break
        if polytope.lower[j] == 0 and _beaten_by_assets(scenarios, polytope, possible, j):
            walls.append(Wall(j, 1, Fraction(), 2))
    return walls


def _takers(polytope: Polytope, j: int) -> Bools:
    """The other assets to which weight can move from asset j without straining any condition."""
    allowed = np.arange(len(polytope.assets)) != j
    for condition in polytope.conditions:
        change = np.array(condition.coefficients) - condition.coefficients[j]
        allowed &= {"<=": change <= 0, ">=": change >= 0, "=": change == 0}[condition.relation]
    return np.asarray(allowed)


def _can_take_more(polytope: Polytope, assets: Ints) -> bool:
    """Whether one of `assets` is below its cap whenever some other asset is above its lower bound."""
    if any(polytope.upper[k] is None for k in assets):
        return True
    chosen = set(assets.tolist())
    at_caps = [polytope.upper[k] if k in chosen else lower for k, lower in enumerate(polytope.lower)]
    return bool(chosen) and None not in at_caps and sum(filter(None, at_caps), Fraction()) >= 1


def _beaten_by_assets(scenarios: Scenarios, polytope: Polytope, states: Ints, j: int) -> bool:
    """Whether assets that can take more are as good as asset j in every state, and better in some."""
    rivals = np.flatnonzero(_takers(polytope, j))
    for i in states:
        rivals = rivals[scenarios.returns[i, rivals] >= scenarios.returns[i, j]]
        if not len(rivals):
            return False
    exact = exact_returns_of(scenarios)[np.ix_(states, np.append(rivals, j))].fractions
    gains = exact[:, :-1] - exact[:, -1:]
    return _can_take_more(polytope, rivals[(gains >= 0).all(axis=0) & (gains > 0).any(axis=0)])
