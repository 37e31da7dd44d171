"""The order of imports, the privacy of packages, and a start that loads nothing heavy."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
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


def modules_in(folder):
    """The syntax tree of each module, by its name."""
    return {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for path in folder.rglob("*.py")
    }


MODULES = modules_in(SOURCE) | modules_in(Path(__file__).parents[1] / "benchmarks")


def package_of(module):
    parts = module.split(".")
    return parts[1] if parts[0] == "sdfrontier" and len(parts) > 1 else parts[0]


def imports(module, modules=MODULES):
    """The modules of ours that one imports anywhere: also in functions, or for type checks only."""
    names = set()
    for node in ast.walk(modules[module]):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            whole = (f"{node.module}.{alias.name}" for alias in node.names if alias.name != "__version__")
            names |= {name if name in modules else node.module for name in whole}
    return names & modules.keys() - {"sdfrontier"}  # The top imports its names only when they are used.


def import_circle(modules):
    try:
        TopologicalSorter({module: imports(module, modules) for module in modules}).prepare()
    except CycleError as error:
        return sorted(set(error.args[1]))
    return []


def names_in(tree):
    """Each name, attribute and keyword, and whether it is defined there."""
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(name, ast.Store()):
                yield name, True
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name, True
            case ast.Attribute(attr=name) | ast.keyword(str(name)) | ast.alias(name):
                yield name, False
            case ast.Constant(str(name)):  # As in getattr, or among keywords in a dictionary.
                yield name, False


def foreign_private_names(modules):
    """The uses of names with an underscore in front that only other packages define."""
    homes, uses = defaultdict(set), set()
    for module, tree in modules.items():
        for name, is_defined in names_in(tree):
            if re.fullmatch(r"_[a-zA-Z]\w*", name):
                homes[name].add(package_of(module)) if is_defined else uses.add((module, name))
    return sorted((user, name) for user, name in uses if homes[name] and package_of(user) not in homes[name])


def repeated_tolerances(modules):
    """The names in a module `tolerances` that another module defines too."""
    homes = defaultdict(list)
    for module, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.Assign | ast.AnnAssign):
                for name in (name for name, is_defined in names_in(node) if is_defined and name.isupper()):
                    homes[name].append(module)
    return sorted(
        name for name, found in homes.items() if found[1:] and any(m.endswith(".tolerances") for m in found)
    )


CHECKS = import_circle, foreign_private_names, repeated_tolerances


@pytest.mark.parametrize("faults", CHECKS)
def test_the_project_has_no(faults):
    assert faults(MODULES) == []


@pytest.mark.parametrize(
    ("faults", "one", "other"),
    [
        (import_circle, "import sdfrontier.b.tolerances", "from sdfrontier.a.one import x"),
        (import_circle, "from sdfrontier.b import tolerances", "def f(): import sdfrontier.a.one"),
        (import_circle, "import sdfrontier.b.tolerances", "if TYPE_CHECKING: import sdfrontier.a.one"),
        (foreign_private_names, "x._y", "class X: _y: int"),
        (foreign_private_names, "self._y", "def f(self): self._y = 1"),
        (foreign_private_names, "x._y = 2", "class X: _y: int"),
        (foreign_private_names, "X(_y=1)", "class X: _y: int"),
        (foreign_private_names, "getattr(x, '_y')", "class X: _y: int"),
        (foreign_private_names, "from sdfrontier.b.tolerances import _f", "def _f(): pass"),
        (repeated_tolerances, "GAP, TIE = 1, 2", "TIE = 3"),
    ],
)
def test_each_check_can_fail(faults, one, other):
    modules = {"sdfrontier.a.one": ast.parse(one), "sdfrontier.b.tolerances": ast.parse(other)}
    assert faults(modules)
    assert not faults(modules | {"sdfrontier.a.one": ast.parse("")})


def test_imports_run_only_down_the_layers():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(DEPTH)
    for module in MODULES:
        if (home := package_of(module)) in DEPTH:
            for package in set(map(package_of, imports(module))) - {home}:
                assert DEPTH[package] > DEPTH[home] or (home, package) in BESIDE, (module, package)


@pytest.mark.parametrize("part", ["walk", "certify", "complex"])
def test_the_walk_and_the_certificate_share_only_the_complex(part):
    modules = [module for module in MODULES if module.startswith(f"sdfrontier.ssd.{part}.")]
    used = {name.split(".")[2] for module in modules for name in imports(module) if package_of(name) == "ssd"}
    assert part in used <= {part, "complex", "tolerances"}


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_numerical_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "sdfrontier", *command.split(), "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "usage" in done.stdout.lower()
    assert "numpy" not in done.stderr
