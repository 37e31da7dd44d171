"""What the algorithms need of an enumerator."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_floats
from sdfrontier.molp.incidence import Incidence
from sdfrontier.numerics.arrays import Floats, Ints

NONE = -1  # In place of a ray's name, a witness or a constraint.


class Pending(NamedTuple):
    """Rays that have no witness yet."""

    names: Ints
    rays: Scalars
    constraints: Ints  # For each ray, some of the latest constraints that it lies on, padded with NONE.


class Outline(NamedTuple):
    """The extreme rays, and what has been recorded for each."""

    rays: Scalars
    witnesses: Ints
    shortfalls: Floats
    incidence: Incidence  # The faces are the constraints, the members the rays.


class Remainder(NamedTuple):
    """What a run that was stopped needs of its cone. It costs far less than an outline."""

    rays: Floats  # May hold further rows, whose shortfall is 0.
    shortfalls: Floats
    constraints: Ints  # Those that some ray lies on.


class Enumerator(ABC):
    """The extreme rays of the pointed cone {r : a·r ≥ 0 for all constraints a}.

    Rays and constraints are normalised. Constraints are numbered as they come, the first ones included.

    Each ray has a shortfall: an upper bound on a convex, positively homogeneous function of the caller's.
    A new ray between two old ones inherits a bound from theirs, or has an infinite one.
    """

    @abstractmethod
    def pending(self, most: int, oldest: bool) -> Pending:
        """Rays without a witness, none only if all have one. The arguments say what the caller prefers."""

    @abstractmethod
    def record(self, names: Ints, shortfalls: Floats, witnesses: Ints) -> None:
        """Note shortfalls and witnesses of rays that the last `pending` gave."""

    @abstractmethod
    def cut(self, constraints: Scalars, seeds: Ints) -> None:
        """Add constraints. Each comes with the name of a ray that it cuts off, or NONE.

        One whose seed is already gone may be left out, and then lies on no ray.
        """

    @abstractmethod
    def outline(self) -> Outline:
        """The present cone."""

    def remainder(self) -> Remainder:
        """The present cone, also in the middle of a cut."""
        rays, _, shortfalls, incidence = self.outline()
        return Remainder(as_floats(rays), shortfalls, np.flatnonzero(np.bincount(incidence.faces)))

    def margins(self) -> tuple[float, float]:
        """The largest product that was taken for 0, and the smallest that was not."""
        return 0.0, 1.0
