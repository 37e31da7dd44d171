"""How the hyperplanes of the complex are numbered.

The *quantities* of a portfolio are its m weights, then the values of the polytope's rows (the sum of the
weights first). With h twice their number:

- plane 2q is the lower bound of quantity q, and plane 2q + 1 its upper bound;
- plane h + j·n + i is the tie of the returns in states j and i.

Saved results name each vertex by m planes that meet in it, so this numbering is part of the file format.
"""

from fractions import Fraction

from sdfrontier.model.polytope import Polytope


def bounds_by_plane(polytope: Polytope) -> list[Fraction | None]:
    """The value of each of the h bounds, or None where there is none."""
    return [bound for pair in polytope.ranges for bound in pair]


def tie_plane(h: int, n: int, state: int, other: int) -> int:
    """The number of the plane on which two states tie."""
    return h + state * n + other


def inward(plane: int) -> int:
    """The sign of a quantity's change when it leaves the bound `plane`."""
    return -1 if plane % 2 else 1
