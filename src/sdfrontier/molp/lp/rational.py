"""The exact oracles."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats, zeros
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
from sdfrontier.numerics.rational_lp import Range, RationalProgram
from sdfrontier.numerics.rational_sparse import RevisedSimplex, SparseRationals
from sdfrontier.runtime.run import Run

if TYPE_CHECKING:
    from sdfrontier.molp.lp.compiled import CompiledOracle
    from sdfrontier.molp.lp.highs import HighsOracle


def _ranges(program: ParametricLp) -> list[Range]:
    return list(np.where(program.finite, program.bounds, np.array(None)).T.tolist())


class TableauOracle(SingleQueryOracle):
    """For a program so small that pivots in rationals cost less than a proposal from floating point."""

    batch_size = 64

    def __init__(self, program: ParametricLp, run: Run) -> None:
        super().__init__(program, run)
        (m, n), ranges = program.shape, _ranges(program)
        matrix, self.units = zeros(program.values, m, n), np.ones(n + m)
        matrix[program.rows, program.columns] = program.values
        self._simplex = RationalProgram(matrix.tolist(), ranges[n:], ranges[:n])

    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        image, offset = self.program.image, self.program.offset
        status, *found = self._simplex.minimise(subproblem.queries[0] @ image, self.run.check)
        if status == "infeasible":
            raise Infeasible
        bounded, (x, multipliers) = status == "optimal", (np.array(row, dtype=object) for row in found)
        return LpSolution(bounded, x, image @ x + offset * int(bounded), multipliers)


class RationalOracle(SingleQueryOracle):
    """Floating point only proposes a basis, which is verified, and repaired by pivots if it fails."""

    batch_size = 64

    def __init__(self, program: ParametricLp, floating: "CompiledOracle | HighsOracle") -> None:
        super().__init__(program, floating.run)
        self._floating, self.units = floating, floating.units
        self._image_entries = program.image.astype(bool).nonzero()
        matrix = SparseRationals(program.rows, program.columns, program.values, program.shape)
        self._simplex = RevisedSimplex(matrix, _ranges(program), self.run.check)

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
