"""What every method starts from, and what it returns."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_floats, like, normalised, zeros
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.program import Answers, Oracle, Program, Questions
from sdfrontier.molp.solution import Status
from sdfrontier.molp.standard import Standard
from sdfrontier.molp.tolerances import NOISE
from sdfrontier.numerics.arrays import Floats, Ints, read_only

MANY_ENTRIES = (
    5000  # In a larger program the middle is solved first, as a start for the edges on all threads.
)


class Tools(NamedTuple):
    """The parts that a method is put together from. They fix its arithmetic."""

    oracle: Callable[[Program], Oracle]
    enumerator: Callable[[Scalars], Enumerator]
    tolerance: float
    least_margin: float = 0.0  # A nonzero product below this ends the run in Doubt.


class Image(NamedTuple):
    """An upper image or its approximations, in units in which y is the objectives divided by `units`."""

    status: Status
    units: Scalars
    generators: Scalars  # Rows (y, 1) and (direction, 0).
    preimages: Scalars
    halfspaces: Scalars  # Rows (w, -b), for w·y ≥ b.
    duals: Scalars
    incidence: Incidence | None = None  # Halfspaces, and last the face at infinity, by generators.
    gap: float = inf
    margin: float = 1.0  # The smallest product that was not taken for 0.


class Setting(NamedTuple):
    """A feasible problem whose objectives have been scaled to about 1; the cone is in the same units."""

    tools: Tools
    oracle: Oracle
    units: Scalars
    cone: Scalars
    normals: Scalars
    parameter: Scalars
    epsilon: float
    point: Scalars  # The generator of a feasible x.
    preimage: Scalars
    tickets: Ints  # Those of the programs solved so far.
    guess: Image | None  # What floating point found, if this is the exact run.

    def without_vertices(self, status: Status) -> Image:
        """The answer for an image that holds a line."""
        (m, n), d = self.oracle.program.shape, len(self.point)
        rows, preimages, duals = (zeros(self.units, 0, width) for width in (d, n, m))
        return Image(status, self.units, rows, preimages, rows, duals, gap=0.0)

    def in_own_units(self, guess: Image) -> tuple[Floats, Floats]:
        """The generators and the halfspaces of a guess."""
        ratios = np.append(guess.units / as_floats(self.units), 1.0)
        return guess.generators * ratios, guess.halfspaces / ratios


@cache
def generic(count: int) -> Floats:
    """Numbers from 1 to 2 with no simple relation among them."""
    return read_only(np.asarray(1.0 + np.sqrt(np.arange(count) + np.pi) * 1000.0 % 1.0))


def lifted(rows: Scalars) -> Scalars:
    """The rows with a 0 appended."""
    return np.concatenate([rows, zeros(rows, *rows.shape[:-1], 1)], axis=-1)


def set_up(standard: Standard, tools: Tools, epsilon: float, guess: Image | None) -> Setting:
    """Find a feasible point, and scale each objective by its size at the optima of a few weights."""
    oracle = tools.oracle(standard.program)
    objectives = np.abs(as_floats(standard.program.image[:-1]))
    largest = (objectives * oracle.units[: objectives.shape[1]]).max(axis=1)
    largest = _powers_of_two(largest + (largest == 0))
    oracle.rescale(1.0 / np.concatenate([largest, [1.0]]))
    answers = _probe(oracle, normalised(standard.normals * like(standard.normals, largest)), tools.tolerance)
    points, point = answers.solutions[answers.bounded], answers.generators[answers.bounded][-1]
    units = _typical(np.abs(as_floats(points)) @ objectives.T, largest)
    ratios = np.concatenate([largest / units, [1.0]])
    oracle.rescale(ratios)
    point, units = point * like(point, ratios), like(point, units)
    cone, normals = normalised(standard.cone / units), normalised(standard.normals * units)
    parameter = standard.parameter / units
    return Setting(
        tools, oracle, units, cone, normals, parameter, epsilon, point, points[-1], answers.tickets, guess
    )


def _typical(sizes: Floats, fallback: Floats) -> Floats:
    """For each column, the median of the entries that are more than rounding error beside `fallback`."""
    medians = []
    for column, other in zip(sizes.T.tolist(), fallback.tolist(), strict=True):
        telling = sorted(size for size in column if size > NOISE * other) or [other]
        medians.append(telling[len(telling) // 2])
    return _powers_of_two(np.array(medians))


def _probe(oracle: Oracle, normals: Scalars, tolerance: float) -> Answers:
    """Answers for some edges of the dual cone, and for its middle. At least one of them is a point."""
    middle = lifted(generic(len(normals)) @ as_floats(normals))
    queries = normalised(
        np.concatenate([lifted(normals[: 2 * normals.shape[1]]), like(normals, middle[None])])
    )
    hints = None
    if len(oracle.program.values) > MANY_ENTRIES:
        hints = (
            oracle.ask(Questions(queries[-1:], middle, tolerance)).tickets[None].repeat(len(queries), axis=0)
        )
    answers = oracle.ask(Questions(queries, middle, tolerance, None, hints))
    return answers if answers.bounded.any() else oracle.ask(Questions(queries[:1] * 0, middle, tolerance))


def _powers_of_two(values: Floats) -> Floats:
    return np.exp2(np.rint(np.log2(values)))
