"""Workbooks and Parquet files as rows of text cells. Numbers become their shortest decimals."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require

_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_TWO_LEVELS = re.compile(r"\('(.*)', '(.*)'\)")


def workbook_sheets(data: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    """A reader for each sheet by its name, with hidden sheets last."""
    openpyxl = require("openpyxl", "excel", "Reading a workbook")
    with library_faults(source, "workbook"):
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(data), data_only=True)
        formulas = load(io.BytesIO(data)) if _lacks_values(data) else None
        sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return {sheet.title: partial(_read_sheet, sheet, formulas, source) for sheet in sheets}


def read_parquet(data: bytes, source: str) -> Sheet:
    """The columns' names, then the rows. An index that pandas stored comes first."""
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    with library_faults(source, "Parquet file"):
        table = parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False)
        columns = [(name, _texts(table.column(j))) for j, name in enumerate(table.column_names)]
        for index in reversed((table.schema.pandas_metadata or {}).get("index_columns", [])):
            if isinstance(index, str):
                cells = columns.pop([name for name, _ in columns].index(index))[1]
                columns.insert(0, ("" if index.startswith("__index_level") else index, cells))
            elif index["name"] or index["start"]:
                cells = [str(index["start"] + i * index["step"]) for i in range(table.num_rows)]
                columns.insert(0, (str(index["name"] or ""), cells))
    levels = [_TWO_LEVELS.fullmatch(name) for name, _ in columns]
    header = [[name for name, _ in columns]]
    if any(levels):
        header = [[m[k] if m else name for m, name in zip(levels, header[0], strict=True)] for k in (1, 2)]
    rows = [*header, *zip(*(cells for _, cells in columns), strict=True)]
    return Sheet(rows, range(1 - len(header), len(rows) + 1 - len(header)))


@contextmanager
def library_faults(source: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an InputError, and silence its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as fault:  # The libraries document no closed set of exceptions.
        raise InputError(f"{source}: not a readable {kind}: {str(fault)[:200] or repr(fault)}") from None


def _lacks_values(data: bytes) -> bool:
    """Whether a program wrote formulas that no spreadsheet has calculated yet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(_FORMULA_WITHOUT_VALUE.search(archive.read(name)) for name in sheets)


def _read_sheet(sheet: Any, formulas: Any, source: str) -> Sheet:
    """The cells' values. With the workbook of `formulas`, a formula stands in for an absent value."""
    with library_faults(source, "workbook"):
        rows = [[_text(cell.value) for cell in row] for row in _cells(sheet)]
        if formulas is not None:
            for texts, row, written in zip(rows, _cells(sheet), _cells(formulas[sheet.title]), strict=True):
                for j, cell in enumerate(row):
                    if cell.value is None and cell.data_type == "n":  # A calculated "" has the type of text.
                        texts[j] = _text(written[j].value)
    return Sheet(rows, range(1, len(rows) + 1))


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    return sheet.iter_rows()


def _text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def _texts(column: Any) -> list[str]:
    is_float = str(column.type) in ("float", "double")
    values = (column.cast("string") if is_float else column).to_pylist()
    return list(map(_text, values))
