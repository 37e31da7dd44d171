"""Both methods against enumeration, and what they say when they are cut short."""

import json
import signal
from itertools import product
from math import comb
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.projects import enumerate_efficient, generated, settled, small_problems, strictly_better

from sdfrontier import InputError, ProjectRules, Projects, Settings, project_frontier, read_projects
from sdfrontier.projects import bounds, complete, tchebycheff, traversal
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.problem import make_problem
from sdfrontier.projects.rules import resolve_rules
from sdfrontier.runtime.run import Run

ORDERS = st.sampled_from([2, 3])


@given(small_problems(), ORDERS)
@settings(max_examples=2 * settings.default.max_examples)
def test_the_complete_method_agrees_with_enumeration(problem, order):
    projects, budget, rules, allows = problem
    if expected := enumerate_efficient(projects, allows, order):
        result = project_frontier(projects, budget, rules, order=order)
        assert sorted(result.portfolios) == expected
        assert result.complete and result.proved.all()
        assert (result.in_all, result.in_none) == settled(projects, expected)
    else:
        with pytest.raises(InputError, match="no selection meets the conditions"):
            project_frontier(projects, budget, rules, order=order)


@given(small_problems(most=6), ORDERS)
@settings(max_examples=settings.default.max_examples // 2)
def test_tchebycheff_proves_only_efficient_selections(problem, order):
    projects, budget, rules, allows = problem
    if expected := enumerate_efficient(projects, allows, order):
        result = project_frontier(projects, budget, rules, order=order, method="tchebycheff", samples=3)
        assert not result.complete and result.proved.any()
        assert all(
            names in expected for names, ok in zip(result.portfolios, result.proved, strict=True) if ok
        )


@pytest.mark.parametrize(("n", "unequal", "order"), [(5, False, 2), (6, True, 3), (12, True, 2)])
def test_coarse_tables_and_shared_out_slices_lose_nothing(monkeypatch, n, unequal, order):
    monkeypatch.setattr(bounds, "TABLE_BYTES", 20_000)
    monkeypatch.setattr(traversal, "SLICE_WORK", 20_000)
    monkeypatch.setattr(complete, "EPSILONS", (0,))
    projects, budget = generated(10, n, unequal=unequal)
    expected = enumerate_efficient(projects, lambda x: projects.costs @ x <= budget, order)
    assert len(expected) > 1
    assert (
        sorted(project_frontier(projects, budget, order=order, settings=Settings(workers=3)).portfolios)
        == expected
    )


@given(small_problems(), ORDERS)
@settings(max_examples=settings.default.max_examples // 2)
def test_starting_with_cores_and_swaps_changes_nothing(problem, order):
    projects, budget, rules, allows = problem
    if expected := enumerate_efficient(projects, allows, order):
        with patch.multiple(complete, LARGE=0, CORE_STEP=2):
            assert sorted(project_frontier(projects, budget, rules, order=order).portfolios) == expected


def test_the_result_is_the_same_for_any_workers_and_falls_in_mean():
    projects, budget = generated(30, 6)
    one, three = (project_frontier(projects, budget, settings=Settings(workers=k)) for k in (1, 3))
    assert one.portfolios == three.portfolios
    assert (np.diff(one.mean()) <= 1e-9).all()


@pytest.mark.parametrize("order", [2, 3])
def test_what_tchebycheff_proves_is_in_the_complete_set(order):
    projects, budget = generated(18, 5, seed=2, unequal=True)
    everything = project_frontier(projects, budget, order=order).portfolios
    found = project_frontier(projects, budget, order=order, method="tchebycheff", samples=6)
    assert found.proved.all() and len(found.portfolios) > 1
    assert all(names in everything for names in found.portfolios)


@pytest.mark.parametrize("allowance", ["PROOF_ROUNDS", "PROOF_NODES"])
def test_a_selection_whose_test_is_cut_short_is_not_called_efficient(monkeypatch, allowance):
    monkeypatch.setattr(tchebycheff, allowance, 0)
    found = project_frontier(*generated(8, 3), method="tchebycheff", samples=1)
    assert len(found.proved) and not found.proved.any()


@pytest.mark.parametrize("name", ["projects_12", "projects_24"])
@pytest.mark.parametrize(("order", "key"), [(2, "ssd"), (3, "tsd")])
def test_reference_cases(shared, name, order, key):
    case = json.loads((shared / "cases/projects" / f"{name}.json").read_text())
    result = project_frontier(
        read_projects(shared / "cases/projects" / case["table"]), case["options"][1], order=order
    )
    assert sorted(result.portfolios) == case[key]


def test_third_order_dominance_is_checked_between_outcomes():
    x, y, chances = (1, 1, 9, 9), (0, 4, 4, 10), [1] * 4
    assert not strictly_better(x, y, chances, 3)
    assert len(project_frontier(Projects([x, y], [1, 1]), 1, order=3).portfolios) == 2


def test_decimals_are_exact():
    projects = Projects([[0.1, 0.1], [0.2, 0.2], [0.3, 0.3]], [0.1, 0.2, 0.3], names="ABC")
    assert project_frontier(projects, 0.3).portfolios == [["A", "B"], ["C"]]


def test_identical_projects_count_in_every_combination():
    result = project_frontier(Projects([[1, 3]] * 14, [2] * 14), 11)
    assert result.complete and len(np.unique(result.selections, axis=0)) == len(result.selections) == comb(
        14, 5
    )
    assert set(result.core_index.values()) == {5 / 14}


def test_more_combinations_than_fit_in_memory_are_incomplete():
    result = project_frontier(Projects([[1, 3]] * 80, [2] * 80), 80)
    assert (result.complete, result.stop, result.proved.tolist()) == (False, "memory_limit", [True])


@pytest.mark.parametrize("method", ["complete", "tchebycheff"])
def test_a_time_limit_gives_feasible_selections_labelled_incomplete(method):
    projects, budget = generated(200, 8)
    result = project_frontier(projects, budget, method=method, settings=Settings(time_limit=0.5))
    assert (result.complete, result.stop) == (False, "time_limit")
    assert (result.cost() <= budget).all()


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    plan = complete.plan_tree
    monkeypatch.setattr(
        complete, "plan_tree", lambda *given: (signal.raise_signal(signal.SIGINT), plan(*given))[1]
    )
    result = project_frontier(*generated(20, 4))
    assert (result.complete, result.stop, result.proved.tolist()) == (False, "interrupted", [False])


def test_only_the_conditions_that_conflict_are_named():
    projects = Projects([[1], [2], [3]], [5, 6, 1], names="ABC")
    with pytest.raises(InputError) as fault:
        project_frontier(projects, 10, ProjectRules(mandatory=["a"], needs={"A": "B"}, excluded=["C"]))
    assert str(fault.value).endswith("the budget is 10; A is mandatory; A needs B")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": "much"}, "the budget: 'much' is not"),
        ({"budget": -1}, "cannot be met: the budget is -1"),
        ({"order": 4}, "2 or 3"),
        ({"method": "guess"}, "complete or tchebycheff"),
        ({"samples": 5}, "tchebycheff only"),
        ({"method": "tchebycheff", "samples": 0}, "1 or more"),
        ({"rules": ProjectRules(mandatory=["Alpah"])}, "Did you mean 'Alpha'"),
        ({"rules": ProjectRules(limits={"staff": 3})}, "no resource 'staff'"),
        ({"rules": ProjectRules(at_most_one=["Alpha", "Beta"])}, "groups of two or more"),
        ({"projects": [[1, 2]]}, "Projects"),
    ],
)
def test_bad_requests(arguments, message):
    valid = {"projects": Projects([[1, 2], [2, 1]], [1, 1], names=["Alpha", "Beta"]), "budget": 1}
    with pytest.raises(InputError, match=message):
        project_frontier(**valid | arguments)


@pytest.mark.parametrize(
    ("values", "costs", "message"),
    [
        ([1, 2], [1, 1], "table of projects by scenarios"),
        ([[1], [np.nan]], [1, 1], "not a finite number"),
        ([[1], [2]], [1], "1 amounts for 2 projects"),
        ([[1e200]], [1], "beyond"),
    ],
)
def test_bad_tables(values, costs, message):
    with pytest.raises(InputError, match=message):
        Projects(values, costs)


@given(st.integers(0, 10**6), st.sampled_from([3, 8, 12]), st.booleans())
@settings(max_examples=settings.default.max_examples // 4)
def test_pruning_with_several_resources_loses_nothing(seed, n, is_rounded):
    """On tables large enough for deep cuts, against filtering all selections."""
    random, m = np.random.default_rng(seed), 13
    table, budget = generated(m, n, seed, unequal=seed % 2)
    values = table.values - 40 + (0 if is_rounded else random.random((m, n)))
    uses = {"staff": random.integers(-2, 9, m), "space": random.random(m)}
    projects = Projects(values, table.costs, table._exact_probabilities.fractions, resources=uses)
    rules = ProjectRules(limits={"staff": 12, "space": 2}, needs={"project1": "project2"})
    front = Archive(make_problem(projects, resolve_rules(projects, 1.3 * budget, rules), Run()), 2, Run())
    front.add(np.array(list(product([False, True], repeat=m))))
    found = project_frontier(projects, 1.3 * budget, rules).selections
    assert sorted(found.tolist()) == sorted(front.selections().tolist())
