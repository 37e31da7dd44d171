"""The walk over efficient bases, on all workers."""

import threading
from contextlib import suppress

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.walk.basis import RISKLESS, UNDECIDED, WAITING
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.edges import most_edges
from sdfrontier.ssd.walk.expand import expand
from sdfrontier.ssd.walk.store import (
    Batch,
    add_first,
    grown,
    growth_bytes,
    merge,
    new_batch,
    new_store,
    take,
)

SLICE_SECONDS = 0.02  # A kernel call's aim: long beside its overhead, short for Ctrl-C.
CELLS_IN_FIRST_SLICE = 1 << 17  # Bases times table cells, before any slice has been timed.
LARGEST_BATCH = 4096
LONE_BATCH = 32
LINKS_PER_BASIS = 8  # The capacity of a batch; one that fills up takes a second call.
QUEUE_FOR_THREADS = 256
SMALL_GROWTH = 1 << 20  # Bytes that are taken without a look at the memory limit.
COPIES_IN_RESULT = 2  # Growth must leave memory for so many copies of itself: the result is made from it.


class Walker:
    """Lists the efficient bases of the perturbed complex and the edges between them.

    Every efficient basis is joined to the first by efficient edges along which the mean never falls. So the
    walk starts there and follows the efficient edges that do not raise the mean. Until it is finished, some
    bases in the `store` are WAITING or UNDECIDED.
    """

    def __init__(self, context: Context, run: Run) -> None:
        self.context, self.run = context, run
        self.shape = context.arrangement.m, len(context.first)
        self.store = new_store(*self.shape, bases=1024, links=4096)
        add_first(self.store, np.array(context.first, dtype=np.int32))
        self.slice = max(1, min(LARGEST_BATCH, CELLS_IN_FIRST_SLICE // context.table.coefficients.size))
        self.batch = self._new_batch(min(LONE_BATCH, self.slice))
        self.changed = threading.Condition()
        self.busy = 0

    def advance(self) -> bool:
        """Go on until the run stops. Whether the walk is finished."""
        with suppress(Cancelled):
            self.drain()
            while self.store.counts.undecided:
                status = self.store.status[: self.store.counts.bases]
                for number in np.flatnonzero(status == UNDECIDED).tolist():
                    self.settle(number)
                self.store.counts.undecided = 0
                self.drain()
            return bool(self.expanded().all())
        return False

    def expanded(self) -> Bools:
        """By basis, whether its vertex is known."""
        status = self.store.status[: self.store.counts.bases]
        return np.asarray((status != WAITING) & (status != UNDECIDED))

    def drain(self) -> None:
        """Expand in floating point until the queue is empty: alone while it is short, then on all threads."""
        batch = self.batch
        while self._queued() or batch.counts.bases:
            if self._queued() >= QUEUE_FOR_THREADS and not batch.counts.bases:
                self.run.map(self._work, range(self.run.workers))
            else:
                expand(*self.context.kernel_arguments(), batch, self.store, self.slice)
                self._merge(batch)
            if self._queued() or batch.counts.bases:
                self.run.check()

    def settle(self, number: int) -> None:
        """Expand an undecided basis: by the kernels, which now have residues, or else in rationals."""
        self.run.check()
        batch = self.batch
        batch.numbers[0], batch.keys[0], batch.weights[0] = number, self.store.keys[number], np.nan
        batch.counts.bases = 1
        expand(*self.context.kernel_arguments(), batch, self.store, 0)
        if batch.counts.undecided:
            batch.counts.bases = batch.counts.taken = batch.counts.two_way = batch.counts.undecided = 0
            batch = self._expand_exactly(number, batch.weights[0])
        self._merge(batch)

    def _expand_exactly(self, number: int, weights: Floats) -> Batch:
        """The kernels' `weights`, if they got so far, are kept, so that the order of the work cannot show."""
        basis = self.context.exact_basis(self.store.keys[number], self.run.check)
        status, edges = basis.status(), []
        if status != RISKLESS:
            cone = self.context.exact_cone(basis, self.run.check)
            edges = [edge for edge in cone.efficient_edges if basis.mean_change(edge) <= 0]
        batch = new_batch(*self.shape, bases=1, links=len(edges))
        batch.numbers[0] = batch.sources[:] = number
        batch.status[0], batch.weights[0] = status, basis.weights() if np.isnan(weights[0]) else weights
        for link, edge in enumerate(edges):
            batch.found[link] = basis.neighbour(edge)
            batch.counts.two_way += basis.mean_change(edge) == 0
        batch.counts.bases, batch.counts.taken, batch.counts.links = 1, 1, len(edges)
        return batch

    def _work(self, _: int) -> None:
        """One thread: take a batch, expand it outside the lock, merge it."""
        batch = self._new_batch(LARGEST_BATCH)
        while self._take(batch):
            try:
                started, count = clock.now(), int(batch.counts.bases)
                while batch.counts.bases:
                    expand(*self.context.kernel_arguments(), batch, self.store, 0)
                    with self.changed:
                        self._merge(batch)
                rate = count / max(clock.now() - started, 1e-6)
                self.slice = max(1, min(LARGEST_BATCH, int(rate * SLICE_SECONDS)))
            except Cancelled:
                return
            finally:
                with self.changed:
                    self.busy -= 1
                    self.changed.notify_all()

    def _take(self, batch: Batch) -> bool:
        with self.changed:
            self.changed.wait_for(lambda: self._queued() or not self.busy)
            if not self._queued() or self.run.should_stop():
                return False
            take(self.store, batch, min(self.slice, -(-self._queued() // self.run.workers)))
            self.busy += 1
            return True

    def _merge(self, batch: Batch) -> None:
        links = int(batch.counts.links)
        if growth := growth_bytes(self.store, links):
            if growth > SMALL_GROWTH and not self.run.can_allocate((1 + COPIES_IN_RESULT) * growth):
                raise Cancelled
            self.store = grown(self.store, links)
        if batch.counts.undecided:
            with suppress(Cancelled):  # The batch must not be lost.
                self.context.prepare_for_ties()
        merge(self.store, batch)
        self.run.progress(f"{self.store.counts.taken:,} vertices, {self._queued():,} more in sight")

    def _new_batch(self, bases: int) -> Batch:
        spare = most_edges(self.context.arrangement.m, self.context.arrangement.n, large_blocks=True)
        return new_batch(*self.shape, bases, links=LINKS_PER_BASIS * bases + spare)

    def _queued(self) -> int:
        return int(self.store.counts.bases - self.store.counts.taken)
