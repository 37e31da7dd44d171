"""A tidy table of text cells that knows where each came from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdfrontier.numerics.exact import ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError


@dataclass(frozen=True)
class Grid:
    """One table, without its title, notes, and empty rows and columns.

    Attributes:
        source: The file's name, for messages.
        title: The text above the table, or the sheet's name.
        header: The columns' names; "" for a column that has none.
        rows: Stripped cells. Every row is as long as the header.
        lines: The line of the file, from 1, that each row came from.
    """

    source: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]

    def column(self, *names: str) -> int | None:
        """The position of the first column that has one of these names, in any letter case."""
        wanted = {name.casefold() for name in names}
        return next((j for j, name in enumerate(self.header) if name.casefold() in wanted), None)

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or a cell is, as the start of a message."""
        where = f"{self.source}, line {self.lines[row]}"
        return where if column is None else f"{where}, column {self.header[column] or column + 1!r}"

    def numbers(self, columns: Sequence[int], rows: Sequence[int] | None = None) -> ExactArray:
        """These cells as exact numbers; a missing or unreadable one is an InputError with its place."""
        rows = range(len(self.rows)) if rows is None else rows
        values = np.empty((len(rows), len(columns)), dtype=object)
        for a, i in enumerate(rows):
            for b, j in enumerate(columns):
                try:
                    values[a, b] = to_fraction(self.rows[i][j])
                except InputError as fault:
                    raise InputError(f"{self.place(i, j)}: {fault}") from None
        return ExactArray(values)
