"""A polyhedron with a linear image, and the oracle that solves linear programs over it."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats, is_exact, like, normalised, plain, sizes, zeros
from sdfrontier.molp.tolerances import COARSE, SUM_ERROR
from sdfrontier.numerics.arrays import Bools, DoubleDouble, Floats, Ints
from sdfrontier.numerics.simplex.scaling import Scaled, scaled
from sdfrontier.runtime.run import Run


class Infeasible(Exception):
    """The polyhedron is empty. `multipliers` are those of the rows, which may prove it."""

    def __init__(self, multipliers: Floats | None = None) -> None:
        self.multipliers = multipliers


class NumericalError(Exception):
    """Floating point gave no answer that can be trusted."""


class ParametricLp(NamedTuple):
    """The polyhedron of those x for which x and A x are within bounds.

    A point x generates the vector `image @ x + offset`, and a direction x the vector `image @ x`.
    """

    rows: Ints  # The nonzero entries of A, column by column.
    columns: Ints
    values: Reals
    bounds: Reals  # Shape (2, n + m): lower and upper, variables before rows, 0 where there is none.
    finite: Bools
    image: Reals
    offset: Reals

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        n = self.image.shape[1]
        return self.bounds.shape[1] - n, n

    def scaled(self) -> Scaled:
        """The entries and bounds of a program in floating point, in units that bring them near 1."""
        return scaled(self.shape[1], self.rows, self.columns, self.values, self.bounds, self.finite)

    def rounded(self) -> "ParametricLp":
        """A program of rationals in floating point."""
        exact = self.values, self.bounds, self.image
        values, bounds, image = (as_floats(a).astype(DoubleDouble) for a in exact)
        return self._replace(values=values, bounds=bounds, image=image, offset=as_floats(self.offset))


class Subproblems(NamedTuple):
    """For each query r, the linear program min r·g over the generators g.

    Attributes:
        tiebreak: A second query, which chooses among the best generators.
        tolerance: How far below 0 the product of a normalised query and generator may be taken for 0.
        shift: Epsilon times c. A point is a cut if r·(g + shift) < 0; a direction always is. A query that an
            earlier cut of the batch cuts off need not be solved. None: solve all, and call each a cut.
        starts: For each query, ids of saved bases that may be good warm starts; -1 is none.
        lows: What the queries lack of double-doubles. With them, each optimum that is no cut is checked.
    """

    queries: Reals
    tiebreak: Floats
    tolerance: float
    shift: Reals | None = None
    starts: Ints | None = None
    lows: Floats | None = None

    def only(self, number: int) -> "Subproblems":
        """One of them."""
        one = slice(number, number + 1)
        starts = None if self.starts is None else self.starts[one]
        lows = None if self.lows is None else self.lows[one]
        return self._replace(queries=self.queries[one], starts=starts, lows=lows)

    def are_cuts(self, queries: Reals, generators: Reals) -> Bools:
        """For pairs of a query and the generator of its optimal point, whether that is a cut."""
        if self.shift is None:
            return np.ones(len(queries), dtype=bool)
        terms = queries * plain(generators)
        values = terms.sum(axis=1) + queries @ self.shift
        if not is_exact(values):
            values += SUM_ERROR * np.abs(terms).sum(axis=1) + self.tolerance * sizes(generators)
        return np.asarray(values < 0, dtype=bool)


class LpSolutions(NamedTuple):
    """A row for each query that was solved; `solutions` has one for each cut only."""

    numbers: Ints
    generators: Reals
    bounded: Bools  # Is the generator that of an optimal point, and not of an improving direction?
    is_cut: Bools
    multipliers: Reals  # Those of the rows, which prove a point optimal.
    basis_ids: Ints
    solutions: Reals

    @classmethod
    def joined(cls, parts: list["LpSolutions"]) -> "LpSolutions":
        """The rows of all parts."""
        return parts[0] if len(parts) == 1 else cls._make(map(np.concatenate, zip(*parts, strict=True)))


class LpSolution(NamedTuple):
    """An optimal point with its multipliers, or an improving direction."""

    bounded: bool
    x: Reals
    generator: Reals
    multipliers: Reals


class Oracle(ABC):
    """Solves linear programs over one polyhedron. Raises Infeasible, NumericalError or Cancelled."""

    units: Floats  # The natural size of each variable and row.
    batch_size = 4  # With more queries at a time, good starts would be forgotten before they are used.
    residual = np.inf  # The worst, in double-doubles, of the cuts and the checked optima; or unknown.

    def __init__(self, program: ParametricLp, run: Run) -> None:
        self.program = program
        self.run = run

    def rescale(self, factors: Floats) -> None:
        """Multiply the image's rows by powers of two, and keep what is known of the polyhedron."""
        image = self.program.image
        self.program = self.program._replace(image=image * like(image, factors)[:, None])

    def forget_starts(self) -> None:  # noqa: B027
        """Free the memory of saved bases."""

    @abstractmethod
    def solve(self, subproblems: Subproblems) -> LpSolutions:
        """Solve the first subproblem, and as many others as is worth while; all if `shift` is None."""


class SingleQueryOracle(Oracle):
    """An oracle for which one program costs far more than a turn of a Python loop."""

    threads = 1  # How many may call `solve_one` at once.

    @abstractmethod
    def solve_one(self, subproblem: Subproblems) -> LpSolution:
        """Minimise query·generator, for the only query."""

    def solve(self, subproblems: Subproblems) -> LpSolutions:
        queries, may_skip = subproblems.queries, subproblems.shift is not None
        is_cut_off, numbers = np.zeros(len(queries), dtype=bool), iter(range(len(queries)))
        found: dict[int, tuple[Any, ...]] = {}

        def work(_: int) -> None:
            for number in numbers:
                if is_cut_off[number]:
                    continue
                if found and may_skip and self.run.should_stop():
                    break
                bounded, x, generator, multipliers = self.solve_one(subproblem := subproblems.only(number))
                is_cut = not bounded or subproblems.are_cuts(subproblem.queries, generator[None])[0]
                if is_cut and may_skip:
                    products = as_floats(queries) @ as_floats(normalised(generator[None])[0])
                    is_cut_off[products < -COARSE] = True
                found[number] = number, generator, bounded, is_cut, multipliers, -1, x if is_cut else None

        self.run.map(work, range(min(self.threads, len(queries))))
        *columns, points = zip(*(found[number] for number in sorted(found)), strict=True)
        solutions = np.vstack(
            [zeros(queries, 0, self.program.shape[1]), *(x for x in points if x is not None)]
        )
        return LpSolutions._make([*map(np.array, columns), solutions])
