"""Rounds of sampling and climbing, planned from the seed and the results so far but never from the clock."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import stop_interpreting
from sdfrontier.scalarization.distinct import Distinct
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.search import effort
from sdfrontier.search.tasks import Climbing, Sampling, Searcher, Tracing
from sdfrontier.search.tolerances import LEAST_PROGRESS

# A round has this many sampling tasks, or half of all those before it, up to the most.
LEAST_TASKS, MOST_TASKS = 4, 200
SAMPLES_PER_TRACED = 3  # One sample in so many is placed so as to fill the gaps in the mean.
# An asset that has not yet moved gets this share of the climbs of one that has.
EFFORT_FOR_UNMOVED = 0.3
# The shares of the climbs that start at the end of any range, where the unusual portfolios are, and near
# their own end, set back so far toward a random sample. The others start at a good new sample.
FROM_ANY_END, FROM_OWN_END, SETBACKS = 0.2, 0.25, (0.001, 0.3)
# First steps by order, as shares of the widest range found. The SSD-efficient set has narrow ridges, which
# long steps miss. From a portfolio that lacks the asset they are so many times longer.
FIRST_STEPS, LONGER = {2: (0.0005, 0.1), 3: (0.01, 0.3)}, 3


class End(NamedTuple):
    """An asset's greatest share (sign 1) or its least (sign -1)."""

    asset: int
    sign: int


class Found:
    """The distinct portfolios so far, and the one at each end of each range."""

    def __init__(self, first: Floats) -> None:
        self.portfolios = Distinct()
        self.least, self.greatest = first.copy(), first.copy()
        self.at_end = {End(j, sign): first for j in range(len(first)) for sign in (-1, 1)}
        self.add([first])

    def add(self, portfolios: Iterable[Floats]) -> None:
        """Keep those that are new."""
        for weights in portfolios:
            self.portfolios.add(weights)
            for sign, record in ((-1, self.least), (1, self.greatest)):
                for j in np.flatnonzero(sign * (weights - record) > 0):
                    record[j], self.at_end[End(int(j), sign)] = weights[j], weights


def search(searcher: Searcher, samples: int, starts: Floats | None = None) -> Distinct:
    """Efficient portfolios: at least one, or else it raises Cancelled.

    The efficient `starts` are climbed from and returned too.
    """
    table, run = searcher.table, searcher.run
    solver = searcher.make_solver(table, run.check_with_grace())
    found = Found(solver.solve(solver.mean_criterion()))
    found.add(() if starts is None else starts)
    if samples * table.returns.size > effort.INTERPRETED_WORK:
        stop_interpreting()
    _search_in_rounds(searcher, solver.order, found, samples)
    return found.portfolios


def _search_in_rounds(searcher: Searcher, order: int, found: Found, samples: int) -> None:
    random, size = np.random.default_rng(searcher.run.settings.seed), effort.samples_per_task(searcher.table)
    done, fresh = 0, [next(iter(found.portfolios))]
    while done < samples and not searcher.run.should_stop():
        status = f"{done:,} of {samples:,} samples, {len(found.portfolios):,} portfolios"
        count = min(max(LEAST_TASKS * size, done // 2), MOST_TASKS * size, samples - done)
        fresh = searcher.perform(list(_plan_sampling(fresh, count, size, random)), status) or fresh
        found.add(fresh)
        climbs = effort.climbs_for(searcher.table, done + count) - effort.climbs_for(searcher.table, done)
        planned = _plan_climbs(searcher.table, order, found, np.array(fresh), climbs, random)
        found.add(searcher.perform(list(planned), status))
        done += count


def _plan_sampling(
    fresh: list[Floats], count: int, size: int, random: np.random.Generator
) -> Iterator[Sampling | Tracing]:
    for kind, total in (
        (Tracing, count // SAMPLES_PER_TRACED),
        (Sampling, count - count // SAMPLES_PER_TRACED),
    ):
        for first in range(0, total, size):
            start = fresh[random.integers(len(fresh))]
            yield kind(start, min(size, total - first), int(random.integers(2**63)))


def _plan_climbs(
    table: StandardTable, order: int, found: Found, fresh: Floats, count: int, random: np.random.Generator
) -> Iterator[Climbing]:
    """Spread climbs evenly over the open ends."""
    ends, widths = _open_ends(table, found), found.greatest - found.least
    if not ends or not count:
        return
    widest = float(widths.max()) or 1.0
    records = list({id(weights): weights for weights in found.at_end.values()}.values())
    bounds = np.cumsum([1.0 if widths[end.asset] > LEAST_PROGRESS else EFFORT_FOR_UNMOVED for end in ends])
    for mark in (np.arange(count) + random.random()) * bounds[-1] / count:
        end = ends[min(int(bounds.searchsorted(mark)), len(ends) - 1)]
        start, chance = fresh[random.integers(len(fresh))], random.random()
        if chance < FROM_ANY_END:
            start = records[random.integers(len(records))]
        elif widths[end.asset] > LEAST_PROGRESS and chance < FROM_ANY_END + FROM_OWN_END:
            start = found.at_end[end] + _log_uniform(random, *SETBACKS) * (start - found.at_end[end])
        elif widths[end.asset] > LEAST_PROGRESS:
            rivals = fresh[random.integers(len(fresh), size=int(len(fresh) ** random.uniform(0.4, 1)))]
            start = rivals[(end.sign * rivals[:, end.asset]).argmax()]
        step = _log_uniform(random, *FIRST_STEPS[order]) * (1 if start[end.asset] else LONGER) * widest
        yield Climbing(
            start, end.sign * np.eye(1, len(start), end.asset)[0], step, int(random.integers(2**63))
        )


def _log_uniform(random: np.random.Generator, least: float, greatest: float) -> float:
    return float(least * (greatest / least) ** random.random())


def _open_ends(table: StandardTable, found: Found) -> list[End]:
    """The ends that have not reached what the bounds on the weights allow."""
    m = len(table.start)
    lower, upper = table.lower[:m], table.upper[:m]
    if np.isfinite(lower).all():
        upper = np.minimum(upper, lower + 1 - lower.sum())
    gaps = ((1, upper - found.greatest), (-1, found.least - lower))
    return [End(int(j), sign) for sign, gap in gaps for j in np.flatnonzero(gap > LEAST_PROGRESS)]
