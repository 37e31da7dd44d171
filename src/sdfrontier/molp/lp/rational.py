"""The exact oracle: a floating-point basis is verified in rationals, and repaired by pivots if it fails."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_floats
from sdfrontier.molp.lp.program import Infeasible, Program, Questions, Reply, SerialOracle, Trouble
from sdfrontier.molp.tolerances import FINE
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.numerics.rational_sparse import RevisedSimplex, SparseRationals

if TYPE_CHECKING:
    from sdfrontier.molp.lp.compiled import CompiledOracle
    from sdfrontier.molp.lp.highs import HighsOracle


class RationalOracle(SerialOracle):
    """Nothing that the guide says is believed: it only chooses where the exact simplex starts."""

    batch_size = 64

    def __init__(self, program: Program, guide: "CompiledOracle | HighsOracle") -> None:
        super().__init__(program, guide.run)
        self._guide, self.units = guide, guide.units
        self._image_entries = program.image.astype(bool).nonzero()
        matrix = SparseRationals(program.rows, program.columns, program.values, program.shape)
        ranges = np.where(program.finite, program.bounds, np.array(None)).T.tolist()
        self._simplex = RevisedSimplex(matrix, ranges, self.run.check)

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._guide.rescale(factors)

    def solve(self, query: Scalars, questions: Questions) -> Reply:
        m, n = self.program.shape
        with suppress(Trouble, Infeasible):
            self._guide.ask(Questions(as_floats(query)[None], questions.tiebreak, FINE))
        is_basic, at_lower, at_upper = self._guide.basis()
        if len(is_basic) == n + m and is_basic.sum() == m:
            with suppress(ZeroDivisionError):  # The basis is singular.
                return self._solve_from(query, is_basic, at_lower, at_upper)
        nowhere = np.zeros(n + m, dtype=bool)
        return self._solve_from(query, np.arange(n + m) >= n, nowhere, nowhere)

    def _solve_from(self, query: Scalars, *basis: Bools) -> Reply:
        entries, dense = self._image_entries, self.program.image
        image = SparseRationals(entries[0], entries[1], dense[entries], dense.shape)
        self._simplex.start_from(*basis)
        status, x, multipliers = self._simplex.minimise(image.transpose_times(query))
        if status == "infeasible":
            raise Infeasible
        if status == "unbounded":
            return Reply(False, x, image.times(x), multipliers * 0)
        return Reply(True, x, image.times(x) + self.program.offset, multipliers)
