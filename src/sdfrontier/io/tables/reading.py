"""From a file to `Scenarios`."""

import warnings
from collections.abc import Sequence
from typing import Any

from sdfrontier.io.grid import read_grid
from sdfrontier.io.tables.columns import assign_columns
from sdfrontier.io.tables.gaps import without_gaps
from sdfrontier.io.tables.request import Request
from sdfrontier.io.tables.rows import Rows, select_rows
from sdfrontier.io.tables.values import read_price_changes, read_probabilities, read_returns
from sdfrontier.model.scenarios import Scenarios


def read_table(
    path: Any,
    *,
    table: str | None = None,
    start: Any = None,
    end: Any = None,
    assets: Sequence[str] | str | None = None,
    prices: bool = False,
    drop_missing: str | None = None,
    missing_codes: bool = True,
    rescale_probabilities: bool = False,
    number_duplicates: bool = False,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Scenarios:
    """Read a table with a row for each state and a column for each asset. What was left out is a warning.

    Args:
        path: A text, .xlsx, Parquet, .zip or .gz file; "-" for standard input; an open file; or a frame.
        table: Words of the title, or the sheet, of one among several tables.
        start: The first row, by label or date. A year also selects its months or days.
        end: The last row, likewise.
        assets: Only these columns, in this order.
        prices: The cells are prices. A row's return is its change from the row before it in time.
        drop_missing: "rows" or "assets": leave out those that have a missing value.
        missing_codes: Whether -99.99 and -999 mean a missing value, as in French's files.
        rescale_probabilities: Divide the column `probability` by its sum, whatever that is.
        number_duplicates: Call the second column named A "A.2".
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
    grid = read_grid(path, table=request.table, decimal=request.decimal, encoding=request.encoding)
    remarks = list(grid.remarks)
    columns = assign_columns(grid, request, remarks)
    found = select_rows(grid, columns.labels, request, remarks)
    rows = _with_opening_prices(found) if request.prices else found.chosen
    rows, assets = without_gaps(grid, rows, columns.assets, found.labels, request, remarks)
    if request.prices:
        returns, rows = read_price_changes(grid, rows, list(assets.values())), rows[1:]
    else:
        returns = read_returns(grid, rows, list(assets.values()), remarks)
    chances = None
    if columns.probability is not None:
        chances = read_probabilities(grid, rows, columns.probability, request, remarks)
    return Scenarios(returns, chances, assets=list(assets), states=[found.labels[i] for i in rows]), remarks


def _with_opening_prices(rows: Rows) -> list[int]:
    """The chosen rows after the one before them, which the first return starts from."""
    at = rows.order.index(rows.chosen[0])
    return rows.order[max(at - 1, 0) : at] + rows.chosen
