"""Branch and bound on the pieces of a frontier: the opportunity cost, a challenger, and the share ranges."""

from heapq import heappop, heappush
from itertools import count

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.pieces import Piece, Space, whole
from sdfrontier.preferences.prospects import Prospects
from sdfrontier.preferences.relaxation import Relaxation
from sdfrontier.preferences.tolerances import BETTER_CHALLENGER, COST_GAP, SHARE_GAP
from sdfrontier.runtime.run import Run

WORK = 4_000_000  # Cells of linear programs for the cost at one step, and again for the shares.
MOST_TANGENTS = 2000  # A piece with more corners is bounded by its envelope alone.
MOST_VERTICES = 200_000  # A larger frontier is bounded as one piece, without its faces.

# The pieces that may hold the best portfolio, each with a bound on what it can gain over the incumbent.
# Answers only take utilities away and improve the incumbent, so all this stays true at later steps.
Cover = dict[Piece, float]
_Entry = tuple[float, int, Piece]


class BranchAndBound:
    """Refines a cover in place. The cover is valid at every moment, also when the run is Cancelled."""

    def __init__(self, cover: Cover, relaxation: Relaxation, run: Run) -> None:
        self._cover, self._relaxation, self._run = cover, relaxation, run
        self._tested: set[Piece] = set()
        self._bounded: set[Piece] = set()
        self._numbers = count()

    def challenge(self, known: float) -> Floats | None:
        """Lower the bound on the cost. Return the best portfolio seen that gains more than is `known`."""
        cover, best, limit = self._cover, None, self._relaxation.work + WORK
        queue = sorted(self._entry(piece, bound) for piece, bound in cover.items())
        while queue and -queue[0][0] > known * (1 + COST_GAP) and self._relaxation.work < limit:
            self._run.check()
            piece = heappop(queue)[2]
            if piece in self._bounded:
                pieces = () if self._drop_if_excluded(piece) else self._divide(piece)
            else:
                pieces, candidate = (piece,), self._bound(piece, known * (1 + COST_GAP))
                if candidate is not None:
                    outcomes, needed = piece.space.returns @ candidate, known * (1 + BETTER_CHALLENGER)
                    gain, _ = self._relaxation.gain(outcomes, outcomes[None], needed)
                    best, known = (candidate, gain) if gain > needed else (best, known)
            for piece in pieces:
                heappush(queue, self._entry(piece, cover[piece]))
        return best

    def narrow(self, known: Floats) -> None:
        """Bring the shares' bounds toward those that are `known`, which are laid out as `Piece.shares`.

        The ends take turns. Each tests the piece that reaches furthest, and divides it if it stays.
        """
        limit, queues = self._relaxation.work + WORK, dict[int, list[_Entry]]()
        for piece in self._cover:
            for end in np.flatnonzero(piece.shares > known + SHARE_GAP).tolist():
                heappush(queues.setdefault(end, []), self._entry(piece, piece.shares[end]))
        while queues and self._relaxation.work < limit:
            self._run.check()
            end = next(iter(queues))
            queue = queues[end] = queues.pop(end)
            while queue and queue[0][2] not in self._cover:
                heappop(queue)
            if queue and self._drop_if_excluded(queue[0][2]):
                continue
            if not (halves := self._divide(queue[0][2]) if queue else ()):
                del queues[end]
            for half in halves:
                for end in queues.keys() & np.flatnonzero(half.shares > known + SHARE_GAP).tolist():
                    heappush(queues[end], self._entry(half, half.shares[end]))

    def _bound(self, piece: Piece, enough: float) -> Floats | None:
        """Bound the piece's gain anew. Return its most promising corner, if that may gain over `enough`."""
        self._bounded.add(piece)
        bound, _ = self._relaxation.gain(piece.envelope, piece.envelope[None], enough)
        self._cover[piece], corners = min(self._cover[piece], bound), piece.corners
        if self._cover[piece] <= enough or len(corners) > MOST_TANGENTS:
            return None
        outcomes = corners @ piece.space.returns.T
        bound, corner = self._relaxation.gain(outcomes.mean(axis=0).clip(0, 1), outcomes, enough)
        self._cover[piece] = min(self._cover[piece], bound)
        return corners[corner] if bound > enough else None

    def _drop_if_excluded(self, piece: Piece) -> bool:
        if piece not in self._tested and len(self._cover) > 1 and self._relaxation.excludes(piece):
            del self._cover[piece]
        self._tested.add(piece)
        return piece not in self._cover

    def _divide(self, piece: Piece) -> tuple[Piece, ...]:
        if piece.halves:
            self._cover.update(dict.fromkeys(piece.halves, self._cover.pop(piece)))
        return piece.halves

    def _entry(self, piece: Piece, priority: float) -> _Entry:
        return -priority, next(self._numbers), piece


def whole_cover(alternatives: Alternatives, prospects: Prospects, run: Run) -> Cover:
    """All of the frontier in one piece. A saved dialogue has only the table, so it is listed again."""
    from sdfrontier.ssd.walk.listing import list_frontier

    scenarios, polytope = alternatives.scenarios, alternatives.polytope
    assert polytope is not None
    listed = list_frontier(scenarios, polytope, run, faces=alternatives.available <= MOST_VERTICES)
    run.check()
    space = Space(scenarios, polytope, prospects.least, prospects.span)
    return {whole(space, listed.weights, listed.faces.lists() if listed.faces else []): 1.0}
