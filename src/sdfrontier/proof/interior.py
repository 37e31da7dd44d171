"""Exact facts about the polytope of weights: its inequalities and equations, a point inside, and its box."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sdfrontier.model.polytope import Polytope
from sdfrontier.numerics.rational_lp import RationalProgram
from sdfrontier.runtime.run import Poll


class Inequality(NamedTuple):
    """sign·(quantity − bound) >= 0. The quantities are the weights and then the polytope's rows."""

    quantity: int
    sign: int
    bound: Fraction


class Interior(NamedTuple):
    """`point` meets every one of the `inequalities` strictly, and the `equations` are constant quantities.

    `ranges` has the least and greatest value of each quantity.
    """

    point: tuple[Fraction, ...]
    inequalities: tuple[Inequality, ...]
    equations: tuple[int, ...]
    ranges: tuple[tuple[Fraction, Fraction], ...]


def describe(polytope: Polytope, poll: Poll) -> Interior:
    """The mean of the points at which the quantities are extreme lies in the relative interior."""
    program, limits = polytope.program(), polytope.ranges
    ranges, total = [], [Fraction()] * len(polytope.assets)
    for quantity in range(len(limits)):
        least, greatest = (program.maximize([0] * quantity + [sign], poll) for sign in (-1, 1))
        ranges.append((-least.value, greatest.value))
        total = [t + a + b if a or b else t for t, a, b in zip(total, least.x, greatest.x, strict=True)]
    inequalities = [
        Inequality(quantity, sign, bound)
        for quantity, (limit, reach) in enumerate(zip(limits, ranges, strict=True))
        for sign, bound, end in zip((1, -1), limit, reach, strict=True)
        if bound == end and reach[0] < reach[1]
    ]
    equations = tuple(quantity for quantity, (least, greatest) in enumerate(ranges) if least == greatest)
    point = tuple(t / (2 * len(ranges)) for t in total)
    return Interior(point, tuple(inequalities), equations, tuple(ranges))


def highest_mean_face(polytope: Polytope, means: Sequence[Fraction]) -> RationalProgram:
    """A program over the portfolios of highest mean. One of them is efficient, at either order."""
    program = polytope.program()
    multipliers = program.maximize(means).multipliers
    for quantity, (multiplier, limit) in enumerate(zip(multipliers, polytope.ranges, strict=True)):
        if multiplier:
            program.restrict(quantity, limit[multiplier > 0], limit[multiplier > 0])
    return program
