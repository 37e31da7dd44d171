"""What the readers share: words that know their lines, and their values as arrays."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf, nan
from typing import Any

import numpy as np

from sdfrontier.io.decimals import SMALLEST, spells_float
from sdfrontier.molp.problem import MAX_OBJECTIVES, Entries
from sdfrontier.numerics.arrays import Floats, Ints, Objects, read_only
from sdfrontier.numerics.exact import SAFE_DIGITS, ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError

MAX_OBJECTIVE_CELLS = 50_000_000  # P is held as a dense matrix.
MAX_WORD = 1000
WRONG_INFINITY = "a lower bound cannot be +infinity, nor an upper bound -infinity"
_EXPONENT_PADDING = re.compile(r"([eE][+-]?)0+(?=\d{3})")  # As in 1.5E+0001, which `to_fraction` refuses.


class LineError(InputError):
    """A fault in one line, or with line 0 in none. `read_problem` adds the file's name."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(_placed(line, cause))
        self.line = line


def warn(line: int, remark: str) -> None:
    """Tell the user about a line that was read, but perhaps not as it was meant."""
    warnings.warn(_placed(line, remark), stacklevel=2)


def _placed(line: int, text: str) -> str:
    return f"line {line}: {text}" if line else text


def quoted(word: str) -> str:
    """A word from a file, fit for a message."""
    return repr(word if len(word) <= 30 else word[:27] + "...")


def check_objectives(line: int, q: int, n: int) -> None:
    """Refuse a matrix of objectives that is empty or too large to allocate."""
    if not (1 <= q <= MAX_OBJECTIVES and n >= 1):
        raise LineError(line, f"need 1 to {MAX_OBJECTIVES} objectives and a column, not {q} and {n}")
    if q * n > MAX_OBJECTIVE_CELLS:
        raise LineError(line, f"{q} objectives by {n} columns are more than {MAX_OBJECTIVE_CELLS:,} numbers")


def number(word: str, line: int) -> Any:
    """The exact value of a decimal or a ratio, as a float if that spells it and as a Fraction otherwise.

    Infinity is allowed, and so is Fortran's exponent letter D.
    """
    value = _float(word)
    if spells_float(word, value) or word.lower().lstrip("+-") in ("inf", "infinity"):
        return value
    try:
        exact = to_fraction(_unpadded(word[: MAX_WORD + 1].lower().replace("d", "e").replace("−", "-")))
        if len(word) <= MAX_WORD and (exact == 0 or float(exact) != 0):
            return exact
    except OverflowError:
        pass
    except InputError:
        hint = "; write a decimal point" if "," in word else ""
        raise LineError(line, f"{quoted(word)} is not a number{hint}") from None
    raise LineError(line, f"{quoted(word)} is beyond the range of floating point")


def _unpadded(text: str) -> str:
    return _EXPONENT_PADDING.sub(r"\1", text)


def _float(word: str) -> float:
    try:
        return float(word) if word.isascii() and "_" not in word else nan
    except ValueError:
        return nan


class Spelled(ExactArray):
    """Numbers with more digits than floats keep. Their texts become fractions only if those are asked for."""

    def __init__(self, floats: Floats, texts: Objects) -> None:
        self.floats, self._texts = read_only(floats), texts

    @cached_property
    def fractions(self) -> Objects:
        """The entries as `fractions.Fraction`."""
        exact = np.array([Fraction(text) for text in self._texts.ravel().tolist()], dtype=np.object_)
        return read_only(exact.reshape(self._texts.shape))

    def __getitem__(self, index: Any) -> "Spelled":
        return Spelled(np.asarray(self.floats[index]), np.asarray(self._texts[index], dtype=object))

    def to_plain(self) -> list[Any]:
        """Nested lists of text."""
        return list(self._texts.tolist())


@dataclass(frozen=True)
class Field:
    """One word from each of many lines. Conversions work in bulk, and single out a word only to blame it."""

    words: Sequence[str]
    lines: Sequence[int] | Ints

    def indices(self, what: str, first: int, last: int) -> Ints:
        """The words as whole numbers from `first` to `last`."""
        values = self._floats()
        for place in np.flatnonzero(~((values >= first) & (values <= last) & (values == values.round())))[:1]:
            cause = f"{what} {quoted(self.words[place])} is not a whole number from {first} to {last}"
            raise LineError(int(self.lines[place]), cause)
        return values.astype(np.int64)

    def coefficients(self) -> ExactArray:
        """The exact values, which must be finite."""
        values, texts = self._floats(), np.array(self.words, dtype=object)
        lengths = np.fromiter(map(len, self.words), np.int64, len(values))
        usual = (abs(values) >= SMALLEST) & (abs(values) < inf) & (lengths <= MAX_WORD)
        usual |= (values == 0) & (lengths == 1)
        for place in np.flatnonzero(~usual).tolist():
            value = number(texts[place], int(self.lines[place]))
            if abs(value) == inf:
                raise LineError(int(self.lines[place]), "a coefficient cannot be infinite")
            values[place], texts[place] = value, str(value)
        long = np.flatnonzero(~usual | (lengths > SAFE_DIGITS))
        if all(map(spells_float, texts[long], values[long].tolist())):
            return ExactArray(values)
        return Spelled(values, np.array(_unpadded(" ".join(texts)).split(), dtype=object))

    def _floats(self) -> Floats:
        """NaN stands for each word that is no decimal."""
        text = "".join(self.words)
        if text.isascii() and "_" not in text:
            try:
                return np.fromiter(map(float, self.words), np.float64, len(self.words))
            except ValueError:
                pass
        return np.fromiter(map(_float, self.words), np.float64, len(self.words))


def entries(shape: tuple[int, int], rows: Ints, columns: Ints, field: Field) -> Entries:
    """The matrix with the values of `field` in these places. A place may be repeated with the same value."""
    values = field.coefficients()
    places = columns * shape[0] + rows
    order = np.argsort(places, kind="stable")
    repeats = np.flatnonzero(np.diff(places[order]) == 0)
    if not len(repeats):
        return Entries(shape, rows, columns, values)
    earlier, later = order[repeats], order[repeats + 1]
    for k in np.flatnonzero(values[earlier].fractions != values[later].fractions)[:1]:
        cause = f"line {field.lines[earlier[k]]} gave this coefficient another value"
        raise LineError(int(field.lines[later[k]]), cause)
    kept = np.delete(order, repeats)
    return Entries(shape, rows[kept], columns[kept], values[kept])


def dense(matrix: Entries) -> ExactArray:
    """The matrix with its zeros filled in."""
    floats, plain = np.zeros(matrix.shape), matrix.values.to_plain()
    floats[matrix.rows, matrix.columns] = matrix.values.floats
    if isinstance(plain, np.ndarray):
        return ExactArray(floats)
    texts = np.full(matrix.shape, "0", dtype=object)
    texts[matrix.rows, matrix.columns] = plain
    return Spelled(floats, texts)
