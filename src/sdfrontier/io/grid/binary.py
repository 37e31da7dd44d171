"""Workbooks, Parquet files and Arrow tables as rows of text cells. Numbers become their shortest decimals."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require

_NO_VALUE = rb"</f>(?:<v ?/>|<v></v>)?</c>"
_FORMULA_WITHOUT_VALUE = re.compile(rb'<c (r="\w+")(?:(?!t="str")[^>])*><f[^>]*>([^<]*)' + _NO_VALUE)
_AS_TEXT = rb'<c \1 t="str"><v>=\2</v></c>'
_TWO_LEVELS = re.compile(r"\('(.*)', '?(.*?)'?\)")


def workbook_sheets(data: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    """A reader for each sheet of an .xlsx, .xlsb, .xls or .ods file by its name, with hidden sheets last."""
    calamine = require("python_calamine", "excel", "Reading a workbook")
    with library_faults(source, "workbook"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(_with_faults_as_text(data)))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
    return {sheet.name: partial(_read_sheet, book, sheet.name, source) for sheet in sheets}


def read_parquet(data: bytes, source: str) -> Sheet:
    """The table in a Parquet file."""
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    with library_faults(source, "Parquet file"):
        return read_arrow(parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False))


def read_arrow(table: Any) -> Sheet:
    """The columns' names, then the rows. An index that pandas stored comes first."""
    stored = table.schema.pandas_metadata or {}
    kinds = {column.get("field_name"): str(column["numpy_type"]) for column in stored.get("columns", [])}
    columns = [
        (name, _texts(table.column(j), kinds.get(name, ""))) for j, name in enumerate(table.column_names)
    ]
    for index in reversed(stored.get("index_columns", [])):
        if isinstance(index, dict):
            if index["name"] or index["start"]:
                cells = [str(index["start"] + i * index["step"]) for i in range(table.num_rows)]
                columns.insert(0, (str(index["name"] or ""), cells))
        elif index in table.column_names:
            cells = columns.pop([name for name, _ in columns].index(index))[1]
            columns.insert(0, ("" if index.startswith("__index_level") else index, cells))
    levels = [_TWO_LEVELS.fullmatch(name) for name, _ in columns]
    header = [[name for name, _ in columns]]
    if any(levels):
        header = [[m[k] if m else name for m, name in zip(levels, header[0], strict=True)] for k in (1, 2)]
    rows = [*header, *(row for row in zip(*(cells for _, cells in columns), strict=True))]
    return Sheet(rows, range(1 - len(header), len(rows) + 1 - len(header)), header=len(header) - 1)


@contextmanager
def library_faults(source: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an InputError, and silence its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # There is no closed set of them, and a panic in Rust is no Exception.
        raise InputError(f"{source}: not a readable {kind}: {str(fault)[:200] or repr(fault)}") from None


def _with_faults_as_text(data: bytes) -> bytes:
    """Errors, and formulas that were never calculated, become text. They would pass for empty cells."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheets = [name for name in members if re.fullmatch(r"xl/worksheets/.*\.xml", name)]
    if not (sheets := [x for x in sheets if b' t="e"' in members[x] or re.search(_NO_VALUE, members[x])]):
        return data
    for name in sheets:
        rows = members[name].replace(b' t="e"', b' t="str"').split(b"</row>")
        members[name] = b"</row>".join(_FORMULA_WITHOUT_VALUE.sub(_AS_TEXT, row) for row in rows)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return copy.getvalue()


def _read_sheet(book: Any, name: str, source: str) -> Sheet:
    with library_faults(source, "workbook"):
        cells = _interruptibly(partial(book.get_sheet_by_name, name)).to_python(skip_empty_area=False)
    rows = [list(map(_text, row)) for row in cells]
    return Sheet(rows, range(1, len(rows) + 1))


def _interruptibly(call: Callable[[], Any]) -> Any:
    """Make a library's long call in a thread that is left behind on Ctrl-C."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as fault:
            outcome.set_exception(fault)

    threading.Thread(target=work, daemon=True).start()
    while not wait([outcome], timeout=0.1).done:
        pass
    return outcome.result()


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def _texts(column: Any, kind: str) -> list[str]:
    """The cells of an Arrow column. `kind` is its type in pandas, which stores a period as a count."""
    if kind.startswith("period["):
        pandas = require("pandas", "pandas", "Reading a column of periods")
        counts = column.cast("int64").to_pylist()
        return ["" if k is None else str(pandas.Period(ordinal=k, freq=kind[7:-1])) for k in counts]
    is_float = str(column.type) in ("float", "double")
    return list(map(_text, (column.cast("string") if is_float else column).to_pylist()))
