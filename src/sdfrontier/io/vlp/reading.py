"""Reading the .vlp format, as real files are written."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.io.problem_text import (
    WRONG_INFINITY,
    Field,
    LineError,
    check_objectives,
    dense,
    entries,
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


def _bounds(lines: Lines, letter: str, what: str, size: int, default: tuple[float, float]) -> Any:
    """The lower and the upper bounds, of shape (2, size). A line may be repeated, but not contradicted."""
    numbers = lines.numbers(letter).tolist()
    stated = [_bound(lines.words(line), line, letter, what) for line in numbers]
    index, low, high = (Field([words[k] for words in stated], numbers) for k in range(3))
    places = index.indices(what, 1, size) - 1
    values = np.array([low.numbers(), high.numbers()])
    for k in np.flatnonzero((values[0] == inf) | (values[1] == -inf))[:1]:
        raise LineError(numbers[k], WRONG_INFINITY)
    _, first, group = np.unique(places, return_index=True, return_inverse=True)
    for k in np.flatnonzero((values != values[:, first[group]]).any(axis=0))[:1]:
        cause = f"line {numbers[first[group[k]]]} gave this {what} other bounds; for two, write d LOWER UPPER"
        raise LineError(numbers[k], cause)
    bounds = np.repeat(np.array(default, dtype=values.dtype)[:, None], size, axis=1)
    bounds[:, places] = values
    return bounds


def _bound(words: list[str], line: int, letter: str, what: str) -> tuple[str, str, str]:
    """The index, the lower bound and the upper bound of an i or j line."""
    kind = words[1].lower() if len(words) > 1 else ""
    if len(words) - 2 != BOUND_NUMBERS.get(kind):
        forms = "f, l LOWER, u UPPER, d LOWER UPPER or s VALUE"
        raise LineError(line, f"expected '{letter} {what.upper()}' and then {forms}")
    return words[0], "-inf" if kind in "fu" else words[2], "inf" if kind in "fl" else words[-1]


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
