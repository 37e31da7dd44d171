"""A portfolio from a file."""

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sdfrontier.io.grid import Grid, is_number
from sdfrontier.io.weights.lists import has_word, number_at, read_at, read_list
from sdfrontier.model.names import find_name, fold, shorten
from sdfrontier.model.tolerances import WEIGHT_SUM_ROUNDING
from sdfrontier.runtime.errors import InputError

_WEIGHT = re.compile(
    r"\b(weight\w*|share|allocation|proportion|fraction|percent\w*|gewicht\w*|anteil|poids|peso)\b|%"
)
_VALUE = re.compile(r"\b(value|amount|wert|betrag)\b")


def read_portfolio(
    path: Any, assets: Sequence[str], *, decimal: str | None = None, encoding: str | None = None
) -> dict[str, Fraction]:
    """Read the weights by asset from a table with a row for each asset, or with one row below their names.

    Per cent, and amounts in a column `value` or `amount`, are divided by their sum, with a warning.
    The arguments are those of `read_limits`.
    """
    grid = read_list(path, assets, decimal, encoding, (_WEIGHT, _VALUE))
    known = set(map(fold, assets))
    label = max(range(len(grid.header)), key=lambda j: sum(fold(row[j]) in known for row in grid.rows))
    column, weights = _weight_column(grid, label), {}
    for i, row in enumerate(grid.rows):
        if row[label] or i < len(grid.rows) - 1:  # A last row without a name is the total.
            name = assets[read_at(grid, i, _find_holding, row[label], assets)]
            if name in weights:
                raise InputError(f"{grid.place(i)}: {name!r} is given twice")
            weights[name] = number_at(grid, i, column)
    total = sum(weights.values(), Fraction(0))
    if abs(total - 1) <= WEIGHT_SUM_ROUNDING:
        return weights
    if total <= 0 or not (
        abs(total / 100 - 1) <= WEIGHT_SUM_ROUNDING or has_word(grid.header[column], _VALUE)
    ):
        raise InputError(
            f"{grid.source}: the weights sum to {float(total):.6g}, not to 1 or 100. "
            "If they are amounts of money, name their column value."
        )
    warnings.warn(f"{grid.source}: the weights were divided by their sum, {float(total):.10g}", stacklevel=2)
    return {name: weight / total for name, weight in weights.items()}


def _find_holding(name: str, assets: Sequence[str]) -> int:
    try:
        return find_name(name, assets)
    except InputError as fault:
        advice = "Each holding, also cash, needs a column in the table. Delete a row that is no holding."
        raise InputError(f"{fault} {advice}" if fold(name) not in map(fold, assets) else str(fault)) from None


def _weight_column(grid: Grid, label: int) -> int:
    columns = [
        j for j in range(len(grid.header)) if j != label and any(is_number(row[j]) for row in grid.rows)
    ]
    for words in (_WEIGHT, _VALUE):
        if len(columns) > 1 and (named := [j for j in columns if has_word(grid.header[j], words)]):
            columns = named
    if len(columns) != 1:
        names = shorten([repr(grid.header[j] or j + 1) for j in columns]) or "none"
        raise InputError(
            f"{grid.source}: a portfolio has one weight for each asset, but these could hold them: {names}"
        )
    return columns[0]
