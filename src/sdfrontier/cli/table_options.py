"""The flags of the commands that read a return table."""

import argparse
from typing import TYPE_CHECKING

from sdfrontier.cli.common import note

if TYPE_CHECKING:
    from sdfrontier.model.limits import Limits
    from sdfrontier.model.scenarios import Scenarios


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the flags that choose its cells and limit the weights."""
    parser.add_argument("file", metavar="FILE", help="a row for each state, a column for each asset")
    group = parser.add_argument_group("the table")
    group.add_argument("--table", metavar="WORDS", help="the table whose title has these words, or the sheet")
    group.add_argument("--from", dest="start", metavar="X", help="the first row, by label or date")
    group.add_argument(
        "--to", dest="end", metavar="Y", help="the last row; a year selects its months or days"
    )
    group.add_argument("--assets", metavar="A,B,C", help="only these columns")
    group.add_argument("--prices", action="store_true", help="the cells are prices")
    group = parser.add_argument_group("limits on the weights")
    group.add_argument("--min-weight", default="0", metavar="W", help="for every asset; default: 0")
    group.add_argument("--max-weight", metavar="W", help="for every asset, such as 0.4 or 40%%")
    group.add_argument("--constraint", action="append", default=[], metavar='"A + 2*B <= 0.5"')


def read_scenarios(options: argparse.Namespace) -> "Scenarios":
    """Read the table that the flags describe, and say in one line what was read."""
    from sdfrontier.io.tables import read_table

    found = read_table(
        options.file,
        table=options.table,
        start=options.start,
        end=options.end,
        assets=options.assets and options.assets.split(","),
        prices=options.prices,
    )
    states = found.states
    note(f"Read {len(states)} states ({states[0]} to {states[-1]}) of {len(found.assets)} assets.")
    return found


def limits_from(options: argparse.Namespace) -> "Limits":
    """The limits that the flags describe."""
    from sdfrontier.model.limits import Limits

    return Limits(
        min_weight=options.min_weight, max_weight=options.max_weight, constraints=options.constraint
    )
