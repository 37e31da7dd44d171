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
    {"scalarization", "geometry"},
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


def private_uses(tree):
    for node in ast.walk(tree):
        match node:  # A text may be the name in a call of getattr, or in a dictionary of keywords.
            case ast.Attribute(attr=name) | ast.keyword(str(name)) | ast.Constant(str(name)):
                if re.fullmatch(r"_[a-zA-Z]\w*", name):
                    yield name


def assigned(statement):
    is_assignment = isinstance(statement, ast.Assign | ast.AnnAssign)
    names = (node for node in ast.walk(statement) if is_assignment and isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def members(tree):
    for node in ast.walk(tree):
        match node:
            case ast.ClassDef(body=body):
                yield from (name for line in body for name in (*assigned(line), getattr(line, "name", "")))
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def foreign_private_names(modules):
    """Names with an underscore in front that are imported from another package, or are members only there."""
    homes = defaultdict(set)
    for module, tree in modules.items():
        for name in members(tree):
            homes[name].add(package_of(module))
    found = set()
    for module, tree in modules.items():
        home = package_of(module)
        found |= {(module, name) for name in private_uses(tree) if homes[name] and home not in homes[name]}
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module in modules
                and package_of(node.module) != home
            ):
                found |= {(module, alias.name) for alias in node.names if re.match("_[^_]", alias.name)}
    return sorted(found)


def repeated_tolerances(modules):
    """The names in a module `tolerances` that another module defines too."""
    homes = defaultdict(list)
    for module, tree in modules.items():
        for name in (name for statement in tree.body for name in assigned(statement)):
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
        (foreign_private_names, "def _y(x): x._y()", "class X:\n def _y(self): pass"),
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


@pytest.mark.parametrize(
    ("checker", "checked"), [("ssd.certificate.proof", "ssd.walk"), ("proof.checker", "proof.tree")]
)
def test_a_certificate_shares_no_kernel_with_what_it_checks(checker, checked):
    def reached(prefix):
        used = [module for module in MODULES if module.startswith(f"sdfrontier.{prefix}")]
        for module in used:
            used += imports(module) - set(used)
        return set(used)

    used = reached(checker)
    assert "sdfrontier.geometry.complex" in used
    assert not [module for module in used & reached(checked) if "sdfrontier.runtime.jit" in imports(module)]
    assert not [module for module in used if module.startswith(f"sdfrontier.{checked}")]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_numerical_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "sdfrontier", *command.split(), "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "usage" in done.stdout.lower()
    assert "numpy" not in done.stderr
