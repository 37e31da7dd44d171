"""A problem in the form that the algorithms take: a minimisation whose simplest rows have become bounds."""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals, as_rationals, divided, is_exact, plain, times, zeros
from sdfrontier.molp.lp.oracle import Infeasible, ParametricLp
from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.molp.tolerances import NEGLIGIBLE_PRICE, SUM_ERROR
from sdfrontier.numerics.arrays import Bools, Ints, Objects
from sdfrontier.numerics.double_double import to_double_doubles
from sdfrontier.numerics.exact import ExactArray

BLOCK = 256  # Columns of the matrix that are made dense at a time.
NUMBERS_PER_SLICE = 20_000


class StandardForm(NamedTuple):
    """min P x over a program whose generators are (P x, 1) for points and (P x, 0) for directions."""

    program: ParametricLp
    cone: Reals
    normals: Reals
    parameter: Reals
    constants: Reals
    kept: Bools  # The problem's rows that the program has.
    sources: Ints  # Shape (2, n): the row that a variable's lower or upper bound came from, or -1.
    pivots: Reals  # For each row that became a bound, its only entry.

    def digest(self, *choices: object) -> str:
        """Of the numbers, which are in floating point, and the choices."""
        found = hashlib.sha256(repr(choices).encode())
        for numbers in (*self.program, self.cone, self.parameter):
            found.update(numbers.tobytes())
        return found.hexdigest()

    def all_duals(self, weights: Reals, duals: Reals) -> Reals:
        """The multipliers of the problem's rows, from those of the program's for the objectives weights·P."""
        rows, columns, values, _, _, image, _ = self.program
        if self.kept.all():
            return duals
        full = zeros(duals, len(duals), len(self.kept))
        np.put_along_axis(full, np.flatnonzero(self.kept)[None], duals, axis=1)
        bounded = np.flatnonzero((self.sources >= 0).any(axis=0))
        for start in range(0, len(bounded), BLOCK):
            chosen = bounded[start : start + BLOCK]
            inside, block = np.isin(columns, chosen), zeros(duals, duals.shape[1], len(chosen))
            block[rows[inside], np.searchsorted(chosen, columns[inside])] = plain(values[inside])
            factors, terms = np.hstack([weights, -duals]), np.vstack([plain(image[:-1, chosen]), block])
            reduced = times(factors, terms)
            if not is_exact(reduced):
                reduced *= np.abs(reduced) > np.abs(factors) @ (NEGLIGIBLE_PRICE * np.abs(terms))
            for sources, bound in zip(self.sources[:, chosen], (np.maximum, np.minimum), strict=True):
                if (binds := sources >= 0).any():
                    full.T[sources[binds]] += bound(reduced.T[binds], 0) / self.pivots[sources[binds], None]
        return full


def standard_form(problem: Problem, exact: bool, poll: Callable[[], None] = lambda: None) -> StandardForm:
    """In rationals or in floating point. Raises Infeasible if two bounds conflict."""
    given = exact_data_of(problem)
    (m, n), rows, columns, entries = given.matrix
    convert: Callable[[ExactArray], Reals] = partial(_rationals, poll=poll) if exact else to_double_doubles
    data = (entries, given.bounds, given.objectives, given.ordering.generators)
    values, bounds, objectives, cone = map(convert, data)
    finite, counts = given.finite.copy(), np.bincount(rows, minlength=m)
    kept = (counts != 1) & finite[:, n:].any(axis=0)
    sources, pivots = np.full((2, n), -1), zeros(plain(values), m)
    if len(single := np.flatnonzero(counts[rows] == 1)):
        pivots[rows[single]] = plain(values[single])
        implied = divided(bounds[:, n + rows[single]].T, values[single])
        for row, column, ends in zip(rows[single].tolist(), columns[single].tolist(), implied, strict=True):
            _tighten(bounds, finite, sources, column, row, ends, pivots[row] < 0)
    _check_bounds(bounds, finite)
    image, offset = zeros(values, len(objectives) + 1, n), zeros(pivots, len(objectives) + 1)
    image[:-1] = -objectives if problem.maximize else objectives
    offset[-1] += 1
    inside, stay = kept[rows], np.concatenate([np.ones(n, dtype=bool), kept])
    rows = (np.cumsum(kept) - 1)[rows[inside]]
    program = ParametricLp(
        rows, columns[inside], values[inside], bounds[:, stay], finite[:, stay], image, offset
    )
    rest = (given.ordering.normals, given.ordering.parameter, given.constants)
    normals, parameter, constants = (as_rationals(a.fractions) if exact else a.floats for a in rest)
    return StandardForm(program, cone, normals, parameter, constants, kept, sources, pivots)


def _rationals(numbers: ExactArray, poll: Callable[[], None]) -> Objects:
    """A large matrix has few distinct entries as a rule, and each is converted once."""
    shape = numbers.floats.shape
    if type(numbers) is not ExactArray or "fractions" in vars(numbers):  # The floats may be rounded.
        distinct = places = np.arange(numbers.floats.size)
    else:
        _, distinct, places = np.unique(numbers.floats.ravel(), return_index=True, return_inverse=True)
    rationals = np.empty(len(distinct), dtype=object)
    for start in range(0, len(distinct), NUMBERS_PER_SLICE):
        poll()
        some = slice(start, start + NUMBERS_PER_SLICE)
        rationals[some] = as_rationals(numbers[np.unravel_index(distinct[some], shape)].fractions)
    return rationals[places].reshape(shape)


def _tighten(
    bounds: Reals, finite: Bools, sources: Ints, column: int, row: int, ends: Reals, flips: bool
) -> None:
    """Give a variable the bounds `ends` that a row implies, where they are tighter."""
    for row_side, bound in enumerate(ends):
        side = row_side ^ int(flips)
        is_tighter = bound < bounds[1, column] if side else bound > bounds[0, column]
        if finite[row_side, sources.shape[1] + row] and (is_tighter or not finite[side, column]):
            bounds[side, column], finite[side, column], sources[side, column] = bound, True, row


def _check_bounds(bounds: Reals, finite: Bools) -> None:
    """A conflict by no more than rounding fixes the variable."""
    for k in (finite[0] & finite[1] & (bounds[0] > bounds[1])).nonzero()[0]:
        if is_exact(bounds) or abs(bounds[0, k] - bounds[1, k]) > SUM_ERROR * abs(bounds[0, k]):
            raise Infeasible
        bounds[0, k] = bounds[1, k]
