"""From a file to the one table that was asked for."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from sdfrontier.io.grid.cells import Grid
from sdfrontier.io.grid.layout import Block, find_blocks
from sdfrontier.io.grid.numerals import plain_amount
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.io.grid.sources import Readers, open_source
from sdfrontier.io.grid.tidying import tidy
from sdfrontier.runtime.errors import InputError

TITLES_SHOWN = 20
_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


class _Found(NamedTuple):
    sheet_name: str
    sheet: Sheet
    block: Block

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (self.sheet_name, self.block.title)))


def read_grid(
    path: Any,
    *,
    table: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    amounts: bool = False,
) -> Grid:
    """Read the table whose title or sheet has all the words of `table`, or the first one.

    `path` may also be "-" for standard input, an open file or a frame. `decimal` is "point" or "comma".
    With `amounts`, rows of cells such as $1.2M are data; elsewhere 3M is a name.
    """
    mark = decimal_mark(decimal)
    source, readers = open_source(path, encoding)
    wanted = "" if table is None else str(table).strip()
    if exact := [name for name in readers if wanted and name.strip().casefold() == wanted.casefold()]:
        readers, wanted = {exact[0]: readers[exact[0]]}, ""
    tables = list(islice(_tables(readers, amounts), None if wanted else 2))
    if not tables:
        raise InputError(f"{source}: there is no table in it: no row holds numbers")
    found = _choose(tables, wanted, source) if wanted else tables[0]
    grid = tidy(found.sheet, found.block, source, found.title, mark)
    is_in_a_title = wanted.isdigit() and any(wanted in _words(other.title) for other in tables)
    if len(tables) == 1 or (wanted and not is_in_a_title):
        return grid
    title = f", {found.title[-100:]!r}" if found.title else ""
    which = f"#{tables.index(found) + 1}" if wanted else "the first"
    remark = f"The file holds several tables. This is {which}{title}; --table chooses another."
    return replace(grid, remarks=(remark, *grid.remarks))


def decimal_mark(decimal: str | None) -> str | None:
    """The mark that --decimal names."""
    if decimal is not None and str(decimal).lower() not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be point or comma, not {decimal!r}")
    return None if decimal is None else _DECIMAL_MARKS[decimal.lower()]


def _tables(readers: Readers, amounts: bool) -> Iterator[_Found]:
    for name, reader in readers.items():
        sheet = reader()
        rows = [list(map(plain_amount, row)) for row in sheet.rows] if amounts else sheet.rows
        yield from (_Found(name, sheet, block) for block in find_blocks(rows, sheet.header))


def _choose(tables: list[_Found], wanted: str, source: str) -> _Found:
    """The table that fits best: by its whole title, as in "Table 2", by number, by words, by their parts."""
    words = _words(wanted)
    by_number = {f"#{number}": found for number, found in enumerate(tables, 1)}
    is_place = wanted.isdigit() and len(wanted) < 4  # The 3 in 202306 is no part of a word.
    fits = (
        [found for found in tables if _words(found.title) == words],
        [
            found
            for found in tables
            if re.match(rf"(?i)(table|panel|sheet) {re.escape(wanted)}\b", found.title)
        ],
        [found for number, found in by_number.items() if wanted in (number, number[1:])],
        [found for found in tables if set(words) <= set(_words(found.title))],
        [found for found in tables if all(word in found.title.casefold() for word in words) and not is_place],
    )
    chosen = next(filter(None, fits), [])
    if len(chosen) == 1:
        return chosen[0]
    titles = [
        f"\n  {number} {found.title[-100:] or '(no title)'}"
        for number, found in by_number.items()
        if not chosen or any(found is fit for fit in chosen)
    ]
    cause = "fits more than one table" if chosen else "fits no table. There are"
    raise InputError(f"{source}: --table {wanted!r} {cause}:{''.join(titles[:TITLES_SHOWN])}")


def _words(text: str) -> list[str]:
    return re.findall(r"#?\w+", text.casefold())
