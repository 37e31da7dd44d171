"""Epsilons and limits: what is claimed of an approximation is checked by scipy's linear programs."""

from itertools import count

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import vstack
from support.images import METHODS, brute_force, packing

from sdfrontier import InputError, Settings
from sdfrontier.io.problems import read_problem
from sdfrontier.molp import Problem, solve
from sdfrontier.molp.algorithms.outer_approximation import OuterApproximation
from sdfrontier.runtime.run import Cancelled, Run, Stop

SLACK = 1e-6
FAR = 1e9  # Rounding the facets turns directions into vertices beyond this.


def least_value(problem, weight, method="highs"):
    """min weight·P x."""
    matrix, (lower, upper) = problem.matrix, problem.row_bounds
    rows = vstack([matrix[np.isfinite(upper)], -matrix[np.isfinite(lower)]])
    ends = np.concatenate([upper[np.isfinite(upper)], -lower[np.isfinite(lower)]])
    return linprog(weight @ problem.objectives, rows, ends, bounds=problem.bounds.T, method=method).fun


def distance_to_inner(solution, point):
    """The least z for which point + z c lies in the inner approximation."""
    columns = np.vstack([solution.vertices, solution.directions, -solution.problem.duality_parameter]).T
    is_vertex = np.arange(columns.shape[1]) < solution.n_vertices
    costs, bounds = np.eye(columns.shape[1])[-1], [(0, None)] * (columns.shape[1] - 1) + [(None, None)]
    return linprog(costs, A_eq=np.vstack([columns, is_vertex]), b_eq=[*point, 1], bounds=bounds).fun


def assert_guarantee(solution, supported=slice(None), method="highs"):
    """The vertices are attained, the facets support, and the outer approximation is within the gap."""
    assert max(solution.residuals().values()) < SLACK
    for *weight, level in solution.facets[supported]:
        assert least_value(solution.problem, np.array(weight), method) == pytest.approx(
            level, rel=SLACK, abs=SLACK
        )
    weights, levels = solution.facets[:, :-1].round(12), solution.facets[:, -1].round(9)
    outer = brute_force(
        Problem(np.eye(weights.shape[1]), weights, row_lower=levels, cone=solution.problem.cone)
    )
    vertices = [vertex for vertex in np.array(outer.vertices, dtype=float) if np.abs(vertex).max() < FAR]
    assert vertices
    for vertex in vertices:
        assert distance_to_inner(solution, vertex) <= solution.gap + SLACK * (1 + np.abs(vertex).max())


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
@pytest.mark.parametrize("options", [{}, {"enumerator": "cdd"}, {"exact": True}], ids=str)
@pytest.mark.parametrize(
    "order",
    [{}, {"cone": [[1, 0, 0], [0, 1, 0], [-0.1, 0, 1], [0, -0.1, 1]], "duality_parameter": [0.25, 3, 1]}],
)
def test_epsilon_keeps_its_guarantee(method, options, order):
    plain = packing(3, 8, 14)
    problem = Problem(plain.objectives, plain.matrix, row_upper=plain.row_bounds[1], lower=0, **order)
    solution = solve(problem, method=method, epsilon=4, **options)
    assert (solution.status, solution.complete) == ("optimal", False)
    assert 0 < solution.gap <= 4
    assert solution.n_vertices < solve(problem).n_vertices
    assert_guarantee(solution)


def stop_at(monkeypatch, look):
    """Press Ctrl-C at that look at the clock."""
    looks, should_stop = count(), Run.should_stop

    def interrupted(run):
        if next(looks) == look:
            run.stop = Stop.INTERRUPTED
        return should_stop(run)

    monkeypatch.setattr(Run, "should_stop", interrupted)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("enumerator", ["incremental", "cdd"])
def test_an_interrupt_leaves_both_approximations_and_their_gap(monkeypatch, method, enumerator):
    stop_at(monkeypatch, 2)
    solution = solve(packing(3, 8, 14), method=method, enumerator=enumerator)
    assert (solution.status, solution.stop, solution.complete) == ("incomplete", Stop.INTERRUPTED, False)
    assert 0 < solution.gap < np.inf
    assert_guarantee(solution)
    with pytest.raises(InputError, match="whole image"):
        _ = solution.maximal_efficient_faces


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("look", [0, 1, 4, 20, 60])
def test_an_interrupted_exact_run_claims_only_what_holds(monkeypatch, method, look):
    stop_at(monkeypatch, look)
    solution = solve(packing(3, 8, 14), method=method, exact=True)
    assert solution.status == "incomplete"
    assert max(solution.residuals().values()) < SLACK


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
def test_an_exact_run_may_stop_before_its_first_ray(monkeypatch, method):
    def cancelled(*_):
        raise Cancelled

    monkeypatch.setattr(OuterApproximation, "solve_first_rays", cancelled)
    solution = solve(packing(3, 3, 5), method=method, exact=True, epsilon=0.1)
    assert (solution.status, solution.gap) == ("incomplete", np.inf)
    assert max(solution.residuals().values()) < SLACK


@pytest.mark.parametrize("enumerator", ["incremental", "cdd"])
def test_a_time_limit_ends_a_problem_that_would_take_hours(enumerator):
    solution = solve(packing(8, 40, 80), enumerator=enumerator, settings=Settings(time_limit=0.3))
    assert (solution.status, solution.stop) == ("incomplete", Stop.TIME_LIMIT)


def test_a_memory_limit_ends_a_problem_that_would_take_gigabytes():
    solution = solve(packing(8, 40, 80), settings=Settings(memory_limit=0.001))
    assert (solution.status, solution.stop) == ("incomplete", Stop.MEMORY_LIMIT)


@pytest.mark.parametrize(
    ("name", "epsilon", "supported"), [("ex07", 0.05, slice(0, None, 100)), ("ex09", 0.01, slice(1))]
)
def test_bensolves_large_examples_within_epsilon(shared, name, epsilon, supported):
    solution = solve(read_problem(shared / "cases/molp/bensolve" / f"{name}.vlp"), epsilon=epsilon)
    assert solution.status == "optimal"
    assert solution.gap <= epsilon
    assert_guarantee(solution, supported)
