"""The unit and the period of a table's returns, as far as the file tells them."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.dates import Period
from sdfrontier.io.tables.timeline import DAYS_IN_MONTH
from sdfrontier.io.tables.values import has_per_cent_signs
from sdfrontier.numerics.arrays import Floats

USUAL_RETURN = 0.12  # Half of an asset's returns are smaller than this as fractions; in per cent, few are.
REGULAR_SHARE = 0.9  # Of the steps from row to row, at least this share must be of the period's length.

# The least and most days from one row to the next, with weekends and holidays.
_DAYS = {"day": (1, 4), "week": (5, 9), "month": (26, 35), "quarter": (86, 96), "year": (360, 371)}
_PER_CENT = re.compile(r"(?<![\d\s])\s*%|^\s*%|\bper ?cent|\bpct\b", re.IGNORECASE)  # Not that of "Bond 5 %".
_FRENCH_TITLE = re.compile(r"(value|equal) weight(ed)? returns --", re.IGNORECASE)  # Those are in per cent.


def are_fractions(net: Floats) -> bool:
    """Whether returns have the size of fractions."""
    return bool(-1 <= net.min() < 0 and np.median(np.abs(net), axis=0).max() < USUAL_RETURN)


def says_per_cent(grid: Grid) -> bool:
    """Whether the words above the returns give their unit as per cent."""
    return any(map(_PER_CENT.search, [grid.title, *grid.header])) or bool(_FRENCH_TITLE.search(grid.title))


def stated_unit(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], values: Floats, asked: str | None
) -> str | None:
    """The unit that was asked for, or that signs or words give and the sizes do not contradict."""
    if has_per_cent_signs(grid, rows, columns) and asked != "gross":
        return "fraction" if asked or values.min() < 0.5 else None  # The sign has divided by 100.
    is_doubtful = are_fractions(values) or are_fractions(values - 1)
    return asked or ("percent" if says_per_cent(grid) and not is_doubtful else None)


def period_of(dates: Sequence[Period]) -> str | None:
    """The time that a row covers: that which its label names, or else the usual step from the one before."""
    days = sorted(date.day for date in dates)
    steps = [round(date.months * DAYS_IN_MONTH) for date in dates if date.months]
    steps = steps or [(b - a).days for a, b in pairwise(days)]
    for name, (least, most) in _DAYS.items():
        if steps and sum(least <= step <= most for step in steps) >= REGULAR_SHARE * len(steps):
            return name
    return None
