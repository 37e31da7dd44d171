"""Chances of success, values net of cost, and several budgets."""

import io
from fractions import Fraction

import pytest
from support.projects import generated

from sdfrontier import InputError, Projects, Settings, budget_sweep, read_projects

TABLE = Projects([[2, 4], [10, 30], [7, 7]], [1, 2, 3], [0.25, 0.75], names="ABC", scenarios=["low", "high"])


def test_a_project_that_may_fail_splits_each_scenario_and_still_costs():
    split = TABLE.with_success([1, 0.8, 0]).net_of_cost()
    assert split.scenarios == ("low", "high", "low without B", "high without B")
    assert split.values.tolist() == [[1, 3, 1, 3], [8, 28, -2, -2], [-3] * 4]
    assert split._exact_probabilities.fractions.tolist() == [Fraction(k, 20) for k in (4, 12, 1, 3)]


def test_both_ways_of_counting_success_have_the_same_means():
    split, weighted = (TABLE.with_success([0.5, 0.8, 0.1], as_mean=as_mean) for as_mean in (False, True))
    assert (len(split.scenarios), len(weighted.scenarios)) == (16, 2)
    assert split.values @ split.probabilities == pytest.approx(weighted.values @ weighted.probabilities)


@pytest.mark.parametrize(
    ("chances", "message"),
    [([0.5] * 10, "10 projects may fail"), ([80] * 10, "is 80; write"), ([1], "1 chances for 10")],
)
def test_bad_chances(chances, message):
    with pytest.raises(InputError, match=message):
        generated(10, 2)[0].with_success(chances)


@pytest.mark.parametrize(("heading", "cell"), [("odds", "0.8"), ("odds", "80 %"), ("odds (%)", "80")])
def test_the_columns_of_cost_and_success_are_no_scenarios(heading, cell):
    text = f"name,cost,capex,{heading},low,high\nA,9,1,{cell},10,20\nB,9,2,,3,4\n"
    with pytest.warns(UserWarning, match="costs are in another column"):
        projects = read_projects(
            io.BytesIO(text.encode()), cost="capex", success="odds", success_as_mean=True
        )
    assert (projects.costs.tolist(), projects.values.tolist()) == ([1, 2], [[8, 16], [3, 4]])


def test_budgets_come_rising_and_once():
    sweep = budget_sweep(TABLE, [3, "1", 3.0])
    assert sweep.complete and sweep.budgets == (1, 3)
    assert sweep.core_index == {"A": [1, 1], "B": [0, 1], "C": [0, 0]}


def test_a_budget_without_a_portfolio_has_no_shares():
    sweep = budget_sweep(TABLE, [1, 3], settings=Settings(time_limit=1e-9))
    assert (sweep.complete, sweep.stop, sweep.core_index["A"]) == (False, "time_limit", [None, None])


@pytest.mark.parametrize("budgets", [[], 3, "12", ["much"]])
def test_bad_budgets(budgets):
    with pytest.raises(InputError, match="budget"):
        budget_sweep(TABLE, budgets)
