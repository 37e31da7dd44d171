"""The oracle that runs the compiled simplex, on several threads where that pays."""

from math import inf

import numpy as np

from sdfrontier.molp.lp.batch import BasisCache, price_image
from sdfrontier.molp.lp.oracle import LpSolutions, Oracle, ParametricLp, Subproblems
from sdfrontier.molp.lp.worker import Layout, Worker
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Run

CACHE_BYTES = (5e6, 96e6)  # The usual size, and the largest: for the sake of USEFUL_ROWS.
CACHE_ROWS, USEFUL_ROWS = (8, 4096), 32  # The fewest and the most.
FIRST_BYTES, GROWTH = 1e6, 3  # The cache starts with about so much, and grows by this factor.
LARGEST_BATCH = 512
THREAD_SECONDS = 6e-4  # The least work that is worth a thread.


class CompiledOracle(Oracle):
    """Saves the basis of each cut, since the queries that a cut gives rise to are a few pivots from it.

    A basis's id is its row of the cache. The oldest rows are overwritten, at the cost of a worse start.
    """

    has_stalled = False

    def __init__(self, program: ParametricLp, run: Run) -> None:
        super().__init__(program, run)
        self._layout = Layout.of(program)
        self.units = self._layout.data.units
        self._workers = [first := Worker(self._layout, run)]
        usual, most = (int(size / (first.floats.nbytes + first.ints.nbytes)) for size in CACHE_BYTES)
        rows = min(max(usual, min(most, USEFUL_ROWS), CACHE_ROWS[0]), CACHE_ROWS[1])
        self._floats, self._ints = np.empty((0, len(first.floats))), np.empty((0, len(first.ints)), np.int64)
        self._slots = np.empty(rows, np.int64)
        self._readable, self._by_age = np.zeros(rows, dtype=bool), np.arange(rows)
        self.batch_size, self._seconds_per_query = min(rows // 2, LARGEST_BATCH), 0.0

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._layout.scale_image(factors)

    def forget_starts(self) -> None:
        self._floats, self._ints, self._readable[:] = self._floats[:0].copy(), self._ints[:0].copy(), False

    def solve(self, subproblems: Subproblems, longest_stall: float = inf) -> LpSolutions:
        """After `longest_stall` degenerate pivots in a row, a thread gives up and sets `has_stalled`."""
        started, count = clock.now(), len(subproblems.queries)
        writable = self._by_age[: min(count, len(self._by_age) // 2)]
        self._make_room(int(writable.max(initial=0)) + 1)
        worth = int(count * self._seconds_per_query / THREAD_SECONDS)
        threads = max(1, min(self.run.workers, worth, len(writable)))
        self._workers += [self._workers[0].twin() for _ in range(len(self._workers), threads)]
        self._readable[writable] = False

        def work(thread: int) -> LpSolutions:
            worker, own = self._workers[thread], writable[thread::threads].copy()
            saved = self._floats, self._ints, self._slots, self._readable
            cache = BasisCache(*saved, own, worker.floats, worker.ints)
            share = slice(count * thread // threads, count * (thread + 1) // threads)
            return worker.solve_share(subproblems, share, cache, longest_stall)

        solved = LpSolutions.joined(self.run.map(work, range(threads)))
        self.has_stalled = any(worker.has_stalled for worker in self._workers[:threads])
        self.residual = max(worker.residual for worker in self._workers)
        self._readable[solved.basis_ids[solved.is_cut]] = True
        written = self._readable[writable]
        self._by_age = np.concatenate([writable[~written], self._by_age[len(writable) :], writable[written]])
        self._seconds_per_query = (clock.now() - started) * threads / count
        return solved

    def _make_room(self, rows: int) -> None:
        """Rows come into use in ascending order, so the cache grows with the work."""
        if rows > len(self._floats):
            rows = max(GROWTH * rows, int(FIRST_BYTES / (self._floats.shape[1] * 8)))
            rows = rows if GROWTH * rows <= len(self._slots) else len(self._slots)
            floats = np.empty((rows, self._floats.shape[1]))
            ints = np.empty((rows, self._ints.shape[1]), np.int64)
            for row in np.flatnonzero(self._readable):  # Memory that is never written takes no space.
                floats[row], ints[row] = self._floats[row], self._ints[row]
            self._floats, self._ints = floats, ints

    def basis(self) -> tuple[Bools, Bools, Bools]:
        """After a single query: which variables are basic, at their lower bound, and at their upper."""
        lp = self._workers[0].lp
        return lp.basis.place >= 0, lp.point.x == lp.point.lower, lp.point.x == lp.point.upper

    def edges(self) -> Floats:
        """After a single query: the images of the edges that leave its basis."""
        lp = self._workers[0].lp
        reduced = np.empty((len(lp.image_sizes), len(lp.point.x)))
        price_image(lp, np.eye(len(reduced)), reduced)
        basic, at_lower, at_upper = self.basis()
        return np.vstack([reduced.T[~basic & ~at_upper], -reduced.T[~basic & ~at_lower]])
