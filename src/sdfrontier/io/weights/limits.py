"""Limits from a file: the least and greatest share of each asset or group."""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.io.weights.lists import has_word, number_at, read_at, read_list
from sdfrontier.model.expressions import parse_linear
from sdfrontier.model.limits import Limits
from sdfrontier.model.names import find_name, fold, shorten, split_names
from sdfrontier.numerics.exact import to_text
from sdfrontier.runtime.errors import InputError

LEAST_PER_CENT = 5  # Bounds without a sign are per cent if one of them is as large as this.
_LEAST = re.compile(r"\b(min(im\w+)?|least|lower|low|floor|from|lb|untergrenze|mindest\w*)\b")
_GREATEST = re.compile(r"\b(max(im\w+)?|greatest|most|upper|high|cap|ceiling|to|ub|obergrenze|höchst\w*)\b")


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
    grid = read_list(path, assets, decimal, encoding, (_LEAST, _GREATEST))
    sides = _bound_columns(grid)
    texts = [j for j in range(len(grid.header)) if j not in sides.values()]
    bounds = {
        (i, side): number_at(grid, i, j)
        for i, row in enumerate(grid.rows)
        for side, j in sides.items()
        if not is_missing(row[j]) or row[j].startswith("#")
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


def _bound_columns(grid: Grid) -> dict[str, int]:
    """The columns of the least and the greatest share, by the relation that they stand for."""
    if not any(grid.header) and len(grid.header) == 3:
        return {">=": 1, "<=": 2}
    sides: dict[str, int] = {}
    text = None if all(is_number(row[0]) or is_missing(row[0]) for row in grid.rows) else 0
    for side, words in ((">=", _LEAST), ("<=", _GREATEST)):
        found = [j for j, name in enumerate(grid.header) if j != text and has_word(name, words)]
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
            return assets[read_at(grid, i, find_name, cell, assets)]
    members = next(filter(None, (_listed(cell, assets) for cell in cells)), [])
    if not members and len({*map(fold, cells)} - {"group"}) == 1:
        group = next(fold(cell) for cell in cells if fold(cell) != "group")
        rows = [row for row in grid.rows if any(fold(row[j]) == group for j in texts)]
        members = [row[j] for row in rows for j in texts if fold(row[j]) in known]
    if members:
        names = dict.fromkeys(assets[read_at(grid, i, find_name, name, assets)] for name in members)
        return " + ".join(f"`{name}`" if "'" in name else f"'{name}'" for name in names)
    text = next((cell for cell in cells if re.search(r"[+*]| - ", cell)), "")
    if not text:
        read_at(grid, i, find_name, cells[0] if cells else "", assets)
    read_at(grid, i, parse_linear, text, assets)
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
