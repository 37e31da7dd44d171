"""The bases found so far, in a hash table that compares whole keys."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Numbers, Scalars, named_scalars
from sdfrontier.runtime.jit import lean_kernel, subkernel

FIRST = 0  # The number of the basis at which the walk starts.

Statuses = NDArray[np.uint8]


class Store(NamedTuple):
    """Bases in the order of their discovery, which is also the queue of the walk.

    Attributes:
        counts: Of `bases` and `links`; of bases `taken` from the queue; of `two_way` edges, along which the
            mean may not change and which are linked from both ends; and of `undecided` bases.
        keys, status, weights: By basis.
        links: Pairs of bases joined by an efficient edge.
        slots: Open addressing: the hash's high half, then the basis's number plus 1; or 0 if empty.
    """

    counts: Scalars
    keys: Numbers
    status: Statuses
    weights: Floats
    links: Numbers
    slots: NDArray[np.uint64]


class Batch(NamedTuple):
    """One worker's share: some bases, and what their expansion found.

    Attributes:
        counts: As in `Store`; `taken` is the number of bases expanded.
        numbers, keys, status, weights: By basis.
        found, sources: By link, the key at its far end and the number of the basis at its near end.
    """

    counts: Scalars
    numbers: Numbers
    keys: Numbers
    status: Statuses
    weights: Floats
    found: Numbers
    sources: Numbers


def _new_counts() -> Scalars:
    return named_scalars(bases=int, links=int, taken=int, two_way=int, undecided=int)


def new_store(m: int, d: int, bases: int, links: int) -> Store:
    """An empty store that can hold `bases`, a power of two."""
    keys, status = np.empty((bases, d), np.int32), np.zeros(bases, np.uint8)
    pairs, slots = np.empty((links, 2), np.int32), np.zeros(2 * bases, np.uint64)
    return Store(_new_counts(), keys, status, np.empty((bases, m)), pairs, slots)


def new_batch(m: int, d: int, bases: int, links: int) -> Batch:
    numbers, keys = np.empty(bases, np.int32), np.empty((bases, d), np.int32)
    status = np.empty(bases, np.uint8)
    found, sources = np.empty((links, d), np.int32), np.empty(links, np.int32)
    return Batch(_new_counts(), numbers, keys, status, np.empty((bases, m)), found, sources)


def growth_bytes(store: Store, links: int) -> int:
    """The memory that `grown` would take."""
    size = 0
    if store.counts.bases + links > len(store.keys):
        size += store.keys.nbytes + store.weights.nbytes + 2 * store.slots.nbytes
    return size + (store.links.nbytes if store.counts.links + links > len(store.links) else 0)


def grown(store: Store, links: int) -> Store:
    """The store, grown if need be so that it takes `links` more links, each to a new basis."""
    while store.counts.bases + links > len(store.keys):
        slots = np.zeros(2 * len(store.slots), np.uint64)
        _rehash(store.slots, slots)
        by_basis = store.keys, store.status, store.weights
        keys, status, weights = (_doubled(a, store.counts.bases) for a in by_basis)
        store = Store(store.counts, keys, status, weights, store.links, slots)
    while store.counts.links + links > len(store.links):
        store = store._replace(links=_doubled(store.links, store.counts.links))
    return store


def _doubled(array: np.ndarray, used: int) -> np.ndarray:
    larger = np.zeros((2 * len(array), *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


@lean_kernel
def take(store: Store, batch: Batch, most: int) -> None:
    """Hand the next bases of the queue to a batch."""
    count = min(most, store.counts.bases - store.counts.taken)
    for i in range(count):
        batch.numbers[i] = store.counts.taken + i
        for slot in range(store.keys.shape[1]):
            batch.keys[i, slot] = store.keys[batch.numbers[i], slot]
    store.counts.taken += count
    batch.counts.bases = count


@lean_kernel
def merge(store: Store, batch: Batch) -> None:
    """Record what a batch found, and leave in it the bases that it has not expanded yet."""
    done = batch.counts.taken
    for i in range(done):
        store.status[batch.numbers[i]] = batch.status[i]
        for j in range(store.weights.shape[1]):
            store.weights[batch.numbers[i], j] = batch.weights[i, j]
    for i in range(batch.counts.links):
        store.links[store.counts.links, 0] = batch.sources[i]
        store.links[store.counts.links, 1] = _number(store, batch.found[i])
        store.counts.links += 1
    store.counts.two_way += batch.counts.two_way
    store.counts.undecided += batch.counts.undecided
    for i in range(done, batch.counts.bases):
        batch.numbers[i - done] = batch.numbers[i]
        for slot in range(store.keys.shape[1]):
            batch.keys[i - done, slot] = batch.keys[i, slot]
    batch.counts.bases -= done
    batch.counts.links = batch.counts.taken = batch.counts.two_way = batch.counts.undecided = 0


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
    number = store.counts.bases
    store.counts.bases += 1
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
