"""Linear programs over the utilities that bound what a whole piece of the frontier can do.

With s = 1/t, an outcome x below the level t loses (1 − s·x)^(order − 1). Between two outcomes every row is
therefore a polynomial in s, and lies in the convex hull of its Bernstein coefficients. Those are the columns,
so the programs cover all levels. Whatever the simplex returns, only its checked multipliers count.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.self_dual import BasicSolution, Status, maximize
from sdfrontier.preferences.pieces import Piece, Space
from sdfrontier.preferences.tolerances import (
    LOWEST_LEVEL,
    NEAR_PLANE,
    SMALLEST_GAIN_SCALE,
    UTILITY_RESOLUTION,
)
from sdfrontier.preferences.utilities import UtilitySet

CELLS_IN_A_CALL = 4000  # What the Python around one program costs, in cells of a tableau.


class Columns(NamedTuple):
    """Column c counts the outcomes up to `ends[c]`, with `basis[c]` in place of (1, s) or (1, 2s, s²)."""

    ends: Floats
    basis: Floats


class Sums:
    """Rows of terms that count from some outcome on, summed up to any outcome."""

    def __init__(self, outcomes: Floats, terms: Floats) -> None:
        """`terms` is (outcomes, rows, order)."""
        rising = np.argsort(outcomes)
        self._outcomes, self._sums = outcomes[rising], np.zeros((len(terms) + 1, *terms.shape[1:]))
        np.cumsum(terms[rising], axis=0, out=self._sums[1:])

    def at(self, columns: Columns) -> Floats:
        """(rows, columns)."""
        sums = self._sums[np.searchsorted(self._outcomes, columns.ends, side="right")]
        return np.asarray(np.einsum("crk,ck->rc", sums, columns.basis))


class Relaxation:
    """The utilities that agree with some preferences, and an incumbent.

    Attributes:
        work: The cells of the programs so far.
    """

    def __init__(self, space: Space, utilities: UtilitySet, incumbent: int) -> None:
        prospects, (better, worse) = utilities.prospects, utilities.pairs
        self._space, self._order, self._tie, self.work = space, prospects.order, utilities.tie, 0
        self._is_strict = utilities.is_strict
        members, places = np.unique([*better, *worse, incumbent], return_inverse=True)
        signs = np.zeros((len(members), len(better) + 1))
        np.add.at(signs, (places[: len(better)], np.arange(len(better))), -1.0)
        np.add.at(signs, (places[len(better) :], np.arange(len(better) + 1)), 1.0)
        outcomes, chances = prospects.distributions(members)
        terms = (chances[..., None] * self._loss(outcomes, outcomes))[:, :, None] * signs[:, None, :, None]
        self._gains = Sums(outcomes.ravel(), terms.reshape(outcomes.size, -1, self._order))
        # In order 2, the outcomes of what is only ever worse add convex kinks, where no maximum lies.
        self._kinks = np.unique(outcomes[(signs < 0).any(axis=1) | (self._order == 3)])
        _, sizes, axes = np.linalg.svd(space.equations)
        self._moves = axes[np.count_nonzero(sizes > UTILITY_RESOLUTION) :]

    def gain(self, centre: Floats, outcomes: Floats, enough: float) -> tuple[float, int]:
        """An upper bound on the gain over the incumbent within the hull of some outcomes; and where it is.

        A concave utility lies below its tangents at `centre`, which are linear, and so greatest at a corner.
        The multipliers of one corner bound all, so few need a program. It stops at `enough` or less.
        """
        columns = self._columns(centre)
        answers, ties, lost = self._answers(columns)
        terms = self._space.probabilities[:, None, None] * self._loss(centre[:, None], outcomes.T)
        gains = lost - Sums(centre, terms).at(columns)
        rows, floors = np.vstack([answers, -np.ones(len(lost))]), np.append(-ties, -1.0)
        bounds, solved = gains.max(axis=1), set[int]()
        while bounds[worst := int(bounds.argmax())] > enough and worst not in solved:
            solved.add(worst)
            y = self._solve(gains[worst], rows, floors).y[:-1]
            bounds = np.minimum(bounds, (gains + y @ answers).max(axis=1).clip(0) + y @ ties)
        return float(bounds[worst]), worst

    def excludes(self, piece: Piece) -> bool:
        """Whether it is shown that no utility has its best portfolio in the piece.

        At the best portfolio the gradient Σ p·w·r is balanced by the limits that it touches. The marginal
        utility w of a state lies between the slopes at the greatest and the least return of that state.
        The utility is the linear one plus any others, so a strict preference may ask for any gain, as in
        `UtilitySet.rules_out`.
        """
        space, low, high = self._space, piece.box[0] - NEAR_PLANE, piece.box[1] + NEAR_PLANE
        columns = self._columns(np.append(low, high))
        answers, ties, _ = self._answers(columns)
        least, most = ((x[:, None] <= columns.ends) * (self._slope(x) @ columns.basis.T) for x in (high, low))
        gradients = self._moves @ (space.returns.T * space.probabilities)
        balance = np.hstack([gradients @ least, gradients, self._moves @ space.walls[piece.touches].T])
        rows = np.zeros((len(answers) + len(low) + len(balance) + 1, balance.shape[1]))
        rows[: len(answers), : answers.shape[1]] = answers
        rows[len(answers) : -len(balance) - 1, : least.shape[1] + len(low)] = np.hstack(
            [most - least, -np.eye(len(low))]
        )
        rows[-len(balance) - 1 : -1], rows[-1] = balance, -balance.sum(axis=0)
        floors = -rows[:, 0]
        floors[: len(answers)] += np.where(self._is_strict, 1.0, -ties)
        rows /= np.abs(rows).max(axis=0, initial=1.0)
        solution = self._solve(-np.ones(rows.shape[1]), rows, floors)
        floor = solution.y @ floors
        return bool(
            solution.status == Status.INFEASIBLE
            and floor > UTILITY_RESOLUTION * solution.y.sum()
            and (solution.y @ rows).max() <= UTILITY_RESOLUTION * floor
        )

    def _answers(self, columns: Columns) -> tuple[Floats, Floats, Floats]:
        """The preferences' scaled gains, how far each may be below 0, and the present loss."""
        gains = self._gains.at(columns)
        scales = np.abs(gains[:-1]).max(axis=1, initial=SMALLEST_GAIN_SCALE)
        return gains[:-1] / scales[:, None], self._tie / scales, gains[-1]

    def _columns(self, jumps: Floats) -> Columns:
        """The linear utility first. In order 2 the rows break at `jumps`; both sides count."""
        levels = np.unique(np.concatenate([self._kinks, jumps, [1.0]]).clip(LOWEST_LEVEL, 1))
        if self._order == 2:
            jumps = jumps.clip(LOWEST_LEVEL, 1)
            ends = np.concatenate([[np.inf], np.nextafter(levels, 0), jumps])
            s = 1 / np.concatenate([[1.0], levels, jumps])
            return Columns(ends, np.column_stack([np.ones(len(s)), s]))
        below = np.append(LOWEST_LEVEL / 2, levels[:-1])
        s, other = np.tile(1 / levels, 2), 1 / np.append(levels, below)
        basis = np.column_stack([np.ones(len(s)), s + other, s * other])
        return Columns(np.append(np.inf, np.tile(below, 2)), np.vstack([[1.0, 1.0, 0.0], basis]))

    def _loss(self, centre: Floats, x: Floats) -> Floats:
        """In the basis of the columns: the tangent at `centre` to the loss, at x."""
        terms = np.broadcast_arrays(1.0, -x, centre * (2 * x - centre))
        return np.stack(terms[: self._order], axis=-1)

    def _slope(self, x: Floats) -> Floats:
        """In the basis of the columns: the marginal utility at x."""
        return np.column_stack([0 * x, 0 * x + 1, -2 * x][: self._order])

    def _solve(self, costs: Floats, rows: Floats, floors: Floats) -> BasicSolution:
        self.work += CELLS_IN_A_CALL + rows.size
        return maximize(costs, rows, floors, np.arange(sum(rows.shape)) < rows.shape[1])
