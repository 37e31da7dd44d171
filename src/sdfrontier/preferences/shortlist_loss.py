"""The most that is lost by choosing from a shortlist: at given portfolios, and on whole faces.

The loss at x is min_s max_a (T_a(x) − T_a(s)), over the listed s and the levels a at which the curve of s
bends. On a face each T_a is linear, so the inner maximum is convex and greatest at a vertex. The minimum is
not: the loss peaks inside the faces on which the best choice changes. There it is found by branch and bound.
"""

from collections.abc import Sequence
from functools import lru_cache
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.margins import breakpoints, margins
from sdfrontier.model.measures import outcomes_in_parts
from sdfrontier.model.risk import cvar
from sdfrontier.numerics import self_dual
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.skeleton import FaceLists

LOSS_GAP = 1e-3  # The bound on the faces is left once it is within this share of a loss that is attained.
MOST_GAMES = 3000  # Or after so many linear programs.
LOSSES_AT_ONCE = 1 << 24

Spans = tuple[tuple[int, int], ...]  # For each listed portfolio, a range of its levels.


class Covered(NamedTuple):
    """The portfolios that a loss is to hold for, with the states that can occur."""

    weights: Floats
    returns: Floats
    probabilities: Floats
    order: int
    faces: FaceLists | None = None

    def losses(self, listed: Floats, weights: Floats) -> Floats:
        """What each of `listed` (rows) needs in every state to dominate each of `weights` (columns)."""
        own, parts = listed @ self.returns.T, outcomes_in_parts(weights, self.returns)
        return -np.hstack([margins(own, part, self.probabilities, self.order) for part in parts])


def greatest_loss(covered: Covered, listed: Floats, run: Run) -> float:
    """The loss at the worst portfolio. With faces it is an upper bound, also if the run stops early."""
    weights, faces = covered.weights, covered.faces
    least, bounds = np.full(len(weights), np.inf), np.full(len(faces.starts) if faces else 0, np.inf)
    for some in np.array_split(listed, min(1 + len(listed) * len(weights) // LOSSES_AT_ONCE, len(listed))):
        for losses in covered.losses(some, weights):
            np.minimum(least, losses, out=least)
            if faces:
                np.minimum(bounds, faces.highest(losses), out=bounds)
    attained = max(float(least.max()), 0.0)
    return _on_faces(covered, faces, listed, bounds, attained, run) if faces else attained


def _on_faces(
    covered: Covered, faces: FaceLists, listed: Floats, bounds: Floats, attained: float, run: Run
) -> float:
    """Best bound first. A node is a face and, for each listed portfolio, the levels that may set its loss."""
    p, own = covered.probabilities, listed @ covered.returns.T
    levels = [breakpoints(y, p) for y in own]
    risks = [cvar(y[None], p, a) for y, a in zip(own, levels, strict=True)]

    @lru_cache(maxsize=64)
    def gains_on(face: int) -> list[Floats]:
        """For each listed portfolio: by level and vertex, what the vertex has over it."""
        x = covered.weights[faces.members[faces.starts[face] : faces.stops[face]]] @ covered.returns.T
        curves = np.split(cvar(x, p, np.concatenate(levels)), len(own), axis=1)
        return [(risk - curve).T for risk, curve in zip(risks, curves, strict=True)]

    whole: Spans = ((0, len(p)),) * len(own)
    open_faces = np.argsort(-bounds, kind="stable")[: MOST_GAMES + 1].tolist()
    nodes = [(-float(bounds[face]), face, whole) for face in open_faces]  # In order, and so a heap.
    for _ in range(MOST_GAMES):
        if -nodes[0][0] <= attained * (1 + LOSS_GAP) or run.should_stop():
            break
        above, face, spans = heappop(nodes)
        bound, loss, parts = _branch(gains_on(face), spans)
        attained = max(attained, loss)
        for part in parts:
            heappush(nodes, (max(above, -bound), face, part))
    return max(attained, -nodes[0][0])


def _branch(gains: Sequence[Floats], spans: Spans) -> tuple[float, float, list[Spans]]:
    """A bound on a node, a loss that is attained on its face, and the nodes that replace it.

    A convex function is at most the mix of its values at the vertices, which makes the bound a matrix game.
    """
    rows = np.array([gain[a:b].max(axis=0) for gain, (a, b) in zip(gains, spans, strict=True)])
    point, bound = _game(rows)
    at_point = [gain @ point for gain in gains]
    within = [
        values[a:b].max() if b - a > 1 else np.inf for values, (a, b) in zip(at_point, spans, strict=True)
    ]
    s = int(np.argmin(within))
    a, b = spans[s]
    halves = [(a, (a + b) // 2), ((a + b) // 2, b)] if b - a > 1 else [(a, b)]
    return bound, float(min(map(np.max, at_point))), [(*spans[:s], half, *spans[s + 1 :]) for half in halves]


def _game(payoffs: Floats) -> tuple[Floats, float]:
    """The mix of columns whose least row is greatest, and a bound on that which any mix of rows gives."""
    bound = float(payoffs.max(axis=1).min())
    payoffs = payoffs[payoffs.min(axis=1) <= bound]
    r, n = payoffs.shape
    positive = 1 + (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    found = self_dual.maximize(-np.ones(n), positive, np.ones(r), np.arange(n + r) < n)
    if not (found.x.any() and found.y.any()):
        return np.full(n, 1 / n), bound
    return found.x / found.x.sum(), min(bound, float((found.y @ payoffs).max() / found.y.sum()))
