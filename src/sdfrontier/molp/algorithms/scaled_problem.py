"""What every method starts from, and what it returns."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_floats, like, normalised, zeros
from sdfrontier.molp.checkpoint import Checkpoint, Deferred
from sdfrontier.molp.enumerators.interface import Enumerator
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.oracle import LpSolutions, Oracle, ParametricLp, Subproblems
from sdfrontier.molp.solution import Status
from sdfrontier.molp.standard import StandardForm
from sdfrontier.molp.tolerances import NEGLIGIBLE_OBJECTIVE
from sdfrontier.numerics.arrays import Floats, Ints, read_only

MANY_ENTRIES = 5000  # In a larger program the middle is solved first, as a start for the edges.


class HoldsLine(Exception):
    """The image seems to hold a line. Only the dual method in rationals describes such an image."""


class Backends(NamedTuple):
    """The parts that a method is put together from. They fix its arithmetic."""

    oracle: Callable[[ParametricLp], Oracle]
    enumerator: Callable[[Reals], Enumerator]
    tolerance: float
    least_margin: float = 0.0  # A nonzero product below this ends the run in AmbiguousSign.
    confirmed: float = inf  # After so many programs without a cut, optima are not checked in double-doubles.


class Image(NamedTuple):
    """An upper image or its approximations, in units in which y is the objectives divided by `units`."""

    status: Status
    units: Reals
    generators: Reals  # Rows (y, 1) and (direction, 0).
    preimages: Reals
    halfspaces: Reals  # Rows (w, -b), for w·y ≥ b.
    duals: Reals
    incidence: Incidence | None = None  # Halfspaces, and last the face at infinity, by generators.
    gap: float = inf
    margin: float = 1.0  # The smallest product that was not taken for 0.
    outer: Reals | None = None  # Benson's with a gap: the outer approximation's row behind each generator.
    lines: Reals | None = None  # Directions whose cone is the space of the image's lines.
    residual: float = inf  # How far the bases are from feasible and optimal, in double-doubles.
    checkpoint: Deferred | None = None


class ScaledProblem(NamedTuple):
    """A feasible problem whose objectives have been scaled to about 1; the cone is in the same units."""

    backends: Backends
    oracle: Oracle
    units: Reals
    cone: Reals
    normals: Reals
    parameter: Reals
    epsilon: float
    point: Reals  # The generator of a feasible x.
    preimage: Reals
    basis_ids: Ints  # Those of the programs solved so far.
    guess: Image | None  # What floating point found, if this is the exact run.
    key: str  # That of its checkpoints.
    start: Checkpoint | None

    def in_own_units(self, guess: Image) -> tuple[Floats, Floats]:
        """The generators and the halfspaces of a guess."""
        ratios = np.append(guess.units / as_floats(self.units), 1.0)
        return guess.generators * ratios, guess.halfspaces / ratios


@cache
def generic(count: int) -> Floats:
    """Numbers from 1 to 2 with no simple relation among them."""
    return read_only(np.asarray(1.0 + np.sqrt(np.arange(count) + np.pi) * 1000.0 % 1.0))


def lifted(rows: Reals) -> Reals:
    """The rows with a 0 appended."""
    return np.concatenate([rows, zeros(rows, *rows.shape[:-1], 1)], axis=-1)


def scale_problem(
    standard: StandardForm,
    backends: Backends,
    epsilon: float,
    guess: Image | None,
    key: str,
    start: Checkpoint | None,
) -> ScaledProblem:
    """Find a feasible point, and scale each objective by its size at the optima of a few weights."""
    oracle = backends.oracle(standard.program)
    objectives = np.abs(as_floats(standard.program.image[:-1]))
    largest = (objectives * oracle.units[: objectives.shape[1]]).max(axis=1)
    largest = _powers_of_two(largest + (largest == 0))
    oracle.rescale(1.0 / np.concatenate([largest, [1.0]]))
    solved = _probe(
        oracle, normalised(standard.normals * like(standard.normals, largest)), backends.tolerance
    )
    points, point = solved.solutions[solved.bounded], solved.generators[solved.bounded][-1]
    units = start.units if start else _typical(np.abs(as_floats(points)) @ objectives.T, largest)
    ratios = np.concatenate([largest / units, [1.0]])
    oracle.rescale(ratios)
    point, units = point * like(point, ratios), like(point, units)
    cone, normals = normalised(standard.cone / units), normalised(standard.normals * units)
    parameter, first = standard.parameter / units, (point, points[-1], solved.basis_ids)
    return ScaledProblem(
        backends, oracle, units, cone, normals, parameter, epsilon, *first, guess, key, start
    )


def _typical(sizes: Floats, fallback: Floats) -> Floats:
    """For each column, the median of the entries that are more than rounding error beside `fallback`."""
    medians = []
    for column, other in zip(sizes.T.tolist(), fallback.tolist(), strict=True):
        telling = sorted(size for size in column if size > NEGLIGIBLE_OBJECTIVE * other) or [other]
        medians.append(telling[len(telling) // 2])
    return _powers_of_two(np.array(medians))


def _probe(oracle: Oracle, normals: Reals, tolerance: float) -> LpSolutions:
    """LpSolutions for some edges of the dual cone, and for its middle. At least one of them is a point."""
    middle = lifted(generic(len(normals)) @ as_floats(normals))
    queries = normalised(
        np.concatenate([lifted(normals[: 2 * normals.shape[1]]), like(normals, middle[None])])
    )
    starts = None
    if len(oracle.program.values) > MANY_ENTRIES:
        first = oracle.solve(Subproblems(queries[-1:], middle, tolerance))
        starts = first.basis_ids[None].repeat(len(queries), axis=0)
    solved = oracle.solve(Subproblems(queries, middle, tolerance, None, starts))
    return solved if solved.bounded.any() else oracle.solve(Subproblems(queries[:1] * 0, middle, tolerance))


def _powers_of_two(values: Floats) -> Floats:
    return np.exp2(np.rint(np.log2(values)))
