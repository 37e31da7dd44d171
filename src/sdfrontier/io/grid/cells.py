"""A tidy table of text cells that knows where each came from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isfinite

import numpy as np

from sdfrontier.io.decimals import spells_float
from sdfrontier.io.grid.numerals import is_missing, marks_in_use, spell
from sdfrontier.model.headings import plain_heading
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.errors import InputError

EXACT_CELLS = 200_000  # In a larger table, a number that no float spells is rounded to the nearest float.
CELLS_AT_ONCE = 50_000  # So many are converted in one step, which Ctrl-C cannot break into.

_NOT_BULK = {".": re.compile(r"[^-+\d.eE%;]", re.ASCII), ",": re.compile(r"[^-+\d,eE%;]", re.ASCII)}
_LONG_EXPONENT = re.compile(r"e[+-]?\d{3}")


@dataclass(frozen=True)
class Grid:
    """One table, without its title, notes, and empty rows and columns.

    Attributes:
        source: The file's name, for messages.
        title: The text above the table, or the sheet's name.
        header: The columns' names; "" for a column that has none.
        rows: Stripped cells. Every row is as long as the header.
        lines: The line of the file, from 1, that each row came from.
        groups: For each column, the name above its own in a header of two rows, or "".
        separator: What parted the cells; "" in a binary file.
        decimal: The decimal mark, if it is known beforehand.
        remarks: What the user should be told about how the table was read.
        origin: In a table that was put together from others, the place that a cell came from.
    """

    source: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    groups: Sequence[str] = ()
    separator: str = ","
    decimal: str | None = None
    remarks: tuple[str, ...] = ()
    origin: Callable[[int, int], str] | None = None

    def column(self, *names: str) -> int | None:
        """The position of the first column that has one of these names, in any case and with any unit."""
        wanted = {name.casefold() for name in names}
        found = (j for j, name in enumerate(self.header) if wanted & {name.casefold(), plain_heading(name)})
        return next(found, None)

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or a cell is, as the start of a message."""
        if self.origin:
            return self.origin(row, column or 0)
        where = f"{self.source}, {'line' if self.separator else 'row'} {self.lines[row]}"
        return where if column is None else f"{where}, column {self.header[column] or column + 1!r}"

    def numbers(
        self, columns: Sequence[int], rows: Sequence[int] | None = None, exact_up_to: int = EXACT_CELLS
    ) -> ExactArray:
        """These cells as numbers; a missing or unreadable one is an InputError with its place."""
        rows = range(len(self.rows)) if rows is None else rows
        floats, texts = np.empty((len(rows), len(columns))), list[str]()
        step = 1 + CELLS_AT_ONCE // (1 + len(columns))
        for at in range(0, len(rows), step):
            some = rows[at : at + step]
            cells = [row[j] for row in map(self.rows.__getitem__, some) for j in columns]
            spelt, values = self._in_bulk(cells) or self._one_by_one(cells, some, columns)
            floats[at : at + step] = values.reshape(len(some), len(columns))
            texts += spelt if floats.size <= exact_up_to else ()
        if not texts or all(map(spells_float, texts, floats.ravel().tolist())):
            return ExactArray(floats + 0.0)
        return ExactArray(np.array([Fraction(text) for text in texts], dtype=object).reshape(floats.shape))

    @cached_property
    def mark(self) -> str | None:
        """The mark that settles cells such as 1.234 and 1,234, or None if the file does not show it."""
        if self.decimal:
            return self.decimal
        first = 1 if len(self.header) > 1 else 0
        shown = marks_in_use(cell for row in self.rows for cell in row[first:])
        if shown:
            return shown.pop() if len(shown) == 1 else None
        cells = [cell for row in self.rows for cell in row[first:] if spell(cell, ".")]
        has_commas = any("," in cell for cell in cells)
        if self.separator == ";":
            return "," if has_commas else "." if all("." in cell for cell in cells) else None
        return "." if self.separator == "," or not has_commas else None

    def _in_bulk(self, cells: list[str]) -> tuple[list[str], Floats] | None:
        """The quick way, for cells that hold only digits, signs, the decimal mark and per cent signs."""
        joined = ";".join(cells).lower()
        mark = self.mark if "." in joined or "," in joined else "."
        if mark is None or _NOT_BULK[mark].search(joined) or _LONG_EXPONENT.search(joined):
            return None
        texts = joined.replace(",", ".").replace("%", "e-2").split(";")
        try:
            floats = np.fromiter(map(float, texts), np.float64)
        except ValueError:
            return None
        is_sound = len(texts) == len(cells) and max(map(len, texts)) < 100 and np.isfinite(floats).all()
        return (texts, floats) if is_sound and not re.search(r"%[^;]", joined) else None

    def _one_by_one(
        self, cells: list[str], rows: Sequence[int], columns: Sequence[int]
    ) -> tuple[list[str], Floats]:
        known: dict[str, tuple[str, float]] = {}
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = self._read(cell)
            except InputError as fault:
                i, j = divmod(cells.index(cell), len(columns))
                raise InputError(f"{self.place(rows[i], columns[j])}: {fault}") from None
        return [known[cell][0] for cell in cells], np.array([known[cell][1] for cell in cells], np.float64)

    def _read(self, cell: str) -> tuple[str, float]:
        text = spell(cell, self.mark) if self.mark else None
        if text is None:
            point, comma = spell(cell, "."), spell(cell, ",")
            if point and comma and Fraction(point) != Fraction(comma):
                raise InputError(
                    f"{cell!r} can be read with a decimal point or a decimal comma. "
                    "Say which the file uses: --decimal point or --decimal comma."
                )
            text = point or comma
        if text is None:
            raise InputError(_why_no_number(cell))
        numerator, _, denominator = text.partition("/")
        if not isfinite(float(numerator)):
            raise InputError(f"{cell[:40]!r} is too large")
        return text, float(Fraction(text) if denominator else text)


def _why_no_number(cell: str) -> str:
    if is_missing(cell):
        return f"the value is missing{f' ({cell})' if cell else ''}"
    if cell.startswith("="):
        return f"{cell[:40]!r} is a formula without its value; open the file in a spreadsheet and save it"
    return f"{cell[:40]!r} is not a number"
