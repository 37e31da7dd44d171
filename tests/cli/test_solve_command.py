import json

import numpy as np
import pytest
from support.programs import EXAMPLES

from sdfrontier import write_vlp
from sdfrontier.molp import Problem

CORNER = Problem(np.eye(2), [[3, 1], [1, 3]], row_lower=1, lower=0)


@pytest.fixture
def file_of(tmp_path):
    def write(problem):
        write_vlp(problem, tmp_path / "case.vlp")
        return tmp_path / "case.vlp"

    return write


@pytest.mark.parametrize("method", ["auto", "benson", "Dual-Benson", "simplex"])
def test_the_summary_and_the_saved_image(cli, file_of, tmp_path, method):
    outcome = cli("solve", file_of(CORNER), "--method", method, "--json", "-o", tmp_path / "out.json")
    counts = [outcome.json[key] for key in ("status", "n_vertices", "n_directions", "n_facets")]
    assert (outcome.status, counts) == (0, ["optimal", 3, 2, 4])
    assert method == "auto" or outcome.json["method"] == method.lower()
    saved = json.loads((tmp_path / "out.json").read_text())
    assert np.allclose(saved["vertices"], [[0, 1], [0.25, 0.25], [1, 0]])
    assert saved["directions"] == [[0, 1], [1, 0]]


def test_both_formats_print_the_same_table(cli):
    first, second = (cli("solve", EXAMPLES / name) for name in ("plan.vlp", "plan.mop"))
    assert first.out.startswith("Optimal: the whole lower image")
    assert first.out.splitlines()[1:] == second.out.splitlines()[1:]
    assert "objectives: 3, variables: 3, rows: 3, nonzeros: 9" in first.err


def test_exact_vertices_are_printed_as_ratios(cli, file_of):
    assert ["vertex", "1/4", "1/4"] in map(
        str.split, cli("solve", file_of(CORNER), "--exact").out.splitlines()
    )


def test_exact_answers_keep_digits_that_floats_lose(cli, file_of):
    problem = Problem([["1.00000000000000000001"]], [["0.99999999999999999999"]], row_lower=1)
    assert f"{10**20 + 1}/{10**20 - 1}" in cli("solve", file_of(problem), "--exact").out


def test_a_wide_image_is_cut_and_says_so(cli, file_of):
    lines = cli("solve", file_of(Problem(np.eye(12), lower=0))).out.splitlines()
    assert lines[2].split()[-1] == "y10" and "-o FILE saves all" in lines[-1]


@pytest.mark.parametrize(
    ("problem", "status", "words"),
    [
        (Problem(np.eye(2), lower=1, upper=0), "infeasible", "is infeasible"),
        (Problem([[1], [-1]]), "no_vertex", "has no vertex"),
        (Problem(np.eye(2)), "totally_unbounded", "totally unbounded"),
    ],
)
def test_problems_without_an_image_are_answers(cli, file_of, problem, status, words):
    outcome = cli("solve", file_of(problem), "--json")
    assert (outcome.status, outcome.json["status"]) == (0, status)
    assert words in cli("solve", file_of(problem)).out


def test_partial_answers_say_so(cli, file_of):
    stopped = cli("solve", file_of(CORNER), "--time-limit", 1e-9)
    assert stopped.status == 0 and "time limit" in stopped.out and "Incomplete" in stopped.out
    assert cli("solve", file_of(CORNER), "--epsilon", 0.9).out.startswith("An approximation")


def test_bad_input_is_status_2_and_writes_nothing(cli, tmp_path):
    (tmp_path / "bad.vlp").write_text("p vlp min 1 1 1 1 1\na 1 1 x\ne")
    outcome = cli("solve", tmp_path / "bad.vlp", "--json", "-o", tmp_path / "out.json")
    assert (outcome.status, outcome.out) == (2, "") and "bad.vlp: line 2: 'x' is not a number" in outcome.err
    assert not (tmp_path / "out.json").exists()


def test_warnings_go_to_standard_error(cli, tmp_path):
    (tmp_path / "cut.vlp").write_text("p vlp min 0 1 0 1 1\no 1 1 1\n")
    outcome = cli("solve", tmp_path / "cut.vlp", "--json")
    assert outcome.json["status"] == "optimal" and "cut.vlp: line 2: the file ends without" in outcome.err


def test_an_unknown_format_lists_the_known_ones(cli, tmp_path):
    (tmp_path / "model.nl").write_text("g3 1 1 0\n")
    assert "(.vlp), MPS (.mop, .mps), the LP format (.lp)" in cli("solve", tmp_path / "model.nl").err
