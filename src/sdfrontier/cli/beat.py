"""`sdfrontier beat`: the portfolio of greatest mean that dominates a benchmark."""

import argparse
import json
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import (
    add_report_arguments,
    add_run_arguments,
    check_outputs,
    format_table,
    note,
    settings_from,
    show_answer,
)
from sdfrontier.cli.table_options import add_table_arguments, announce, limits_from, request_from
from sdfrontier.runtime.errors import InputError

if TYPE_CHECKING:
    from sdfrontier.efficiency.beating import BeatResult
    from sdfrontier.model.scenarios import Scenarios
    from sdfrontier.numerics.arrays import Floats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument_group("the question").add_argument
    add(
        "--benchmark",
        required=True,
        metavar="COLUMN|FILE",
        help="a column, which then is no asset; a file, or FILE:COLUMN; or equal, for equal weights",
    )
    add("--order", type=int, choices=(2, 3), default=2, help="of stochastic dominance; default: 2")
    add("--widest", action="store_true", help="maximise the margin instead of the mean")
    add_table_arguments(parser)
    add_report_arguments(parser.add_argument_group("output files"))
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Find the portfolio and print it beside the benchmark."""
    settings = settings_from(options)
    check_outputs(options)
    scenarios, series = _read(options)
    limits = limits_from(options, scenarios.assets)

    from sdfrontier.efficiency.beating import beat

    found = beat(scenarios, series, limits, order=options.order, widest=options.widest, settings=settings)
    return show_answer(options, found, json.dumps(_summary(found)) if options.json else _describe(found))


def _read(options: argparse.Namespace) -> tuple["Scenarios", "Floats"]:
    """A column's name comes first, then a file, then `equal`."""
    from sdfrontier.io.tables import read_grids, scenarios_in
    from sdfrontier.io.tables.benchmark import read_benchmark
    from sdfrontier.io.tables.reading import one_table
    from sdfrontier.model.names import find_name, fold, split_names
    from sdfrontier.model.scenarios import split_off

    request, text = request_from(options), options.benchmark
    grids = read_grids([options.file, *options.more_files], request)
    names = one_table(grids, replace(request, assets=None), [])[1].names
    is_column, (path, column) = fold(text) in map(fold, names), _file_and_column(text)
    if is_column or (path is None and fold(text) != "equal"):
        try:
            name = names[find_name(text, names, "column or file")]
        except InputError as fault:
            raise InputError(f"--benchmark: {fault}") from None
        if options.assets is not None:
            chosen = [asset for asset in split_names(options.assets, names) if fold(asset) != fold(name)]
            request = replace(request, assets=[*chosen, name])
        scenarios, remarks, _ = scenarios_in(grids, request)
        if name not in scenarios.assets:
            raise InputError(f"--benchmark: {name!r} has missing values. Choose rows with --from and --to.")
        scenarios, series = split_off(scenarios, name)
        announce(scenarios, remarks, request)
        return scenarios, series
    table = scenarios_in(grids, request)
    announce(table.scenarios, table.remarks, request)
    if path is None:
        return table.scenarios, table.scenarios.returns.mean(axis=1)
    series, remarks = read_benchmark(path, column, table, request)
    for remark in remarks:
        note(f"Note: {path}: {remark}")
    return table.scenarios, series


def _file_and_column(text: str) -> tuple[str | None, str | None]:
    from sdfrontier.io.grid.sources import TABLE_SUFFIXES

    path, _, column = text.rpartition(":")
    for candidate in ((text, None), (path, column)):
        name = candidate[0]
        if (
            name == "-"
            or name.lower().endswith(TABLE_SUFFIXES)
            or (os.path.exists(name) and not os.path.isdir(name))
        ):
            return candidate
    return None, None


def _summary(found: "BeatResult") -> dict[str, Any]:
    return {
        "dominates": found.dominates,
        "order": found.order,
        "assets": found.assets,
        "weights": found.weights.tolist(),
        "mean_gain": found.mean_gain,
        "margin": found.margin,
        "widest_margin": found.widest_margin,
        "unit": found.scenarios.unit,
        "period": found.scenarios.period,
        "seconds": found.seconds,
    }


def _describe(found: "BeatResult") -> str:
    from sdfrontier.efficiency.texts import beat_comparison, beat_sentences

    comparison = beat_comparison(found)
    table = format_table(comparison.rows(), "<>>")
    return "\n\n".join(["\n".join(beat_sentences(found, "--widest")), f"{comparison.title}:", table])
