"""A frontier of either order that is not listed: a search, and then a proof of its ranges."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from sdfrontier.geometry.complex import Geometry
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.model.walls import DEFAULT_GAP, Wall, share_bounds
from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.instance import Claim, Instance
from sdfrontier.proof.sizes import affords_directions, highest_order, is_provable
from sdfrontier.proof.statewise import beaten_in_every_state
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.workers import Workers
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.distinct import Distinct
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.table import standardize
from sdfrontier.search import effort
from sdfrontier.search.bounding import as_walls, bound_shares
from sdfrontier.search.driver import search
from sdfrontier.search.sampled import DEFAULT_SECONDS, SampledFrontier, certify_within
from sdfrontier.search.tasks import Searcher


def search_frontier(
    scenarios: Scenarios,
    polytope: Polytope,
    run: Run,
    order: int,
    *,
    samples: int | None = None,
    gap: float = DEFAULT_GAP,
    certify: bool = False,
    grid: int | None = None,
    starts: Floats | None = None,
    executor: Executor | None = None,
) -> SampledFrontier:
    """Efficient portfolios, among them the `starts`, and bounds within `gap` if time allows."""
    effort.check_samples(samples)
    make_solver = CvarSolver if order == 2 else partial(SemivarianceSolver, grid=grid)
    limit, provable = run.settings.time_limit, is_provable(scenarios)
    seconds = (limit or DEFAULT_SECONDS) - run.seconds
    try:
        table = standardize(scenarios, polytope, run.check_with_grace())
        searcher = Searcher(table, make_solver, Workers(run, executor))
        share = effort.SEARCH_SHARE if provable and gap < 1 else 1
        with run.phase(inf if samples and not limit else share * seconds):
            count = samples or effort.default_samples(table)
            found, stop = search(searcher, count, starts), run.stop
    except Cancelled:
        raise _unanswered(run) from None
    if stop is Stop.FINISHED and searcher.failures > effort.TOLERATED_FAILURES * count:
        stop = Stop.NUMERICAL_TROUBLE
    walls: list[Wall] = []
    seconds = run.seconds_left if limit else max(DEFAULT_SECONDS - run.seconds, effort.LEAST_PROOF_SECONDS)
    with run.phase(effort.seconds_before_check(seconds) if certify and limit else seconds):
        beaten = []
        if not is_provable(scenarios, [affords_directions]):
            beaten = beaten_in_every_state(scenarios, polytope, run, np.array(list(found)))
        if provable:
            work = effort.proof_work(table, samples) if samples and not limit else inf
            with suppress(Cancelled):
                _prove(scenarios, polytope, searcher, found, order, gap, work, walls)
        walls += beaten
        stop = stop if run.stop is Stop.FINISHED else run.stop
    least, greatest = share_bounds(polytope, walls, ())
    never_held = tuple(
        asset for asset, a, b in zip(scenarios.assets, least, greatest, strict=True) if a == b == 0
    )
    result = SampledFrontier(
        polytope, tuple(walls), scenarios=scenarios, weights=found.by_falling_mean(table), order=order,
        never_held=never_held, stop=stop, seconds=run.seconds,
    )  # fmt: skip
    if stop is Stop.TIME_LIMIT and result.share_gap <= gap < 1:
        stop = Stop.FINISHED
    certified = certify and certify_within(result, run)
    stop = run.stop if certify and not certified else stop
    return replace(result, certified=certified, stop=stop, seconds=run.seconds)


def _unanswered(run: Run) -> BaseException:
    """The phase of the search has lifted its own limit."""
    run.stop = Stop.TIME_LIMIT if run.stop is Stop.FINISHED else run.stop
    return run.unanswered()


def _prove(
    scenarios: Scenarios,
    polytope: Polytope,
    searcher: Searcher,
    found: Distinct,
    order: int,
    gap: float,
    work: float,
    walls: list[Wall],
) -> None:
    """Add to `walls` and `found`. At order 3 the bounds of order 2 come first, in at most half the time."""
    run, weights = searcher.run, np.array(list(found))
    run.check()
    instance = Instance(scenarios, polytope, weights.mean(axis=0), run.check)
    box = dict(zip((-1, 1), polytope.box(), strict=True))
    by_limits = (Claim(j, sign, instance.bound(j, sign)) for sign in box for j in range(len(box[sign])))
    walls += as_walls([c for c in by_limits if c.value < c.sign * box[c.sign][c.quantity]], 2)
    has_own_test = order <= highest_order(*instance.returns.shape)
    if order == 3 and (gap < 1 or not has_own_test):
        wider = Searcher(searcher.table, CvarSolver, searcher.workers)
        with run.phase(run.seconds_left / 2 if has_own_test else inf), suppress(Cancelled):
            with run.phase(run.seconds_left / 4):
                others = search(wider, min(len(weights), effort.LEAST_SAMPLES), weights)
            walls += bound_shares(instance, wider, np.array(list(others)), max(gap, DEFAULT_GAP), work / 2)[0]
    if not has_own_test:
        run.check()
        return
    geometry = Geometry(scenarios, polytope) if order == 2 and gap == 0 else None
    proved, ends = bound_shares(instance.at_order(order), searcher, weights, gap, work, geometry)
    walls += proved
    for portfolio in [*ends, *(np.array(wall.vertex, np.float64) for wall in proved if wall.vertex)]:
        found.add(portfolio, replacing=True)
