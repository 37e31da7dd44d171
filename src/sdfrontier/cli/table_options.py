"""The flags of the commands that read a return table."""

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import JoinLists, note
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import counted

if TYPE_CHECKING:
    from fractions import Fraction

    from sdfrontier.io.grid import Grid
    from sdfrontier.io.tables import Request
    from sdfrontier.model.limits import Limits
    from sdfrontier.model.scenarios import Scenarios

_NO_SUCH_MEASURE = re.compile(r"there is no asset '(mean|worst|cvar[\d_.]*)'", re.IGNORECASE)


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the flags that choose its cells and limit the weights."""
    parser.add_argument("file", metavar="FILE", help="states by assets: text, workbook, Parquet, .zip, or -")
    parser.add_argument(
        "more_files", nargs="*", default=[], metavar="FILE", help="more, such as one for each asset"
    )
    add = parser.add_argument_group("the table").add_argument
    add("--table", metavar="WORDS", help="the table whose title has these words, its number, or the sheet")
    add("--from", dest="start", metavar="X", help="the first row, by label or date")
    add("--to", dest="end", metavar="Y", help="the last row; a year also selects its months or days")
    add("--assets", action=JoinLists, metavar="A,B,C", help="only these columns; repeatable")
    add("--prices", action="store_true", help="the cells are prices")
    periods = ("week", "month", "quarter", "year")
    add("--frequency", type=_period, choices=periods, help="the last price of each, or returns compounded")
    add = parser.add_argument_group("limits on the weights, which sum to 1").add_argument
    add("--min-weight", default="0", metavar="W", help="for every asset, or none; default: 0")
    add("--max-weight", default="none", metavar="W", help="for every asset, such as 0.4 or 40%%")
    add("--constraint", action="append", default=[], metavar="TEXT", help='"A + 2*B <= 0.5"; repeatable')
    add("--limits", metavar="FILE", help="a row for each asset or group, with columns min and max")
    add = add_spelling_arguments(parser).add_argument
    add("--dates", type=str.lower, choices=("dmy", "mdy"), help="whether 01/02/2024 has day or month first")
    add("--field", metavar="NAME", help="the column to read among quotes or in a long table")
    add(
        "--unit", type=str.lower, choices=("fraction", "percent", "gross"), help="of the returns, if unstated"
    )
    add("--drop-missing", type=str.lower, choices=("rows", "assets"), help="leave out those with a gap")
    add("--no-missing-codes", dest="missing_codes", action="store_false", help="-99.99 and -999 are returns")
    add("--rescale-probabilities", action="store_true", help="divide them by their sum")
    add("--keep-rounding", action="store_true", help="in a computed column of cash, or a mix of others")
    add("--number-duplicates", action="store_true", help="call the second column named A A.2")


def add_spelling_arguments(parser: argparse.ArgumentParser) -> Any:
    """Add --decimal and --encoding, which the messages of `read_grid` name, and return their group."""
    group = parser.add_argument_group("for files that are ambiguous or have faults")
    group.add_argument("--decimal", metavar="{point,comma}", help="the decimal mark")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    return group


def read_scenarios(options: argparse.Namespace, check: Callable[["Grid"], None] | None = None) -> "Scenarios":
    """Read the table that the flags describe, and say in one line what was read. `check` may refuse it."""
    from sdfrontier.io.tables import read_grids, scenarios_in

    request = request_from(options)
    grids = read_grids([options.file, *options.more_files], request)
    if check:
        check(grids[0])
    scenarios, remarks, _ = scenarios_in(grids, request)
    announce(scenarios, remarks, request)
    return scenarios


def request_from(options: argparse.Namespace) -> "Request":
    """The flags that choose the cells."""
    from sdfrontier.io.tables import Request

    return Request(**{field.name: getattr(options, field.name) for field in fields(Request)})


def announce(scenarios: "Scenarios", remarks: Sequence[str], request: "Request") -> None:
    """Say what was read."""
    for remark in remarks:
        note(f"Note: {remark}")
    states, assets = scenarios.states, scenarios.assets
    span = " to ".join(" ".join(label.split()) for label in states[:1] + states[1:][-1:])
    how = ", as returns from prices" if request.prices else ""
    if scenarios.probabilities.min() < scenarios.probabilities.max():
        how += ", with unequal probabilities"
    note(f"Read {counted(len(states), 'state')} ({span}) of {counted(len(assets), 'asset')}{how}.")


def limits_from(options: argparse.Namespace, assets: Sequence[str]) -> "Limits":
    """The limits of the flags and of --limits together. The file can lift the default minimum of 0."""
    from sdfrontier.model.limits import Limits

    _refuse_measures(options.constraint, assets)
    least = _weight(options.min_weight, "--min-weight", ("none", "-inf"))
    greatest = _weight(options.max_weight, "--max-weight", ("none", "inf"))
    if options.limits is None:
        return Limits(min_weight=least, max_weight=greatest, constraints=options.constraint)

    from sdfrontier.io.weights.limits import read_limits

    own = read_limits(options.limits, assets, decimal=options.decimal, encoding=options.encoding)
    lower, upper = dict.fromkeys(assets, least), dict.fromkeys(assets, greatest)
    lower |= {name: max(bound, least) if least else bound for name, bound in own.min_weight.items()}
    upper |= {
        name: bound if greatest is None else min(bound, greatest) for name, bound in own.max_weight.items()
    }
    return Limits(min_weight=lower, max_weight=upper, constraints=[*own.constraints, *options.constraint])


def _refuse_measures(constraints: Sequence[str], assets: Sequence[str]) -> None:
    """A limit on the mean or a CVaR is a question. Other faults are named when the limits are resolved."""
    from sdfrontier.model.expressions import parse_conditions

    for text in constraints:
        try:
            parse_conditions(text, tuple(assets))
        except InputError as fault:
            if _NO_SUCH_MEASURE.search(str(fault)):
                raise InputError(
                    f"{fault} --constraint limits weights. For the mean or a risk, "
                    "ssd and tsd take --subject-to with --maximize or --minimize."
                ) from None


def _weight(text: str, flag: str, absent: tuple[str, ...]) -> "Fraction | None":
    from sdfrontier.model.expressions import parse_number

    try:
        return None if text.strip().lower() in absent else parse_number(text)
    except InputError as fault:
        raise InputError(f"{flag}: {fault}") from None


def _period(word: str) -> str:
    """Such as "month" for "Monthly"."""
    return word.lower().removesuffix("ly").replace("annual", "year")
