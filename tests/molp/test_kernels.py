"""The branches of the kernels that ordinary problems seldom take, and the kernels uncompiled."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.images import METHODS, assert_same_image, brute_force, packing

from sdfrontier import load, write_vlp
from sdfrontier.molp import attempts, solve
from sdfrontier.molp.arithmetic import as_rationals, normalised
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.rational import RationalEnumerator
from sdfrontier.molp.lp import compiled, worker
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import DoubleDouble
from sdfrontier.numerics.double_double import _fused_in_python
from sdfrontier.numerics.simplex.primal import FAILED
from sdfrontier.runtime.run import Run

PLAN = str(Path(__file__).parents[2] / "docs" / "examples" / "plan.vlp")
PROBLEM = packing(3, 4, 6)
TRUTH = brute_force(PROBLEM)


@pytest.mark.parametrize("error", [1e-6, 0.3])
def test_an_inverse_that_has_drifted_is_rebuilt(monkeypatch, error):
    usual = solve(problem := packing(2, 20, 30))
    solve_queries, random, statuses = worker.solve_queries, np.random.default_rng(0), []

    def drifting(lp, cache, batch):
        inverse = lp.basis.inverse[: lp.basis.used.slots]
        inverse *= 1 + error * random.uniform(-1, 1, inverse.shape)
        statuses.append(solve_queries(lp, cache, batch))
        return statuses[-1]

    monkeypatch.setattr(worker, "solve_queries", drifting)
    solution = solve(problem)
    assert solution.vertices == pytest.approx(usual.vertices, rel=1e-12)
    assert FAILED not in statuses and solution.exact is None


def test_a_sparse_matrix_gives_the_image_of_a_dense_one(monkeypatch):
    monkeypatch.setattr(worker, "DENSE_SHARE", 2.0)
    assert_same_image(solve(PROBLEM), TRUTH)


@pytest.mark.parametrize("seed", range(4))
def test_a_degenerate_cone_has_the_rays_that_rationals_give(seed):
    rows = np.random.default_rng(seed).integers(0, 2, (24, 7))
    rows[:, 0] = 1
    rows = np.vstack([rows, rows[:3]]).astype(float)
    floats = IncrementalEnumerator(normalised(rows.astype(DoubleDouble)), FINE, Run()).description()
    exact = RationalEnumerator(as_rationals(rows)).description()
    assert sorted(floats.incidence.transposed().lists()) == sorted(exact.incidence.transposed().lists())


@pytest.mark.parametrize("basic", [[], [0, 1, 2, 3], [0, 1, 6, 7]], ids=["none", "columns", "mixed"])
def test_rationals_repair_any_basis_that_they_are_given(monkeypatch, basic):
    is_basic = np.isin(np.arange(10), basic)
    monkeypatch.setattr(compiled.CompiledOracle, "basis", lambda _: (is_basic, ~is_basic, is_basic))
    assert_same_image(solve(PROBLEM, exact=True), TRUTH)


@given(st.floats(-1e100, 1e100), st.floats(-1e100, 1e100))
def test_the_twin_of_the_fused_product_rounds_once(a, b):
    assert _fused_in_python(a, b, -(a * b)) == float(Fraction(a) * Fraction(b) - Fraction(a * b))
    assert _fused_in_python(np.inf, 1.0, a) == np.inf


def test_uncompiled_kernels_give_the_usual_answers(cli, tmp_path):
    commands = [
        ["solve", PLAN, "--method", method, "--enumerator", enumerator, *exact, "--output", f"{k}.json"]
        for k, (method, enumerator, exact) in enumerate(
            (m, e, x) for m in METHODS for e in ("incremental", "cdd") for x in ([], ["--exact"])
        )
    ]
    commands.append(["bensolve", PLAN, "-o", "uncompiled"])
    write_vlp(packing(attempts.MANY_OBJECTIVES, 2, 3), tmp_path / "many.vlp")
    commands.insert(0, ["solve", "many.vlp", "--output", "many.json"])
    script = f"from sdfrontier.cli.main import main\nassert not any(map(main, {commands!r}))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    words = [sys.executable, "-W", "error", "-c", script]
    done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
    many = load(tmp_path / "many.json")
    assert many.exact is None and many.incidence == solve(many.problem).incidence
    cli("solve", PLAN, "--output", tmp_path / "usual.json")
    usual = json.loads((tmp_path / "usual.json").read_text())
    for k in range(len(commands) - 2):
        found = json.loads((tmp_path / f"{k}.json").read_text())
        assert found["exact"] == bool(k % 2)
        for key in ("vertices", "directions", "facets"):
            assert np.array(found[key]) == pytest.approx(np.array(usual[key]))
    cli("bensolve", PLAN, "-o", tmp_path / "usual")
    images = (np.loadtxt(tmp_path / f"{name}_img_p.sol") for name in ("uncompiled", "usual"))
    assert next(images) == pytest.approx(next(images))
