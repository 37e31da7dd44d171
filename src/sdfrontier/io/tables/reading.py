"""From a file to `Scenarios`."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdfrontier.io.grid import Grid, is_missing, read_grid
from sdfrontier.io.grid.dates import Period
from sdfrontier.io.tables.columns import Columns, assign_columns, chosen_assets
from sdfrontier.io.tables.compounding import read_compounded
from sdfrontier.io.tables.footers import without_footers
from sdfrontier.io.tables.frequency import are_merged, longer_periods
from sdfrontier.io.tables.gaps import without_gaps
from sdfrontier.io.tables.joining import joined
from sdfrontier.io.tables.request import Request
from sdfrontier.io.tables.rows import select_rows
from sdfrontier.io.tables.units import period_of
from sdfrontier.io.tables.values import price_changes, read_prices, read_state_probabilities
from sdfrontier.model.names import shorten
from sdfrontier.model.rounding import without_rounding
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Objects
from sdfrontier.runtime.errors import InputError


class Reading(NamedTuple):
    """A table, and what the user should know about how it was read.

    `dates` are those of the states, if they have any, after that of the opening prices, if there are such.
    """

    scenarios: Scenarios
    remarks: list[str]
    dates: list[Period] | None


def read_table(
    path: Any,
    *,
    table: str | None = None,
    start: Any = None,
    end: Any = None,
    assets: Sequence[str] | str | None = None,
    prices: bool = False,
    frequency: str | None = None,
    unit: str | None = None,
    field: str | None = None,
    drop_missing: str | None = None,
    missing_codes: bool = True,
    rescale_probabilities: bool = False,
    number_duplicates: bool = False,
    keep_rounding: bool = False,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Scenarios:
    """Read a table with a row for each state and a column for each asset. What was left out is a warning.

    Args:
        path: A text file, a workbook, a Parquet, .zip or .gz file; "-" for standard input; an open file; or a
            frame. Those in a list are joined by their dates or labels.
        table: Words of the title, or the sheet, of one among several tables.
        start: The first row, by label or date. A year also selects its months or days.
        end: The last row, likewise.
        assets: Only these columns, in this order.
        prices: The cells are prices. A row's return is its change from the row before it in time.
        frequency: "week", "month", "quarter" or "year": the last price of each, or the returns compounded.
        unit: "fraction", "percent" or "gross", for returns that do not show which they are.
        field: The column to read among quotes or in a long table. By default the adjusted or plain close.
        drop_missing: "rows" or "assets": leave out those that have a missing value.
        missing_codes: Whether -99.99 and -999 mean a missing value, as in French's files.
        rescale_probabilities: Divide the column `probability` by its sum, whatever that is.
        number_duplicates: Call the second column named A "A.2".
        keep_rounding: Keep the last digits of a computed column of cash, or of a mix of other columns.
        decimal: "point" or "comma", for a file that does not show which it uses.
        dates: "dmy" or "mdy", likewise.
        encoding: That of a text file which is not UTF-8, UTF-16 or Windows-1252.
    """
    request = Request(**{name: value for name, value in locals().items() if name != "path"})
    scenarios, remarks = read_with_remarks(path, request)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return scenarios


def read_with_remarks(path: Any, request: Request) -> tuple[Scenarios, list[str]]:
    """The table, and what the user should know about how it was read."""
    return scenarios_in(read_grids(path, request), request)[:2]


def read_grids(path: Any, request: Request) -> list[Grid]:
    """The cells of a file, or of each in a list."""
    if not (paths := path if isinstance(path, list | tuple) else [path]):
        raise InputError("the list of files is empty")
    return [
        read_grid(one, table=request.table, decimal=request.decimal, encoding=request.encoding)
        for one in paths
    ]


def scenarios_in(grids: Sequence[Grid], request: Request) -> Reading:
    """The table in cells that have been read."""
    remarks: list[str] = []
    grid, columns = one_table(grids, request, remarks)
    assets = chosen_assets(grid, columns, request.assets)
    found = select_rows(grid, columns.labels, request)
    remarks += found.remarks
    if request.frequency is None:
        rows = found.with_opening() if request.prices else found.chosen
        rows, assets = without_gaps(grid, rows, assets, found.labels, request, remarks)
        states, periods = [found.labels[i] for i in rows], [[i] for i in rows]
    elif found.timeline is None:
        raise InputError(f"{grid.source}: --frequency needs a date in each row, such as 2024-01-31")
    else:
        by_name, assets = longer_periods(found, found.timeline, assets, request, remarks)
        states, periods = list(by_name), list(by_name.values())
    positions, rows = list(assets.values()), [period[-1] for period in periods]
    prices = read_prices(grid, rows, positions, remarks) if request.prices else None
    dates = [found.timeline.periods[i] for i in rows] if found.timeline else None
    if prices is None:
        returns, unit = read_compounded(grid, periods, positions, request.unit, remarks)
    else:
        returns, unit, states, rows = price_changes(prices, grid.source), "fraction", states[1:], rows[1:]
    if not request.keep_rounding:
        returns, notes = without_rounding(returns, list(assets), None if prices is None else prices.floats)
        remarks += [f"{note} --keep-rounding keeps the digits." for note in notes]
    chances = None
    if columns.probability is not None:
        is_merged = (
            found.timeline
            and request.frequency
            and are_merged(found.chosen, found.timeline, request.frequency)
        )
        chances = _probabilities(
            grid, rows, found.chosen if is_merged else [], columns.probability, request, remarks
        )
    period = request.frequency or period_of(dates or ())
    scenarios = Scenarios(
        returns, chances, assets=list(assets), states=states, unit=unit, period=period, keep_rounding=True
    )
    return Reading(scenarios, remarks, dates)


def one_table(grids: Sequence[Grid], request: Request, remarks: list[str]) -> tuple[Grid, Columns]:
    """The files as one table with a column for each asset. A remark that only some files draw names them."""
    tables, sources = [], dict[str, list[str]]()
    for grid in grids:
        own = list(grid.remarks)
        columns = assign_columns(grid, request, len(grids) == 1, own)
        tables.append((without_footers(grid, columns, request, own), columns))
        for remark in own:
            sources.setdefault(remark, []).append(grid.source)
    remarks += [
        text if len(some) >= len(grids) else f"{shorten(some)}: {text}" for text, some in sources.items()
    ]
    return tables[0] if len(tables) == 1 and tables[0][1].ticker is None else joined(tables, request)


def _probabilities(
    grid: Grid, rows: list[int], merged: list[int], column: int, request: Request, remarks: list[str]
) -> Objects | None:
    """Those of the rows. Rows `merged` into periods must be equally likely, and then the periods are."""
    if not merged:
        return read_state_probabilities(grid, rows, column, request.rescale_probabilities, remarks)
    stated = [i for i in merged if not is_missing(grid.rows[i][column])]
    if len(set(grid.numbers([column], stated).floats.flat)) > 1:
        raise InputError(
            f"{grid.source}, column {grid.header[column]!r}: the rows are not equally likely, so a "
            f"{request.frequency} of them has no probability. Remove the column, or leave out --frequency."
        )
    return None
