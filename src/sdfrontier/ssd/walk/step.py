"""Following an edge to the next basis: the ratio test, with ties broken by the symbolic perturbation."""

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.numerics.lanes import add_row, set_row
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.basis import Basis, wall_plane
from sdfrontier.ssd.walk.edges import FREES_BOUND, Edges
from sdfrontier.ssd.walk.incidence import AT_INFINITY, RankTest, all_meet
from sdfrontier.ssd.walk.inverse import Inverse
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.table import Table


@subkernel
def follow(
    table: Table, residues: Residues, inverse: Inverse, basis: Basis, edges: Edges, rank_test: RankTest,
    key: Numbers, block: int, moved: int, sign: int, found: Numbers,
) -> bool:  # fmt: skip
    """Write the key at the other end of an edge to `found`. False if floating point cannot tell."""
    m, n, h = len(table.coefficients), len(table.masses), len(table.bounds)
    error, new_lead = _release(inverse, edges, key, block, moved, sign, h, n, found)
    if block != FREES_BOUND:
        _face_walls(basis, block, sign, h // 2 + new_lead)
    wall = _first_wall(basis, inverse.rates[m + 2], 2 * error, 2 * inverse.errors[m])
    if wall < 0:
        wall = _first_of_tied_walls(table, residues, inverse, basis, rank_test, found, 2 * error)
    if wall >= 0:
        _bind(found, wall_plane(basis, wall, h, n), h, n)
    if block != FREES_BOUND:
        _face_walls(basis, block, sign, h // 2 + basis.blocks[block])
    return wall >= 0


@subkernel
def _release(
    inverse: Inverse, edges: Edges, key: Numbers, block: int, moved: int, sign: int,
    h: int, n: int, found: Numbers,
) -> tuple[float, int]:  # fmt: skip
    """Write the edge's rates to the inverse's last row, and its planes to all but the last place of `found`.

    Returns the rates' error bound and the lead of the states that move.
    """
    rates, last, width = inverse.rates, len(inverse.rates) - 1, inverse.rates.shape[1]
    for slot in range(len(key)):
        found[slot] = key[slot]
    dropped, new_lead, error = moved, -1, 0.0
    if block == FREES_BOUND:
        set_row(rates, last, rates, moved, float(sign), width)
        error = inverse.errors[moved]
    else:
        for bit in range(edges.first_member[block + 1] - edges.first_member[block]):
            if moved >> bit & 1:
                slot = edges.members[edges.first_member[block] + bit]
                state = inverse.plus[slot] - h // 2
                if new_lead < 0:
                    dropped, new_lead = slot, state
                    set_row(rates, last, rates, slot, float(sign), width)
                else:
                    found[slot] = h + state * n + new_lead
                    add_row(rates, last, rates, slot, float(sign), width)
                error += inverse.errors[slot]
    for slot in range(dropped, len(key) - 1):
        found[slot] = found[slot + 1]
    return error, new_lead


@subkernel
def _face_walls(basis: Basis, block: int, sign: int, quantity: int) -> None:
    """Let `quantity` stand for the block at the wall toward which its moved states go."""
    if sign > 0 and block < basis.counts.blocks - 1:
        basis.minus[block] = quantity
    elif sign < 0 and block > 0:
        basis.plus[block - 1] = quantity


@subkernel
def _first_wall(basis: Basis, rates: Floats, rate_error: float, slack_error: float) -> int:
    """The wall that is proved to come strictly first, or -1. Its speed over its slack is highest."""
    best, highest, second = -1, 0.0, 0.0
    for wall in range(basis.counts.walls):
        speed = rates[basis.minus[wall]] - rates[basis.plus[wall]] + rate_error
        ratio = speed / max(basis.slack[wall] - slack_error, 0.0)
        second = max(second, min(highest, ratio))
        if ratio > highest:
            best, highest = wall, ratio
    if best < 0:
        return best
    speed = rates[basis.minus[best]] - rates[basis.plus[best]] - rate_error
    return best if speed / (basis.slack[best] + slack_error) > second else -1


@subkernel
def _first_of_tied_walls(
    table: Table,
    residues: Residues,
    inverse: Inverse,
    basis: Basis,
    rank_test: RankTest,
    found: Numbers,
    error: float,
) -> int:
    """Prove that all walls that may be first are met at one point; the perturbation chooses among them.

    Walls through the vertex come before all others, unless the edge is proved to run along them.
    """
    m, n, h = len(table.coefficients), len(table.masses), len(table.bounds)
    rates, slack_error, planes = inverse.rates[m + 2], 2 * inverse.errors[m], rank_test.planes
    for slot in range(m - 1):
        planes[slot] = found[slot] if slot < len(found) - 1 else table.equations[slot - len(found) + 1]
    parallel, blocked, surely = 0, False, 0.0
    for wall in range(basis.counts.walls):
        speed = rates[basis.minus[wall]] - rates[basis.plus[wall]]
        surely = max(surely, (speed - error) / (basis.slack[wall] + slack_error))
        blocked |= basis.slack[wall] == 0 and speed > error
        if basis.slack[wall] == 0 and abs(speed) <= error:
            planes[m + parallel] = wall_plane(basis, wall, h, n)
            parallel += 1
    planes[m - 1] = AT_INFINITY
    if surely == 0 or (parallel and not all_meet(residues, rank_test, table.bounds, parallel)):
        return -1
    tied = 0
    for wall in range(basis.counts.walls):
        speed, slack = rates[basis.minus[wall]] - rates[basis.plus[wall]], basis.slack[wall]
        if speed > error if slack == 0 else not blocked and speed + error >= surely * (slack - slack_error):
            planes[m + tied] = wall
            tied += 1
    first = _first_when_perturbed(basis, rates, planes[m : m + tied], error, 2 * inverse.errors[m + 1])
    if first < 0 or blocked or tied == 1:
        return first
    planes[m - 1] = wall_plane(basis, first, h, n)
    for i in range(m, m + tied):
        planes[i] = wall_plane(basis, planes[i], h, n)
    return first if all_meet(residues, rank_test, table.bounds, tied) else -1


@subkernel
def _first_when_perturbed(
    basis: Basis, rates: Floats, walls: Ints, rate_error: float, shift_error: float
) -> int:
    best, earliest, best_latest, second = -1, 1e300, 1e300, 1e300
    for wall in walls:
        speed = rates[basis.minus[wall]] - rates[basis.plus[wall]]
        if speed <= rate_error:
            return -1
        time = basis.shift[wall] / speed
        time_error = (shift_error + abs(time) * rate_error) / (speed - rate_error)
        second = min(second, max(earliest, time - time_error))
        if time - time_error < earliest:
            best, earliest, best_latest = wall, time - time_error, time + time_error
    return best if best_latest < second else -1


@subkernel
def _bind(found: Numbers, plane: int, h: int, n: int) -> None:
    """Add a plane to the key. A tie of two leads makes the first the lead of both blocks."""
    if plane >= h:
        one, other = divmod(plane - h, n)
        lead, member = min(one, other), max(one, other)
        plane = h + member * n + lead
        for slot in range(len(found) - 1):
            if found[slot] >= h and (found[slot] - h) % n == member:
                found[slot] += lead - member
    slot = len(found) - 1
    while slot > 0 and found[slot - 1] > plane:
        found[slot] = found[slot - 1]
        slot -= 1
    found[slot] = plane
