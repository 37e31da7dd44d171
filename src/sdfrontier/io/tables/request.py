"""What to take from a table file, and how to settle what the file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sdfrontier.runtime.errors import InputError, expect

_CHOICES = {
    "frequency": ("week", "month", "quarter", "year"),
    "unit": ("fraction", "percent", "gross"),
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
            if (given := getattr(self, name)) is not None:
                if str(given).lower() not in choices:
                    raise InputError(f"{name} must be {' or '.join(choices)}, not {given!r}")
                object.__setattr__(self, name, given.lower())
        expect(self.field, str, "the field")
        if self.unit and (self.prices or not self.frequency):
            raise InputError("--unit is for returns that --frequency compounds")
