"""--shortlist, questions, --risk and `report`, on the command line."""

import csv
import shutil

import numpy as np
import pytest
from support.pages import ROOT

from sdfrontier import load, series_dominates
from sdfrontier.model.measures import portfolio_rows
from sdfrontier.model.units import Units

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


@pytest.mark.parametrize("method", [(), ("--method", "search", "--samples", 5, "--gap", 1)])
def test_conditions_that_nothing_meets_are_told_what_is_in_reach(cli, method):
    least = cli("ssd", "returns.csv", "--minimize", "cvar20").out
    conditions = "--subject-to", "cvar20 <= -9%", "--subject-to", "mean >= 99"
    done = cli("ssd", "returns.csv", *method, "--maximize", "Gold", *conditions)
    assert done.status == 2 and "Greatest mean of an efficient portfolio: 15.669 % a year." in done.err
    assert next(line for line in least.splitlines() if line.startswith("Least cvar20")) in done.err


@pytest.mark.parametrize(
    ("condition", "advice"),
    [
        ("worst <= 10%", "write worst >= -10%."),
        ("CVaR20 >= -4%", "write cvar20 <= 4%."),
        ("worst >= -10%", None),
        ("cvar20 <= -0.5%", None),
    ],
)
def test_a_risk_limit_of_the_wrong_sign_draws_a_warning(cli, condition, advice):
    done = cli("ssd", "returns.csv", "--maximize", "mean", "--subject-to", condition)
    assert done.status == 0 and (advice in done.err if advice else "warning" not in done.err)


def test_a_shortlist_that_is_all_cautious_says_so(cli, tmp_path):
    """A has three bad days and B one worse. C has three crashes, and the best mean by a little."""
    rows = ["-10,-20,-40", "-10,0,-40", "-10,0,-40", *["1,0.85,2.6"] * 60]
    (tmp_path / "days.csv").write_text("\n".join(["A,B,C", *rows]))
    assert "are cautious: efficient means reach 0.571." in cli("ssd", "days.csv", "--shortlist", 2).out
    assert "All of these" not in cli("ssd", "returns.csv").out
    cli("ssd", "days.csv", "--shortlist", 2, "--report", "days.html")
    assert "All of these are cautious" in (tmp_path / "days.html").read_text(encoding="utf-8")


def test_a_measure_that_is_not_linear_is_refused_unless_an_asset_has_its_name(cli, tmp_path):
    refused = cli("ssd", "returns.csv", "--maximize", "mean", "--subject-to", "Volatility <= 10%")
    assert refused.status == 2 and "'Volatility' cannot be asked for" in refused.err
    (tmp_path / "funds.csv").write_text("Low Volatility,Growth\n1,-3\n2,9\n")
    assert cli("ssd", "funds.csv", "--maximize", "Low Volatility").status == 0


def test_no_command_lists_the_commands(cli):
    done = cli()
    assert done.status == 2 and "test one portfolio" in done.err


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
        (("ssd", "returns.csv", "--constraint", "cvar20 <= 2%"), "take --subject-to"),
        (("ssd", "returns.csv", "-o", "page.html"), "--report writes a page"),
        (("ssd", ROOT / "tests/saved/version2/frontier.json", "--max-weight", "40%"), "give the table"),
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


def test_daily_means_get_more_decimals():
    figures = {"mean": np.array([0.00041, 0.00044]), "worst": np.array([-0.08, -0.11])}
    rows = portfolio_rows(["A"], np.ones((2, 1)), figures, Units("fraction", "day", 0.02))
    assert [row[1:] for row in rows[1:]] == [["0.041", "0.044"], ["-8.00", "-11.00"]]


@pytest.mark.parametrize(("word", "period"), [("Quarterly", "quarter"), ("monthly", "month")])
def test_a_frequency_may_be_an_adverb(cli, word, period):
    prices = ROOT / "docs" / "examples" / "prices.csv"
    done = cli("beat", prices, "--prices", "--frequency", word, "--benchmark", "equal")
    assert f"% a {period}" in done.out
