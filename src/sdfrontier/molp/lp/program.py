"""A polyhedron with a linear image, and the questions that the algorithms ask about it."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_floats, is_exact, like, normalised, plain, sizes, zeros
from sdfrontier.molp.tolerances import COARSE, ROUNDING
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.run import Run


class Infeasible(Exception):
    """The polyhedron is empty."""


class Trouble(Exception):
    """Floating point gave no answer that can be trusted."""


class Program(NamedTuple):
    """The polyhedron of those x for which x and A x are within bounds.

    A point x generates the vector `image @ x + offset`, and a direction x the vector `image @ x`.
    """

    rows: Ints  # The nonzero entries of A, column by column.
    columns: Ints
    values: Scalars
    bounds: Scalars  # Shape (2, n + m): lower and upper, variables before rows, 0 where there is none.
    finite: Bools
    image: Scalars
    offset: Scalars

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        n = self.image.shape[1]
        return self.bounds.shape[1] - n, n

    def rounded(self) -> "Program":
        """A program of rationals in floating point."""
        values, bounds, image = (
            as_floats(a).astype(np.complex128) for a in (self.values, self.bounds, self.image)
        )
        return self._replace(values=values, bounds=bounds, image=image, offset=as_floats(self.offset))


class Questions(NamedTuple):
    """For each query r: which generator g has the least r·g?

    Attributes:
        tiebreak: A second query, which chooses among the best generators.
        tolerance: How far below 0 the product of a normalised query and generator may be taken for 0.
        allowance: A point is a cut if r·g < -r·allowance; a direction always is. A query that an earlier
            cut of the same batch answers need not be solved. None: solve all, and call each answer a cut.
        hints: For each query, tickets of earlier answers that may be good starts; -1 is none.
    """

    queries: Scalars
    tiebreak: Floats
    tolerance: float
    allowance: Scalars | None = None
    hints: Ints | None = None

    def are_cuts(self, queries: Scalars, generators: Scalars) -> Bools:
        """For pairs of a query and the generator of its optimal point, whether that is a cut."""
        if self.allowance is None:
            return np.ones(len(queries), dtype=bool)
        terms = queries * plain(generators)
        values = terms.sum(axis=1) + queries @ self.allowance
        if not is_exact(values):
            values += ROUNDING * np.abs(terms).sum(axis=1) + self.tolerance * sizes(generators)
        return np.asarray(values < 0, dtype=bool)


class Answers(NamedTuple):
    """A row for each query that was solved; `solutions` has one for each cut only."""

    asked: Ints
    generators: Scalars
    bounded: Bools  # Is the generator that of an optimal point, and not of an improving direction?
    is_cut: Bools
    multipliers: Scalars  # Those of the rows, which prove a point optimal.
    tickets: Ints
    solutions: Scalars

    @classmethod
    def joined(cls, parts: list["Answers"]) -> "Answers":
        """The rows of all parts."""
        return parts[0] if len(parts) == 1 else cls._make(map(np.concatenate, zip(*parts, strict=True)))


class Reply(NamedTuple):
    """An optimal point with its multipliers, or an improving direction."""

    bounded: bool
    x: Scalars
    generator: Scalars
    multipliers: Scalars


class Oracle(ABC):
    """Solves linear programs over one polyhedron. Raises Infeasible, Trouble or Cancelled."""

    units: Floats  # The natural size of each variable and row.
    batch_size = 4  # With more queries at a time, good starts would be forgotten before they are used.

    def __init__(self, program: Program, run: Run) -> None:
        self.program = program
        self.run = run

    def rescale(self, factors: Floats) -> None:
        """Multiply the image's rows by powers of two, and keep what is known of the polyhedron."""
        image = self.program.image
        self.program = self.program._replace(image=image * like(image, factors)[:, None])

    @abstractmethod
    def ask(self, questions: Questions) -> Answers:
        """Answer the first query, and as many others as is worth while; all if there is no allowance."""


class SerialOracle(Oracle):
    """An oracle for which one program costs far more than a turn of a Python loop."""

    @abstractmethod
    def solve(self, query: Scalars, questions: Questions) -> Reply:
        """Minimise query·generator."""

    def ask(self, questions: Questions) -> Answers:
        queries, may_skip = questions.queries, questions.allowance is not None
        answered, found = np.zeros(len(queries), dtype=bool), list[tuple[Any, ...]]()
        for number, query in enumerate(queries):
            if answered[number]:
                continue
            if found and may_skip and self.run.should_stop():
                break
            bounded, x, generator, multipliers = self.solve(query, questions)
            is_cut = not bounded or questions.are_cuts(query[None], generator[None])[0]
            if is_cut and may_skip:
                answered |= as_floats(queries) @ as_floats(normalised(generator[None])[0]) < -COARSE
            found.append((number, generator, bounded, is_cut, multipliers, -1, x if is_cut else None))
        *columns, points = zip(*found, strict=True)
        solutions = np.vstack([zeros(queries, 0, len(x)), *(x for x in points if x is not None)])
        return Answers._make([*map(np.array, columns), solutions])
