"""The rows' labels, and the dates that they spell."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period, date_readings, parse_date, with_whole_months
from sdfrontier.model.headings import names_time
from sdfrontier.runtime.errors import InputError


def row_labels(grid: Grid, columns: Sequence[int]) -> list[str]:
    """A label for each row, from one column, from the date and the time, or from the parts of a date."""
    if not columns:
        return [str(i + 1) for i in range(len(grid.rows))]
    parts = [[row[j] for row in grid.rows] for j in columns]
    for part in parts:
        spelt = {cell: re.sub(r"\.0+$", "", cell) for cell in dict.fromkeys(part)}
        if len(parts) == 1:
            spelt = dict(zip(spelt, with_whole_months(list(spelt.values())), strict=True))
        part[:] = map(spelt.__getitem__, part)
    if len(parts) == 1:
        return parts[0]
    if grid.column("year") != columns[0]:
        return [
            f"{day} {time and time.zfill(0 if ':' in time else 6)}".strip()
            for day, time in zip(*parts, strict=True)
        ]
    fill = "Q" if grid.column("quarter") == columns[1] else "0"
    return ["-".join(part.rjust(2, fill) for part in label if part) for label in zip(*parts, strict=True)]


def holds_dates(grid: Grid, columns: Sequence[int], labels: Sequence[str]) -> bool:
    """Whether the labels are sure to be dates, so that 43861 and 1871.10 are no numbers."""
    return bool(columns) and (names_time(grid.header[columns[0]]) or are_numeric_dates(labels))


def are_numeric_dates(cells: Sequence[str]) -> bool:
    """Whether numbers are Unix times in order, or mostly go from month to month as 1871.09 and 1871.1 do."""
    if len(cells) > 2 and all(re.fullmatch(r"1\d{7}00(000)?", cell) for cell in cells):
        return list(cells) in (sorted(set(cells)), sorted(set(cells), reverse=True))
    labels = with_whole_months(cells)
    months = [12 * int(x[:4]) + int(x[5:]) for x in labels if re.fullmatch(r"(1[6-9]|2[012])\d\d\.\d\d", x)]
    steps = [abs(b - a) for a, b in pairwise(months)]
    return len(steps) > 1 and 4 * max(steps.count(1), steps.count(3)) >= 3 * (len(cells) - 1)


def likely_dates(labels: list[str], is_sure: bool, asked: str | None, source: str) -> dict[str, list[Period]]:
    """The readings of the labels as dates that --dates, dots between the parts, or an order in time leave."""
    readings = date_readings(labels, is_sure=is_sure)
    if asked and readings:
        if asked not in readings:
            misfit = next(label for label in labels if not parse_date(label, asked == "dmy", is_sure=True))
            raise InputError(f"{source}: {misfit!r} is not a date under --dates {asked}")
        return {asked: readings[asked]}
    if "dmy" in readings and ("." in labels[0][:3] or readings["dmy"] == readings.get("mdy")):
        return {"dmy": readings["dmy"]}
    ordered = {day: periods for day, periods in readings.items() if ascend(periods) or ascend(periods[::-1])}
    return ordered or readings


def ascend(periods: Sequence[Period]) -> bool:
    """Whether no period lies before the one above it."""
    return all(a <= b for a, b in pairwise(periods))


def ambiguous_dates(source: str, label: str) -> InputError:
    """The error for dates whose two readings give different results."""
    return InputError(
        f"{source}: dates such as {label!r} can be read with the day or the month first. "
        "Say which: --dates dmy or --dates mdy."
    )
