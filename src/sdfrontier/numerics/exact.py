"""Numbers as the rationals that they spell: a decimal exactly, a float as its shortest decimal."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import inf, isfinite, lcm, nextafter
from numbers import Rational
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats, Objects, read_only
from sdfrontier.runtime.blocks import in_blocks
from sdfrontier.runtime.errors import InputError

SAFE_DIGITS = 15  # Two decimals of at most so many digits never round to the same float.
SHORT_BITS = 256  # A common denominator of more bits costs more than separate ones.
_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)", re.ASCII)


def to_fraction(value: Any) -> Fraction:
    """The exact value of a number, or of a text such as "0.25", "1e-3" or "1/3"."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating) and isfinite(value):
        return Fraction(Decimal(str(value)))
    if isinstance(value, str | Decimal) and _NUMBER.fullmatch(str(value).strip()):
        try:
            return Fraction(str(value))
        except (ValueError, ZeroDivisionError):
            pass
    shown = repr(value)[:40] if isinstance(value, str) else str(value)[:40]
    raise InputError(f"{shown} is not a finite number")


def to_fractions(values: Any) -> Objects:
    """`to_fraction` of every entry, as an object array of the same shape."""
    given = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    exact = np.empty(given.size, dtype=object)
    exact[:] = [to_fraction(value) for value in given.flat]
    return exact.reshape(given.shape)


def to_text(value: Fraction) -> str:
    """A short text that `to_fraction` reads back exactly: a decimal where one fits, otherwise p/q."""
    if value.denominator > 1 and abs(value) < 10**15 and to_fraction(float(value)) == value:
        return repr(float(value))
    return str(value)


def outward(value: Fraction, sign: int) -> float:
    """The nearest float that stands for `value` or more (sign 1), or for `value` or less (sign -1)."""
    near = float(value)
    return near if sign * (to_fraction(near) - value) >= 0 else nextafter(near, sign * inf)


def to_integers(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The values as whole multiples of one fraction 1/denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values]
    common = lcm(*(denominator for _, denominator in ratios))
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


def short_multiples(values: Floats) -> Floats | None:
    """The values' decimals times a power of ten, if that makes them whole numbers of few digits."""
    scale = 10.0 ** (SAFE_DIGITS - len(f"{max(values.max(), -values.min()):.0f}"))
    whole: Floats = np.rint(values * scale)
    return whole if scale >= 1 and (whole / scale == values).all() else None


def independent(rows: Sequence[Sequence[Any]]) -> list[int]:
    """The positions of the rows, of integers or flint's rationals, that do not depend on earlier ones."""
    from flint import fmpq_mat

    echelon, rank = fmpq_mat([list(row) for row in rows]).transpose().rref()
    return [next(i for i, entry in enumerate(line) if entry) for line in echelon.tolist()[:rank]]


class ExactArray:
    """An immutable array of rationals, with the nearest floats at hand and the fractions on demand."""

    def __init__(self, values: Any) -> None:
        """Take anything array-like whose entries `to_fraction` takes."""
        if isinstance(values, ExactArray):
            self.__dict__.update(values.__dict__)
            if type(values) is not ExactArray:  # Its fractions may differ from its floats, and be lazy.
                self.fractions = values.fractions
        elif isinstance(values, np.ndarray) and values.dtype == np.float64 and np.isfinite(values).all():
            self.floats: Floats = read_only(np.array(values, order="C"))
        else:
            self.fractions = read_only(to_fractions(values))
            try:
                self.floats = read_only(self.fractions.astype(np.float64))
            except OverflowError:
                raise InputError("a number is too large for floating point") from None

    @cached_property
    def fractions(self) -> Objects:
        """The entries as `fractions.Fraction`."""
        return read_only(to_fractions(self.floats))

    def proportional_rows(self, poll: Callable[[], None]) -> list[list[Any]]:
        """A matrix times a positive number: whole if a short one serves, or else as flint's rationals.

        Ratios of prices have no common denominator that is shorter than the whole table.
        """
        n, m = self.floats.shape
        is_plain = type(self) is ExactArray and "fractions" not in self.__dict__
        if is_plain and (whole := short_multiples(self.floats)) is not None:
            parts = (whole[b.start : b.stop].astype(np.int64) for b in in_blocks(range(n), m, poll))
            return [row for part in parts for row in part.tolist()]
        rows, common = [], 1
        for block in in_blocks(range(n), m, poll):
            for row in (self if len(block) == n else self[block.start : block.stop]).fractions.tolist():
                rows.append([value.as_integer_ratio() for value in row])
                common = common if common >> SHORT_BITS else lcm(common, *(q for _, q in rows[-1]))
        blocks = in_blocks(range(n), m, poll)
        if not common >> SHORT_BITS:
            return [[p * (common // q) for p, q in rows[i]] for block in blocks for i in block]
        from flint import fmpq

        return [[fmpq(p, q) for p, q in rows[i]] for block in blocks for i in block]

    def __getitem__(self, index: Any) -> "ExactArray":
        return ExactArray(np.asarray(self.__dict__.get("fractions", self.floats)[index]))

    def with_column(self, column: int, fractions: Objects) -> "ExactArray":
        """A matrix with one column replaced. The other columns' fractions are still made on demand."""
        floats = self.floats.copy()
        floats[:, column] = fractions.astype(np.float64)
        if "fractions" not in self.__dict__ and (to_fractions(floats[:, column]) == fractions).all():
            return ExactArray(floats)
        values = self.fractions.copy()
        values[:, column] = fractions
        return ExactArray(values)

    def to_plain(self) -> Floats | list[Any]:
        """A form for files that the constructor reads back exactly: the floats, or nested lists of text."""
        if "fractions" not in self.__dict__ or (to_fractions(self.floats) == self.fractions).all():
            return self.floats
        return list(np.vectorize(to_text, otypes=[object])(self.fractions).tolist())
