"""The incremental enumerator in floating point."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest

import numpy as np

from sdfrontier.molp.arithmetic import Reals
from sdfrontier.molp.checkpoint import Snapshot
from sdfrontier.molp.enumerators import cutting
from sdfrontier.molp.enumerators.adjacency import find_edges
from sdfrontier.molp.enumerators.cone import (
    ALIVE,
    GONE,
    NAME,
    WITNESS,
    Cone,
    Scratch,
    empty_cone,
    scratch_for,
)
from sdfrontier.molp.enumerators.interface import (
    NONE,
    WARM_STARTS,
    DoubleDescription,
    Enumerator,
    PartialDescription,
    Pending,
)
from sdfrontier.molp.enumerators.storage import (
    fill_lists,
    first_cone,
    gather,
    incidences,
    list_pending,
    locate,
    place_lists,
    snapshot_of,
)
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.oracle import NumericalError
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import DoubleDoubles, Floats, Ints, Numbers
from sdfrontier.runtime.run import Cancelled, Run

LARGE_CUT = 3000  # A cut that removes more rays is shared among the threads,
RAYS_PER_SLICE = 64  # which take so many at a time.
WORK_PER_SLICE = 10**8  # In looks at a signature: some hundredths of a second.
ROWS_PER_SLICE = 2**16  # Of rays that are moved.
CHECKED_BYTES = 1e7  # Larger arrays are cleared with the memory limit first.
LEAST_CAPACITY = 1024


class IncrementalEnumerator(Enumerator):
    """The double description method (Fukuda and Prodon, 1996), one cut at a time."""

    _cone: Cone
    _scratch: Scratch

    def __init__(self, constraints: DoubleDoubles, tolerance: float, run: Run) -> None:
        self._tolerance, self._run = tolerance, run
        first = first_cone(constraints, tolerance)
        if not len(first.waiting):
            self.restore(first, len(constraints))
            return
        chosen, lists = np.unique(first.lists, return_inverse=True)  # The cuts must come in ascending order.
        self.restore(first._replace(lists=lists.astype(np.int32)), len(chosen))
        self._first_numbers = np.concatenate([chosen, first.waiting_numbers])
        self.cut(first.waiting, np.full(len(first.waiting), NONE))

    def restore(self, snapshot: Snapshot, count: int) -> None:
        (rays, d), counts = snapshot.rays.shape, snapshot.counts
        names, ends, self._count, self._first_numbers = np.arange(rays), counts.cumsum(), count, counts[:0]
        by_ray = np.array([names, snapshot.witnesses, ends - counts, ends, 0 * ends]).T
        lists = (np.sort(names.repeat(counts) * count + snapshot.lists) % count).astype(np.int32)
        entries = 8 * d * LEAST_CAPACITY + 6 * len(lists)
        cone = empty_cone(d, LEAST_CAPACITY + 2 * rays, LEAST_CAPACITY + count, entries)
        cone.counters.names, (cone.counters.largest_zero, cone.counters.least_nonzero) = (
            rays,
            snapshot.margins,
        )
        given = cone._replace(rays=snapshot.rays, violations=snapshot.violations, by_ray=by_ray, lists=lists)
        self._move_to(cone, given, names)

    def snapshot(self) -> Callable[[], Snapshot]:
        return partial(snapshot_of, self._cone, self._numbers)

    def pending(self, most: int, oldest: bool) -> Pending:
        chosen, constraints = np.empty(most, np.int64), np.empty((most, WARM_STARTS), np.int64)
        count = list_pending(self._by_ray, self._cone.lists, oldest, chosen, constraints)
        chosen = chosen[:count]
        rays = self._cone.rays[chosen]
        rays[np.abs(rays.real) < FINE] = 0.0
        return Pending(self._cone.by_ray[chosen, NAME], rays.real.copy(), constraints[:count], rays.imag)

    def record(self, names: Ints, violations: Floats, witnesses: Ints) -> None:
        places = self._places(names)
        self._cone.violations[places], self._cone.by_ray[places, WITNESS] = violations, witnesses

    def cut(self, constraints: Reals, violated: Ints) -> None:
        first, done = self._count, 0
        self._count += len(constraints)
        if self._count > len(self._cone.by_constraint):
            by_constraint = np.vstack([self._cone.by_constraint, np.zeros((self._count, 5), np.int64)])
            self._cone = self._cone._replace(by_constraint=by_constraint)
            self._scratch = self._scratch._replace(shared=np.empty(len(by_constraint) + 1, np.int32))
        while True:
            places, self._scratch.counters.work_left = self._places(violated[done:]), WORK_PER_SLICE
            made, status = cutting.cut_in_turn(
                self._cone,
                self._scratch,
                constraints[done:],
                places,
                first + done,
                self._tolerance,
                LARGE_CUT,
            )
            done += made
            if status == cutting.DONE:
                return
            if status == cutting.CONTRADICTION:
                raise NumericalError("a cut does not remove the ray that it was made for")
            self._run.check()
            if status == cutting.LARGE:
                self._cut_on_threads(constraints[done], first + done)
                done += 1
            elif status == cutting.FULL:
                self._grow()

    def description(self) -> DoubleDescription:
        cone, (alive, counts, lists) = self._cone, incidences(self._cone, self._numbers)
        owners = np.arange(len(alive), dtype=np.int32).repeat(counts)
        recorded = cone.by_ray[alive, WITNESS], cone.violations[alive]
        return DoubleDescription(
            cone.rays.real[alive], *recorded, Incidence(self._count, len(alive), lists, owners)
        )

    def partial_description(self) -> PartialDescription:
        count = len(self._by_ray)
        violations = np.where(self._by_ray[:, WITNESS] == GONE, 0.0, self._cone.violations[:count])
        in_use = self._numbers[self._cone.by_constraint[: self._count, ALIVE] > 0]
        return PartialDescription(self._cone.rays.real[:count], violations, np.sort(in_use))

    def margins(self) -> tuple[float, float]:
        return float(self._cone.counters.largest_zero), float(self._cone.counters.least_nonzero)

    @property
    def _by_ray(self) -> Ints:
        return self._cone.by_ray[: self._cone.counters.rays]

    @property
    def _numbers(self) -> Numbers:
        """The caller's number of each constraint."""
        numbers = np.arange(self._count, dtype=np.int32)
        numbers[: len(self._first_numbers)] = self._first_numbers
        return numbers

    def _places(self, names: Ints) -> Ints:
        places = names.copy()
        locate(self._by_ray, places)
        return places

    def _cut_on_threads(self, constraint: DoubleDoubles, number: int) -> None:
        while True:
            cutting.begin(self._cone, constraint, NONE, self._tolerance)
            scratches = [self._scratch, *(scratch_for(self._cone) for _ in range(1, self._run.workers))]
            shares = self._run.map(lambda pair: self._edges(constraint, *pair), enumerate(scratches))
            self._scratch.counters.turn = 0
            parts = [part for share in zip_longest(*shares, fillvalue=shares[0][0][:0]) for part in share]
            if cutting.reserve_cut(self._cone, number, edges := np.concatenate(parts)):
                break
            self._grow(len(edges))
        cutting.create(self._cone, edges)
        cutting.complete(self._cone, number)

    def _edges(self, constraint: DoubleDoubles, thread: int, scratch: Scratch) -> list[Ints]:
        """One thread's slices of the removed rays."""
        width, parts, counters = RAYS_PER_SLICE, [], scratch.counters
        for start in range(thread * width, self._cone.counters.removed, self._run.workers * width):
            while True:
                counters.turn, counters.edges, is_listed = start, 0, False
                while not is_listed:
                    self._run.check()
                    counters.work_left = WORK_PER_SLICE
                    is_listed = find_edges(self._cone, scratch, constraint, self._tolerance, start + width)
                if counters.edges <= len(scratch.edges):
                    break
                scratch = scratch._replace(edges=np.empty((counters.edges, 2), np.int64))
            parts.append(scratch.edges[: counters.edges].copy())
        return parts

    def _grow(self, coming: int = 0) -> None:
        """Move the rays that are not gone to new arrays: larger ones, unless much space is freed anyway."""
        old, alive = self._cone, np.flatnonzero(self._by_ray[:, WITNESS] != GONE)
        d, factor = old.rays.shape[1], 2 if len(alive) == len(self._by_ray) else 1
        rays = max(len(old.rays) * factor, 2 * (len(alive) + coming))
        entries = max(len(old.lists) * factor, 8 * int(old.by_constraint[:, ALIVE].sum() + coming * d))
        size = 8 * rays * (2 * d + 15) + 4 * entries
        if size > CHECKED_BYTES and not self._run.can_allocate(size):
            raise Cancelled
        cone = empty_cone(d, rays, len(old.by_constraint), entries)
        for name in old.counters.dtype.names:
            cone.counters[name] = old.counters[name]
        self._move_to(cone, old, alive)

    def _move_to(self, cone: Cone, old: Cone, alive: Ints) -> None:
        """Fill an empty cone with these rays of another. It becomes the present one only when it is whole."""
        cone.counters.rays, cone.counters.entries = len(alive), 0
        for part in self._slices(len(alive)):
            cone.rays[part], cone.violations[part] = old.rays[alive[part]], old.violations[alive[part]]
            cone.by_ray[part] = old.by_ray[alive[part]]
            cone.counters.entries = gather(cone.by_ray[part], old.lists, cone.lists, cone.counters.entries)
        place_lists(cone)
        for part in self._slices(len(alive)):
            fill_lists(cone, part.start, part.stop)
        self._cone, self._scratch = cone, scratch_for(cone)

    def _slices(self, count: int) -> Iterator[slice]:
        for start in range(0, count, ROWS_PER_SLICE):
            if start:
                self._run.check()
            yield slice(start, min(count, start + ROWS_PER_SLICE))
