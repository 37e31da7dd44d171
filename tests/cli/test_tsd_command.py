import json
from pathlib import Path

import numpy as np
import pytest

import sdfrontier

RETURNS = Path(__file__).parents[2] / "docs" / "examples" / "returns.csv"


def test_json_and_the_saved_file_agree(cli, tmp_path):
    outcome = cli("tsd", RETURNS, "--samples", 30, "--grid", 50, "--json", "-o", tmp_path / "found.json")
    summary, saved = outcome.json, sdfrontier.load(tmp_path / "found.json")
    assert outcome.status == 0 and summary["complete"] is False and summary["seconds"] > 0
    assert summary["n_portfolios"] == len(saved.weights) and summary["assets"] == list(saved.assets)
    assert (
        summary["share_min"] == saved.share_min.tolist() and summary["share_max"] == saved.share_max.tolist()
    )
    same = sdfrontier.tsd_frontier(sdfrontier.read_table(RETURNS), samples=30, grid=50)
    assert np.array_equal(same.weights, saved.weights)


def test_the_text_tells_proved_from_not_found(cli, tmp_path):
    (tmp_path / "table.csv").write_text("Good,Worse,Riskier\n1,0,-5\n2,1,9\n3,2,1\n2,1,0\n1,0,2\n")
    lines = cli("tsd", tmp_path / "table.csv", "--samples", 12).out.splitlines()
    assert [line.split()[0] for line in lines if "never held (proved)" in line] == ["Worse"]
    assert lines[lines.index("", 2) + 1 :][:2] == [
        "Incomplete: not all efficient portfolios are listed.",
        "The ranges are proved to within 0.10 points.",
    ]
    lines = (
        cli("tsd", tmp_path / "table.csv", "--time-limit", 1e-9).out.split("\n\nShortlist")[0].splitlines()
    )
    (row,) = (line for line in lines if line.startswith("Riskier"))
    assert row.split() == [
        "Riskier",
        "0.00",
        "%",
        "0.00",
        "to",
        "100.00",
        "%",
        "not",
        "held",
        "in",
        "any",
        "portfolio",
        "found",
    ]
    assert "the outer is proved" in lines[-2] and "--time-limit" in lines[-1]


def test_the_hypervolume_comes_with_its_error(cli):
    words = "tsd", RETURNS, "--samples", 6, "--hypervolume"
    volume = cli(*words, "--json").json["hypervolume"]
    assert volume["interval"][0] <= volume["estimate"] <= volume["interval"][1] and volume["draws"] == 10_000
    assert f"{100 * volume['estimate']:.2f} %" in cli(*words).out


def test_a_saved_search_cannot_claim_to_be_complete(cli, tmp_path):
    path = tmp_path / "found.json"
    cli("tsd", RETURNS, "--samples", 1, "-o", path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"complete": True}))
    with pytest.raises(sdfrontier.InputError, match="cannot be complete"):
        sdfrontier.load(path)


@pytest.mark.parametrize(
    "flags", [("--samples", 0), ("--grid", 1), ("--scheduler", ""), ("--max-weight", 0.1)]
)
def test_bad_flags(cli, flags):
    outcome = cli("tsd", RETURNS, *flags)
    assert outcome.status == 2 and "error:" in outcome.err and not outcome.out
