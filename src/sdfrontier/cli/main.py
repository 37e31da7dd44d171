"""Choose the command, and turn exceptions into messages and exit statuses.

A command's module has `add_arguments(parser)` and `run(options) -> int`. It imports numpy and the solvers
inside `run`, so that `--help` is quick.
"""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from sdfrontier import __version__
from sdfrontier.cli.outputs import settle_streams
from sdfrontier.runtime.console import note
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.interrupts import handled_interrupts

COMMANDS = {
    "ssd": "list the portfolios that are efficient for risk-averse investors",
    "tsd": "search the portfolios that are efficient under third-order dominance",
    "check": "test one portfolio for efficiency",
    "beat": "find the portfolio of greatest mean that dominates an index",
    "projects": "list the efficient selections of projects within a budget",
    "elicit": "narrow the efficient set by asking for preferences",
    "solve": "solve a vector linear program (.vlp, MPS or LP format)",
    "bensolve": "solve a .vlp file with Bensolve's flags and output files",
    "report": "draw saved results as a page, without solving them again",
    "compile": "compile all kernels now, as for a container or a benchmark",
}
_VALUE_WITH_MINUS = re.compile(r"-(\.?\d|inf|(?![o-]).*[<>=≤≥])")  # -10% and "-A+B<=0" are no flags.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return the exit status."""
    settle_streams()
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
    finally:
        settle_streams()
    from sdfrontier.runtime.run import is_work_left

    if arguments is None and is_work_left():
        os._exit(status)  # All is written, and Python would wait for a solver whose answer nobody wants.
    return status


def _run(words: list[str]) -> int:
    if words and words[0] not in COMMANDS and any(word.lower().endswith(".vlp") for word in words):
        words.insert(0, "bensolve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if not words:
        note(_parser("").format_help().rstrip())
        return 2
    options = _parser(words[0] if words else "").parse_args(words)
    try:
        with warnings.catch_warnings(), handled_interrupts() as interrupts:
            warnings.showwarning = _show_warning
            status: int = options.run(options)
        if not status:
            sys.stdout.flush()
    except InputError as fault:
        return _fail(f"error: {fault}", 2)
    except SolverError as fault:
        return _fail(f"solver failure: {fault}", 1)
    except MemoryError:
        return _fail("solver failure: out of memory", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        return 0
    except OSError as fault:
        return _fail(f"error: {fault}", 2)
    return status or (130 if interrupts.is_pending else 0)


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sdfrontier", description="Stochastic-dominance frontiers and vector linear programs."
    )
    parser.add_argument("--version", action="version", version=f"sdfrontier {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            command._negative_number_matcher = _VALUE_WITH_MINUS
            module = import_module(f"sdfrontier.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"sdfrontier: warning: {message}")


def _fail(message: str, status: int) -> int:
    note(f"sdfrontier: {message}")
    return status
