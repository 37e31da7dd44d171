"""Vector linear programs from files."""

import json
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from sdfrontier.io.atomic import PathName
from sdfrontier.io.containers import is_record
from sdfrontier.io.problems.lp import SENSE, parse_lp
from sdfrontier.io.problems.mof import parse_mof
from sdfrontier.io.problems.mps import parse_mps
from sdfrontier.io.problems.vlp import parse_vlp
from sdfrontier.molp.problem import Problem
from sdfrontier.runtime.errors import InputError


class Format(NamedTuple):
    """A kind of file."""

    name: str
    suffixes: tuple[str, ...]
    telling_line: str  # A pattern for how a line begins that only this format has.
    parse: Callable[[Sequence[str], bool], Problem]  # From the lines, and whether to relax integers.


FORMATS = (
    Format("Bensolve's", (".vlp",), r"p[ \t]+vlp", lambda lines, _: parse_vlp(lines)),
    Format("MPS", (".mop", ".mps"), r"ROWS[ \t]*$", parse_mps),
    Format("the LP format", (".lp",), rf"(?:{SENSE})(?:[ \t]+multi-objectives)?[ \t]*$", parse_lp),
    Format("JuMP's MathOptFormat", (".mof.json",), r'.*"variables"[ \t]*:', parse_mof),
)


def read_problem(path: PathName, *, relax_integers: bool = False) -> Problem:
    """Read a .vlp, MPS, LP or .mof.json file, or standard input for "-". The contents decide the format.

    Decimals are read as the rationals that they spell. A fault raises InputError with its line. So do
    integer variables, unless `relax_integers` makes them continuous.
    """
    name = "standard input" if path == "-" else path
    try:
        text = _text(sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes())
        parse = _format(text, Path(path).name.lower()).parse
        return parse(text.removesuffix("\n").split("\n"), relax_integers)
    except OSError as fault:
        raise InputError(f"{name}: cannot read: {fault.strerror or fault}") from None
    except InputError as fault:
        raise InputError(f"{name}: {fault}") from None


def _format(text: str, name: str) -> Format:
    """The first format whose telling line is there, or else that of the suffix."""
    by_line = (f for f in FORMATS if re.search(rf"(?im)^[ \t]*{f.telling_line}", text))
    if found := next(by_line, None) or next((f for f in FORMATS if name.endswith(f.suffixes)), None):
        return found
    known = ", ".join(f"{f.name} ({', '.join(f.suffixes)})" for f in FORMATS)
    raise InputError(f"the format is not known. Those that are read are {known}")


def _text(data: bytes) -> str:
    """UTF-8, -16 or -32 with plain line ends. Other code pages' bytes are kept, so names stay apart."""
    if is_record(data):
        raise InputError("this is a saved result; give the .vlp, MPS or LP file that it was made from")
    encoding = json.detect_encoding(data)
    text = data.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "replace")
    if "\0" in text[:1000]:
        raise InputError("this is not a text file; if it is compressed, unpack it")
    for stray in ("\ufeff", "\x1a"):
        text = text.replace(stray, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
