"""The walk from end to end: a table and limits in, a skeleton out."""

from contextlib import suppress

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats, Numbers
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.ssd.skeleton import Skeleton
from sdfrontier.ssd.walk.arrangement import build_arrangement, riskless_part
from sdfrontier.ssd.walk.basis import RISKLESS, UNDECIDED
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.driver import Walker
from sdfrontier.ssd.walk.faces import maximal_faces
from sdfrontier.ssd.walk.graph import build_graph
from sdfrontier.ssd.walk.store import FIRST

MAX_STATES = 40_000  # Planes are numbered in 31 bits.


class Listing:
    """A walk that can be continued. Making one raises Cancelled if the run stops before the first basis."""

    def __init__(self, scenarios: Scenarios, polytope: Polytope, run: Run) -> None:
        if len(scenarios.states) > MAX_STATES:
            raise InputError(f"the simplex method takes at most {MAX_STATES:,} states; use the search")
        self._n, self._run, poll = len(scenarios.states), run, run.check_with_grace()
        self.context = Context(build_arrangement(scenarios, polytope, poll), poll)
        self._walker = Walker(self.context, run)

    def advance(self) -> bool:
        """Walk until the run stops. Whether all vertices are listed."""
        finished = self._walker.advance()
        if self._walker.store.status[FIRST] != RISKLESS:
            return finished
        poll = self._run.check_with_grace()  # A riskless portfolio has the highest mean, and beats all risk.
        self._walker = Walker(Context(riskless_part(self.context.arrangement, poll), poll), self._run)
        return self._walker.advance()

    def portfolios(self) -> Floats:
        """The weights of the vertices so far, in no order and with repeats."""
        return self._walker.store.weights[np.flatnonzero(self._walker.expanded())]

    def skeleton(self, faces: bool) -> Skeleton:
        """The vertices and edges so far and, if `faces` and the run allows, the maximal faces of all."""
        context, store = self._walker.context, self._walker.store
        if store.status[FIRST] == UNDECIDED:
            basis = context.exact_basis(store.keys[FIRST], context.poll)
            store.status[FIRST], store.weights[FIRST] = basis.status(), basis.weights()
            store.counts.undecided = 1
        graph = build_graph(context, store)
        keys = store.keys.take(graph.basis_of, axis=0)
        bases = self._whole_bases(keys)
        skeleton = Skeleton(graph.complete, graph.weights, bases, graph.edges, None, graph.degenerate)
        if faces and graph.complete:
            with suppress(Cancelled):
                skeleton = skeleton._replace(faces=maximal_faces(context, keys, skeleton, self._run))
        return skeleton if context is self.context else skeleton._replace(degenerate=None)

    def _whole_bases(self, keys: Numbers) -> Numbers:
        """The keys with the equations added, and with the ties numbered as in the table."""
        whole, walked = self.context.arrangement, self._walker.context.arrangement
        h, states, bases = whole.h, np.array(whole.states), np.empty((len(keys), whole.m), dtype=np.int32)
        bases[:, : keys.shape[1]], bases[:, keys.shape[1] :] = keys, list(walked.equations)
        if walked.n < self._n:
            ties = bases >= h
            planes = bases[ties] - h
            state, other = np.divmod(planes, whole.n) if walked is whole else (planes // 2 + 1, 0)
            bases[ties] = h + states[state] * self._n + states[other]
        return bases


def list_frontier(scenarios: Scenarios, polytope: Polytope, run: Run, faces: bool) -> Skeleton:
    """The efficient vertices and edges and, if `faces`, the maximal faces; as far as the run allows.

    This is the multi-objective simplex method on problem (10) of Liesiö, Kallio and Argyris (2023), with its
    auxiliary variables eliminated.
    """
    listing = Listing(scenarios, polytope, run)
    listing.advance()
    return listing.skeleton(faces)


def with_faces(scenarios: Scenarios, polytope: Polytope, skeleton: Skeleton, run: Run) -> Skeleton:
    """A complete frontier with its faces, if the run allows. One that is not from a walk is listed anew."""
    if skeleton.degenerate is None:
        return list_frontier(scenarios, polytope, run, faces=True)
    with suppress(Cancelled):
        context = Context(build_arrangement(scenarios, polytope, run.check), run.check)
        if len(skeleton.degenerate):
            context.prepare_for_ties()
        keys, whole = skeleton.bases[:, : skeleton.degenerate.shape[1] - 1].copy(), context.arrangement
        if whole.n < len(scenarios.states):
            ties = keys >= whole.h
            state, other = np.searchsorted(
                whole.states, np.divmod(keys[ties] - whole.h, len(scenarios.states))
            )
            keys[ties] = whole.h + state * whole.n + other
        return skeleton._replace(faces=maximal_faces(context, keys, skeleton, run))
    return skeleton
