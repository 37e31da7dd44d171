"""`sdfrontier projects` and `sdfrontier elicit`, the latter also through a pseudo-terminal."""

import csv
import io
import json
import os
import select
import shutil
import signal
import sys
from pathlib import Path

import pytest

from sdfrontier import Scenarios, load, read_table, ssd_frontier
from sdfrontier.cli.elicit_text import question
from sdfrontier.preferences import elicit

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
TABLE = ("projects.csv", "--budget", 300, "--limit", "staff=20")
PATIENCE = 60


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("projects.csv", "returns.csv"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def test_projects_json_and_file(cli):
    done = cli("projects", *TABLE, "--json", "-o", "out.json")
    portfolios = done.json["portfolios"]
    assert done.json["complete"] and portfolios == load("out.json").portfolios
    assert done.json["core_index"]["Apollo"] == sum("Apollo" in names for names in portfolios) / len(
        portfolios
    )
    assert done.err.startswith("Read 14 projects (Apollo to Nimbus) in 5 scenarios")


def test_a_plan_is_shown_a_better_one_which_is_efficient(cli):
    better = cli("projects", *TABLE, "--plan", "apollo,Cedar", "--json").json["better"]
    assert better in cli("projects", *TABLE, "--json").json["portfolios"]
    assert f"Better: {', '.join(better)}" in cli("projects", *TABLE, "--plan", "Apollo,Cedar").out
    assert "The plan is SSD-efficient" in cli("projects", *TABLE, "--plan", ",".join(better)).out
    assert "Undecided" in cli("projects", *TABLE, "--plan", "Apollo", "--time-limit", 1e-9).out


def test_the_verdict_on_a_plan_is_written(cli):
    shown = cli("projects", *TABLE, "--plan", "Apollo,Cedar", "--json", "-o", "verdict.json").json
    assert json.loads(Path("verdict.json").read_text()) == shown
    cli("projects", *TABLE, "--plan", "Apollo,Cedar", "-o", "verdict.csv")
    rows = {row.pop("selection"): row for row in csv.DictReader(Path("verdict.csv").read_text().splitlines())}
    assert {key: [name for name in row if row[name] == "1"] for key, row in rows.items()} == {
        key: shown[key] for key in ("plan", "better")
    }
    assert float(rows["better"]["Slump"]) == shown["outcomes"][1][0]


def test_a_range_of_budgets_is_each_budget_in_turn(cli):
    flags = "projects", "projects.csv", "--limit", "staff=20", "--order", 3, "--budget"
    swept = cli(*flags, "0.1k..0.3k", "--steps", 3, "--json").json
    alone = cli(*flags, 200, "--json").json
    assert swept["budgets"] == [100, 200, 300] and swept["frontiers"][1]["portfolios"] == alone["portfolios"]
    assert {name: shares[1] for name, shares in swept["core_index"].items()} == alone["core_index"]
    assert "100*" in cli(*flags, "100..300", "--time-limit", 1e-9, "--report", "out.html").out


def test_cost_success_and_net_values(cli):
    Path("own.csv").write_text("name,capex,odds,low,high\nSure,4,,5,6\nBold,4,50%,20,20\nLoss,1,1,0,1\n")
    flags = "projects", "own.csv", "--budget", 5, "--cost", "CAPEX", "--success", "odds", "--json"
    assert cli(*flags).json["portfolios"] == [["Bold", "Loss"], ["Sure", "Loss"]]
    assert cli(*flags, "--net").json["portfolios"] == [["Bold"], ["Sure"]]
    assert cli(*flags, "--net", "--success-as-mean").json["portfolios"] == [["Bold"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--budget 50 --plan Apollo,Borealis", "not allowed, since the budget is 50"),
        ("--budget 300 --plan Apolo", "Did you mean 'Apollo'"),
        ("--budget 300 --plan Apollo -o out.npz", ".json"),
        ("--budget 1..300 --plan Apollo", "does not go with a range"),
        ("--budget 300 --steps 3", "needs a range"),
        ("--budget 300..100", "must be less"),
        ("--budget 1...5", "two dots"),
        ("--budget 100..", "is not an amount"),
        ("--budget 100..300 --steps 1", "from 2 to"),
        ("--budget 300 --cost price", "no column 'price'"),
        ("--budget 300 --success staff", "write 0.8 or 80%"),
        ("--budget 300 --success cost", "asked for twice"),
        ("--budget 300 --success-as-mean", "needs --success"),
    ],
)
def test_bad_planning_flags(cli, flags, message):
    done = cli("projects", "projects.csv", *flags.split())
    assert message in done.err and not done.out


def test_conditions_by_name(cli):
    rules = ["--mandatory", "delta", "--excluded", "Nimbus,Lumen", "--needs", "Delta:Ember"]
    rules += ["--at-most-one", "Apollo,Cedar", "--constraint", "-Fjord-Indigo<=-1"]
    for names in map(set, cli("projects", *TABLE, *rules, "--json").json["portfolios"]):
        assert {"Delta", "Ember"} <= names and not {"Nimbus", "Lumen"} & names
        assert not {"Apollo", "Cedar"} <= names and {"Fjord", "Indigo"} & names
    lines = [" ".join(line.split()) for line in cli("projects", *TABLE, *rules).out.splitlines()]
    assert {"Delta 100.0 % all", "Nimbus 0.0 % none"} <= set(lines) and lines[0].endswith("the complete set.")


def test_probabilities_by_position_or_by_name(cli):
    for text in ("0.25,75%", "boom=3/4,Slump=0.25", "0,25; 0,75"):
        cli("projects", *TABLE, "--scenarios", "slump,boom", "--probabilities", text, "-o", "out.npz")
        assert load("out.npz").projects.probabilities.tolist() == [0.25, 0.75]
        os.remove("out.npz")


def test_incomplete_results_say_so(cli):
    assert cli("projects", *TABLE, "--method", "tchebycheff", "--samples", 1).out.startswith("Incomplete")
    assert "No portfolio was found" in cli("projects", *TABLE, "--time-limit", 1e-9).out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["projects", "projects.csv", "--budget", "1,200"], "can be read in two ways"),
        (["projects", *TABLE, "--limit", "staff"], "--limit staff=12"),
        (["projects", *TABLE, "--needs", "Apollo"], "write A:B"),
        (["projects", *TABLE, "--probabilities", "0.5,0.5"], "2 probabilities for 5"),
        (["projects", *TABLE, "--mandatory", "Apolo"], "Did you mean 'Apollo'"),
        (["elicit", "projects.csv"], "--budget"),
        (["elicit", "returns.csv", "--mandatory", "Gold"], "need --budget"),
        (["elicit", *TABLE, "--prices"], "for tables of returns"),
        (["elicit", *TABLE, "--simulate", "-1"], "0 or more"),
        (["elicit", *TABLE, "--prefer", "300, 500 > 400"], "agrees with this statement:\n  300, 500 > 400"),
    ],
)
def test_bad_usage(cli, words, message):
    done = cli(*words)
    assert (done.status, done.out) == (2, "") and message in done.err


def test_a_dialogue_in_two_sittings_equals_one(cli):
    cli("projects", *TABLE, "-o", "frontier.json")
    whole = cli("elicit", "frontier.json", "--simulate", 0.02, "--json").json
    cli("elicit", *TABLE, "--simulate", 0.02, "--max-questions", 2, "-o", "talk.json")
    assert load("talk.json").answers == tuple(whole["answers"][:2])
    resumed = cli("elicit", "talk.json", "--simulate", 0.02, "--json").json
    assert whole["complete"] and (resumed["answers"], resumed["left"]) == (whole["answers"], whole["left"])
    assert load("talk.json").complete


def test_answers_from_a_file(cli):
    Path("answers.txt").write_text("a\nundo\nb\n=\n")
    assert cli("elicit", *TABLE, "--answers", "answers.txt", "--json").json["answers"] == [
        "challenger",
        "indifferent",
    ]


@pytest.mark.parametrize(("order", "scope"), [(2, "whole faces included"), (3, "need not be the whole")])
def test_a_table_of_returns_says_what_the_results_hold_for(cli, order, scope):
    words = "returns.csv", "--assets", "Bonds,Tech,Gold", "--max-weight", 0.8, "--order", order
    done = cli(
        "elicit", *words, "--max-portfolios", 60, "--simulate", 0.1, "--max-questions", 3, "--json"
    ).json
    assert scope in done["scope"] and (done["opportunity_cost_bound"] is None) == (order == 3)
    assert max(done["share_max"]) <= 0.8 + 1e-9


def test_piped_answers_are_kept_and_not_written_over(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("b\n"))
    done = cli("elicit", *TABLE, "--json")
    assert done.json["answers"] == ["challenger"] and "Question 1" in done.err
    assert "unfinished dialogue" in cli("elicit", *TABLE, "-o", "elicitation.json").err
    assert load("elicitation.json").answers == ("challenger",)


class Terminal:
    """The command in a process of its own, with a pseudo-terminal as its controlling terminal."""

    def __init__(self, *words):
        pty = pytest.importorskip("pty")
        self._master, slave = pty.openpty()
        attach = [(os.POSIX_SPAWN_OPEN, 0, os.ttyname(slave), os.O_RDWR, 0)]
        attach += [(os.POSIX_SPAWN_DUP2, 0, stream) for stream in (1, 2)]
        command = [sys.executable, "-m", "sdfrontier", *map(str, words)]
        self._process = os.posix_spawn(
            sys.executable, command, os.environ, file_actions=attach, setsid=True, setsigdef=[signal.SIGINT]
        )
        self._slave = slave

    def type(self, keys, until="(stop)? "):
        os.write(self._master, keys.encode())
        shown = b""
        while until.encode() not in shown:
            assert select.select([self._master], [], [], PATIENCE)[0], shown
            shown += os.read(self._master, 4096)
        return shown.decode(errors="replace")

    def status(self):
        status = os.waitstatus_to_exitcode(os.waitpid(self._process, 0)[1])
        os.close(self._master)
        os.close(self._slave)
        return status


def test_the_dialogue_on_a_terminal():
    terminal = Terminal("elicit", *TABLE, "-o", "talk.json")
    first = terminal.type("")
    assert all(word in first for word in ("Question 1", "Mean", "Worst case", "25 % quantile", "####"))
    assert "Type a if A is better" in terminal.type("what\n")
    second = terminal.type("A\n")
    assert all(word in second for word in ("portfolios left", "% of the first", "In some", "Question 2"))
    assert load("talk.json").answers == ("incumbent",)
    assert "Question 1" in terminal.type("u\n")
    assert "no answer to take back" in terminal.type("u\n")
    assert "Question 2" in terminal.type("b\n")
    assert "sdfrontier elicit talk.json" in terminal.type("\x03", until="It holds")
    assert terminal.status() == 130

    terminal = Terminal("elicit", "talk.json")
    assert "Question 2" in terminal.type("")
    shown = terminal.type("=\n")
    while "No question is left" not in shown:
        shown = terminal.type("a\n")
    terminal.type("q\n", until="is the best of these")
    assert terminal.status() == 0
    assert load("talk.json").complete and load("talk.json").answers[:2] == ("challenger", "indifferent")


def test_a_question_shows_fractions_as_per_cent_after_saving_too():
    returns = read_table("returns.csv").returns
    tables = (
        Scenarios(returns * scale, unit=unit, period="year")
        for scale, unit in ((1, "percent"), (0.01, "fraction"))
    )
    texts = []
    for table in tables:
        elicit(ssd_frontier(table)).save("talk.json")
        texts.append(question(load("talk.json")))
    assert (
        "Return, per cent a year" in texts[0] and texts[0].split("Median")[0] == texts[1].split("Median")[0]
    )
