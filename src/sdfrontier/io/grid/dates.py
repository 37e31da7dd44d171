"""Dates in their usual spellings."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

YEARS = range(1600, 2300)
SERIAL_DAYS = range(10_000, 80_000)  # A spreadsheet's day numbers for 1927 to 2119.
SERIAL_ORIGIN = date(1899, 12, 30)
CENTURY_TURN = 50  # Two-digit years below this are 20xx.

_MONTH_NAMES = (
    "jan janv januar janvier january ene enero",
    "feb févr februar février february febrero",
    "mar mär mrz mars märz march marzo",
    "apr avr avril april abr abril",
    "may mai mayo",
    "jun juin juni june junio",
    "jul juil juli juillet july julio",
    "aug août august ago agosto",
    "sep sept september septembre septiembre",
    "oct okt october oktober octobre octubre",
    "nov november novembre noviembre",
    "dec dez déc december dezember décembre dic diciembre",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = re.compile(
    r"[ t](\d\d?(?=:)|\d\d(?=\d{4})):?(\d\d)(?::?(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)?"
    r"(?:[+-]\d\d:?(?:\d\d)?)?$",
    re.ASCII,
)
_UNIX_TIME = re.compile(r"(\d{9}|[12]\d{9})(?:000)?", re.ASCII)  # Seconds or milliseconds.
_WEEK = re.compile(r"\d{4}-\d\d-\d\d/(\d{4}-\d\d-\d\d)", re.ASCII)  # As pandas writes one.
_DECIMAL_DATE = re.compile(r"(\d{4})[.,](0[1-9]|1[012]|[1-9])", re.ASCII)
_Y, _M, _D, _NAME = r"(?P<y>\d{4})", r"(?P<m>\d\d?)", r"(?P<d>\d\d?)", r"(?P<name>[a-zäéû]{3,10})\.?"
_SHORT_Y = r"'?(?P<y>\d{4}|\d\d)"
_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_Y}(?:(?P<m>\d\d)(?P<d>\d\d)?)?(?:\.0+)?",
        rf"{_Y}(?P<by>[-/.]) ?{_M}(?P=by) ?{_D}",
        rf"{_Y}(?:[-/:]|[- ]?m){_M}",
        rf"{_Y}年(?:{_M}月(?:{_D}日)?)?",
        rf"{_D}(?P<swap>[-/.]){_M}(?P=swap){_SHORT_Y}",
        rf"{_M}[-/]{_Y}",
        rf"{_D}(?:\.|st|nd|rd|th)?[- /]?{_NAME}[- /,]{{0,2}}{_SHORT_Y}",
        rf"{_NAME}[- ]{_D}(?:st|nd|rd|th)?[-, ]{{1,2}}{_SHORT_Y}",
        rf"{_NAME}[- /,]{{0,2}}{_SHORT_Y}",
        rf"{_Y}[- /]{_NAME}(?:[- /]{_D})?",
        rf"{_Y}[- :/]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[- /]?{_Y}",
        rf"fy ?{_Y}",
    )
]
_DOTTED_MONTHS = [re.compile(pattern, re.ASCII) for pattern in (rf"{_M}\.{_Y}", rf"{_Y}\.(?P<m>\d\d)")]


class Period(NamedTuple):
    """A year, quarter, month, day or moment, by its first and last (year, month, day, second)."""

    first: tuple[int, int, int, int]
    last: tuple[int, int, int, int]

    @property
    def months(self) -> int:
        """12, 3 or 1; 0 for a day or a moment."""
        return 0 if self.first[:3] == self.last[:3] else self.last[1] - self.first[1] + 1

    @property
    def day(self) -> date:
        """The first day."""
        return date(*self.first[:3])

    def as_text(self) -> str:
        """One spelling for each period, such as 2024, 2024Q1, 2024-01 and 2024-01-31."""
        year, month, _, second = self.first
        longer = {12: f"{year}", 3: f"{year}Q{(month + 2) // 3}", 1: f"{year}-{month:02}"}
        return longer.get(self.months) or self.as_day() or f"{self.day} {timedelta(seconds=second)}"

    def as_day(self) -> str | None:
        """The ISO spelling, if the period is one day."""
        whole_day = self.first[:3] == self.last[:3] and self.first[3] == 0
        return "{}-{:02}-{:02}".format(*self.first) if whole_day else None


def is_date(text: str) -> bool:
    """Whether the text is a date, with the day or with the month first."""
    return bool(parse_date(text, True) or parse_date(text, False))


def parse_date(text: str, day_first: bool, *, is_sure: bool = False) -> Period | None:
    """The period that `text` names. If it `is_sure` to be one, 43861 and 01.2020 are dates, not numbers."""
    if len(text) > 48:
        return None
    if is_sure and (unix := _UNIX_TIME.fullmatch(text)) and not parse_date(text[:8], True):
        text = str(datetime(1970, 1, 1) + timedelta(seconds=int(unix[1])))
    text, second = _without_time(week[1] if (week := _WEEK.fullmatch(text)) else text.lower())
    if is_sure and re.fullmatch(r"\d{5}(\.0+)?", text, re.ASCII) and int(text[:5]) in SERIAL_DAYS:
        text = str(SERIAL_ORIGIN + timedelta(int(text[:5])))
    for spelling in _SPELLINGS + _DOTTED_MONTHS if is_sure else _SPELLINGS:
        if match := spelling.fullmatch(text):
            return _period(match.groupdict(), day_first, second)
    return None


def date_readings(labels: Sequence[str], *, is_sure: bool = False) -> dict[str, list[Period]]:
    """The ways to read all labels as dates, under "dmy" and "mdy". There is none if a label is no date."""
    readings: dict[str, list[Period]] = {}
    known: dict[str, Period] = {}
    for order in ("dmy", "mdy"):
        periods = []
        for label in labels:
            is_known = label in known and label[:4].isdigit()  # With the year first there is one order.
            if not (
                period := known[label] if is_known else parse_date(label, order == "dmy", is_sure=is_sure)
            ):
                break
            known[label] = period
            periods.append(period)
        else:
            readings[order] = _over_the_turn(periods, labels)
    return readings


def with_whole_months(labels: Sequence[str]) -> list[str]:
    """Dates that were kept as numbers: 1871.1 is October beside 1871.09, and a quarter beside 1870.4."""
    found = [_DECIMAL_DATE.fullmatch(label) for label in labels]
    if 2 * sum(map(bool, found)) <= len(labels) or any(
        not match and re.fullmatch(r"[\d.,]+", label) for match, label in zip(found, labels, strict=True)
    ):
        return list(labels)
    parts = {match[2] for match in found if match}
    is_cut = "10" not in parts and not parts & set("23456789")
    by = "Q" if not is_cut and parts <= set("1234") else "."
    spelt = {part: part if by == "Q" else part.ljust(2, "0") if is_cut else part.zfill(2) for part in parts}
    return [f"{m[1]}{by}{spelt[m[2]]}" if m else label for m, label in zip(found, labels, strict=True)]


def _over_the_turn(periods: list[Period], labels: Sequence[str]) -> list[Period]:
    """Two-digit years that run through 49 and 50 began in the 1900s."""
    years = [period.first[0] for period in periods]
    if not {1999 + CENTURY_TURN, 1900 + CENTURY_TURN} <= set(years) or str(years[0]) in labels[0]:
        return periods
    oldest = max(years[0], years[-1])
    return [
        Period((year - 100, *period.first[1:]), (year - 100, *period.last[1:])) if year >= oldest else period
        for year, period in zip(years, periods, strict=True)
    ]


def _without_time(text: str) -> tuple[str, int | None]:
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if not (time := _TIME.search(text)):
        return text, None
    hour = int(time[1]) % 12 + (12 if time[4] == "pm" else 0) if time[4] else int(time[1])
    return text[: time.start()].rstrip(", "), 3600 * hour + 60 * int(time[2]) + int(time[3] or 0)


def _period(parts: dict[str, str | None], day_first: bool, second: int | None) -> Period | None:
    year = int(parts["y"] or 0)
    if len(parts["y"] or "") == 2:
        year += 2000 if year < CENTURY_TURN else 1900
    month, day, quarter = (int(part) if (part := parts.get(key)) else None for key in "mdq")
    if name := parts.get("name"):
        month = _MONTHS.get(name, 0)
    if parts.get("swap") and not day_first:
        month, day = day, month
    if year not in YEARS:
        return None
    try:
        date(year, 1 if month is None else month, 1 if day is None else day)
    except ValueError:
        return None
    months = (3 * quarter - 2, 3 * quarter) if quarter else (month or 1, month or 12)
    return Period((year, months[0], day or 1, second or 0), (year, months[1], day or 31, second or 86_400))
