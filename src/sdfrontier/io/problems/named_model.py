"""What MPS, LP and MathOptFormat files state: named rows and columns, some of the rows being objectives."""

from math import inf
from typing import Any

import numpy as np

from sdfrontier.io.problems.text import (
    WRONG_INFINITY,
    Field,
    LineError,
    check_objectives,
    dense,
    entries,
    number,
    quoted,
    warn,
)
from sdfrontier.molp.problem import Entries, Problem, with_data
from sdfrontier.molp.tolerances import NO_BOUND_FROM
from sdfrontier.numerics.arrays import Bools
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

NAMES_SHOWN = 5


class NamedModel:
    """What a file has said so far. A row's kind is N for an objective, or L, G or E."""

    def __init__(self) -> None:
        self.maximize: bool | None = None
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.columns: dict[str, int] = {}
        self.cells: list[tuple[int, int, str, int]] = []  # Row, column, value and line.
        self.right_sides: dict[int, Any] = {}
        self.ranges: dict[int, Any] = {}
        self.lower: dict[int, Any] = {}
        self.upper: dict[int, Any] = {}
        self.integers: dict[int, int] = {}  # The line for each column.
        self.weights: dict[int, tuple[Any, int]] = {}  # With its line, for each objective that has one.

    def new_row(self, name: str, kind: str) -> int:
        """Names need not be distinct, nor there at all, as they serve only in messages."""
        name = name or f"R{len(self.kinds) + 1}"
        while name in self.rows:
            name += f"#{len(self.kinds) + 1}"
        self.rows[name] = len(self.kinds)
        self.kinds.append(kind)
        return len(self.kinds) - 1

    def set_bound(self, side: dict[int, Any], column: int, value: Any, line: int) -> None:
        """`side` is `lower` or `upper`."""
        if value == (inf if side is self.lower else -inf):
            raise LineError(line, WRONG_INFINITY)
        side[column] = value

    def problem(self, last_line: int, relax_integers: bool) -> Problem:
        """The problem that the lines have stated."""
        if "N" not in self.kinds or not self.cells:
            raise InputError(
                "the file needs an objective (in MPS an N row in ROWS) and a column with an entry"
            )
        n, is_objective = len(self.columns), np.array(self.kinds) == "N"
        check_objectives(last_line, self.kinds.count("N"), n)
        self._check_integers(relax_integers)
        signs = self._signs()
        rows, columns, words, lines = zip(*self.cells, strict=True)
        if -1 in signs.values():
            words = tuple(_negated(w, k) if signs.get(r) == -1 else w for r, _, w, k in self.cells)
        matrix = entries((len(self.kinds), n), np.array(rows), np.array(columns), Field(words, lines))
        sides = [self._row_bounds(row) for row in np.flatnonzero(~is_objective).tolist()]
        problem = Problem(
            dense(_rows_of(matrix, is_objective)),
            _rows_of(matrix, ~is_objective),
            row_lower=np.array([low for low, _ in sides]),
            row_upper=np.array([high for _, high in sides]),
            lower=np.array([self.lower.get(column, 0.0) for column in range(n)]),
            upper=np.array([self.upper.get(column, inf) for column in range(n)]),
            maximize=bool(self.maximize),
            constants=[-sign * self.right_sides.get(row, 0.0) for row, sign in signs.items()],
        )
        return with_data(
            problem, row_names=tuple(name for name, row in self.rows.items() if row not in signs)
        )

    def _check_integers(self, relax: bool) -> None:
        if not self.integers:
            return
        names, line = list(self.columns), min(self.integers.values())
        listed = ", ".join(quoted(names[column]) for column in list(self.integers)[:NAMES_SHOWN])
        listed += (
            f" and {len(self.integers) - NAMES_SHOWN:,} more" if len(self.integers) > NAMES_SHOWN else ""
        )
        if not relax:
            hint = "--relax-integers (in Python, relax_integers=True) makes them continuous"
            raise LineError(line, f"integer variables ({listed}) are not supported; {hint}")
        warn(
            line,
            f"integer variables ({listed}) are taken as continuous, so the image is that of the relaxation",
        )

    def _signs(self) -> dict[int, int]:
        """For the row of each objective, -1 if a negative weight reverses it."""
        signs, names = {row: 1 for row, kind in enumerate(self.kinds) if kind == "N"}, list(self.rows)
        if self.weights:
            first = min(line for _, line in self.weights.values())
            warn(
                first,
                "priorities, tolerances and the sizes of weights are set aside: all trade-offs are given",
            )
        for row, (weight, line) in self.weights.items():
            if weight < 0:
                signs[row] = -1
                warn(line, f"a negative weight reverses {quoted(names[row])}: the image holds its negative")
        return signs

    def _row_bounds(self, row: int) -> tuple[Any, Any]:
        """A range R reaches |R| away from the right side: up for G, down for L, and by its sign for E."""
        kind, side = self.kinds[row], self.right_sides.get(row, 0.0)
        width = self.ranges.get(row, 0.0 if kind == "E" else inf)
        if abs(side) == inf:
            return -inf, inf
        reach = width if kind == "E" else abs(width) if kind == "G" else -abs(width)
        other = reach if abs(reach) == inf else to_fraction(side) + to_fraction(reach) if reach else side
        return (side, other) if reach > 0 else (other, side)


def limit(word: str, line: int) -> Any:
    """A bound or a right side. Files spell an absent one as a huge number."""
    value = number(word, line)
    return value if abs(float(value)) < NO_BOUND_FROM else inf if value > 0 else -inf


def _negated(word: str, line: int) -> str:
    return str(-number(word, line))


def _rows_of(matrix: Entries, chosen: Bools) -> Entries:
    kept = chosen[matrix.rows]
    rows = (np.cumsum(chosen) - 1)[matrix.rows[kept]]
    return Entries((int(chosen.sum()), matrix.shape[1]), rows, matrix.columns[kept], matrix.values[kept])
