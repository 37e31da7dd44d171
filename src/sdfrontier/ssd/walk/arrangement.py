"""The table and the limits in whole numbers, scaled so that no unit of returns is left in them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd
from operator import mul

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.exact import independent, to_integers
from sdfrontier.ssd.planes import bounds_by_plane

Row = tuple[int, ...]
Key = tuple[int, ...]  # A basis: in rising order, the planes besides the equations that define a corner.


@dataclass(frozen=True)
class Arrangement:
    """The hyperplanes that cut the feasible weights into cells, numbered as in `ssd.planes`.

    Attributes:
        rows, scales: Quantity q is rows[q]·weights / scales[q], with no coefficient above 1 in size.
            The states' returns follow the bounded quantities.
        bounds: By plane, in those units. None for an absent bound and for both sides of an equation.
        equations: Independent equations, as plane to value.
        masses: Proportional to the probabilities. Equal states are merged and impossible ones dropped.
        states: For each state here, its row in the table.
    """

    rows: list[Row]
    scales: list[int]
    bounds: list[Fraction | None]
    equations: dict[int, Fraction]
    masses: list[int]
    states: list[int]

    @property
    def m(self) -> int:
        return len(self.rows[0])

    @property
    def n(self) -> int:
        return len(self.masses)

    @property
    def h(self) -> int:
        return len(self.bounds)

    @cached_property
    def merit_is_area(self) -> bool:
        return self.n > 1 and len(set(self.masses)) == len(set(self.means)) == 1

    @cached_property
    def means(self) -> list[int]:
        """The assets' expected returns, up to a positive factor and a shift."""
        columns = zip(*self.rows[self.h // 2 :], strict=True)
        return [sum(map(mul, self.masses, column)) for column in columns]


def build_arrangement(scenarios: Scenarios, polytope: Polytope) -> Arrangement:
    """Scale and merge. The weights sum to 1, so a shift of all returns changes no comparison."""
    m = len(scenarios.assets)
    rows: list[Row] = [(0,) * j + (1,) + (0,) * (m - j - 1) for j in range(m)] + [(1,) * m]
    scales = [1] * (m + 1)
    bounds = bounds_by_plane(polytope)
    for condition in polytope.conditions:
        row, denominator = to_integers(condition.coefficients)
        scales.append(max(map(abs, row)) or 1)
        for plane in (2 * len(rows), 2 * len(rows) + 1):
            if (bound := bounds[plane]) is not None:
                bounds[plane] = bound * denominator / scales[-1]
        rows.append(tuple(row))
    equations = _take_equations(rows, bounds)
    returns, masses, states = _distinct_states(scenarios)
    spread = max(max(map(abs, row)) for row in returns) or 1
    return Arrangement(rows + returns, scales + [spread] * len(returns), bounds, equations, masses, states)


def _take_equations(rows: list[Row], bounds: list[Fraction | None]) -> dict[int, Fraction]:
    """Remove the equations from `bounds`, and return those that the others do not imply."""
    found = []
    for plane in range(0, len(bounds), 2):
        if (
            bounds[plane + 1] is not None
            and (value := bounds[plane]) is not None
            and value == bounds[plane + 1]
        ):
            found.append((plane, value))
            bounds[plane] = bounds[plane + 1] = None
    if len(found) == 1:
        return dict(found)
    return dict(found[i] for i in independent([rows[plane // 2] for plane, _ in found]))


def _distinct_states(scenarios: Scenarios) -> tuple[list[Row], list[int], list[int]]:
    m = len(scenarios.assets)
    cells, masses = scenarios._exact_returns.integers(), scenarios._exact_probabilities.integers()
    least, common = min(cells), gcd(*masses)
    cells = [cell - least for cell in cells]
    unit = gcd(*cells) or 1
    centre = max(cells) // unit // 2
    cells = [cell // unit - centre for cell in cells]
    merged: dict[Row, list[int]] = {}
    for state, mass in enumerate(masses):
        if mass:
            merged.setdefault(tuple(cells[state * m : state * m + m]), [0, state])[0] += mass // common
    return list(merged), [mass for mass, _ in merged.values()], [state for _, state in merged.values()]
