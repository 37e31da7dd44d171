"""Faults of the LP solvers end in a retry or an honest status, never in a wrong image."""

from itertools import count

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.images import METHODS, assert_same_image, brute_force, packing, random_arguments

from sdfrontier.molp import Problem, attempts, solve
from sdfrontier.molp.lp import worker
from sdfrontier.numerics.simplex import scaling
from sdfrontier.numerics.simplex.primal import FAILED
from sdfrontier.runtime.run import Stop

PROBLEM = packing(3, 3, 5)
TRUTH = brute_force(PROBLEM)


def break_kernel(patch, fails):
    """The compiled simplex fails at the calls for which `fails` holds, and leaves its inverse spoilt."""
    calls, solve_queries, broken = count(), worker.solve_queries, []

    def faulty(lp, cache, batch):
        if not fails(next(calls)):
            return solve_queries(lp, cache, batch)
        broken.append(True)
        lp.basis.inverse[:] = np.nan
        return FAILED

    patch.setattr(worker, "solve_queries", faulty)
    return broken


def break_highs(patch, fails):
    """HiGHS returns a wrong optimum at the calls for which `fails` holds."""
    calls, get_solution, broken = count(), highspy.Highs.getSolution, []

    def faulty(model):
        solution = get_solution(model)
        if fails(next(calls)):
            broken.append(True)
            solution.col_value = [value + 0.01 for value in solution.col_value]
        return solution

    patch.setattr(highspy.Highs, "getSolution", faulty)
    return broken


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("call", range(4))
@pytest.mark.parametrize("lasting", [False, True], ids=["once", "from then on"])
def test_a_failure_of_the_compiled_simplex_is_retried(monkeypatch, method, call, lasting):
    broken = break_kernel(monkeypatch, lambda n: n >= call if lasting else n == call)
    assert_same_image(solve(PROBLEM, method=method), TRUTH)
    assert broken


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
@pytest.mark.parametrize("call", [0, 1, 2, 5, 11, 23])
def test_a_wrong_optimum_of_highs_is_noticed(monkeypatch, method, call):
    monkeypatch.setattr(attempts, "_suits_highs", lambda *_: True)
    broken = break_highs(monkeypatch, lambda n: n == call)
    assert_same_image(solve(PROBLEM, method=method), TRUTH)
    assert broken


@pytest.mark.parametrize("method", METHODS)
def test_rationals_answer_when_both_solvers_fail(monkeypatch, method):
    break_kernel(monkeypatch, lambda _: True)
    break_highs(monkeypatch, lambda _: True)
    solution = solve(PROBLEM, method=method)
    assert solution.exact is not None
    assert_same_image(solution, TRUTH)


def test_without_time_for_rationals_the_status_says_so(monkeypatch):
    break_kernel(monkeypatch, lambda _: True)
    break_highs(monkeypatch, lambda _: True)
    monkeypatch.setattr(attempts, "REPAIR_SECONDS", 0.0)
    monkeypatch.setattr(attempts, "REPAIR_FACTOR", 0.0)
    solution = solve(PROBLEM)
    assert (solution.status, solution.stop) == ("incomplete", Stop.NUMERICAL_TROUBLE)


def test_an_answer_that_scaling_has_spoilt_is_noticed(monkeypatch):
    balance = scaling._balance

    def drastic(rows, columns, entries, logs, work):
        balance(rows, columns, entries, logs, work)
        logs[-1] += 60

    monkeypatch.setattr(scaling, "_balance", drastic)
    problem = Problem(-np.eye(2), [[1, 1e-9], [1e-9, 1], [1, 1]], row_upper=[2, 2, 3], lower=0)
    assert_same_image(solve(problem), brute_force(problem))


@given(seed=st.integers(0, 2**32), call=st.integers(0, 6), length=st.sampled_from([1, 2, 1000]))
def test_no_failure_changes_an_answer(seed, call, length):
    problem = Problem(**random_arguments(seed))
    with pytest.MonkeyPatch.context() as patch:
        break_kernel(patch, lambda n: call <= n < call + length)
        assert_same_image(solve(problem, method=METHODS[seed % 3]), brute_force(problem))
