"""A polyhedron with a linear image, and the questions that the algorithms ask about it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_floats, normalised, zeros
from sdfrontier.molp.tolerances import ON_PLANE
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
        """The nearest program in floats."""
        names = ("values", "bounds", "image", "offset")
        return self._replace(**{name: as_floats(getattr(self, name)) for name in names})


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


class Answers(NamedTuple):
    """A row for each query that was solved; `solutions` has one for each cut only."""

    asked: Ints
    generators: Scalars
    bounded: Bools  # Is the generator that of an optimal point, and not of an improving direction?
    is_cut: Bools
    multipliers: Scalars  # Those of the rows, which prove a point optimal.
    tickets: Ints
    solutions: Scalars


class Reply(NamedTuple):
    """An optimal point with its multipliers, or an improving direction."""

    bounded: bool
    x: Scalars
    multipliers: Scalars


class Oracle(ABC):
    """Solves linear programs over one polyhedron. Raises Infeasible, Trouble or Cancelled."""

    units: Floats  # The natural size of each variable and row.

    def __init__(self, program: Program, run: Run) -> None:
        self.program = program
        self.run = run

    def retarget(self, image: Scalars) -> None:
        """Replace the program's image, and keep what is known of its polyhedron."""
        self.program = self.program._replace(image=image)

    @abstractmethod
    def ask(self, questions: Questions) -> Answers:
        """Answer the first query, and as many others as is worth while; all if there is no allowance."""


class SerialOracle(Oracle):
    """An oracle for which one program costs far more than a turn of a Python loop."""

    @abstractmethod
    def solve(self, query: Scalars, questions: Questions) -> Reply:
        """Minimise query·generator."""

    def ask(self, questions: Questions) -> Answers:
        queries, tolerance, allowance = questions.queries, questions.tolerance, questions.allowance
        answered = np.zeros(len(queries), dtype=bool)
        found = []
        for number, query in enumerate(queries):
            if answered[number]:
                continue
            if found and allowance is not None and self.run.should_stop():
                break
            bounded, x, multipliers = self.solve(query, questions)
            generator = self.program.image @ x + self.program.offset * int(bounded)
            is_cut = not bounded or falls_short(query, generator, questions)
            if is_cut and allowance is not None:
                answered |= as_floats(queries) @ as_floats(normalised(generator[None])[0]) < -max(
                    tolerance, ON_PLANE
                )
            found.append((number, generator, bounded, is_cut, multipliers, -1, x if is_cut else None))
        *columns, points = zip(*found, strict=True)
        solutions = np.vstack([zeros(queries, 0, len(x)), *(x for x in points if x is not None)])
        return Answers._make([*map(np.array, columns), solutions])


def falls_short(query: Scalars, generator: Scalars, questions: Questions) -> bool:
    """Whether the generator of an optimal point is a cut."""
    if questions.allowance is None:
        return True
    return bool(query @ (generator + questions.allowance) < -questions.tolerance * np.abs(generator).max())
