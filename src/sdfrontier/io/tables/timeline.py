"""One step of time: dated rows that are longer than the rest, repeated, out of order or unevenly spaced."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import counted

DAYS_IN_MONTH = 30.44
DAILY = 4  # Rows that are mostly no more days apart than this are trading days.
LONGEST_BREAK = 7  # Days from one trading day to the next, over a weekend and holidays.
UNEVEN_DAYS = 6  # By so many days, weekends and the months' lengths may change a longer step.
ROWS_THAT_DECIDE = 5


class Timeline(NamedTuple):
    """The label and the period of each of the grid's rows."""

    grid: Grid
    labels: list[str]
    periods: list[Period]

    def step(self, rows: Sequence[int]) -> int:
        """The usual number of days from one of these rows to the next; 0 if they are of one day."""
        days = sorted({self.periods[i].day for i in rows})
        return median_low([(b - a).days for a, b in pairwise(days)] or [0])

    def of_other_length(self, rows: Sequence[int], remarks: list[str]) -> set[int]:
        """The rows that cover much more or less time than the first ones do, as years among months."""
        months = {i: self.periods[i].months for i in rows}
        if len(set(months.values())) < 2:
            return set()
        step = self.step([i for i in rows if not months[i]])
        days = {i: months[i] * DAYS_IN_MONTH or step for i in sorted(rows) if months[i] or step}
        usual = Counter(list(days.values())[:ROWS_THAT_DECIDE]).most_common(1)[0][0]
        if odd := [i for i, length in days.items() if not usual / 2 < length < 2 * usual]:
            example = next(i for i, length in days.items() if length == usual)
            remarks.append(
                f"Periods of another length than {self._row(example)} were left out: "
                f"{self._row(odd[0])}{_more(len(odd))}."
            )
        return set(odd)

    def repeats(self, rows: Sequence[int], must_differ: bool, remarks: list[str]) -> set[int]:
        """The rows to leave out as copies. Unless the dates `must_differ`, a row may be meant twice."""
        first: dict[Period, int] = {}
        pairs = [(a, b) for b in sorted(rows) if (a := first.setdefault(self.periods[b], b)) != b]
        for a, b in pairs if must_differ else ():
            if self.grid.rows[a] != self.grid.rows[b]:
                raise InputError(
                    f"{self.grid.place(b)}: the date {self.labels[b]!r} is also that of line "
                    f"{self.grid.lines[a]}. Correct or remove one of them."
                )
        for a, b in pairs[:1]:
            remarks.append(
                f"Dates repeat: {self._row(b)}, as in line {self.grid.lines[a]}{_more(len(pairs))}. "
                + ("The copies were left out." if must_differ else "Each row was read as a state.")
            )
        return {b for _, b in pairs if must_differ}

    def remark_on_order(self, rows: Sequence[int], are_sorted: bool, remarks: list[str]) -> None:
        """Name a row that goes against the direction of the others in the file."""
        pairs = list(pairwise(sorted(rows)))
        back = [(a, b) for a, b in pairs if self.periods[b] < self.periods[a]]
        against = min(back, [(a, b) for a, b in pairs if self.periods[b] > self.periods[a]], key=len)
        for a, b in against[:1]:
            remarks.append(
                f"Dates are out of order: {self._row(b)} follows {self._row(a)}{_more(len(against))}."
                + " The rows were put in order of time, which is wrong if a date is mistyped." * are_sorted
            )

    def remark_on_steps(self, rows: Sequence[int], are_linked: bool, remarks: list[str]) -> None:
        """Name gaps and short steps. Unless the rows `are_linked`, they may be a selection of dates."""
        step = self.step(rows)
        slack = min(UNEVEN_DAYS, step // 2)
        least, most = (0, LONGEST_BREAK) if step <= DAILY else (step - slack, step + slack)
        pairs = pairwise(sorted(rows, key=self.periods.__getitem__))
        steps = [(a, b, (self.periods[b].day - self.periods[a].day).days) for a, b in pairs]
        odd = [(a, b, days) for a, b, days in steps if days and not least <= days <= most]
        if odd and (are_linked or (step < 13 * DAYS_IN_MONTH and len(steps) - len(odd) > 1)):
            a, b, days = odd[0]
            remarks.append(
                f"Rows are mostly {counted(step, 'day')} apart, but {counted(days, 'day')} from "
                f"{self._row(a)} to {self._row(b)}{_more(len(odd))}. Is a date missing or wrong? "
                "--from and --to choose rows."
            )

    def _row(self, i: int) -> str:
        return repr(self.labels[i]) if self.grid.origin else f"line {self.grid.lines[i]} ({self.labels[i]!r})"


def _more(count: int) -> str:
    return f", and {count - 1:,} more like it" if count > 1 else ""
