"""Row and column generation for linear programs over mixtures of elementary utilities."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.self_dual import BasicSolution, Status, maximize
from sdfrontier.preferences.prospects import Prospects
from sdfrontier.preferences.tolerances import LOSS_ROUNDING, SMALLEST_GAIN_SCALE

ROWS_AT_ONCE = 8


class Comparisons(NamedTuple):
    """Each says that one prospect gains at least `floors` in expected utility over another."""

    better: Ints
    worse: Ints
    floors: Floats


class RestrictedMaster:
    """Maximise the gain of one prospect over another, over weights μ >= 0 of the levels, under comparisons.

    There is a level for every real number. This restricted master problem holds some levels and comparisons;
    after a solve, `add_broken_rows` and `add_levels` bring in those that can change the answer.
    """

    def __init__(
        self, prospects: Prospects, goal: tuple[int, int], comparisons: Comparisons, rows: Ints
    ) -> None:
        self._prospects, self._all = prospects, comparisons
        self._better, self._worse = (
            np.append(comparisons.better, goal[0]),
            np.append(comparisons.worse, goal[1]),
        )
        self._scales = gain_scales(prospects, self._better, self._worse)
        self._rows, self._levels, self._losses = rows, prospects.grid, prospects.grid_losses
        self._nonbasic_levels = np.ones(len(self._levels), dtype=np.bool_)
        self._nonbasic_rows = np.zeros(len(rows), dtype=np.bool_)
        self._solution: BasicSolution

    def solve(self) -> Status:
        """Solve for the rows and levels that are in."""
        rows = np.append(self._rows, -1)
        scales = self._scales[rows]
        gains = (self._losses[self._worse[rows]] - self._losses[self._better[rows]]) / scales[:, None]
        is_nonbasic = np.append(self._nonbasic_levels, self._nonbasic_rows)
        self._solution = maximize(
            gains[-1], gains[:-1], self._all.floors[self._rows] / scales[:-1], is_nonbasic
        )
        count = len(self._levels)
        self._nonbasic_levels, self._nonbasic_rows = (
            self._solution.is_nonbasic[:count],
            self._solution.is_nonbasic[count:],
        )
        return self._solution.status

    def losses(self) -> Floats:
        """Each prospect's loss under the weights found."""
        return self._losses @ self._solution.x

    def mixture(self) -> tuple[Floats, Floats]:
        """The levels that have weight, and their weights."""
        used = self._solution.x > 0
        return self._levels[used], self._solution.x[used]

    def add_broken_rows(self) -> bool:
        """Bring in the comparisons that the weights break the most. Return whether there are any."""
        losses, (better, worse, floors) = self.losses(), self._all
        lacks = floors - (losses[worse] - losses[better]) - LOSS_ROUNDING * self._solution.x.sum()
        lacks[self._rows] = 0.0
        broken = np.flatnonzero(lacks > 0)
        broken = broken[np.argsort(-lacks[broken] / self._scales[broken])[:ROWS_AT_ONCE]]
        self._rows = np.append(self._rows, broken)
        self._nonbasic_rows = np.append(self._nonbasic_rows, np.zeros(len(broken), dtype=np.bool_))
        return bool(len(broken))

    def price(self) -> "Prices":
        """What the multipliers say of all levels, also those that are not in."""
        has_goal = float(self._solution.status != Status.INFEASIBLE)
        rows = np.append(self._rows, -1)
        multipliers = np.append(self._solution.y, has_goal) / self._scales[rows]
        multipliers /= multipliers[-1] or multipliers.sum()
        size = self._prospects.size
        weights = np.bincount(self._worse[rows], multipliers, size) - np.bincount(
            self._better[rows], multipliers, size
        )
        members = np.append(np.flatnonzero(weights), self._prospects.best)
        levels, gains = self._prospects.peaks(members, weights[members])
        floor = float(multipliers[:-1] @ self._all.floors[self._rows])
        return Prices(levels, gains - LOSS_ROUNDING * multipliers.sum(), floor)

    def add_levels(self, levels: Floats) -> bool:
        """Bring in these levels. Return whether any is new."""
        new = np.array(sorted(set(levels.tolist()) - set(self._levels.tolist())))
        self._levels = np.append(self._levels, new)
        self._losses = np.hstack([self._losses, self._prospects.losses(new)])
        self._nonbasic_levels = np.append(self._nonbasic_levels, np.ones(len(new), dtype=np.bool_))
        return bool(len(new))


class Prices(NamedTuple):
    """A mixture of the comparisons, with the goal added unless the program is infeasible.

    At no level does it gain more than the greatest of `gains`, and the comparisons ask `floor` of it.
    """

    levels: Floats
    gains: Floats
    floor: float


def gain_scales(prospects: Prospects, better: Ints, worse: Ints) -> Floats:
    """The size of each comparison's gains."""
    gains = prospects.grid_losses[worse] - prospects.grid_losses[better]
    return np.asarray(np.abs(gains).max(axis=1, initial=SMALLEST_GAIN_SCALE))
