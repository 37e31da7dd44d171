"""Which columns of a table are labels, probabilities and assets."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.io.grid.dates import date_readings, is_date
from sdfrontier.io.tables.labels import are_numeric_dates, row_labels
from sdfrontier.io.tables.quotes import best_field, chosen_quotes, field_position
from sdfrontier.io.tables.request import Request
from sdfrontier.model.frames import RECENT_YEARS
from sdfrontier.model.headings import (
    may_name_labels,
    names_labels,
    names_probability,
    names_ticker,
    names_time,
)
from sdfrontier.model.names import find_name, shorten, split_names
from sdfrontier.runtime.errors import InputError

ROWS_SAMPLED = 50
_WHOLE = re.compile(r"\d{1,18}(\.0+)?", re.ASCII)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
_NUMBER_WITH_UNIT = re.compile(r"\D{0,8}\d+[.,]\d+\D{0,8}|[-+(]?\d+ ?\D{1,4}")


class Columns(NamedTuple):
    """Positions in the grid, and a name for each of `assets`.

    A table with a `ticker` has a row for each label and asset, and one column of values in `assets`.
    """

    labels: list[int]
    probability: int | None
    assets: list[int]
    names: list[str]
    ticker: int | None = None


def assign_columns(grid: Grid, request: Request, is_alone: bool, remarks: list[str]) -> Columns:
    """Give each column its role. In a file that `is_alone`, the ticker of its one asset is only text."""
    everything = range(len(grid.header))
    chances = [j for j in everything if names_probability(grid.header[j])]
    if len(chances) > 1:
        raise InputError(
            f"{grid.source}: columns {chances[0] + 1} and {chances[1] + 1} are both probabilities"
        )
    texts = [j for j in everything if j not in chances and _holds_labels(grid, j)]
    labels, chance = _best_labels(grid, texts), next(iter(chances), None)
    ticker = _ticker_column(grid, labels, texts)
    assets = [j for j in everything if j not in (*texts, chance, ticker)]
    if not assets:
        raise InputError(f"{grid.source}: there is no column of returns, only {shorten(grid.header)}")
    if ticker is not None:
        column = _value_column(grid, assets, request)
        value, asset = grid.header[column] or "value", grid.header[ticker] or "asset"
        remarks.append(f"Each row was read as the {value!r} of one {asset!r}.")
        return Columns(labels, chance, [column], [grid.header[column]], ticker)
    others = [j for j in texts if j not in labels]
    for j in others if len(labels) == 1 else ():
        _check_same_dates(grid, labels[0], j)
    if quotes := chosen_quotes(grid, assets, request, remarks):
        assets, names = quotes
    else:
        names = _asset_names(grid, assets, remarks)
        if named := [repr(grid.header[j]) for j in others if not may_name_labels(grid.header[j])]:
            remarks.append(f"Left out, since they hold text: {shorten(named)}.")
    if not is_alone and len(assets) == 1:
        tickers = [{*_cells(grid, j)} for j in others if names_ticker(grid.header[j])]
        names = next((list(cells) for cells in tickers if len(cells) == 1), names)
    return Columns(labels, chance, assets, _numbered(names) if request.number_duplicates else names)


def chosen_assets(grid: Grid, columns: Columns, wanted: Sequence[str] | str | None) -> dict[str, int]:
    """The position of each asset that was asked for, by its name."""
    chosen = _chosen(wanted, columns.names)
    assets, names = [columns.assets[k] for k in chosen], [columns.names[k] for k in chosen]
    _check_names(grid, assets, names)
    return dict(zip(names, assets, strict=True))


def _cells(grid: Grid, j: int) -> list[str]:
    """Some of the column's cells that are not missing."""
    present = (row[j] for row in grid.rows if not is_missing(row[j]))
    return [cell for cell, _ in zip(present, range(ROWS_SAMPLED), strict=False)]


def _holds_labels(grid: Grid, j: int) -> bool:
    name = grid.header[j]
    if names_labels(name):
        return not _are_returns(_cells(grid, j), is_first=j == 0)
    if j and is_number(grid.rows[0][j]):
        days = _cells(grid, j) if len(grid.rows[0][j]) == len("20240131") else []
        return len(days) > 2 and all(day.isdigit() and is_date(day) for day in days)
    cells = _cells(grid, j)
    words = [cell for cell in cells if not is_number(cell)]
    if j:
        is_text = len(words) == len(cells) and not any(_NUMBER_WITH_UNIT.fullmatch(cell) for cell in cells)
        return bool(cells) and (is_text or all(map(is_date, cells)))
    if 2 * len(words) > len(cells) or (not name and any(grid.header)):
        return True
    numbers = [cell for cell in cells if is_number(cell)]
    if len(grid.header) > 1 and (are_numeric_dates(numbers) or ("%" in name and _count_rows(numbers))):
        return True
    if len(grid.header) == 1 or not numbers or not all(map(_WHOLE.fullmatch, numbers)):
        return False
    return bool(name and may_name_labels(name) and len(set(cells)) == len(cells)) or _count_time(
        grid, numbers
    )


def _count_rows(cells: Sequence[str]) -> bool:
    return len(cells) > 3 and list(cells) in ([str(k + start) for k in range(len(cells))] for start in (0, 1))


def _are_returns(cells: Sequence[str], is_first: bool) -> bool:
    """Whether a column named like DAY or TIME is an asset after all. A first one may be fractional time."""
    if (
        not all(map(is_number, cells))
        or all(map(_WHOLE.fullmatch, cells))
        or date_readings(cells, is_sure=True)
    ):
        return False
    return not is_first or any(cell.startswith("-") and not _WHOLE.fullmatch(cell[1:]) for cell in cells)


def _count_time(grid: Grid, cells: Sequence[str]) -> bool:
    """Whether whole numbers in a first column of any name are years, months or days, and not values."""
    values = [int(cell.partition(".")[0]) for cell in cells]
    if not date_readings(cells) or any(int(cell[:4]) not in RECENT_YEARS for cell in cells):
        return False
    steps = {b - a for a, b in pairwise(values)}
    neighbours = [cell for cell in _cells(grid, 1) if re.match(r"\d{4}", cell)]
    is_ordered = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return steps in ({1}, {-1}) or not neighbours or (is_ordered and min(values) > RECENT_YEARS.stop)


def _best_labels(grid: Grid, texts: list[int]) -> list[int]:
    """The column that labels the states; or those of the parts of a date, or of the date and the time."""

    def rank(j: int) -> tuple[bool, ...]:
        name = grid.header[j]
        is_dated = bool(date_readings(_cells(grid, j)[:5]))
        order = "date" not in name.casefold(), not is_dated, not names_labels(name), names_ticker(name)
        return *order, name.startswith("Unnamed: ")

    best = sorted(texts, key=rank)[:1]
    year, quarter, month, day = (grid.column(name) for name in ("year", "quarter", "month", "day"))
    parts = [j for j in (year, quarter if month is None else month, day) if j is not None and j in texts]
    if len(parts) > 1 and best[0] in parts and year == parts[0]:
        return parts if any(map(_WHOLE.fullmatch, _cells(grid, parts[0]))) else best
    for j in texts:
        cells = _cells(grid, j)
        is_clock = all(map(_CLOCK.fullmatch, cells)) or (
            j == grid.column("time") and "".join(cells).isdigit()
        )
        if j != best[0] and is_clock and len(set(cells)) > 1 and all(map(is_date, _cells(grid, best[0])[:2])):
            return [best[0], j]
    return best


def _ticker_column(grid: Grid, labels: list[int], texts: list[int]) -> int | None:
    """The column that tells the rows of one label apart, in a table with a row for each label and asset."""
    named = [j for j, name in enumerate(grid.header) if names_ticker(name)]
    coded = [j for j in named if j in texts or all(map(_WHOLE.fullmatch, _cells(grid, j)))]
    candidates = [
        j for j in dict.fromkeys(coded + texts) if j not in labels and not names_time(grid.header[j])
    ]
    if not labels or not candidates:
        return None
    keys = row_labels(grid, labels)
    if 4 * len(set(keys)) > 3 * len(keys):
        return None
    for j in sorted(candidates, key=lambda j: j not in texts):
        tickers = [row[j] for row in grid.rows]
        pairs = len({f"{key}\0{ticker}" for key, ticker in zip(keys, tickers, strict=True)})
        is_named = j in named and j in texts and pairs > len(set(keys))
        if is_named or (pairs == len(keys) and 3 * len(set(tickers)) <= 2 * len(keys)):
            return j
    return None


def _value_column(grid: Grid, columns: list[int], request: Request) -> int:
    names = [grid.header[j] for j in columns]
    if request.field is not None:
        return columns[field_position(grid, names, request.field)]
    if (field := best_field(names, request.prices) if len(names) > 1 else names[0]) is None:
        raise InputError(
            f"{grid.source}: there is a row for each label and asset, but several columns of numbers: "
            f"{shorten(names)}. Name the one to read with --field."
        )
    return columns[names.index(field)]


def _check_same_dates(grid: Grid, first: int, second: int) -> None:
    """Refuse series that stand side by side on different dates."""
    if grid.header[second].partition(".")[0] == grid.header[first]:
        for i, row in enumerate(grid.rows):
            if row[first] != row[second] and is_date(row[first]) and is_date(row[second]):
                raise InputError(
                    f"{grid.place(i)}: the dates {row[first]} and {row[second]} differ; "
                    "a row must be one state"
                )


def _asset_names(grid: Grid, assets: list[int], remarks: list[str]) -> list[str]:
    if assets[0] == 0 and _count_rows(_cells(grid, 0)):
        remarks.append(
            "The first column counts the rows, but was read as an asset. If it is none, name it state."
        )
    if not any(grid.header):
        remarks.append("The table has no header, so its assets are named asset1, asset2 and so on.")
        return [f"asset{k + 1}" for k in range(len(assets))]
    names, groups = [grid.header[j] for j in assets], [grid.groups[j] for j in assets]
    if len(set(names)) < len(names) == len(set(zip(groups, names, strict=True))) and all(groups):
        is_enough = len(set(groups)) == len(groups)
        return groups if is_enough else [f"{a} {b}" for a, b in zip(groups, names, strict=True)]
    if len(names) > 2 and date_readings(names):
        remarks.append("The columns' names are dates. A row must be a state: is the table transposed?")
    return names


def _numbered(names: Sequence[str]) -> list[str]:
    """The second A becomes A.2."""
    taken, seen, numbered = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name}.{seen[name]}" in taken:
            seen[name] += 1
        numbered.append(f"{name}.{seen[name]}" if name and seen[name] > 1 else name)
    return numbered


def _chosen(wanted: Sequence[str] | str | None, names: list[str]) -> list[int]:
    if wanted is None:
        return list(range(len(names)))
    entries = split_names(wanted, names) if isinstance(wanted, str) else list(wanted)
    try:
        found = dict.fromkeys(names[find_name(entry, names)] for entry in entries)
    except InputError as fault:
        raise InputError(f"--assets: {fault}") from None
    if not found:
        raise InputError("--assets names no asset")
    return [k for wanted_name in found for k, name in enumerate(names) if name == wanted_name]


def _check_names(grid: Grid, columns: list[int], names: list[str]) -> None:
    first: dict[str, int] = {}
    for j, name in zip(columns, names, strict=True):
        if not name:
            raise InputError(
                f"{grid.source}: column {j + 1} has numbers but no name. Name it, or choose with --assets."
            )
        if first.setdefault(name, j) != j:
            raise InputError(
                f"{grid.source}: columns {first[name] + 1} and {j + 1} are both named {name!r}. "
                "Rename one, or keep both with --number-duplicates."
            )
