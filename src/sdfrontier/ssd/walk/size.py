"""Whether a walk would take too long, judged long before it has.

Sampled efficient vertices cut the frontier into their Voronoi cells. A few cells, chosen at random, are
walked up to a cap on the time. Their mean time, times the number of cells, is on average too low.
"""

from contextlib import suppress

import numpy as np

from sdfrontier.geometry.planes import tie_plane
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.jit import lean_kernel
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.tolerances import ON_PLANE
from sdfrontier.ssd.walk.basis import UNDECIDED, WAITING
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.edges import most_edges
from sdfrontier.ssd.walk.expand import expand
from sdfrontier.ssd.walk.store import (
    add_first,
    grown,
    merge,
    new_batch,
    new_store,
    take,
)

# A cell's walk follows edges both ways, at twice the cost. A further factor of 2 is for safety.
MARGIN = 4
CAP = 1.5  # On a cell's time, as a multiple of the mean that is too long.
CELLS_IN_ROUND = 4
TABLE_CELLS_IN_BATCH = 1 << 16


def judging_seconds(samples: int, seconds: float) -> float:
    """About how long `takes_over` takes to say yes."""
    return CELLS_IN_ROUND * CAP * MARGIN * seconds / samples


def takes_over(context: Context, samples: Floats, seconds: float, run: Run) -> bool:
    """Whether the whole walk is very likely to take over `seconds`, given distinct efficient vertices."""
    context.prepare_for_ties()
    too_long = MARGIN * seconds * run.workers / len(samples)
    chosen = np.random.default_rng(run.settings.seed).integers(len(samples), size=(2, CELLS_IN_ROUND))
    times: list[float] = []
    for numbers in chosen.tolist():
        times += run.map(lambda number: _time_cell(context, samples, number, CAP * too_long, run), numbers)
        if min(times) > too_long or np.mean(times) < too_long / 2:
            break
    return bool(np.mean(times) > too_long)


def _time_cell(context: Context, samples: Floats, number: int, most: float, run: Run) -> float:
    started = clock.now()

    def poll() -> None:
        if run.should_stop() or clock.now() - started >= most:
            raise Cancelled

    m, d, key = context.arrangement.m, len(context.first), _planes_through(context, samples[number])
    if len(key) != d:
        return 0.0
    store, size = new_store(m, d, 1024, 4096), max(1, TABLE_CELLS_IN_BATCH // context.table.coefficients.size)
    batch = new_batch(m, d, size, links=8 * size + most_edges(m, context.arrangement.n, large_blocks=True))
    add_first(store, np.array(key, dtype=np.int32))
    others = samples - samples[number]
    others = others[(others**2).sum(axis=1).argsort()]
    with suppress(Cancelled, ZeroDivisionError):  # The second comes from planes that are no basis.
        while batch.counts.bases or store.counts.taken < store.counts.bases:
            poll()
            if not batch.counts.bases:
                take(store, batch, size)
            table, residues, space = context.kernel_arguments()
            batch.status[:] = WAITING
            expand(table._replace(descends=False), residues, space, batch, store, 0)
            for i in np.flatnonzero(batch.status == UNDECIDED):
                context.exact_cone(context.exact_basis(batch.keys[i], poll), poll)
            inside = np.empty(batch.counts.taken, np.bool_)
            _mark_nearest_to_origin(batch.weights[: len(inside)] - samples[number], others, inside)
            kept = np.flatnonzero(inside[batch.sources[: batch.counts.links] - batch.numbers[0]])
            batch.found[: len(kept)], batch.counts.links = batch.found[kept], len(kept)
            store = grown(store, len(kept))
            merge(store, batch)
    return min(clock.now() - started, most)


@lean_kernel
def _mark_nearest_to_origin(points: Floats, others: Floats, inside: Bools) -> None:
    """Whether none of the others is nearer to each point than the origin is. They come by rising length."""
    for i in range(len(points)):
        inside[i] = True
        for k in range(len(others)):
            own = length = product = 0.0
            for j in range(points.shape[1]):
                own += points[i, j] ** 2
                length += others[k, j] ** 2
                product += points[i, j] * others[k, j]
            inside[i] = 2 * product <= length
            if not inside[i] or length > 4 * own:
                break


def _planes_through(context: Context, weights: Floats) -> list[int]:
    """At a vertex that is not degenerate, they are its key."""
    table, h, n = context.table, context.arrangement.h, context.arrangement.n
    values = np.einsum("j,jq->q", weights, table.coefficients)
    key = [int(plane) for plane in table.walls if abs(values[plane // 2] - table.bounds[plane]) <= ON_PLANE]
    returns = values[h // 2 : h // 2 + n]
    rising = returns.argsort()
    for block in np.split(rising, 1 + np.flatnonzero(np.diff(returns[rising]) > ON_PLANE)):
        key += [tie_plane(h, n, state, min(block)) for state in sorted(block)[1:]]
    return sorted(key)
