"""A run that was stopped goes on from its saved result."""

import json
import pickle
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from support.images import METHODS, packing

from sdfrontier import InputError, Settings, load, write_vlp
from sdfrontier.molp import Problem, attempts, solve
from sdfrontier.molp.algorithms.outer_approximation import OuterApproximation
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.runtime.run import Cancelled, Stop

PROBLEM = packing(4, 10, 16)
ROUNDED = Problem(PROBLEM.objectives * np.pi, PROBLEM.matrix, row_upper=PROBLEM.row_bounds[1], lower=0)


def stopped(problem, batches, **options):
    """Ctrl-C comes after so many batches of programs."""
    calls, solve_batch = count(1), CompiledOracle.solve

    def counted(oracle, subproblems, *rest):
        solved = solve_batch(oracle, subproblems, *rest)
        if subproblems.shift is not None and next(calls) >= batches:
            oracle.run.stop = Stop.INTERRUPTED
        return solved

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CompiledOracle, "solve", counted)
        return solve(problem, settings=Settings(workers=1), **options)


@pytest.mark.parametrize("many", [0, 12], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    ("problem", "method", "suffix"),
    [(PROBLEM, "dual-benson", "json"), (PROBLEM, "benson", "npz"), (ROUNDED, "dual-benson", "npz")],
)
def test_short_runs_add_up_to_the_whole_image(tmp_path, monkeypatch, many, problem, method, suffix):
    whole, path = solve(problem), tmp_path / f"part.{suffix}"
    monkeypatch.setattr(attempts, "MANY_OBJECTIVES", many)
    batches = 3 if many else 25
    parts = [stopped(problem, batches, method=method)]
    while not parts[-1].complete and len(parts) < 60:
        parts[-1].save(path)
        parts.append(stopped(problem, batches, start=load(path)))
    assert len(parts) > 1 and (parts[-1].method, parts[-1].exact) == (method, None)
    assert parts[-1].incidence == whole.incidence
    assert parts[-1].vertices == pytest.approx(whole.vertices)


@pytest.mark.parametrize("method", METHODS[:2])
def test_an_approximation_is_resumed_from_a_copy(method):
    part = pickle.loads(pickle.dumps(stopped(PROBLEM, 1, method=method, epsilon=0.1)))
    assert part.status == "incomplete" and 0 < solve(PROBLEM, start=part, epsilon=0.1).gap <= 0.1


def test_a_run_that_ends_at_once_keeps_its_start():
    part = stopped(PROBLEM, 3)
    again = solve(PROBLEM, start=part, settings=Settings(time_limit=1e-9))
    assert again.stop == "time_limit" and again.n_vertices >= part.n_vertices > 1


def test_a_stop_while_the_cone_is_restored_keeps_the_start(monkeypatch):
    part, restore = stopped(PROBLEM, 3), IncrementalEnumerator.restore

    def cut_short(enumerator, snapshot, count):
        if count > snapshot.rays.shape[1]:
            raise Cancelled
        restore(enumerator, snapshot, count)

    monkeypatch.setattr(IncrementalEnumerator, "restore", cut_short)
    assert solve(PROBLEM, start=part).n_vertices == part.n_vertices > 1


def test_a_start_without_a_checkpoint_is_said_to_be_of_no_use():
    assert "began anew" in solve(PROBLEM, start=solve(PROBLEM)).notes[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"problem": ROUNDED}, "another problem"),
        ({"method": "benson"}, "needs the method dual-benson"),
        ({"epsilon": 1}, "an epsilon of 0"),
        ({"exact": True}, "only runs in floating point"),
        ({"start": "part.json"}, "not a str"),
    ],
)
def test_a_start_that_does_not_fit_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(**{"problem": PROBLEM, "start": stopped(PROBLEM, 2)} | options)


def test_the_command_resumes_and_refuses_a_damaged_checkpoint(tmp_path, cli):
    write_vlp(PROBLEM, file := tmp_path / "a.vlp")
    stopped(PROBLEM, 2).save(path := tmp_path / "part.json")
    record = json.loads(path.read_text())
    outcome = cli("solve", file, "--resume", path, "-o", path, "--json")
    assert outcome.json["complete"] and load(path).n_vertices == solve(PROBLEM).n_vertices
    text = record["checkpoint"]
    for damaged in (text[:-40], text[:2000] + text[2000:2100].swapcase() + text[2100:], 7):
        path.write_text(json.dumps(record | {"checkpoint": damaged}))
        outcome = cli("solve", file, "--resume", path)
        assert outcome.status == 2 and "the checkpoint is damaged" in outcome.err


@pytest.mark.parametrize(("name", "counts"), [("3_objectives", (20, 34)), ("12_objectives", (7, 261))])
def test_a_run_that_a_released_version_saved_goes_on(monkeypatch, name, counts):
    start, restored = load(Path(__file__).with_name("stopped") / f"{name}.npz"), []
    restore = OuterApproximation.restore
    monkeypatch.setattr(OuterApproximation, "restore", lambda *given: restored.append(restore(*given)))
    whole = solve(start.problem, start=start)
    assert restored and whole.complete and whole.exact is None
    assert (whole.n_vertices, whole.n_facets) == counts
