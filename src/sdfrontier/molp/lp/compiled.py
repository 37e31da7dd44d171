"""The oracle that runs the compiled simplex, on several threads where that pays."""

import numpy as np

from sdfrontier.molp.doubled import Doubles
from sdfrontier.molp.lp.basis import Basis, Matrix
from sdfrontier.molp.lp.batch import ANSWERS, CUTS, NEXT, Batch, Shelf, price_image, work_through
from sdfrontier.molp.lp.pivoting import Point
from sdfrontier.molp.lp.polish import Polisher
from sdfrontier.molp.lp.primal import EMPTY, FAILED, SOLVED, Simplex
from sdfrontier.molp.lp.program import Answers, Infeasible, Oracle, Program, Questions, Trouble
from sdfrontier.molp.lp.scaling import Scaled, scaled
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Run

DENSE_SHARE = 0.15  # From this share of nonzeros on, dense rows are the faster.
SHELF_BYTES = 96e6
SHELF_ROWS = (8, 4096)
LARGEST_BATCH = 512
WORK_PER_SLICE = 1e8  # Operations, roughly, between two looks at the clock.
STEPS_PER_VARIABLE = 50  # A program that takes more is cycling.
THREAD_SECONDS = 1e-3  # The least work that is worth a thread.


class _Worker:
    """One thread's simplex. What a later start needs lies in `floats` and `ints`, to be copied at once."""

    def __init__(self, matrix: Matrix, data: Scaled, image: Matrix, image_sizes: Floats) -> None:
        d, n, size = len(image_sizes), len(matrix.column_starts) - 1, len(data.units)
        m = size - n
        slots = min(m, n) + 1
        self.floats, self.ints = (
            np.zeros(d + 2 * size + m + slots * m),
            np.zeros(1 + slots + m + size, np.int64),
        )
        x, weights = self.floats[d : d + 2 * size].reshape(2, size)
        shifts, inverse = self.floats[d + 2 * size :][:m], self.floats[d + 2 * size + m :].reshape(slots, m)
        slot_rows, basic, place = self.ints[1 : 1 + slots], self.ints[1 + slots :][:m], self.ints[-size:]
        basis = Basis(
            inverse, slot_rows, self.ints[:1], basic, place, np.zeros(m), np.zeros(m + 1, np.uint32)
        )
        point = Point(data.lower, data.upper, x, weights, shifts, *np.zeros((6, size)))
        self.lp = Simplex(
            matrix, basis, point, image, image_sizes, np.zeros(size), *np.zeros((2, d)), np.zeros(1, np.int64)
        )

    def restart(self, program: Program, values: Floats) -> None:
        """Go to the basis of all rows, with x as near 0 as its bounds allow."""
        (m, n), basis, point = program.shape, self.lp.basis, self.lp.point
        basis.slots_used[0], basis.place[:n], point.shifts[:] = 0, -1, 0.0
        basis.place[n:] = np.arange(m)
        basis.basic[:] = basis.place[n:] + n
        point.x[:n] = np.minimum(np.maximum(point.lower[:n], 0.0), point.upper[:n])
        point.x[n:] = np.bincount(program.rows, values * point.x[program.columns], m)
        point.weights[:] = 1.0 + np.bincount(program.columns, values * values, n + m)


class CompiledOracle(Oracle):
    """Saves the basis of each cut, since the queries that a cut gives rise to are a few pivots from it."""

    def __init__(self, program: Program, run: Run) -> None:
        super().__init__(program, run)
        m, n = program.shape
        self._data = scaled(program)
        self.units = self._data.units
        self._matrix = _matrix(program.shape, program.rows, program.columns, self._data.values)
        image = program.image * self.units[:n]
        columns, rows = image.T.nonzero()
        self._image = _matrix(image.shape, rows, columns, image[rows, columns])
        self._image_sizes = np.abs(image.real).max(axis=1)
        self._workers = [self._new_worker()]
        first = self._workers[0]
        first.restart(program, self._matrix.column_values)
        rows = int(
            min(max(SHELF_BYTES / (first.floats.nbytes + first.ints.nbytes), SHELF_ROWS[0]), SHELF_ROWS[1])
        )
        self._floats, self._ints = (
            np.empty((rows, len(first.floats))),
            np.empty((rows, len(first.ints)), np.int64),
        )
        self._readable = np.zeros(rows, dtype=bool)
        self._by_age, self.batch_size = np.arange(rows), min(rows // 2, LARGEST_BATCH)
        self._fuel = int(WORK_PER_SLICE / (len(first.floats) + len(program.values))) + 10
        self._most_steps = STEPS_PER_VARIABLE * (m + n) + 2 * self._fuel
        self._seconds_per_query, self._has_answered = 0.0, False

    def rescale(self, factors: Floats) -> None:
        super().rescale(factors)
        self._image_sizes *= factors
        _scale_rows(self._image, factors)

    def ask(self, questions: Questions) -> Answers:
        started, count = clock.now(), len(questions.queries)
        worth = int(count * self._seconds_per_query / THREAD_SECONDS)
        threads = max(1, min(self.run.workers, worth, count, len(self._by_age) // 4))
        while len(self._workers) < threads:
            self._workers.append(self._new_worker())
            self._workers[-1].floats[:], self._workers[-1].ints[:] = (
                self._workers[0].floats,
                self._workers[0].ints,
            )
        writable = self._by_age[: min(count, len(self._by_age) // 2)]
        self._readable[writable] = False

        def work(thread: int) -> Answers:
            share = slice(count * thread // threads, count * (thread + 1) // threads)
            return self._work(self._workers[thread], questions, share, writable[thread::threads].copy())

        parts = self.run.map(work, range(threads))
        answers = parts[0] if threads == 1 else Answers._make(map(np.concatenate, zip(*parts, strict=True)))
        self._readable[answers.tickets[answers.is_cut]], self._has_answered = True, True
        written = self._readable[writable]
        self._by_age = np.concatenate([writable[~written], self._by_age[len(writable) :], writable[written]])
        self._seconds_per_query = (clock.now() - started) * threads / count
        return answers

    def basis(self) -> tuple[Bools, Bools, Bools]:
        """After a single query: which variables and rows are basic, at their lower bound, and at their upper."""
        lp = self._workers[0].lp
        return lp.basis.place >= 0, lp.point.x == lp.point.lower, lp.point.x == lp.point.upper

    def edges(self) -> Floats:
        """After a single query: the images of the edges that leave its basis, in scaled units."""
        lp = self._workers[0].lp
        reduced = np.empty((len(self._image_sizes), len(lp.point.x)))
        price_image(lp, np.eye(len(reduced)), reduced)
        basic, at_lower, at_upper = self.basis()
        return np.vstack([reduced.T[~basic & ~at_upper], -reduced.T[~basic & ~at_lower]])

    def _new_worker(self) -> _Worker:
        return _Worker(self._matrix, self._data, self._image, self._image_sizes)

    def _work(self, worker: _Worker, questions: Questions, share: slice, writable: Ints) -> Answers:
        """Run one thread's share in slices. A query that fails is tried once more, from a cold start."""
        batch = self._batch(questions, share)
        shelf = Shelf(self._floats, self._ints, self._readable, writable, worker.floats, worker.ints)
        current, steps, restarted = 0, 0, -1
        while True:
            worker.lp.fuel[0] = self._fuel
            status = work_through(worker.lp, shelf, batch)
            steps, current = (
                steps + self._fuel if batch.counters[NEXT] == current else 0,
                batch.counters[NEXT],
            )
            if status == SOLVED:
                break
            if status == EMPTY and not (self._has_answered or batch.counters[ANSWERS]):
                raise Infeasible
            if status in (EMPTY, FAILED) or steps > self._most_steps:
                if restarted == current:
                    raise Trouble("the compiled simplex failed")
                worker.restart(self.program, self._matrix.column_values)
                restarted, steps = current, 0
            if batch.counters[ANSWERS] and not batch.all_are_cuts and self.run.should_stop():
                break
            self.run.check()
        n, units = self.program.shape[1], self._data.units
        asked, generators, bounded, is_cut, multipliers, tickets = (
            a[: batch.counters[ANSWERS]] for a in batch[-7:-1]
        )
        solutions = batch.solutions[: batch.counters[CUTS]] * units[:n]
        return Answers(
            asked + share.start, generators, bounded, is_cut, multipliers / units[n:], tickets, solutions
        )

    def _batch(self, questions: Questions, share: slice) -> Batch:
        queries, tiebreak, tolerance, allowance, hints = questions
        queries = queries[share].copy()
        (count, d), (m, n) = queries.shape, self.program.shape
        return Batch(
            queries,
            tiebreak,
            tolerance,
            np.zeros(d) if allowance is None else allowance,
            allowance is None,
            np.empty((count, 0), np.int64) if hints is None else hints[share],
            self.program.offset,
            Polisher(self._data.bounds, np.empty(n + m), np.empty(m, np.complex128)),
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


def _scale_rows(matrix: Matrix, factors: Floats) -> None:
    matrix.column_doubles[:] *= factors[matrix.column_rows]
    matrix.column_values[:] = matrix.column_doubles.real
    if len(matrix.dense):
        matrix.dense[:] *= factors[:, None]
    else:
        matrix.row_values[:] *= factors.repeat(np.diff(matrix.row_starts))
