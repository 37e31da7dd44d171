"""--shortlist, questions, --risk and `report`, on the command line."""

import csv
import shutil

import numpy as np
import pytest
from support.pages import ROOT

from sdfrontier import load, series_dominates

PROJECTS = "projects", "projects.csv", "--budget", "200", "--limit", "staff=20"


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("words", "covers"),
    [
        (("ssd", "returns.csv"), "frontier"),
        (("ssd", "returns.csv", "--no-faces"), "vertices"),
        (("tsd", "returns.csv", "--samples", "10", "--gap", "1"), "found"),
        (PROJECTS, "frontier"),
    ],
)
def test_the_printed_loss_gives_exact_dominance_over_the_saved_portfolios(cli, words, covers):
    keys, saved = cli(*words, "--shortlist", 2, "--json", "-o", "all.json").json, load("all.json")
    if words == PROJECTS:
        returns, p, outcomes = saved.projects.values.T, saved.projects.probabilities, saved.outcomes
        assert all(entry["projects"] in keys["portfolios"] for entry in keys["shortlist"])
    else:
        returns, p = saved.scenarios.returns, saved.scenarios.probabilities
        outcomes = saved.weights @ returns.T
    listed = np.array([entry["weights"] for entry in keys["shortlist"]]) @ returns.T
    assert [entry["mean"] for entry in keys["shortlist"]] == pytest.approx(sorted(listed @ p))
    assert (len(listed), keys["shortlist_covers"]) == (2, covers)
    for z in outcomes:
        assert any(series_dominates(y, z, p, order=saved.order) for y in listed + keys["shortlist_loss"])
    assert "shortlist" not in cli(*words, "--json").json


def test_a_question_to_a_saved_search_and_to_the_list_agree(cli):
    cli("ssd", "returns.csv", "--method", "search", "--samples", 5, "--gap", 1, "-o", "some.npz")
    question = "--maximize", "mean", "--subject-to", "cvar20 <= 2%", "--json"
    listed, searched = (cli("ssd", name, *question).json["optimum"] for name in ("returns.csv", "some.npz"))
    assert (listed["cvar"], listed["cvar_level"], listed["value"]) == pytest.approx((2, 0.2, listed["mean"]))
    assert searched["weights"] == pytest.approx(listed["weights"], abs=1e-6)


def test_a_question_without_an_answer_does_not_cost_the_result(cli, tmp_path):
    done = cli(
        "ssd", "returns.csv", "--minimize", "Gold", "--subject-to", "mean >= 99", "--json", "-o", "all.json"
    )
    assert (done.status, done.json["optimum"]) == (2, None)
    assert "no efficient portfolio meets mean >= 99" in done.err
    assert load("all.json").complete and not list(tmp_path.glob("sdfrontier-*"))


def test_risk_stands_beside_the_weights(cli, tmp_path):
    cli("ssd", "returns.csv", "--assets", "Tech", "--risk", "-o", "all.csv")
    (row,) = csv.DictReader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines())
    wanted = {"Tech": 1, "mean": 15.669, "deviation": 14.03, "worst": -19.36, "cvar20": 4.35}
    assert {name: float(cell) for name, cell in row.items()} == pytest.approx(wanted, abs=0.005)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("ssd", "returns.csv", "--shortlist", "0"), "from 1 to 200"),
        (("tsd", "returns.csv", "--maximize", "meen"), "Did you mean 'mean'"),
        (("ssd", "returns.csv", "--subject-to", "Gold >= 0.1"), "needs --maximize"),
        (("ssd", "returns.csv", "--risk"), "needs -o FILE.csv"),
        (("ssd", "returns.csv", "--export", "a.vlp", "--shortlist", "2"), "nothing to choose"),
        ((*PROJECTS, "--plan", "Apollo", "--shortlist", "2"), "neither with --plan"),
        (("report", "returns.csv", "-o", "page.html"), "returns.csv"),
        (
            ("report", ROOT / "tests/saved/version2/solution.json", "-o", "a.html", "--shortlist", 2),
            "a frontier",
        ),
        (("tsd", ROOT / "tests/saved/version2/frontier.json"), "no TSD frontier"),
    ],
)
def test_mistakes_are_refused_before_any_answer(cli, words, message):
    done = cli(*words)
    assert (done.status, done.out) == (2, "") and message in done.err


def test_every_kind_of_saved_result_is_drawn_again(cli, tmp_path):
    paths = sorted(
        (ROOT / "tests" / "saved" / "version3").glob("*.npz"), key=lambda path: path.stem != "frontier"
    )
    assert cli("report", *paths, "-o", "page.html", "--shortlist", 4).status == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count("<section>") == 6 and "Choosing among these 4" in page and "per cent a year" in page
