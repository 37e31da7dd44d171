"""Filling a cone's arrays, and reading them."""

from sdfrontier.molp.casts import whole
from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.enumerators.cone import (
    COMING,
    END,
    FIRST,
    GONE,
    LAST,
    LIMIT,
    NAME,
    START,
    USED,
    WITNESS,
    Cone,
    combine,
    product,
)
from sdfrontier.molp.enumerators.cutting import enrol
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.numerics.arrays import Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel


@lean_kernel
def eliminate(constraints: Doubles, rays: Doubles, tolerance: float) -> bool:
    """Turn the unit vectors into the rays of a cone with d constraints, if those are independent.

    Ray k then lies on all constraints but k.
    """
    d = len(rays)
    for k in range(d):
        best, pivot = k, 0j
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
def gather(facts: Ints, lists: Numbers, constraints: Numbers, end: int) -> int:
    """Copy these rays' lists to `constraints[end:]`, and point their facts there. Returns the new end."""
    for ray in range(len(facts)):
        own = lists[facts[ray, START] : facts[ray, END]]
        facts[ray, START] = end
        for constraint in own:
            constraints[end], end = constraint, end + 1
        facts[ray, END] = end
    return end


@lean_kernel
def place_rosters(cone: Cone) -> None:
    """Give each constraint an empty list with room, after the rays' lists, which are all that is USED."""
    rosters, end = cone.rosters, cone.counters[USED]
    for constraint in cone.lists[:end]:
        rosters[constraint, COMING] += 1
    for constraint in range(len(rosters)):
        rosters[constraint, FIRST] = rosters[constraint, LAST] = end
        end += 2 * rosters[constraint, COMING]
        rosters[constraint, LIMIT], rosters[constraint, COMING] = end, 0
    cone.counters[USED] = end


@lean_kernel
def fill_rosters(cone: Cone, start: int, stop: int) -> None:
    """Enter these rays in the lists of their constraints, and derive their signatures."""
    for ray in range(start, stop):
        cone.signatures[ray] = 0
        for constraint in cone.lists[cone.facts[ray, START] : cone.facts[ray, END]]:
            enrol(cone, ray, whole(constraint))


@lean_kernel
def list_pending(facts: Ints, lists: Numbers, oldest: bool, chosen: Ints, constraints: Ints) -> int:
    """Choose the oldest or the newest rays without a witness, and their latest constraints."""
    count = 0
    for turn in range(len(facts)):
        ray = turn if oldest else len(facts) - 1 - turn
        if facts[ray, WITNESS] != NONE:
            continue
        for k in range(constraints.shape[1]):
            at = facts[ray, END] - 1 - k
            constraints[count, k] = lists[at] if at >= facts[ray, START] else NONE
        chosen[count], count = ray, count + 1
        if count == len(chosen):
            break
    return count


@lean_kernel
def locate(facts: Ints, names: Ints) -> None:
    """Replace names by places, or by GONE. The rays are stored in the order of their names."""
    for k in range(len(names)):
        low, high = 0, len(facts) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if facts[middle, NAME] < names[k] else (low, middle)
        if names[k] != NONE:
            names[k] = low if facts[low, NAME] == names[k] else GONE
