"""Proved bounds on the shares."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import outward

DEFAULT_GAP = 0.001  # A range whose ends are this near to their bounds is shown as plain fact.


class Wall(NamedTuple):
    """No efficient portfolio holds more of an asset than `share` (sign 1), or less (sign -1).

    It was proved by the tests for this `order`, inside the walls before it. A `vertex` is an efficient
    portfolio on it, which makes it the exact end.
    """

    asset: int
    sign: int
    share: Fraction
    order: int
    vertex: tuple[Fraction, ...] | None = None


def share_bounds(
    polytope: Polytope, walls: Sequence[Wall], never_held: Collection[str]
) -> tuple[Floats, Floats]:
    """The least and the greatest bounds, as floats whose shortest decimals are rounded outward."""
    ends = dict(zip((-1, 1), polytope.box(), strict=True))
    for wall in walls:
        ends[wall.sign][wall.asset] = (min if wall.sign > 0 else max)(ends[wall.sign][wall.asset], wall.share)
    is_held = np.array([asset not in never_held for asset in polytope.assets])
    least, greatest = (np.where(is_held, [outward(end, sign) for end in ends[sign]], 0.0) for sign in (-1, 1))
    return least, greatest
