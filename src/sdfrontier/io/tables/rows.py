"""The rows' order in time, and the rows between two labels."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period, is_date, parse_date, with_whole_months
from sdfrontier.io.tables.labels import ambiguous_dates, ascend, holds_dates, likely_dates, row_labels
from sdfrontier.io.tables.request import Request
from sdfrontier.io.tables.timeline import Timeline
from sdfrontier.model.frames import label_text
from sdfrontier.model.names import find_name, shorten
from sdfrontier.runtime.errors import InputError

_COUNT = re.compile(r"-?\d{1,18}", re.ASCII)


class Rows(NamedTuple):
    """`labels` are those of all the grid's rows; `order` and `chosen` are row numbers, oldest first."""

    labels: list[str]
    order: list[int]
    chosen: list[int]
    timeline: Timeline | None = None
    remarks: Sequence[str] = ()

    def with_opening(self) -> list[int]:
        """The chosen rows after the one before them, which the first return of prices starts from."""
        at = self.order.index(self.chosen[0])
        return self.order[max(at - 1, 0) : at] + self.chosen


def select_rows(grid: Grid, columns: Sequence[int], request: Request) -> Rows:
    """Order the rows and apply --from and --to. `columns` hold the labels."""
    labels = row_labels(grid, columns)
    is_sure = holds_dates(grid, columns, labels)
    if readings := likely_dates(labels, is_sure, request.dates, grid.source):
        options = {day: _by_date(Timeline(grid, labels, x), day, request) for day, x in readings.items()}
        rows, *others = options.values()
        if any(request.frequency or other[1:3] != rows[1:3] for other in others):
            raise ambiguous_dates(grid.source, labels[-1])
        if any(other.labels != rows.labels for other in others):
            rows = rows._replace(labels=labels)
        if any(other.remarks != rows.remarks for other in others):
            either = [f"With --dates {day}: {text}" for day, x in options.items() for text in x.remarks]
            rows = rows._replace(remarks=either)
    else:
        if request.prices or request.frequency:
            _check_undated(grid, labels, is_sure)
        rows = Rows(labels, list(range(len(labels))), _between_labels(labels, request))
        rows = rows._replace(remarks=_odd_labels(grid, rows, is_sure))
    if not rows.chosen:
        span = f"{rows.labels[rows.order[0]]} to {rows.labels[rows.order[-1]]}"
        raise InputError(f"{grid.source}: no row lies between --from and --to; the rows run from {span}")
    return rows


def _odd_labels(grid: Grid, rows: Rows, is_sure: bool) -> list[str]:
    """Remarks on labels that are no dates among dates, or else on one that comes again."""
    labels, first = rows.labels, dict[str, int]()
    odd = [i for i in rows.chosen if not (parse_date(labels[i], True, is_sure=is_sure) or is_date(labels[i]))]
    if odd and 2 * len(odd) <= len(rows.chosen) and (is_sure or not labels[odd[0]].isdigit()):
        listed = shorten([f"{labels[i]!r} (line {grid.lines[i]})" for i in odd])
        return [f"These rows have no date, but were read as states: {listed}."]
    return [
        f"Labels repeat: line {grid.lines[i]} ({labels[i]!r}), as in line {grid.lines[first[labels[i]]]}. "
        "Each row was read as a state."
        for i in [i for i in rows.chosen if first.setdefault(labels[i], i) != i][:1]
    ]


def _check_undated(grid: Grid, labels: list[str], is_sure: bool) -> None:
    """Prices and periods need their order in time, which a label that is no date among dates would hide."""
    misfits = [i for i, label in enumerate(labels) if not is_date(label)]
    if not misfits:
        raise InputError(f"{grid.source}: some dates have the day first and some the month")
    if len(misfits) < len(labels) / 2 or (is_sure and re.search(r"\d\D+\d", labels[0])):
        raise InputError(
            f"{grid.place(misfits[0])}: {labels[misfits[0]]!r} is not understood as a date, so the order of "
            "the rows is unknown. Write dates as 2024-01-31."
        )


def _by_date(timeline: Timeline, day: str, request: Request) -> Rows:
    """Rows that are linked, by prices or by longer periods, need distinct dates in order of time."""
    grid, labels, periods = timeline
    are_linked, remarks = bool(request.prices or request.frequency), list[str]()
    start, end = _bound(request.start, "--from", day, labels), _bound(request.end, "--to", day, labels)
    chosen = {
        i
        for i, period in enumerate(periods)
        if (start is None or period.last >= start.first) and (end is None or period.first <= end.last)
    }
    out = timeline.of_other_length(sorted(chosen), remarks)
    out |= timeline.repeats(sorted(chosen - out), are_linked, remarks)
    lengths = {periods[i].months for i in chosen - out}
    order = [i for i, x in enumerate(periods) if i not in out and (x.months in lengths or not chosen)]
    if are_linked or grid.origin or ascend([periods[i] for i in reversed(order)]):
        order.sort(key=periods.__getitem__)
    days = [period.as_day() or "" for period in periods]
    rows = Rows(days if all(days) else labels, order, [i for i in order if i in chosen], timeline, remarks)
    is_resampled = len({periods[i] for i in rows.chosen}) < len(rows.chosen)
    if rows.chosen and not is_resampled:
        if not grid.origin:
            timeline.remark_on_order(rows.chosen, are_linked, remarks)
        timeline.remark_on_steps(rows.with_opening() if request.prices else rows.chosen, are_linked, remarks)
    return rows


def _bound(given: Any, flag: str, day: str, labels: list[str]) -> Period | None:
    if given is None:
        return None
    text = label_text(given)
    text = with_whole_months([text, "2000.4" if "Q" in labels[0] else text])[0]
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
