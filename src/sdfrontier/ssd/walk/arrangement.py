"""The table and the limits in exact numbers, scaled so that no unit of returns is left in them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd
from operator import mul, sub
from typing import Any

from sdfrontier.geometry.planes import bounds_by_plane
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.exact import independent, to_integers
from sdfrontier.runtime.blocks import in_blocks
from sdfrontier.runtime.run import Poll

FRACTIONS_WIDTH = 16  # Returns that stay fractions are stretched to this range, so a whole number is central.

Row = tuple[Any, ...]  # Whole numbers or, for returns without a short common denominator, flint's rationals.
Key = tuple[int, ...]  # A basis: in rising order, the planes besides the equations that define its vertex.


@dataclass(frozen=True)
class Arrangement:
    """The hyperplanes that cut the feasible weights into cells, numbered as in `complex.planes`.

    Attributes:
        rows, scales: Quantity q is rows[q]·weights / scales[q], with no coefficient above 1 in size.
            The states' returns follow the bounded quantities.
        bounds: By plane, in those units. None for an absent bound and for both sides of an equation.
        equations: Independent equations, as plane to value.
        masses: Proportional to the probabilities. Equal states are merged and impossible ones dropped.
        states: For each state here, its row in the table.
        means: The assets' expected returns, up to a positive factor and a shift.
    """

    rows: list[Row]
    scales: list[int]
    bounds: list[Fraction | None]
    equations: dict[int, Fraction]
    masses: list[int]
    states: list[int]
    means: list[Any]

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
    def area_for_mean(self) -> bool:
        return self.n > 1 and len(set(self.masses)) == 1 and self.means.count(self.means[0]) == self.m


def build_arrangement(scenarios: Scenarios, polytope: Polytope, poll: Poll) -> Arrangement:
    """Scale and merge. The weights sum to 1, so a shift of all returns changes no comparison."""
    m = len(scenarios.assets)
    assets = (j for block in in_blocks(range(m), m, poll) for j in block)
    rows: list[Row] = [(0,) * j + (1,) + (0,) * (m - j - 1) for j in assets] + [(1,) * m]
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
    returns, scale, masses, states = _distinct_states(scenarios, poll)
    means = [0] * m
    for block in in_blocks(range(len(returns)), m, poll):
        part = slice(block.start, block.stop)
        columns = zip(means, zip(*returns[part], strict=True), strict=True)
        means = [total + sum(map(mul, masses[part], column)) for total, column in columns]
    return Arrangement(
        rows + returns, scales + [scale] * len(returns), bounds, equations, masses, states, means
    )


def riskless_part(whole: Arrangement, poll: Poll) -> Arrangement:
    """The problem with the first state alone, and for each other an equation that ties it to the first."""
    bounded = whole.h // 2
    rows, (first, *others) = whole.rows[:bounded], whole.rows[bounded:]
    for other in others:
        gaps = [Fraction(int(gap.numerator), int(gap.denominator)) for gap in map(sub, other, first)]
        rows.append(tuple(to_integers(gaps)[0]))
    scales = whole.scales[:bounded] + [max(map(abs, row)) for row in rows[bounded:]]
    bounds = [whole.equations.get(plane & ~1, bound) for plane, bound in enumerate(whole.bounds)]
    bounds += [Fraction(0)] * (2 * len(others))
    equations, (returns, scale) = _take_equations(rows, bounds), _centred([list(first)], poll)
    return Arrangement(rows + returns, [*scales, scale], bounds, equations, [1], [0], list(returns[0]))


def _take_equations(rows: list[Row], bounds: list[Fraction | None]) -> dict[int, Fraction]:
    """Remove the equations from `bounds`, and return those that the others do not imply."""
    found = []
    for plane in range(0, len(bounds), 2):
        lower, upper = bounds[plane : plane + 2]
        if upper is not None and lower == upper:
            found.append((plane, upper))
            bounds[plane] = bounds[plane + 1] = None
    if len(found) == 1:
        return dict(found)
    return dict(found[i] for i in independent([rows[plane // 2] for plane, _ in found]))


def _distinct_states(scenarios: Scenarios, poll: Poll) -> tuple[list[Row], int, list[int], list[int]]:
    """Of the distinct possible states: the returns about their centre, their scale, masses and numbers."""
    returns, scale = _centred(exact_returns_of(scenarios).proportional_rows(poll), poll)
    masses = to_integers(exact_probabilities_of(scenarios).fractions.tolist())[0]
    merged: dict[Row, list[int]] = {}
    for block in in_blocks(range(len(masses)), len(scenarios.assets), poll):
        for state in block:
            if masses[state]:
                merged.setdefault(returns[state], [0, state])[0] += masses[state]
    return list(merged), scale, [mass for mass, _ in merged.values()], [state for _, state in merged.values()]


def _centred(rows: list[list[Any]], poll: Poll) -> tuple[list[Row], int]:
    """Whole numbers lose their common divisor. Fractions keep their denominators, each of which is short."""
    least, greatest, unit = rows[0][0], rows[0][0], 0
    for block in in_blocks(range(len(rows)), len(rows[0]), poll):
        cells = [cell for state in block for cell in rows[state]]
        least, greatest = min(least, *cells), max(greatest, *cells)
        unit = gcd(unit, *(cell - rows[0][0] for cell in cells)) if type(least) is int else 0
    blocks = in_blocks(range(len(rows)), len(rows[0]), poll)
    if type(least) is int:
        unit = unit or 1
        width = (greatest - least) // unit
        centre = least + width // 2 * unit
        return [
            tuple((a - centre) // unit for a in rows[i]) for b in blocks for i in b
        ], width - width // 2 or 1
    factor = (FRACTIONS_WIDTH / (greatest - least)).ceil() if least < greatest else 1
    centre = ((least + greatest) * factor / 2).floor()
    scale = int((greatest * factor - centre).ceil()) or 1
    return [tuple(a * factor - centre for a in rows[i]) for b in blocks for i in b], scale
