"""Limits and portfolios from files: a row for each asset or group, or else a column for each."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any, TypeVar

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.io.grid.layout import Block, filled, is_summary, starts_note
from sdfrontier.io.grid.reading import decimal_mark
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.io.grid.sources import open_source
from sdfrontier.io.grid.tidying import tidy
from sdfrontier.model.expressions import parse_linear
from sdfrontier.model.headings import is_unit_or_mark
from sdfrontier.model.holdings import SUM_ROUNDING
from sdfrontier.model.limits import Limits
from sdfrontier.model.names import find_name, fold, shorten, split_names
from sdfrontier.numerics.exact import to_text
from sdfrontier.runtime.errors import InputError

LEAST_PER_CENT = 5  # Bounds without a sign are per cent if one of them is as large as this.

_T = TypeVar("_T")
_LEAST = re.compile(r"\b(min(im\w+)?|least|lower|low|floor|from|lb|untergrenze|mindest\w*)\b")
_GREATEST = re.compile(r"\b(max(im\w+)?|greatest|most|upper|high|cap|ceiling|to|ub|obergrenze|höchst\w*)\b")
_WEIGHT = re.compile(
    r"\b(weight\w*|share|allocation|proportion|fraction|percent\w*|gewicht\w*|anteil|poids|peso)\b|%"
)
_VALUE = re.compile(r"\b(value|amount|wert|betrag)\b")


def read_limits(
    path: Any, assets: Sequence[str], *, decimal: str | None = None, encoding: str | None = None
) -> Limits:
    """Read a table with a row for each asset or group, and its least and greatest share in `min` and `max`.

    A group is named as "A + B", or its assets are listed in another column, or a column beside the assets
    names their groups. An empty cell is no limit. What was assumed is a warning.

    Args:
        path: A file in any format that `read_table` takes, or a frame.
        assets: The names of the table's assets, such as `Scenarios.assets`.
        decimal: "point" or "comma", for a file that does not show which it uses.
        encoding: That of a text file which is not UTF-8, UTF-16 or Windows-1252.
    """
    grid = _read_list(path, assets, decimal, encoding, (_LEAST, _GREATEST))
    sides = _bound_columns(grid)
    texts = [j for j in range(len(grid.header)) if j not in sides.values()]
    bounds = {
        (i, side): _number(grid, i, j)
        for i, row in enumerate(grid.rows)
        for side, j in sides.items()
        if not is_missing(row[j])
    }
    bare = [key for key in bounds if "%" not in grid.rows[key[0]][sides[key[1]]]]
    largest = max((abs(bounds[key]) for key in bare), default=0)
    is_stated = grid.separator and any("%" in grid.header[j] for j in sides.values())
    if largest >= LEAST_PER_CENT or (is_stated and largest > 1):
        bounds |= {key: bounds[key] / 100 for key in bare}
        if not is_stated:
            warnings.warn(f"{grid.source}: the limits were read as per cent", stacklevel=2)
    elif largest and any("%" in grid.header[j] for j in sides.values()):
        warnings.warn(
            f"{grid.source}: limits without a sign were read as fractions: 0.4 is 40 %", stacklevel=2
        )
    single: dict[str, dict[str, Fraction]] = {">=": {}, "<=": {}}
    constraints = []
    for (i, side), bound in bounds.items():
        if side == "<=" and bounds.get((i, ">="), bound) > bound:
            raise InputError(f"{grid.place(i)}: the least share is above the greatest")
        if (subject := _subject(grid, i, texts, assets)) in assets:
            single[side][subject] = (max if side == ">=" else min)(bound, single[side].get(subject, bound))
        else:
            constraints.append(f"{subject} {side} {to_text(bound)}")
    return Limits(min_weight=single[">="], max_weight=single["<="], constraints=constraints)


def read_portfolio(
    path: Any, assets: Sequence[str], *, decimal: str | None = None, encoding: str | None = None
) -> dict[str, Fraction]:
    """Read the weights by asset from a table with a row for each asset, or with one row below their names.

    Per cent, and amounts in a column `value` or `amount`, are divided by their sum, with a warning.
    The arguments are those of `read_limits`.
    """
    grid = _read_list(path, assets, decimal, encoding, (_WEIGHT, _VALUE))
    known = set(map(fold, assets))
    label = max(range(len(grid.header)), key=lambda j: sum(fold(row[j]) in known for row in grid.rows))
    column, weights = _weight_column(grid, label), {}
    for i, row in enumerate(grid.rows):
        if row[label] or i < len(grid.rows) - 1:  # A last row without a name is the total.
            name = assets[_at(grid, i, find_name, row[label], assets)]
            if name in weights:
                raise InputError(f"{grid.place(i)}: {name!r} is given twice")
            weights[name] = _number(grid, i, column)
    total = sum(weights.values(), Fraction(0))
    if abs(total - 1) <= SUM_ROUNDING:
        return weights
    if total <= 0 or not (abs(total / 100 - 1) <= SUM_ROUNDING or _has_word(grid.header[column], _VALUE)):
        raise InputError(
            f"{grid.source}: the weights sum to {float(total):.6g}, not to 1 or 100. "
            "If they are amounts of money, name their column value."
        )
    warnings.warn(f"{grid.source}: the weights were divided by their sum, {float(total):.10g}", stacklevel=2)
    return {name: weight / total for name, weight in weights.items()}


def _read_list(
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
    above = [i for i in rows if i < data[0]]
    header = [i for i in above if any(_has_word(cell, x) for cell in sheet.rows[i][1:] for x in words)][-1:]
    header = header or [i for i in above[-1:] if len(filled(sheet.rows[i])) > 1]
    body = [i for i in rows if i > (header or above[-1:] or [-1])[0] and not _is_aside(sheet.rows[i], known)]
    grid = tidy(sheet, Block([], body or data, header), source, "", decimal_mark(decimal))
    return replace(grid, origin=lambda i, _: f"{source}, column {grid.lines[i]}") if is_turned else grid


def _is_entry(row: Sequence[str], known: set[str]) -> bool:
    cells = filled(row)
    return any(fold(cell) in known for cell in cells) or any(map(is_number, cells[1:]))


def _is_aside(row: Sequence[str], known: set[str]) -> bool:
    """Whether the row is a note, a heading, a row of units or a total."""
    first, *rest = filled(row)
    is_marked = starts_note(first) or is_summary(first, set(), False)
    return fold(first) not in known and (is_marked or all(map(is_unit_or_mark, rest)))


def _has_word(name: str, words: re.Pattern[str]) -> bool:
    return bool(words.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).casefold()))


def _at(grid: Grid, i: int, read: Callable[[str, Sequence[str]], _T], text: str, assets: Sequence[str]) -> _T:
    """What `read` makes of the text, with the row's place in its error."""
    try:
        return read(text, assets)
    except InputError as fault:
        raise InputError(f"{grid.place(i)}: {fault}") from None


def _number(grid: Grid, i: int, j: int) -> Fraction:
    return Fraction(grid.numbers([j], [i]).fractions[0, 0])


def _bound_columns(grid: Grid) -> dict[str, int]:
    """The columns of the least and the greatest share, by the relation that they stand for."""
    if not any(grid.header) and len(grid.header) == 3:
        return {">=": 1, "<=": 2}
    sides: dict[str, int] = {}
    for side, words in ((">=", _LEAST), ("<=", _GREATEST)):
        found = [j for j, name in enumerate(grid.header) if j and _has_word(name, words)]
        if len(found) > 1:
            raise InputError(
                f"{grid.source}: {shorten([grid.header[j] for j in found])} are the same limit; keep one"
            )
        sides |= {side: found[0]} if found else {}
    if not sides or len(set(sides.values())) < len(sides):
        raise InputError(f"{grid.source}: name the columns of the least and the greatest share min and max")
    for j, name in enumerate(grid.header):
        if (
            j > min(sides.values())
            and j not in sides.values()
            and any(is_number(row[j]) for row in grid.rows)
        ):
            warnings.warn(
                f"{grid.source}: column {name or j + 1!r} is neither min nor max and was left out",
                stacklevel=3,
            )
    return sides


def _subject(grid: Grid, i: int, texts: list[int], assets: Sequence[str]) -> str:
    """The asset that a row limits, or the sum of its group's assets."""
    known = {fold(name) for name in assets}
    cells = [cell for j in texts if (cell := grid.rows[i][j])]
    for cell in cells:
        if fold(cell) in known and not any(_listed(other, assets) for other in cells):
            return assets[_at(grid, i, find_name, cell, assets)]
    members = next(filter(None, (_listed(cell, assets) for cell in cells)), [])
    if not members and len({*map(fold, cells)} - {"group"}) == 1:
        group = next(fold(cell) for cell in cells if fold(cell) != "group")
        rows = [row for row in grid.rows if any(fold(row[j]) == group for j in texts)]
        members = [row[j] for row in rows for j in texts if fold(row[j]) in known]
    if members:
        names = dict.fromkeys(assets[_at(grid, i, find_name, name, assets)] for name in members)
        return " + ".join(f"`{name}`" if "'" in name else f"'{name}'" for name in names)
    text = next((cell for cell in cells if re.search(r"[+*]| - ", cell)), "")
    if not text:
        _at(grid, i, find_name, cells[0] if cells else "", assets)
    _at(grid, i, parse_linear, text, assets)
    return text


def _listed(cell: str, assets: Sequence[str]) -> list[str]:
    """The names in "A, B", "A; B" or "A B", if the cell is such a list of assets."""
    known = {fold(name) for name in assets}
    if fold(cell) in known:
        return []
    names = split_names(re.sub(r"[;|]", ",", cell), assets)
    if len(names) > 1 and any(fold(name) in known for name in names):
        return names
    return cell.split() if known.issuperset(fold(cell).split()) else []


def _weight_column(grid: Grid, label: int) -> int:
    columns = [
        j for j in range(len(grid.header)) if j != label and any(is_number(row[j]) for row in grid.rows)
    ]
    for words in (_WEIGHT, _VALUE):
        if len(columns) > 1 and (named := [j for j in columns if _has_word(grid.header[j], words)]):
            columns = named
    if len(columns) != 1:
        names = shorten([repr(grid.header[j] or j + 1) for j in columns]) or "none"
        raise InputError(
            f"{grid.source}: a portfolio has one weight for each asset, but these could hold them: {names}"
        )
    return columns[0]
