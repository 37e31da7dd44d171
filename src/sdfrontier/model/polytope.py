"""The feasible weights: a polytope that is known to be bounded and not empty."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.names import shorten
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import to_text
from sdfrontier.runtime.errors import InputError

if TYPE_CHECKING:
    from sdfrontier.numerics.rational_lp import RationalProgram

Range = tuple[Fraction | None, Fraction | None]


class FloatPolytope(NamedTuple):
    """lower <= weights <= upper and row_lower <= rows·weights <= row_upper, with infinity for no bound."""

    lower: Floats
    upper: Floats
    rows: Floats
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True)
class Polytope:
    """Weights that sum to 1, lie within bounds (None is no bound) and meet linear conditions.

    `point` is one exact feasible portfolio.
    """

    assets: tuple[str, ...]
    lower: tuple[Fraction | None, ...]
    upper: tuple[Fraction | None, ...]
    conditions: tuple[Condition, ...] = ()
    point: tuple[Fraction, ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        for asset, lower, upper in zip(self.assets, self.lower, self.upper, strict=True):
            if lower is not None and upper is not None and lower > upper:
                raise _conflict([f"{asset} >= {to_text(lower)}", f"{asset} <= {to_text(upper)}"])
        object.__setattr__(self, "point", self._point_within_bounds() or self._point_by_simplex())

    @property
    def rows(self) -> list[tuple[Fraction, ...]]:
        """The sum of the weights, then each condition's coefficients."""
        return [(Fraction(1),) * len(self.assets), *(c.coefficients for c in self.conditions)]

    @property
    def row_ranges(self) -> list[Range]:
        """The least and greatest value allowed for each of `rows`."""
        return [(Fraction(1), Fraction(1)), *map(condition_range, self.conditions)]

    @property
    def ranges(self) -> list[Range]:
        """The same for each weight, and then for each row."""
        return [*zip(self.lower, self.upper, strict=True), *self.row_ranges]

    def floats(self) -> FloatPolytope:
        """The polytope in floating point. Row 0 is the sum of the weights."""
        row_lower, row_upper = zip(*self.row_ranges, strict=True)
        return FloatPolytope(
            _float_bounds(self.lower, -np.inf),
            _float_bounds(self.upper, np.inf),
            np.array(self.rows, dtype=np.float64),
            _float_bounds(row_lower, -np.inf),
            _float_bounds(row_upper, np.inf),
        )

    def program(self) -> "RationalProgram":
        """An exact linear program over the weights."""
        from sdfrontier.numerics.rational_lp import RationalProgram

        return RationalProgram(self.rows, self.row_ranges, list(zip(self.lower, self.upper, strict=True)))

    def box(self) -> tuple[list[Fraction], list[Fraction]]:
        """Bounds on each weight: its limits, or what those of the others leave of the sum."""
        ends: dict[int, list[Fraction]] = {-1: [], 1: []}
        program = cache(self.program)
        for sign, own, others in ((-1, self.lower, self.upper), (1, self.upper, self.lower)):
            missing, left = sum(b is None for b in others), 1 - sum(filter(None, others), Fraction())
            for j, (limit, other) in enumerate(zip(own, others, strict=True)):
                known = [limit, left + (other or 0) if missing == (other is None) else None]
                found = [sign * bound for bound in known if bound is not None]
                ends[sign].append(sign * min(found or [program().maximize([0] * j + [sign]).value]))
        return ends[-1], ends[1]

    def _point_within_bounds(self) -> tuple[Fraction, ...] | None:
        """A vertex found without a linear program, if lower bounds and caps are all there is."""
        point = [lower for lower in self.lower if lower is not None]
        if self.conditions or len(point) < len(self.assets) or (left := 1 - sum(filter(None, point))) < 0:
            return None
        for j, upper in enumerate(self.upper):
            added = left if upper is None else min(left, upper - point[j])
            point[j] += added
            if not (left := left - added):
                return tuple(point)
        return None

    def _point_by_simplex(self) -> tuple[Fraction, ...]:
        program = self.program()
        found = program.maximize()
        if found.status == "infeasible":
            raise _conflict(self._binding(found.multipliers))
        if None in self.lower and None in self.upper:
            for j, asset in enumerate(self.assets):
                if self.lower[j] is None and program.maximize([0] * j + [-1]).status == "unbounded":
                    raise InputError(
                        f"the limits leave the weights unbounded: {asset} can be sold short without end. "
                        "Give a minimum or a maximum weight."
                    )
        return tuple(found.x)

    def _binding(self, multipliers: Sequence[Fraction]) -> list[str]:
        """The limits that have a nonzero multiplier, in words."""
        m = len(self.assets)
        texts = ["the weights sum to 1", *(c.text for c in self.conditions)]
        limits = [text for text, y in zip(texts, multipliers[m:], strict=True) if y]
        by_bound: dict[str, list[str]] = {}
        for j, asset in enumerate(self.assets):
            bound = self.upper[j] if multipliers[j] > 0 else self.lower[j]
            if multipliers[j] and bound is not None:
                side = "maximum" if multipliers[j] > 0 else "minimum"
                by_bound.setdefault(f"{side} weight {to_text(bound)}", []).append(asset)
        return limits + [f"{bound} of {shorten(names)}" for bound, names in by_bound.items()]


def condition_range(condition: Condition) -> Range:
    """The least and greatest value that a condition allows for its left side."""
    relation, bound = condition.relation, condition.bound
    return (None if relation == "<=" else bound, None if relation == ">=" else bound)


def _float_bounds(bounds: Sequence[Any], absent: float) -> Floats:
    return np.array([absent if bound is None else float(bound) for bound in bounds])


def _conflict(limits: Sequence[str]) -> InputError:
    return InputError("no portfolio meets the limits. These conflict: " + "; ".join(limits))
