"""Writing the .vlp format, in the strict form that Bensolve and inner read too."""

import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from sdfrontier.io.atomic import PathName, write_text
from sdfrontier.molp.problem import Problem, exact_data_of
from sdfrontier.numerics.exact import ExactArray, to_integers
from sdfrontier.runtime.errors import expect


def write_vlp(problem: Problem, path: PathName, *, ratios: bool = False) -> None:
    """Write `problem` as a .vlp file. Constants of the objectives become one more column, fixed at 1.

    Args:
        ratios: Write a number that has no finite decimal as p/q, which only sdfrontier reads. By default
            it is rounded to a float, with a warning.
    """
    expect(problem, Problem, "the problem")
    spell = _Speller(ratios)
    objectives, constants, matrix, bounds, finite, *_ = exact_data_of(problem)
    q, n = problem.objectives.shape
    m = matrix.shape[0]
    rows, columns = np.nonzero(problem.objectives)
    (shifted,) = np.nonzero(problem.constants)
    coefficients = _cells("a", matrix.rows, matrix.columns, spell(matrix.values))
    costs = _cells("o", rows, columns, spell(objectives[rows, columns]))
    costs += _cells("o", shifted, [n] * len(shifted), spell(constants[shifted]))
    sides = list(_sides(spell(bounds[0]), spell(bounds[1]), finite.tolist()))
    column_sides = sides[:n] + ["s 1"] * bool(len(shifted))
    cone_fields, cone_lines = _ordering(problem)
    sense = "max" if problem.maximize else "min"
    lines = [
        f"p vlp {sense} {m} {len(column_sides)} {len(coefficients)} {q} {len(costs)}{cone_fields}",
        *coefficients,
        *costs,
        *cone_lines,
        *(f"i {row} {side}" for row, side in enumerate(sides[n:], 1)),
        *(f"j {column} {side}" for column, side in enumerate(column_sides, 1)),
        "e\n",
    ]
    write_text(path, "\n".join(lines))
    if spell.rounded is not None:
        remark = f"{path}: numbers with no finite decimal, such as {spell.rounded}, were rounded to floats"
        warnings.warn(remark, stacklevel=2)


class _Speller:
    """Spells numbers, and remembers one that it had to round."""

    def __init__(self, ratios: bool) -> None:
        self.ratios = ratios
        self.rounded: Fraction | None = None

    def __call__(self, values: ExactArray) -> list[str]:
        plain = values.to_plain()
        if isinstance(plain, np.ndarray):
            return [repr(value + 0.0).removesuffix(".0") for value in plain.tolist()]
        return [self._ratio(Fraction(text)) if "/" in text else text for text in plain]

    def _ratio(self, value: Fraction) -> str:
        places = value.denominator.bit_length()
        if 10**places % value.denominator == 0:
            digits = str(value * 10**places)
            short = digits.rstrip("0")
            return f"{short}e{len(digits) - len(short) - places}"
        if self.ratios:
            return str(value)
        self.rounded = value
        return repr(float(value))


def _cells(letter: str, rows: Iterable[int], columns: Iterable[int], values: Iterable[object]) -> list[str]:
    return [f"{letter} {i + 1} {j + 1} {value}" for i, j, value in zip(rows, columns, values, strict=True)]


def _sides(lower: list[str], upper: list[str], finite: list[list[bool]]) -> Iterator[str]:
    for low, high, has_low, has_high in zip(lower, upper, *finite, strict=True):
        if has_low and has_high:
            yield f"s {low}" if low == high else f"d {low} {high}"
        else:
            yield f"l {low}" if has_low else f"u {high}" if has_high else "f"


def _ordering(problem: Problem) -> tuple[str, list[str]]:
    """The end of the p line, and the k lines. Only directions matter, so they are scaled to whole numbers."""
    ordering = exact_data_of(problem).ordering
    if ordering.is_orthant and (ordering.parameter.fractions == 1).all():
        return "", []
    vectors = [ordering.parameter.fractions, *ordering.generators.fractions]
    whole = [to_integers(vector.tolist())[0] for vector in vectors]
    lines = [
        f"k {row} {column} {value}"
        for column, vector in enumerate(whole)
        for row, value in enumerate(vector, 1)
        if value or column == 0
    ]
    return f" cone {len(whole) - 1} {len(lines) - len(whole[0])}", lines
