"""Slips that users make, across the commands and the calls."""

import pickle

import pytest
from support.results import KINDS, result, table

import sdfrontier
from sdfrontier import InputError, Limits, ProjectRules, molp, preferences, read_table


@pytest.mark.parametrize(
    "text",
    [
        "Stocks,Bonds\n0.05,O.02\n0.12,0.03\n-0.08,0.04\n",
        "Stocks,Bonds\n5,inf\n12,3\n-8,4\n",
        "A,B,C\n5,x,y\n6,y,z\n12,3,1\n-8,4,2\n",
        "state,Bonds\ns1,oops\ns2,0.03\ns3,0.04\n",
        "state,Bonds\ngood,O.02\nfair,0.03\nbad,0.04\n",
    ],
)
def test_a_mistyped_first_row_does_not_become_the_header(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(InputError, match="line 2"):
        read_table(tmp_path / "r.csv")


@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("command", ["tsd", "check --portfolio A", "projects --budget 1", "solve"])
def test_a_saved_result_in_place_of_a_table(cli, tmp_path, command, suffix):
    result("ssd").save(tmp_path / f"saved{suffix}")
    outcome = cli(*command.split(), tmp_path / f"saved{suffix}")
    assert outcome.status == 2
    assert "this is a saved result" in outcome.err


def test_repeated_assets_add_up(cli, tmp_path):
    (tmp_path / "r.csv").write_text("A,B,C,D\n1,2,3,4\n4,3,2,1\n")
    assert cli("ssd", tmp_path / "r.csv", "--assets", "A,B", "--assets", "D", "--json").json[
        "assets"
    ] == list("ABD")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sdfrontier.ssd_frontier(table(), {"max_weight": 0.5}), "Limits"),
        (lambda: sdfrontier.ssd_frontier(table(), Limits(constraints=3)), "text"),
        (lambda: sdfrontier.tsd_frontier(table(), settings={"time_limit": 1}), "Settings"),
        (lambda: sdfrontier.check_portfolio(table(), [1, 0, 0, 0], 3), "Limits"),
        (lambda: sdfrontier.project_frontier(result("projects").projects, 2, {"limits": {}}), "ProjectRules"),
        (lambda: ProjectRules(limits=20), "mapping"),
        (lambda: ProjectRules(mandatory=1), "list"),
        (lambda: sdfrontier.write_vlp("x.vlp", molp.Problem([[1]])), "Problem"),
        (lambda: preferences.elicit(result("ssd"), valuation=0.02), "function"),
        (lambda: preferences.elicit(result("ssd"), preferences.exponential_utility(1)), "valuation="),
        (lambda: preferences.elicit(result("tsd"), order=2), "start from the SSD frontier"),
        (lambda: result("ssd").maximize([1, 0, 0, 0], subject_to=Limits()), "text"),
        (lambda: result("ssd").cvar("5%"), "level"),
    ],
)
def test_an_argument_of_the_wrong_kind(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("kind", KINDS)
def test_results_and_limits_can_go_to_another_process(kind):
    original = result(kind), Limits(max_weight={"A": 0.5})
    assert repr(pickle.loads(pickle.dumps(original))) == repr(original)
