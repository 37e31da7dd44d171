import csv
import json
from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.programs import arguments, contents, slanted_problem

from sdfrontier import InputError, Settings, load
from sdfrontier.io.containers import read_record, write_record
from sdfrontier.io.records.problem import problem_from, problem_record
from sdfrontier.molp import Problem, solve
from sdfrontier.molp.solution import ARRAYS

THIRDS = Problem(np.eye(2), [[3, 1], [1, "7/3"]], row_lower=[1, 1], lower=0, constants=["1/7", 0])
SOLVERS = {
    "cone": lambda: solve(slanted_problem(maximize=True)),
    "exact": lambda: solve(THIRDS, exact=True),
    "approximate": lambda: solve(THIRDS, epsilon=0.5),
    "no rows": lambda: solve(Problem([[1]], lower=2)),
    "infeasible": lambda: solve(Problem(np.eye(2), lower=1, upper=0)),
    "incomplete": lambda: solve(THIRDS, settings=Settings(time_limit=1e-9)),
}
ODD_VALUES = [
    None,
    True,
    -1,
    10**30,
    0.5,
    inf,
    "",
    "1/0",
    [],
    [[]],
    {},
    [0],
    [[0, 0]],
    [10**12],
    ["x"],
    [[None]],
]


@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("name", SOLVERS)
def test_a_solution_comes_back_whole(tmp_path, name, suffix):
    solution = SOLVERS[name]()
    solution.save(tmp_path / f"saved{suffix}")
    loaded = load(tmp_path / f"saved{suffix}")
    assert contents(loaded.problem) == contents(solution.problem)
    for field in ("status", "gap", "epsilon", "method", "stop", "seconds", "complete"):
        assert getattr(loaded, field) == getattr(solution, field)
    assert (loaded.exact is None) == (solution.exact is None)
    for field in ARRAYS:
        assert np.array_equal(getattr(loaded, field), getattr(solution, field))
        assert np.array_equal(
            getattr(loaded.exact or loaded, field), getattr(solution.exact or solution, field)
        )
    if solution.status == "optimal" and solution.complete:
        for field in ("incidence", "adjacency", "maximal_efficient_faces"):
            assert getattr(loaded, field) == getattr(solution, field)


def test_rationals_are_saved_as_text(tmp_path):
    SOLVERS["exact"]().save(tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text())["exact_vertices"][1] == ["23/63", "1/3"]
    assert load(tmp_path / "saved.json").exact.vertices[1, 0] == Fraction(23, 63)


def test_an_unknown_gap_is_null(tmp_path):
    replace(solve(THIRDS), status="incomplete", gap=inf).save(tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text())["gap"] is None
    assert load(tmp_path / "saved.json").gap == inf


def test_csv_lists_vertices_and_directions(tmp_path):
    SOLVERS["no rows"]().save(tmp_path / "saved.csv")
    rows = list(csv.reader((tmp_path / "saved.csv").read_text().splitlines()))
    assert rows == [["kind", "y1"], ["vertex", "2.0"], ["direction", "1.0"]]


@given(arguments(st.fractions(-5, 5, max_denominator=9)) | arguments(), st.sampled_from([".json", ".npz"]))
def test_problems_are_saved_exactly(tmp_path, given, suffix):
    write_record(tmp_path / f"saved{suffix}", problem_record(Problem(**given)))
    assert contents(problem_from(read_record(tmp_path / f"saved{suffix}"))) == contents(Problem(**given))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "saved.json"
    solve(slanted_problem(), exact=True).save(path)
    return path.read_text()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("vertices", [[1, 2]]),
        ("status", "fine"),
        ("incidence_members", [99]),
        ("matrix_rows", [0.5]),
        ("gap", -1),
    ],
)
def test_damage_is_named(tmp_path, saved, key, value):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(saved) | {key: value}))
    with pytest.raises(InputError, match=f"bad.json: the saved result is damaged: .*{key}"):
        load(tmp_path / "bad.json")


@given(st.data())
def test_damage_gives_a_solution_or_our_error(tmp_path, saved, data):
    holder = record = json.loads(saved)
    key = data.draw(st.sampled_from(sorted(record)))
    while isinstance(holder[key], list) and holder[key] and data.draw(st.booleans()):
        holder, key = holder[key], data.draw(st.integers(0, len(holder[key]) - 1))
    holder[key] = data.draw(st.sampled_from(ODD_VALUES))
    if data.draw(st.integers(0, 4)) == 4:
        del holder[key]
    (tmp_path / "bad.json").write_text(json.dumps(record))
    try:
        solution = load(tmp_path / "bad.json")
    except InputError as fault:
        assert "bad.json: " in str(fault)
    else:
        solution.save(tmp_path / "again.npz")
        assert repr(load(tmp_path / "again.npz")) == repr(solution)
