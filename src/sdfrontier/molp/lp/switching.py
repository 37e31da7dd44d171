"""The oracle that leaves the simplex for the interior-point method when it stalls."""

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.oracle import LpSolutions, Oracle, ParametricLp, Subproblems
from sdfrontier.numerics.arrays import Floats

if TYPE_CHECKING:
    from sdfrontier.molp.lp.interior import InteriorOracle

LEAST_STALL, PIVOTS_PER_ENTRY = 200, 10  # See `longest_stall`.
FIRST_TURN, TURN_GROWTH = 256, 8  # The queries before the simplex is tried again, and their growth.
FORGIVEN = 4  # The interior-point method is dropped when it has failed so many times more than succeeded.


def longest_stall(program: ParametricLp) -> float:
    """The degenerate pivots that take about as long as an interior-point solve, or a few times that.

    The terms are for the factorisations, the products with the matrix, and the forming of A D A'.
    """
    (m, n), lengths = program.shape, np.bincount(program.columns)
    mean_length = lengths @ lengths / max(len(program.columns), 1)
    return float(max(m * m / max(min(m, n), 1), LEAST_STALL) + PIVOTS_PER_ENTRY * mean_length)


class SwitchingOracle(Oracle):
    """From a saved basis the simplex takes a few pivots as a rule. But at a highly degenerate vertex it can
    take thousands without a move, however near the start, and the interior-point method does not mind those.
    """

    _interior: "InteriorOracle | None" = None

    def __init__(self, simplex: CompiledOracle) -> None:
        super().__init__(simplex.program, simplex.run)
        self._simplex = simplex
        self.units, self.batch_size = simplex.units, simplex.batch_size
        self._longest_stall, self._turn, self._left = longest_stall(self.program), FIRST_TURN, 0

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._simplex.rescale(factors)
        if self._interior:
            self._interior.rescale(factors)

    def forget_starts(self) -> None:
        self._simplex.forget_starts()
        self._interior = None

    def solve(self, subproblems: Subproblems) -> LpSolutions:
        solved = None
        if self._left <= 0:
            solved = self._simplex.solve(subproblems, self._longest_stall)
            if self._simplex.has_stalled:
                self._simplex.forget_starts()
                self._left, self._turn = self._turn, self._turn * TURN_GROWTH
                solved = solved if len(solved.numbers) and subproblems.shift is not None else None
        solved = solved or self._from_inside(subproblems)
        self.residual = max(self._simplex.residual, self._interior.residual if self._interior else 0.0)
        self.batch_size = (self._interior if self._interior and self._left > 0 else self._simplex).batch_size
        return solved

    def _from_inside(self, subproblems: Subproblems) -> LpSolutions:
        from sdfrontier.molp.lp.interior import InteriorOracle

        interior = self._interior = self._interior or InteriorOracle(self._simplex)
        solved = interior.solve(subproblems)
        self._left -= len(solved.numbers)
        if interior.failures > interior.successes + FORGIVEN:
            self._longest_stall, self._left = inf, 0
        return solved
