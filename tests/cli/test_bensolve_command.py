import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from support.programs import EXAMPLES, slanted_problem

from sdfrontier import read_problem, write_vlp
from sdfrontier.molp import Problem, Solution

CORNER = Problem(np.eye(2), [[3, 1], [1, 3]], row_lower=1, lower=0)
UNIQUE_PREIMAGES = {"ex01": "pd", "ex06": "p", "ex08": "pd"}
SOLIDS = {
    "cone": slanted_problem,
    "cone, maximising": lambda: slanted_problem(maximize=True),
    "plan": lambda: read_problem(EXAMPLES / "plan.vlp"),
    "one vertex": lambda: Problem(np.eye(3), lower=1),
    "parameter ends below 0": lambda: Problem(
        np.eye(3), [[1, 2, -3]], row_lower=4, lower=-1, upper=2, cone=np.diag([1, 1, -1])
    ),
}


@pytest.fixture
def bensolve(cli, tmp_path, monkeypatch):
    """Run on a problem in a.vlp, in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def run(problem, *flags):
        write_vlp(problem, "a.vlp")
        return cli("a.vlp", *flags)

    return run


def rows(path):
    return np.loadtxt(path, ndmin=2)


def lists(path):
    return [set(map(int, line.split())) for line in Path(path).read_text().splitlines()]


def test_the_files_of_a_small_problem(bensolve):
    outcome = bensolve(CORNER)
    wanted = {
        "img_p": "1 0 1\n1 0.25 0.25\n1 1 0\n0 0 1\n0 1 0\n",
        "img_d": "0 0 -1\n1 0 0\n1 0.25 0.25\n1 0.75 0.25\n1 1 0\n",
        "adj_p": "1 3\n0 2\n1 4\n0 4\n2 3\n",
        "adj_d": "1 4\n0 2\n1 3\n2 4\n0 3\n",
        "inc_p": "3 4\n2 4\n1 2\n0 1\n0 3\n",
        "inc_d": "3 4\n2 3\n1 2\n0 4\n0 1\n",
        "c": "1 1\n",
    } | dict.fromkeys(["pre_img_p", "pre_img_d"], "Solution (pre-image) was not stored. Use option -s\n")
    assert {path.stem[2:]: path.read_text() for path in Path().glob("a_*")} == wanted
    assert outcome.status == 0 and "Optimal" in Path("a.log").read_text()
    assert outcome.out.startswith("Upper image of primal problem:\n1          0          1\n")


@pytest.mark.parametrize("name", SOLIDS)
def test_the_files_obey_the_duality(bensolve, name):
    problem = SOLIDS[name]()
    bensolve(problem, "-s")
    primal, dual, (c,) = rows("a_img_p.sol"), rows("a_img_d.sol"), rows("a_c.sol")
    first = c[-1] * dual[1:, 1:-1]
    weights = np.column_stack([first, (1 - first @ c[:-1]) / c[-1]])
    slack = (weights @ primal[:, 1:].T - np.outer(dual[1:, -1], primal[:, 0])) * (
        -1 if problem.maximize else 1
    )
    assert slack.min() > -1e-9
    incident = np.vstack([primal[:, 0] == 0, slack < 1e-9])
    assert lists("a_inc_p.sol") == [set(np.flatnonzero(row)) for row in incident]
    assert lists("a_inc_d.sol") == [set(np.flatnonzero(row)) for row in incident.T]
    for side, pairs in (("p", incident.T), ("d", incident)):
        common = pairs.astype(int) @ pairs.T
        assert lists(f"a_adj_{side}.sol") == [set(np.flatnonzero(row == 2)) for row in common]
    vertices = primal[:, 0] == 1
    assert np.allclose(rows("a_pre_img_p.sol")[vertices] @ problem.objectives.T, primal[vertices, 1:])
    u, v, w = np.split(rows("a_pre_img_d.sol")[1:], np.cumsum(problem.matrix.shape), axis=1)
    assert np.allclose(w, weights) and np.allclose(u @ problem.matrix + v, w @ problem.objectives)


@pytest.mark.parametrize("side", "pd")
@pytest.mark.parametrize("name", SOLIDS)
def test_an_off_file_is_a_closed_convex_surface_with_the_vertices(bensolve, name, side):
    bensolve(SOLIDS[name](), "-p")
    text = Path(f"a_{side}.off").read_text()
    title, sizes, *lines = (line.split() for line in text.splitlines() if line and line[0] != "#")
    points = np.array(lines[: int(sizes[0])], dtype=float)
    polygons = [list(map(int, line[1:])) for line in lines[len(points) :]]
    assert title == ["OFF"] and len(polygons) == int(sizes[1])
    edges = Counter(edge for polygon in polygons for edge in zip(polygon, np.roll(polygon, -1), strict=True))
    assert all(count == edges[b, a] == 1 for (a, b), count in edges.items())
    fans = [[polygon[0], *polygon[k : k + 2]] for polygon in polygons for k in range(1, len(polygon) - 1)]
    assert np.linalg.det(points[fans]).sum() / 6 == pytest.approx(ConvexHull(points).volume)
    image = rows(f"a_img_{side}.sol")
    assert np.allclose(points[: int(image[:, 0].sum())], image[image[:, 0] == 1, 1:])
    assert f"geom < a_{side}.off" in Path(f"a_{side}.inst").read_text()


def test_the_cone_files_leave_out_redundant_generators(bensolve):
    bensolve(Problem(np.eye(2), lower=0, upper=1, cone=[[2, 1], [1, 1], [1, 2]]))
    assert Path("a_img_p.cone").read_text() == "1 0 0\n0 1 0.5\n0 0.5 1\n"
    assert Path("a_img_d.cone").read_text() == "1 0 0\n0 1 -0.5\n0 -0.5 1\n"
    assert lists("a_inc_p.cone") == [{1, 2}, {0, 2}, {0, 1}]


def test_names_formats_and_silence(bensolve, cli):
    assert bensolve(CORNER, "-m0", "--output_filename=x.y", "--form", "short", "-b") == (0, "", "")
    assert Path("x.y_img_p.sol").read_text().startswith("1          0          1\n")
    Path("runs.1").mkdir()
    shutil.copy("a.vlp", "runs.1/b.2.vlp")
    assert "\n1 0.25 0.25\n" in cli("-f", "long", "runs.1/b.2.vlp").out
    assert Path("runs.1/b_img_p.sol").exists()


def test_algorithm_and_epsilon_reach_the_solver(bensolve):
    assert bensolve(CORNER, "-a", "primal", "--json").json["method"] == "benson"
    summary = bensolve(CORNER, "--alg_phase2", "dual", "-e", "0.01", "--json").json
    assert (summary["method"], summary["epsilon"]) == ("dual-benson", 0.01)


def test_idle_flags_are_reported(bensolve):
    flags = [
        "-k",
        "auto",
        "-L",
        "dual_simplex",
        "-l",
        "primal_simplex",
        "-M",
        "0",
        "-A",
        "dual",
        "-E",
        "0.1",
        "-b",
    ]
    outcome = bensolve(CORNER, *flags)
    assert outcome.status == 0
    assert all(f"{flag} has no effect" in outcome.err for flag in flags[::2])


def test_the_integrity_test_can_pass_and_fail(bensolve, monkeypatch):
    assert "passes the test" in bensolve(CORNER, "-t").err
    monkeypatch.setattr(Solution, "residuals", lambda _: {"primal": 0.1})
    assert bensolve(CORNER, "-t").status == 1


def test_a_problem_without_an_image_gets_no_image_files(bensolve):
    outcome = bensolve(Problem(np.eye(3), lower=1, upper=0), "-s", "-p", "-t")
    assert outcome.status == 0 and outcome.out.startswith("VLP is infeasible\n")
    assert sorted(path.name for path in Path().iterdir()) == ["a.log", "a.vlp", "a_c.sol"]


def test_an_incomplete_run_is_announced_even_in_silence(bensolve):
    bensolve(slanted_problem(), "-s")
    assert "Incomplete" in bensolve(slanted_problem(), "-m", 0, "-s", "-p", "--time-limit", 1e-9).err
    assert "stopped before" in Path("a_adj_p.sol").read_text()


@pytest.mark.parametrize("flags", [["-p"], ["-e", "-1"], ["-l", "newton"], ["-o", "nowhere/a"]])
def test_bad_requests_write_nothing(bensolve, flags):
    assert bensolve(CORNER, *flags).status == 2
    assert [path.name for path in Path().iterdir()] == ["a.vlp"]


@pytest.mark.parametrize("name", ["ex01", "ex05", "ex06", "ex08", "ex11"])
def test_the_files_are_bensolve_s_up_to_the_order_of_rows(cli, shared, tmp_path, name):
    theirs = shared / "cases" / "molp" / "bensolve_output"
    assert (
        cli(shared / "cases" / "molp" / "bensolve" / f"{name}.vlp", "-s", "-o", tmp_path / name).status == 0
    )
    assert {path.name for path in tmp_path.glob("*_*")} == {path.name for path in theirs.glob(f"{name}_*")}
    for kind in {path.suffix for path in theirs.glob(f"{name}_*")}:
        place = {side: _places(tmp_path, theirs, f"{name}_img_{side}{kind}") for side in "pd"}
        for what, side, of in (("adj", "p", "p"), ("adj", "d", "d"), ("inc", "p", "d"), ("inc", "d", "p")):
            got, wanted = (lists(folder / f"{name}_{what}_{side}{kind}") for folder in (tmp_path, theirs))
            assert [{place[side][k] for k in row} for row in got] == [wanted[k] for k in place[of]]
        if kind == ".sol":
            for side in UNIQUE_PREIMAGES.get(name, ""):
                got, wanted = (rows(folder / f"{name}_pre_img_{side}.sol") for folder in (tmp_path, theirs))
                assert np.allclose(got, wanted[place[side]])


def _places(ours, theirs, file):
    """For each row of our file, the number of the equal one in theirs."""
    got, wanted = rows(ours / file), rows(theirs / file)
    distances = abs(got[:, None] - wanted).max(axis=2)
    assert got.shape == wanted.shape and distances.min(axis=0).max() < 1e-9
    return distances.argmin(axis=1).tolist()


def test_bensolves_abbreviations_hold_and_dots_in_folders_stay(cli, tmp_path):
    (folder := tmp_path / "run.1").mkdir()
    (folder / "a.b.vlp").write_text("p vlp min 0 1 0 1 1\no 1 1 1\nj 1 l 2\ne\n")
    assert cli(folder / "a.b.vlp", "--s", "--t", "--m", "0").out == ""
    cli(folder / "a.b.vlp", "--o", folder / "c.d")
    assert (folder / "a_pre_img_p.sol").read_text() == "2\n0\n"
    assert (folder / "c.d_img_p.sol").exists()


@pytest.mark.parametrize(
    ("cone", "seen"),
    [
        ([[2, -1], [-1, 3]], [-0.1998, 1]),
        ([[1, -3], [1, 1]], [0.4757, -1]),
        ([[1, -1], [1, 1]], [1.25, 1]),
        ([[1, 0, -2], [0, 1, 0], [1, 0, -1]], [0.7208, 0.3122, -1]),
        ([[1, 0, 0], [0, 1, 0], [-1, 0, 2], [0, -1, 2]], [0.309, 0.309, 1]),
    ],
)
def test_the_default_duality_parameter_is_the_one_that_bensolve_prints(bensolve, cli, cone, seen):
    problem = Problem(np.eye(len(seen)), lower=0, upper=1, cone=cone)
    bensolve(problem)
    assert rows("a_c.sol")[0] == pytest.approx(problem.duality_parameter)
    Path("a.vlp").write_text(re.sub(r"(?m)^k \d+ 0 .*\n", "", Path("a.vlp").read_text()))
    cli("a.vlp")
    assert rows("a_c.sol")[0] == pytest.approx(seen, abs=1e-4)
