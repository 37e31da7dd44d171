"""What the algorithms need of an enumerator."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats
from sdfrontier.molp.checkpoint import Snapshot
from sdfrontier.molp.incidence import Incidence
from sdfrontier.numerics.arrays import Floats, Ints

NONE = -1  # In place of a ray's name, a witness or a constraint.
WARM_STARTS = 8  # The constraints that are named for a pending ray.


class Pending(NamedTuple):
    """Rays that have no witness yet."""

    names: Ints
    rays: Reals
    constraints: Ints  # For each ray, some of the latest constraints that it lies on, padded with NONE.
    lows: Floats | None = None  # What the rays lack of double-doubles.
    wants_all: bool = False  # Whether the cut for each ray is wanted, even if that for another removes it.


class DoubleDescription(NamedTuple):
    """The extreme rays, and what has been recorded for each."""

    rays: Reals
    witnesses: Ints
    violations: Floats
    incidence: Incidence  # The faces are the constraints, the members the rays.


class PartialDescription(NamedTuple):
    """What a run that was stopped needs of its cone. It costs far less than the whole description."""

    rays: Floats  # May hold further rows, whose violation is 0.
    violations: Floats
    constraints: Ints  # Those that some ray lies on.


class Enumerator(ABC):
    """The extreme rays of the pointed cone {r : a·r ≥ 0 for all constraints a}.

    Rays and constraints are normalised. Constraints are numbered as they come, the first ones included.

    Each ray has a violation: an upper bound on a convex, positively homogeneous function of the caller's.
    A new ray between two old ones inherits a bound from theirs, or has an infinite one.
    """

    @abstractmethod
    def pending(self, most: int, oldest: bool) -> Pending:
        """Rays without a witness, none only if all have one. The arguments say what the caller prefers."""

    @abstractmethod
    def record(self, names: Ints, violations: Floats, witnesses: Ints) -> None:
        """Note violations and witnesses of rays that the last `pending` gave."""

    @abstractmethod
    def cut(self, constraints: Reals, violated: Ints) -> None:
        """Add constraints. Each comes with the name of a ray that it cuts off, or NONE.

        One whose violated ray is already gone may be left out, and then lies on no ray.
        """

    @abstractmethod
    def description(self) -> DoubleDescription:
        """The present cone."""

    def partial_description(self) -> PartialDescription:
        """The present cone, also in the middle of a cut."""
        rays, _, violations, incidence = self.description()
        return PartialDescription(as_floats(rays), violations, np.flatnonzero(np.bincount(incidence.faces)))

    def snapshot(self) -> Callable[[], Snapshot] | None:
        """What copies the cone, once no further cut is made. None if it could not be restored."""
        return None

    def restore(self, snapshot: Snapshot, count: int) -> None:
        """Take over a cone, for which `count` constraints have been numbered."""
        raise NotImplementedError

    def margins(self) -> tuple[float, float]:
        """The largest product that was taken for 0, and the smallest that was not."""
        return 0.0, 1.0
