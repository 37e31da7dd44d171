"""One thread's compiled simplex: its arrays, and its share of a batch."""

from typing import Any, NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals
from sdfrontier.molp.lp.batch import BasisCache, Batch, solve_queries
from sdfrontier.molp.lp.oracle import Infeasible, LpSolutions, NumericalError, ParametricLp, Subproblems
from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Floats, Ints, named_scalars
from sdfrontier.numerics.simplex.basis import Basis, Matrix
from sdfrontier.numerics.simplex.pivoting import Point, start_from_rows
from sdfrontier.numerics.simplex.polish import Polisher
from sdfrontier.numerics.simplex.primal import FAILED, INFEASIBLE, PAUSED, SOLVED, Simplex
from sdfrontier.numerics.simplex.scaling import Scaled
from sdfrontier.runtime.run import Run

DENSE_SHARE = 0.15  # From this share of nonzeros on, dense rows are the faster.
WORK_PER_SLICE = 1e8  # Operations, roughly, between two looks at the clock.
STEPS_PER_VARIABLE = 50  # A program that takes more is cycling.


class Layout(NamedTuple):
    """A program as the kernels read it. All threads share it."""

    program: ParametricLp
    data: Scaled
    matrix: Matrix
    image: Matrix
    image_sizes: Floats

    @classmethod
    def of(cls, program: ParametricLp) -> "Layout":
        """The layout of a program in floating point."""
        data = program.scaled()
        image: Reals = program.image * data.units[: program.shape[1]]
        columns, rows = image.T.nonzero()
        matrix = _matrix(program.shape, program.rows, program.columns, data.values)
        sizes = np.abs(image.real).max(axis=1)
        return cls(program, data, matrix, _matrix(image.shape, rows, columns, image[rows, columns]), sizes)

    def scale_image(self, factors: Floats) -> None:
        """Multiply the image's rows, in place."""
        image = self.image
        self.image_sizes[:] *= factors
        image.column_doubles[:] *= factors[image.column_rows]
        image.column_values[:] = image.column_doubles.real
        if len(image.dense):
            image.dense[:] *= factors[:, None]
        else:
            image.row_values[:] *= factors.repeat(np.diff(image.row_starts))


def _matrix(shape: tuple[int, ...], rows: Ints, columns: Ints, doubles: DoubleDoubles) -> Matrix:
    (m, n), values = shape, doubles.real.copy()
    column_starts = columns.searchsorted(np.arange(n + 1)).astype(np.uint32)
    by_column = column_starts, rows.astype(np.uint32), values, doubles
    if len(values) >= DENSE_SHARE * m * n:
        dense = np.zeros((m, n))
        dense[rows, columns] = values
        return Matrix(*by_column, np.zeros(m + 1, np.uint32), column_starts[:0], values[:0], dense)
    order = rows.argsort(kind="stable")
    row_starts = rows[order].searchsorted(np.arange(m + 1)).astype(np.uint32)
    return Matrix(*by_column, row_starts, columns[order].astype(np.uint32), values[order], np.zeros((0, n)))


class Worker:
    """The arrays that a later start needs lie in `floats` and `ints`, so that they are copied at once."""

    def __init__(self, layout: Layout, run: Run) -> None:
        self._layout, self._run, self.is_feasible, self.residual = layout, run, False, 0.0
        (m, n), d, data = layout.program.shape, len(layout.image_sizes), layout.data
        size, slots = n + m, min(m, n) + 1
        self.floats = np.zeros(d + 2 * size + m + slots * m)
        self.ints = np.zeros(slots + m + size, np.int64)
        x, squared_lengths = self.floats[d : d + 2 * size].reshape(2, size)
        rest = self.floats[d + 2 * size :]
        perturbations, inverse = rest[:m], rest[m:].reshape(slots, m)
        slot_rows, basic, place = self.ints[:slots], self.ints[slots:][:m], self.ints[-size:]
        support = np.zeros(m + 1, np.uint32)
        self.lp = Simplex(
            layout.matrix,
            Basis(inverse, slot_rows, named_scalars(slots=int), basic, place, np.zeros(m), support),
            Point(data.lower, data.upper, x, squared_lengths, perturbations, *np.zeros((6, size))),
            layout.image,
            layout.image_sizes,
            direction=np.zeros(size),
            generator=np.zeros(d),
            spare=np.zeros(d),
            left=named_scalars(steps=int),
            stall=named_scalars(steps=int, limit=float),
        )
        self._polisher = Polisher(data.bounds, np.empty(size), np.empty(m, DoubleDouble))
        self._slice_steps = int(WORK_PER_SLICE / (len(self.floats) + len(data.values))) + 10
        start_from_rows(self.lp.matrix, self.lp.basis, self.lp.point)

    def twin(self) -> "Worker":
        """Another worker in the same state."""
        other = Worker(self._layout, self._run)
        other.floats[:], other.ints[:], other.is_feasible = self.floats, self.ints, self.is_feasible
        other.lp.basis.used.slots = self.lp.basis.used.slots
        return other

    @property
    def has_stalled(self) -> bool:
        """Whether the last share was left unfinished for that reason."""
        return bool(self.lp.stall.steps >= self.lp.stall.limit)

    def solve_share(
        self, subproblems: Subproblems, share: slice, cache: BasisCache, stall: float
    ) -> LpSolutions:
        """Solve a share of the subproblems, or until `stall` steps in a row have had no length."""
        batch, self.lp.stall.steps, self.lp.stall.limit = self._batch(subproblems, share), 0, stall
        self._work(batch, cache)
        self.residual = max(self.residual, float(batch.counters.residual))
        count, units, n = batch.counters.solved, self._layout.data.units, self._layout.program.shape[1]
        found: list[Any] = [rows[:count] for rows in batch.found]
        numbers, generators, bounded, is_cut, multipliers, basis_ids, x = found
        x, multipliers = x[: batch.counters.cuts] * units[:n], multipliers / units[n:]
        return LpSolutions(numbers + share.start, generators, bounded, is_cut, multipliers, basis_ids, x)

    def _work(self, batch: Batch, cache: BasisCache) -> None:
        """Run in slices. A query that fails or cycles is tried once more, from a cold start."""
        most_steps = STEPS_PER_VARIABLE * len(self.lp.point.x) + 2 * self._slice_steps
        current, steps, restarted = 0, 0, -1
        while True:
            self.lp.left.steps = self._slice_steps
            status = solve_queries(self.lp, cache, batch)
            self.is_feasible = self.is_feasible or bool(batch.counters.solved)
            if status == SOLVED or (status == PAUSED and self.has_stalled):
                return
            if status == INFEASIBLE and not self.is_feasible:
                point, n = self.lp.point, self._layout.program.shape[1]
                raise Infeasible(((point.reduced - point.costs) / self._layout.data.units)[n:])
            steps = steps + self._slice_steps if batch.counters.next == current else 0
            current = batch.counters.next
            if status in (INFEASIBLE, FAILED) or steps > most_steps:
                if restarted == current:
                    raise NumericalError("the compiled simplex failed")
                start_from_rows(self.lp.matrix, self.lp.basis, self.lp.point)
                restarted, steps = current, 0
            if batch.counters.solved and not batch.all_are_cuts and self._run.should_stop():
                return
            self._run.check()

    def _batch(self, subproblems: Subproblems, share: slice) -> Batch:
        queries, tiebreak, tolerance, shift, starts, lows = subproblems
        queries, program = queries[share].copy(), self._layout.program
        (count, d), (m, n) = queries.shape, program.shape
        found = LpSolutions(
            numbers=np.empty(count, np.int64),
            generators=np.empty((count, d), DoubleDouble),
            bounded=np.empty(count, bool),
            is_cut=np.empty(count, bool),
            multipliers=np.zeros((count, m)),
            basis_ids=np.empty(count, np.int64),
            solutions=np.empty((count, n)),
        )
        starts = np.empty((count, 0), np.int64) if starts is None else starts[share]
        moved = np.zeros(d) if shift is None else shift
        given = queries, tiebreak, tolerance, moved, shift is None, starts
        lows = np.empty((0, d)) if lows is None else lows[share].copy()
        counters = named_scalars(next=int, solved=int, cuts=int, residual=float)
        return Batch(
            *given,
            lows,
            program.offset,
            program.offset + moved,
            self._polisher,
            counters,
            np.empty((count, d)),
            found,
        )
