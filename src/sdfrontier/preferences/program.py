"""Linear programs over mixtures of elementary utilities, with rows and levels brought in as needed."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.preferences.pool import Pool
from sdfrontier.preferences.tableau import Status, Vertex, maximize

SMALLEST_SCALE = 1e-7  # A comparison whose gains on the grid are smaller is not scaled up further.
SUM_ROUNDING = 1e-14  # The error of a weighted sum of losses, for each unit of weight.
ROWS_AT_ONCE = 8


class Comparisons(NamedTuple):
    """Each says that one member of the pool gains at least `floors` in expected utility over another."""

    better: Ints
    worse: Ints
    floors: Floats


class Program:
    """Maximise the gain of one member over another, over weights μ >= 0 of the levels, under comparisons.

    There is a level for every real number. The program holds some levels and some comparisons; after a solve,
    `add_broken_rows` and `add_levels` bring in those that can change the answer.
    """

    def __init__(self, pool: Pool, goal: tuple[int, int], comparisons: Comparisons, rows: Ints) -> None:
        self._pool, self._all = pool, comparisons
        self._better, self._worse = (
            np.append(comparisons.better, goal[0]),
            np.append(comparisons.worse, goal[1]),
        )
        self._scales = gain_scales(pool, self._better, self._worse)
        self._rows, self._levels, self._losses = rows, pool.grid, pool.grid_losses
        self._outside_levels = np.ones(len(self._levels), dtype=np.bool_)
        self._outside_rows = np.zeros(len(rows), dtype=np.bool_)
        self._vertex: Vertex

    def solve(self) -> Status:
        """Solve for the rows and levels that are in."""
        rows = np.append(self._rows, -1)
        scales = self._scales[rows]
        gains = (self._losses[self._worse[rows]] - self._losses[self._better[rows]]) / scales[:, None]
        outside = np.append(self._outside_levels, self._outside_rows)
        self._vertex = maximize(gains[-1], gains[:-1], self._all.floors[self._rows] / scales[:-1], outside)
        count = len(self._levels)
        self._outside_levels, self._outside_rows = self._vertex.outside[:count], self._vertex.outside[count:]
        return self._vertex.status

    def losses(self) -> Floats:
        """Each member's loss under the weights found."""
        return self._losses @ self._vertex.x

    def add_broken_rows(self) -> bool:
        """Bring in the comparisons that the weights break the most. Return whether there are any."""
        losses, (better, worse, floors) = self.losses(), self._all
        lacks = floors - (losses[worse] - losses[better]) - SUM_ROUNDING * self._vertex.x.sum()
        lacks[self._rows] = 0.0
        broken = np.flatnonzero(lacks > 0)
        broken = broken[np.argsort(-lacks[broken] / self._scales[broken])[:ROWS_AT_ONCE]]
        self._rows = np.append(self._rows, broken)
        self._outside_rows = np.append(self._outside_rows, np.zeros(len(broken), dtype=np.bool_))
        return bool(len(broken))

    def price(self) -> "Prices":
        """What the multipliers say of all levels, also those that are not in."""
        has_goal = float(self._vertex.status != Status.INFEASIBLE)
        rows = np.append(self._rows, -1)
        multipliers = np.append(self._vertex.y, has_goal) / self._scales[rows]
        multipliers /= multipliers[-1] or multipliers.sum()
        size = self._pool.size
        weights = np.bincount(self._worse[rows], multipliers, size) - np.bincount(
            self._better[rows], multipliers, size
        )
        members = np.append(np.flatnonzero(weights), self._pool.best)
        levels, gains = self._pool.peaks(members, weights[members])
        floor = float(multipliers[:-1] @ self._all.floors[self._rows])
        return Prices(levels, gains - SUM_ROUNDING * multipliers.sum(), floor)

    def add_levels(self, levels: Floats) -> bool:
        """Bring in these levels. Return whether any is new."""
        new = np.array(sorted(set(levels.tolist()) - set(self._levels.tolist())))
        self._levels = np.append(self._levels, new)
        self._losses = np.hstack([self._losses, self._pool.losses(new)])
        self._outside_levels = np.append(self._outside_levels, np.ones(len(new), dtype=np.bool_))
        return bool(len(new))


class Prices(NamedTuple):
    """A mixture of the comparisons, with the goal added unless the program is infeasible.

    At no level does it gain more than the greatest of `gains`, and the comparisons ask `floor` of it.
    """

    levels: Floats
    gains: Floats
    floor: float


def gain_scales(pool: Pool, better: Ints, worse: Ints) -> Floats:
    """The size of each comparison's gains."""
    gains = pool.grid_losses[worse] - pool.grid_losses[better]
    return np.asarray(np.abs(gains).max(axis=1, initial=SMALLEST_SCALE))
