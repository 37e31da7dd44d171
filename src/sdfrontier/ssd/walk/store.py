"""The bases found so far, in a hash table that compares whole keys."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel, subkernel

BASES, LINKS, TAKEN, FLAT, DOUBTS = range(5)  # The entries of `counts`.

Statuses = NDArray[np.uint8]


class Store(NamedTuple):
    """Bases in the order of their discovery, which is also the queue of the walk.

    Attributes:
        counts: The numbers of bases, of links, of bases handed out, of edges along which the merit may
            not change (they are linked from both ends), and of doubts.
        keys, status, weights: By basis.
        links: Pairs of bases joined by an efficient edge.
        slots: Open addressing: the hash's high half, then the basis's number plus 1; or 0 if empty.
    """

    counts: Ints
    keys: Numbers
    status: Statuses
    weights: Floats
    links: Numbers
    slots: NDArray[np.uint64]


class Batch(NamedTuple):
    """One worker's share: some bases, and what their expansion found.

    Attributes:
        counts: As in `Store`; TAKEN is the number of bases expanded.
        numbers, keys, status, weights: By basis.
        found, sources: By link, the key at its far end and the number of the basis at its near end.
    """

    counts: Ints
    numbers: Numbers
    keys: Numbers
    status: Statuses
    weights: Floats
    found: Numbers
    sources: Numbers


def new_store(m: int, d: int, bases: int, links: int) -> Store:
    """An empty store with room for `bases`, a power of two."""
    keys, status = np.empty((bases, d), np.int32), np.zeros(bases, np.uint8)
    pairs, slots = np.empty((links, 2), np.int32), np.zeros(2 * bases, np.uint64)
    return Store(np.zeros(5, np.int64), keys, status, np.empty((bases, m)), pairs, slots)


def new_batch(m: int, d: int, bases: int, links: int) -> Batch:
    numbers, keys, status = (
        np.empty(bases, np.int32),
        np.empty((bases, d), np.int32),
        np.empty(bases, np.uint8),
    )
    found, sources = np.empty((links, d), np.int32), np.empty(links, np.int32)
    return Batch(np.zeros(5, np.int64), numbers, keys, status, np.empty((bases, m)), found, sources)


def growth_bytes(store: Store, links: int) -> int:
    """The memory that `with_room` would take."""
    size = 0
    if store.counts[BASES] + links > len(store.keys):
        size += store.keys.nbytes + store.weights.nbytes + 2 * store.slots.nbytes
    return size + (store.links.nbytes if store.counts[LINKS] + links > len(store.links) else 0)


def with_room(store: Store, links: int) -> Store:
    """The store, grown if need be so that it takes `links` more links, each to a new basis."""
    while store.counts[BASES] + links > len(store.keys):
        slots = np.zeros(2 * len(store.slots), np.uint64)
        _rehash(store.slots, slots)
        keys, status, weights = (_doubled(a, store.counts[BASES]) for a in store[1:4])
        store = Store(store.counts, keys, status, weights, store.links, slots)
    while store.counts[LINKS] + links > len(store.links):
        store = store._replace(links=_doubled(store.links, store.counts[LINKS]))
    return store


def _doubled(array: np.ndarray, used: int) -> np.ndarray:
    grown = np.zeros((2 * len(array), *array.shape[1:]), array.dtype)
    grown[:used] = array[:used]
    return grown


@lean_kernel
def take(store: Store, batch: Batch, most: int) -> None:
    """Hand the next bases of the queue to a batch."""
    count = min(most, store.counts[BASES] - store.counts[TAKEN])
    for i in range(count):
        batch.numbers[i] = store.counts[TAKEN] + i
        for slot in range(store.keys.shape[1]):
            batch.keys[i, slot] = store.keys[batch.numbers[i], slot]
    store.counts[TAKEN] += count
    batch.counts[BASES] = count


@lean_kernel
def merge(store: Store, batch: Batch) -> None:
    """Record what a batch found, and leave in it the bases that it has not expanded yet."""
    done = batch.counts[TAKEN]
    for i in range(done):
        store.status[batch.numbers[i]] = batch.status[i]
        for j in range(store.weights.shape[1]):
            store.weights[batch.numbers[i], j] = batch.weights[i, j]
    for i in range(batch.counts[LINKS]):
        store.links[store.counts[LINKS], 0] = batch.sources[i]
        store.links[store.counts[LINKS], 1] = _number(store, batch.found[i])
        store.counts[LINKS] += 1
    store.counts[FLAT] += batch.counts[FLAT]
    store.counts[DOUBTS] += batch.counts[DOUBTS]
    for i in range(done, batch.counts[BASES]):
        batch.numbers[i - done] = batch.numbers[i]
        for slot in range(store.keys.shape[1]):
            batch.keys[i - done, slot] = batch.keys[i, slot]
    batch.counts[BASES] -= done
    batch.counts[LINKS] = batch.counts[TAKEN] = batch.counts[FLAT] = batch.counts[DOUBTS] = 0


@lean_kernel
def add_first(store: Store, key: Numbers) -> None:
    """Put the first basis into the queue."""
    _number(store, key)


@subkernel
def _number(store: Store, key: Numbers) -> int:
    """The number of a basis, which is added if it is new."""
    mixed = np.uint64(0)
    for plane in key:
        mixed = (mixed ^ mixed >> np.uint64(32) ^ np.uint64(plane)) * np.uint64(0x9E3779B97F4A7C15)
    tag, mask = np.int64(mixed >> np.uint64(32)), len(store.slots) - 1
    at = tag & mask
    while store.slots[at]:
        if np.int64(store.slots[at] >> np.uint64(32)) == tag:
            number, same = np.int64(store.slots[at] & np.uint64(0xFFFFFFFF)) - 1, True
            for slot in range(len(key)):
                same &= store.keys[number, slot] == key[slot]
            if same:
                return int(number)
        at = (at + 1) & mask
    number = store.counts[BASES]
    store.counts[BASES] += 1
    store.slots[at] = np.uint64(tag) << np.uint64(32) | np.uint64(number + 1)
    for slot in range(len(key)):
        store.keys[number, slot] = key[slot]
    return int(number)


@lean_kernel
def _rehash(old: NDArray[np.uint64], new: NDArray[np.uint64]) -> None:
    for entry in old:
        if entry:
            at = np.int64(entry >> np.uint64(32)) & (len(new) - 1)
            while new[at]:
                at = (at + 1) & (len(new) - 1)
            new[at] = entry
