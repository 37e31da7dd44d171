"""The rows' labels, their order in time, and the rows between two labels."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period, date_readings, is_date, parse_date
from sdfrontier.io.tables.request import Request
from sdfrontier.model.frames import label_text
from sdfrontier.model.headings import names_time
from sdfrontier.model.names import find_name, shorten
from sdfrontier.runtime.errors import InputError

_COUNT = re.compile(r"-?\d{1,18}", re.ASCII)


class Rows(NamedTuple):
    """`labels` are those of all the grid's rows; `order` and `chosen` are row numbers, oldest first."""

    labels: list[str]
    order: list[int]
    chosen: list[int]


def select_rows(grid: Grid, columns: Sequence[int], request: Request, remarks: list[str]) -> Rows:
    """Order the rows and apply --from and --to. `columns` hold the labels."""
    labels = _labels(grid, columns)
    is_sure = bool(columns) and names_time(grid.header[columns[0]])
    readings = _likely(date_readings(labels, is_sure=is_sure), labels, request.dates, grid.source)
    if not readings:
        if request.prices:
            _check_undated(grid, labels, is_sure)
        rows = Rows(labels, list(range(len(labels))), _between_labels(labels, request))
        is_dated = len(labels) > 2 and all(map(is_date, labels[:2]))
        if is_dated and (odd := [repr(labels[i]) for i in rows.chosen if not is_date(labels[i])]):
            remarks.append(f"These rows have no date, but were read as states: {shorten(odd)}.")
    else:
        rows, *others = (_by_date(grid, labels, periods, day, request) for day, periods in readings.items())
        if any(other[1:] != rows[1:] for other in others):
            raise InputError(
                f"{grid.source}: dates such as {labels[-1]!r} can be read with the day or the month first. "
                "Say which: --dates dmy or --dates mdy."
            )
        if any(other.labels != rows.labels for other in others):
            rows = rows._replace(labels=labels)
    if not rows.chosen:
        span = f"{rows.labels[rows.order[0]]} to {rows.labels[rows.order[-1]]}"
        raise InputError(f"{grid.source}: no row lies between --from and --to; the rows run from {span}")
    return rows


def _labels(grid: Grid, columns: Sequence[int]) -> list[str]:
    if not columns:
        return [str(i + 1) for i in range(len(grid.rows))]
    width = 2 if len(columns) > 1 else 0
    return ["-".join(re.sub(r"\.0+$", "", row[j]).zfill(width) for j in columns) for row in grid.rows]


def _likely(
    readings: dict[str, list[Period]], labels: list[str], asked: str | None, source: str
) -> dict[str, list[Period]]:
    """The readings that the flag, dots between the parts, or an order in time leave."""
    if asked and readings:
        if asked not in readings:
            misfit = next(label for label in labels if not parse_date(label, asked == "dmy", is_sure=True))
            raise InputError(f"{source}: {misfit!r} is not a date under --dates {asked}")
        return {asked: readings[asked]}
    if "dmy" in readings and "." in labels[0][:3]:
        return {"dmy": readings["dmy"]}
    ordered = {
        day: periods for day, periods in readings.items() if _ascend(periods) or _ascend(periods[::-1])
    }
    return ordered or readings


def _ascend(periods: list[Period]) -> bool:
    return all(a <= b for a, b in pairwise(periods))


def _check_undated(grid: Grid, labels: list[str], is_sure: bool) -> None:
    """Prices need their order in time, which a label that is no date among dates would hide."""
    misfits = [i for i, label in enumerate(labels) if not is_date(label)]
    if not misfits:
        raise InputError(f"{grid.source}: some dates have the day first and some the month")
    if len(misfits) < len(labels) / 2 or (is_sure and re.search(r"\d\D+\d", labels[0])):
        raise InputError(
            f"{grid.place(misfits[0])}: {labels[misfits[0]]!r} is not understood as a date, so the order of "
            "the prices is unknown. Write dates as 2024-01-31."
        )


def _by_date(grid: Grid, labels: list[str], periods: list[Period], day: str, request: Request) -> Rows:
    order = list(range(len(labels)))
    if request.prices or _ascend(periods[::-1]):
        order.sort(key=periods.__getitem__)
    start, end = _bound(request.start, "--from", day, labels), _bound(request.end, "--to", day, labels)
    chosen = [
        i
        for i in order
        if (start is None or periods[i].last >= start.first) and (end is None or periods[i].first <= end.last)
    ]
    for a, b in pairwise(chosen if request.prices else ()):
        if periods[a] == periods[b]:
            raise InputError(f"{grid.place(b)}: the date {labels[b]!r} is also that of line {grid.lines[a]}")
    days = [period.as_day() or "" for period in periods]
    return Rows(days if all(days) else labels, order, chosen)


def _bound(given: Any, flag: str, day: str, labels: list[str]) -> Period | None:
    if given is None:
        return None
    text = label_text(given)
    period = parse_date(text, day == "dmy", is_sure=True) or parse_date(text, day != "dmy", is_sure=True)
    if not period:
        raise InputError(f"{flag} {text!r} is not a date; give one like {labels[0]!r}, or a year")
    return period


def _between_labels(labels: list[str], request: Request) -> list[int]:
    """Whole numbers are compared as numbers. Other labels must be in the table, or begin one that is."""
    start, end = (None if bound is None else label_text(bound) for bound in (request.start, request.end))
    bounds = [bound for bound in (start, end) if bound is not None]
    if bounds and all(map(_COUNT.fullmatch, labels + bounds)):
        low, high = float(start or "-inf"), float(end or "inf")
        return [i for i, label in enumerate(labels) if low <= int(label) <= high]
    first = 0 if start is None else _matching(start, labels, "--from")[0]
    last = len(labels) - 1 if end is None else _matching(end, labels, "--to")[-1]
    return list(range(first, last + 1))


def _matching(bound: str, labels: list[str], flag: str) -> list[int]:
    is_year = len(bound) == 4 and is_date(bound) and bound not in labels
    if is_year and (within := [i for i, label in enumerate(labels) if bound in re.findall(r"\d{4}", label)]):
        return within
    try:
        found = labels[find_name(bound, list(labels), "row")]
    except InputError as fault:
        raise InputError(f"{flag}: {fault}") from None
    return [i for i, label in enumerate(labels) if label == found]
