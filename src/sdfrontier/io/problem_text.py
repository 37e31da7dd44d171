"""What the readers of .vlp and .mop share: words that know their lines, and their values as arrays."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf, nan
from typing import Any

import numpy as np

from sdfrontier.molp.problem import MAX_OBJECTIVES, Entries
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.exact import ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError

MAX_OBJECTIVE_CELLS = 50_000_000  # P is held as a dense matrix.
FLOAT_DIGITS = 15  # A decimal of this many digits is the shortest decimal of its float ...
SMALLEST = 1e-300  # ... unless it is smaller than this.
MAX_WORD = 1000
WRONG_INFINITY = "a lower bound cannot be +infinity, nor an upper bound -infinity"


class LineError(InputError):
    """A fault in one line. `read_problem` adds the file's name."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def warn(line: int, remark: str) -> None:
    """Tell the user about a line that was read, but perhaps not as it was meant."""
    warnings.warn(f"line {line}: {remark}", stacklevel=2)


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
    if _is_plain(word, value) or word.lower().lstrip("+-") in ("inf", "infinity"):
        return value
    try:
        exact = to_fraction(word.lower().replace("d", "e").replace("−", "-")[: MAX_WORD + 1])
        if len(word) <= MAX_WORD and (exact == 0 or float(exact) != 0):
            return exact
    except OverflowError:
        pass
    except InputError:
        hint = "; write a decimal point" if "," in word else ""
        raise LineError(line, f"{quoted(word)} is not a number{hint}") from None
    raise LineError(line, f"{quoted(word)} is beyond the range of floating point")


def _float(word: str) -> float:
    try:
        return float(word) if word.isascii() and "_" not in word else nan
    except ValueError:
        return nan


def _is_plain(word: str, value: float) -> bool:
    """Whether the word spells the shortest decimal of this finite float."""
    if not SMALLEST <= abs(value) < inf:
        return value == 0 and not word.strip("+-.0")
    return len(word) <= FLOAT_DIGITS or word == repr(value) or Decimal(word) == Decimal(repr(value))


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

    def numbers(self) -> Any:
        """The exact values as by `number`: an array of floats if all are floats, otherwise of objects."""
        values = self._floats()
        lengths = np.fromiter(map(len, self.words), np.int64, len(values))
        sure = (lengths <= FLOAT_DIGITS) & (abs(values) >= SMALLEST) & (abs(values) < inf)
        sure |= (lengths == 1) & (values == 0)
        doubtful = np.flatnonzero(~sure).tolist()
        exact = [number(self.words[place], int(self.lines[place])) for place in doubtful]
        result = values if all(isinstance(value, float) for value in exact) else values.astype(object)
        result[doubtful] = exact
        return result

    def coefficients(self) -> ExactArray:
        """The exact values, which must be finite."""
        values = self.numbers()
        for place in np.flatnonzero(abs(values) == inf)[:1]:
            raise LineError(int(self.lines[place]), "a coefficient cannot be infinite")
        return ExactArray(values)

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
    plain = isinstance(matrix.values.to_plain(), np.ndarray)
    cells = np.zeros(matrix.shape, dtype=np.float64 if plain else object)
    cells[matrix.rows, matrix.columns] = matrix.values.floats if plain else matrix.values.fractions
    return ExactArray(cells)
