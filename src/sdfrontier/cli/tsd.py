"""`sdfrontier tsd`: share ranges under third-order dominance."""

import argparse

from sdfrontier.cli.common import (
    add_output_arguments,
    add_run_arguments,
    check_outputs,
    finish,
    note,
    settings_from,
)
from sdfrontier.cli.search_options import add_search_arguments, executor_from, hypervolume_output
from sdfrontier.cli.shares import search_advice, share_summary, share_table
from sdfrontier.cli.table_options import add_table_arguments, limits_from, read_scenarios
from sdfrontier.runtime.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add_table_arguments(parser)
    search = add_search_arguments(parser)
    search.add_argument(
        "--grid", type=int, metavar="N", help="use N evenly spaced return levels; default: any"
    )
    search.add_argument(
        "--certify", action="store_true", help="check the bounds again, in rational arithmetic"
    )
    add_output_arguments(parser)
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Search, write the output files and print the ranges."""
    settings = settings_from(options)
    check_outputs(options)
    scenarios = read_scenarios(options)
    limits = limits_from(options, scenarios.assets)

    from sdfrontier.tsd.frontier import tsd_frontier

    with executor_from(options) as executor:
        result = tsd_frontier(
            scenarios,
            limits,
            samples=options.samples,
            grid=options.grid,
            gap=options.gap,
            certify=options.certify,
            executor=executor,
            settings=settings,
        )
    count = len(result.weights)
    heading = f"{counted(count, 'TSD-efficient portfolio')} found in {result.seconds:.1f} s."
    volume_keys, volume_text = hypervolume_output(options, result)
    advice = "The bounds are certified in rational arithmetic. " * result.certified
    advice += search_advice(result, options.gap) + volume_text
    summary = share_summary(result) | {"n_portfolios": count, "certified": result.certified} | volume_keys
    if options.certify and not result.certified:
        note("Not certified: the proof was cut short.")
    return finish(options, result, summary, lambda: f"{heading}\n\n{share_table(result)}\n{advice}".rstrip())
