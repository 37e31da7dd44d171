"""Which columns of a table are labels, probabilities and assets."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.io.grid.dates import date_readings, is_date
from sdfrontier.io.tables.request import Request
from sdfrontier.model.frames import RECENT_YEARS
from sdfrontier.model.headings import (
    may_name_labels,
    names_labels,
    names_probability,
)
from sdfrontier.model.names import find_name, shorten, split_names
from sdfrontier.runtime.errors import InputError

ROWS_SAMPLED = 50
_CLOSES = ("adj close", "adj. close", "adjusted close", "adj_close", "close", "close/last", "last", "price")
_QUOTES = {"open", "high", "low", "volume"}
_WHOLE = re.compile(r"\d{1,18}(\.0+)?", re.ASCII)
_NUMBER_WITH_UNIT = re.compile(r"\D{0,8}\d+[.,]\d+\D{0,8}|[-+(]?\d+ ?\D{1,4}")


class Columns(NamedTuple):
    """Positions in the grid. `assets` maps each name to its position."""

    labels: list[int]
    probability: int | None
    assets: dict[str, int]


def assign_columns(grid: Grid, request: Request, remarks: list[str]) -> Columns:
    """Give each column its role, and keep the assets that were asked for."""
    everything = range(len(grid.header))
    chances = [j for j in everything if names_probability(grid.header[j])]
    if len(chances) > 1:
        raise InputError(
            f"{grid.source}: columns {chances[0] + 1} and {chances[1] + 1} are both probabilities"
        )
    labels = [j for j in everything if j not in chances and _holds_labels(grid, j)]
    assets = [j for j in everything if j not in labels and j not in chances]
    if not assets:
        raise InputError(f"{grid.source}: there is no column of returns, only {shorten(grid.header)}")
    labels = _best_first(grid, labels, remarks)
    assets, names = _name_assets(grid, assets, remarks)
    if request.number_duplicates:
        names = _numbered(names)
    chosen = _chosen(request.assets, names)
    _check_names(grid, [assets[k] for k in chosen], [names[k] for k in chosen])
    return Columns(labels, chances[0] if chances else None, {names[k]: assets[k] for k in chosen})


def _cells(grid: Grid, j: int) -> list[str]:
    """Some of the column's cells that are not missing."""
    present = (row[j] for row in grid.rows if not is_missing(row[j]))
    return [cell for cell, _ in zip(present, range(ROWS_SAMPLED), strict=False)]


def _holds_labels(grid: Grid, j: int) -> bool:
    name = grid.header[j]
    if names_labels(name):
        return not _are_returns(_cells(grid, j), is_first=j == 0)
    if j and is_number(grid.rows[0][j]):
        return False
    cells = _cells(grid, j)
    words = [cell for cell in cells if not is_number(cell)]
    if j:
        is_text = len(words) == len(cells) and not any(_NUMBER_WITH_UNIT.fullmatch(cell) for cell in cells)
        return bool(cells) and (is_text or all(map(is_date, cells)))
    if 2 * len(words) > len(cells) or (not name and any(grid.header)):
        return True
    numbers = [cell for cell in cells if is_number(cell)]
    if len(grid.header) == 1 or not numbers or not all(map(_WHOLE.fullmatch, numbers)):
        return False
    return bool(name and may_name_labels(name) and len(set(cells)) == len(cells)) or _count_time(
        grid, numbers
    )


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


def _best_first(grid: Grid, labels: list[int], remarks: list[str]) -> list[int]:
    """The column that labels the states; or those of the year, the month and the day."""
    parts = [j for name in ("year", "month", "day") if (j := grid.column(name)) is not None]
    is_split = len(parts) > 1 and all(map(_WHOLE.fullmatch, _cells(grid, parts[0])))

    def rank(j: int) -> tuple[bool, bool, bool]:
        cells = _cells(grid, j)
        return (
            "date" not in grid.header[j].casefold(),
            not date_readings(cells),
            not names_labels(grid.header[j]),
        )

    best = sorted(labels, key=lambda j: (*rank(j), grid.header[j].startswith("Unnamed: ")))[:1]
    best = parts if is_split and best[0] in parts else best
    others = [j for j in labels if j not in best]
    for j in others if len(best) == 1 else ():
        _check_second_labels(grid, best[0], j)
    if named := [repr(grid.header[j]) for j in others if not may_name_labels(grid.header[j])]:
        remarks.append(f"Left out, since they hold text: {shorten(named)}.")
    return best


def _check_second_labels(grid: Grid, first: int, second: int) -> None:
    """Refuse a table with a row for each date and asset, or with series side by side on different dates."""
    pairs = [(row[first], row[second]) for row in grid.rows]
    if 2 * len(dict(pairs)) <= len(pairs) == len(set(pairs)) and not is_number(pairs[0][1]):
        raise InputError(
            f"{grid.source}: each label has several rows, one for each entry of {grid.header[second]!r}. "
            "Pivot the table, so that a row is a state and a column an asset."
        )
    if grid.header[second].partition(".")[0] == grid.header[first]:
        for i, (label, other) in enumerate(pairs):
            if label != other and is_date(label) and is_date(other):
                raise InputError(
                    f"{grid.place(i)}: the dates {label} and {other} differ; a row must be one state"
                )


def _name_assets(grid: Grid, assets: list[int], remarks: list[str]) -> tuple[list[int], list[str]]:
    """The columns that are assets with their names. Of a download of quotes, only the closing prices are."""
    if not any(grid.header):
        remarks.append("The table has no header, so its assets are named asset1, asset2 and so on.")
        return assets, [f"asset{k + 1}" for k in range(len(assets))]
    names, groups = [grid.header[j] for j in assets], [grid.groups[j] for j in assets]
    for fields, tickers in ((groups, names), (names, groups)):
        folded = [field.casefold() for field in fields]
        close = next((name for name in _CLOSES if name in folded), None)
        if close and (len(_QUOTES & set(folded)) > 1 or (fields is groups and len(set(names)) < len(names))):
            kept = [k for k, field in enumerate(folded) if field == close]
            remarks.append(f"Of the quotes, {fields[kept[0]]!r} was taken.")
            return [assets[k] for k in kept], [tickers[k] or fields[k] for k in kept]
    if len(set(names)) < len(names) == len(set(zip(groups, names, strict=True))) and all(groups):
        is_enough = len(set(groups)) == len(groups)
        return assets, groups if is_enough else [f"{a} {b}" for a, b in zip(groups, names, strict=True)]
    if len(names) > 2 and date_readings(names):
        remarks.append("The columns' names are dates. A row must be a state: is the table transposed?")
    return assets, names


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
