"""Vector linear programs from files."""

import json
import re
import sys
from pathlib import Path

from sdfrontier.io.atomic import PathName
from sdfrontier.io.containers import is_record
from sdfrontier.io.mop import parse_mop
from sdfrontier.io.vlp import parse_vlp
from sdfrontier.molp.problem import Problem
from sdfrontier.runtime.errors import InputError

_TELLING_LINE = re.compile(r"^[ \t]*(?:(p[ \t]+vlp)|ROWS[ \t]*$)", re.IGNORECASE | re.MULTILINE)


def read_problem(path: PathName) -> Problem:
    """Read a .vlp or .mop file, or standard input for "-". The contents decide which format it is.

    Decimals are read as the rationals that they spell. A fault raises InputError with its line.
    """
    name = "standard input" if path == "-" else path
    try:
        text = _text(sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes())
        telling = _TELLING_LINE.search(text)
        if not telling and Path(path).suffix.lower() not in ("", ".vlp", ".mop", ".mps"):
            raise InputError("the format is not known. Those that are read are .vlp, and MPS as .mop or .mps")
        is_mop = not telling[1] if telling else Path(path).suffix.lower() in (".mop", ".mps")
        return (parse_mop if is_mop else parse_vlp)(text.removesuffix("\n").split("\n"))
    except OSError as fault:
        raise InputError(f"{name}: cannot read: {fault.strerror or fault}") from None
    except InputError as fault:
        raise InputError(f"{name}: {fault}") from None


def _text(data: bytes) -> str:
    """UTF-8, -16 or -32 with plain line ends. Other code pages' bytes are kept, so names stay apart."""
    if is_record(data):
        raise InputError("this is a saved result; give the .vlp or .mop file that it was made from")
    encoding = json.detect_encoding(data)
    text = data.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "replace")
    if "\0" in text[:1000]:
        raise InputError("this is not a text file; if it is compressed, unpack it")
    for stray in ("\ufeff", "\x1a"):
        text = text.replace(stray, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
