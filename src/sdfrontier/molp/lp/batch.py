"""A batch of queries in one compiled call, each started from the most promising basis at hand."""

from typing import NamedTuple

from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.lp.basis import assign, multiply
from sdfrontier.molp.lp.polish import Polisher, polish
from sdfrontier.molp.lp.primal import SOLVED, UNBOUNDED, Simplex, break_tie, minimise, reprice, set_costs
from sdfrontier.molp.tolerances import FINE, NEGLIGIBLE, ROUNDING
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.jit import lean_kernel, subkernel

NEXT, ANSWERS, CUTS = range(3)


class Shelf(NamedTuple):
    """Saved states, one a row, and this thread's own. A state begins with the query that it answered."""

    floats: Floats
    ints: Ints  # A row begins with the number of the inverse's slots in use; they end the floats.
    readable: Bools
    writable: Ints  # The rows that this thread may overwrite.
    own_floats: Floats
    own_ints: Ints


class Batch(NamedTuple):
    """The fields of `Questions` and of `Answers`, and the counters NEXT, ANSWERS and CUTS."""

    queries: Floats
    tiebreak: Floats
    tolerance: float
    allowance: Floats
    all_are_cuts: bool
    hints: Ints
    offset: Floats
    polisher: Polisher
    counters: Ints
    cut_rows: Floats  # The normalised generators of the cuts.
    asked: Ints
    generators: Doubles
    bounded: Bools
    is_cut: Bools
    multipliers: Floats
    tickets: Ints
    solutions: Floats


@subkernel
def _copy_state(lp: Simplex, floats: Floats, ints: Ints, new_floats: Floats, new_ints: Ints) -> None:
    slots, m = lp.basis.inverse.shape
    assign(new_floats, 1.0, floats[: len(floats) - (slots - ints[0]) * m])
    for k in range(len(ints)):
        new_ints[k] = ints[k]


@subkernel
def _distance(query: Floats, state: Floats) -> float:
    total = 0.0
    for k in range(len(query)):
        total += abs(query[k] - state[k])
    return total


@subkernel
def _start_near(lp: Simplex, shelf: Shelf, query: Floats, hints: Ints) -> None:
    """Continue from the state, own or hinted, whose query was nearest."""
    best, least = -1, _distance(query, shelf.own_floats)
    for ticket in hints:
        if ticket >= 0 and shelf.readable[ticket]:
            distance = _distance(query, shelf.floats[ticket])
            if distance < least:
                best, least = ticket, distance
    if best >= 0:
        _copy_state(lp, shelf.floats[best], shelf.ints[best], shelf.own_floats, shelf.own_ints)
    assign(shelf.own_floats, 1.0, query)


@subkernel
def _is_answered(batch: Batch, query: Floats) -> bool:
    for cut in range(batch.counters[CUTS] - 1, -1, -1):
        product = 0.0
        for k in range(len(query)):
            product += query[k] * batch.cut_rows[cut, k]
        if product < -batch.tolerance - NEGLIGIBLE:
            return True
    return False


@subkernel
def _falls_short(lp: Simplex, batch: Batch, query: Floats, generator: Doubles) -> bool:
    """Write the generator of the current point in plain floats, and apply `Questions.are_cuts`."""
    multiply(lp.image, lp.point.x, lp.generator, lp.spare)
    value, size = 0.0, 0.0
    for k in range(len(generator)):
        entry = lp.generator[k] + batch.offset[k]
        value += query[k] * (entry + batch.allowance[k]) + ROUNDING * abs(query[k] * entry)
        generator[k], size = entry, max(size, abs(entry))
    return value < -batch.tolerance * size


@subkernel
def _keep_cut(lp: Simplex, shelf: Shelf, batch: Batch, bounded: bool, generator: Doubles) -> int:
    """Write the solution and its generator in full, and save the basis. Returns its ticket."""
    cut, size = batch.counters[CUTS], 0.0
    polish(lp, batch.polisher, bounded, batch.offset, generator)
    x, residues = lp.point.x if bounded else lp.direction, batch.polisher.residues
    for k in range(batch.solutions.shape[1]):
        batch.solutions[cut, k] = x[k] + residues[k] if abs(x[k] + residues[k]) > FINE else 0.0
    for entry in generator:
        size = max(size, abs(entry.real))
    for k in range(len(generator)):
        batch.cut_rows[cut, k] = generator[k].real / size
    ticket: int = shelf.writable[cut % len(shelf.writable)]
    _copy_state(lp, shelf.own_floats, shelf.own_ints, shelf.floats[ticket], shelf.ints[ticket])
    batch.counters[CUTS] += 1
    return ticket


@subkernel
def _answer(lp: Simplex, shelf: Shelf, batch: Batch, query: Floats) -> int:
    """Solve one query, and write its answer."""
    row = batch.counters[ANSWERS]
    status = minimise(lp, query, batch.tolerance, batch.multipliers[row])
    if status != SOLVED and status != UNBOUNDED:
        return status
    bounded, generator = status == SOLVED, batch.generators[row]
    is_cut = batch.all_are_cuts or not bounded or _falls_short(lp, batch, query, generator)
    if is_cut and bounded:
        status = break_tie(lp, batch.tiebreak)
        if status != SOLVED:
            return status
    batch.asked[row], batch.bounded[row], batch.is_cut[row] = batch.counters[NEXT], bounded, is_cut
    batch.tickets[row] = _keep_cut(lp, shelf, batch, bounded, generator) if is_cut else -1
    batch.counters[ANSWERS] += 1
    return SOLVED


@lean_kernel
def work_through(lp: Simplex, shelf: Shelf, batch: Batch) -> int:
    """Answer the queries from NEXT on. After any status but SOLVED, another call resumes the work."""
    while batch.counters[NEXT] < len(batch.queries):
        query = batch.queries[batch.counters[NEXT]]
        if batch.all_are_cuts or not _is_answered(batch, query):
            _start_near(lp, shelf, query, batch.hints[batch.counters[NEXT]])
            status = _answer(lp, shelf, batch, query)
            if status != SOLVED:
                return status
            lp.fuel[0] -= 1
        batch.counters[NEXT] += 1
    return SOLVED


@lean_kernel
def price_image(lp: Simplex, queries: Floats, reduced: Floats) -> None:
    """The reduced costs of each query at the current basis."""
    for k in range(len(queries)):
        size = set_costs(lp, queries[k])
        reprice(lp.matrix, lp.basis, lp.point)
        assign(reduced[k], size, lp.point.reduced)
