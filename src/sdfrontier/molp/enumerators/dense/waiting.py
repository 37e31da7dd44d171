"""What the constraints that wait for their turn would do to the cone. They are the columns of `waiting`."""

import numpy as np

from sdfrontier.molp.enumerators.dense.adjacency import NEIGHBOURS, Scratch, list_neighbours
from sdfrontier.molp.enumerators.dense.cone import DenseCone, Signs
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Bools, DoubleDoubles, Floats, Ints, Words
from sdfrontier.numerics.bit_counts import BLOCK
from sdfrontier.numerics.bitsets import list_members
from sdfrontier.runtime.jit import kernel, subkernel

DOOMED = -3  # The witness of a ray that a waiting constraint cuts off.


@subkernel
def _products(cone: DenseCone, ray: int, waiting: Floats, values: Floats) -> None:
    for k in range(len(values)):
        values[k] = 0.0
    for j in range(len(waiting)):
        factor = cone.rays[ray, j].real
        for k in range(len(values) if factor else 0):
            values[k] += factor * waiting[j, k]


@kernel
def list_pending(cone: DenseCone, waiting: Floats, zero: float, chosen: Ints) -> int:
    """Choose rays without a witness that no waiting constraint cuts off."""
    count, values = 0, np.empty(waiting.shape[1])
    for ray in range(cone.counters.blocks * BLOCK):
        if cone.witnesses[ray] != NONE:
            continue
        _products(cone, ray, waiting, values)
        cuts = 0
        for k in range(len(values)):
            cuts += values[k] < -zero
        if cuts:
            cone.witnesses[ray] = DOOMED
            continue
        chosen[count], count = ray, count + 1
        if count == len(chosen):
            break
    return count


@kernel
def list_latest(by_ray: Words, rays: Ints, latest: Ints, own: Ints) -> None:
    """Write the last constraints of each ray."""
    for row in range(len(rays)):
        size = list_members(by_ray[rays[row]], 0, own, 0)
        for k in range(latest.shape[1]):
            latest[row, k] = own[max(size - 1 - k, 0)]


@kernel
def are_new(constraints: DoubleDoubles, first: int, tolerance: float) -> Bools:
    """For the constraints from `first` on, whether they differ from all before them."""
    new, d = np.ones(len(constraints) - first, np.bool_), constraints.shape[1]
    for k in range(first, len(constraints)):
        for other in range(k):
            j = 0
            while j < d and abs(constraints[k, j] - constraints[other, j]) <= tolerance:
                j += 1
            new[k - first] &= j < d
    return new


@kernel
def tally(
    cone: DenseCone,
    scratch: Scratch,
    waiting: Floats,
    zero: float,
    sample: Ints,
    enough: int,
    ones: Signs,
    counts: Ints,
) -> None:
    """For each constraint, count the sampled rays that it removes, those of them whose edges were followed,
    and the crossed ones among these edges. Edges are followed until `enough` rays of each have had that.
    """
    removed, followed, crossed = counts[0], counts[1], counts[2]
    values, beyond = np.empty(waiting.shape[1]), np.empty(waiting.shape[1])
    for ray in sample:
        _products(cone, ray, waiting, values)
        lacking = 0
        for k in range(len(values)):
            removed[k] += values[k] < -zero
            lacking += (values[k] < -zero) & (followed[k] < enough)
        if not lacking:
            continue
        for k in range(len(values)):
            followed[k] += values[k] < -zero
        for other in scratch.rays[NEIGHBOURS, : list_neighbours(cone, scratch, ray, ones)]:
            _products(cone, other, waiting, beyond)
            for k in range(len(values)):
                crossed[k] += (values[k] < -zero) & (beyond[k] > zero)
