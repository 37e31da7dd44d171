"""The incremental enumerator in floating point."""

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, independent_rows, inverse, normalised
from sdfrontier.molp.enumerators import graph as kernels
from sdfrontier.molp.enumerators.bitsets import neighbours_among
from sdfrontier.molp.enumerators.graph import END, FAULTS, GONE, MIDDLE, NAME, RAYS, START, WITNESS, Graph
from sdfrontier.molp.enumerators.interface import NONE, Enumerator, Outline, Pending
from sdfrontier.molp.enumerators.upkeep import list_incidence, list_pending, locate, move
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.program import Trouble
from sdfrontier.molp.tolerances import ROUNDING
from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.runtime.run import Cancelled, Run

LARGE_FACET = 1000  # From this many rays on, a facet's edges are found on all threads.
PAIRS_PER_SLICE = 1e8  # Pairs of rays that a thread tests between two looks at the clock.
CHECKED_BYTES = 1e7  # Larger arrays are cleared with the memory limit first.
FIRST_ROOM = 512
HINTS = 8
OLDEST_EVERY = 1


class IncrementalEnumerator(Enumerator):
    """The double description method, one cut at a time; see `graph`."""

    batch_size = 512

    def __init__(self, constraints: Floats, tolerance: float, run: Run) -> None:
        self._tolerance, self._run, self._batches = tolerance, run, 0
        count, d = constraints.shape
        chosen = independent_rows(constraints)
        self._graph = graph = _empty_graph(d, FIRST_ROOM + d, 4 * d * (FIRST_ROOM + d), count + FIRST_ROOM)
        rays = normalised(inverse(constraints[chosen]).T)
        graph.rays[:d], graph.shortfalls[:d] = np.where(np.abs(rays) > ROUNDING, rays, 0.0), np.inf
        others = np.nonzero(~np.eye(d, dtype=bool))[1].reshape(d, d - 1)
        graph.lists[: 2 * others.size] = np.hstack([others, others]).ravel()
        graph.facts[:d] = np.arange(d)[:, None] * [1, 0, 2 * d - 2, 2 * d - 2, 2 * d - 2, 0]
        graph.facts[:d] += [0, NONE, 0, d - 1, 2 * d - 2, 0]
        graph.counters[:3] = d, 2 * others.size, d
        rest = np.array(sorted(set(range(count)) - set(chosen.tolist())), dtype=np.int64)
        self._first_numbers, self._count = np.concatenate([chosen, rest]), d
        self.cut(constraints[rest], np.full(len(rest), NONE))

    def pending(self) -> Pending:
        chosen, constraints = (
            np.empty(self.batch_size, np.int64),
            np.empty((self.batch_size, HINTS), np.int64),
        )
        self._batches += 1
        count = list_pending(self._graph, self._batches % OLDEST_EVERY == 0, chosen, constraints)
        chosen = chosen[:count]
        return Pending(self._graph.facts[chosen, NAME], self._graph.rays[chosen], constraints[:count])

    def record(self, names: Ints, shortfalls: Floats, witnesses: Ints) -> None:
        places = self._places(names)
        self._graph.shortfalls[places], self._graph.facts[places, WITNESS] = shortfalls, witnesses

    def cut(self, constraints: Scalars, seeds: Ints) -> None:
        first, done = self._count, 0
        self._count += len(constraints)
        if self._count > len(self._graph.marks):
            self._graph = self._graph._replace(marks=np.zeros(2 * self._count, np.int64))
        while done < len(constraints):
            places = self._places(seeds[done:])
            made, status = kernels.cut_in_turn(
                self._graph, constraints[done:], places, first + done, self._tolerance, LARGE_FACET
            )
            done += made
            if status == kernels.LARGE and self._cut_on_threads(
                constraints[done], places[made], first + done
            ):
                done += 1
            elif status != kernels.DONE:
                self._grow()
        if self._graph.counters[FAULTS]:
            raise Trouble("the signs of a cut contradict the cone's edges")

    def outline(self) -> Outline:
        graph = self._graph
        alive = np.flatnonzero(graph.facts[: graph.counters[RAYS], WITNESS] != GONE)
        facts = graph.facts[alive]
        constraints, rays = np.empty((2, (facts[:, MIDDLE] - facts[:, START]).sum()), np.int64)
        if not list_incidence(graph, alive, constraints, rays):
            raise Trouble("the cone's edges are not mutual")
        numbers = np.arange(self._count)
        numbers[: len(self._first_numbers)] = self._first_numbers
        incidence = Incidence(self._count, len(alive), numbers[constraints], rays)
        return Outline(graph.rays[alive], facts[:, WITNESS], graph.shortfalls[alive], incidence)

    def margins(self) -> tuple[float, float]:
        return float(self._graph.margins[0]), float(self._graph.margins[1])

    def _places(self, names: Ints) -> Ints:
        """Where the named rays are now: GONE for those no longer stored, and NONE for NONE."""
        places = names.copy()
        locate(self._graph, places)
        return places

    def _cut_on_threads(self, constraint: Floats, seed: int, number: int) -> bool:
        graph, run = self._graph, self._run
        removed, members = kernels.explore(graph, constraint, seed, self._tolerance)
        bits = kernels.facet_bits(graph, members)
        width = max(1, min(-(-members // run.workers), int(PAIRS_PER_SLICE / bits.size)))

        def work(start: int) -> Numbers:
            run.check()
            return neighbours_among(bits, len(constraint) - 3, start, min(start + width, members))

        return kernels.commit(
            graph, number, removed, members, np.concatenate(run.map(work, range(0, members, width)))
        )

    def _grow(self) -> None:
        """Drop the rays that are gone. If little is won by that, enlarge the arrays."""
        old = self._graph
        facts = old.facts[: old.counters[RAYS]]
        alive = facts[:, WITNESS] != GONE
        rays, used = int(alive.sum()), int((facts[:, END] - facts[:, START])[alive].sum())
        is_compact = used == old.counters[kernels.USED]
        room = max(len(old.rays) * (1 + is_compact), 4 * rays)
        entries = max(len(old.lists) * (1 + is_compact), 6 * used)
        size = 8 * room * (old.rays.shape[1] + 12) + 4 * entries
        if size > CHECKED_BYTES and not self._run.can_allocate(size):
            raise Cancelled
        new = _empty_graph(old.rays.shape[1], room, entries, len(old.marks))
        new.counters[:], new.margins[:] = old.counters, old.margins
        move(old, new, np.cumsum(alive) - 1)
        self._graph = new


def _empty_graph(d: int, room: int, entries: int, constraints: int) -> Graph:
    return Graph(
        rays=np.empty((room, d)),
        shortfalls=np.empty(room),
        products=np.empty(room),
        facts=np.empty((room, 6), np.int64),
        lists=np.empty(entries, np.int32),
        counters=np.zeros(5, np.int64),
        margins=np.array([0.0, 1.0]),
        removed=np.empty(room, np.int64),
        members=np.empty((room, 3), np.int64),
        marks=np.zeros(constraints, np.int64),
    )
