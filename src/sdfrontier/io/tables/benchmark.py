"""A benchmark from a file of its own, matched to the states of a table."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period
from sdfrontier.io.tables.columns import chosen_assets
from sdfrontier.io.tables.compounding import read_compounded
from sdfrontier.io.tables.gaps import find_gaps
from sdfrontier.io.tables.reading import Reading, one_table, read_grids, scenarios_in
from sdfrontier.io.tables.request import Request
from sdfrontier.io.tables.rows import select_rows
from sdfrontier.io.tables.units import period_of
from sdfrontier.io.tables.values import price_changes, read_prices
from sdfrontier.model.names import shorten
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import counted

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_NET = {"fraction": (0, 1), "percent": (0, 100), "gross": (1, 1)}  # A value is shift + scale · fraction.


def read_benchmark(
    path: Any, column: str | None, table: Reading, request: Request
) -> tuple[Floats, list[str]]:
    """A return for each state of the `table`, in its unit, and remarks. The `request` is the table's.

    The file may have more rows, in any order. Prices are matched before they become returns.
    """
    remarks: list[str] = []
    request = replace(request, assets=column and [column], drop_missing=None)
    try:
        (cells,) = read_grids([path], request)
    except InputError:  # The title that chose among the table's file need not be in this one.
        (cells,) = read_grids([path], replace(request, table=None))
    grid, columns = one_table([cells], request, remarks)
    if column is None and len(columns.names) > 1:
        raise InputError(
            f"{grid.source}: the benchmark must be one series, but there are {shorten(columns.names)}. "
            f"Name one, as in --benchmark {grid.source}:{columns.names[0]}"
        )
    if request.frequency:
        own, notes, _ = scenarios_in([cells], request)
        rows = _matching(table.scenarios.states, own.states, table.scenarios.states, grid)
        return _converted(own.returns[rows, 0], own.unit, table.scenarios.unit, notes), notes
    request = replace(request, start=None, end=None)
    found = select_rows(grid, columns.labels, request)
    if table.dates and found.timeline:
        dates = [found.timeline.periods[i] for i in found.order]
        wanted, offered = _date_keys(table.dates, dates, request.prices, grid)
        at = _matching(wanted, offered, [date.as_text() for date in table.dates], grid)
    elif columns.labels and not request.prices:
        labels = [found.labels[i] for i in found.order]
        at = _matching(table.scenarios.states, labels, table.scenarios.states, grid)
    else:
        at = _in_order(len(table.scenarios.states) + request.prices, grid, remarks)
    rows, assets = [found.order[k] for k in at], chosen_assets(grid, columns, request.assets)
    _refuse_gaps(grid, rows, assets, request)
    positions = list(assets.values())
    if request.prices:
        return price_changes(read_prices(grid, rows, positions, remarks), grid.source).floats[:, 0], remarks
    values, unit = read_compounded(grid, [[i] for i in rows], positions, request.unit, remarks)
    return _converted(values.floats[:, 0], unit, table.scenarios.unit, remarks), remarks


def _refuse_gaps(grid: Grid, rows: list[int], assets: dict[str, int], request: Request) -> None:
    for i, j in find_gaps(grid, rows, list(assets.values()), request.missing_codes)[:1]:
        raise InputError(f"{grid.place(i, j)}: the benchmark is missing. Choose rows with --from and --to.")


def _date_keys(
    wanted: Sequence[Period], offered: Sequence[Period], prices: bool, grid: Grid
) -> list[list[Hashable]]:
    """What makes two dates the same. Rows a month apart match by month, whichever day they name."""
    ours, theirs = period_of(wanted), period_of(offered)
    if ours and theirs and ours != theirs and not prices:
        raise InputError(
            f"{grid.source}: each of its returns covers a {theirs}, and each of the table's a {ours}. "
            "--frequency brings both to one period."
        )
    months = _MONTHS.get(ours or "") if ours == theirs else None
    is_daily = all(len({date.day for date in dates}) == len(set(dates)) for dates in (wanted, offered))

    def key(date: Period) -> Hashable:
        if months:
            return date.first[0], (date.first[1] - 1) // months
        return (date.day, date.months) if is_daily else date

    return [list(map(key, dates)) for dates in (wanted, offered)]


def _matching(
    wanted: Sequence[Hashable], offered: Sequence[Hashable], names: Sequence[str], grid: Grid
) -> list[int]:
    """The position of each wanted key among those offered."""
    position: dict[Hashable, list[int]] = {}
    for k, key in enumerate(offered):
        position.setdefault(key, []).append(k)
    if absent := [name for key, name in zip(wanted, names, strict=True) if key not in position]:
        raise InputError(
            f"{grid.source}: the benchmark lacks {counted(len(absent), 'row')} of the table: "
            f"{shorten(absent)}. Choose rows with --from and --to, or longer periods with --frequency."
        )
    for name in [name for key, name in zip(wanted, names, strict=True) if len(position[key]) > 1][:1]:
        raise InputError(f"{grid.source}: the benchmark has more than one row for {name!r}")
    return [position[key][0] for key in wanted]


def _in_order(count: int, grid: Grid, remarks: list[str]) -> list[int]:
    if len(grid.rows) != count:
        raise InputError(
            f"{grid.source}: there are no dates to match the rows by, and the benchmark has "
            f"{counted(len(grid.rows), 'row')} where the table has {count:,}"
        )
    remarks.append("There are no dates to match the rows by, so they were taken in their order.")
    return list(range(count))


def _converted(values: Floats, unit: str | None, wanted: str | None, remarks: list[str]) -> Floats:
    """The returns in the table's unit, if both units are known."""
    if not (unit and wanted and unit != wanted):
        return values
    remarks.append(f"Its unit is {unit} and the table's is {wanted}, so it was converted.")
    (shift, scale), (new_shift, new_scale) = _NET[unit], _NET[wanted]
    return (values - shift) * new_scale / scale + new_shift
