"""From the bytes of a text file to rows of cells: the encoding and the separator."""

import codecs
import csv
import io
import re

from sdfrontier.io.grid.dates import is_date
from sdfrontier.io.grid.numerals import is_number, plain_amount
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.model.headings import is_unit_or_mark, names_labels
from sdfrontier.runtime.errors import InputError

LINES_SAMPLED = 60
CELLS_SAMPLED = 12

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE_GAP, _NO_SEPARATOR = "  ", "\n"
_SEPARATORS = ("\t", ";", ",", "|", _WIDE_GAP, " ", _NO_SEPARATOR)  # Of two that fit, the earlier wins.
_SPACED = {
    " ": re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+(?: (?:%|\(%\)|\[%\])(?![^ \t]))?)'),
    _WIDE_GAP: re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+(?: [^ \t]+)*)'),
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def read_text(data: bytes, source: str, encoding: str | None) -> Sheet:
    """Decode the file and split its lines at the separator that suits it best."""
    text, remarks = _decode(data, source, encoding)
    text = _INVISIBLE.sub("", text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file, a workbook, Parquet or a .zip of these")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*$', text, re.IGNORECASE | re.MULTILINE):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = [line for line in text.split("\n", 4 * LINES_SAMPLED)[: 4 * LINES_SAMPLED] if line.strip()]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(sample[:LINES_SAMPLED], candidate))
    if separator in _SPACED or separator == _NO_SEPARATOR:
        rows = [_split(line, separator) for line in text.split("\n")]
        return Sheet(rows, range(1, len(rows) + 1), " ", remarks)
    return Sheet(*_read_csv(text, source, separator), separator, remarks)


def _decode(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    known = encoding or _evident_encoding(data)
    try:
        return data.decode(known or "utf-8"), ()
    except LookupError:
        raise InputError(f"--encoding: there is no text encoding {encoding!r}") from None
    except ValueError:
        if known:
            raise InputError(
                f"{source}: the text is not valid {known}; name another with --encoding"
            ) from None
    remark = "The file is not UTF-8 and was read as Windows-1252; --encoding names another."
    return data.decode("cp1252", errors="replace"), (remark,)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) // 4 > 2 * head[1 - start :: 2].count(0):
            return encoding
    return None


def _split(line: str, separator: str) -> list[str]:
    """One line's cells. Among spaces, a sentence with a number in it stays whole."""
    if separator == _NO_SEPARATOR:
        return [line.strip().strip('"')]
    if separator not in _SPACED:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    cells = [quoted or bare for quoted, bare in _SPACED[separator].findall(line)]
    if separator == _WIDE_GAP:
        cells = [part for cell in cells for part in _numbers_apart(cell)]
    return [" ".join(cells)] if _is_sentence(cells) else cells


def _numbers_apart(cell: str) -> list[str]:
    """In columns of fixed width, a long number leaves only one space before it."""
    parts = cell.split(" ")
    return parts if len(parts) > 1 and all(map(is_number, parts)) and not is_number(cell) else [cell]


def _is_sentence(words: list[str]) -> bool:
    if not any(word.isalpha() and word.islower() for word in words[1:CELLS_SAMPLED]):
        return False
    return 0 < 3 * sum(map(is_number, words)) <= len(words)


def _fit(lines: list[str], separator: str) -> tuple[bool, float]:
    """Whether the separator gives a header as wide as the rows, and how much becomes numbers and dates."""
    try:
        rows = [[cell.strip() for cell in _split(line, separator)] for line in lines]
    except csv.Error:
        return False, -1
    least = 1 if separator == _NO_SEPARATOR else 2
    shares = [_share_understood(row) if len(row) >= least else 0 for row in rows]
    body = [i for i, share in enumerate(shares) if share]
    if not body:
        return False, 0
    width = len(rows[body[len(body) // 2]])
    start = next(i for i in body if len(rows[i]) == width)
    above = [row for row in rows[max(start - 3, 0) : start] if any(map(str.isalpha, "".join(row)))]
    widths = {len(row) - drop for row in above for drop in (0, is_unit_or_mark(row[0]))}
    fits = bool(widths & {width, max(len(rows[i]) for i in body)})
    has_header = _heads_spaced(above, width) if separator in _SPACED else fits
    return has_header, sum(shares[start:])


def _heads_spaced(above: list[list[str]], width: int) -> bool:
    """Only the nearest line counts, since a title too has words. Over the labels there may be no name."""
    names = next((row for row in reversed(above) if len(row) > 1), [])
    names = names[1:] if len(names) > width and is_unit_or_mark(names[0]) else names
    lacks_corner = len(names) == width - 1 > 1 and not names_labels(names[0].partition(" ")[0])
    return len(names) == width or lacks_corner


def _share_understood(row: list[str]) -> float:
    """The share of the row's digits that stand in numbers and dates."""
    cells = row[:CELLS_SAMPLED]
    digits = [sum(map(str.isdigit, cell[:50])) for cell in cells]
    understood = [
        n
        for n, cell in zip(digits, cells, strict=True)
        if n and (is_number(plain_amount(cell)) or is_date(cell))
    ]
    return sum(understood) / max(sum(digits), 1)


def _read_csv(text: str, source: str, separator: str) -> tuple[list[list[str]], list[int]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            if reader.line_num > line and any(_holds_a_row(cell, separator) for cell in row):
                raise csv.Error("a quotation mark is not closed")
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error as fault:
        cause = "a quotation mark is not closed, or a cell is too long" if "limit" in str(fault) else fault
        raise InputError(f"{source}, line {line}: {cause}") from None
    return rows, lines


def _holds_a_row(cell: str, separator: str) -> bool:
    later_lines = (line.split(separator)[1:] for line in cell.split("\n")[1:])
    return any(is_number(part.strip(' "')) for parts in later_lines for part in parts)
