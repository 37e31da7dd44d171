"""The state of a run that was stopped, from which another goes on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, DoubleDoubles, Floats, Ints, Numbers


class Snapshot(NamedTuple):
    """An enumerator's cone between two cuts."""

    rays: DoubleDoubles
    witnesses: Ints
    violations: Floats
    counts: Ints  # How many constraints each ray lies on,
    lists: Numbers  # and those, ray by ray.
    waiting: DoubleDoubles  # Constraints whose cuts have not been made,
    waiting_numbers: Ints
    margins: Floats


class Log(NamedTuple):
    """A row for each program that was solved."""

    queries: Floats
    optima: Floats  # The product of the query and the optimum's generator, without their last entries.
    bounded: Bools
    multipliers: Floats


class Checkpoint(NamedTuple):
    """`key` is a digest of the program, the method and the tolerance, to which alone the rest applies."""

    key: str
    units: Floats
    residual: float
    constraints: Floats
    solutions: Floats
    log: Log
    cone: Snapshot

    def is_sound(self) -> bool:
        """Whether the shapes agree and the numbers are in range, as the kernels take for granted."""
        cone, log, (count, d) = self.cone, self.log, self.constraints.shape
        rays = len(cone.rays)
        numbers, solved = np.concatenate([cone.lists, cone.waiting_numbers]), len(log.queries)
        return bool(
            (cone.rays.shape, cone.waiting.shape) == ((rays, d), (len(cone.waiting_numbers), d))
            and cone.witnesses.shape == cone.violations.shape == (rays,)
            and log.optima.shape == log.bounded.shape == log.multipliers.shape[:1] == (solved,)
            and (log.queries.shape[1:], self.units.shape, cone.margins.shape) == ((d,), (d - 1,), (2,))
            and len(self.solutions) == count
            and cone.lists.shape == (cone.counts.sum(),)
            and rays >= 1
            and cone.counts.min() >= d - 1
            and 0 <= numbers.min() <= numbers.max() < count
            and -1 <= cone.witnesses.min() <= cone.witnesses.max() < solved
            and np.diff(np.sort(np.arange(rays).repeat(cone.counts) * count + cone.lists)).all()
        )


Deferred = Callable[[], Checkpoint]  # A large cone takes seconds to copy, which only its users should pay.
