"""Options, threads, and the parts that the contract suite reaches only indirectly."""

import json
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support.images import METHODS, packing

from sdfrontier import InputError, Settings
from sdfrontier.io.problems import read_problem
from sdfrontier.molp import Problem, solve
from sdfrontier.molp.enumerators import cddlib, incremental
from sdfrontier.molp.lp import compiled, worker
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.numerics.double_double import to_double_doubles
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.run import Run

SQUARE = Problem(np.eye(2), [[1, 1]], row_lower=1, lower=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "inner"}, "unknown method 'inner'; choose from auto"),
        ({"enumerator": "lrs"}, "unknown enumerator"),
        ({"epsilon": -1}, "epsilon must be"),
        ({"epsilon": float("nan")}, "epsilon must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(SQUARE, **options)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"cone": [[1, 0]]}, "has no interior"),
        ({"cone": [[1, 0], [-1, 0], [0, 1]]}, "contains a line"),
        ({"dual_cone": [[1, 1]]}, "contains a line"),
        ({"cone": np.eye(2), "dual_cone": np.eye(2)}, "not both"),
    ],
)
def test_cones_that_order_nothing_are_refused(order, message):
    with pytest.raises(InputError, match=message):
        Problem(np.eye(2), **order)


def test_without_the_extra_only_cdd_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "cdd.gmp", None)
    with pytest.raises(InputError, match=r"pip install .*\[cdd\]"):
        solve(SQUARE, enumerator="cdd", exact=True)
    assert solve(SQUARE, exact=True).exact.vertices.tolist() == [[0, 1], [1, 0]]


def test_the_simplex_meets_any_epsilon():
    solution = solve(packing(3, 3, 5), method="simplex", epsilon=0.1)
    assert (solution.status, solution.n_vertices) == ("optimal", solve(packing(3, 3, 5)).n_vertices)
    assert solution.gap <= 0.1


def test_auto_goes_by_the_shape():
    assert solve(packing(2, 120, 4)).method == "benson"
    assert solve(packing(2, 4, 120)).method == "dual-benson"


def test_threads_and_small_arrays_change_nothing(monkeypatch):
    problem = packing(5, 6, 10)
    usual = solve(problem, settings=Settings(workers=1))
    monkeypatch.setattr(incremental, "LARGE_CUT", 8)
    monkeypatch.setattr(incremental, "RAYS_PER_SLICE", 2)
    monkeypatch.setattr(incremental, "LEAST_CAPACITY", 1)
    monkeypatch.setattr(compiled, "THREAD_SECONDS", 1e-9)
    monkeypatch.setattr(compiled, "CACHE_ROWS", (16, 16))
    monkeypatch.setattr(compiled, "FIRST_BYTES", 1)
    monkeypatch.setattr(worker, "WORK_PER_SLICE", 1)
    assert solve(problem, settings=Settings(workers=3)).incidence == usual.incidence


@pytest.mark.parametrize("exact", [False, True])
def test_cddlib_in_a_process_of_its_own(monkeypatch, exact):
    monkeypatch.setattr(cddlib, "QUICK_WORK", 0)
    assert solve(SQUARE, enumerator="cdd", exact=exact).vertices.tolist() == [[0, 1], [1, 0]]


def test_cddlib_gets_a_job_that_no_pipe_would_hold(monkeypatch):
    monkeypatch.setattr(cddlib, "QUICK_WORK", 0)
    monkeypatch.setattr(cddlib, "POLL_SECONDS", 0.001)
    rows = np.vstack([np.eye(2), np.random.default_rng(0).uniform(0.1, 1, (8000, 2))])
    with Run(Settings(time_limit=20)) as run:
        assert sorted(cddlib.CddEnumerator(rows, 1e-11, run).description().rays.tolist()) == [[0, 1], [1, 0]]


@pytest.mark.parametrize("text", ["0.1", "-123.456789", "7e-12", "1/3", "5"])
def test_double_doubles_hold_a_spelt_number_to_thirty_digits(text):
    (number,) = to_double_doubles(ExactArray([text]))
    assert abs((Fraction(number.real) + Fraction(number.imag)) / Fraction(text) - 1) < 1e-30


def test_the_graph_has_the_bounded_edges():
    graph = solve(Problem(np.eye(2), [[2, 1], [1, 2]], row_lower=6, lower=0)).graph()
    assert sorted(map(sorted, graph.edges)) == [[0, 1], [1, 2]]
    assert graph.nodes[1]["point"].tolist() == graph.nodes[1]["preimage"].tolist() == [2, 2]


@pytest.mark.parametrize(
    ("field", "residual"), [("preimages", "primal"), ("duals", "dual"), ("vertices", "incidence")]
)
def test_residuals_notice_a_wrong_number(field, residual):
    solution = solve(packing(3, 3, 5))
    assert replace(solution, **{field: getattr(solution, field) * 1.01}).residuals()[residual] > 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_bensolves_examples(shared, method):
    cases = json.loads((shared / "cases/molp/expected.json").read_text())
    for name, wanted in cases.items():
        if name.startswith("bensolve/"):
            solution = solve(read_problem(shared / "cases/molp" / name), method=method)
            assert {key: getattr(solution, key) for key in wanted} == wanted, name


def test_a_cut_that_its_refined_generator_does_not_bear_out_is_none(monkeypatch):
    usual, solve_batch = solve(problem := packing(3, 6, 9)), CompiledOracle.solve
    monkeypatch.setattr(
        CompiledOracle, "solve", lambda self, some, *rest: solve_batch(self, some._replace(shift=None), *rest)
    )
    monkeypatch.setattr("sdfrontier.molp.lp.highs.HighsOracle", None)
    found = solve(problem)
    assert found.exact is None and found.incidence == usual.incidence
