"""The unit and the period of a table's returns, and amounts written in them."""

from math import floor, log10
from typing import NamedTuple

from sdfrontier.runtime.errors import InputError

UNITS = ("fraction", "percent", "gross")
PERIODS = ("day", "week", "month", "quarter", "year")
DIGITS = 3  # Significant digits of the typical amount.


class Units(NamedTuple):
    """How people are shown amounts: fractions as per cent, and all with the decimals that `typical` needs."""

    unit: str | None
    period: str | None
    typical: float

    @property
    def is_per_cent(self) -> bool:
        """Whether amounts are shown in per cent."""
        return self.unit in ("fraction", "percent")

    @property
    def factor(self) -> int:
        """What an amount in the table's unit is multiplied by to be shown."""
        return 100 if self.unit == "fraction" else 1

    @property
    def words(self) -> str:
        """Such as "per cent a month". What is not known is not named."""
        if self.is_per_cent:
            return f"per cent{self._each}"
        return ("gross returns" if self.unit else "the table's unit") + self._each

    def number(self, value: float) -> str:
        """An amount for a column whose heading has the `words`."""
        shown, size = self.factor * value, floor(log10(self.factor * self.typical or 1))
        return f"{shown:z,.{max(DIGITS - 1 - size, 2)}f}" if -6 < size < 15 else f"{shown:z.{DIGITS}g}"

    def amount(self, value: float, *, round_up: bool = False) -> str:
        """An amount in a sentence, such as "0.125 % a month". A bound is to be rounded up."""
        shown = self.factor * value
        text = float(f"{shown:.{DIGITS}g}")
        if round_up and text < shown:
            text += 10.0 ** (floor(log10(abs(shown))) + 1 - DIGITS)
        return f"{text:z,.9g}{self.suffix}"

    @property
    def suffix(self) -> str:
        """What follows a number in a sentence."""
        return " %" * self.is_per_cent + self._each

    @property
    def _each(self) -> str:
        return f" a {self.period}" if self.period else ""


def one_of(given: str | None, choices: tuple[str, ...], name: str) -> str | None:
    """The choice in lower case, or None."""
    if given is not None and str(given).lower() not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {given!r}")
    return given and given.lower()
