"""A problem in the form that the algorithms take: a minimisation whose simplest rows have become bounds."""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Scalars, as_rationals, is_exact, zeros
from sdfrontier.molp.lp.program import Infeasible, Program
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.tolerances import ROUNDING
from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.numerics.exact import ExactArray

BLOCK = 256  # Columns of the matrix that are made dense at a time.


class Standard(NamedTuple):
    """min P x over a program whose generators are (P x, 1) for points and (P x, 0) for directions."""

    program: Program
    cone: Scalars
    normals: Scalars
    parameter: Scalars
    constants: Scalars
    kept: Bools  # The problem's rows that the program has.
    sources: Ints  # Shape (2, n): the row that a variable's lower or upper bound came from, or -1.
    pivots: Scalars  # For each row that became a bound, its only entry.

    def all_duals(self, weights: Scalars, duals: Scalars) -> Scalars:
        """The multipliers of the problem's rows, from those of the program's for the objectives weights·P."""
        program = self.program
        full = zeros(duals, len(duals), len(self.kept))
        full[:, self.kept] = duals
        bounded = np.flatnonzero((self.sources >= 0).any(axis=0))
        for start in range(0, len(bounded), BLOCK):
            columns = bounded[start : start + BLOCK]
            inside = np.isin(program.columns, columns)
            block = zeros(duals, duals.shape[1], len(columns))
            block[program.rows[inside], np.searchsorted(columns, program.columns[inside])] = program.values[
                inside
            ]
            reduced = weights @ program.image[:-1, columns] - duals @ block
            for sources, binds in zip(self.sources[:, columns], (reduced > 0, reduced < 0), strict=True):
                facets, places = np.nonzero(binds & (sources >= 0))
                full[facets, sources[places]] = reduced[facets, places] / self.pivots[sources[places]]
        return full


def standard_form(problem: Problem, exact: bool) -> Standard:
    """In rationals or floats. Raises Infeasible if two bounds conflict."""

    def numbers(values: ExactArray) -> Scalars:
        return as_rationals(values.fractions) if exact else values.floats.copy()

    (m, n), rows, columns, entries = problem._matrix
    values, bounds, finite = numbers(entries), numbers(problem._bounds), problem._finite.copy()
    counts = np.bincount(rows, minlength=m)
    kept = (counts != 1) & finite[:, n:].any(axis=0)
    sources, pivots = np.full((2, n), -1), zeros(values, m)
    for k in np.flatnonzero(counts[rows] == 1).tolist():
        pivots[rows[k]] = values[k]
        _tighten(bounds, finite, sources, columns[k], rows[k], values[k])
    _check_bounds(bounds, finite)
    objectives = numbers(problem._objectives)
    image, offset = zeros(values, len(objectives) + 1, n), zeros(values, len(objectives) + 1)
    image[:-1] = -objectives if problem.maximize else objectives
    offset[-1] += 1
    inside, variables = kept[rows], np.concatenate([np.ones(n, dtype=bool), kept])
    rows = (np.cumsum(kept) - 1)[rows[inside]]
    program = Program(
        rows, columns[inside], values[inside], bounds[:, variables], finite[:, variables], image, offset
    )
    cone, normals, parameter = map(numbers, problem._ordering[:3])
    return Standard(program, cone, normals, parameter, numbers(problem._constants), kept, sources, pivots)


def _tighten(bounds: Scalars, finite: Bools, sources: Ints, column: int, row: int, entry: float) -> None:
    """Give a variable the bounds that a row with this one entry implies, where they are tighter."""
    at = sources.shape[1] + row
    for row_side in (0, 1):
        if finite[row_side, at]:
            side, bound = row_side if entry > 0 else 1 - row_side, bounds[row_side, at] / entry
            if not finite[side, column] or (bound < bounds[1, column] if side else bound > bounds[0, column]):
                bounds[side, column], finite[side, column], sources[side, column] = bound, True, row


def _check_bounds(bounds: Scalars, finite: Bools) -> None:
    """A conflict by no more than the rounding of a division fixes the variable."""
    for k in np.flatnonzero(finite[0] & finite[1] & (bounds[0] > bounds[1])):
        if is_exact(bounds) or bounds[0, k] - bounds[1, k] > ROUNDING * abs(bounds[0, k]):
            raise Infeasible
        bounds[0, k] = bounds[1, k]
