"""The one rule for rounded data: numbers and equations are taken as what they stand for.

A number of 12 or more digits is the rounded result of a computation; modelling tools write 12 to 17. Shorter
ones were typed, and are never touched.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.problem import Problem, exact_data_of, with_data
from sdfrontier.molp.solution import Solution
from sdfrontier.molp.tolerances import CHANCE_FRACTION, FLOAT_ROUNDING, ROUNDING
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.exact import ExactArray, to_fractions
from sdfrontier.runtime.jit import kernel, subkernel
from sdfrontier.runtime.run import Run

TYPED_DIGITS = 11
LARGEST_BLOCK = 2e7  # Cells of the equations, beyond which they are not searched for dependent ones.
TYPED_ROW = 0.01  # What the share of a row without rounded numbers counts for, when one is to be dropped.
NAMES_SHOWN = 5


class Intended(NamedTuple):
    """A problem as it was meant, and what was changed for that."""

    problem: Problem
    is_rounded: bool  # Whether rounded numbers remain.
    notes: tuple[str, ...] = ()


def intended(problem: Problem, run: Run) -> Intended:
    """Rounded fractions become fractions, and equations that follow from others but for rounding go."""
    data = exact_data_of(problem)
    given = (data.matrix.values, data.bounds, data.objectives)
    rounded = [rounded_entries(numbers) for numbers in given]
    if not any(map(np.ndarray.any, rounded)):
        return Intended(problem, False)
    (values, bounds, objectives), left, examples = zip(*map(_restored, given, rounded), strict=True)
    problem = with_data(
        problem, matrix=data.matrix._replace(values=values), bounds=bounds, objectives=objectives
    )
    notes = [
        f"Rounded numbers are read as the fractions that they stand for, such as {e}." for e in examples if e
    ]
    model = Intended(problem, any(left), tuple(notes[:1]))
    return (
        _without_rows(model, _dependent_equations(problem, run))
        if rounded[0].any() or rounded[1].any()
        else model
    )


def has_rounded_limits(problem: Problem) -> bool:
    """Whether a number of the matrix or a bound is a rounded one."""
    data = exact_data_of(problem)
    return bool(rounded_entries(data.matrix.values).any() or rounded_entries(data.bounds).any())


def without_conflict(model: Intended, prices: Floats) -> Intended:
    """Limits between which there is only rounding, as room or as conflict, are dependent equations.

    `prices` are those of the Farkas ray: positive at a lower bound, negative at an upper.
    """
    data, n = exact_data_of(model.problem), model.problem.objectives.shape[1]
    sides = np.where(prices == 0, np.array([[0], [1]]), prices < 0)
    binding = data.bounds[sides, np.arange(len(prices))]
    problem = with_data(model.problem, bounds=binding, finite=data.finite | (prices != 0))
    weights = np.abs(prices[n:]) * (np.abs(binding.floats[0, n:]) + np.finfo(float).tiny ** 0.5)
    return _without_rows(model._replace(problem=problem), [int(weights.argmax())])


def with_signs_of(problem: Problem, solution: Solution, prices: Floats) -> Solution:
    """The solution of `without_conflict`, with enough of the ray in its duals to suit inequalities."""
    sign, n = -1.0 if problem.maximize else 1.0, problem.objectives.shape[1]
    reduced = solution.facets[:, :-1] @ problem.objectives - solution.duals @ problem.matrix
    lower, upper = np.hstack([problem.bounds, problem.row_bounds])
    signed = (prices != 0) & (lower != upper)
    shares = (-sign * np.hstack([reduced, solution.duals])[:, signed] / prices[signed]).max(
        axis=1, initial=0.0
    )
    duals = solution.duals + sign * shares[:, None] * prices[n:]
    duals[np.abs(duals) <= FLOAT_ROUNDING * np.abs(solution.duals)] = 0.0
    return replace(solution, duals=duals, exact=None)


def row_names(problem: Problem, rows: list[int]) -> str:
    """The rows for a message: by the file's names, or by number from 1."""
    names = exact_data_of(problem).row_names
    shown = ", ".join(repr(names[row]) if names else str(row + 1) for row in sorted(rows)[:NAMES_SHOWN])
    more = f" and {len(rows) - NAMES_SHOWN} more" if len(rows) > NAMES_SHOWN else ""
    return f"row{'s' * (len(rows) > 1)} {shown}{more}"


def rounded_entries(numbers: ExactArray, typed_digits: int = TYPED_DIGITS) -> Bools:
    """The decimals of many digits. A ratio that was given as one is exact."""
    rounded = _are_long(numbers.floats.ravel().copy(), typed_digits).reshape(numbers.floats.shape)
    if "fractions" in vars(numbers) and rounded.any():
        denominators = [value.denominator for value in numbers.fractions[rounded]]
        rounded[rounded] = [pow(10, d.bit_length(), d) == 0 for d in denominators]
    return rounded


def _without_rows(model: Intended, rows: list[int]) -> Intended:
    if not rows:
        return model
    finite = exact_data_of(model.problem).finite.copy()
    finite[:, model.problem.objectives.shape[1] + np.array(rows)] = False
    note = f"Dropped, as following from other rows but for rounding: {row_names(model.problem, rows)}."
    return Intended(with_data(model.problem, finite=finite), model.is_rounded, (*model.notes, note))


def _restored(numbers: ExactArray, rounded: Bools) -> tuple[ExactArray, bool, str]:
    """The numbers with fractions for rounded ones, whether others remain, and an example.

    Among many computed numbers a few are near a fraction by chance, so it takes half of them.
    """
    if not rounded.any():
        return numbers, False, ""
    is_long, rounded = rounded, rounded_entries(numbers, TYPED_DIGITS - 2)  # Writers leave off final zeros.
    distinct, places = np.unique(numbers.floats[rounded], return_inverse=True)
    ratios = _simple_ratios(distinct)
    found = ratios[:, 1] > 0
    if 2 * found.sum() < len(found):
        return numbers, True, ""
    meant = np.array([Fraction(p, q or 1) * Fraction(10) ** e for p, q, e in ratios.tolist()], dtype=object)
    if "fractions" in vars(numbers):
        fractions = numbers.fractions.copy()
    else:
        values, where = np.unique(numbers.floats.ravel(), return_inverse=True)
        fractions = to_fractions(values)[where].reshape(rounded.shape)
    fractions[rounded] = np.where(found[places], meant[places], fractions[rounded])
    first = found.argmax()
    return (
        ExactArray(fractions),
        not found[places[is_long[rounded]]].all(),
        f"{meant[first]} for {float(distinct[first])!r}",
    )


@subkernel
def _has_digits(value: float, digits: int) -> bool:
    """Whether a decimal of so many digits spells the float, which is positive."""
    shift = digits - 1 - np.floor(np.log10(value))
    if abs(shift) > 22:  # Floats hold no higher power of ten, so the test is a rough one.
        mantissa = value / 10.0 ** (digits - 1 - shift) * 10.0 ** (digits - 1)
        return bool(abs(mantissa - np.rint(mantissa)) <= FLOAT_ROUNDING * mantissa)
    power = 10.0 ** abs(shift)
    return bool(value == (np.rint(value * power) / power if shift >= 0 else np.rint(value / power) * power))


@kernel
def _are_long(values: Floats, digits: int) -> Bools:
    long = np.zeros(len(values), np.bool_)
    for k in range(len(values)):
        value = abs(values[k])
        long[k] = not ((value < 2.0**53 and value == np.rint(value)) or _has_digits(value, digits))
    return long


@subkernel
def _convergent(value: float, reach: float) -> tuple[int, int]:
    """The first convergent of the continued fraction within `reach`, or (0, 0) if it would be chance."""
    p, q, last_p, last_q, rest = np.floor(value), 1.0, 1.0, 0.0, value - np.floor(value)
    while q * q * reach <= CHANCE_FRACTION:
        if abs(p / q - value) <= reach:
            return int(p), int(q)
        if rest == 0.0:
            break
        whole = np.floor(1.0 / rest)
        p, q, last_p, last_q, rest = whole * p + last_p, whole * q + last_q, p, q, 1.0 / rest - whole
    return 0, 0


@kernel
def _simple_ratios(values: Floats) -> Ints:
    """Rows (p, q, e) for which p/q·10^e rounds to the value, with q = 0 where there is no simple one."""
    ratios = np.zeros((len(values), 3), np.int64)
    for k in range(len(values)):
        value, reach = abs(values[k]), 0.0
        top = int(np.floor(np.log10(value)))
        for digits in range(15, TYPED_DIGITS, -1):
            reach = 0.5 * 10.0 ** (1 - digits) if _has_digits(value, digits) else reach
        for shift in range(TYPED_DIGITS if abs(top) < 100 else 0):
            mantissa = value * 10.0 ** (shift - top)
            p, q = _convergent(mantissa, reach * 10.0**shift + FLOAT_ROUNDING * mantissa)
            if q:
                ratios[k, 0], ratios[k, 1], ratios[k, 2] = p if values[k] > 0 else -p, q, top - shift
                break
    return ratios


def _dependent_equations(problem: Problem, run: Run) -> list[int]:
    """Gaussian elimination in which an entry is 0 if it is within the rounding of the terms that made it.

    Of the rows in a dependency the one with the largest share goes, since it absorbs the rounding best. But
    a typed row, such as that shares add up to 1, is right as it stands, and stays if another can go.
    """
    equations, block = _equations(problem)
    count, width = len(block), block.shape[1] - 1
    if count < 2:
        return []
    sides = np.abs(block[:, -1]) + ROUNDING * np.abs(block).max(axis=1)
    block = np.hstack([block, np.eye(count)]) / np.where(sides > 0, np.abs(block).max(axis=1), 1.0)[:, None]
    terms, dependencies = np.abs(block), []
    for row in range(count):
        run.check()
        if block[row, :width].any():
            _eliminate(
                block[row:],
                terms[row:],
                int((block[row, :width] ** 2 / (terms[row, :width] + ROUNDING**2)).argmax()),
            )
        elif block[row, width] == 0:
            dependencies.append(row)
    shares, dropped = block[dependencies, width + 1 :] * sides, []
    terms, preference = np.abs(shares), np.where(_rounded_rows(problem)[equations], 1.0, TYPED_ROW)
    for row in range(len(shares)):
        if shares[row].any():
            dropped.append(int((np.abs(shares[row]) * preference).argmax()))
            _eliminate(shares[row:], terms[row:], dropped[-1])
    return list(equations[dropped].tolist())


def _rounded_rows(problem: Problem) -> Bools:
    data = exact_data_of(problem)
    (_, n), rows, _, values = data.matrix
    is_rounded: Bools = rounded_entries(data.bounds)[0, n:]
    is_rounded[rows[rounded_entries(values)]] = True
    return is_rounded


def _eliminate(block: Floats, terms: Floats, column: int) -> None:
    """Clear a column below the first row."""
    below = 1 + np.flatnonzero(block[1:, column])
    factors = block[below, column, None] / block[0, column]
    rest, sizes = block[below] - factors * block[0], np.maximum(terms[below], np.abs(factors) * terms[0])
    rest[np.abs(rest) <= ROUNDING * sizes] = rest[:, column] = 0.0
    block[below], terms[below] = rest, sizes


def _equations(problem: Problem) -> tuple[Ints, Floats]:
    """The equations that could be dependent, and their rows (a, b) with fixed variables moved into b."""
    data = exact_data_of(problem)
    (m, n), rows, columns, values = data.matrix
    lower, upper = data.bounds.floats
    is_fixed = data.finite.all(axis=0) & (lower == upper)
    moved = np.bincount(rows, values.floats * (lower * is_fixed)[columns], m)
    sides = np.where(np.abs(lower[n:] - moved) > ROUNDING * np.abs(moved), lower[n:] - moved, 0.0)
    chosen = is_fixed[n:].copy()
    inside = chosen[rows] & ~is_fixed[columns]
    chosen[rows[inside & (np.bincount(columns[inside], minlength=n) == 1)[columns]]] = False
    inside &= chosen[rows]  # A row with a variable of its own follows from no others.
    equations, used = np.flatnonzero(chosen), np.unique(columns[inside])
    if len(equations) * (len(used) + len(equations)) > LARGEST_BLOCK:
        return equations[:0], np.zeros((0, 1))
    block = np.zeros((len(equations), len(used) + 1))
    block[equations.searchsorted(rows[inside]), used.searchsorted(columns[inside])] = values.floats[inside]
    block[:, -1] = sides[equations]
    return equations, block
