"""Opening a table file by what it holds, whatever it is called."""

import gzip
import io
import os
import sys
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from sdfrontier.io.containers import is_record
from sdfrontier.io.grid.binary import library_faults, read_arrow, read_parquet, workbook_sheets
from sdfrontier.io.grid.cells import CELLS_AT_ONCE
from sdfrontier.io.grid.sheet import Sheet
from sdfrontier.io.grid.text import read_text
from sdfrontier.runtime.errors import InputError

LARGEST_BYTES = 1 << 29
TABLE_SUFFIXES = (
    ".csv",
    ".txt",
    ".tsv",
    ".dat",
    ".prn",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".parquet",
)
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_REFUSED_FORMATS = {
    b"%PDF": "a PDF document",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
}

Readers = dict[str, Callable[[], Sheet]]


def open_source(source: Any, encoding: str | None) -> tuple[str, Readers]:
    """The source's name for messages, and a reader for each of its sheets or members by name.

    `source` is a path, "-" for standard input, an open file, or a pandas, polars or Arrow table.
    """
    if any(hasattr(source, mark) for mark in ("iloc", "collect_schema", "to_frame", "column_names")):
        return "the frame", {"": partial(_read_frame, source)}
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        name, source = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
    elif hasattr(source, "read"):
        name = str(getattr(source, "name", "the file"))
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    else:
        raise InputError(
            f"a table is read from a path, an open file or a frame, not a {type(source).__name__}"
        )
    return name, _readers(_content(source, name), name, encoding)


def _read_frame(frame: Any) -> Sheet:
    if hasattr(frame, "column_names"):
        return read_arrow(frame)
    with library_faults("the frame", "table"):
        frame = frame.collect() if hasattr(frame, "collect") and not hasattr(frame, "iloc") else frame
        frame = frame.to_frame() if type(frame).__name__ == "Series" else frame
        step = 1 + CELLS_AT_ONCE // (1 + len(frame.columns))
        pieces = [
            frame.iloc[at : at + step].to_csv(header=not at)
            if hasattr(frame, "iloc")
            else frame[at : at + step].write_csv(include_header=not at)
            for at in range(0, len(frame), step)
        ]
    sheet = read_text("".join(pieces).encode(errors="replace"), "the frame", "utf-8")
    return sheet._replace(header=getattr(frame.columns, "nlevels", 1) - 1)


def _content(source: Any, name: str) -> bytes:
    try:
        if hasattr(source, "read"):
            return _read_bounded(source, name)
        with open(os.path.expanduser(source), "rb") as file:
            return _read_bounded(file, name)
    except InputError:
        raise
    except (OSError, ValueError) as fault:
        raise InputError(f"{name}: cannot read: {getattr(fault, 'strerror', None) or fault}") from None


def _read_bounded(file: IO[Any] | gzip.GzipFile, name: str) -> bytes:
    data = bytearray()
    while piece := file.read(1 << 22):
        data += piece.encode(errors="replace") if isinstance(piece, str) else piece
        _check_size(len(data), name)
    return bytes(data)


def _check_size(size: int, name: str) -> None:
    if size > LARGEST_BYTES:
        raise InputError(f"{name}: it holds more than {LARGEST_BYTES >> 20} MB, too much for a table")


def _readers(data: bytes, name: str, encoding: str | None, is_member: bool = False) -> Readers:
    if data.startswith(b"\x1f\x8b"):
        with library_faults(name, "gzip file"):
            data = _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    if data.startswith(b"PAR1"):
        return {"": partial(read_parquet, data, name)}
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook_sheets(data, name)
    if is_record(data):
        raise InputError(f"{name}: this is a saved result; give the table that it was made from")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_readers(data, name, encoding, is_member)
    for start, kind in _REFUSED_FORMATS.items():
        if data[:200].lstrip().lower().startswith(start.lower()):
            raise InputError(f"{name}: this is {kind}; save the table as .csv or .xlsx")
    return {"": partial(read_text, data, name, encoding)}


def _zip_readers(data: bytes, name: str, encoding: str | None, is_member: bool) -> Readers:
    with library_faults(name, "zip file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), name)
        if _WORKBOOK_MEMBERS & set(archive.namelist()):
            return workbook_sheets(data, name)
        members = {path: archive.read(path) for path in archive.namelist() if _is_table(path)}
    if is_member or not members:
        raise InputError(f"{name}: there is no table in it that can be read; save the table as .csv or .xlsx")
    readers: Readers = {}
    for path, content in members.items():
        for sheet, reader in _readers(content, name, encoding, is_member=True).items():
            readers[f"{path} {sheet}".strip() if len(members) > 1 else sheet] = reader
    return readers


def _is_table(member: str) -> bool:
    path = PurePosixPath(member)
    return path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith(".")
