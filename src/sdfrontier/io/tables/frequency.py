"""Weeks, months, quarters and years from the dated rows that lie in them."""

from datetime import date, timedelta
from itertools import groupby
from math import inf
from typing import NamedTuple

from sdfrontier.io.tables.gaps import without_gaps
from sdfrontier.io.tables.request import Request
from sdfrontier.io.tables.rows import Rows
from sdfrontier.io.tables.timeline import DAILY, DAYS_IN_MONTH, UNEVEN_DAYS, Timeline
from sdfrontier.model.names import shorten
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import counted

LONGEST_DAYS = {"week": 7, "month": 31, "quarter": 92, "year": 366}
# So many trading days may lack at the end or the start of a period that is kept: they may be holidays.
HOLIDAYS = {"week": 1, "month": 2, "quarter": 3, "year": 3}


class Periods(NamedTuple):
    """The rows of each period by its name, oldest first. Of prices, the first only opens the second."""

    rows: dict[str, list[int]]
    assets: dict[str, int]


def longer_periods(
    found: Rows, timeline: Timeline, assets: dict[str, int], request: Request, remarks: list[str]
) -> Periods:
    """Group the chosen rows, and leave out or name a first or last period that they do not fill."""
    calendar = _Calendar(timeline, found.order, str(request.frequency))
    periods = (_of_prices if request.prices else _of_returns)(found, calendar, assets, request, remarks)
    for side in (1,) if request.prices else (-1, 1):
        if len(periods.rows) > request.prices:
            name = list(periods.rows)[-(side > 0)]
            edge = periods.rows[name][-(side > 0)]
            lack, fact = (
                calendar.lack(edge, side),
                f"{'ends' if side > 0 else 'starts'} with {found.labels[edge]}",
            )
            if lack > HOLIDAYS[calendar.frequency]:
                remarks.append(f"{name} is unfinished and was left out: it {fact}.")
                del periods.rows[name]
            elif lack:
                remarks.append(
                    f"{name} was kept, but may lack {counted(int(lack), 'trading day')}: it {fact}."
                )
    if len(periods.rows) <= request.prices:
        raise InputError(
            f"{timeline.grid.source}: the rows from {found.labels[found.chosen[0]]} to "
            f"{found.labels[found.chosen[-1]]} give the return of no whole {request.frequency}"
        )
    return periods


def are_merged(rows: list[int], timeline: Timeline, frequency: str) -> bool:
    """Whether some period holds more than one of the rows."""
    return len(_Calendar(timeline, rows, frequency).grouped(rows)) < len(rows)


class _Calendar:
    """The periods that a table's rows lie in."""

    def __init__(self, timeline: Timeline, order: list[int], frequency: str) -> None:
        self.grid, self.frequency, self._order = timeline.grid, frequency, order
        self._days = {i: timeline.periods[i].day for i in order}
        self._step = timeline.step(order) or round(timeline.periods[order[0]].months * DAYS_IN_MONTH)
        if self._step > LONGEST_DAYS[frequency] + UNEVEN_DAYS:
            raise InputError(
                f"{self.grid.source}: the rows are {self._step} days apart, more than a {frequency}"
            )
        self._weekdays = {day.weekday() for day in self._days.values()} | {0, 1, 2, 3}
        self._weekdays |= (
            set() if 6 in self._weekdays else {4}
        )  # A market that opens on Sunday may rest on Friday.

    def name(self, row: int) -> str:
        return self._name(self._days[row])

    def grouped(self, rows: list[int]) -> dict[str, list[int]]:
        return {name: list(group) for name, group in groupby(rows, self.name)}

    def lack(self, row: int, side: int) -> float:
        """The period's trading days after the row (`side` 1) or before it (-1); infinity for longer steps."""
        day, name, at = self._days[row], self.name(row), self._order.index(row) + side
        if 0 <= at < len(self._order) and self.name(self._order[at]) != name:
            return 0
        if self._step > DAILY:
            months = round(self._step / DAYS_IN_MONTH) if self._step > DAYS_IN_MONTH - UNEVEN_DAYS else 0
            year, month = divmod(12 * day.year + day.month - 1 + side * months, 12)
            beyond = date(year, month + 1, 1) if months else day + timedelta(side * self._step)
            return inf if self._name(beyond) == name else 0
        days = (day + timedelta(side * k) for k in range(1, LONGEST_DAYS[self.frequency]))
        return sum(self._name(other) == name and other.weekday() in self._weekdays for other in days)

    def _name(self, day: date) -> str:
        if self.frequency == "week":
            return "{}-W{:02}".format(*day.isocalendar())
        parts = {"month": f"-{day.month:02}", "quarter": f"Q{(day.month + 2) // 3}", "year": ""}
        return f"{day.year}{parts[self.frequency]}"


def _of_prices(
    found: Rows, calendar: _Calendar, assets: dict[str, int], request: Request, remarks: list[str]
) -> Periods:
    """Only each period's last row is needed; with --drop-missing rows, its last one without a gap."""
    earlier = calendar.grouped(found.order[: found.order.index(found.chosen[0])])
    rows = [*next(reversed(earlier.values()), []), *found.chosen]
    if request.drop_missing != "rows":
        rows = [group[-1] for group in calendar.grouped(rows).values()]
    rows, assets = without_gaps(calendar.grid, rows, assets, found.labels, request, remarks)
    periods = {name: group[-1:] for name, group in calendar.grouped(rows).items()}
    opening = next(iter(periods))
    if len(calendar.grouped(found.chosen).get(opening, ())) > 1:
        remarks.append(
            f"{opening} has no return of its own: its last price opens the next {request.frequency}."
        )
    return Periods(periods, assets)


def _of_returns(
    found: Rows, calendar: _Calendar, assets: dict[str, int], request: Request, remarks: list[str]
) -> Periods:
    """A missing return leaves that of its whole period unknown."""
    rows, assets = without_gaps(calendar.grid, found.chosen, assets, found.labels, request, remarks)
    periods, gaps = calendar.grouped(rows), set(found.chosen[1:]) - set(rows)
    spoilt = {calendar.name(i) for i in gaps}
    if names := [name for name in periods if name in spoilt]:
        remarks.append(f"Left out with those rows: {shorten(names)}.")
    return Periods({name: group for name, group in periods.items() if name not in spoilt}, assets)
