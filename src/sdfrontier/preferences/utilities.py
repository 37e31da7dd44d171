"""The set (2) of utilities that agree with stated preferences, and the questions that it answers.

A utility is strictly increasing. Otherwise one that is flat above the worst few outcomes would make nearly
all portfolios tie for the best, and so potentially optimal, whatever was said about their better outcomes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.preferences.lotteries import Relation
from sdfrontier.preferences.pool import Pool
from sdfrontier.preferences.program import SUM_ROUNDING, Comparisons, Program, gain_scales
from sdfrontier.preferences.tableau import Status
from sdfrontier.runtime.run import Run

# On the scale where the worst outcome has utility 0 and the best has 1:
TIE = 1e-12  # Expected utilities this close are equal.
RESOLUTION = 1e-9  # Utilities that are flatter than this, or that prefer by less, may be overlooked.
GAIN_GAP = 1e-10  # A greatest gain is found to within this.
MOST_ROUNDS = 300


class Preference(NamedTuple):
    """A statement about two members of the pool."""

    left: int
    relation: Relation
    right: int


class Witness(NamedTuple):
    """A utility, as each member's loss under it, and the gap up to which two losses are equal."""

    losses: Floats
    tie: float


class UtilitySet:
    """The utilities of the pool's order that agree with the preferences."""

    def __init__(self, pool: Pool, preferences: Sequence[Preference], run: Run) -> None:
        self.pool, self._preferences, self._run = pool, preferences, run
        pairs = [(p.left, p.right, p.relation == ">") for p in preferences]
        pairs += [(p.right, p.left, False) for p in preferences if p.relation == "~"]
        self._better, self._worse, strict = np.array(pairs, dtype=np.int64).reshape(-1, 3).T
        self._is_strict: Bools = strict > 0
        self._tie = TIE + pool.blur

    def contains(self, witness: Witness) -> bool:
        """Whether this utility agrees with all preferences."""
        gains = witness.losses[self._worse] - witness.losses[self._better]
        return bool(np.where(self._is_strict, gains > witness.tie, gains >= -witness.tie).all())

    def is_empty(self) -> bool:
        """Whether the preferences were shown to contradict one another."""
        return self.rules_out(self.pool.best, np.array([], dtype=np.int64))[0]

    def conflict(self) -> list[int]:
        """The numbers of preferences that contradict one another and of which none can be spared, if any."""
        if not self.is_empty():
            return []
        needed = list(range(len(self._preferences)))
        for number in range(len(needed)):
            rest = [i for i in needed if i != number]
            if UtilitySet(self.pool, [self._preferences[i] for i in rest], self._run).is_empty():
                needed = rest
        return needed

    def rules_out(self, member: int, rivals: Ints) -> tuple[bool, Witness | None]:
        """Whether it is shown that no utility makes `member` as good as all rivals (3); or one that does.

        The utility sought is the linear one plus Σ μ_t u_t, with the least Σ μ_t. It can be scaled up, so a
        strict preference may ask for any positive gain. The proof that there is none is a mixture of the
        comparisons that asks for a gain which no level gives. If rounding allows neither, nothing is shown.
        """
        pool, linear = self.pool, self.pool.grid_losses[:, 0]
        better, worse = np.append(self._better, np.full(len(rivals), member)), np.append(self._worse, rivals)
        floors = np.full(len(better), -self._tie)
        strict = np.flatnonzero(self._is_strict)
        floors[strict] = gain_scales(pool, better[strict], worse[strict])
        comparisons = Comparisons(better, worse, floors - (linear[worse] - linear[better]))
        program = Program(pool, (pool.worst, pool.best), comparisons, np.arange(len(self._better)))
        for _ in range(MOST_ROUNDS):
            self._run.check()
            status = program.solve()
            if status == Status.OPTIMAL and not program.add_broken_rows():
                losses = linear + program.losses()
                return False, Witness(losses, 2 * self._tie + SUM_ROUNDING * losses[pool.worst])
            if status == Status.INFEASIBLE:
                levels, gains, floor = program.price()
                if floor > 0 and gains.max() <= RESOLUTION * floor:
                    return True, None
                if not program.add_levels(levels[gains > RESOLUTION * floor]):
                    break
            if status == Status.STUCK:
                break
        return False, None

    def greatest_gain(self, member: int, other: int, enough: float) -> float:
        """An upper bound on how much more `member` can be worth than `other`: tight, or at most `enough`."""
        pool, bound = self.pool, 1.0
        floors = np.append(np.full(len(self._better), -self._tie), -1.0)
        comparisons = Comparisons(
            np.append(self._better, pool.worst), np.append(self._worse, pool.best), floors
        )
        program = Program(pool, (member, other), comparisons, np.arange(len(floors)))
        for _ in range(MOST_ROUNDS):
            self._run.check()
            if program.solve() == Status.INFEASIBLE:
                break
            levels, gains, floor = program.price()
            bound = min(
                bound, max(0.0, gains.max()) - floor
            )  # By weak duality, as the weights sum to 1 at most.
            if bound <= enough or not program.add_levels(levels[gains > GAIN_GAP]):
                break
        return bound
