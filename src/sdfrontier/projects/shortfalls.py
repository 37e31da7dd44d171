"""Problems (7) and (16) of the paper as mixed-integer linear programs."""

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.milp import SelectionMilp
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.tolerances import TANGENT_GAP
from sdfrontier.runtime.run import Run

SPAN = 100.0  # Outcomes are scaled to at most this, far above HiGHS's tolerances of about 1e-6.
FIRST_TANGENTS = (-1, 0, 1)  # Where they touch, in standard deviations from a known selection's outcomes.


class ShortfallMilp(SelectionMilp):
    """Selections with the objectives E[(t − X)₊^(order − 1)] at each level t, and minus the mean.

    A term of order 2 is linear. One of order 3 is a convex square, and HiGHS has no quadratic integer
    programs, so tangents bound it from below. `objectives` are the numbers of the objectives' columns.
    """

    def __init__(
        self,
        problem: SelectionProblem,
        order: int,
        levels: Floats,
        near: Bools,
        run: Run,
        *,
        relaxed: bool = False,
    ) -> None:
        """The first tangents are taken around the outcomes of the selection `near`."""
        super().__init__(problem, run, relaxed=relaxed)
        self._order, self._levels, chances = order, levels, problem.probabilities
        self._outcomes = self.add_columns(len(chances))
        self._terms = self.add_columns(len(levels) * len(chances), lower=0.0).reshape(len(levels), -1)
        self.objectives = self.add_columns(len(levels) + 1)
        self._define(self._outcomes, self.projects, SPAN * problem.unit_values.T)
        self._define(self.objectives[:-1], self._terms, chances)
        self._define(self.objectives[-1:], self._outcomes, -chances)
        everywhere = np.ones(self._terms.shape, dtype=np.bool_)
        if order == 2:
            self._add_lines(everywhere, np.ones(self._terms.shape), np.zeros(self._terms.shape))
            return
        outcomes = scaled_outcomes(problem, near)
        for shift in FIRST_TANGENTS:
            depths = self._depths(outcomes + shift * outcomes.std())
            self._add_lines(depths > 0, 2 * depths, depths**2)

    def evaluate(self, selection: Bools) -> Floats:
        """The true values of the objectives."""
        outcomes, chances = scaled_outcomes(self.problem, selection), self.problem.probabilities
        return np.append(self._depths(outcomes) ** (self._order - 1) @ chances, -outcomes @ chances)

    def tighten(self, values: Floats) -> bool:
        """Add tangents where a solution understates its squares. Return whether it did."""
        depths = self._depths(values[self._outcomes])
        is_loose = (self._order == 3) & (depths**2 > values[self._terms] + TANGENT_GAP)
        self._add_lines(is_loose, 2 * depths, depths**2)
        return bool(is_loose.any())

    def _depths(self, outcomes: Floats) -> Floats:
        return np.asarray(np.maximum(self._levels[:, None] - outcomes, 0.0))

    def _define(self, results: Ints, columns: Ints, entries: Floats) -> None:
        """Each result = its row of entries · its row of columns."""
        shape = (len(results), entries.shape[-1])
        columns = np.column_stack([results, np.broadcast_to(columns, shape)])
        self.add_rows(
            columns, np.column_stack([-np.ones(len(results)), np.broadcast_to(entries, shape)]), 0, 0
        )

    def _add_lines(self, where: Bools, slopes: Floats, offsets: Floats) -> None:
        """term >= slope · (level − outcome) − offset."""
        k, i = np.nonzero(where)
        columns = np.column_stack([self._terms[k, i], self._outcomes[i]])
        entries = np.column_stack([np.ones(len(k)), slopes[k, i]])
        self.add_rows(columns, entries, lower=slopes[k, i] * self._levels[k] - offsets[k, i])


def scaled_outcomes(problem: SelectionProblem, selections: Bools) -> Floats:
    """The outcomes on the scale of the programs."""
    return np.asarray(selections @ problem.unit_values * SPAN)
