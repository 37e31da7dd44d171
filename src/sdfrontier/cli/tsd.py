"""`sdfrontier tsd`: share ranges under third-order dominance."""

import argparse
from typing import TYPE_CHECKING

from sdfrontier.cli.choice import add_choice_arguments, check_choices, finish_with_choices, frontier_settings
from sdfrontier.cli.common import add_output_arguments, add_run_arguments, check_outputs, note
from sdfrontier.cli.saved_frontier import SAVED_HELP, is_saved, load_frontier
from sdfrontier.cli.search_options import add_search_arguments, executor_from, hypervolume_output
from sdfrontier.cli.shares import search_advice, share_summary, share_table
from sdfrontier.cli.table_options import add_table_arguments, limits_from, read_scenarios
from sdfrontier.runtime.settings import Settings
from sdfrontier.runtime.wording import counted

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.epilog = SAVED_HELP
    add_table_arguments(parser)
    search = add_search_arguments(parser)
    search.add_argument(
        "--grid", type=int, metavar="N", help="use N evenly spaced return levels; default: any"
    )
    search.add_argument(
        "--certify", action="store_true", help="check the bounds again, in rational arithmetic"
    )
    add_choice_arguments(parser)
    add_output_arguments(parser)
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Search or load, write the output files and print the ranges."""
    settings = frontier_settings(options)
    check_outputs(options)
    result = load_frontier(options, 3, settings) if is_saved(options) else _compute(options, settings)
    count, certified = len(result.weights), getattr(result, "certified", False)
    heading = f"{counted(count, 'TSD-efficient portfolio')} found in {result.seconds:.1f} s."
    volume_keys, volume_text = hypervolume_output(options, result)
    advice = "The bounds are certified in rational arithmetic. " * certified
    advice += search_advice(result, options.gap) + volume_text
    summary = share_summary(result) | {"n_portfolios": count, "certified": certified} | volume_keys
    if options.certify and not certified:
        note("Not certified: the proof was cut short.")
    return finish_with_choices(
        options,
        result,
        summary,
        lambda: f"{heading}\n\n{share_table(result)}\n{advice}".rstrip(),
        spent=0 if is_saved(options) else result.seconds,
    )


def _compute(options: argparse.Namespace, settings: Settings) -> "Portfolios":
    scenarios = read_scenarios(options)
    limits = limits_from(options, scenarios.assets)
    check_choices(options, scenarios)

    from sdfrontier.tsd.frontier import tsd_frontier

    with executor_from(options) as executor:
        return tsd_frontier(
            scenarios,
            limits,
            samples=options.samples,
            grid=options.grid,
            gap=options.gap,
            certify=options.certify,
            executor=executor,
            settings=settings,
        )
