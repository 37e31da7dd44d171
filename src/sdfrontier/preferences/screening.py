"""One step of the elicitation: the portfolios left (3), the challenger (17) and the opportunity cost (18)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.bounds import BranchAndBound, Cover, whole_cover
from sdfrontier.preferences.elicitation import Step, make_step, with_bounds
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.preferences.prospects import Prospects
from sdfrontier.preferences.relaxation import Relaxation
from sdfrontier.preferences.tolerances import (
    NEGLIGIBLE_COST,
    NEGLIGIBLE_COST_ON_FACES,
    NEGLIGIBLE_SHARE_OF_COST,
)
from sdfrontier.preferences.utilities import Preference, UtilitySet, Witness
from sdfrontier.runtime.run import Cancelled, Run, Stop

MOST_SEARCHES = 6  # For a challenger in the faces, at one step.


@dataclass
class State:
    """A step in the making. Answers only take utilities away and improve the incumbent, so the next step
    can start from it.

    Attributes:
        negligible: No question is asked about a cost up to this.
        gains: By portfolio, an upper bound on its gain over the incumbent.
        cover: The pieces of the faces that are left; empty before the first look at them.
    """

    is_left: Bools
    incumbent: int
    negligible: float
    challenger: int | None = None
    cost: float = 1.0
    gains: dict[int, float] = field(default_factory=dict)
    cover: Cover = field(default_factory=dict)


class Screening:
    """Computes steps, and remembers for each portfolio the last utility that made it the best.

    In preferences, the lotteries are numbered from −len(lotteries) to −1, since the portfolios may grow.
    """

    def __init__(self, alternatives: Alternatives, lotteries: Sequence[Lottery], order: int) -> None:
        self.alternatives, self._lotteries, self._order = alternatives, lotteries, order
        self._prospects: Prospects | None = None
        self._witnesses: dict[int, Witness] = {}
        self._states: dict[Step, State] = {}

    def utilities(self, preferences: Sequence[Preference], run: Run) -> UtilitySet:
        """Those that agree with the preferences. The first call sorts all outcomes; it may be Cancelled."""
        make = partial(Prospects, self.alternatives, self._lotteries, self._order)
        self._prospects = self._prospects or run.wait_for(make)
        count = len(self.alternatives.weights) + len(self._lotteries)
        numbered = [
            Preference(left % count, relation, right % count) for left, relation, right in preferences
        ]
        return UtilitySet(self._prospects, numbered, run)

    def step(
        self, preferences: Sequence[Preference], incumbent: int, asked: Sequence[Step], run: Run
    ) -> Step:
        """The state under these preferences, which include those of the steps `asked`."""
        self._states = {step: self._states[step] for step in asked if step in self._states}
        state, stop = self._state_after(asked, incumbent), Stop.FINISHED
        try:
            self._eliminate(self.utilities(preferences, run), state.is_left, run)
            self._next_question(preferences, state, run)
            if self.alternatives.polytope is not None:
                self._search_faces(preferences, state, run)
        except Cancelled:
            state.challenger, stop = None, run.stop
        left = np.flatnonzero(state.is_left)
        step = make_step(self.alternatives, left, state.incumbent, state.challenger, state.cost, stop)
        if self.alternatives.polytope is not None:
            step = _bounded(step, asked[-1] if asked else None, state.cover, self.alternatives.polytope)
        self._states[step] = state
        return step

    def _state_after(self, asked: Sequence[Step], incumbent: int) -> State:
        is_left, negligible = np.full(len(self.alternatives.weights), not asked), NEGLIGIBLE_COST
        if self.alternatives.polytope is not None:
            first = asked[0].opportunity_cost if asked else 0.0
            negligible = float(np.clip(NEGLIGIBLE_SHARE_OF_COST * first, *NEGLIGIBLE_COST_ON_FACES))
        state = State(is_left, incumbent, negligible)
        if asked:
            known = self._states.get(asked[-1], state)
            is_left[asked[-1].left], state.cost = True, asked[-1].opportunity_cost
            state.gains, state.cover = dict(known.gains), dict(known.cover)
        return state

    def _search_faces(self, preferences: Sequence[Preference], state: State, run: Run) -> None:
        """Look for a better challenger while bounding the cost, and then bound the shares."""
        utilities = self.utilities(preferences, run)
        state.cover = state.cover or whole_cover(self.alternatives, utilities.prospects, run)
        space = next(iter(state.cover)).space
        for _ in range(MOST_SEARCHES):
            incumbent = state.incumbent
            search = BranchAndBound(state.cover, Relaxation(space, utilities, incumbent), run)
            found = search.challenge(max(state.cost, state.negligible))
            if found is not None:
                utilities = self._add(found, preferences, state, run)
                self._eliminate(utilities, state.is_left, run)
                self._next_question(preferences, state, run)
            if state.incumbent == incumbent and state.challenger is not None:
                break
        weights = self.alternatives.weights[state.is_left]
        search.narrow(np.append(weights.max(axis=0), -weights.min(axis=0)))

    def _add(self, weights: Floats, preferences: Sequence[Preference], state: State, run: Run) -> UtilitySet:
        """Take up a new portfolio. Utilities that prefer it vouch no more for their former best."""
        new, witnesses = len(self.alternatives.weights), self._witnesses
        self.alternatives, self._prospects, self._witnesses = self.alternatives._with(weights), None, {}
        state.is_left, state.cost = np.append(state.is_left, True), 1.0
        utilities = self.utilities(preferences, run)
        for portfolio, witness in witnesses.items():
            loss = utilities.prospects.losses(witness.levels, slice(new, new + 1)) @ witness.weights
            if witness.losses[portfolio] <= loss[0] + witness.tie:
                losses = np.concatenate([witness.losses[:new], loss, witness.losses[new:]])
                self._witnesses[portfolio] = witness._replace(losses=losses)
        return utilities

    def _eliminate(self, utilities: UtilitySet, is_left: Bools, run: Run) -> None:
        """Strike out the portfolios that are not potentially optimal. One utility often vouches for many."""
        settled = {k for k, witness in self._witnesses.items() if utilities.contains(witness)}
        for done, portfolio in enumerate(candidates := np.flatnonzero(is_left).tolist()):
            if portfolio in settled:
                continue
            run.progress(f"{done:,} of {len(candidates):,} portfolios tested")
            rivals = np.flatnonzero(is_left)
            is_out, witness = utilities.rules_out(portfolio, rivals)
            is_left[portfolio] = not is_out
            if witness:
                losses = witness.losses[rivals]
                for best in rivals[losses <= losses.min() + witness.tie].tolist():
                    settled.add(best)
                    self._witnesses[best] = witness

    def _next_question(self, preferences: Sequence[Preference], state: State, run: Run) -> None:
        """Find the challenger and the cost among the portfolios left.

        If no utility prefers the incumbent, the answer is clear: the challenger takes over unasked.
        """
        utilities, retired = self.utilities(preferences, run), set()
        left = np.flatnonzero(state.is_left)
        while True:
            challenger, cost = self.challenge(utilities, left, state.incumbent, state.gains)
            state.challenger, state.cost = None, min(cost, state.cost)
            if state.cost <= state.negligible:
                state.cost *= state.cost > NEGLIGIBLE_COST
                return
            for_incumbent = self.utilities([*preferences, Preference(state.incumbent, ">", challenger)], run)
            if challenger in retired or not for_incumbent.is_empty():
                state.challenger = challenger
                return
            retired.add(state.incumbent)
            state.incumbent = challenger

    def challenge(
        self, utilities: UtilitySet, left: Ints, incumbent: int, gains: dict[int, float]
    ) -> tuple[int, float]:
        """The portfolio that can gain the most over the incumbent, and that gain. It lowers `gains`.

        Those that gain much under their own witness come first, so that a rough bound dismisses the others.
        """

        def known_gain(portfolio: int) -> float:
            losses = (
                self._witnesses[portfolio].losses
                if portfolio in self._witnesses
                else utilities.prospects.grid_losses[:, 0]
            )
            return float((losses[incumbent] - losses[portfolio]) / losses[utilities.prospects.worst])

        challenger, cost = incumbent, 0.0
        for portfolio in sorted(left.tolist(), key=known_gain, reverse=True):
            if gains.get(portfolio, 1.0) > cost:
                gains[portfolio] = utilities.greatest_gain(portfolio, incumbent, cost)
                if gains[portfolio] > cost:
                    challenger, cost = portfolio, gains[portfolio]
        return challenger, cost


def _bounded(step: Step, before: Step | None, cover: Cover, polytope: Polytope) -> Step:
    """The step with the tightest of the bounds of the cover, of the step before, and of the limits."""
    least, greatest = np.array(polytope.box(), dtype=np.float64)
    cost = 1.0
    if before is not None:
        assert before.share_min_bound is not None and before.share_max_bound is not None
        least, greatest, cost = (
            before.share_min_bound,
            before.share_max_bound,
            before.opportunity_cost_bound or 0.0,
        )
    if cover:
        most, minus_least = np.max([piece.shares for piece in cover], axis=0).reshape(2, -1)
        least, greatest = np.maximum(least, -minus_least), np.minimum(greatest, most)
        cost = min(cost, max(cover.values()))
    return with_bounds(step, least, greatest, cost)
