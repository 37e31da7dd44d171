import json
import sys

import pytest

from benchmarks import startup, walks
from benchmarks.compare import tables
from benchmarks.compare.__main__ import main
from benchmarks.compare.cases import Case, all_cases
from benchmarks.compare.outcomes import Outcome, Row, judged
from benchmarks.compare.peers import peers_from
from benchmarks.measuring import run_command


def outcome(solver, seconds, vertices=None, facets=5):
    if vertices is None:
        return Outcome(solver, "timed out", seconds)
    return Outcome(solver, "unconfirmed", seconds, answer={"n_vertices": vertices, "n_facets": facets})


def row(*outcomes, known=None):
    case = Case("generated", "case", list, known or {})
    return Row(case, judged(case, list(outcomes)))


def script(path, body):
    """A stand-in for a peer."""
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_a_wrong_peer_does_not_compete_unless_only_its_facets_are_wrong():
    outcomes = (
        outcome("sdfrontier", 1, 3),
        outcome("a", 2, 4),
        outcome("b", 3, 3, facets=6),
        outcome("c", 4, 3),
    )
    result = row(*outcomes, known={"n_vertices": 3, "n_facets": 5})
    assert [each.verdict for each in result.outcomes] == ["right", "wrong", "wrong facets", "right"]
    assert result.ratio()[:2] == ("=", 3)


def test_without_a_reference_it_takes_two_programs_to_confirm():
    alike = row(outcome("sdfrontier", 1, 3), outcome("bensolve-dual", 1, 4), outcome("bensolve-primal", 1, 4))
    assert {each.verdict for each in alike.outcomes} == {"unconfirmed"}
    outvoted = row(outcome("sdfrontier", 1, 3), outcome("bensolve-dual", 1, 4), outcome("inner", 1, 4))
    assert outvoted.outcomes[0].verdict == "wrong" and outvoted.ratio() is None


def test_bounds_and_losses_are_shown_as_such():
    bounded, lost = (
        row(outcome("sdfrontier", 1, 3), outcome("a", 16)),
        row(outcome("sdfrontier", 4, 3), outcome("a", 1, 3)),
    )
    late = row(outcome("sdfrontier", 10), outcome("a", 1, 3))
    assert [tables.ratio_text(each.ratio()) for each in (bounded, lost, late)] == [
        "> 16",
        "**0.25 (slower)**",
        "**< 0.1 (slower)**",
    ]
    assert (
        "| generated | 2 | 0.25 (of 1) | > 2 (of 2) | **0.25 (slower)** | – | 1 | 1 | 0 |"
        in tables.markdown([bounded, lost], "")
    )
    assert "| no bound |" in tables.markdown([bounded, late], "")
    assert row(outcome("sdfrontier", 10), outcome("a", 10)).ratio() is None


def test_a_command_is_measured_apart_from_this_process():
    small, large = (run_command([sys.executable, "-S", "-c", f"b'x' * {size}"], 60) for size in (1, 10**8))
    assert large.megabytes - small.megabytes == pytest.approx(100, abs=10)
    assert run_command(["sleep", 60], 0.05).timed_out


def test_the_peers_answers_are_read(tmp_path):
    log = r"# primal solution points: 7\n# primal solution directions: 2\n# dual solution points: 8\n"
    bensolve = script(tmp_path / "bensolve", f"printf '{log}' > case.log; echo 'CPU time   : 0.01 ms.'")
    peers = peers_from(bensolve, script(tmp_path / "inner", "exit 3"), script(tmp_path / "other", "exit 4"))
    (tmp_path / "case.vlp").write_text("e")
    inner, threaded, dual, _ = (peer(tmp_path / "case.vlp", 0.0, 60, 1) for peer in peers.values())
    assert (inner.verdict, threaded.verdict) == ("not supported", "failed")
    assert dual.answer == {"status": "optimal", "n_vertices": 7, "n_directions": 2, "n_facets": 8}


def test_the_comparison_runs_without_the_reference_data(tmp_path):
    inner = script(tmp_path / "inner", "echo ' vertices, facets   1, 1'")
    flags = ["--only", "sparse_q8", "market_6x5", "--repeats", 1, "--time-limit", 60, "--inner", inner]
    assert main([str(word) for word in [*flags, "--shared", tmp_path / "none", "--output", tmp_path]]) == 0
    market, sparse = json.loads((tmp_path / "compare.json").read_text())["cases"]
    assert market["outcomes"][0]["answer"]["n_vertices"] > 1
    assert [each["verdict"] for each in sparse["outcomes"]] == ["right", "wrong"]
    assert "**wrong** (1)" in (tmp_path / "compare.md").read_text()
    assert (tmp_path / "compare.png").read_bytes().startswith(b"\x89PNG")


def test_every_reference_file_is_a_case(shared):
    names = {case.name for case in all_cases(shared)}
    assert names > {path.stem for path in (shared / "cases" / "molp").rglob("*.vlp")}


def test_the_walks_run_without_the_reference_data(tmp_path, capsys):
    walks.main(["2011-2016:1:faces", "--shared", str(tmp_path / "none")])
    cells = capsys.readouterr().out.strip().splitlines()[-1].strip("| ").split(" | ")
    assert cells[:2] == ["2011-2016", "1"] and int(cells[2]) > int(cells[6]) > 0


def test_start_up_is_measured_against_a_bare_interpreter(capsys):
    startup.main(["--commands", "--repeats", "1"])
    assert "| `sdfrontier --help` |" in capsys.readouterr().out
