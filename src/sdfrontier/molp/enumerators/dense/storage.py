"""Filling a dense cone's arrays, enlarging them, and reading them."""

import numpy as np

from sdfrontier.molp.checkpoint import Snapshot
from sdfrontier.molp.enumerators.cone import GONE
from sdfrontier.molp.enumerators.dense.cone import DenseCone, enter
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Ints, Numbers, named_scalars
from sdfrontier.numerics.bit_counts import BLOCK, WORDS
from sdfrontier.numerics.bitsets import unpacked

BITS_PER_SLICE = 2**19


def _empty_cone(d: int, blocks: int, words: int) -> DenseCone:
    """A cone that can hold so many blocks of rays, and 64 constraints for each word."""
    counters = named_scalars(
        blocks=int,  # Those in use.
        constraints=int,
        largest_zero=float,  # The largest product that was taken for 0,
        least_nonzero=float,  # and the smallest that was not.
    )
    rays = blocks * BLOCK
    return DenseCone(
        rays=np.zeros((rays, d), DoubleDouble),
        singles=np.zeros((blocks, d, BLOCK), np.float32),
        violations=np.zeros(rays),
        witnesses=np.full(rays, GONE),
        signs=np.zeros(rays, np.int8),
        by_ray=np.zeros((rays, words), np.uint64),
        by_constraint=np.zeros((blocks, 64 * words, WORDS), np.uint64),
        counters=counters,
    )


def cone_of(snapshot: Snapshot) -> tuple[DenseCone, Ints]:
    """The cone, and the snapshot's number of each of its constraints."""
    (count, d), is_used = snapshot.rays.shape, np.bincount(snapshot.lists) > 0
    numbers, own = np.flatnonzero(is_used), (is_used.cumsum() - 1)[snapshot.lists]
    cone = _empty_cone(d, count // BLOCK + 1, len(numbers) // 64 + 1)
    cone.rays[:count], cone.violations[:count] = snapshot.rays, snapshot.violations
    cone.counters.largest_zero, cone.counters.least_nonzero = snapshot.margins
    cone.counters.constraints, rays = len(numbers), np.arange(count)
    words = rays.repeat(snapshot.counts) * cone.by_ray.shape[1] + own // 64
    np.add.at(cone.by_ray.reshape(-1), words, np.uint64(1) << (own % 64).astype(np.uint64))
    enter(cone, rays, np.empty(len(numbers), np.int64))
    cone.witnesses[:count] = snapshot.witnesses
    return cone, numbers


def enlarged(old: DenseCone, rays: int, words: int) -> DenseCone:
    """The coordinates are the bulk, so they grow in place. No view of them may be alive."""
    blocks, d = -(-rays // BLOCK), old.rays.shape[1]
    old.rays.resize((blocks * BLOCK, d), refcheck=False)
    old.singles.resize((blocks, d, BLOCK), refcheck=False)
    cone = _empty_cone(0, blocks, words)._replace(rays=old.rays, singles=old.singles, counters=old.counters)
    for name in ("violations", "witnesses", "signs", "by_ray", "by_constraint"):
        filled = getattr(old, name)
        getattr(cone, name)[tuple(map(slice, filled.shape))] = filled
    return cone


def incidences(cone: DenseCone, numbers: Ints) -> tuple[Ints, Ints, Numbers]:
    """The places of the rays, how many constraints each lies on, and the `numbers` of those, ray by ray."""
    alive, step = np.flatnonzero(cone.witnesses != GONE), BITS_PER_SLICE // len(numbers) + 1
    counts, lists, short = [], [], numbers.astype(np.int32)
    for start in range(0, len(alive), step):
        is_on = unpacked(cone.by_ray[alive[start : start + step]], len(numbers))
        counts.append(np.count_nonzero(is_on, axis=1))
        lists.append(np.broadcast_to(short, is_on.shape)[is_on])
    return alive, np.concatenate(counts), np.concatenate(lists)


def snapshot_of(cone: DenseCone, numbers: Ints, waiting: DoubleDoubles, waiting_numbers: Ints) -> Snapshot:
    """Rays that wait to be cut off count as pending."""
    alive, counts, lists = incidences(cone, numbers)
    rays = cone.rays[alive], np.maximum(cone.witnesses[alive], NONE), cone.violations[alive]
    is_due = ~np.isin(waiting_numbers, numbers)
    margins = np.array([cone.counters.largest_zero, cone.counters.least_nonzero])
    return Snapshot(*rays, counts, lists, waiting[is_due], waiting_numbers[is_due], margins)
