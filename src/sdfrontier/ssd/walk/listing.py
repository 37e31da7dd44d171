"""The walk from end to end: a table and limits in, a skeleton out."""

from contextlib import suppress
from fractions import Fraction
from math import inf

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Numbers
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.planes import tie_plane
from sdfrontier.ssd.skeleton import GRACE_SECONDS, Skeleton
from sdfrontier.ssd.walk.arrangement import Arrangement, build_arrangement
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.corner import DOUBTFUL, RISKLESS
from sdfrontier.ssd.walk.driver import walk
from sdfrontier.ssd.walk.faces import maximal_faces
from sdfrontier.ssd.walk.graph import build_graph
from sdfrontier.ssd.walk.store import DOUBTS

MAX_STATES = 40_000  # Planes are numbered in 31 bits.


def list_frontier(
    scenarios: Scenarios, polytope: Polytope, run: Run, faces: bool, walk_seconds: float = inf
) -> Skeleton:
    """The efficient vertices and edges and, if `faces`, the maximal faces; as far as the run allows.

    The vertices get at most `walk_seconds`. Raises Cancelled if the run stops before the first of them.
    """
    if len(scenarios.states) > MAX_STATES:
        raise InputError(f"the simplex method takes at most {MAX_STATES:,} states; use the search")
    arrangement = build_arrangement(scenarios, polytope)
    with run.phase(walk_seconds):
        context = Context(arrangement, lambda: run.check() if run.seconds > GRACE_SECONDS else None)
        store, stop = walk(context, run), run.stop
    if store.status[0] == DOUBTFUL:
        corner = context.exact_corner(store.keys[0])
        store.status[0], store.weights[0] = corner.status(), corner.weights()
        store.counts[DOUBTS] = 1
    if store.status[0] == RISKLESS:
        level = _riskless_only(scenarios, polytope, arrangement)
        return _with_ties(list_frontier(*level, run, faces, walk_seconds), arrangement, len(scenarios.states))
    graph = build_graph(context, store)
    if not graph.complete:
        run.stop = stop
    lists = None
    if faces and graph.complete:
        with suppress(Cancelled):
            lists = maximal_faces(context, store, graph, run)
    bases = _whole_bases(arrangement, store.keys.take(graph.basis_of, axis=0), len(scenarios.states))
    return Skeleton(graph.complete, graph.weights, bases, graph.edges, lists)


def _whole_bases(arrangement: Arrangement, keys: Numbers, n: int) -> Numbers:
    """The keys with the equations added, and with the states numbered as in the table of `n`."""
    bases = np.empty((len(keys), arrangement.m), dtype=np.int32)
    bases[:, : keys.shape[1]], bases[:, keys.shape[1] :] = keys, list(arrangement.equations)
    if arrangement.n < n:
        h, states, ties = arrangement.h, np.array(arrangement.states), bases >= arrangement.h
        state, other = np.divmod(bases[ties] - h, arrangement.n)
        bases[ties] = h + states[state] * n + states[other]
    return bases


def _riskless_only(
    scenarios: Scenarios, polytope: Polytope, arrangement: Arrangement
) -> tuple[Scenarios, Polytope]:
    """If a riskless portfolio has the highest mean, only such are efficient: a problem with one state."""
    returns = scenarios._exact_returns.fractions
    lead, *others = arrangement.states
    ties = tuple(Condition(tuple(returns[i] - returns[lead]), "=", Fraction(0), "") for i in others)
    level = Polytope(polytope.assets, polytope.lower, polytope.upper, polytope.conditions + ties)
    return Scenarios(returns[[lead]], assets=scenarios.assets), level


def _with_ties(skeleton: Skeleton, arrangement: Arrangement, n: int) -> Skeleton:
    """Name the equations that `_riskless_only` added as the ties that they are."""
    h, (lead, *others) = arrangement.h, arrangement.states
    planes = np.repeat([tie_plane(h, n, state, lead) for state in others], 2)
    added = skeleton.bases >= h
    skeleton.bases[added] = planes[skeleton.bases[added] - h]
    return skeleton
