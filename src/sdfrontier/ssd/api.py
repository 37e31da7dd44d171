"""The SSD frontier of a table, by any method."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, as_scenarios
from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.runtime.settings import Settings
from sdfrontier.search.sampled import SampledFrontier, check_gap
from sdfrontier.ssd.auto import try_to_list
from sdfrontier.ssd.frontier import Frontier
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.tolerances import WEIGHT_ERROR

METHODS = ("auto", "simplex", "benson", "search")
ENUMERATORS = ("incremental", "cdd")


def ssd_frontier(
    returns: Any,
    limits: Limits | None = None,
    *,
    method: str = "auto",
    faces: bool = False,
    certify: bool = False,
    enumerator: str | None = None,
    samples: int | None = None,
    gap: float = DEFAULT_GAP,
    executor: Executor | None = None,
    settings: Settings | None = None,
) -> Frontier | SampledFrontier:
    """The portfolios that no other dominates for every risk-averse investor.

    Args:
        returns: States by assets: an array, a pandas or polars frame, or `Scenarios`.
        limits: The allowed weights; by default all that are 0 or more and sum to 1.
        method: "simplex" lists the whole set exactly, and "benson" does so through the paper's vector
            program; both give a `Frontier`. "search" gives a `SampledFrontier` with proved bounds. "auto"
            lists if that takes at most 20 seconds, or most of the time limit, and searches otherwise.
        faces: Compute the maximal faces now, within the limits of `settings`, and not on first use.
        certify: Also check a complete result, or the bounds of a search, as their `certify` does.
        enumerator: For "benson": "incremental" or "cdd".
        samples: For the search: the number of weighted sums to solve.
        gap: For the search: it ends when each share's proved bound is this near to what is attained.
            0 asks for the exact ends, and 1 for no more than the assets that are easily proved never held.
        executor: For the search: where it runs, in place of this machine's threads.
    """
    method = _check_request(method, enumerator, samples is not None or executor is not None)
    check_gap(gap)
    scenarios = as_scenarios(returns)
    polytope = resolve_limits(limits, scenarios.assets)
    with Run(settings) as run:
        listed = _list(scenarios, polytope, run, method, faces, enumerator or "incremental")
        if not isinstance(listed, Skeleton):
            from sdfrontier.search.frontier import search_frontier

            return search_frontier(
                scenarios,
                polytope,
                run,
                2,
                samples=samples,
                gap=gap,
                certify=certify,
                starts=listed,
                executor=executor,
            )
        frontier = _frontier(
            scenarios, polytope, listed, run, certified=method == "benson" and listed.complete
        )
        if certify and frontier.complete and not frontier.certified:
            return replace(frontier, certified=frontier._prove(run), stop=run.stop, seconds=run.seconds)
        return frontier


def _check_request(method: str, enumerator: str | None, for_search: bool) -> str:
    if str(method).lower() not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    method = method.lower()
    if enumerator is not None and (method != "benson" or enumerator not in ENUMERATORS):
        raise InputError(f"an enumerator, {' or '.join(ENUMERATORS)}, is for the method benson only")
    if for_search and method in ("simplex", "benson"):
        raise InputError(f"samples and clusters are for the search, not for the method {method}")
    return method


def _list(
    scenarios: Scenarios, polytope: Polytope, run: Run, method: str, faces: bool, enumerator: str
) -> Skeleton | Floats:
    """The listing, or else efficient portfolios to search from."""
    try:
        if method == "search":
            return np.empty((0, len(scenarios.assets)))
        if method == "auto":
            return try_to_list(scenarios, polytope, run, faces)
        if method == "benson":
            with clock.paused():
                from sdfrontier.ssd.benson import list_by_benson

            return list_by_benson(scenarios, polytope, run, enumerator)
        with clock.paused():
            from sdfrontier.ssd.walk.listing import list_frontier

        return list_frontier(scenarios, polytope, run, faces)
    except Cancelled:
        raise run.unanswered() from None


def _frontier(
    scenarios: Scenarios, polytope: Polytope, listed: Skeleton, run: Run, certified: bool
) -> Frontier:
    never_held = _never_held(scenarios, polytope, listed) if listed.complete else ()
    return Frontier(
        polytope, (), listed.bases, listed.faces, scenarios=scenarios, weights=listed.weights,
        edges=listed.edges, order=2, complete=listed.complete, certified=certified,
        never_held=never_held, stop=run.stop, seconds=run.seconds, _degenerate=listed.degenerate,
    )  # fmt: skip


def _never_held(scenarios: Scenarios, polytope: Polytope, listed: Skeleton) -> tuple[str, ...]:
    """A weight at a bound is exact as a float. Away from one, the rationals say whether it is 0."""
    sample = listed.weights[:: len(listed.weights) // 1000 + 1]
    names = []
    for j in np.flatnonzero(np.abs(sample).max(axis=0) <= WEIGHT_ERROR).tolist():
        column = listed.weights[:, j]
        if 0 in (polytope.lower[j], polytope.upper[j]):
            is_zero = not np.count_nonzero(column)
        else:
            from sdfrontier.geometry.complex import Geometry

            points = map(Geometry(scenarios, polytope).vertex, map(np.ndarray.tolist, listed.bases))
            is_zero = np.abs(column).max() <= WEIGHT_ERROR and not any(point[j] for point in points)
        if is_zero:
            names.append(scenarios.assets[j])
    return tuple(names)
