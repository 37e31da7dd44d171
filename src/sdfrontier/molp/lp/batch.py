"""A batch of queries in one compiled call, each started from the most promising basis at hand."""

from typing import NamedTuple

from sdfrontier.molp.lp.oracle import LpSolutions
from sdfrontier.molp.tolerances import FINE, NEGLIGIBLE_PRICE, NEGLIGIBLE_PRODUCT, SUM_ERROR
from sdfrontier.numerics.arrays import Bools, DoubleDoubles, Floats, Ints, Scalars
from sdfrontier.numerics.simplex.basis import assign, multiply
from sdfrontier.numerics.simplex.confirm import dual_residual, primal_residual
from sdfrontier.numerics.simplex.polish import Polisher, polish
from sdfrontier.numerics.simplex.primal import (
    SOLVED,
    UNBOUNDED,
    Simplex,
    break_tie,
    minimise,
    reprice,
    set_costs,
)
from sdfrontier.runtime.jit import lean_kernel, subkernel


class BasisCache(NamedTuple):
    """Saved states, one a row, and this thread's own. A state begins with the query that it solved."""

    floats: Floats
    ints: Ints
    slots: Ints  # How many of the inverse's slots, which end the floats, are in use.
    readable: Bools
    writable: Ints  # The rows that this thread may overwrite.
    own_floats: Floats
    own_ints: Ints


class Batch(NamedTuple):
    """The fields of `Subproblems`, and the progress on them."""

    queries: Floats
    tiebreak: Floats
    tolerance: float
    shift: Floats
    all_are_cuts: bool
    starts: Ints
    lows: Floats  # No rows if there are none.
    offset: Floats
    shifted: Floats  # The offset plus the shift.
    polisher: Polisher
    counters: Scalars  # The `next` query, the number `solved`, the `cuts` among them, the `residual`.
    cut_rows: Floats  # The normalised generators of the cuts.
    found: LpSolutions  # In scaled units, with rows for all queries.


@subkernel
def _copy_state(lp: Simplex, floats: Floats, ints: Ints, new_floats: Floats, new_ints: Ints) -> None:
    slots, m = lp.basis.inverse.shape
    assign(new_floats, 1.0, floats[: len(floats) - (slots - lp.basis.used.slots) * m])
    for k in range(len(ints)):
        new_ints[k] = ints[k]


@subkernel
def _distance(query: Floats, state: Floats) -> float:
    total = 0.0
    for k in range(len(query)):
        total += abs(query[k] - state[k])
    return total


@subkernel
def _start_near(lp: Simplex, cache: BasisCache, query: Floats, starts: Ints) -> None:
    """Continue from the state, own or offered, whose query was nearest."""
    best, least = -1, _distance(query, cache.own_floats)
    for basis_id in starts:
        if basis_id >= 0 and cache.readable[basis_id]:
            distance = _distance(query, cache.floats[basis_id])
            if distance < least:
                best, least = basis_id, distance
    if best >= 0:
        lp.basis.used.slots = cache.slots[best]
        _copy_state(lp, cache.floats[best], cache.ints[best], cache.own_floats, cache.own_ints)
    assign(cache.own_floats, 1.0, query)


@subkernel
def _is_cut_off(batch: Batch, query: Floats) -> bool:
    for cut in range(batch.counters.cuts - 1, -1, -1):
        product = 0.0
        for k in range(len(query)):
            product += query[k] * batch.cut_rows[cut, k]
        if product < -batch.tolerance - NEGLIGIBLE_PRODUCT:
            return True
    return False


@subkernel
def _is_violated(lp: Simplex, batch: Batch, query: Floats, generator: DoubleDoubles) -> bool:
    """Write the generator of the current point in plain floats, and apply `Subproblems.are_cuts`."""
    multiply(lp.image, lp.point.x, lp.generator, lp.spare)
    value, size = 0.0, 0.0
    for k in range(len(generator)):
        entry = lp.generator[k] + batch.offset[k]
        value += query[k] * (entry + batch.shift[k]) + SUM_ERROR * abs(query[k] * entry)
        generator[k], size = entry, max(size, abs(entry))
    return value < -batch.tolerance * size


@subkernel
def _keep_cut(lp: Simplex, cache: BasisCache, batch: Batch, bounded: bool, generator: DoubleDoubles) -> int:
    """Write the solution and its generator in full, and save the basis. Returns its id."""
    cut, solutions, size = batch.counters.cuts, batch.found.solutions, 0.0
    polish(lp, batch.polisher, bounded, batch.offset, generator)
    x, lows = lp.point.x if bounded else lp.direction, batch.polisher.lows
    if bounded:
        batch.counters.residual = max(batch.counters.residual, primal_residual(lp, batch.polisher))
    for k in range(solutions.shape[1]):
        solutions[cut, k] = x[k] + lows[k] if abs(x[k] + lows[k]) > FINE else 0.0
    for entry in generator:
        size = max(size, abs(entry.real))
    for k in range(len(generator)):
        batch.cut_rows[cut, k] = generator[k].real / size
    basis_id: int = cache.writable[cut % len(cache.writable)]
    _copy_state(lp, cache.own_floats, cache.own_ints, cache.floats[basis_id], cache.ints[basis_id])
    cache.slots[basis_id] = lp.basis.used.slots
    batch.counters.cuts += 1
    return basis_id


@subkernel
def _drop_noise(multipliers: Floats) -> None:
    """Multipliers that are rounding error become 0, so that they prove something in any units."""
    largest = 0.0
    for value in multipliers:
        largest = max(largest, abs(value))
    for k in range(len(multipliers)):
        multipliers[k] *= abs(multipliers[k]) > NEGLIGIBLE_PRICE * largest


@subkernel
def _solve(lp: Simplex, cache: BasisCache, batch: Batch, query: Floats) -> int:
    """Solve one query, and write its solution."""
    row, found = batch.counters.solved, batch.found
    status = minimise(lp, query, batch.tolerance, found.multipliers[row])
    if status != SOLVED and status != UNBOUNDED:
        return status
    bounded, generator, counters = status == SOLVED, found.generators[row], batch.counters
    is_violated = not bounded or _is_violated(lp, batch, query, generator)
    if len(batch.lows) and not is_violated:
        lows = batch.lows[counters.next]
        residual = dual_residual(lp, batch.polisher, query, lows, found.multipliers[row], batch.shifted)
        counters.residual = max(counters.residual, residual)
    _drop_noise(found.multipliers[row])
    is_cut = batch.all_are_cuts or is_violated
    if is_cut and bounded:
        status = break_tie(lp, batch.tiebreak)
        if status != SOLVED:
            return status
    found.numbers[row], found.bounded[row], found.is_cut[row] = batch.counters.next, bounded, is_cut
    found.basis_ids[row] = _keep_cut(lp, cache, batch, bounded, generator) if is_cut else -1
    batch.counters.solved += 1
    return SOLVED


@lean_kernel
def solve_queries(lp: Simplex, cache: BasisCache, batch: Batch) -> int:
    """Solve the queries from the next on. After any status but SOLVED, another call resumes the work."""
    while batch.counters.next < len(batch.queries):
        query = batch.queries[batch.counters.next]
        if batch.all_are_cuts or not _is_cut_off(batch, query):
            _start_near(lp, cache, query, batch.starts[batch.counters.next])
            status = _solve(lp, cache, batch, query)
            if status != SOLVED:
                return status
            lp.left.steps, lp.stall.steps = lp.left.steps - 1, 0
        batch.counters.next += 1
    return SOLVED


@lean_kernel
def price_image(lp: Simplex, queries: Floats, reduced: Floats) -> None:
    """The reduced costs of each query at the current basis."""
    for k in range(len(queries)):
        size = set_costs(lp, queries[k])
        reprice(lp.matrix, lp.basis, lp.point)
        assign(reduced[k], size, lp.point.reduced)
