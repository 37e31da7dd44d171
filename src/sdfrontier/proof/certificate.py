"""The nodes of a tree that proves a wall, as `checker` reads them: each before its children."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from sdfrontier.model.walls import Wall

Payment = tuple[int, int, Fraction]  # From a state, to a state above it, of probability times return.


class Split(NamedTuple):
    """The asset's weight is at least `value` in the first child, and at most that in the second."""

    asset: int
    value: Fraction


class Complement(NamedTuple):
    """A quantity's lower limit (sign 1) or upper one (-1) is slack in the first child, and then tight."""

    quantity: int
    sign: int


class Empty(NamedTuple):
    """The node holds no allowed portfolio."""


class Contradiction(NamedTuple):
    """The limits that are tight force this one, which is slack, to be tight too."""

    quantity: int
    sign: int


class Improvement(NamedTuple):
    """The `direction`, plus `repair` times the way to the inner point, dominates at order 2."""

    direction: Sequence[Fraction]
    repair: Fraction
    payments: Sequence[Payment]


class ThirdOrderImprovement(NamedTuple):
    """The same at order 3, even if `shift` is taken from every gain. `ranks` guide the linear bounds."""

    direction: Sequence[Fraction]
    repair: Fraction
    shift: Fraction
    ranks: dict[int, float]


class Domination(NamedTuple):
    """An affine rule on the simplex of the portfolios that are at least `floor`.

    It takes the vertex of each asset to a target, to which the number beside it adds so much of the way to
    the inner point. Each tail gives the states a part of their probability; its sum is its level.
    """

    floor: Sequence[Fraction]
    targets: Mapping[int, tuple[Sequence[Fraction], Fraction]]
    tails: Sequence[dict[int, Fraction]]


class Circuit(NamedTuple):
    """A move that changes no return."""

    direction: Sequence[Fraction]


class Scaling(NamedTuple):
    """A move away from the portfolio that is all `cash`."""

    cash: int


class AtVertex(NamedTuple):
    """All planes that meet the node pass through the wall's vertex."""


Leaf = Empty | Contradiction | Improvement | ThirdOrderImprovement | Domination | Circuit | Scaling | AtVertex
Node = Split | Complement | Leaf


class WallProof(NamedTuple):
    """The tree covers all that lies beyond the wall if it `is_slab`, or else the wall alone."""

    wall: Wall
    is_slab: bool
    nodes: Iterable[Node]
