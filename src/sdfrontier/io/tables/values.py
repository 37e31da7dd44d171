"""The numbers of a table as returns and probabilities."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sdfrontier.io.grid import Grid
from sdfrontier.io.probabilities import read_probabilities
from sdfrontier.model.names import shorten
from sdfrontier.model.price_check import levels_among_returns, look_like_prices, unlike_prices
from sdfrontier.model.probabilities import sum_to_one
from sdfrontier.numerics.arrays import Objects
from sdfrontier.numerics.exact import ExactArray, short_multiples
from sdfrontier.runtime.errors import InputError

# Up to this many prices, returns are exact ratios. A sum of such ratios can have as many digits as all the
# prices together, so beyond it they are rounded to floats.
EXACT_PRICES = 1_500


def read_returns(grid: Grid, rows: list[int], columns: list[int], remarks: list[str]) -> ExactArray:
    """The cells as they stand. A per cent sign divides by 100."""
    values = grid.numbers(columns, rows)
    _check_units(grid, rows, columns, values, remarks)
    if look_like_prices(values.floats):
        remarks.append("The values look like prices, not returns. If they are, give --prices.")
    if names := [repr(grid.header[columns[j]]) for j in levels_among_returns(values.floats)]:
        remarks.append(
            f"These look like prices or levels, but were read as returns: {shorten(names)}. "
            "--assets chooses columns."
        )
    shares = values.floats.clip(0, 1)
    for j in np.flatnonzero(((shares > 0) & (shares < 1)).all(axis=0) & np.isclose(shares.sum(axis=0), 1))[
        :1
    ]:
        name = grid.header[columns[j]]
        remarks.append(
            f"{name!r} sums to 1 but was read as an asset. Probabilities need the name probability."
        )
    return values


def read_prices(grid: Grid, rows: list[int], columns: list[int], remarks: list[str]) -> ExactArray:
    """The cells, which must be positive. The last may be 0."""
    if len(rows) < 2:
        raise InputError(f"{grid.source}: --prices needs at least two rows")
    prices = grid.numbers(columns, rows, exact_up_to=EXACT_PRICES)
    is_wrong = prices.floats <= 0
    is_wrong[-1] = prices.floats[-1] < 0
    for i, j in np.argwhere(is_wrong)[:1]:
        cell = grid.rows[rows[i]][columns[j]]
        raise InputError(
            f"{grid.place(rows[i], columns[j])}: the price {cell} is not positive. "
            "If the cells are returns, leave out --prices; if only some are, choose with --assets."
        )
    if names := [repr(grid.header[columns[j]]) for j in unlike_prices(prices.floats)]:
        remarks.append(
            f"These jump like returns or volumes, but were read as prices: {shorten(names)}. "
            "--assets chooses columns."
        )
    return prices


def price_changes(prices: ExactArray, source: str) -> ExactArray:
    """The simple return from each row to the next. Equal ratios of short decimals also round alike."""
    table: Any = prices.fractions if prices.floats.size <= EXACT_PRICES else short_multiples(prices.floats)
    table = prices.floats if table is None else table
    try:
        with np.errstate(over="ignore"):
            return ExactArray((table[1:] - table[:-1]) / table[:-1])
    except InputError:
        raise InputError(f"{source}: the ratio of two prices is too large") from None


def read_state_probabilities(
    grid: Grid, rows: list[int], column: int, rescale: bool, remarks: list[str]
) -> Objects:
    """The rows' probabilities, with a sum of exactly 1. Those of some rows of a table become conditional."""
    where = f"{grid.source}, column {grid.header[column]!r}"
    return read_probabilities(grid, rows, [column], where, rescale or _all_sum_to_one(grid, column), remarks)


def has_per_cent_signs(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> bool:
    """Whether any of these cells has one."""
    return any("%" in "".join(map(grid.rows[i].__getitem__, columns)) for i in rows)


def _all_sum_to_one(grid: Grid, column: int) -> bool:
    try:
        stated = [i for i, row in enumerate(grid.rows) if row[column]]
        return sum_to_one(grid.numbers([column], stated).fractions[:, 0])
    except InputError:
        return False


def _check_units(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], values: ExactArray, remarks: list[str]
) -> None:
    """Beside 5 %, a bare 3.2 may mean 3.2 % or 320 %. A whole column of bare fractions is plausible."""
    if not has_per_cent_signs(grid, rows, columns):
        return
    has_sign = np.array([["%" in grid.rows[i][j] for j in columns] for i in rows])
    is_bare = ~has_sign & (values.floats != 0)
    is_doubtful = is_bare & ((np.abs(values.floats) > 1) | (has_sign.any(axis=0) & bool(grid.separator)))
    for i, j in np.argwhere(is_doubtful)[:1]:
        raise InputError(
            f"{grid.place(rows[i], columns[j])}: {grid.rows[rows[i]][columns[j]]} has no per cent sign, "
            "but other cells have one. Give all or none of them the sign, or choose columns with --assets."
        )
    if is_bare.any():
        remarks.append(
            "Some cells have a per cent sign. Those without one were read as fractions: 0.05 is 5 %."
        )
