"""The flags and the ending that all commands share."""

import argparse
import json
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.outputs import Delivery
from sdfrontier.runtime.console import note as note
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.settings import Settings

if TYPE_CHECKING:
    from sdfrontier.runtime.result import Drawable, Result


class JoinLists(argparse.Action):
    """A flag that takes a list with commas, and adds to it when it is repeated."""

    def __call__(self, _: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        earlier = getattr(options, self.dest)
        setattr(options, self.dest, value if earlier is None else f"{earlier},{value}")


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --json and the flags behind `Settings`."""
    group = parser.add_argument_group("running")
    group.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="then stop with what was found")
    group.add_argument("--memory-limit", type=float, metavar="GB", help="default: most of the free memory")
    group.add_argument("--workers", type=int, metavar="N", help="threads; default: all cores")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    """Add -o, --report and --compare."""
    group = parser.add_argument_group("output files")
    group.add_argument("-o", "--output", metavar="FILE", help="save the result as .json, .npz, .csv or .xlsx")
    add_report_arguments(group)


def add_report_arguments(group: Any) -> None:
    """Add --report and --compare to a group of flags."""
    group.add_argument("--report", metavar="FILE.html", help="write a page with pictures that works offline")
    group.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="FILE",
        help="a saved result to draw in the report too",
    )


def settings_from(options: argparse.Namespace) -> Settings:
    """The settings that the flags of `add_run_arguments` give."""
    return Settings(
        time_limit=options.time_limit,
        memory_limit=options.memory_limit,
        workers=options.workers,
        seed=options.seed,
        progress=True,
    )


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse an -o or --report that cannot be written, and load --compare, before the computation starts."""
    from sdfrontier.io.atomic import check_writable
    from sdfrontier.io.saved import SUFFIXES, load
    from sdfrontier.runtime.extras import require

    output, named = getattr(options, "output", None), ("limits", "benchmark", "portfolio")
    if str(output).lower().endswith((".html", ".htm")):
        raise InputError(f"{output}: -o saves the result as {' or '.join(SUFFIXES)}; --report writes a page")
    for path, suffixes in ((output, SUFFIXES), (options.report, (".html", ".htm"))):
        if path is not None:
            check_writable(path, suffixes)
            inputs = options.file, *getattr(options, "more_files", ()), *map(vars(options).get, named)
            if os.path.realpath(path) in map(os.path.realpath, filter(None, inputs)):
                raise InputError(f"{path}: this is the input file; choose another name for the output")
    if str(output).lower().endswith(".xlsx"):
        require("openpyxl", "excel", "Writing a workbook")
    if options.report is not None:
        require("plotly", "report", "--report")
    elif options.compare:
        raise InputError("--compare needs --report")
    options.others = list(map(load, options.compare))


def start_delivery(options: argparse.Namespace, result: "Result") -> Delivery:
    """Write -o."""
    delivery, rows = Delivery(result), {"risk": True} if getattr(options, "risk", False) else {}
    if options.output is not None:
        delivery.write({options.output: lambda path: result.save(path, **rows)})
    return delivery


def show_answer(options: argparse.Namespace, answer: "Drawable", text: str) -> int:
    """Print an answer that has no saved form, write its --report, and return the exit status."""
    delivery = Delivery(None)
    delivery.show(lambda: text)
    if options.report is not None:
        delivery.write({options.report: lambda path: answer.write_report(path, *options.others)})
    return delivery.close() or (130 if getattr(answer, "stop", None) == "interrupted" else 0)


def finish(
    options: argparse.Namespace,
    result: "Result",
    summary: dict[str, Any],
    describe: Callable[[], str],
    delivery: Delivery | None = None,
    drawn: "Drawable | None" = None,
) -> int:
    """Write the output files, print the summary or the text for people, and return the exit status.

    A `delivery` has already written -o, and `drawn` takes the result's place in the report.
    """
    delivery = delivery or start_delivery(options, result)
    if options.report is not None:
        delivery.write({options.report: lambda path: (drawn or result).write_report(path, *options.others)})
    delivery.show(lambda: json.dumps(summary, allow_nan=False) if options.json else describe())
    return delivery.close() or (130 if getattr(result, "stop", None) == "interrupted" else 0)


def format_table(rows: Sequence[Sequence[str]], align: str) -> str:
    """Rows as columns of text; `align` has a "<" or ">" for each column."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(align, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in rows)
