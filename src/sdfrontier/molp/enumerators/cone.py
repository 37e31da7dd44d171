"""A cone in double description, as arrays that kernels change in place."""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.casts import whole
from sdfrontier.molp.doubled import Doubles, add_product, tidy
from sdfrontier.numerics.arrays import Floats, Ints, Numbers, Words
from sdfrontier.runtime.jit import subkernel

NAME, WITNESS, START, END, VISIT = range(5)  # Columns of `Cone.facts`.
FIRST, LAST, LIMIT, ALIVE, COMING = range(5)  # Columns of `Cone.rosters`.
RAYS, USED, NAMES, VISITS, REMOVED, TOUCHED = range(6)  # Entries of `Cone.counters`.
SEARCHES, TURN, EDGES, FUEL = range(4)  # Entries of `Scratch.counters`.
GONE = -2  # The witness of a ray that was cut off.


class Cone(NamedTuple):
    """A ray lies on the constraints lists[START:END], which ascend.

    A constraint has the rays lists[FIRST:LAST], with room up to LIMIT; ALIVE of them are not gone.
    """

    rays: Doubles
    shortfalls: Floats
    signatures: Words  # A bit set of each ray's constraints, modulo 64; 0 for a ray that is gone.
    facts: Ints
    rosters: Ints
    lists: Numbers
    counters: Ints
    margins: Floats  # The largest product taken for 0, and the smallest that was not.
    products: Doubles  # With the current constraint, for the rays that its cut has visited.
    removed: Ints  # The rays that the current cut removes,
    touched: Ints  # and those on its hyperplane.


class Scratch(NamedTuple):
    """One thread's working space."""

    seen: Ints  # For each ray, the last search that met it.
    counters: Ints  # The searches made, the next removed ray, the edges found, and the work left in a slice.
    candidates: Ints
    shared: Numbers
    edges: Ints  # Pairs (kept, removed) of neighbours on opposite sides of the hyperplane.


def empty_cone(d: int, rays: int, constraints: int, entries: int) -> Cone:
    """A cone with room for so many rays, constraints and entries of lists."""
    return Cone(
        rays=np.empty((rays, d), np.complex128),
        shortfalls=np.empty(rays),
        signatures=np.empty(rays, np.uint64),
        facts=np.empty((rays, 5), np.int64),
        rosters=np.zeros((constraints, 5), np.int64),
        lists=np.empty(entries, np.int32),
        counters=np.zeros(6, np.int64),
        margins=np.array([0.0, 1.0]),
        products=np.empty(rays, np.complex128),
        removed=np.empty(rays, np.int64),
        touched=np.empty(rays, np.int64),
    )


def scratch_for(cone: Cone) -> Scratch:
    """Working space that suffices for all cuts that `cone` has room for."""
    rays = len(cone.rays)
    return Scratch(
        seen=np.zeros(rays, np.int64),
        counters=np.zeros(4, np.int64),
        candidates=np.empty(rays + 1, np.int64),
        shared=np.empty(len(cone.rosters) + 1, np.int32),
        edges=np.empty((rays, 2), np.int64),
    )


@subkernel
def product(rays: Doubles, ray: int, constraint: Doubles) -> complex:
    """rays[ray]·constraint."""
    total = 0j
    for k in range(len(constraint)):
        total = add_product(total, rays[ray, k], constraint[k])
    return tidy(total)


@subkernel
def combine(rays: Doubles, new: int, first: int, of_first: complex, second: int, of_second: complex) -> float:
    """Make rays[new] a normalised combination of two rays. Returns the size that it was divided by."""
    size = 0.0
    for k in range(rays.shape[1]):
        rays[new, k] = tidy(
            add_product(add_product(0j, of_first, rays[first, k]), of_second, rays[second, k])
        )
        size = max(size, abs(rays[new, k].real))
    for k in range(rays.shape[1]):
        rays[new, k] = tidy(add_product(0j, rays[new, k], complex(1.0 / size, 0.0)))
    return size


@subkernel
def bit(constraint: int) -> np.uint64:
    """A constraint's part of a signature."""
    return np.uint64(1) << np.uint64(constraint & 63)


@subkernel
def intersect(facts: Ints, lists: Numbers, first: int, second: int, shared: Numbers) -> int:
    """Write the constraints of both rays to `shared`, and return their number."""
    a, a_end = np.uint64(facts[first, START]), np.uint64(facts[first, END])
    b, b_end = np.uint64(facts[second, START]), np.uint64(facts[second, END])
    count = np.uint64(0)
    while a < a_end and b < b_end:
        left, right = lists[a], lists[b]
        shared[count] = left
        count += np.uint64(left == right)
        a += np.uint64(left <= right)
        b += np.uint64(right <= left)
    return whole(count)
