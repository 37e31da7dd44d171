"""The exact oracle: a floating-point basis is verified in rationals, and repaired by pivots if it fails."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats
from sdfrontier.molp.lp.oracle import (
    Infeasible,
    LpSolution,
    NumericalError,
    ParametricLp,
    SingleQueryOracle,
    Subproblems,
)
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.numerics.rational_sparse import RevisedSimplex, SparseRationals

if TYPE_CHECKING:
    from sdfrontier.molp.lp.compiled import CompiledOracle
    from sdfrontier.molp.lp.highs import HighsOracle


class RationalOracle(SingleQueryOracle):
    """The floating-point oracle is not believed: it only chooses where the exact simplex starts."""

    batch_size = 64

    def __init__(self, program: ParametricLp, floating: "CompiledOracle | HighsOracle") -> None:
        super().__init__(program, floating.run)
        self._floating, self.units = floating, floating.units
        self._image_entries = program.image.astype(bool).nonzero()
        matrix = SparseRationals(program.rows, program.columns, program.values, program.shape)
        ranges = np.where(program.finite, program.bounds, np.array(None)).T.tolist()
        self._simplex = RevisedSimplex(matrix, ranges, self.run.check)

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._floating.rescale(factors)

    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        (m, n), query = self.program.shape, subproblem.queries[0]
        with suppress(NumericalError, Infeasible):
            self._floating.solve(Subproblems(as_floats(query)[None], subproblem.tiebreak, FINE))
        is_basic, at_lower, at_upper = self._floating.basis()
        if len(is_basic) == n + m and is_basic.sum() == m:
            with suppress(ZeroDivisionError):  # The basis is singular.
                return self._solve_from(query, is_basic, at_lower, at_upper)
        nowhere = np.zeros(n + m, dtype=bool)
        return self._solve_from(query, np.arange(n + m) >= n, nowhere, nowhere)

    def _solve_from(self, query: Reals, *basis: Bools) -> LpSolution:
        entries, dense = self._image_entries, self.program.image
        image = SparseRationals(entries[0], entries[1], dense[entries], dense.shape)
        self._simplex.start_from(*basis)
        status, x, multipliers = self._simplex.minimise(image.transpose_times(query))
        if status == "infeasible":
            raise Infeasible
        if status == "unbounded":
            return LpSolution(False, x, image.times(x), multipliers * 0)
        return LpSolution(True, x, image.times(x) + self.program.offset, multipliers)
