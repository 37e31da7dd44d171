"""The set (2) of utilities that agree with stated preferences, and the questions that it answers.

A utility is strictly increasing. Otherwise one that is flat above the worst few outcomes would make nearly
all portfolios tie for the best, and so potentially optimal, whatever was said about their better outcomes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.self_dual import Status
from sdfrontier.preferences.lotteries import Relation
from sdfrontier.preferences.master import Comparisons, RestrictedMaster, gain_scales
from sdfrontier.preferences.prospects import LINEAR, Prospects
from sdfrontier.preferences.tolerances import GAIN_GAP, LOSS_ROUNDING, UTILITY_RESOLUTION, UTILITY_TIE
from sdfrontier.runtime.run import Run

MOST_ROUNDS = 300


class Preference(NamedTuple):
    """A statement about two prospects."""

    left: int
    relation: Relation
    right: int


class Witness(NamedTuple):
    """A utility, with each prospect's loss under it, and the gap up to which two losses are equal."""

    levels: Floats
    weights: Floats
    losses: Floats
    tie: float


class UtilitySet:
    """The utilities of the prospects' order that agree with the preferences.

    Attributes:
        pairs: The better and the worse prospect of each comparison.
        is_strict: By comparison.
        tie: By how much a comparison may be broken.
    """

    def __init__(self, prospects: Prospects, preferences: Sequence[Preference], run: Run) -> None:
        self.prospects, self._preferences, self._run = prospects, preferences, run
        pairs = [(p.left, p.right, p.relation == ">") for p in preferences]
        pairs += [(p.right, p.left, False) for p in preferences if p.relation == "~"]
        self._better, self._worse, strict = np.array(pairs, dtype=np.int64).reshape(-1, 3).T
        self.is_strict: Bools = strict > 0
        self.pairs, self.tie = (self._better, self._worse), UTILITY_TIE + prospects.outcome_error

    def contains(self, witness: Witness) -> bool:
        """Whether this utility agrees with all preferences."""
        gains = witness.losses[self._worse] - witness.losses[self._better]
        return bool(np.where(self.is_strict, gains > witness.tie, gains >= -witness.tie).all())

    def is_empty(self) -> bool:
        """Whether the preferences were shown to contradict one another."""
        return self.rules_out(self.prospects.best, np.array([], dtype=np.int64))[0]

    def conflict(self) -> list[int]:
        """The numbers of preferences that contradict one another and of which none can be spared, if any."""
        if not self.is_empty():
            return []
        needed = list(range(len(self._preferences)))
        for number in range(len(needed)):
            rest = [i for i in needed if i != number]
            if UtilitySet(self.prospects, [self._preferences[i] for i in rest], self._run).is_empty():
                needed = rest
        return needed

    def rules_out(self, member: int, rivals: Ints) -> tuple[bool, Witness | None]:
        """Whether it is shown that no utility makes `member` as good as all rivals (3); or one that does.

        The utility sought is the linear one plus Σ μ_t u_t, with the least Σ μ_t. It can be scaled up, so a
        strict preference may ask for any positive gain. The proof that there is none is a mixture of the
        comparisons that asks for a gain which no level gives. If rounding allows neither, nothing is shown.
        """
        prospects, linear = self.prospects, self.prospects.grid_losses[:, 0]
        better, worse = np.append(self._better, np.full(len(rivals), member)), np.append(self._worse, rivals)
        floors = np.full(len(better), -self.tie)
        strict = np.flatnonzero(self.is_strict)
        floors[strict] = gain_scales(prospects, better[strict], worse[strict])
        comparisons = Comparisons(better, worse, floors - (linear[worse] - linear[better]))
        master = RestrictedMaster(
            prospects, (prospects.worst, prospects.best), comparisons, np.arange(len(self._better))
        )
        for _ in range(MOST_ROUNDS):
            self._run.check()
            status = master.solve()
            if status == Status.OPTIMAL and not master.add_broken_rows():
                losses = linear + master.losses()
                (levels, weights), tie = (
                    master.mixture(),
                    2 * self.tie + LOSS_ROUNDING * losses[prospects.worst],
                )
                return False, Witness(np.append(levels, LINEAR), np.append(weights, 1.0), losses, tie)
            if status == Status.INFEASIBLE:
                levels, gains, floor = master.price()
                if floor > 0 and gains.max() <= UTILITY_RESOLUTION * floor:
                    return True, None
                if not master.add_levels(levels[gains > UTILITY_RESOLUTION * floor]):
                    break
            if status == Status.STUCK:
                break
        return False, None

    def greatest_gain(self, member: int, other: int, enough: float) -> float:
        """An upper bound on how much more `member` can be worth than `other`: tight, or at most `enough`."""
        prospects, bound = self.prospects, 1.0
        floors = np.append(np.full(len(self._better), -self.tie), -1.0)
        comparisons = Comparisons(
            np.append(self._better, prospects.worst), np.append(self._worse, prospects.best), floors
        )
        master = RestrictedMaster(prospects, (member, other), comparisons, np.arange(len(floors)))
        for _ in range(MOST_ROUNDS):
            self._run.check()
            if master.solve() == Status.INFEASIBLE:
                break
            levels, gains, floor = master.price()
            bound = min(
                bound, max(0.0, gains.max()) - floor
            )  # By weak duality, as the weights sum to 1 at most.
            if bound <= enough or not master.add_levels(levels[gains > GAIN_GAP]):
                break
        return bound
