"""Questions with the mean and CVaRs: on a listed frontier, and on a searched one against that."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from support.markets import market_returns
from support.search import make_case

from sdfrontier import InputError, Scenarios, Settings, SolverError, ssd_frontier, tsd_frontier

BET = [[0, -1], [0, 3]]  # With a share h in the bet, the mean and the worst loss are both h.


def best_mix(frontier, values, sides, most):
    """By a program over the mixes of each face's vertices."""
    programs = (
        linprog(-values[rows], [sides[rows]], [most], [np.ones(len(rows))], [1])
        for rows in (list(face.vertex_numbers) for face in frontier.maximal_faces)
    )
    return max(-program.fun for program in programs if program.success)


@given(st.integers(0, 2**32), st.sampled_from([5, 30, 62.5]))
def test_both_kinds_of_frontier_agree_with_the_faces(seed, level):
    case = make_case(seed, most_states=5, most_assets=4)
    listed = ssd_frontier(case.scenarios, case.limits)
    searched = ssd_frontier(case.scenarios, case.limits, method="search", samples=3, gap=1)
    risks = listed.cvar(level / 100)[:, 0]
    most = round(risks.min() + np.ptp(risks) / 3 + 1e-3, 3)
    condition = f"cvar{level} <= {most}"
    wanted = best_mix(listed, listed.mean(), risks, most)
    for frontier in (listed, searched):
        best = frontier.maximize("mean", subject_to=condition)
        assert (best.value, best.bound) == pytest.approx((wanted, wanted), abs=1e-6)
        assert listed.contains(best.weights, tolerance=1e-6)
        assert frontier.minimize(f"cvar{level} + 1").value == pytest.approx(risks.min() + 1, abs=1e-6)
        with pytest.raises(InputError, match="no efficient portfolio meets"):
            frontier.maximize("mean", subject_to=f"cvar{level} <= {risks.min() - 0.01:.3f}")
    first = {listed.assets[0]: 1}
    share = listed.maximize(first, subject_to=condition).value
    assert share == pytest.approx(best_mix(listed, listed.weights[:, 0], risks, most), abs=1e-6)
    found = searched.maximize(first, subject_to=f"cvar{level} <= {risks.max() + 1:.3f}")
    assert found.value - 1e-6 <= listed.share_max[0] <= found.bound + 1e-9
    assert listed.maximize(f"cvar{level}").value == pytest.approx(risks.max())


@pytest.mark.parametrize(
    "text",
    ["cvar5 <= 1/3", "CVaR 50 % <= 1/3", "3 cvar(0.5) <= 1", "cvar(50%) + CVAR_1 = 2/3", "worst >= -1/3"],
)
def test_spellings_and_an_exact_answer(text):
    assert ssd_frontier(BET).maximize("mean", subject_to=text).exact_value == Fraction(1, 3)


def test_an_asset_keeps_its_name():
    frontier = ssd_frontier(Scenarios(2 * np.array(BET), assets=["Worst", "CVaR5 fund"]))
    assert frontier.maximize("CVaR5 fund", subject_to=["worst >= 0.25", "cvar10 <= 9"]).value == 0.75


def test_per_cent_follows_the_tables_unit():
    def share(returns, unit, text):
        return ssd_frontier(Scenarios(returns, unit=unit)).maximize("asset2", subject_to=text).value

    for returns, unit in ((BET, "percent"), (np.divide(BET, 100), "fraction")):
        assert share(returns, unit, "0.1% <= cvar(50%) <= 0.5 %") == 0.5
        assert share(returns, unit, "asset2 <= 20%") == 0.2
    with pytest.warns(UserWarning, match="drop the sign"):
        assert share(BET, None, "mean <= 50%") == 0.5
    with pytest.warns(UserWarning, match="For per cent, add %"):
        assert share(np.divide(BET, 100), "fraction", "cvar5 <= 8") == 1
    with pytest.warns(UserWarning, match=r"write cvar\(5%\)"):
        share(BET, None, "cvar95 <= 0")


@pytest.mark.parametrize(
    ("text", "message"),
    [("cvar <= 1", "Did you mean 'cvar5'"), ("cvar0 <= 1", "above 0"), ("cvar101 <= 1", "at most 100")],
)
def test_bad_levels(text, message):
    with pytest.raises(InputError, match=message):
        ssd_frontier(BET).maximize("mean", subject_to=text)


def test_a_search_refuses_what_is_not_convex_and_bounds_order_3():
    found = tsd_frontier(returns := market_returns(12, 4, 0), samples=10, gap=1)
    for objective, condition in (("cvar10", ()), ("mean", "cvar10 >= 1"), ("mean", "worst = -9")):
        with pytest.raises(InputError, match="not listed"):
            found.maximize(objective, subject_to=condition)
    most = round(float(np.median(found.cvar(0.25))), 2)
    best = found.maximize("mean", subject_to=f"cvar25 <= {most}")
    assert -np.sort(returns @ best.weights)[:3].mean() <= most + 1e-6
    assert found.mean()[found.cvar(0.25)[:, 0] <= most].max() - 1e-12 <= best.value <= best.bound
    assert best.bound == pytest.approx(
        ssd_frontier(returns).maximize("mean", subject_to=f"cvar25 <= {most}").value
    )


@pytest.mark.parametrize("method", ["simplex", "search"])
def test_a_time_limit_gives_no_answer(method):
    frontier = ssd_frontier(BET, method=method)
    with pytest.raises(SolverError, match="time limit"):
        frontier.maximize("mean", subject_to="cvar5 <= 0.5", settings=Settings(time_limit=1e-9))
