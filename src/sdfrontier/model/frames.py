"""Arrays and data frames taken apart into returns, names and probabilities."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.headings import may_name_labels, names_labels, names_probability
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

RECENT_YEARS = range(1800, 2201)


class Unpacked(NamedTuple):
    values: NDArray[Any]
    assets: Sequence[Any] | None
    states: Sequence[Any] | None
    probabilities: Any


def unpack_frame(returns: Any, probabilities: Any) -> Unpacked:
    """Split an array, a pandas, polars or Arrow table, a Series, or a mapping of names to columns.

    Columns of dates or labels are not assets, and the first names the states. A column named `probability`
    is used unless `probabilities` are given.
    """
    if isinstance(returns, str | bytes) or hasattr(returns, "__fspath__"):
        raise InputError("returns must be an array or a frame; read a file with sdfrontier.read_table")
    columns, index = _columns(returns)
    if columns is None:
        return Unpacked(_array(returns), None, None, probabilities)
    if len({cells.shape for _, cells in columns}) > 1 or any(cells.ndim != 1 for _, cells in columns):
        raise InputError("the columns of the returns must be sequences of one length")
    assets, labels = [], []
    for j, (name, cells) in enumerate(columns):
        if names_probability(name):
            probabilities = cells if probabilities is None else probabilities
        elif _holds_labels(name, cells, is_first=j == 0 and index is None and len(columns) > 1):
            labels.append((name.startswith("Unnamed: "), j, cells))
        else:
            assets.append((name, _widened(cells)))
    if not assets:
        raise InputError("the frame has no column of returns")
    states = index if index is not None or not labels else list(min(labels, key=lambda entry: entry[:2])[2])
    is_float = all(cells.dtype == np.float64 for _, cells in assets)
    values = np.column_stack([cells if is_float else cells.astype(object) for _, cells in assets])
    return Unpacked(values, [name for name, _ in assets], states, probabilities)


def label_text(label: Any) -> str:
    """A name or label as text; a timestamp at midnight is its date."""
    if isinstance(label, tuple):
        return " ".join(map(label_text, label)).strip()
    if isinstance(label, np.datetime64):
        label = label.astype("datetime64[s]").item()
    if isinstance(label, date) and " 00:00:00" in str(label):
        return str(label)[:10]
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label).strip()


def _columns(returns: Any) -> tuple[list[tuple[str, NDArray[Any]]] | None, list[Any] | None]:
    """The named columns, and a pandas index that is more than a count of the rows."""
    if hasattr(returns, "collect_schema") and hasattr(returns, "collect"):
        returns = returns.collect()
    if hasattr(returns, "to_frame") and hasattr(returns, "dtype"):
        returns = returns.to_frame()
    if hasattr(returns, "get_columns"):
        return [(column.name.strip(), column.to_numpy()) for column in returns.get_columns()], None
    if hasattr(returns, "column_names"):
        if returns.schema.pandas_metadata:  # It may hold an index.
            return _columns(returns.to_pandas())
        pairs = zip(returns.column_names, returns.columns, strict=True)
        return [(name.strip(), column.to_numpy(zero_copy_only=False)) for name, column in pairs], None
    if isinstance(returns, Mapping):
        return [(label_text(name), _array(cells)) for name, cells in returns.items()], None
    if not hasattr(returns, "iloc"):
        return None, None
    columns = [(label_text(name), column.to_numpy()) for name, column in returns.items()]
    index = list(returns.index)
    counts_rows = returns.index.name is None and returns.index.dtype.kind in "iu"
    has_labels = any(_holds_labels(name, cells, is_first=j == 0) for j, (name, cells) in enumerate(columns))
    return columns, None if counts_rows and has_labels else index


def _array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), _widened(values.data))
    if isinstance(values, np.ndarray) or hasattr(values, "__array__"):
        return _widened(np.asarray(values))
    try:
        return np.array(values, dtype=object)
    except ValueError:
        raise InputError("the rows of the returns must be of one length") from None


def _widened(values: NDArray[Any]) -> NDArray[Any]:
    """Narrow floats and small integers as float64 of the same shortest decimals."""
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        return values.astype(str).astype(np.float64)
    if (
        values.dtype.kind in "iu"
        and values.size
        and -(10**15) < int(values.min()) <= int(values.max()) < 10**15
    ):
        return values.astype(np.float64)
    return values


def _holds_labels(name: str, cells: NDArray[Any], is_first: bool) -> bool:
    if names_labels(name) and cells.dtype.kind == "f":  # DAY and TIME are also tickers.
        fractional = cells[cells != np.floor(cells)]
        return bool((fractional > 0).all() if is_first else not fractional.size)
    if names_labels(name) or cells.dtype.kind in "Mm":
        return True
    if cells.dtype.kind in "OUST" and not any(map(_is_number, cells)):
        return any(isinstance(cell, str | date) or hasattr(cell, "freq") for cell in cells) and not any(
            isinstance(cell, str) and _is_number(cell.strip("%$€£() ").replace(",", "")) for cell in cells
        )
    if not is_first or cells.dtype.kind not in "iuf" or not np.isfinite(cells).all() or (cells % 1).any():
        return False
    whole = [int(cell) for cell in cells]
    is_years = all(year in RECENT_YEARS for year in whole) and {b - a for a, b in pairwise(whole)} in (
        {1},
        {-1},
    )
    return is_years or (may_name_labels(name) and len(set(whole)) == len(whole))


def _is_number(cell: Any) -> bool:
    try:
        to_fraction(cell)
    except InputError:
        return False
    return True
