"""`sdfrontier elicit`: narrow the efficient set by asking for preferences."""

import argparse
import os
import sys
from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import (
    add_output_arguments,
    add_run_arguments,
    check_outputs,
    finish,
    settings_from,
)
from sdfrontier.cli.project_options import PROJECT_FLAGS, add_project_arguments, solve_projects
from sdfrontier.cli.table_options import add_table_arguments, limits_from, read_scenarios
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Stop
from sdfrontier.runtime.settings import Settings

if TYPE_CHECKING:
    from sdfrontier.io.grid import Grid
    from sdfrontier.preferences.dialogue import Dialogue

FRONTIER_SHARE = 0.5  # Of the time limit, for finding the frontier of a table.
_SAVED = (".json", ".npz")
_RETURN_FLAGS = {
    "--from": "start",
    "--to": "end",
    "--assets": "assets",
    "--prices": "prices",
    "--frequency": "frequency",
    "--unit": "unit",
    "--field": "field",
    "--limits": "limits",
    "a second FILE": "more_files",
    "--drop-missing": "drop_missing",
    "--min-weight": "min_weight",
    "--max-weight": "max_weight",
}
_PROJECT_FLAGS = {flag: flag[2:].replace("-", "_") for flag in ("--budget", *PROJECT_FLAGS)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "FILE is a table of returns, a table of projects (with --budget), a saved frontier, or a saved "
        "dialogue, which is resumed. The file of -o is written after each typed answer."
    )
    add_table_arguments(parser)
    add_project_arguments(parser, required=False)
    add = parser.add_argument_group("the dialogue").add_argument
    add("--order", type=int, choices=(2, 3), help="2 for SSD, 3 for TSD; default: 2, or the saved result's")
    add("--prefer", action="append", default=[], metavar="TEXT", help='"90 > 0@0.5, 200@0.5"; repeatable')
    add("--answers", metavar="FILE", help="take the answers a, b and = from this file")
    add("--simulate", type=float, metavar="A", help="answer by the utility 1 - exp(-A x)")
    add("--max-questions", type=int, metavar="N", help="then stop")
    add(
        "--max-portfolios",
        type=int,
        metavar="N",
        help="use a subset of a larger frontier; default: 500 to 2000",
    )
    add_output_arguments(parser)
    add_run_arguments(parser)
    parser.set_defaults(default_of=parser.get_default)


def run(options: argparse.Namespace) -> int:
    from sdfrontier.cli import elicit_text
    from sdfrontier.cli.elicit_dialogue import Interview
    from sdfrontier.io.answers import read_answers
    from sdfrontier.io.records.elicitation import summary
    from sdfrontier.preferences.elicitation import Elicitation
    from sdfrontier.preferences.simulated import exponential_utility

    if (options.max_questions or 0) < 0:
        raise InputError("--max-questions must be 0 or more")
    listed = None if options.answers is None else deque(read_answers(options.answers, options.encoding))
    valuation = None if options.simulate is None else exponential_utility(options.simulate)
    is_live = listed is None and valuation is None
    saved = _load(options) if options.file.lower().endswith(_SAVED) else None
    _settle_outputs(options, isinstance(saved, Elicitation), is_live)
    dialogue, was_interrupted = _open_dialogue(options, saved)
    screen = sys.stdout if not options.json else sys.stderr if is_live else None
    if was_interrupted:
        result = replace(dialogue.result, stop=Stop.INTERRUPTED)
    else:
        result = Interview(dialogue, listed, valuation, options.output, screen).hold(options.max_questions)
    return finish(options, result, summary(result), lambda: elicit_text.ending(result))


def _settle_outputs(options: argparse.Namespace, is_resumed: bool, is_live: bool) -> None:
    """A dialogue that is resumed is saved to its own file, unless -o names another."""
    if is_resumed and options.output and os.path.realpath(options.output) == os.path.realpath(options.file):
        options.output = None
    check_outputs(options)
    _protect_answers(options, is_live)
    if is_resumed:
        options.output = options.output or options.file


def _open_dialogue(options: argparse.Namespace, source: Any) -> tuple["Dialogue", bool]:
    """The dialogue on a saved result, or else on the table's frontier; and whether Ctrl-C cut that short."""
    from sdfrontier.preferences.dialogue import NO_TIME, Dialogue, after

    settings, was_interrupted = settings_from(options), False
    if source is None:
        share = settings.time_limit and FRONTIER_SHARE * settings.time_limit
        source = _frontier(options, replace(settings, time_limit=share))
        was_interrupted = source.stop is Stop.INTERRUPTED
        if was_interrupted and options.budget is not None and not len(source.selections):
            raise KeyboardInterrupt
        settings = (
            replace(settings, time_limit=NO_TIME) if was_interrupted else after(settings, source.seconds)
        )
    choices = {"order": options.order, "max_portfolios": options.max_portfolios}
    return Dialogue(source, statements=options.prefer, settings=settings, **choices), was_interrupted


def _load(options: argparse.Namespace) -> Any:
    from sdfrontier.io.saved import load

    _refuse(
        options, _RETURN_FLAGS | _PROJECT_FLAGS | {"--constraint": "constraint"}, "not for a saved result"
    )
    return load(options.file)


def _frontier(options: argparse.Namespace, settings: Settings) -> Any:
    order = options.order or 2
    if options.budget is not None:
        _refuse(options, _RETURN_FLAGS, "for tables of returns, not of projects")
        return solve_projects(options, settings, order=order)
    _refuse(options, _PROJECT_FLAGS, "for tables of projects, which need --budget")
    scenarios = read_scenarios(options, _refuse_projects if options.assets is None else None)
    limits = limits_from(options, scenarios.assets)
    if order == 2:
        from sdfrontier.ssd.api import ssd_frontier

        return ssd_frontier(scenarios, limits, gap=1, settings=settings)
    from sdfrontier.tsd.frontier import tsd_frontier

    return tsd_frontier(scenarios, limits, gap=1, settings=settings)


def _refuse_projects(grid: "Grid") -> None:
    """A table of projects would otherwise be read as one of returns. COST in capitals is a ticker."""
    from sdfrontier.io.project_tables import cost_column

    if (cost := cost_column(grid)) is not None and grid.header[cost] != "COST":
        raise InputError(f"{grid.source} has costs. For projects give --budget; for returns, --assets.")


def _refuse(options: argparse.Namespace, flags: dict[str, str], reason: str) -> None:
    for flag, name in flags.items():
        if getattr(options, name) != options.default_of(name):
            raise InputError(f"{flag} is {reason}")


def _protect_answers(options: argparse.Namespace, is_live: bool) -> None:
    """Refuse an -o that would write over the file of answers, or over a person's unfinished dialogue."""
    from sdfrontier.io.containers import read_record

    if options.output is None or not os.path.exists(options.output):
        return
    if options.answers is not None and os.path.realpath(options.answers) == os.path.realpath(options.output):
        raise InputError(f"{options.output}: this is the file of answers; choose another name for the output")
    record = {}
    with suppress(InputError):
        record = read_record(options.output) if is_live else {}
    if record.get("kind") == "elicitation" and record.get("answers") and not record.get("complete"):
        raise InputError(
            f"{options.output} holds an unfinished dialogue. "
            f"Resume it with 'sdfrontier elicit {options.output}', or choose another name."
        )
