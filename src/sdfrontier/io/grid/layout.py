"""Finding the tables among the rows of a sheet: titles, header rows, the body and the notes below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median_high

from sdfrontier.io.grid.dates import is_date
from sdfrontier.io.grid.numerals import is_missing, is_number
from sdfrontier.model.headings import is_unit_or_mark, may_name_labels

Row = Sequence[str]
ROWS_SAMPLED = 20

_NOTE = re.compile(r"#(?!\d)|//|[*©†]|```|(sources?|notes?|copyright|quelle|exported|generated)\b", re.I)
_TOTAL = re.compile(r"((grand|account|portfolio) )?totals?|sum|summe|gesamt|合計|合计")
_STATISTIC = re.compile(
    r"((arithmetic|geometric|annuali[sz]ed) )?(mean|average|avg|median|min(imum)?|max(imum)?|count|cagr|sd"
    r"|st(an)?d?(ard)?[ .]*(dev(iation)?)?|var(iance)?|vol(atility)?|sharpe|skew(ness)?|kurtosis|mittelwert)"
    r"( returns?| ratio)?|expected (return|value)s?"
)
_SUMMARY_WORD = re.compile(
    rf"\b({_TOTAL.pattern}|{_STATISTIC.pattern}|best|worst|cumulative|annuali[sz]ed)\b"
)
_STATE_OR_STATISTIC = ("average", "avg", "median", "min", "minimum", "max", "maximum")
_NEARLY_A_NUMBER = re.compile(r"[+-]?(inf(inity)?|[\d.,%]*(\d\D|\D[.,]?\d)[\d.,%]*)", re.IGNORECASE)
_COMMENT = ("# ", "% ", "//")
_ROWS_OF_NAMES = ("ticker", "symbol")  # Such a row is a header even if its names are numbers.


@dataclass
class Block:
    """One table, by the numbers of its rows in the sheet."""

    above: list[int]
    body: list[int]
    header: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    title: str = ""


def filled(row: Row) -> list[str]:
    """The row's cells that are not empty, stripped."""
    return [text for cell in row if (text := cell.strip())]


def find_blocks(rows: Sequence[Row], header: int | None = None) -> list[Block]:
    """The sheet's tables, from the top. A known `header` keeps names that are numbers out of the body."""
    if header is not None and header < len(rows) and any(map(is_number, rows[header])):
        body = [i for i in range(header + 1, len(rows)) if _first(rows[i])]
        if data := [i for i in body if _is_data(rows[i])]:
            start = body.index(data[0])
            block = Block(list(range(header)), body[start:], [header, *body[:start]])
            _trim_below(block, rows)
            return [block]
    blocks = _major(_cut(rows), rows)
    end = 0
    for block in blocks:
        _trim_below(block, rows)
        block.above = [i for i in range(end, block.body[0]) if filled(rows[i])]
        _find_header(block, rows)
        block.title = _title(block, rows)
        end = block.body[-1] + 1 if block.body else end
    return [block for block in blocks if block.body]


def _first(row: Row) -> str:
    return next(filter(None, map(str.strip, row)), "")


def _is_data(row: Row) -> bool:
    if row[0].casefold() in _ROWS_OF_NAMES:
        return False
    if len(row) > 2 and is_number(row[-1].strip()) and row[0].strip()[:1].isalnum():
        return True
    first, *rest = filled(row)
    if first.startswith(_COMMENT):
        return False
    if any(map(is_number, rest)) or is_date(first):
        return True
    if not rest or (len(rest) == 1 and is_date(rest[0])):
        return is_number(first)
    return all(map(is_missing, rest)) and (is_number(first) or not all(map(is_unit_or_mark, rest)))


def _cut(rows: Sequence[Row]) -> list[Block]:
    """Runs of data rows. Text between two runs parts them only if it ends in a new header."""
    blocks: list[Block] = []
    between: list[int] = []
    for i, row in enumerate(rows):
        if not _first(row):
            continue
        if not _is_data(row):
            between.append(i)
            continue
        if not blocks or (between and _starts_table(between, blocks[-1], rows)):
            blocks.append(Block(between, [i]))
        else:
            headers = [filled(rows[k]) for k in blocks[-1].above] if between else []
            blocks[-1].body += [k for k in between if not _is_aside(filled(rows[k]), headers)] + [i]
        between = []
    if blocks:
        blocks[-1].body += between
    return blocks


def _is_aside(cells: list[str], headers: list[list[str]]) -> bool:
    """A comment, a rule, or the header once more, as in files that were joined."""
    return cells in headers or cells[0].startswith(_COMMENT) or all(map(is_unit_or_mark, cells))


def _starts_table(between: list[int], block: Block, rows: Sequence[Row]) -> bool:
    widest = max(between, key=lambda i: len(filled(rows[i])))
    cells, last = filled(rows[widest]), block.body[-1]
    if between[-1] > last + 1 and _is_lone_name(rows[between[-1]]) and len(filled(rows[last])) == 2:
        is_repeated = any(filled(rows[between[-1]]) == filled(rows[i]) for i in block.above)
        return len(between) > 1 or not is_repeated
    if widest == between[0] and any(cells == filled(rows[i]) for i in block.above):
        return False
    if len(cells) > len(filled(rows[last])) or not block.above:
        return True
    return widest > last + 1 and len(cells) > 1 and not cells[0].startswith(_COMMENT)


def _is_lone_name(row: Row) -> bool:
    """Whether the row can be the header of one column beside labels that have no name."""
    if len(cells := filled(row)) != 1 or may_name_labels(cells[0]):
        return False
    return not row[0].strip() or (len(row) == 1 and bool(re.fullmatch(r"[^\s#]*[^\s:]", cells[0])))


def _width(block: Block, rows: Sequence[Row]) -> int:
    """The usual number of filled cells in a row."""
    step = 1 + len(block.body) // ROWS_SAMPLED
    return median_high([len(filled(rows[i])) for i in block.body[::step] if _is_data(rows[i])])


def _major(blocks: list[Block], rows: Sequence[Row]) -> list[Block]:
    """Without the narrow or headless scraps that a number makes of a title, a note or an export's details."""
    widths = [_width(block, rows) for block in blocks]
    sizes = [width * len(block.body) for width, block in zip(widths, blocks, strict=True)]
    largest = max(range(len(blocks)), key=sizes.__getitem__, default=0)
    headed = [
        block
        for block, width in zip(blocks, widths, strict=True)
        if any(len(filled(rows[i])) > 1 or (width == 2 and _is_lone_name(rows[i])) for i in block.above)
    ]
    return [
        block
        for block, width, size in zip(blocks, widths, sizes, strict=True)
        if not (width <= 2 < max(widths) and len(block.body) < ROWS_SAMPLED)
        and (block in headed or not headed or (size == sizes[largest] and len(block.body) > 2))
    ] or blocks[largest : largest + 1]


def label_shape(label: str) -> str:
    """What labels of one kind have in common."""
    return "date" if is_date(label) else re.sub(r"[\d.,+-]+", "0", label)


def _trim_below(block: Block, rows: Sequence[Row]) -> None:
    """Take notes and summaries off the end. Those that could be taken for data go to `left_out`."""
    body, width = block.body, _width(block, rows)
    shapes = {label_shape(_first(rows[i])) for i in body[:2]}
    while len(body) > 1:
        row, is_apart = rows[body[-1]], body[-1] > body[-2] + 1
        cells = filled(row)
        is_marked_note = starts_note(cells[0])
        if is_summary(cells[0], shapes, is_apart or bool(block.left_out)):
            is_doubtful = True
        elif shapes == {label_shape(cells[0])} and (len(cells) > 1 or not is_apart):
            break
        elif not _is_data(row):
            is_doubtful = not (is_apart or is_marked_note) and _is_data(rows[body[-2]])
        elif (_is_sparse(cells, width) and (is_apart or is_marked_note)) or (
            is_marked_note and ":" in cells[0]
        ):
            is_doubtful = not is_marked_note
        else:
            break
        last = body.pop()
        if is_doubtful:
            block.left_out.insert(0, last)


def starts_note(cell: str) -> bool:
    """Whether a row that starts with this cell is marked as a note."""
    return bool(_NOTE.match(cell))


def is_summary(label: str, shapes: set[str], is_apart: bool) -> bool:
    """Below dates, a label that speaks of a statistic is one. Elsewhere "average" may be a state."""
    label = label.casefold().rstrip(":. ")
    if shapes == {"date"}:
        return bool(_SUMMARY_WORD.search(label))
    is_sure = len(shapes) == 1 or is_apart or not may_be_statistic(label)
    return bool(_TOTAL.fullmatch(label) or (is_sure and _STATISTIC.fullmatch(label)))


def may_be_statistic(label: str) -> bool:
    """Whether a row of this name may as well be a summary as a state."""
    return label.casefold() in _STATE_OR_STATISTIC


def _is_sparse(cells: list[str], width: int) -> bool:
    return width > 1 and 2 * sum(is_number(cell) or is_missing(cell) for cell in cells[1:]) < width


def _find_header(block: Block, rows: Sequence[Row]) -> None:
    """The lowest row of names above the body; or the body's first row, if its names are numbers."""
    width = _width(block, rows)
    while len(block.above) > 1 and _is_spoilt_data(*(rows[i] for i in (*block.above[-2:], block.body[0]))):
        block.body.insert(0, block.above.pop())
    for at in reversed(range(len(block.above))):
        if _is_header(rows[block.above[at]], width, block.above[at] + 1 == block.body[0]):
            block.header, block.above = block.above[at:], block.above[:at]
            break
    else:
        while len(block.body) > 1 and _is_title(rows[block.body[0]], width):
            block.above.append(block.body.pop(0))
        if len(block.body) > 1 and _is_numeric_header(rows[block.body[0]], rows[block.body[1]]):
            block.header = [block.body.pop(0)]
    for i in reversed(block.header[1:]):
        cells = filled(rows[i])
        if (
            len(cells) == 1
            and rows[i][0].strip()
            and label_shape(cells[0]) == label_shape(_first(rows[block.body[0]]))
        ):
            block.header.remove(i)
            block.body.insert(0, i)


def _is_spoilt_data(above: Row, row: Row, below: Row) -> bool:
    """Whether a row between names and data is data with mistyped numbers, and no header of its own."""
    first, *rest = filled(row)
    if not rest or len(filled(above)) <= len(rest) or first.casefold() in _ROWS_OF_NAMES:
        return False
    is_mistyped = all(map(_NEARLY_A_NUMBER.fullmatch, rest)) and not may_name_labels(first)
    return is_mistyped or label_shape(first) == label_shape(_first(below))


def _is_header(row: Row, width: int, is_next_to_body: bool) -> bool:
    cells = filled(row)
    names = cells[1:] or cells
    if all(map(is_unit_or_mark, names)) or cells[0].startswith("```") or is_date(cells[0]):
        return False
    if len(cells) == 1:
        is_name = not row[0].strip() or (_is_lone_name(row) and (is_next_to_body or row[0].isupper()))
        return width == 1 or (width == 2 and is_name)
    return 2 * len(cells) >= width


def _is_title(row: Row, width: int) -> bool:
    cells = filled(row)
    return 2 * len(cells) <= width and not is_number(cells[0]) and not is_date(cells[0])


def _is_numeric_header(row: Row, below: Row) -> bool:
    """Names such as 7203, a run of years or pandas' 0, 1, 2 are told by the cells beside and below them."""
    cells = filled(row)
    if len(cells) > 1 and cells == [str(j) for j in range(len(cells))]:
        return True
    years = [int(cell) for cell in cells[1:] if len(cell) == 4 and is_date(cell) and cell.isdigit()]
    if (
        len(cells) - 1 == len(years) > 1
        and {b - a for a, b in pairwise(years)} in ({1}, {-1})
        and not is_number(cells[0])
    ):
        return True
    for name, cell in zip(map(str.strip, row), map(str.strip, below), strict=False):
        is_word = not (is_number(name) or is_date(name) or is_missing(name))
        if is_word and (is_number(cell) or is_date(cell)):
            return True
    corner = row[0].strip()
    return bool(below[0].strip()) and may_name_labels(corner)


def _title(block: Block, rows: Sequence[Row]) -> str:
    """The paragraph that stands next above the header."""
    start = len(block.above) - 1
    while start > 0 and block.above[start - 1] == block.above[start] - 1:
        start -= 1
    return " ".join(word for i in block.above[max(start, 0) :] for cell in rows[i] for word in cell.split())
