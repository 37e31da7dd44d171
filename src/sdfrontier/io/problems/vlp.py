"""Reading the .vlp format, as real files are written."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.io.problems.text import (
    WRONG_INFINITY,
    Field,
    LineError,
    check_objectives,
    dense,
    entries,
    number,
    quoted,
    warn,
)
from sdfrontier.molp.problem import Entries, Problem
from sdfrontier.numerics.arrays import Ints
from sdfrontier.runtime.errors import InputError

HEADER = "p vlp min|max ROWS COLUMNS NONZEROS OBJECTIVES NONZEROS [cone|dualcone GENERATORS NONZEROS]"
MAX_UNMENTIONED = 100_000  # A header may claim this many rows or columns more than the file has lines.
BOUND_NUMBERS = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}
_COMMENT_MARKS = ("#", "%", "//")

Sides = tuple[Any, Any]  # A lower and an upper bound: floats, fractions or infinities.


class Header(NamedTuple):
    """The p line. Its counts of nonzeros are often wrong in real files, and are not kept."""

    line: int
    maximize: bool
    n_rows: int
    n_columns: int
    n_objectives: int
    cone_keyword: str | None  # The argument of `Problem` that the k lines give.
    n_generators: int


class Lines:
    """The lines of a file up to its `e`, by their first letter."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._texts = [line.lstrip() or "c" for line in lines]
        letters = "".join([text[0] for text in self._texts]).encode("ascii", "replace").lower()
        end = letters.find(b"e")
        self._letters = np.frombuffer(letters[:end] if end >= 0 else letters, dtype=np.uint8)
        for place in np.flatnonzero(~np.isin(self._letters, list(b"paijokc#%")))[:1]:
            raise self._unknown(int(place) + 1)
        if end >= 0 and self._texts[end].split()[0].lower() not in ("e", "end"):
            raise self._unknown(end + 1)
        self.ended = end >= 0

    def __len__(self) -> int:
        return len(self._letters)

    def numbers(self, letter: str) -> Ints:
        """The numbers, from 1, of the lines of one kind."""
        return np.flatnonzero(self._letters == ord(letter)) + 1

    def words(self, line: int) -> list[str]:
        """The words of a line after its letter, without a trailing comment."""
        letter, *words = self._texts[line - 1].split()
        if len(letter) > 1:
            raise self._unknown(line)
        for place, word in enumerate(words):
            if word == "c" or word.startswith(_COMMENT_MARKS):
                return words[:place]
        return words

    def index_and_ending(self, line: int) -> tuple[str, str]:
        """A line's second word, and the text after it. Both are empty if the line has no such form."""
        parts = self._texts[line - 1].split(None, 2)
        return (parts[1], parts[2]) if len(parts) == 3 and len(parts[0]) == 1 else ("", "")

    def fields(self, letter: str, form: str) -> list[Field]:
        """The three fields of the lines of one kind."""
        lines = self.numbers(letter)
        words = " ".join([self._texts[place] for place in (lines - 1).tolist()]).split()
        if len(words) != 4 * len(lines) or words[::4].count(letter) != len(lines):
            words = []
            for line in lines.tolist():
                if len(rest := self.words(line)) != 3:
                    raise LineError(line, f"expected '{letter} {form}'")
                words += [letter, *rest]
        return [Field(words[k::4], lines) for k in (1, 2, 3)]

    def _unknown(self, line: int) -> LineError:
        word = quoted(self._texts[line - 1].split()[0])
        return LineError(line, f"a line starts with one of the letters c, p, a, o, k, i, j, e, not {word}")


def parse_vlp(texts: Sequence[str]) -> Problem:
    """The problem that the lines of a .vlp file state."""
    lines = Lines(texts)
    header = _header(lines)
    matrix = _matrix(lines, "a", "row", header.n_rows, header.n_columns)
    objectives = dense(_matrix(lines, "o", "objective", header.n_objectives, header.n_columns))
    row_lower, row_upper = _bounds(lines, "i", "row", header.n_rows, (-inf, inf))
    lower, upper = _bounds(lines, "j", "column", header.n_columns, (0.0, 0.0))
    ordering = _ordering(lines, header)
    if not lines.ended:
        warn(len(lines), "the file ends without an 'e' line; check that it was not cut short")
    sides = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    try:
        return Problem(objectives, matrix, maximize=header.maximize, **sides, **ordering)
    except InputError as fault:
        raise LineError(header.line, str(fault)) from None


def _header(lines: Lines) -> Header:
    found = lines.numbers("p").tolist()
    if not found:
        raise InputError(f"there is no line '{HEADER}'")
    line = found[0]
    if len(found) > 1:
        raise LineError(found[1], f"a second p line; the first is line {line}")
    words = [word.lower() for word in lines.words(line)]
    keyword = {"cone": "cone", "dualcone": "dual_cone"}.get(words[7]) if len(words) == 10 else None
    if len(words) != (10 if keyword else 7) or words[0] != "vlp" or words[1] not in ("min", "max"):
        raise LineError(line, f"expected '{HEADER}'")
    counts = words[2:7] + words[8:]
    for word in counts:
        if not (word.isascii() and word.isdigit() and len(word) <= 30):
            raise LineError(line, f"{quoted(word)} is not a count")
    m, n, _, q, _, generators, *_ = [*map(int, counts), 0]
    for size, what in ((m, "rows"), (n, "columns"), (generators, "generators")):
        if size > len(lines) + MAX_UNMENTIONED:
            raise LineError(line, f"the header claims {size:,} {what}, but the file has {len(lines):,} lines")
    check_objectives(line, q, n)
    return Header(line, words[1] == "max", m, n, q, keyword, generators)


def _matrix(lines: Lines, letter: str, what: str, height: int, width: int) -> Entries:
    rows, columns, values = lines.fields(letter, f"{what.upper()} COLUMN VALUE")
    places = rows.indices(what, 1, height) - 1, columns.indices("column", 1, width) - 1
    return entries((height, width), *places, values)


def _bounds(lines: Lines, letter: str, what: str, size: int, default: Sides) -> Any:
    """The lower and the upper bounds, of shape (2, size). A line may be repeated, but not contradicted."""
    numbers, indices, kinds = lines.numbers(letter).tolist(), [], []
    sides = [default]
    known: dict[str, int] = {}  # Most lines end alike, and each ending is read once.
    for line in numbers:
        index, ending = lines.index_and_ending(line)
        if ending not in known:
            known[ending] = len(sides)
            sides.append(_sides(lines.words(line)[1:], line, f"{letter} {what.upper()}"))
        indices.append(index)
        kinds.append(known[ending])
    places = Field(indices, numbers).indices(what, 1, size) - 1
    table: Any = np.array(sides).T
    _, first, group = np.unique(places, return_index=True, return_inverse=True)
    stated = table[:, kinds]
    for k in np.flatnonzero((stated != stated[:, first[group]]).any(axis=0))[:1]:
        cause = f"line {numbers[first[group[k]]]} gave this {what} other bounds; for two, write d LOWER UPPER"
        raise LineError(numbers[k], cause)
    chosen = np.zeros(size, dtype=np.int64)
    chosen[places] = kinds
    return table[:, chosen]


def _sides(words: list[str], line: int, start: str) -> Sides:
    """The bounds that the end of an i or j line states."""
    kind = words[0].lower() if words else ""
    if len(words) - 1 != BOUND_NUMBERS.get(kind):
        raise LineError(line, f"expected '{start}' and then f, l LOWER, u UPPER, d LOWER UPPER or s VALUE")
    lower = -inf if kind in "fu" else number(words[1], line)
    upper = inf if kind in "fl" else number(words[-1], line)
    if lower == inf or upper == -inf:
        raise LineError(line, WRONG_INFINITY)
    return lower, upper


def _ordering(lines: Lines, header: Header) -> dict[str, Any]:
    """The arguments of `Problem` that the k lines give. Column 0 is the duality parameter."""
    rows, columns, values = lines.fields("k", "OBJECTIVE GENERATOR VALUE")
    if header.cone_keyword is None:
        for word, line in zip(columns.words, columns.lines, strict=True):
            if word != "0":
                raise LineError(int(line), "a generator needs 'cone' or 'dualcone' in the p line")
    q = header.n_objectives
    used, generators = np.unique(columns.indices("generator", 0, header.n_generators), return_inverse=True)
    vectors = dense(entries((len(used), q), generators, rows.indices("objective", 1, q) - 1, values))
    ordering = {header.cone_keyword: vectors[used > 0]} if header.cone_keyword else {}
    return ordering | ({"duality_parameter": vectors[0]} if 0 in used else {})
