"""Assets that are proved never held: by walls at 0, and in tables too large for those."""

import numpy as np
import pytest
from hypothesis import given
from support.search import cases

from sdfrontier import Limits, ssd_frontier
from sdfrontier.proof import sizes
from sdfrontier.proof.statewise import beaten_in_every_state
from sdfrontier.runtime.run import Run


def never_held(returns, limits=None):
    found = ssd_frontier(returns, limits, method="search", samples=6, gap=1, certify=True)
    assert found.certified
    return found.never_held


@given(cases())
def test_an_asset_that_is_beaten_in_every_state_is_never_held(case):
    assets = case.scenarios.assets
    walls = beaten_in_every_state(case.scenarios, case.polytope, Run(), np.zeros((1, len(assets))))
    listed = ssd_frontier(case.scenarios, case.limits, method="simplex")
    assert {assets[wall.asset] for wall in walls} <= set(listed.never_held)


def test_an_asset_a_mix_or_a_trade_between_states_may_beat_it():
    assert never_held([[1, 1], [3, 2]]) == ("asset2",)
    assert never_held([[0, 4, 1], [4, 0, 1]]) == ("asset3",)
    assert never_held([[1, 0], [5, 5.5]]) == ("asset2",)
    assert never_held([[1, 0], [5, 6.5]]) == never_held([[1, 1], [3, 3]]) == ()


@pytest.mark.parametrize("most_states", [1, 100])
def test_limits_that_may_force_an_asset_in_spoil_the_proof(monkeypatch, most_states):
    monkeypatch.setattr(sizes, "MAX_STATES", most_states)
    returns = [[2, 3, 1], [3, 2, 1]]
    assert never_held(returns, Limits(max_weight=0.5)) == ("asset3",)
    assert never_held(returns, Limits(max_weight=0.4)) == ()
    assert never_held(returns, Limits(constraints=["asset1 + asset2 <= 0.9"])) == ()
    assert never_held(returns, Limits(min_weight=-0.1)) == ()
