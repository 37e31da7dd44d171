"""`sdfrontier ssd`."""

import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest
from support.frontiers import market

from sdfrontier import Settings, load, read_problem, ssd_frontier
from sdfrontier.ssd import auto


@pytest.fixture
def table(tmp_path):
    def write(states, assets, seed=4):
        path = tmp_path / "returns.csv"
        header = ",".join("ABCDEFGHIJKL"[:assets])
        np.savetxt(path, market(states, assets, seed), "%.2f", ",", header=header, comments="")
        return path

    return write


def test_section_5_1_of_the_paper(cli, shared):
    file = shared / "data" / "10_Industry_Portfolios.CSV"
    outcome = cli("ssd", file, "--table", "value annual", "--from", 2007, "--to", 2016)
    assert "77 vertices, 146 edges, 39 maximal faces" in outcome.out
    lines = {line.split()[0]: line for line in outcome.out.splitlines() if line}
    assert lines["Shops"].endswith("39.13 %")
    assert [name for name, line in lines.items() if "never held" in line] == ["Durbl", "Manuf", "Other"]


def test_reference_cases(cli, shared):
    cases = sorted((shared / "cases" / "ssd").glob("*.json"))
    assert cases
    for case in cases:
        wanted = json.loads(case.read_text())
        got = cli("ssd", case.parent / wanted["table"], *wanted["options"], "--json").json
        for key in ("n_vertices", "n_edges", "n_maximal_faces", "share_min", "share_max"):
            assert got[key] == pytest.approx(wanted[key], abs=1e-9), (case.name, key)


def test_json_and_output_files(cli, table, tmp_path):
    file, frontier = table(7, 5), ssd_frontier(market(7, 5, 4))
    summary = cli("ssd", file, "--json", "--certify", "-o", tmp_path / "out.json").json
    assert summary["complete"] and summary["certified"]
    assert summary["n_maximal_faces"] == frontier.n_maximal_faces
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["vertices"] == frontier.vertices.tolist()
    assert saved["maximal_faces"] == [face.vertex_numbers.tolist() for face in frontier.maximal_faces]
    assert (
        cli("ssd", file, "--json", "--no-faces", "-o", tmp_path / "out.csv").json["n_maximal_faces"] is None
    )
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).tolist() == saved["vertices"]


@pytest.mark.parametrize(("flags", "objectives"), [((), 4), (("--grid", 6), 6)])
def test_export(cli, table, tmp_path, flags, objectives):
    assert cli("ssd", table(4, 3), "--export", tmp_path / "p.vlp", *flags).status == 0
    assert len(read_problem(tmp_path / "p.vlp").objectives) == objectives


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--max-weight", 0.1), "These conflict"),
        (("--min-weight", "none"), "unbounded"),
        (("--enumerator", "cdd"), "benson only"),
        (("--gap", 5), "the gap must be a share"),
        (("--method", "simplex", "--samples", 5), "for the search"),
        (("--grid", 5), "--export"),
        (("--workers", 0), "workers"),
        (("--time-limit", "nan"), "time limit"),
        (("-o", "out.txt"), "out.txt"),
        (("--compare", "other.json"), "--report"),
    ],
)
def test_bad_requests(cli, table, flags, words):
    outcome = cli("ssd", table(4, 3), *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_names_that_the_terminal_cannot_show(tmp_path):
    (tmp_path / "r.csv").write_text("Nestlé,B\n1,2\n3,1\n", encoding="utf-8")
    command = [sys.executable, "-m", "sdfrontier", "ssd", tmp_path / "r.csv"]
    assert b"Nestl\\xe9" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})


def test_a_search_has_the_keys_of_a_list(cli, table, tmp_path):
    flags = "--method", "search", "--samples", 20, "--hypervolume", "--json", "-o", tmp_path / "out.json"
    summary, saved = cli("ssd", table(7, 5), *flags).json, json.loads((tmp_path / "out.json").read_text())
    assert (summary["complete"], summary["n_edges"], saved["maximal_faces"]) == (False, None, None)
    assert len(saved["vertices"]) == summary["n_vertices"]
    assert 0.5 < summary["hypervolume"]["estimate"] <= 1


def test_a_cut_list_says_that_it_is_partial(cli, table):
    outcome = cli("ssd", table(40, 12), "--method", "simplex", "--time-limit", 0.1)
    assert outcome.status == 0
    assert "Part of the" in outcome.out and "the outer is proved" in outcome.out
    assert "never held" not in outcome.out


def test_auto_goes_over_to_the_search_and_keeps_the_ends_that_it_found(monkeypatch):
    returns = market(40, 12)
    first = ssd_frontier(returns, method="simplex", settings=Settings(time_limit=1e-9))
    monkeypatch.setattr(auto, "WALK_SECONDS", 1e-9)
    found = ssd_frontier(returns, samples=50)
    assert (found.complete, found.stop) == (False, "finished")
    assert (found.share_max >= first.share_max - 1e-9).all() and (found.share_min <= first.share_min).all()
    assert (found.share_max - found.share_min).sum() > (first.share_max - first.share_min).sum()


@pytest.mark.parametrize("command", ["ssd", "tsd"])
@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--samples", 5], "--samples"),
        (["--time-limit", 1e-9], "--time-limit"),
        (["--memory-limit", 0.001], "--memory-limit"),
    ],
)
def test_the_advice_fits_what_ended_the_search(cli, table, command, flags, advice):
    said = cli(command, table(40, 12), *flags, *["--method", "search"] * (command == "ssd")).out
    assert re.findall(r"--[a-z-]+", said) == [advice]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")
@pytest.mark.parametrize("method", ["auto", "simplex"])
def test_ctrl_c_writes_what_was_found(table, tmp_path, method):
    command = [sys.executable, "-m", "sdfrontier", "ssd", table(60, 12), "--json", "--method", method]
    reader, terminal = os.openpty()
    with subprocess.Popen(
        [*command, "-o", tmp_path / "out.npz"], stdout=subprocess.PIPE, stderr=terminal
    ) as child:
        os.close(terminal)
        shown = b""
        while b"more in sight" not in shown:
            shown += os.read(reader, 1000)
        child.send_signal(signal.SIGINT)
        summary = json.loads(child.communicate(timeout=60)[0])
    os.close(reader)
    assert (child.returncode, summary["complete"], summary["stop"]) == (130, False, "interrupted")
    assert load(tmp_path / "out.npz").n_vertices == summary["n_vertices"] > 1
