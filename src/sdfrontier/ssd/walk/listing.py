"""The walk from end to end: a table and limits in, a skeleton out."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Numbers
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.planes import tie_plane
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.walk.arrangement import Arrangement, build_arrangement
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.corner import RISKLESS
from sdfrontier.ssd.walk.driver import walk
from sdfrontier.ssd.walk.graph import build_graph


def list_frontier(scenarios: Scenarios, polytope: Polytope, run: Run, faces: bool) -> Skeleton:
    """The efficient vertices and edges and, if `faces`, the maximal faces; as far as the run allows.

    Raises Cancelled if it stops before the first vertex.
    """
    arrangement = build_arrangement(scenarios, polytope)
    context = Context(arrangement, run.check)
    store = walk(context, run)
    if store.status[0] == RISKLESS:
        return _list_riskless(scenarios, polytope, arrangement, run, faces)
    graph = build_graph(context, store)
    if not len(graph.weights):
        raise Cancelled
    lists = None
    if faces and graph.complete:
        from sdfrontier.ssd.walk.faces import maximal_faces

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


def _list_riskless(
    scenarios: Scenarios, polytope: Polytope, arrangement: Arrangement, run: Run, faces: bool
) -> Skeleton:
    """If a riskless portfolio has the highest mean, only such are efficient: a problem with one state."""
    returns, h = scenarios.exact_returns.fractions, arrangement.h
    lead, *others = arrangement.states
    ties = tuple(Condition(tuple(returns[i] - returns[lead]), "=", Fraction(0), "") for i in others)
    level = Polytope(polytope.assets, polytope.lower, polytope.upper, polytope.conditions + ties)
    skeleton = list_frontier(Scenarios(returns[[lead]], assets=scenarios.assets), level, run, faces)
    planes = np.repeat([tie_plane(h, len(returns), state, lead) for state in others], 2)
    added = skeleton.bases >= h
    skeleton.bases[added] = planes[skeleton.bases[added] - h]
    return skeleton
