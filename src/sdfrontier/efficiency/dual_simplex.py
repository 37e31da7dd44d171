"""A dual simplex method that generates the cuts of `cuts` as it needs them and keeps only those that bind.

The variables are the m weights and a last one, s, which is maximised. In a *margin* program the returns less
s must dominate the target. In a *merit* program the returns must dominate the target, and s is their merit.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.cuts import (
    merit_cut,
    shortfall_cut,
    worst_share_cut,
    worst_shortfall,
    worst_tangent,
)
from sdfrontier.numerics.active_set import (
    ActiveSet,
    Region,
    add_direction,
    advance,
    clear_direction,
    combine,
    corner,
    exchange,
    express,
    express_quantity,
    hold_again,
    rebuild,
)
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel
from sdfrontier.scalarization.tails import Ranked, rank_again, tail_value

MERIT_LEVEL = 0.0
SOLVED, UNFINISHED, FAILED = range(3)
# A pivot is at least this share of the largest entry of its row.
LEAST_PIVOT = 1e-10
# For the sake of a larger pivot, a multiplier may take the wrong sign by this much.
MULTIPLIER_SLACK = 1e-14
# A weight may pass its bound by the tolerance of the cuts, but by no more than this.
BOUND_SLACK = 1e-10


class Program(NamedTuple):
    """The data, and scratch space. `ceiling` is that of the merit, and infinite in a margin program."""

    returns: Floats
    by_asset: Floats
    order: int
    ceiling: float
    objective: Floats
    target: Ranked
    ranked: Ranked
    outcome: Floats
    q: Floats
    multipliers: Floats  # The objective in terms of the slots.


class Cuts(NamedTuple):
    """normals[c]·(weights, s) >= floors[c]. Cut c is the further form c of the active set."""

    normals: Floats
    floors: Floats
    levels: Floats


@subkernel
def _miss(program: Program, floor: float) -> float:
    for i in range(len(program.q)):
        floor -= program.q[i] * program.outcome[i]
    return floor


@subkernel
def _dominance_miss(program: Program, cuts: Cuts, c: int, level: float) -> float:
    cuts.levels[c], cuts.floors[c] = level, tail_value(program.target, program.order, level)[0]
    return _miss(program, cuts.floors[c])


@subkernel
def _dominance_cut(program: Program, cuts: Cuts, c: int, tolerance: float) -> float:
    """Fill `q`, and return its violation. Cuts that touch the target come first: they prove it efficient."""
    y, z, q = program.ranked, program.target, program.q
    if program.order == 2:
        return _dominance_miss(program, cuts, c, worst_share_cut(y, z, q))
    t, miss = worst_tangent(program.outcome, z)
    if miss > tolerance:
        miss = _dominance_miss(program, cuts, c, shortfall_cut(z, t, q))
    if miss <= tolerance:
        miss = _dominance_miss(program, cuts, c, shortfall_cut(y, worst_shortfall(y, z), q))
    return miss


@subkernel
def _find_cut(program: Program, active: ActiveSet, cuts: Cuts, c: int, tolerance: float) -> float:
    """Make cut `c` one that the present point violates, if there is any, and return its violation."""
    m, is_margin = len(program.by_asset), program.ceiling == np.inf
    combine(program.outcome, active.value, program.by_asset)
    if is_margin:
        for i in range(len(program.outcome)):
            program.outcome[i] -= active.value[m]
    rank_again(program.ranked, program.outcome)
    miss = _dominance_cut(program, cuts, c, tolerance)
    if miss <= tolerance and not is_margin:
        cuts.levels[c] = MERIT_LEVEL
        cuts.floors[c] = -merit_cut(program.ranked, program.order, program.ceiling, program.q)
        miss = _miss(program, cuts.floors[c] + active.value[m])
    combine(cuts.normals[c], program.q, program.returns)
    cuts.normals[c, m] = -1.0 if is_margin or cuts.levels[c] == MERIT_LEVEL else 0.0
    return miss


@subkernel
def _worst_limit(region: Region, active: ActiveSet, tolerance: float) -> tuple[int, float]:
    """The variable or row that is furthest outside its bounds, and by how much it must rise."""
    worst, rise = -1, min(tolerance, BOUND_SLACK)
    for quantity in range(len(active.value)):
        value = active.value[quantity]
        needed = min(max(value, region.lower[quantity]), region.upper[quantity]) - value
        if active.slot[quantity] < 0 and abs(needed) > abs(rise):
            worst, rise = quantity, needed
    return worst, rise


@subkernel
def _express(active: ActiveSet, normal: Floats) -> None:
    for j in range(len(normal)):
        active.normal[j] = normal[j]
    express(active)


@subkernel
def _price(program: Program, active: ActiveSet) -> None:
    _express(active, program.objective)
    for s in range(len(active.form)):
        program.multipliers[s] = active.form[s]


@subkernel
def _leaving_slot(region: Region, active: ActiveSet, multipliers: Floats, rise: float) -> int:
    """Harris's ratio test: the slot whose release mends the expressed `form` at the least cost, or -1."""
    least = 0.0
    for entry in active.form:
        least = max(least, LEAST_PIVOT * abs(entry))
    best, size, ratio = -1, 0.0, np.inf
    for choosing in (False, True):
        for s in range(len(multipliers)):
            holder, pivot = active.holder[s], abs(active.form[s])
            way, is_cut = np.sign(active.form[s] * rise), holder >= len(active.value)
            if pivot <= least or way == (-1 if is_cut else active.side[holder]):
                continue
            if not is_cut and region.lower[holder] == region.upper[holder]:
                continue
            cost = max(0.0, -way * multipliers[s])
            if not choosing:
                ratio = min(ratio, (cost + MULTIPLIER_SLACK) / pivot)
            elif cost <= ratio * pivot and pivot > size:
                best, size = s, pivot
    return best


@subkernel
def _enter(region: Region, active: ActiveSet, s: int, quantity: int, rise: float) -> None:
    """Move slot `s` until the expressed `quantity` has risen by `rise`, and hold that instead."""
    clear_direction(active)
    add_direction(active, s, rise / active.form[s])
    combine(active.rate[len(active.holder) :], active.rate, region.columns)
    advance(active, 1.0)
    if quantity < len(active.value):
        active.side[quantity] = -1 if rise > 0 else 1
        active.value[quantity] = region.lower[quantity] if rise > 0 else region.upper[quantity]
    exchange(active, s, quantity)


@lean_kernel
def hold_first_cut(region: Region, active: ActiveSet, cuts: Cuts) -> None:
    """Let cut 0 set s. If the weights maximise its normal, the method can start from there."""
    _express(active, cuts.normals[0])
    _enter(region, active, active.slot[len(active.holder) - 1], len(active.value), 0.0)


@lean_kernel
def retarget(program: Program, active: ActiveSet, cuts: Cuts) -> None:
    """Move the held cuts of dominance to a new target. Their multipliers stay as they are."""
    for c in range(len(cuts.floors)):
        if active.slot[len(active.value) + c] >= 0 and cuts.levels[c] != MERIT_LEVEL:
            cuts.floors[c] = tail_value(program.target, program.order, cuts.levels[c])[0]


@kernel
def settle(region: Region, active: ActiveSet, cuts: Cuts) -> bool:
    """Rebuild the tableau and go to the point where the held cuts bind. False if they are singular."""
    first, size = len(active.value), len(active.holder)
    before, misses = rebuild(region, active), np.zeros(size)
    for c in range(len(cuts.floors)):
        if before[first + c] >= 0:
            _express(active, cuts.normals[c])
            if not hold_again(active, first + c, before):
                return False
            misses[active.slot[first + c]] = cuts.floors[c]
            for j in range(size):
                misses[active.slot[first + c]] -= cuts.normals[c, j] * active.value[j]
    point = corner(region, active, misses)
    for j in range(size):
        active.value[j] = point[j]
    combine(active.value[size:], point, region.columns)
    return True


@lean_kernel
def descend(
    program: Program,
    region: Region,
    active: ActiveSet,
    cuts: Cuts,
    tolerance: float,
    enough: float,
    pivots: int,
) -> int:
    """Lower the bound s on the optimum until it is `enough` or no cut is violated by over `tolerance`."""
    first = len(active.value)
    for _ in range(pivots):
        _price(program, active)
        if active.value[len(active.holder) - 1] <= enough:
            return SOLVED
        quantity, rise = _worst_limit(region, active, tolerance)
        if quantity >= 0:
            express_quantity(region, active, quantity)
        else:
            quantity = first
            while active.slot[quantity] >= 0:
                quantity += 1
            rise = _find_cut(program, active, cuts, quantity - first, tolerance)
            if rise <= tolerance:
                return SOLVED
            _express(active, cuts.normals[quantity - first])
        s = _leaving_slot(region, active, program.multipliers, rise)
        if s < 0 or quantity == len(active.slot) - 1:  # The last cut is spare: those before span all.
            return FAILED
        _enter(region, active, s, quantity, rise)
    return UNFINISHED
