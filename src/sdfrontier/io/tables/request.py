"""What to take from a table file, and how to settle what the file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sdfrontier.model.units import PERIODS, UNITS, one_of
from sdfrontier.runtime.errors import InputError, expect

_CHOICES = {
    "frequency": PERIODS[1:],
    "unit": UNITS,
    "drop_missing": ("rows", "assets"),
    "dates": ("dmy", "mdy"),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `read_table`, which are also the command's flags."""

    table: str | None = None
    start: Any = None
    end: Any = None
    assets: Sequence[str] | str | None = None
    prices: bool = False
    frequency: str | None = None
    unit: str | None = None
    field: str | None = None
    drop_missing: str | None = None
    missing_codes: bool = True
    rescale_probabilities: bool = False
    number_duplicates: bool = False
    keep_rounding: bool = False
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            object.__setattr__(self, name, one_of(getattr(self, name), choices, name))
        expect(self.field, str, "the field")
        if self.unit and self.prices:
            raise InputError("--unit is for returns, and those of prices are fractions")
