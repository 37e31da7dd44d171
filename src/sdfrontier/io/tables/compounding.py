"""The return of a longer period from those of its rows, in the unit that the rows have."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import prod

import numpy as np

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.cells import EXACT_CELLS
from sdfrontier.io.tables.units import USUAL_RETURN, are_fractions, says_per_cent, stated_unit
from sdfrontier.io.tables.values import read_returns
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.errors import InputError

EXACT_DIGITS = 1000  # If a product needs more digits than this, all are rounded to the nearest float.

# For each unit: a factor of growth is (value + shift) / scale. Then its words in a message.
_UNITS = {
    "fraction": (1, 1, "fractions"),
    "percent": (100, 100, "per cent"),
    "gross": (0, 1, "gross returns"),
}


def read_compounded(
    grid: Grid, periods: Sequence[list[int]], columns: list[int], unit: str | None, remarks: list[str]
) -> tuple[ExactArray, str | None]:
    """A row for each period, which is given by its rows; and the unit, if that is known."""
    rows = [i for period in periods for i in period]
    values = read_returns(grid, rows, columns, remarks)
    unit = stated_unit(grid, rows, columns, values.floats, unit)
    if len(rows) == len(periods):
        return values, unit
    unit = unit or _evident_unit(grid, values.floats, remarks)
    shift, scale, words = _UNITS[unit]
    for i, j in np.argwhere(values.floats < -shift)[:1]:
        raise InputError(
            f"{grid.place(rows[i], columns[j])}: in {words}, {grid.rows[rows[i]][columns[j]]} is more than a "
            "total loss and cannot be compounded. --unit says what the returns are."
        )
    ends = list(pairwise([0, *accumulate(map(len, periods))]))
    try:
        if values.floats.size > EXACT_CELLS:
            with np.errstate(over="ignore", invalid="ignore"):
                factors = np.multiply.reduceat((values.floats + shift) / scale, [a for a, _ in ends])
            return ExactArray(factors * scale - shift), unit
        table = [[_compound(column, shift, scale) for column in values.fractions[a:b].T] for a, b in ends]
        exact = ExactArray(np.array(table, dtype=object))
    except InputError:
        raise InputError(f"{grid.source}: the compounded returns are too large; check --unit") from None
    is_long = max(value.denominator for row in table for value in row) > 10**EXACT_DIGITS
    return ExactArray(exact.floats) if is_long else exact, unit


def _compound(values: Sequence[Fraction], shift: int, scale: int) -> Fraction:
    above = prod(value.numerator + shift * value.denominator for value in values)
    return Fraction(above, prod(scale * value.denominator for value in values)) * scale - shift


def _evident_unit(grid: Grid, values: Floats, remarks: list[str]) -> str:
    """The one unit that the sizes of the returns and the words above them allow."""
    is_large = -100 <= values.min() < -1 and np.median(np.abs(values), axis=0).max() >= USUAL_RETURN
    fits = {
        "fraction": are_fractions(values),
        "percent": says_per_cent(grid) or is_large,
        "gross": are_fractions(values - 1),
    }
    units = [unit for unit, fit in fits.items() if fit]
    if len(units) != 1:
        raise InputError(
            f"{grid.source}: the returns, from {values.min():g} to {values.max():g}, do not show their unit, "
            "which compounding needs. Say whether a gain of 5 % is 0.05, 5 or 1.05: --unit fraction, "
            "--unit percent or --unit gross. For prices, give --prices."
        )
    remarks.append(f"The returns were compounded as {_UNITS[units[0]][2]}; --unit names another unit.")
    return units[0]
