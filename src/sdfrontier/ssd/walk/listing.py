"""The walk from end to end: a table and limits in, a skeleton out."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_returns_of
from sdfrontier.numerics.arrays import Floats, Numbers
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.planes import tie_plane
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.walk.arrangement import Arrangement, build_arrangement
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.corner import DOUBTFUL, RISKLESS
from sdfrontier.ssd.walk.driver import Walker
from sdfrontier.ssd.walk.faces import maximal_faces
from sdfrontier.ssd.walk.graph import build_graph
from sdfrontier.ssd.walk.store import BASES, DOUBTS

MAX_STATES = 40_000  # Planes are numbered in 31 bits.


class Listing:
    """A walk that can be continued. Making one raises Cancelled if the run stops before the first basis."""

    def __init__(self, scenarios: Scenarios, polytope: Polytope, run: Run) -> None:
        if len(scenarios.states) > MAX_STATES:
            raise InputError(f"the simplex method takes at most {MAX_STATES:,} states; use the search")
        self._scenarios, self._polytope, self._run = scenarios, polytope, run
        poll = run.check_with_grace()
        self.context = Context(build_arrangement(scenarios, polytope, poll), poll)
        self._walker = Walker(self.context, run)
        self._riskless: Listing | None = None

    def advance(self) -> bool:
        """Walk until the run stops. Whether all vertices are listed."""
        if self._riskless:
            return self._riskless.advance()
        finished = self._walker.advance()
        if self._walker.store.status[0] != RISKLESS:
            return finished
        level = _riskless_only(self._scenarios, self._polytope, self.context.arrangement)
        self._riskless = Listing(*level, self._run)
        return self._riskless.advance()

    def portfolios(self) -> Floats:
        """The weights of the vertices so far, in no order and with repeats."""
        if self._riskless:
            return self._riskless.portfolios()
        return self._walker.store.weights[: self._walker.store.counts[BASES]][self._walker.expanded()]

    def skeleton(self, faces: bool) -> Skeleton:
        """The vertices and edges so far and, if `faces` and the run allows, the maximal faces of all."""
        context, store, n = self.context, self._walker.store, len(self._scenarios.states)
        if self._riskless:
            return _with_ties(self._riskless.skeleton(faces), context.arrangement, n)
        if store.status[0] == DOUBTFUL:
            corner = context.exact_corner(store.keys[0], context.poll)
            store.status[0], store.weights[0] = corner.status(), corner.weights()
            store.counts[DOUBTS] = 1
        graph, lists = build_graph(context, store), None
        if faces and graph.complete:
            with suppress(Cancelled):
                lists = maximal_faces(context, store, graph, self._run)
        bases = _whole_bases(context.arrangement, store.keys.take(graph.basis_of, axis=0), n)
        return Skeleton(graph.complete, graph.weights, bases, graph.edges, lists)


def list_frontier(scenarios: Scenarios, polytope: Polytope, run: Run, faces: bool) -> Skeleton:
    """The efficient vertices and edges and, if `faces`, the maximal faces; as far as the run allows."""
    listing = Listing(scenarios, polytope, run)
    listing.advance()
    return listing.skeleton(faces)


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
    returns = exact_returns_of(scenarios).fractions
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
