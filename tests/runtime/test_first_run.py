"""Every command gives its usual answer without machine code, and none lacks any after `compile`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
EXAMPLES = TESTS.parent / "docs" / "examples"
COMMANDS = [
    "ssd returns.csv --max-weight 0.4 --certify --shortlist 2",
    "ssd returns.csv --assets Bonds,Tech,Gold --from 2018 --method benson",
    "ssd returns.csv --method search --samples 6",
    "tsd returns.csv --samples 3 --max-weight 0.2",
    "check returns.csv --portfolio equal",
    "check returns.csv --portfolio Gold --order 3",
    "beat returns.csv --benchmark Stocks --order 3",
    "projects projects.csv --budget 150 --limit staff=20 --order 3",
    "projects projects.csv --budget 100 --plan Apollo --order 3",
    "elicit returns.csv --simulate 0.05 --max-questions 3",
    *(f"solve plan.vlp --method {method}" for method in ("benson", "dual-benson", "simplex")),
]
ANSWER = """import sys
from sdfrontier.cli.main import main
from sdfrontier.runtime import interpreter, jit
interpreter.LONGEST_CALL_SECONDS = jit.START_SECONDS = 600  # However busy the machine is.
for command in sys.argv[1:]:
    assert main([*command.split(), "--json"]) == 0
"""
AFTER_COMPILING = f"""import sys
from sdfrontier.cli.main import main
from sdfrontier.runtime import jit
assert main(["compile"]) == 0
sys.path.append({str(TESTS)!r})
from support.kernels import called_from_python
assert not (missed := [kernel for kernel in called_from_python() if not kernel.overloads]), missed
jit.Kernel._compile_for_args = None  # A call with new types would fail.
{ANSWER}"""


def run(script, *words, **variables):
    command, environment = [sys.executable, "-c", script, *words], os.environ | variables
    return subprocess.run(command, cwd=EXAMPLES, env=environment, capture_output=True, text=True)


def answers(script, **variables):
    done = run(script, *COMMANDS, **variables)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, (*path, key)) if key != "seconds" else ()
    else:
        yield path, value


def test_every_command_answers_alike_compiled_ahead_on_a_first_run_and_without_the_compiler(tmp_path):
    compiled = answers(AFTER_COMPILING)
    assert len(compiled) == len(COMMANDS)
    first = {"NUMBA_CACHE_DIR": str(tmp_path), "SDFRONTIER_ALWAYS_COMPILE": "0"}
    for variables in (first, {"NUMBA_DISABLE_JIT": "1"}):
        for command, usual, answer in zip(COMMANDS, compiled, answers(ANSWER, **variables), strict=True):
            assert dict(leaves(answer)) == pytest.approx(dict(leaves(usual)), abs=1e-7), (command, variables)
    assert list(tmp_path.rglob("*.seconds")) and not list(tmp_path.rglob("*.nbc"))


def test_compiling_ahead_says_when_it_cannot(tmp_path):
    script = """import sys, pathlib
from sdfrontier.cli import compile, main
from sdfrontier.numerics.active_set import add_row, np
compile.PARTS = {"one": lambda: add_row(np.ones(1), 1.0, np.ones((1, 1)), 0)}
pathlib.Path.write_bytes = None
sys.exit(main.main(["compile"]))"""
    done = run(script, NUMBA_CACHE_DIR=str(tmp_path))
    assert done.returncode == 2 and "could not be saved" in done.stderr
    assert done.stderr.count("Compiling kernels") == 1
