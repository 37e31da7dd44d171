"""The core problem of a knapsack: the projects nearest to breaking even, with all others fixed."""

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.projects.problem import SelectionProblem


class Core:
    """`problem` has the free projects and then a mandatory one, which stands for all that are fixed in."""

    def __init__(self, whole: SelectionProblem, free: Ints, selection: Bools) -> None:
        self._whole, self._free, self._fixed = whole, free, selection.copy()
        self._fixed[free] = False
        rows = np.zeros((len(whole.rows) + 1, len(free) + 1), dtype=object)
        rows[:-1, :-1], rows[-1, -1] = whole.rows[:, free], -1
        self.problem = SelectionProblem(
            np.vstack([whole.values[free], whole.values[self._fixed].sum(axis=0)]),
            whole.masses,
            rows,
            np.append(whole.bounds - whole.rows[:, self._fixed].sum(axis=1), -1),
            (*whole.texts, "the other projects are fixed"),
        )

    def restrict(self, selections: Bools) -> Bools:
        """The free parts of selections of the whole problem, as selections of the core."""
        return np.pad(selections[:, self._free], ((0, 0), (0, 1)), constant_values=True)

    def extend(self, selections: Bools) -> Bools:
        """Selections of the core as selections of the whole problem, with twins taken in their order."""
        extended = np.tile(self._fixed, (len(selections), 1))
        extended[:, self._free] = selections[:, :-1]
        return self._whole.in_twin_order(extended)
