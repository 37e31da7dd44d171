"""What every set of efficient portfolios offers, whether it was listed or searched."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.measures import measures, outcomes_in_parts
from sdfrontier.model.names import find_name
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.model.walls import Wall, share_bounds
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Result, save_result
from sdfrontier.runtime.run import Stop


class ShareRange(NamedTuple):
    """An asset's least and greatest share, each with an efficient portfolio that attains it."""

    least: float
    greatest: float
    least_at: Floats
    greatest_at: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Portfolios(Result):
    """Efficient portfolios of one table.

    Attributes:
        scenarios: The table.
        weights: (k, m), a row for each portfolio. Each is efficient, also when the set is incomplete.
        order: 2 for SSD, 3 for TSD.
        complete: Whether the whole efficient set was listed. If not, the true ends lie between
            `share_min` or `share_max` and their bounds.
        never_held: The assets that are proved to have weight 0 in every efficient portfolio.
        stop: Why the computation ended.
        seconds: How long it took.
    """

    _polytope: Polytope = field(kw_only=False)
    _walls: tuple[Wall, ...] = field(kw_only=False)
    scenarios: Scenarios
    weights: Floats
    order: int
    complete: bool
    never_held: tuple[str, ...]
    stop: Stop
    seconds: float

    def __post_init__(self) -> None:
        read_only(self.weights)

    def __repr__(self) -> str:
        state = "complete" if self.complete else "incomplete"
        return f"<{type(self).__name__}: {len(self.weights)} portfolios, order {self.order}, {state}>"

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets' names, in the order of the columns of `weights`."""
        return self.scenarios.assets

    @cached_property
    def share_min(self) -> Floats:
        """Each asset's least share."""
        return read_only(np.asarray(self.weights.min(axis=0)))

    @cached_property
    def share_max(self) -> Floats:
        """Each asset's greatest share."""
        return read_only(np.asarray(self.weights.max(axis=0)))

    @cached_property
    def share_min_bound(self) -> Floats:
        """Proved: no efficient portfolio holds less of each asset. The same as `share_min` if complete."""
        return read_only(np.minimum(self.share_min, self._bounds[0]))

    @cached_property
    def share_max_bound(self) -> Floats:
        """Proved: no efficient portfolio holds more of each asset. The same as `share_max` if complete."""
        return read_only(np.maximum(self.share_max, self._bounds[1]))

    @property
    def share_gap(self) -> float:
        """The greatest distance between an end of a range and its bound."""
        return float(
            np.maximum(self.share_min - self.share_min_bound, self.share_max_bound - self.share_max).max()
        )

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        if self.complete:
            return self.share_min, self.share_max
        least, greatest = share_bounds(self._polytope, self._walls, self.never_held)
        for wall in self._walls:
            if wall.vertex:
                (greatest if wall.sign > 0 else least)[wall.asset] = float(wall.share)
        return least, greatest

    def exact_shares(self, asset: str) -> tuple[Fraction | None, Fraction | None]:
        """The asset's least and greatest share as fractions; None for an end that is not known exactly."""
        j = find_name(asset, self.assets)
        ends = {wall.sign: wall.share for wall in self._walls if wall.vertex and wall.asset == j}
        return ends.get(-1), ends.get(1)

    def share_range(self, asset: str) -> ShareRange:
        """The range of one asset's share, with a portfolio at each end."""
        j = find_name(asset, self.assets)
        low, high = self.weights[self.weights[:, j].argmin()], self.weights[self.weights[:, j].argmax()]
        return ShareRange(float(low[j]), float(high[j]), low, high)

    def mean(self) -> Floats:
        """The expected return of each portfolio."""
        return self.weights @ (self.scenarios.probabilities @ self.scenarios.returns)

    def cvar(self, levels: Any = None) -> Floats:
        """(k, len(levels)): minus the mean of each portfolio's worst share of outcomes, at each level.

        The default levels are 1/n, 2/n, … 1.
        """
        returns, probabilities = self.scenarios.returns, self.scenarios.probabilities
        n = len(probabilities)
        levels = np.arange(1, n + 1) / n if levels is None else levels
        return np.concatenate(
            [cvar(x, probabilities, levels) for x in outcomes_in_parts(self.weights, returns)]
        )

    def to_frame(self, *, risk: bool = False) -> Any:
        """The weights as a pandas DataFrame. `risk` adds `mean`, `deviation`, `worst` and a CVaR."""
        pandas = require("pandas", "pandas", "to_frame()")
        names, values = weight_table(self, risk)
        return pandas.DataFrame(values, columns=names, copy=True)

    def save(self, path: str | PathLike[str], *, risk: bool = False) -> None:
        """Write `.json` or `.npz` for `sdfrontier.load`, or the rows of `to_frame` as `.csv` or `.xlsx`."""
        save_result(self, path, risk=risk)


def weight_table(result: Portfolios, risk: bool) -> tuple[list[str], Floats]:
    """The columns' names and a row for each portfolio; with `risk`, its measures after its weights."""
    if not risk:
        return list(result.assets), result.weights
    more = measures(result.weights, result.scenarios.returns, result.scenarios.probabilities)
    return [*result.assets, *more], np.column_stack([result.weights, *more.values()])


def polytope_of(result: Portfolios) -> Polytope:
    """The feasible weights, which the constructor takes as its first argument."""
    return result._polytope


def walls_of(result: Portfolios) -> tuple[Wall, ...]:
    """The steps of the proof of the bounds, which the constructor takes as its second argument."""
    return result._walls
