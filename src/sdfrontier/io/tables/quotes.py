"""Tables of quotes: which of an asset's fields holds its prices or returns."""

import re
from collections.abc import Sequence

import numpy as np

from sdfrontier.io.grid import Grid
from sdfrontier.io.grid.quote_fields import Field, quote_field
from sdfrontier.io.tables.request import Request
from sdfrontier.model.headings import plain_heading
from sdfrontier.model.names import find_name, fold, split_names
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError

ROWS_SAMPLED = 50
MOST_FIELDS = 12
WIDEST_BAR = 1.25  # The high is mostly less than this times the low.


def chosen_quotes(
    grid: Grid, columns: list[int], request: Request, remarks: list[str]
) -> tuple[list[int], list[str]] | None:
    """The one column of each asset, and the assets' names; None if the columns are no fields of quotes."""
    names, groups = [grid.header[j] for j in columns], [grid.groups[j] for j in columns]
    if _are_asked_for(names, request):
        return None
    for fields, tickers in ((groups, names), (names, groups), _taken_apart(names)):
        if request.field is not None:
            field = next((x for x in fields if fold(request.field) in (fold(x), plain_heading(x))), None)
        elif _are_quotes(fields) or (fields is groups and len(set(names)) < len(names)):
            field = best_field(fields, request.prices)
        else:
            continue
        kept = [k for k, name in enumerate(fields) if field and fold(name) == fold(field)]
        if kept and (fields is names or fields is groups or {tickers[k] for k in kept} == set(tickers)):
            remarks.append(f"Of the quotes, {field!r} was taken; --field names another.")
            return [columns[k] for k in kept], [tickers[k] or fields[k] for k in kept]
    if request.field is not None:
        field_position(grid, names, request.field)
    return _unnamed_bars(grid, columns, remarks)


def best_field(names: Sequence[str], prices: bool) -> str | None:
    """The returns, unless `prices` are wanted; or else the adjusted or the plain closing price."""
    by_field = {quote_field(name): name for name in reversed(list(dict.fromkeys(names)))}
    wanted = (Field.RETURN, Field.ADJUSTED, Field.CLOSE, Field.LAST, Field.PRICE)[prices:]
    return next((by_field[field] for field in wanted if field in by_field), None)


def field_position(grid: Grid, names: Sequence[str], field: str) -> int:
    """Which of the names --field means."""
    try:
        plain = [plain_heading(name) for name in names]
        return plain.index(fold(field)) if fold(field) in plain else find_name(field, names, "column")
    except InputError as fault:
        raise InputError(f"{grid.source}: --field: {fault}") from None


def _are_asked_for(names: list[str], request: Request) -> bool:
    """Whether --assets names columns as they stand. OPEN, LOW and NAV are also tickers."""
    if request.assets is None or request.field is not None or len(set(names)) < len(names):
        return False
    wanted = split_names(request.assets, names) if isinstance(request.assets, str) else request.assets
    return {fold(str(name)) for name in wanted} <= set(map(fold, names))


def _are_quotes(names: Sequence[str]) -> bool:
    fields = [quote_field(name) for name in dict.fromkeys(names)]
    if None not in fields or "PX_LAST" in map(str.upper, names):
        return len(fields) > 1
    is_plain = Field.CLOSE in fields or Field.ADJUSTED in fields or 2 * fields.count(None) <= len(fields)
    return fields.count(Field.BAR) > 1 and is_plain


def _taken_apart(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The fields and the tickers in names such as AAPL.Close and Adj Close_AAPL, if all are such."""
    fields, tickers = [], []
    for name in names:
        cuts = [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[._ :-]+", name[:80])]
        pairs = [pair for cut in cuts for pair in (cut, cut[::-1]) if quote_field(pair[0]) and pair[1]]
        if not pairs or quote_field(name):
            return [], []
        field, ticker = max(pairs, key=lambda pair: len(pair[0]))
        fields.append(field)
        tickers.append(ticker)
    return fields, tickers


def _unnamed_bars(grid: Grid, columns: list[int], remarks: list[str]) -> tuple[list[int], list[str]] | None:
    """Tell quotes by their numbers. Without a header the usual order holds; under one, the user chooses."""
    if not 4 <= len(columns) <= MOST_FIELDS:
        return None
    for four in (columns[at : at + 4] for at in range(len(columns) - 3)):
        try:
            values = grid.numbers(four, range(min(ROWS_SAMPLED, len(grid.rows) - 1)), exact_up_to=0).floats
        except InputError:
            continue
        if not (extremes := _high_and_low(values)):
            continue
        if extremes == (1, 2) and not any(grid.header):
            remarks.append(
                f"The columns were taken for open, high, low and close, and column {four[3] + 1} was read."
            )
            return [four[3]], ["Close"]
        names = ", ".join(repr(grid.header[j] or j + 1) for j in four)
        remarks.append(
            f"Columns {names} look like the open, high, low and close of one asset, but were read as four. "
            "--field names the one to take."
        )
        break
    return None


def _high_and_low(values: Floats) -> tuple[int, int] | None:
    """The columns that closely enclose the two others in every row, while those two cross."""
    if len(values) < 3 or values.min() <= 0:
        return None
    high, low = int(values.sum(axis=0).argmax()), int(values.sum(axis=0).argmin())
    inner = np.delete(values, [high, low], axis=1)
    encloses = (values[:, [high]] >= values).all() and (values[:, [low]] <= values).all()
    cross = (inner[:, 0] > inner[:, 1]).any() and (inner[:, 0] < inner[:, 1]).any()
    is_close = (values[:, high] < WIDEST_BAR * values[:, low]).mean() > 0.5
    return (high, low) if encloses and cross and is_close else None
