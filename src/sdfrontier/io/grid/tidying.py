"""From a block of raw rows to a rectangle with one name for each column."""

import re
from collections.abc import Sequence

from sdfrontier.io.grid.cells import Grid
from sdfrontier.io.grid.dates import is_date, with_whole_months
from sdfrontier.io.grid.layout import Block, filled, may_be_statistic
from sdfrontier.io.grid.numerals import is_number
from sdfrontier.io.grid.quote_fields import quote_field
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.model.headings import is_unit_or_mark, may_name_labels, names_labels
from sdfrontier.runtime.errors import InputError


def tidy(sheet: Sheet, block: Block, source: str, title: str, decimal: str | None) -> Grid:
    """The block as a grid, without its empty columns."""
    rows = [list(map(str.strip, sheet.rows[i])) for i in block.body]
    lines = [sheet.lines[i] for i in block.body]
    header = _names(sheet, block, rows)
    if header and sheet.separator:
        _check_lengths(rows, lines, len(header), source, sheet.separator)
    width = max(len(header), *map(len, rows))
    for row in (header, *rows):
        row.extend([""] * (width - len(row)))
    upper = _upper_names(sheet, block, width)
    used = [j for j in range(width) if any(row[j] for row in rows)]
    remarks = [*sheet.remarks, *(_left_out(sheet, i) for i in block.left_out)]
    remarks += [
        f"Column {header[j]!r} is empty and was left out." for j in {*range(width)} - {*used} if header[j]
    ]
    if may_be_statistic(last := filled(rows[-1])[0]):
        remarks.append(
            f"Line {lines[-1]} ({last!r}) was read as data. If it is a summary, put an empty line above it."
        )
    if len(used) < width:
        header, upper, *rows = ([row[j] for j in used] for row in (header, upper, *rows))
    decimal = decimal or (None if sheet.separator else ".")
    return Grid(source, title, header, rows, lines, upper, sheet.separator, decimal, tuple(remarks))


def _left_out(sheet: Sheet, i: int) -> str:
    label = filled(sheet.rows[i])[0][:40]
    return f"Line {sheet.lines[i]} ({label!r}) was taken for a summary or a note and left out."


def _names(sheet: Sheet, block: Block, rows: list[list[str]]) -> list[str]:
    """The header's cells. R and French leave out the labels' name, and pandas puts it on a line below."""
    if not block.header:
        return []
    names = [" ".join(cell.split()) for cell in sheet.rows[block.header[0]]]
    if sheet.separator and is_unit_or_mark(names[0]) and max(map(len, rows)) == len(names) - 1:
        del names[0]
    bare = re.sub(r"^(?:# |%+ ?(?=[^\W\d]))", "", names[0])
    is_unit = names[0].startswith("% ") and bare[0].islower() and rows[0][0].isdigit()  # As in "% change".
    names[0] = names[0] if is_unit else bare
    if sheet.separator and _lacks_corner(names, rows):
        names.insert(0, "")
    for i in block.header[1:]:
        if len(cells := filled(sheet.rows[i])) == 1 and sheet.rows[i][0].strip() and cells[0][0].isalpha():
            names[0] = cells[0]
    return names


def _lacks_corner(names: list[str], rows: list[list[str]]) -> bool:
    if not names[0] or names_labels(names[0]) or any(len(row) != len(names) + 1 for row in rows[:5]):
        return False
    labels = with_whole_months([row[0] for row in rows[:5]])
    counts_rows = labels in ([str(i + start) for i in range(len(labels))] for start in (0, 1))
    are_labels = counts_rows or all(
        not is_number(x) or is_date(x.replace(".", "-")) or is_date(x) for x in labels
    )
    return are_labels and any(row[-1] for row in rows) and not may_name_labels(names[0])


def _upper_names(sheet: Sheet, block: Block, width: int) -> list[str]:
    """The row of group names right above the header, with each name repeated over its columns."""
    if not block.header or not block.above or block.above[-1] != block.header[0] - 1:
        return [""] * width
    at = block.above[-1]
    if at - 1 in block.above and all(_are_fields(sheet.rows[i]) for i in (at, at + 1)):
        at -= 1  # Bloomberg spells out its fields between them and the tickers.
    cells = [cell.strip() for cell in sheet.rows[at]] + [""] * width
    for j in range(1, width):
        cells[j] = cells[j] or cells[j - 1]
    return cells[:width]


def _are_fields(row: Sequence[str]) -> bool:
    return any(map(quote_field, row[1:]))


def _check_lengths(
    rows: Sequence[Sequence[str]], lines: Sequence[int], width: int, source: str, separator: str
) -> None:
    """Refuse a row whose numbers may stand in the wrong columns."""
    hints = {
        ",": " A number or name with a comma in it needs quotation marks.",
        " ": " A name with a space in it needs quotation marks.",
    }
    for row, line in zip(rows, lines, strict=True):
        if any(map(is_number, row[width:])) or (separator == " " and 1 < len(row) < width):
            raise InputError(
                f"{source}, line {line}: there are {len(row)} cells, but the header has {width}."
                + hints.get(separator, "")
            )
