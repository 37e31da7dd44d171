"""The file containers of results: JSON, NumPy's zip of arrays, CSV and workbooks.

A record is a dictionary of JSON values in which top-level values may also be numeric arrays, or `Ragged`
lists of them. They come back as arrays from `.npz` and as nested lists from `.json`.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np

from sdfrontier.io.atomic import PathName, atomic_file
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require

Record = dict[str, Any]

ROWS_AT_ONCE = 10_000
SHEET_ROWS, SHEET_COLUMNS = 1 << 20, 1 << 14  # The size of a sheet in .xlsx.
_HEADER, _SIZES = "record.json", ".sizes"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Ragged(list[np.ndarray]):
    """Rows of different lengths, at least one. An `.npz` holds them end to end, with their sizes."""


def write_record(path: PathName, record: Record) -> None:
    """Write a record as `.npz` if the suffix says so, otherwise as JSON."""
    with atomic_file(path) as file:
        if Path(path).suffix.lower() == ".npz":
            _write_npz(file, record)
        else:
            _write_json(file, record)


def read_record(path: PathName) -> Record:
    """Read what `write_record` wrote, whatever the file is called."""
    try:
        with open(path, "rb") as file:
            is_zip = file.read(2) == b"PK"
            file.seek(0)
            record = _read_npz(file) if is_zip else json.load(file)
    except OSError as fault:
        raise InputError(f"{path}: cannot read: {fault.strerror or fault}") from None
    except Exception as fault:  # zipfile and numpy document no closed set of exceptions for damaged files.
        raise InputError(f"{path}: not a readable saved result: {str(fault)[:200] or repr(fault)}") from None
    if not isinstance(record, dict):
        raise InputError(f"{path}: not a result saved by sdfrontier")
    return record


def is_record(data: bytes) -> bool:
    """Whether a file's contents are those of a saved result."""
    if data.startswith(b"PK"):
        return f"{_HEADER}.npy".encode() in data[-1000:]
    return b"".join(data[:100].split()).startswith(b'{"format":"sdfrontier"')


def write_rows(path: PathName, rows: Iterable[Sequence[Any]]) -> None:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with atomic_file(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
        csv.writer(text).writerows(map(_inert, row) for row in rows)
        text.detach()


def write_workbook(path: PathName, rows: Iterable[Sequence[Any]]) -> None:
    """Write .xlsx, with the first row at the head of as many sheets as it takes. Text is never a formula."""
    openpyxl, body = require("openpyxl", "excel", "Writing a workbook"), iter(rows)
    book, header = openpyxl.Workbook(write_only=True), next(body)
    if len(header) > SHEET_COLUMNS:
        raise InputError(f"{path}: a sheet holds at most {SHEET_COLUMNS:,} columns; write .csv")

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        text.data_type = "s"
        return text

    with atomic_file(path) as file:
        for number, row in enumerate(chain([next(body, ())], body)):
            if not number % (SHEET_ROWS - 1):
                sheet = book.create_sheet(f"Result {1 + number // (SHEET_ROWS - 1)}" if number else "Result")
                sheet.freeze_panes = "A2"
                sheet.append(list(map(cell, header)))
            sheet.append(list(map(cell, row)))
        book.save(file)


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def _encode(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False, default=lambda array: array.tolist()).encode()


def _write_json(file: IO[bytes], record: Record) -> None:
    """One key a line; long arrays go in pieces, so that no list of millions of floats is built."""
    for number, (key, value) in enumerate(record.items()):
        file.write((b",\n" if number else b"{\n") + _encode(key) + b": ")
        if isinstance(value, np.ndarray | Ragged) and len(value) > ROWS_AT_ONCE:
            for start in range(0, len(value), ROWS_AT_ONCE):
                file.write((b", " if start else b"[") + _encode(value[start : start + ROWS_AT_ONCE])[1:-1])
            file.write(b"]")
        else:
            file.write(_encode(value))
    file.write(b"\n}\n")


def _write_npz(file: IO[bytes], record: Record) -> None:
    arrays: Record = {}
    for key, value in record.items():
        if isinstance(value, Ragged):
            arrays[key], arrays[key + _SIZES] = np.concatenate(value), np.array(list(map(len, value)))
        elif isinstance(value, np.ndarray):
            arrays[key] = value
    rest = _encode({key: value for key, value in record.items() if key not in arrays})
    arrays[_HEADER] = np.frombuffer(rest, dtype=np.uint8)
    np.savez(file, **arrays)


def _read_npz(file: IO[bytes]) -> Any:
    with np.load(file, allow_pickle=False) as archive:
        arrays = {key: archive[key] for key in archive.files}
    for key in [key.removesuffix(_SIZES) for key in arrays if key.endswith(_SIZES)]:
        ends = [0, *np.cumsum(arrays.pop(key + _SIZES)).tolist()]
        arrays[key] = Ragged(arrays[key][start:stop] for start, stop in pairwise(ends))
    return json.loads(arrays.pop(_HEADER).tobytes()) | arrays
