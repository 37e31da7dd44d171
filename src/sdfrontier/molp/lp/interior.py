"""The oracle that runs the interior-point method, a program on each thread."""

from queue import SimpleQueue
from threading import Lock

import numpy as np

from sdfrontier.molp.arithmetic import sums_of_products
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.oracle import LpSolution, SingleQueryOracle, Subproblems
from sdfrontier.molp.tolerances import FINE, NEGLIGIBLE_PRICE
from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Floats
from sdfrontier.numerics.double_double import add_products
from sdfrontier.numerics.interior.solver import InteriorSolver
from sdfrontier.numerics.interior.standard import converted

MOST_THREADS = 16  # Beyond, most would solve queries that the cuts of the others remove.


class InteriorOracle(SingleQueryOracle):
    """Its solutions lie inside their optimal faces, so they need not be basic. What it fails on, such as an
    unbounded program, goes to the simplex.
    """

    batch_size = 32
    failures = successes = 0  # Among the programs that have an optimum.

    def __init__(self, simplex: CompiledOracle) -> None:
        super().__init__(program := simplex.program, simplex.run)
        self._simplex, self.units, self.residual = simplex, simplex.units, 0.0
        self._lock, self._simplex_lock = Lock(), Lock()
        self._form = converted(program.shape[1], program.rows, program.columns, program.scaled())
        self._idle, self.threads = SimpleQueue[InteriorSolver](), min(self.run.workers, MOST_THREADS)
        for _ in range(self.threads):
            self._idle.put(InteriorSolver(self._form.lp, self.run.check))
        self._use_image()

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._use_image()

    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        solver = self._idle.get()
        try:
            solution = self._by_interior_points(solver, subproblem)
        finally:
            self._idle.put(solver)
        return solution or self._by_simplex(subproblem)

    def _by_simplex(self, subproblem: Subproblems) -> LpSolution:
        with self._simplex_lock:
            solved = self._simplex.solve(subproblem._replace(shift=None))
            self.failures += int(solved.bounded[0])
        return LpSolution(solved.bounded[0], solved.solutions[0], solved.generators[0], solved.multipliers[0])

    def _by_interior_points(self, solver: InteriorSolver, subproblem: Subproblems) -> LpSolution | None:
        n, query = self.program.shape[1], subproblem.queries[0].astype(DoubleDouble)
        query.imag = 0.0 if subproblem.lows is None else subproblem.lows[0]
        costs, size = self._costs(query)
        if (optimum := solver.minimise(costs)) is None:
            return None
        y, (x, generator) = optimum.at.y[self._form.equations], self._point(optimum.x)
        if subproblem.are_cuts(subproblem.queries, generator[None])[0]:
            best = solver.break_tie(optimum, self._costs(subproblem.tiebreak.astype(DoubleDouble))[0])
            if best is None:
                return None
            (x, generator), residual = self._point(best[0]), best[1]
        else:
            residual = max(optimum.dual_residual, _shortfall(query, generator, subproblem))
        with self._lock:
            self.residual, self.successes = max(self.residual, residual), self.successes + 1
        y *= np.abs(y) > NEGLIGIBLE_PRICE * np.abs(y).max(initial=1.0)
        return LpSolution(True, x * (np.abs(x) > FINE) * self.units[:n], generator, y * size / self.units[n:])

    def _use_image(self) -> None:
        image = self.program.image
        self._rows, self._columns = image.nonzero()
        self._entries = image[self._rows, self._columns] * self.units[self._columns]

    def _costs(self, query: DoubleDoubles) -> tuple[DoubleDoubles, float]:
        """Those of the standard form, divided by the power of two that is returned with them."""
        costs = sums_of_products(self._columns, self._entries, query[self._rows], len(self.units))
        costs = costs[self._form.origins] * self._form.signs
        size = float(np.exp2(np.ceil(np.log2(np.abs(costs.real).max() or 1.0))))
        return (costs / size).astype(DoubleDouble), size

    def _point(self, point: DoubleDoubles) -> tuple[Floats, DoubleDoubles]:
        """The variables in scaled units, and their generator."""
        x, offset = self._form.restored(point), self.program.offset
        generator = sums_of_products(self._rows, self._entries, x[self._columns], len(offset))
        add_products(
            np.arange(len(offset)), offset.astype(DoubleDouble), np.ones(len(offset), DoubleDouble), generator
        )
        return x.real[: self.program.shape[1]], generator


def _shortfall(query: DoubleDoubles, generator: DoubleDoubles, subproblem: Subproblems) -> float:
    """How far query·(generator + shift) is below 0 in double-doubles, relative to its terms."""
    assert subproblem.shift is not None
    factors = np.concatenate([generator, subproblem.shift])
    value = sums_of_products(np.zeros(len(factors), np.int64), np.tile(query, 2), factors, 1)[0].real
    return float(-value / (1.0 + np.abs(query.real) @ np.abs(generator.real)))
