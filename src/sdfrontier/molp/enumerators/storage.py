"""Filling a cone's arrays, and reading them."""

import numpy as np

from sdfrontier.molp.arithmetic import independent_rows
from sdfrontier.molp.checkpoint import Snapshot
from sdfrontier.molp.enumerators.cone import (
    COMING,
    END,
    FIRST,
    GONE,
    LAST,
    LIMIT,
    NAME,
    START,
    WITNESS,
    Cone,
    combine,
    product,
)
from sdfrontier.molp.enumerators.cutting import link
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.molp.lp.oracle import NumericalError
from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Ints, Numbers
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.double_double import ZERO
from sdfrontier.runtime.jit import lean_kernel


def first_cone(constraints: DoubleDoubles, tolerance: float) -> Snapshot:
    """The cone of as many independent constraints as there are dimensions. The others wait."""
    count, d = constraints.shape
    chosen, rays = independent_rows(constraints), np.eye(d, dtype=DoubleDouble)
    if not _eliminate(constraints[chosen], rays, tolerance):
        raise NumericalError("the first constraints are nearly dependent")
    lists = chosen[(~np.eye(d, dtype=bool)).nonzero()[1]].astype(np.int32)
    rest = np.setdiff1d(np.arange(count), chosen) if count > d else chosen[:0]
    unknown = np.full(d, NONE), np.full(d, np.inf)
    return Snapshot(rays, *unknown, np.full(d, d - 1), lists, constraints[rest], rest, np.array([0.0, 1.0]))


def incidences(cone: Cone, numbers: Numbers) -> tuple[Ints, Ints, Numbers]:
    """The places of the rays, how many constraints each lies on, and the `numbers` of those, ray by ray."""
    alive = (cone.by_ray[: cone.counters.rays, WITNESS] != GONE).nonzero()[0]
    by_ray = cone.by_ray[alive]
    counts = by_ray[:, END] - by_ray[:, START]
    lists = np.empty(counts.sum(), np.int32)
    gather(by_ray, cone.lists, lists, 0)
    return alive, counts, numbers[lists]


def snapshot_of(cone: Cone, numbers: Numbers) -> Snapshot:
    """No constraint waits."""
    alive, counts, lists = incidences(cone, numbers)
    rays = cone.rays[alive], cone.by_ray[alive, WITNESS], cone.violations[alive]
    margins = np.array([cone.counters.largest_zero, cone.counters.least_nonzero])
    return Snapshot(*rays, counts, lists, cone.rays[:0], alive[:0], margins)


@lean_kernel
def _eliminate(constraints: DoubleDoubles, rays: DoubleDoubles, tolerance: float) -> bool:
    """Turn the unit vectors into the rays of a cone with d constraints, if those are independent.

    Ray k then lies on all constraints but k.
    """
    d = len(rays)
    for k in range(d):
        best, pivot = k, ZERO
        for ray in range(k, d):
            value = product(rays, ray, constraints[k])
            best, pivot = (ray, value) if abs(value.real) > abs(pivot.real) else (best, pivot)
        if abs(pivot.real) <= tolerance:
            return False
        for j in range(d):
            chosen, rays[best, j] = rays[best, j], rays[k, j]
            rays[k, j] = chosen if pivot.real > 0.0 else -chosen
        for ray in range(d):
            value = product(rays, ray, constraints[k])
            if ray != k and value.real != 0.0:
                combine(rays, ray, ray, pivot if pivot.real > 0.0 else -pivot, k, -value)
    return True


@lean_kernel
def gather(by_ray: Ints, lists: Numbers, constraints: Numbers, end: int) -> int:
    """Copy these rays' lists to `constraints[end:]`, and point their rows there. Returns the new end."""
    for ray in range(len(by_ray)):
        own = lists[by_ray[ray, START] : by_ray[ray, END]]
        by_ray[ray, START] = end
        for constraint in own:
            constraints[end], end = constraint, end + 1
        by_ray[ray, END] = end
    return end


@lean_kernel
def place_lists(cone: Cone) -> None:
    """Give each constraint an empty list of twice its size, after the rays' lists, which are all so far."""
    by_constraint, end = cone.by_constraint, cone.counters.entries
    for constraint in cone.lists[:end]:
        by_constraint[constraint, COMING] += 1
    for constraint in range(len(by_constraint)):
        by_constraint[constraint, FIRST] = by_constraint[constraint, LAST] = end
        end += 2 * by_constraint[constraint, COMING]
        by_constraint[constraint, LIMIT], by_constraint[constraint, COMING] = end, 0
    cone.counters.entries = end


@lean_kernel
def fill_lists(cone: Cone, start: int, stop: int) -> None:
    """Enter these rays in the lists of their constraints, and derive their signatures."""
    for ray in range(start, stop):
        cone.signatures[ray] = 0
        for constraint in cone.lists[cone.by_ray[ray, START] : cone.by_ray[ray, END]]:
            link(cone, ray, as_int(constraint))


@lean_kernel
def list_pending(by_ray: Ints, lists: Numbers, oldest: bool, chosen: Ints, constraints: Ints) -> int:
    """Choose the oldest or the newest rays without a witness, and their latest constraints."""
    count = 0
    for turn in range(len(by_ray)):
        ray = turn if oldest else len(by_ray) - 1 - turn
        if by_ray[ray, WITNESS] != NONE:
            continue
        for k in range(constraints.shape[1]):
            at = by_ray[ray, END] - 1 - k
            constraints[count, k] = lists[at] if at >= by_ray[ray, START] else NONE
        chosen[count], count = ray, count + 1
        if count == len(chosen):
            break
    return count


@lean_kernel
def locate(by_ray: Ints, names: Ints) -> None:
    """Replace names by places, or by GONE. The rays are stored in the order of their names."""
    for k in range(len(names)):
        low, high = 0, len(by_ray) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if by_ray[middle, NAME] < names[k] else (low, middle)
        if names[k] != NONE:
            names[k] = low if by_ray[low, NAME] == names[k] else GONE
