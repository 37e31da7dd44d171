"""The incremental enumerator in floating point."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, independent_rows
from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.enumerators import cutting
from sdfrontier.molp.enumerators.adjacency import find_edges
from sdfrontier.molp.enumerators.cone import (
    ALIVE,
    EDGES,
    END,
    FUEL,
    GONE,
    NAME,
    NAMES,
    RAYS,
    REMOVED,
    START,
    TURN,
    USED,
    WITNESS,
    Cone,
    Scratch,
    empty_cone,
    scratch_for,
)
from sdfrontier.molp.enumerators.interface import NONE, Enumerator, Outline, Pending, Remainder
from sdfrontier.molp.enumerators.upkeep import (
    eliminate,
    fill_rosters,
    gather,
    list_pending,
    locate,
    place_rosters,
)
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.program import Trouble
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.run import Cancelled, Run

LARGE_CUT = 3000  # A cut that removes more rays is shared among the threads,
RAYS_PER_SLICE = 64  # which take so many at a time.
WORK_PER_SLICE = 10**8  # In looks at a signature: some hundredths of a second.
ROWS_PER_SLICE = 2**16  # Of rays that are made or moved.
CHECKED_BYTES = 1e7  # Larger arrays are cleared with the memory limit first.
LEAST_ROOM = 256
HINTS = 8


class IncrementalEnumerator(Enumerator):
    """The double description method, one cut at a time."""

    _cone: Cone
    _scratch: Scratch

    def __init__(self, constraints: Doubles, tolerance: float, run: Run) -> None:
        self._tolerance, self._run = tolerance, run
        count, d = constraints.shape
        chosen = independent_rows(constraints)
        rays = np.eye(d, dtype=np.complex128)
        if not eliminate(constraints[chosen], rays, tolerance):
            raise Trouble("the first constraints are nearly dependent")
        facts = np.arange(d)[:, None] * [1, 0, d - 1, d - 1, 0] + [0, NONE, 0, d - 1, 0]
        others = np.nonzero(~np.eye(d, dtype=bool))[1].astype(np.int32)
        cone = empty_cone(d, LEAST_ROOM + d, LEAST_ROOM + count, 8 * d * (LEAST_ROOM + d))
        self._count = cone.counters[NAMES] = d
        self._move_to(
            cone,
            cone._replace(rays=rays, shortfalls=np.full(d, np.inf), facts=facts, lists=others),
            np.arange(d),
        )
        self._first_numbers = chosen
        if count > d:
            self._first_numbers = np.concatenate([chosen, np.setdiff1d(np.arange(count), chosen)])
            self.cut(constraints[self._first_numbers[d:]], np.full(count - d, NONE))

    def pending(self, most: int, oldest: bool) -> Pending:
        chosen, constraints = np.empty(most, np.int64), np.empty((most, HINTS), np.int64)
        count = list_pending(self._facts, self._cone.lists, oldest, chosen, constraints)
        chosen = chosen[:count]
        rays = self._cone.rays.real[chosen]
        rays[np.abs(rays) < FINE] = 0.0
        return Pending(self._facts[chosen, NAME], rays, constraints[:count])

    def record(self, names: Ints, shortfalls: Floats, witnesses: Ints) -> None:
        places = self._places(names)
        self._cone.shortfalls[places], self._facts[places, WITNESS] = shortfalls, witnesses

    def cut(self, constraints: Scalars, seeds: Ints) -> None:
        first, done = self._count, 0
        self._count += len(constraints)
        if self._count > len(self._cone.rosters):
            rosters = np.vstack([self._cone.rosters, np.zeros((self._count, 5), np.int64)])
            self._cone = self._cone._replace(rosters=rosters)
            self._scratch = self._scratch._replace(shared=np.empty(len(rosters) + 1, np.int32))
        while True:
            places, self._scratch.counters[FUEL] = self._places(seeds[done:]), WORK_PER_SLICE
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
                raise Trouble("a cut does not remove the ray that it was made for")
            self._run.check()
            if status == cutting.LARGE:
                self._cut_on_threads(constraints[done], first + done)
                done += 1
            elif status == cutting.NO_ROOM:
                self._grow()

    def outline(self) -> Outline:
        alive = np.flatnonzero(self._facts[:, WITNESS] != GONE)
        facts = self._facts[alive]
        counts = facts[:, END] - facts[:, START]
        constraints, numbers = np.empty(counts.sum(), np.int32), np.arange(self._count)
        gather(facts, self._cone.lists, constraints, 0)
        numbers[: len(self._first_numbers)] = self._first_numbers
        incidence = Incidence(
            self._count, len(alive), numbers[constraints], np.arange(len(alive)).repeat(counts)
        )
        return Outline(
            self._cone.rays.real[alive], facts[:, WITNESS], self._cone.shortfalls[alive], incidence
        )

    def remainder(self) -> Remainder:
        count, numbers = len(self._facts), np.arange(self._count)
        numbers[: len(self._first_numbers)] = self._first_numbers
        shortfalls = np.where(self._facts[:, WITNESS] == GONE, 0.0, self._cone.shortfalls[:count])
        in_use = numbers[self._cone.rosters[: self._count, ALIVE] > 0]
        return Remainder(self._cone.rays.real[:count], shortfalls, np.sort(in_use))

    def margins(self) -> tuple[float, float]:
        return float(self._cone.margins[0]), float(self._cone.margins[1])

    @property
    def _facts(self) -> Ints:
        return self._cone.facts[: self._cone.counters[RAYS]]

    def _places(self, names: Ints) -> Ints:
        places = names.copy()
        locate(self._facts, places)
        return places

    def _cut_on_threads(self, constraint: Doubles, number: int) -> None:
        while True:
            cutting.begin(self._cone, constraint, NONE, self._tolerance)
            scratches = [self._scratch, *(scratch_for(self._cone) for _ in range(1, self._run.workers))]
            shares = self._run.map(lambda pair: self._edges(constraint, *pair), enumerate(scratches))
            self._scratch.counters[TURN] = 0
            parts = [part for share in zip_longest(*shares, fillvalue=shares[0][0][:0]) for part in share]
            if cutting.make_room(self._cone, number, edges := np.concatenate(parts)):
                break
            self._grow(len(edges))
        for rows in self._slices(len(edges)):
            cutting.create(self._cone, edges[rows])
        cutting.complete(self._cone, number)

    def _edges(self, constraint: Doubles, thread: int, scratch: Scratch) -> list[Ints]:
        """One thread's slices of the removed rays."""
        width, parts, counters = RAYS_PER_SLICE, [], scratch.counters
        for start in range(thread * width, self._cone.counters[REMOVED], self._run.workers * width):
            while True:
                counters[TURN], counters[EDGES], is_listed = start, 0, False
                while not is_listed:
                    self._run.check()
                    counters[FUEL] = WORK_PER_SLICE
                    is_listed = find_edges(self._cone, scratch, constraint, self._tolerance, start + width)
                if counters[EDGES] <= len(scratch.edges):
                    break
                scratch = scratch._replace(edges=np.empty((counters[EDGES], 2), np.int64))
            parts.append(scratch.edges[: counters[EDGES]].copy())
        return parts

    def _grow(self, coming: int = 0) -> None:
        """Move the rays that are not gone to new arrays: larger ones, unless much room is won anyway."""
        old, alive = self._cone, np.flatnonzero(self._facts[:, WITNESS] != GONE)
        d, factor = old.rays.shape[1], 2 if len(alive) == len(self._facts) else 1
        rays = max(len(old.rays) * factor, 3 * (len(alive) + coming))
        entries = max(len(old.lists) * factor, 12 * int(old.rosters[:, ALIVE].sum() + coming * d))
        size = 8 * rays * (2 * d + 15) + 4 * entries
        if size > CHECKED_BYTES and not self._run.can_allocate(size):
            raise Cancelled
        cone = empty_cone(d, rays, len(old.rosters), entries)
        cone.counters[:], cone.margins[:] = old.counters, old.margins
        self._move_to(cone, old, alive)

    def _move_to(self, cone: Cone, old: Cone, alive: Ints) -> None:
        """Fill an empty cone with these rays of another. It becomes the present one only when it is whole."""
        cone.counters[RAYS], cone.counters[USED] = len(alive), 0
        for rows in self._slices(len(alive)):
            cone.rays[rows], cone.shortfalls[rows] = old.rays[alive[rows]], old.shortfalls[alive[rows]]
            cone.facts[rows] = old.facts[alive[rows]]
            cone.counters[USED] = gather(cone.facts[rows], old.lists, cone.lists, cone.counters[USED])
        place_rosters(cone)
        for rows in self._slices(len(alive)):
            fill_rosters(cone, rows.start, rows.stop)
        self._cone, self._scratch = cone, scratch_for(cone)

    def _slices(self, count: int) -> Iterator[slice]:
        for start in range(0, count, ROWS_PER_SLICE):
            if start:
                self._run.check()
            yield slice(start, min(count, start + ROWS_PER_SLICE))
