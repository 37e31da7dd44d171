"""From a file to the one table that was asked for."""

import csv
from itertools import groupby

from sdfrontier.io.atomic import PathName
from sdfrontier.io.grid.cells import Grid
from sdfrontier.runtime.errors import InputError


def read_grid(path: PathName, *, table: str | None = None) -> Grid:
    """Read the table whose title has all the words of `table`, or the first."""
    try:
        with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = [(n, [cell.strip() for cell in row]) for n, row in enumerate(csv.reader(file), 1)]
    except OSError as fault:
        raise InputError(f"{path}: cannot read: {fault.strerror}") from None
    for _, group in groupby(rows, key=lambda row: any(row[1])):
        block = list(group)
        title = " ".join(cells[0] for _, cells in block if len(cells) == 1)
        block = [row for row in block if len(row[1]) > 1]
        if len(block) > 1 and all(word in title.lower() for word in (table or "").lower().split()):
            return Grid(str(path), title, block[0][1], [c for _, c in block[1:]], [n for n, _ in block[1:]])
    raise InputError(f"{path}: there is no such table")
