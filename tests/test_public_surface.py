"""Released names, arguments, flags and JSON keys keep working. Add to these lists, and take nothing."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from support.surface import PACKAGES, command_surface, python_surface

TESTS = Path(__file__).parent
DOCS = TESTS.parent / "docs"
JSON_KEYS = {KEYS}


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


@pytest.mark.parametrize("package", map(import_module, PACKAGES), ids=PACKAGES)
def test_public_names_are_documented_and_typed(package):
    listed = set(re.findall(r"`(\w+)", (DOCS / "api.md").read_text(encoding="utf-8")))
    assert set(package.__all__) <= listed
    assert sorted(re.findall(r" as (\w+)", Path(package.__file__).read_text())) == package.__all__
