"""The flags of the commands that search."""

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import note, settings_from
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.wording import per_cent

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios


def share(text: str) -> float:
    """A number such as 0.001 or 0.1%."""
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def add_search_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add --samples, --gap, --scheduler and --hypervolume, and return their group."""
    group = parser.add_argument_group("the search")
    add = group.add_argument
    add("--samples", type=int, metavar="N", help="weighted sums to solve; default: by size, up to 5000")
    add(
        "--gap",
        type=share,
        default=0.001,
        metavar="G",
        help="prove the ranges to within this; default: 0.001",
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")
    add("--hypervolume", action="store_true", help="estimate the share of all portfolios that is dominated")
    return group


@contextmanager
def executor_from(options: argparse.Namespace) -> Iterator[Executor | None]:
    """The cluster that --scheduler names, or None for this machine's threads."""
    if options.scheduler is None:
        yield None
    else:
        from sdfrontier.runtime.cluster import cluster_executor

        with cluster_executor(options.scheduler) as executor:
            yield executor


def hypervolume_output(options: argparse.Namespace, result: "Portfolios") -> tuple[dict[str, Any], str]:
    """What --hypervolume adds to the JSON keys and to the text. It gets what is left of the time limit."""
    if not options.hypervolume:
        return {}, ""
    from sdfrontier.search.hypervolume import hypervolume

    left = options.time_limit and options.time_limit - result.seconds
    try:
        if result.stop == "interrupted" or (left is not None and left <= 0):
            raise SolverError("the run ended before it")
        volume = hypervolume(result, settings=replace(settings_from(options), time_limit=left))
    except SolverError as fault:
        note(f"No hypervolume: {fault}.")
        return {"hypervolume": None}, ""
    keys = {name: getattr(volume, name) for name in ("estimate", "standard_error", "interval", "draws")}
    estimate, low, high = map(per_cent, (volume.estimate, *volume.interval))
    text = f"\nHypervolume: {estimate} of {volume.draws:,} random portfolios are dominated by one of these"
    return {"hypervolume": keys}, f"{text} (95 % interval: {low} to {high})."
