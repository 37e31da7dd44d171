"""One linear question to a frontier that is not listed."""

import numpy as np
import pytest
from support.frontiers import market

from sdfrontier import InputError, Scenarios, Settings, ssd_frontier, tsd_frontier

RETURNS = Scenarios(market(12, 5, seed=4), assets=list("ABCDE"))


@pytest.fixture(scope="module")
def both():
    return ssd_frontier(RETURNS, method="search", samples=6), ssd_frontier(RETURNS)


@pytest.mark.parametrize("way", ["maximize", "minimize"])
@pytest.mark.parametrize(
    ("objective", "conditions", "unit"),
    [
        ("A + C", (), 1),
        ("2*B - E + 1", (), 3),
        ("mean", (), np.ptp(RETURNS.returns.mean(axis=0))),
        ({"E": 1}, "B >= 0.05", 1),
        ("A", ["mean >= 9.6", "C + D = 0.3"], 1),
    ],
)
def test_value_and_bound_enclose_the_exact_optimum(both, way, objective, conditions, unit):
    found, exact = (getattr(result, way)(objective, subject_to=conditions) for result in both)
    sign = 1 if way == "maximize" else -1
    assert sign * found.value - 1e-6 <= sign * exact.value <= sign * found.bound
    assert abs(found.bound - found.value) <= 0.001 * unit and exact.bound == exact.value
    assert both[1].contains(found.weights, tolerance=1e-7)


def test_conditions_that_no_efficient_portfolio_meets(both):
    with pytest.raises(InputError, match=r"no efficient portfolio meets 0.19 <= A <= 0.21 and"):
        both[0].maximize("B", subject_to=["0.19 <= A <= 0.21", "mean <= 7"])


def test_a_time_limit_leaves_a_true_bound(both):
    found = both[0].maximize("A + C", settings=Settings(time_limit=1e-9))
    assert found.value <= both[1].maximize("A + C").value + 1e-9 <= found.bound + 1e-9


def test_tsd_has_its_own_answer(both):
    found = tsd_frontier(RETURNS, samples=9, gap=0.05).minimize("mean")
    assert both[1].minimize("mean").value <= found.value <= found.bound + 0.01


def test_an_asset_may_be_called_mean():
    frontier = ssd_frontier(Scenarios([[1, 3], [5, 1]], assets=["Mean", "B"]))
    assert frontier.maximize("mean").value == 1
