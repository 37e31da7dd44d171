"""A cone in double description, as arrays that kernels change in place."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import (
    DoubleDouble,
    DoubleDoubles,
    Floats,
    Ints,
    Numbers,
    Scalars,
    Words,
    named_scalars,
)
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.double_double import ZERO, add_product, renormalise
from sdfrontier.runtime.jit import subkernel

NAME, WITNESS, START, END, VISIT = range(5)  # Columns of `Cone.by_ray`.
FIRST, LAST, LIMIT, ALIVE, COMING = range(5)  # Columns of `Cone.by_constraint`.
GONE = -2  # The witness of a ray that was cut off.


class Cone(NamedTuple):
    """A ray lies on the constraints lists[START:END], which ascend.

    A constraint has the rays lists[FIRST:LAST], and may grow to LIMIT; ALIVE of them are not gone.
    """

    rays: DoubleDoubles
    violations: Floats
    signatures: Words  # A bit set of each ray's constraints, modulo 64; 0 for a ray that is gone.
    by_ray: Ints
    by_constraint: Ints
    lists: Numbers
    counters: Scalars  # See `empty_cone`.
    products: DoubleDoubles  # With the current constraint, for the rays that its cut has visited.
    removed: Ints  # The rays that the current cut removes,
    touched: Ints  # and those on its hyperplane.


class Scratch(NamedTuple):
    """One thread's working space."""

    seen: Ints  # For each ray, the last search that met it.
    counters: Scalars  # `turn` is the next removed ray, and `work_left` is that of the present slice.
    candidates: Ints
    shared: Numbers
    edges: Ints  # Pairs (kept, removed) of neighbours on opposite sides of the hyperplane.


def empty_cone(d: int, rays: int, constraints: int, entries: int) -> Cone:
    """A cone that can hold so many rays, constraints and entries of lists."""
    counters = named_scalars(
        rays=int,  # The rows in use,
        entries=int,  # and the entries of `lists`.
        names=int,  # The rays ever made.
        visits=int,  # The cuts begun.
        removed=int,
        touched=int,
        largest_zero=float,  # The largest product that was taken for 0,
        least_nonzero=float,  # and the smallest that was not.
    )
    counters.least_nonzero = 1.0
    return Cone(
        rays=np.empty((rays, d), DoubleDouble),
        violations=np.empty(rays),
        signatures=np.empty(rays, np.uint64),
        by_ray=np.empty((rays, 5), np.int64),
        by_constraint=np.zeros((constraints, 5), np.int64),
        lists=np.empty(entries, np.int32),
        counters=counters,
        products=np.empty(rays, DoubleDouble),
        removed=np.empty(rays, np.int64),
        touched=np.empty(rays, np.int64),
    )


def scratch_for(cone: Cone) -> Scratch:
    """Working space that suffices for all cuts that `cone` can hold."""
    rays = len(cone.rays)
    return Scratch(
        seen=np.zeros(rays, np.int64),
        counters=named_scalars(searches=int, turn=int, edges=int, work_left=int),
        candidates=np.empty(rays + 1, np.int64),
        shared=np.empty(len(cone.by_constraint) + 1, np.int32),
        edges=np.empty((rays, 2), np.int64),
    )


@subkernel
def product(rays: DoubleDoubles, ray: int, constraint: DoubleDoubles) -> DoubleDouble:
    """rays[ray]·constraint."""
    total = ZERO
    for k in range(len(constraint)):
        total = add_product(total, rays[ray, k], constraint[k])
    return renormalise(total)


@subkernel
def combine(
    rays: DoubleDoubles, new: int, first: int, of_first: DoubleDouble, second: int, of_second: DoubleDouble
) -> float:
    """Make rays[new] a normalised combination of two rays. Returns the size that it was divided by."""
    size = 0.0
    for k in range(rays.shape[1]):
        part = add_product(ZERO, of_first, rays[first, k])
        rays[new, k] = renormalise(add_product(part, of_second, rays[second, k]))
        size = max(size, abs(rays[new, k].real))
    for k in range(rays.shape[1]):
        rays[new, k] = renormalise(add_product(ZERO, rays[new, k], DoubleDouble(np.reciprocal(size), 0.0)))
    return size


@subkernel
def intersect(by_ray: Ints, lists: Numbers, first: int, second: int, shared: Numbers) -> int:
    """Write the constraints of both rays to `shared`, and return their number."""
    a, a_end = np.uint64(by_ray[first, START]), np.uint64(by_ray[first, END])
    b, b_end = np.uint64(by_ray[second, START]), np.uint64(by_ray[second, END])
    count = np.uint64(0)
    while a < a_end and b < b_end:
        left, right = lists[a], lists[b]
        shared[count] = left
        count += np.uint64(left == right)
        a += np.uint64(left <= right)
        b += np.uint64(right <= left)
    return as_int(count)
