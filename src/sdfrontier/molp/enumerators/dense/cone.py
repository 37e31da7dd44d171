"""A cone whose incidences are a matrix of bits, and the steps of a cut."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.molp.enumerators.cone import GONE, combine, product
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import (
    DoubleDoubles,
    Floats,
    Ints,
    Scalars,
    Words,
)
from sdfrontier.numerics.bit_counts import BLOCK
from sdfrontier.numerics.bitsets import bit, list_members
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel

SINGLE_ERROR = 2.0**-22  # Of a product of two normalised rows in single precision, over their length squared.

Signs = NDArray[np.int8]


class DenseCone(NamedTuple):
    """A ray keeps its place. That of one that is gone lies on no constraint, and is used again."""

    rays: DoubleDoubles
    singles: NDArray[np.float32]  # The rays again, as [block, coordinate, place in the block].
    violations: Floats
    witnesses: Ints
    signs: Signs  # Of the products with the current constraint; positive for a ray that is gone.
    by_ray: Words  # The set of each ray's constraints.
    by_constraint: Words  # The set of each constraint's rays, as [block, constraint, word].
    counters: Scalars  # See `storage`.


@kernel
def classify(cone: DenseCone, constraint: DoubleDoubles, tolerance: float) -> None:
    """Note each ray's side of a constraint. Single precision tells, unless the ray is near it."""
    d, counters, values = len(constraint), cone.counters, np.empty(BLOCK, np.float32)
    largest_zero, least_nonzero = counters.largest_zero, counters.least_nonzero
    for block in range(counters.blocks):
        for k in range(BLOCK):
            values[k] = 0.0
        for j in range(d):
            factor, coordinates = np.float32(constraint[j].real), cone.singles[block, j]
            for k in range(BLOCK if factor else 0):
                values[k] += factor * coordinates[k]
        for k in range(BLOCK):
            ray, value = block * BLOCK + k, float(values[k])
            if cone.witnesses[ray] == GONE:
                value = 1.0
            elif abs(value) <= SINGLE_ERROR * d * d:
                value = product(cone.rays, ray, constraint).real
            if abs(value) <= tolerance:
                cone.signs[ray], largest_zero = 0, max(largest_zero, abs(value))
            else:
                cone.signs[ray], least_nonzero = 1 if value > 0.0 else -1, min(least_nonzero, abs(value))
    counters.largest_zero, counters.least_nonzero = largest_zero, least_nonzero


@subkernel
def _toggle(cone: DenseCone, ray: int, own: Ints) -> None:
    """Enter a ray in the sets of its constraints, or take it out. `own` is working space."""
    for constraint in own[: list_members(cone.by_ray[ray], 0, own, 0)]:
        cone.by_constraint[ray // BLOCK, constraint, ray % BLOCK // 64] ^= bit(ray)


@lean_kernel
def enter(cone: DenseCone, rays: Ints, own: Ints) -> None:
    """Make these places, whose coordinates and constraints are written, rays of the cone."""
    for ray in rays:
        cone.witnesses[ray], cone.counters.blocks = NONE, max(cone.counters.blocks, ray // BLOCK + 1)
        for j in range(cone.rays.shape[1]):
            cone.singles[ray // BLOCK, j, ray % BLOCK] = cone.rays[ray, j].real
        _toggle(cone, ray, own)


@lean_kernel
def cross(cone: DenseCone, constraint: DoubleDoubles, edges: Ints, places: Ints) -> None:
    """Write to free places the rays where these edges (kept, removed) meet the hyperplane."""
    violations, by_ray = cone.violations, cone.by_ray
    for k in range(len(edges)):
        kept, removed, new = edges[k, 0], edges[k, 1], places[k]
        of_kept, of_removed = -product(cone.rays, removed, constraint), product(cone.rays, kept, constraint)
        size = combine(cone.rays, new, kept, of_kept, removed, of_removed)
        violations[new] = (of_kept.real * violations[kept] + of_removed.real * violations[removed]) / size
        cone.signs[new] = 0
        for word in range(by_ray.shape[1]):
            by_ray[new, word] = by_ray[kept, word] & by_ray[removed, word]


@lean_kernel
def complete(cone: DenseCone, own: Ints) -> None:
    """End a cut whose new rays are there."""
    number = cone.counters.constraints
    for ray in range(cone.counters.blocks * BLOCK):
        if cone.signs[ray] > 0 or cone.witnesses[ray] == GONE:
            continue
        if cone.signs[ray] < 0:
            cone.witnesses[ray], cone.violations[ray] = GONE, 0.0
            _toggle(cone, ray, own)
        else:
            cone.by_ray[ray, number // 64] |= bit(number)
            cone.by_constraint[ray // BLOCK, number, ray % BLOCK // 64] |= bit(ray)
    cone.counters.constraints += 1
