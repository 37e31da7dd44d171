"""Tables that have a row for each asset, or else a column for each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any, TypeVar

from sdfrontier.io.grid import Grid, is_number
from sdfrontier.io.grid.layout import Block, filled, is_summary, starts_note
from sdfrontier.io.grid.reading import decimal_mark
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.io.grid.sources import open_source
from sdfrontier.io.grid.tidying import tidy
from sdfrontier.model.headings import is_unit_or_mark
from sdfrontier.model.names import fold
from sdfrontier.runtime.errors import InputError

_T = TypeVar("_T")


def read_list(
    path: Any,
    assets: Sequence[str],
    decimal: str | None,
    encoding: str | None,
    words: Sequence[re.Pattern[str]],
) -> Grid:
    """The first sheet that names an asset, with a row for each. `words` tell the header from a title."""
    source, readers = open_source(path, encoding)
    known = set(map(fold, assets))
    sheets = [reader() for reader in readers.values()] or [Sheet([], [])]
    sheet = next((x for x in sheets if any(fold(cell) in known for row in x.rows for cell in row)), sheets[0])
    across = [sum(fold(cell) in known for cell in row) for row in sheet.rows]
    if is_turned := sum(map(bool, across)) == 1 < max(across, default=0):
        columns = list(zip_longest(*sheet.rows[across.index(max(across)) :], fillvalue=""))
        sheet = Sheet(columns, range(1, len(columns) + 1), sheet.separator.strip(" "))
    rows = [i for i, row in enumerate(sheet.rows) if filled(row) and not filled(row)[0].startswith("# ")]
    data = [i for i in rows if _is_entry(sheet.rows[i], known)]
    if not data:
        raise InputError(f"{source}: no row in it names an asset and its share")
    above = [i for i in rows if i < data[0] and len(sheet.rows[i]) > 1]
    header = [i for i in above if any(has_word(cell, x) for cell in sheet.rows[i] for x in words)][-1:]
    header = header or [i for i in above[-1:] if len(filled(sheet.rows[i])) > 1]
    body = [i for i in rows if i > (header or [data[0] - 1])[0] and not _is_aside(sheet.rows[i], known)]
    grid = tidy(sheet, Block([], body or data, header), source, "", decimal_mark(decimal))
    return replace(grid, origin=lambda i, _: f"{source}, column {grid.lines[i]}") if is_turned else grid


def has_word(name: str, words: re.Pattern[str]) -> bool:
    """Whether a heading such as min_weight or MinWeight has one of the words."""
    return bool(words.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).casefold()))


def read_at(
    grid: Grid, i: int, read: Callable[[str, Sequence[str]], _T], text: str, assets: Sequence[str]
) -> _T:
    """What `read` makes of the text, with the row's place in its error."""
    try:
        return read(text, assets)
    except InputError as fault:
        raise InputError(f"{grid.place(i)}: {fault}") from None


def number_at(grid: Grid, i: int, j: int) -> Fraction:
    """One cell's exact value."""
    return Fraction(grid.numbers([j], [i]).fractions[0, 0])


def _is_entry(row: Sequence[str], known: set[str]) -> bool:
    cells = filled(row)
    return any(fold(cell) in known for cell in cells) or any(map(is_number, cells[1:]))


def _is_aside(row: Sequence[str], known: set[str]) -> bool:
    """Whether the row is a note, a heading, a row of units or a total."""
    first, *rest = filled(row)
    is_marked = (starts_note(first) and not any(map(is_number, rest))) or is_summary(first, set(), False)
    return fold(first) not in known and (is_marked or all(map(is_unit_or_mark, rest)))
