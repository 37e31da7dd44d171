"""Missing cells: an error that says where, or rows or assets left out."""

import re
from collections.abc import Sequence

from sdfrontier.io.grid import Grid, is_missing
from sdfrontier.io.tables.request import Request
from sdfrontier.model.names import shorten
from sdfrontier.runtime.errors import InputError

_CODE = re.compile(r"-(99[.,]990*|999([.,]0*)?)")
_BELOW_TOTAL_LOSS = re.compile(r"-\d{3}")


def without_gaps(
    grid: Grid,
    rows: list[int],
    assets: dict[str, int],
    labels: Sequence[str],
    request: Request,
    remarks: list[str],
) -> tuple[list[int], dict[str, int]]:
    """The rows and assets that stay. A missing cell among them is an error unless `drop_missing` says how."""
    gaps = find_gaps(grid, rows, list(assets.values()), request.missing_codes)
    if len(rows) > 1 and not request.prices and sum(i == rows[0] for i, _ in gaps) == len(assets):
        remarks.append(f"The first row, {labels[rows[0]]!r}, has no values and was left out.")
        gaps, rows = [gap for gap in gaps if gap[0] != rows[0]], rows[1:]
    if not gaps:
        return rows, assets
    bad_rows, bad_columns = {i for i, _ in gaps}, {j for _, j in gaps}
    bad_assets = [name for name, j in assets.items() if j in bad_columns]
    if request.drop_missing == "rows":
        remarks.append(
            f"Rows left out for missing values: {shorten([labels[i] for i in rows if i in bad_rows])}."
        )
        rows = [i for i in rows if i not in bad_rows]
    elif request.drop_missing == "assets":
        remarks.append(f"Assets left out for missing values: {shorten(bad_assets)}.")
        assets = {name: j for name, j in assets.items() if j not in bad_columns}
    else:
        raise InputError(_message(grid, gaps, bad_assets, labels))
    if not rows or not assets:
        raise InputError(
            f"{grid.source}: all {request.drop_missing} have a missing value, so nothing is left"
        )
    return rows, assets


def find_gaps(grid: Grid, rows: list[int], columns: list[int], has_codes: bool) -> list[tuple[int, int]]:
    """French's codes count as missing unless other values too are below a total loss in per cent."""
    suspects = {
        cell
        for i in rows
        for cell in map(grid.rows[i].__getitem__, columns)
        if not cell[-1:].isdigit() or cell.startswith("-99")
    }
    marks = {cell for cell in suspects if is_missing(cell)}
    codes = {cell for cell in suspects if has_codes and _CODE.fullmatch(cell)}
    if codes and not any(
        _BELOW_TOTAL_LOSS.match(cell := grid.rows[i][j]) and cell not in codes for i in rows for j in columns
    ):
        marks |= codes
    return [(i, j) for i in rows for j in columns if grid.rows[i][j] in marks] if marks else []


def _message(grid: Grid, gaps: list[tuple[int, int]], assets: list[str], labels: Sequence[str]) -> str:
    i, j = gaps[0]
    cell = grid.rows[i][j]
    text = f"{grid.place(i, j)}: the value for {labels[i]!r} is missing{f' ({cell})' if cell else ''}."
    if len(gaps) > 1:
        text += f" In all {len(gaps)} are, of {shorten(assets)}, the last for {labels[gaps[-1][0]]!r}."
    text += (
        " Leave them out with --drop-missing rows or --drop-missing assets, or with --from, --to or --assets."
    )
    return text + (" If it is a real return, give --no-missing-codes." if _CODE.fullmatch(cell) else "")
