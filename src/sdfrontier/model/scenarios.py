"""A table of returns by state and asset."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdfrontier.model.frames import label_text, unpack_frame
from sdfrontier.model.names import find_name
from sdfrontier.model.price_check import look_like_prices
from sdfrontier.model.probabilities import exact_probabilities
from sdfrontier.model.rounding import without_rounding
from sdfrontier.model.units import PERIODS, UNITS, Units, one_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import ExactArray, to_fraction
from sdfrontier.runtime.errors import InputError


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Scenarios:
    """Returns of m assets in n states, with the states' probabilities.

    Attributes:
        assets: The m names.
        states: The n labels.
        unit: Whether a gain of 5 % is 0.05 ("fraction"), 5 ("percent") or 1.05 ("gross"); None if unknown.
        period: The time that a return covers: "day", "week", "month", "quarter" or "year"; None if unknown.
    """

    assets: tuple[str, ...]
    states: tuple[str, ...]
    unit: str | None
    period: str | None
    _exact_returns: ExactArray
    _exact_probabilities: ExactArray

    def __init__(
        self,
        returns: Any,
        probabilities: Any = None,
        *,
        assets: Sequence[str] | None = None,
        states: Sequence[str] | None = None,
        unit: str | None = None,
        period: str | None = None,
        keep_rounding: bool = False,
    ) -> None:
        """Take an (n, m) array, or a pandas or polars frame. A float stands for its shortest decimal.

        Without `probabilities`, or a frame's column `probability`, all states are equally likely.
        A computed column that is constant, or a mix of others, but for its last digits is taken as exactly
        that, with a warning, unless `keep_rounding`. `unit` and `period` only label what is shown.
        """
        is_exact = isinstance(returns, ExactArray)
        frame = unpack_frame(returns.floats if is_exact else returns, probabilities)
        values = frame.values
        if values.ndim != 2 or values.size == 0:
            raise InputError(f"returns must be a table of states by assets, not of shape {values.shape}")
        n, m = values.shape
        names = _labels(frame.assets if assets is None else assets, m, "asset")
        labels = _labels(frame.states if states is None else states, n, "state")
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"more than one asset is named {repeated[0]!r}")
        if "" in names:
            raise InputError(f"asset {names.index('') + 1} has no name")
        object.__setattr__(self, "assets", names)
        object.__setattr__(self, "states", labels)
        object.__setattr__(self, "unit", one_of(unit, UNITS, "the unit"))
        object.__setattr__(self, "period", one_of(period, PERIODS, "the period"))
        cells = returns if is_exact else _exact_cells(values, labels, names)
        if not keep_rounding:
            cells, notes = without_rounding(cells, names)
            for note in notes:
                warnings.warn(f"{note} Scenarios(…, keep_rounding=True) keeps the digits.", stacklevel=2)
        object.__setattr__(self, "_exact_returns", cells)
        object.__setattr__(self, "_exact_probabilities", exact_probabilities(frame.probabilities, labels))

    @property
    def returns(self) -> Floats:
        """The (n, m) returns, read-only."""
        return self._exact_returns.floats

    @property
    def probabilities(self) -> Floats:
        """The n probabilities, read-only. Each is 0 or more, and their exact sum is 1."""
        return self._exact_probabilities.floats

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self.states)} states, {len(self.assets)} assets>"


def exact_returns_of(scenarios: Scenarios) -> ExactArray:
    """The returns as the rationals that they stand for."""
    return scenarios._exact_returns


def exact_probabilities_of(scenarios: Scenarios) -> ExactArray:
    """The probabilities as rationals that sum to 1."""
    return scenarios._exact_probabilities


def units_of(scenarios: Scenarios) -> Units:
    """How amounts are shown."""
    return Units(scenarios.unit, scenarios.period, float(np.abs(scenarios.returns).max()) / 10)


def split_off(scenarios: Scenarios, asset: str) -> tuple[Scenarios, Floats]:
    """The table without one column, and that column."""
    j = find_name(asset, scenarios.assets, "column")
    if not (others := [k for k in range(len(scenarios.assets)) if k != j]):
        raise InputError(f"the table has no asset besides {scenarios.assets[j]!r}")
    rest = copy(scenarios)
    object.__setattr__(rest, "assets", tuple(scenarios.assets[k] for k in others))
    object.__setattr__(rest, "_exact_returns", scenarios._exact_returns[:, others])
    return rest, scenarios.returns[:, j]


def as_scenarios(returns: Any) -> Scenarios:
    """`returns` itself if it is a `Scenarios`, otherwise one made from it."""
    if isinstance(returns, Scenarios):
        return returns
    scenarios = Scenarios(returns)
    if look_like_prices(scenarios.returns):
        warnings.warn("the returns look like prices; read_table(frame, prices=True) converts", stacklevel=3)
    return scenarios


def _labels(given: Sequence[Any] | None, count: int, noun: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{noun}{i + 1}" for i in range(count))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"the {noun}s' names must be a sequence, not {given!r}")
    labels = tuple(map(label_text, given))
    if len(labels) != count:
        raise InputError(f"there are {len(labels)} names for {count} {noun}s")
    return labels


def _exact_cells(values: Any, states: Sequence[str], assets: Sequence[str]) -> ExactArray:
    try:
        return ExactArray(values)
    except InputError:
        for (i, j), cell in np.ndenumerate(values):
            try:
                to_fraction(cell)
            except InputError as fault:
                raise InputError(f"return of {assets[j]!r} in state {states[i]!r}: {fault}") from None
        raise
