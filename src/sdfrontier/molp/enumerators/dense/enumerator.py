"""The enumerator for many objectives, which chooses the order of its cuts."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sdfrontier.molp.arithmetic import Reals
from sdfrontier.molp.checkpoint import Snapshot
from sdfrontier.molp.enumerators.cone import GONE
from sdfrontier.molp.enumerators.dense.adjacency import Scratch, scratch_for
from sdfrontier.molp.enumerators.dense.cone import DenseCone, classify, complete, cross, enter
from sdfrontier.molp.enumerators.dense.groups import find_edges
from sdfrontier.molp.enumerators.dense.storage import cone_of, enlarged, incidences, snapshot_of
from sdfrontier.molp.enumerators.dense.waiting import DOOMED, are_new, list_latest, list_pending, tally
from sdfrontier.molp.enumerators.interface import (
    NONE,
    WARM_STARTS,
    DoubleDescription,
    Enumerator,
    PartialDescription,
    Pending,
)
from sdfrontier.molp.enumerators.storage import first_cone
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.oracle import NumericalError
from sdfrontier.molp.tolerances import CLEAR_OF_COARSE, FINE
from sdfrontier.numerics.arrays import DoubleDoubles, Floats, Ints
from sdfrontier.numerics.bit_counts import BLOCK
from sdfrontier.runtime.run import Cancelled, Run

SAMPLE, SAMPLE_SLICE = 1024, 64  # Rays from which the growth under the waiting constraints is estimated.
PARTS = 2  # Of the sample, each of which may have a thread.
FOLLOWED = 4  # Of those in a part that a constraint removes, so many have their edges followed.
CUTS_PER_ESTIMATE = 2.0  # The work of the cuts between two estimates for all, over that of an estimate.
RIVALS = 16  # Rays that are cut off already, and are solved only to have more constraints to choose from.
SMALL_CONE = 200  # With no more rays, that is not worth while.
ROUND = 0.03  # Cuts are made together until they would remove this share of the rays.
GROWTH = 1.1  # Of the arrays, when they are full.
WORK_PER_SLICE = 5 * 10**6  # In looks at a candidate: some hundredths of a second.
THREAD_RAYS = 64  # The fewest removed rays that are worth a thread.


class DenseEnumerator(Enumerator):
    """The double description method, in which constraints wait, and that which adds the fewest rays is next.

    In many dimensions the order decides whether the cone on the way is as large as the last one or a hundred
    times larger. What a cut would add is estimated from a sample of the rays that it would remove.
    """

    _cone: DenseCone

    def __init__(self, constraints: DoubleDoubles, tolerance: float, run: Run) -> None:
        self._tolerance, self._run, self._random = tolerance, run, np.random.default_rng(0)
        self.restore(first_cone(constraints, tolerance), len(constraints))
        self._make_all()

    def restore(self, snapshot: Snapshot, count: int) -> None:
        self._cone, self._numbers = cone_of(snapshot)  # The caller's number of each constraint of the cone.
        self._waiting, self._waiting_numbers = snapshot.waiting, snapshot.waiting_numbers
        self._count, self._scratches = count, [scratch_for(self._cone)]
        self._growth = np.zeros((0, 2))  # The rays added and removed, for the first of the waiting.
        self._stale_at, self._wants_rivals = 0, False

    def snapshot(self) -> Callable[[], Snapshot]:
        return partial(snapshot_of, self._cone, self._numbers, self._waiting, self._waiting_numbers)

    def pending(self, most: int, oldest: bool) -> Pending:
        chosen, wants_all = np.empty(most, np.int64), False
        while True:
            rays = chosen[: list_pending(self._cone, self._waiting.real.T.copy(), CLEAR_OF_COARSE, chosen)]
            if len(rays) or not len(self._waiting):
                break
            if self._wants_rivals:
                self._wants_rivals, rays = False, self._doomed(min(most, RIVALS))[0]
                if wants_all := len(rays) > 0:
                    break
            self._make_best()
        if not len(self._waiting) and (self._witnesses == DOOMED).any():
            raise NumericalError("a cut does not remove the ray that it was made for")
        latest, queries = np.empty((len(rays), WARM_STARTS), np.int64), self._cone.rays[rays]
        list_latest(self._cone.by_ray, rays, latest, self._scratches[0].own)
        queries[np.abs(queries.real) < FINE] = 0.0
        return Pending(rays, queries.real.copy(), self._numbers[latest], queries.imag, wants_all)

    def record(self, names: Ints, violations: Floats, witnesses: Ints) -> None:
        self._cone.violations[names], self._cone.witnesses[names] = violations, witnesses

    def cut(self, constraints: Reals, violated: Ints) -> None:
        self._cone.witnesses[violated[violated != NONE]] = DOOMED
        waiting = np.concatenate([self._waiting, constraints])
        new = np.flatnonzero(are_new(waiting, len(self._waiting), self._tolerance))
        self._waiting = np.concatenate([self._waiting, constraints[new]])
        self._waiting_numbers = np.append(self._waiting_numbers, self._count + new)
        self._count += len(constraints)

    def description(self) -> DoubleDescription:
        self._make_all()
        cone, (alive, counts, lists) = self._cone, incidences(self._cone, self._numbers)
        owners = np.arange(len(alive), dtype=np.int32).repeat(counts)
        incidence = Incidence(self._count, len(alive), lists, owners)
        return DoubleDescription(
            cone.rays.real[alive], cone.witnesses[alive], cone.violations[alive], incidence
        )

    def partial_description(self) -> PartialDescription:
        count, in_use = len(self._witnesses), np.union1d(self._numbers, self._waiting_numbers)
        return PartialDescription(self._cone.rays.real[:count], self._cone.violations[:count], in_use)

    def margins(self) -> tuple[float, float]:
        return float(self._cone.counters.largest_zero), float(self._cone.counters.least_nonzero)

    @property
    def _witnesses(self) -> Ints:
        return self._cone.witnesses[: self._cone.counters.blocks * BLOCK]

    @property
    def _work(self) -> int:
        return sum(int(scratch.counters.work) for scratch in self._scratches)

    def _make_all(self) -> None:
        while len(self._waiting):
            self._make_best()

    def _make_best(self) -> None:
        """Make the cut that adds the fewest rays, and the next best as long as they are small."""
        size = int(np.count_nonzero(self._witnesses != GONE))
        self._estimate()
        order = self._growth[:, 0].argsort(kind="stable")
        count = max(1, int(self._growth[order, 1].cumsum().searchsorted(ROUND * size)))
        for k in order[:count]:
            if self._make(self._waiting[k]):
                self._numbers = np.append(self._numbers, self._waiting_numbers[k])
        rest = np.sort(order[count:])
        self._waiting, self._waiting_numbers = self._waiting[rest], self._waiting_numbers[rest]
        self._growth = self._growth[rest]
        self._wants_rivals = size > SMALL_CONE and self._work >= self._stale_at
        self._run.progress(f"{size:,} rays, {len(self._numbers):,} cuts made, {len(rest):,} waiting")

    def _doomed(self, most: int) -> tuple[Ints, float]:
        """A sample of the rays that waiting constraints cut off, and how many each of it stands for."""
        doomed = np.flatnonzero(self._witnesses == DOOMED)
        sample = self._random.choice(doomed, min(most, len(doomed)), replace=False)
        return sample, len(doomed) / max(len(sample), 1)

    def _estimate(self) -> None:
        """Estimate for the new constraints, or for all once the cuts have cost enough since."""
        started, is_stale = self._work, self._work >= self._stale_at
        known = 0 if is_stale else len(self._growth)
        if known == len(self._waiting):
            return
        (sample, weight), waiting = self._doomed(SAMPLE), self._waiting[known:].real.T.copy()
        shares = [(scratch, sample[k::PARTS].copy()) for k, scratch in enumerate(self._scratches_for(PARTS))]
        counts = np.sum(self._run.map(lambda share: self._tally(*share, waiting), shares), axis=0)
        removed = counts[0] * weight
        growth = np.column_stack([removed * (counts[2] / np.maximum(counts[1], 1) - 1), removed])
        self._growth = np.concatenate([self._growth[:known], growth])
        if is_stale:
            self._stale_at = self._work + int(CUTS_PER_ESTIMATE * (self._work - started))

    def _tally(self, scratch: Scratch, sample: Ints, waiting: Floats) -> Ints:
        counts, signs = np.zeros((3, waiting.shape[1]), np.int64), np.ones(len(self._witnesses), np.int8)
        for start in range(0, len(sample), SAMPLE_SLICE):
            self._run.check()
            part = sample[start : start + SAMPLE_SLICE]
            tally(self._cone, scratch, waiting, CLEAR_OF_COARSE, part, FOLLOWED, signs, counts)
        return counts

    def _scratches_for(self, threads: int) -> list[Scratch]:
        self._scratches += [scratch_for(self._cone) for _ in range(len(self._scratches), threads)]
        return self._scratches[:threads]

    def _make(self, constraint: DoubleDoubles) -> bool:
        """Cut, unless no ray violates the constraint. A stop leaves the cone as it was."""
        self._run.check()
        classify(self._cone, constraint, self._tolerance)
        removed = np.flatnonzero(self._cone.signs[: len(self._witnesses)] < 0)
        if not len(removed):
            return False
        threads = max(1, min(self._run.workers, len(removed) // THREAD_RAYS))
        shares = [
            (scratch, removed[k::threads].copy()) for k, scratch in enumerate(self._scratches_for(threads))
        ]
        edges = np.concatenate(self._run.map(lambda share: self._edges(*share), shares))
        edges = edges[(edges[:, 1] << 32 | edges[:, 0]).argsort()]  # Whatever the number of threads.
        self._make_room(len(edges))
        cone, own = self._cone, self._scratches[0].own
        places = np.flatnonzero(cone.witnesses == GONE)[: len(edges)]
        cross(cone, constraint, edges, places)
        enter(cone, places, own)
        complete(cone, own)
        return True

    def _edges(self, scratch: Scratch, removed: Ints) -> Ints:
        parts = []
        while len(removed):
            self._run.check()
            removed = removed[find_edges(self._cone, scratch, removed, WORK_PER_SLICE) :]
            parts.append(scratch.edges[: scratch.counters.edges].copy())
        return np.concatenate(parts)

    def _make_room(self, coming: int) -> None:
        """For so many more rays, and one more constraint."""
        (held, d), words = self._cone.rays.shape, int(self._cone.counters.constraints) // 64 + 1
        needed = int(np.count_nonzero(self._witnesses != GONE)) + coming
        if needed <= held and words <= self._cone.by_ray.shape[1]:
            return
        rays = held if needed <= held else int(GROWTH * needed)
        if not self._run.can_allocate((rays - held) * 20 * d + rays * (16 * words + 100)):
            raise Cancelled
        self._cone = enlarged(self._cone, rays, words)
        self._scratches = [scratch_for(self._cone)._replace(counters=s.counters) for s in self._scratches]
