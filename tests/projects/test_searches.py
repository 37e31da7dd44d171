"""Slabs, the index, swaps, proofs without the list, and the first selection, against enumeration."""

from functools import cache
from itertools import compress, islice, product
from unittest.mock import patch

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.projects import (
    correlated,
    enumerate_efficient,
    generated,
    settled,
    small_problems,
    strictly_better,
)

from sdfrontier import InputError, ProjectRules, Projects, Settings, check_plan, project_frontier
from sdfrontier.projects import complete, index, milp, proofs, start, traversal
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.plan import has_factor, plan_tree
from sdfrontier.projects.problem import make_problem
from sdfrontier.projects.rules import resolve_rules
from sdfrontier.projects.swaps import swap_projects
from sdfrontier.runtime.interpreter import interpret
from sdfrontier.runtime.run import Run, Stop

ORDERS = st.sampled_from([2, 3])
CASES = [(0, 8, 2), (1, 4, 3), (2, 5, 3), (7, 4, 2), (12, 3, 2), (15, 4, 3)]  # Seed, scenarios, order.


@cache
def case(seed, n, order):
    projects, budget, rules, allows = correlated(10, n, seed)
    return projects, budget, rules, enumerate_efficient(projects, allows, order)


def problem_of(projects, budget, rules=None):
    return make_problem(projects, resolve_rules(projects, budget, rules), Run())


@pytest.mark.parametrize(("seed", "n", "order"), CASES)
def test_slabs_agree_with_enumeration(seed, n, order):
    projects, budget, rules, expected = case(seed, n, order)
    assert has_factor(problem_of(projects, budget, rules), Run())
    assert sorted(project_frontier(projects, budget, rules, order=order).portfolios) == expected


@pytest.mark.parametrize("seed", range(16))
def test_deep_cuts_in_slabs_lose_nothing(seed):
    projects, budget, rules, _ = correlated(15, (3, 8, 12)[seed % 3], seed)
    problem = problem_of(projects, budget, rules)
    front = Archive(problem, 2, Run())
    front.add(np.array(list(product([False, True], repeat=15))))
    found = project_frontier(projects, budget, rules).selections
    assert has_factor(problem, Run()) and sorted(found.tolist()) == sorted(front.selections().tolist())


@pytest.mark.parametrize("count", [0, 1, 32, 33, 1100])
def test_the_index_finds_exactly_the_points_above(count):
    random = np.random.default_rng(count)
    points, query = random.integers(0, 6, (count, index.KEYS)).astype(float), index.new_query()
    tree = index.make_index(points)
    for least in random.integers(0, 3, (10, index.KEYS)):
        query.keys[:] = least
        found = [interpret(index.first_match, (tree, query))]
        while found[-1] >= 0:
            found.append(interpret(index.next_match, (tree, query)))
        assert sorted(found[:-1]) == np.flatnonzero((points >= least).all(axis=1)).tolist()


def test_swaps_spread_from_one_selection_toward_the_safe_end():
    projects, budget, _, _ = correlated(30, 4, 0)
    known, run = Archive(problem_of(projects, budget), 2, Run()), Run()
    boldest = start.find_start(known, run)
    assert list(swap_projects(plan_tree(known.problem, boldest[None], run), known, run))
    reached, safest = (
        (known.selections() @ projects.values).min(axis=1),
        project_frontier(projects, budget).worst(),
    )
    assert reached.max() > 0.97 * safest.max() > (boldest @ projects.values).min()


def cut_short(projects, budget, rules, order, steps):
    """The result if there is time for a first selection, and then for so many steps of the proofs."""

    def list_all(answer, shown, run):
        start.find_start(answer, run)
        known = answer if order == 2 else Archive(answer.problem, 2, run)
        known.add(answer.selections())
        for work in (proofs._projects, proofs._selections):
            list(islice(work(answer, known, shown, run), steps))
        run.stop = Stop.TIME_LIMIT

    with patch.object(complete, "list_all", list_all), patch.object(traversal, "SLICE_WORK", 10_000):
        return project_frontier(projects, budget, rules, order=order, settings=Settings(workers=2))


def check_claims(result, expected):
    in_all, in_none = settled(result.projects, expected)
    assert not result.complete and set(result.in_all) <= set(in_all) and set(result.in_none) <= set(in_none)
    assert all(names in expected for names in compress(result.portfolios, result.proved))


@given(small_problems(), ORDERS, st.sampled_from([1, 2, 4, None]))
@settings(max_examples=settings.default.max_examples // 2)
def test_what_is_proved_without_the_list_is_true(problem, order, steps):
    projects, budget, rules, allows = problem
    if expected := enumerate_efficient(projects, allows, order):
        result = cut_short(projects, budget, rules, order, steps)
        check_claims(result, expected)
        if steps is None:
            assert result.proved.all() and (result.in_all, result.in_none) == settled(projects, expected)


@pytest.mark.parametrize(("seed", "n", "order"), CASES)
def test_what_is_proved_in_slabs_is_true(seed, n, order):
    *request, expected = case(seed, n, order)
    for steps in (2, 5, 10, None):
        check_claims(result := cut_short(*request, order, steps), expected)
    assert result.proved.all()


def test_proofs_begin_as_a_time_limit_nears(monkeypatch):
    def prove_and_stop(answer, known, shown, run):
        proofs.prove(answer, known, shown, run)
        run.stop = Stop.TIME_LIMIT

    projects, budget = generated(20, 4)
    expected = project_frontier(projects, budget).portfolios
    monkeypatch.setattr(complete, "PROOF_SHARE", 1)
    monkeypatch.setattr(complete, "prove", prove_and_stop)
    result = project_frontier(projects, budget, settings=Settings(time_limit=1000))
    check_claims(result, expected)
    assert result.proved.all() and result.in_all and result.in_none


def check_verdict(projects, budget, rules, order, expected, chosen):
    plan = list(compress(projects.names, chosen))
    verdict = check_plan(projects, budget, plan, rules, order=order)
    assert verdict.efficient == (plan in expected) == (verdict.better is None)
    if verdict.better is not None:
        values, chances = projects._exact_values.fractions, projects._exact_probabilities.fractions
        better, own = (values[np.isin(projects.names, names)].sum(axis=0) for names in (verdict.better, plan))
        assert list(verdict.better) in expected and strictly_better(better, own, chances, order)


@given(small_problems(), ORDERS, st.data())
@settings(max_examples=settings.default.max_examples // 2)
def test_a_plan_is_efficient_or_gets_an_efficient_better_one(problem, order, data):
    projects, budget, rules, allows = problem
    if expected := enumerate_efficient(projects, allows, order):
        allowed = list(filter(allows, product((0, 1), repeat=len(projects.names))))
        for chosen in (data.draw(st.sampled_from(allowed)), np.isin(projects.names, expected[-1])):
            check_verdict(projects, budget, rules, order, expected, chosen)


@pytest.mark.parametrize(("seed", "n", "order"), CASES)
def test_plans_that_fill_the_budget_of_a_correlated_table(seed, n, order):
    projects, budget, rules, expected = case(seed, n, order)
    allowed = filter(correlated(10, n, seed)[3], product((0, 1), repeat=10))
    for chosen in sorted(allowed, key=lambda x: -projects.costs @ x)[:8]:
        check_verdict(projects, budget, rules, order, expected, chosen)


@pytest.mark.parametrize("seed", range(6))
def test_the_surrogate_constraint_cuts_off_no_better_plan(seed):
    projects, budget, rules, _ = correlated(24, (3, 8, 12)[seed % 3], seed)
    problem, random = problem_of(projects, budget, rules), np.random.default_rng(seed)
    listed = project_frontier(projects, budget, rules)
    near = listed.selections[random.integers(len(listed.selections), size=300)] ^ (
        random.random((300, 24)) < 0.07
    )
    near = near[problem.allows(near)]
    for chosen in near[np.argsort(near @ projects.costs)[-8:]]:
        check_verdict(projects, budget, rules, 2, listed.portfolios, chosen)


@given(st.integers(0, 10**6))
def test_the_exact_search_finds_a_selection_if_there_is_one(seed):
    random = np.random.default_rng(seed)
    uses = random.integers(-9, 10, (4, 7)).astype(object)
    uses[:, :2] *= 10 ** int(random.choice([0, 20]))
    most = random.integers(-12, 4, 4)
    projects = Projects(np.ones((7, 1)), uses[0], resources=dict(zip("abc", uses[1:], strict=True)))
    problem = problem_of(projects, most[0], ProjectRules(limits=dict(zip("abc", most[1:], strict=True))))
    everything = np.array(list(product([False, True], repeat=7)))
    allowed = (everything @ uses.T <= most).all(axis=1)
    found = start._search_exactly(problem, Run())
    assert (problem.allows(everything) == allowed).all()
    assert not allowed.any() if found is None else (uses @ found <= most).all()


def test_highs_is_not_believed_that_there_is_none(monkeypatch):
    monkeypatch.setattr(milp.SelectionMilp, "best_selection", lambda *_: None)
    projects = Projects([[9], [1], [1]], [3, 2, 2], names="ABC")
    rules = ProjectRules(constraints=["A + B + C >= 2"])
    assert project_frontier(projects, 4, rules).portfolios == [["B", "C"]]
    with pytest.raises(InputError, match="These conflict"):
        project_frontier(projects, 3, rules)


@pytest.mark.parametrize("method", ["complete", "tchebycheff"])
@pytest.mark.parametrize("fits", [False, True])
def test_one_huge_cost_hides_nothing(method, fits):
    small, budget = generated(22, 3)
    expected = project_frontier(small, budget).portfolios
    projects = Projects([*small.values, [10**4] * 3], [*small.costs, 10**11])
    choices = {"samples": 1} if method == "tchebycheff" else {}
    found = project_frontier(projects, budget + fits * 10**11, method=method, **choices).portfolios
    assert found and all(names in [own + ["project23"] * fits for own in expected] for names in found)
    assert len(found) == len(expected) or method == "tchebycheff"


@pytest.mark.parametrize("method", ["complete", "tchebycheff"])
def test_a_limit_keeps_the_incumbent_of_highs(monkeypatch, method):
    def solve_and_stop(run, work):
        work()
        run.stop = Stop.TIME_LIMIT

    monkeypatch.setattr(start, "greedy", lambda *_: [])
    monkeypatch.setattr(Run, "wait_for", solve_and_stop)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kTimeLimit)
    projects, budget = generated(20, 4)
    result = project_frontier(projects, budget, method=method)
    assert (result.stop, result.proved.tolist()) == ("time_limit", [False])
    assert 0 < result.cost()[0] <= budget
