"""Released names, arguments, flags and JSON keys keep working. Add to these lists, and take nothing."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from support.surface import PACKAGES, command_surface, python_surface

TESTS = Path(__file__).parent
DOCS = TESTS.parent / "docs"
JSON_KEYS = {
    "ssd returns.csv": (
        "complete stop assets share_min share_max never_held seconds n_vertices n_edges n_maximal_faces "
        "certified share_min_bound share_max_bound share_gap unit period"
    ),
    "tsd returns.csv --samples 5": (
        "complete stop assets share_min share_max never_held seconds n_portfolios certified "
        "share_min_bound share_max_bound share_gap unit period"
    ),
    "check returns.csv --portfolio Gold": (
        "efficient order assets portfolio dominated_by gain utility stop seconds unit period"
    ),
    "beat returns.csv --benchmark Gold": (
        "dominates order assets weights mean_gain margin widest_margin unit period seconds"
    ),
    "projects projects.csv --budget 300 --limit staff=20": (
        "complete order method stop n_portfolios portfolios proved core_index seconds in_all in_none"
    ),
    "projects projects.csv --budget 100..200 --steps 2": "complete stop budgets core_index frontiers seconds",
    "projects projects.csv --budget 300 --plan Apollo": "plan efficient better outcomes order stop seconds",
    "elicit projects.csv --budget 300 --limit staff=20 --simulate 0.02": (
        "complete order stop scope assets n_portfolios n_left left share_min share_max share_mean "
        "incumbent incumbent_weights opportunity_cost answers course seconds "
        "share_min_bound share_max_bound opportunity_cost_bound"
    ),
    "solve plan.vlp": (
        "status complete stop n_vertices n_directions n_facets gap epsilon exact method seconds"
    ),
}


def test_the_surface_is_the_pinned_one():
    pinned, present = (
        set((TESTS / "public_surface.txt").read_text().splitlines()),
        {*python_surface(), *command_surface()},
    )
    assert pinned - present == set(), "this was released, and must stay"
    assert present - pinned == set(), "this is new: pin it, or make it private"


@pytest.mark.parametrize("command", JSON_KEYS)
def test_json_keys(command, cli, monkeypatch):
    monkeypatch.chdir(DOCS / "examples")
    assert set(cli(*command.split(), "--json").json) == set(JSON_KEYS[command].split())


@pytest.mark.parametrize("package", list(map(import_module, PACKAGES)), ids=PACKAGES)
def test_public_names_are_documented_and_typed(package):
    listed = set(re.findall(r"`(\w+)", (DOCS / "api.md").read_text(encoding="utf-8")))
    assert set(package.__all__) <= listed
    assert sorted(re.findall(r" as (\w+)", Path(package.__file__).read_text())) == package.__all__
