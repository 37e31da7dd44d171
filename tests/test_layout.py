"""The order of imports, and a start that loads nothing heavy."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import sdfrontier
from sdfrontier.cli.main import COMMANDS

SOURCE = Path(sdfrontier.__file__).parent
LAYERS = (
    {"cli"},
    {"report", "io"},
    {"preferences"},
    {"ssd", "tsd", "projects"},
    {"search", "proof"},
    {"efficiency"},
    {"scalarization"},
    {"model"},
    {"molp"},
    {"numerics", "runtime"},
)
DEPTH = {package: depth for depth, layer in enumerate(LAYERS) for package in layer}
BESIDE = {("search", "proof"), ("report", "io"), ("numerics", "runtime")}


def imports(path):
    """The modules of ours that a file imports anywhere, as lists of names below the top."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = ((prefix + alias.name).split(".") for alias in node.names)
            yield from (
                name[1:]
                for name in names
                if name[0] == "sdfrontier" and name[1:] not in ([], ["__version__"])
            )


def test_imports_run_only_down_the_layers():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(DEPTH)
    for path in SOURCE.glob("*/**/*.py"):
        home = path.relative_to(SOURCE).parts[0]
        for package, *_ in imports(path):
            assert package == home or DEPTH[package] > DEPTH[home] or (home, package) in BESIDE, (
                path,
                package,
            )


def test_the_certificate_uses_nothing_of_the_walk():
    files = list((SOURCE / "ssd" / "certify").glob("*.py"))
    for path in files:
        for name in imports(path):
            assert name[:2] != ["ssd", "walk"], path
            module = SOURCE.joinpath(*name[:-1]).with_suffix(".py")
            files += [module] if module.exists() and module not in files else []
    assert SOURCE / "ssd" / "geometry.py" in files


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_numerical_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "sdfrontier", *command.split(), "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "usage" in done.stdout.lower()
    assert "numpy" not in done.stderr
