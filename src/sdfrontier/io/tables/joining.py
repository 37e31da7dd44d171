"""One table from the series in a long table, or in several files."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.io.grid.quote_fields import quote_field
from sdfrontier.io.grid.sources import TABLE_SUFFIXES
from sdfrontier.io.tables.columns import Columns
from sdfrontier.io.tables.labels import ambiguous_dates, holds_dates, likely_dates, row_labels
from sdfrontier.io.tables.request import Request
from sdfrontier.model.names import fold
from sdfrontier.runtime.errors import InputError

_OTHER_MARK = str.maketrans(".,", ",.")
_SUFFIXES = re.compile(f"({'|'.join(map(re.escape, (*TABLE_SUFFIXES, '.zip', '.gz')))})+$", re.IGNORECASE)


class _Series(NamedTuple):
    """The cells of one asset, or the probabilities: some rows of a column. `labels` are those of all rows."""

    grid: Grid
    labels: list[str]
    rows: Sequence[int]
    column: int


def joined(tables: Sequence[tuple[Grid, Columns]], request: Request) -> tuple[Grid, Columns]:
    """A row for each label and a column for each asset. Where an asset has no row, its cell is missing."""
    assets: dict[str, list[_Series]] = {}
    chances: list[_Series] = []
    name_counts = Counter(name for _, columns in tables for name in columns.names)
    for grid, columns in tables:
        labels = (
            row_labels(grid, columns.labels) if len(tables) == 1 else _common_labels(grid, columns, request)
        )
        everything = range(len(labels))
        if columns.probability is not None:
            chances.append(_Series(grid, labels, everything, columns.probability))
        if columns.ticker is not None:
            for name, rows in _rows_by_ticker(grid, columns.ticker).items():
                assets.setdefault(name, []).append(_Series(grid, labels, rows, columns.assets[0]))
            continue
        for name, j in zip(columns.names, columns.assets, strict=True):
            if len(columns.names) == 1 and (
                quote_field(name) or name_counts[name] > 1 or not any(grid.header)
            ):
                name = _SUFFIXES.sub("", PurePath(grid.source).name)
            assets.setdefault(name, []).append(_Series(grid, labels, everything, j))
    series = [*assets.values(), *([chances] if chances else [])]
    cells = list(map(_cells_by_label, series))
    labels = list(dict.fromkeys(label for column in cells for label in column))
    first, label_columns = tables[0][0], tables[0][1].labels
    source = first.source + (f" and {len(tables) - 1} more" if len(tables) > 1 else "")
    header = [first.header[label_columns[0]], *assets, *["probability"] * bool(chances)]

    def origin(i: int, j: int) -> str:
        for part in series[j - 1] if j else (part for parts in series for part in parts):
            for row in part.rows:
                if part.labels[row] == labels[i]:
                    return part.grid.place(row, part.column if j else None)
        return f"{series[j - 1][0].grid.source}, {header[j]!r}"

    grid = Grid(
        source,
        " ".join([first.title, *first.header]),
        header,
        [[label, *(column.get(label, "") for column in cells)] for label in labels],
        range(1, len(labels) + 1),
        separator=first.separator,
        decimal=".",
        origin=origin,
    )
    return grid, Columns([0], len(series) if chances else None, list(range(1, len(assets) + 1)), list(assets))


def _common_labels(grid: Grid, columns: Columns, request: Request) -> list[str]:
    """The labels with dates in one spelling. With one row a day, the hour of the close does not count."""
    if not columns.labels:
        raise InputError(
            f"{grid.source}: there are no dates or labels to match its rows with the other files'"
        )
    labels = row_labels(grid, columns.labels)
    readings = likely_dates(labels, holds_dates(grid, columns.labels, labels), request.dates, grid.source)
    if len(readings) > 1:
        raise ambiguous_dates(grid.source, labels[-1])
    for periods in readings.values():
        is_daily = len({period.day for period in periods}) == len(set(periods))
        return [str(x.day) if is_daily and not x.months else x.as_text() for x in periods]
    return labels


def _rows_by_ticker(grid: Grid, column: int) -> dict[str, list[int]]:
    """The rows of each asset, by the first spelling of its name."""
    first: dict[str, str] = {}
    cells = dict.fromkeys(row[column] for row in grid.rows)
    names = {x: first.setdefault(fold(x), x.removesuffix(".0") if is_number(x) else x) for x in cells}
    rows: dict[str, list[int]] = {}
    for i, row in enumerate(grid.rows):
        rows.setdefault(names[row[column]], []).append(i)
    if "" in rows:
        raise InputError(f"{grid.place(rows[''][0], column)}: the asset's name is missing")
    return rows


def _cells_by_label(parts: list[_Series]) -> dict[str, str]:
    """The cells with a decimal point. A label may come again only with the same cell."""
    cells: dict[str, str] = {}
    for grid, labels, rows, j in parts:
        if grid.mark is None:  # Refuse the cells that can be read in two ways.
            grid.numbers([j], [i for i in rows if is_number(grid.rows[i][j])], exact_up_to=0)
        for i in rows:
            cell = grid.rows[i][j].translate(_OTHER_MARK) if grid.mark == "," else grid.rows[i][j]
            cell = cell if grid.mark != "," or is_number(cell) else grid.rows[i][j]
            if (earlier := cells.setdefault(labels[i], cell)) != cell and not is_missing(cell):
                if not is_missing(earlier):
                    raise InputError(
                        f"{grid.place(i, j)}: this is a second value for {labels[i]!r}, after {earlier}. "
                        "Correct or remove one of them."
                    )
                cells[labels[i]] = cell
    return cells
