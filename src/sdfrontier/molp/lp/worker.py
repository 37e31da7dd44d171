"""One thread's compiled simplex: its arrays, and its share of a batch."""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars
from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.lp.basis import Basis, Matrix
from sdfrontier.molp.lp.batch import ANSWERS, CUTS, NEXT, Batch, Shelf, work_through
from sdfrontier.molp.lp.pivoting import Point
from sdfrontier.molp.lp.polish import Polisher
from sdfrontier.molp.lp.primal import EMPTY, FAILED, SOLVED, Simplex
from sdfrontier.molp.lp.program import Answers, Infeasible, Program, Questions, Trouble
from sdfrontier.molp.lp.scaling import Scaled, scaled
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.run import Run

DENSE_SHARE = 0.15  # From this share of nonzeros on, dense rows are the faster.
WORK_PER_SLICE = 1e8  # Operations, roughly, between two looks at the clock.
STEPS_PER_VARIABLE = 50  # A program that takes more is cycling.


class Layout(NamedTuple):
    """A program as the kernels read it. All threads share it."""

    program: Program
    data: Scaled
    matrix: Matrix
    image: Matrix
    image_sizes: Floats

    @classmethod
    def of(cls, program: Program) -> "Layout":
        """The layout of a program in floating point."""
        data = scaled(program)
        image: Scalars = program.image * data.units[: program.shape[1]]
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


def _matrix(shape: tuple[int, ...], rows: Ints, columns: Ints, doubles: Doubles) -> Matrix:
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
    """All that a later start needs lies in `floats` and `ints`, so that it is copied at once."""

    def __init__(self, layout: Layout, run: Run) -> None:
        self._layout, self._run, self.is_feasible = layout, run, False
        (m, n), d, data = layout.program.shape, len(layout.image_sizes), layout.data
        size, slots = n + m, min(m, n) + 1
        self.floats = np.zeros(d + 2 * size + m + slots * m)
        self.ints = np.zeros(1 + slots + m + size, np.int64)
        x, weights = self.floats[d : d + 2 * size].reshape(2, size)
        shifts, inverse = self.floats[d + 2 * size :][:m], self.floats[d + 2 * size + m :].reshape(slots, m)
        slot_rows, basic, place = self.ints[1 : 1 + slots], self.ints[1 + slots :][:m], self.ints[-size:]
        support = np.zeros(m + 1, np.uint32)
        self.lp = Simplex(
            layout.matrix,
            Basis(inverse, slot_rows, self.ints[:1], basic, place, np.zeros(m), support),
            Point(data.lower, data.upper, x, weights, shifts, *np.zeros((6, size))),
            layout.image,
            layout.image_sizes,
            direction=np.zeros(size),
            generator=np.zeros(d),
            spare=np.zeros(d),
            fuel=np.zeros(1, np.int64),
        )
        self._polisher = Polisher(data.bounds, np.empty(size), np.empty(m, np.complex128))
        self._fuel = int(WORK_PER_SLICE / (len(self.floats) + len(data.values))) + 10
        self._restart()

    def twin(self) -> "Worker":
        """Another worker in the same state."""
        other = Worker(self._layout, self._run)
        other.floats[:], other.ints[:], other.is_feasible = self.floats, self.ints, self.is_feasible
        return other

    def answer(self, questions: Questions, share: slice, shelf: Shelf) -> Answers:
        """The answers to a share of the queries."""
        batch = self._batch(questions, share)
        self._work(batch, shelf)
        n, units, count = batch.solutions.shape[1], self._layout.data.units, batch.counters[ANSWERS]
        return Answers(
            batch.asked[:count] + share.start,
            batch.generators[:count],
            batch.bounded[:count],
            batch.is_cut[:count],
            batch.multipliers[:count] / units[n:],
            batch.tickets[:count],
            batch.solutions[: batch.counters[CUTS]] * units[:n],
        )

    def _work(self, batch: Batch, shelf: Shelf) -> None:
        """Run in slices. A query that fails or stalls is tried once more, from a cold start."""
        most_steps = STEPS_PER_VARIABLE * len(self.lp.point.x) + 2 * self._fuel
        current, steps, restarted = 0, 0, -1
        while True:
            self.lp.fuel[0] = self._fuel
            status = work_through(self.lp, shelf, batch)
            self.is_feasible |= bool(batch.counters[ANSWERS])
            if status == SOLVED:
                return
            if status == EMPTY and not self.is_feasible:
                raise Infeasible
            steps = steps + self._fuel if batch.counters[NEXT] == current else 0
            current = batch.counters[NEXT]
            if status in (EMPTY, FAILED) or steps > most_steps:
                if restarted == current:
                    raise Trouble("the compiled simplex failed")
                self._restart()
                restarted, steps = current, 0
            if batch.counters[ANSWERS] and not batch.all_are_cuts and self._run.should_stop():
                return
            self._run.check()

    def _restart(self) -> None:
        """Go to the basis of all rows, with x as near 0 as its bounds allow."""
        program, values = self._layout.program, self.lp.matrix.column_values
        (m, n), basis, point = program.shape, self.lp.basis, self.lp.point
        basis.slots_used[0], basis.place[:n], point.shifts[:] = 0, -1, 0.0
        basis.place[n:] = np.arange(m)
        basis.basic[:] = basis.place[n:] + n
        point.x[:n] = np.minimum(np.maximum(point.lower[:n], 0.0), point.upper[:n])
        point.x[n:] = np.bincount(program.rows, values * point.x[program.columns], m)
        point.weights[:] = 1.0 + np.bincount(program.columns, values * values, n + m)

    def _batch(self, questions: Questions, share: slice) -> Batch:
        queries, tiebreak, tolerance, allowance, hints = questions
        queries, program = queries[share].copy(), self._layout.program
        (count, d), (m, n) = queries.shape, program.shape
        return Batch(
            queries,
            tiebreak,
            tolerance,
            np.zeros(d) if allowance is None else allowance,
            allowance is None,
            np.empty((count, 0), np.int64) if hints is None else hints[share],
            program.offset,
            self._polisher,
            counters=np.zeros(3, np.int64),
            cut_rows=np.empty((count, d)),
            asked=np.empty(count, np.int64),
            generators=np.empty((count, d), np.complex128),
            bounded=np.empty(count, bool),
            is_cut=np.empty(count, bool),
            multipliers=np.zeros((count, m)),
            tickets=np.empty(count, np.int64),
            solutions=np.empty((count, n)),
        )
