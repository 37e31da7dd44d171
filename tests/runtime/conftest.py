"""Kernels made for one test, with a cache of their own."""

import sys
from types import ModuleType

import numba
import pytest


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Makes a module anew from its source, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def module(source, name="trial", **names):
        made, path = ModuleType(f"sdfrontier.{name}"), tmp_path / f"{name}.py"
        path.touch()
        monkeypatch.setitem(sys.modules, made.__name__, made)
        vars(made).update(names)
        exec(compile(source, path, "exec"), vars(made))
        return made

    return module
