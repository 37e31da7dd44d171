"""The raw rows of a text file or of one sheet of a workbook."""

from collections.abc import Sequence
from typing import NamedTuple


class Sheet(NamedTuple):
    """Rows of unstripped text cells, of any lengths.

    Attributes:
        lines: The line of the file, from 1, on which each row starts.
        separator: What parted the cells; " " for runs of spaces and "" in a binary file.
        remarks: What the user should know about how the rows were read.
        header: The row of the columns' names, in a format that keeps them apart from the cells.
    """

    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    separator: str = ""
    remarks: tuple[str, ...] = ()
    header: int | None = None
