"""One step of the elicitation: the portfolios left (3), the challenger (17) and the opportunity cost (18)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.elicitation import Step, make_step
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.preferences.prospects import Prospects
from sdfrontier.preferences.tolerances import NEGLIGIBLE_COST
from sdfrontier.preferences.utilities import Preference, UtilitySet, Witness
from sdfrontier.runtime.run import Cancelled, Run, Stop


class Screening:
    """Computes steps, and remembers for each portfolio the last utility that made it the best."""

    def __init__(self, alternatives: Alternatives, lotteries: Sequence[Lottery], order: int) -> None:
        self._alternatives, self._make_prospects = (
            alternatives,
            partial(Prospects, alternatives, lotteries, order),
        )
        self._prospects: Prospects | None = None
        self._witnesses: dict[int, Witness] = {}

    def utilities(self, preferences: Sequence[Preference], run: Run) -> UtilitySet:
        """Those that agree with the preferences. The first call sorts all outcomes; it may be Cancelled."""
        self._prospects = self._prospects or run.wait_for(self._make_prospects)
        return UtilitySet(self._prospects, preferences, run)

    def step(self, preferences: Sequence[Preference], incumbent: int, before: Step | None, run: Run) -> Step:
        """The state under these preferences, which include those of the step `before`."""
        is_left = np.full(len(self._alternatives.weights), before is None)
        is_left[before.left if before else []] = True
        cost = before.opportunity_cost if before and before.incumbent == incumbent else 1.0
        challenger, stop = None, Stop.FINISHED
        try:
            self._eliminate(self.utilities(preferences, run), is_left, run)
            incumbent, challenger, cost = self._next_question(
                preferences, np.flatnonzero(is_left), incumbent, cost, run
            )
        except Cancelled:
            stop = run.stop
        return make_step(self._alternatives, np.flatnonzero(is_left), incumbent, challenger, cost, stop)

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

    def _next_question(
        self, preferences: Sequence[Preference], left: Ints, incumbent: int, bound: float, run: Run
    ) -> tuple[int, int | None, float]:
        """The incumbent, the challenger and the cost, which is known to be at most `bound`.

        If no utility prefers the incumbent, the answer is clear: the challenger takes over unasked.
        """
        utilities, retired = self.utilities(preferences, run), set()
        while True:
            challenger, cost = self.challenge(utilities, left, incumbent)
            if min(cost, bound) <= NEGLIGIBLE_COST:
                return incumbent, None, 0.0
            for_incumbent = self.utilities([*preferences, Preference(incumbent, ">", challenger)], run)
            if challenger in retired or not for_incumbent.is_empty():
                return incumbent, challenger, min(cost, bound)
            retired.add(incumbent)
            incumbent, bound = challenger, 1.0

    def challenge(self, utilities: UtilitySet, left: Ints, incumbent: int) -> tuple[int, float]:
        """The portfolio that can gain the most over the incumbent, and that gain.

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
            gain = utilities.greatest_gain(portfolio, incumbent, cost)
            if gain > cost:
                challenger, cost = portfolio, gain
        return challenger, cost
