"""A change to the package must not break a benchmark that no other test runs."""

from importlib import import_module
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "benchmarks"


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.py")))
def test_the_names_that_it_imports_exist(name):
    assert import_module(f"benchmarks.{name}").__doc__
