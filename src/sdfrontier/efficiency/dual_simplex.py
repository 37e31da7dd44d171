"""A dual simplex method that generates the cuts of `cuts` as it needs them and keeps only those that bind.

The variables are the m weights and a last one, s, which is maximised. In the margin program the returns less
s must dominate the target. In the other the returns must dominate it, and s is their certainty equivalent.

Where the optimum holds many assets, the vertices of the relaxation swing far about it, and so do their cuts.
Cuts are then sought between the vertex and a point that meets them all, as in in-out separation.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.cuts import (
    equivalent_cut,
    shortfall_cut,
    worst_share_cut,
    worst_shortfall,
    worst_tangent,
)
from sdfrontier.efficiency.tolerances import BOUND_SLACK, LEAST_CUT_PIVOT, MULTIPLIER_SLACK
from sdfrontier.numerics.active_set import (
    ActiveSet,
    Region,
    add_direction,
    advance,
    clear_direction,
    combine,
    exchange,
    express,
    express_quantity,
    pivot_again,
    refactor,
    unperturbed_point,
)
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel
from sdfrontier.scalarization.tails import Ranked, rank_again, tail_value

EQUIVALENT_LEVEL = 0.0
SOLVED, UNFINISHED, FAILED = range(3)


class Separation(NamedTuple):
    """What the search for a violated cut needs. `bliss` is infinite in a margin program."""

    returns: Floats
    by_asset: Floats
    order: int
    bliss: float
    objective: Floats
    target: Ranked
    ranked: Ranked
    outcome: Floats
    q: Floats
    multipliers: Floats  # The objective in terms of the nonbasic quantities.
    vertex: Floats  # The returns that are to dominate, and then s.
    inner: Floats  # The same for a point that violates no cut.
    reach: float  # How far from that point toward the vertex a cut is first sought; 1 for the vertex itself.


class Cuts(NamedTuple):
    """normals[c]·(weights, s) >= floors[c]. Cut c is the further form c of the active set."""

    normals: Floats
    floors: Floats
    levels: Floats


@subkernel
def _miss(separation: Separation, floor: float) -> float:
    for i in range(len(separation.q)):
        floor -= separation.q[i] * separation.outcome[i]
    return floor


@subkernel
def _dominance_miss(separation: Separation, cuts: Cuts, c: int, level: float) -> float:
    cuts.levels[c], cuts.floors[c] = level, tail_value(separation.target, separation.order, level)[0]
    return _miss(separation, cuts.floors[c])


@subkernel
def _dominance_cut(separation: Separation, cuts: Cuts, c: int, tolerance: float) -> float:
    """Fill `q`, and return its violation. Cuts that touch the target come first: they prove it efficient."""
    y, z, q = separation.ranked, separation.target, separation.q
    if separation.order == 2:
        return _dominance_miss(separation, cuts, c, worst_share_cut(y, z, q))
    t, miss = worst_tangent(separation.outcome, z)
    if miss > tolerance:
        miss = _dominance_miss(separation, cuts, c, shortfall_cut(z, t, q))
    if miss <= tolerance:
        miss = _dominance_miss(separation, cuts, c, shortfall_cut(y, worst_shortfall(y, z), q))
    return miss


@subkernel
def _cut_at(separation: Separation, cuts: Cuts, c: int, s: float, tolerance: float) -> float:
    """Fill `q` with a cut that `outcome` and `s` violate, if there is any, and return its violation."""
    rank_again(separation.ranked, separation.outcome)
    miss = _dominance_cut(separation, cuts, c, tolerance)
    if miss <= tolerance and separation.bliss < np.inf:
        cuts.levels[c] = EQUIVALENT_LEVEL
        cuts.floors[c] = -equivalent_cut(separation.ranked, separation.order, separation.bliss, separation.q)
        miss = _miss(separation, cuts.floors[c] + s)
    return miss


@subkernel
def _cut_between(separation: Separation, cuts: Cuts, c: int, tolerance: float) -> float:
    """The same for the vertex. A point on the way to it that violates no cut becomes the inner one."""
    vertex, inner, reach, n = separation.vertex, separation.inner, separation.reach, len(separation.q)
    is_found = False
    while reach < 1 and not is_found:
        for i in range(n):
            separation.outcome[i] = inner[i] + reach * (vertex[i] - inner[i])
        is_found = (
            _cut_at(separation, cuts, c, inner[n] + reach * (vertex[n] - inner[n]), tolerance) > tolerance
        )
        if not is_found:
            for i in range(n + 1):
                inner[i] += reach * (vertex[i] - inner[i])
            reach *= 2
    for i in range(n):
        separation.outcome[i] = vertex[i]
    miss = (
        _miss(separation, cuts.floors[c] + vertex[n] * (cuts.levels[c] == EQUIVALENT_LEVEL))
        if is_found
        else 0.0
    )
    return miss if miss > tolerance else _cut_at(separation, cuts, c, vertex[n], tolerance)


@subkernel
def _find_cut(separation: Separation, active: ActiveSet, cuts: Cuts, c: int, tolerance: float) -> float:
    """Make cut `c` one that the present point violates, if there is any, and return its violation."""
    m, n, is_margin = len(separation.by_asset), len(separation.q), separation.bliss == np.inf
    combine(separation.vertex, active.value, separation.by_asset)
    separation.vertex[n] = active.value[m]
    if is_margin:
        for i in range(n):
            separation.vertex[i] -= active.value[m]
    miss = _cut_between(separation, cuts, c, tolerance)
    combine(cuts.normals[c], separation.q, separation.returns)
    cuts.normals[c, m] = -1.0 if is_margin or cuts.levels[c] == EQUIVALENT_LEVEL else 0.0
    return miss


@subkernel
def _worst_limit(region: Region, active: ActiveSet, tolerance: float) -> tuple[int, float]:
    """The variable or row that is furthest outside its bounds, and by how much it must rise."""
    worst, rise = -1, min(tolerance, BOUND_SLACK)
    for quantity in range(len(active.value)):
        value = active.value[quantity]
        needed = min(max(value, region.lower[quantity]), region.upper[quantity]) - value
        if active.column[quantity] < 0 and abs(needed) > abs(rise):
            worst, rise = quantity, needed
    return worst, rise


@subkernel
def _express(active: ActiveSet, normal: Floats) -> None:
    for j in range(len(normal)):
        active.normal[j] = normal[j]
    express(active)


@subkernel
def _price(separation: Separation, active: ActiveSet) -> None:
    _express(active, separation.objective)
    for s in range(len(active.reduced)):
        separation.multipliers[s] = active.reduced[s]


@subkernel
def _leaving_column(region: Region, active: ActiveSet, multipliers: Floats, rise: float) -> int:
    """Harris's ratio test: the column whose release mends the expressed quantity at the least cost, or -1."""
    least = 0.0
    for entry in active.reduced:
        least = max(least, LEAST_CUT_PIVOT * abs(entry))
    best, size, ratio = -1, 0.0, np.inf
    for choosing in (False, True):
        for s in range(len(multipliers)):
            nonbasic, pivot = active.nonbasic[s], abs(active.reduced[s])
            way, is_cut = np.sign(active.reduced[s] * rise), nonbasic >= len(active.value)
            if pivot <= least or way == (-1 if is_cut else active.side[nonbasic]):
                continue
            if not is_cut and region.lower[nonbasic] == region.upper[nonbasic]:
                continue
            cost = max(0.0, -way * multipliers[s])
            if not choosing:
                ratio = min(ratio, (cost + MULTIPLIER_SLACK) / pivot)
            elif cost <= ratio * pivot and pivot > size:
                best, size = s, pivot
    return best


@subkernel
def _enter(region: Region, active: ActiveSet, s: int, quantity: int, rise: float) -> None:
    """Move column `s` until the expressed `quantity` has risen by `rise`, and pivot on that."""
    clear_direction(active)
    add_direction(active, s, rise / active.reduced[s])
    combine(active.rate[len(active.nonbasic) :], active.rate, region.coefficients)
    advance(active, 1.0)
    if quantity < len(active.value):
        active.side[quantity] = -1 if rise > 0 else 1
        active.value[quantity] = region.lower[quantity] if rise > 0 else region.upper[quantity]
    exchange(active, s, quantity)


@lean_kernel
def enter_first_cut(region: Region, active: ActiveSet, cuts: Cuts) -> None:
    """Let cut 0 set s. If the weights maximise its normal, the method can start from there."""
    _express(active, cuts.normals[0])
    _enter(region, active, active.column[len(active.nonbasic) - 1], len(active.value), 0.0)


@lean_kernel
def retarget(separation: Separation, active: ActiveSet, cuts: Cuts) -> None:
    """Move the binding cuts of dominance to a new target. Their multipliers stay as they are."""
    for c in range(len(cuts.floors)):
        if active.column[len(active.value) + c] >= 0 and cuts.levels[c] != EQUIVALENT_LEVEL:
            cuts.floors[c] = tail_value(separation.target, separation.order, cuts.levels[c])[0]


@kernel
def refactor_cuts(region: Region, active: ActiveSet, cuts: Cuts) -> bool:
    """Rebuild the tableau and go to the point where the nonbasic cuts bind. False if they are singular."""
    first, size = len(active.value), len(active.nonbasic)
    before, misses = refactor(region, active), np.zeros(size)
    for c in range(len(cuts.floors)):
        if before[first + c] >= 0:
            _express(active, cuts.normals[c])
            if not pivot_again(active, first + c, before):
                return False
            misses[active.column[first + c]] = cuts.floors[c]
            for j in range(size):
                misses[active.column[first + c]] -= cuts.normals[c, j] * active.value[j]
    point = unperturbed_point(region, active, misses)
    for j in range(size):
        active.value[j] = point[j]
    combine(active.value[size:], point, region.coefficients)
    return True


@lean_kernel
def descend(
    separation: Separation,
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
        _price(separation, active)
        if active.value[len(active.nonbasic) - 1] <= enough:
            return SOLVED
        quantity, rise = _worst_limit(region, active, tolerance)
        if quantity >= 0:
            express_quantity(region, active, quantity)
        else:
            quantity = first
            while active.column[quantity] >= 0:
                quantity += 1
            rise = _find_cut(separation, active, cuts, quantity - first, tolerance)
            if rise <= tolerance:
                return SOLVED
            _express(active, cuts.normals[quantity - first])
        s = _leaving_column(region, active, separation.multipliers, rise)
        if s < 0 or quantity == len(active.column) - 1:  # The last cut is spare: those before span all.
            return FAILED
        _enter(region, active, s, quantity, rise)
    return UNFINISHED
