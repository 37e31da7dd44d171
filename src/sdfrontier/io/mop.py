"""Reading .mop: MPS in which every N row is an objective. docs/vector-formats.md describes it."""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any

import numpy as np

from sdfrontier.io.problem_text import (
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
from sdfrontier.molp.problem import Entries, Problem
from sdfrontier.numerics.arrays import Bools
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

INFINITE = 1e30  # MPS files spell an absent bound as a number of this size or more.
SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
UNSUPPORTED_SECTIONS = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
    "OBJNAME": "choices of one objective",
}
UNSUPPORTED_BOUNDS = {
    "BV": "binary",
    "LI": "integer",
    "UI": "integer",
    "SC": "semi-continuous",
    "SI": "semi-integer",
}
SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True, "MIN": False, "MINIMIZE": False, "MINIMISE": False}
FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_TAKE_A_WORD = {"NAME", "OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"}

Split = Callable[[str], list[str]]


def parse_mop(texts: Sequence[str]) -> Problem:
    """The problem that the lines state: in free format, or in fixed columns if names hold spaces."""
    try:
        return _parse(texts, str.split)
    except LineError as free_fault:
        try:
            return _parse(texts, _split_fixed)
        except LineError as fixed_fault:
            raise max(free_fault, fixed_fault, key=lambda fault: fault.line) from None


def _parse(texts: Sequence[str], split: Split) -> Problem:
    model = _Model()
    readers = {
        "OBJSENSE": model.read_sense,
        "ROWS": model.read_row,
        "COLUMNS": model.read_column,
        "RHS": model.read_right_side,
        "RANGES": model.read_range,
        "BOUNDS": model.read_bound,
    }
    for section, words, line in _data_lines(texts, split):
        if section not in readers:
            raise LineError(line, f"expected a section such as ROWS, not {quoted(words[0])}")
        readers[section](words, line)
    return model.problem(len(texts))


def _data_lines(texts: Sequence[str], split: Split) -> Iterator[tuple[str, list[str], int]]:
    """The section, the words and the number of each line of data."""
    section = ""
    for line, text in enumerate(texts, 1):
        words = text.split()
        if not words or words[0][0] == "*":
            continue
        may_be_title = len(words) == 1 or not text[0].isspace() or section in ("", "NAME")
        if may_be_title and (title := _title(words, section, line)):
            section = title
            if section == "ENDATA":
                return
            if section == "OBJSENSE" and len(words) > 1:
                yield section, words[1:], line
        else:
            yield section, _without_comment(split(text)) if "$" in text else split(text), line
    warn(len(texts), "the file ends without ENDATA; check that it was not cut short")


def _title(words: list[str], section: str, line: int) -> str | None:
    """The section that these words begin, if they are no data."""
    title = words[0].upper()
    if len(words) > 1 and (
        title not in _TAKE_A_WORD or (title == "NAME" and section not in ("", "OBJSENSE"))
    ):
        return None
    if title in UNSUPPORTED_SECTIONS:
        raise LineError(line, f"{UNSUPPORTED_SECTIONS[title]} (section {title}) are not supported")
    if title not in SECTIONS and section != "OBJSENSE":
        raise LineError(line, f"{quoted(words[0])} is none of the sections {', '.join(SECTIONS)}")
    return title if title in SECTIONS else None


def _without_comment(words: list[str]) -> list[str]:
    """A lone dollar sign starts a comment."""
    return words[: words.index("$", 1)] if "$" in words[1:] else words


def _split_fixed(text: str) -> list[str]:
    """The fields at their columns, or the words if the line does not keep to the columns."""
    fields = [text[start:stop].strip() for start, stop in FIXED_FIELDS]
    return [field for field in fields if field] if " ".join(fields).split() == text.split() else text.split()


class _Model:
    """What the sections have said so far. Each `read_` method takes one line."""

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
        self.negative_uppers: dict[int, int] = {}  # The line for each column.
        self.set_names: dict[str, str] = {}

    def read_sense(self, words: list[str], line: int) -> None:
        if len(words) != 1 or words[0].upper() not in SENSES or self.maximize is not None:
            raise LineError(line, "OBJSENSE takes one word, MIN or MAX, for all objectives")
        self.maximize = SENSES[words[0].upper()]

    def read_row(self, words: list[str], line: int) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6:
            raise LineError(line, "priorities and weights of objectives are not supported; keep only N NAME")
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise LineError(line, "expected N, L, G or E and the row's name")
        if words[1] in self.rows:
            raise LineError(line, f"there is already a row {quoted(words[1])}")
        self.rows[words[1]] = len(self.kinds)
        self.kinds.append(kind)

    def read_column(self, words: list[str], line: int) -> None:
        if len(words) > 2 and words[-2] not in self.rows and words[-2].strip("'\"").upper() == "MARKER":
            what = "integer variables" if "INT" in words[-1].upper() else "markers"
            raise LineError(line, f"{what} (MARKER {quoted(words[-1].strip(chr(39)))}) are not supported")
        if len(words) < 3 or len(words) % 2 == 0:
            raise LineError(line, "expected COLUMN ROW VALUE [ROW VALUE]")
        column = self.columns.setdefault(words[0], len(self.columns))
        for place in range(1, len(words), 2):
            self.cells.append((self._row(words[place], line), column, words[place + 1], line))

    def read_right_side(self, words: list[str], line: int) -> None:
        for row, value in self._row_values("RHS", self.right_sides, words, line):
            if abs(value) == inf and (self.kinds[row], value) not in (("L", inf), ("G", -inf)):
                raise LineError(line, f"this {self.kinds[row]} row cannot have an infinite right side")

    def read_range(self, words: list[str], line: int) -> None:
        for row, _ in self._row_values("RANGES", self.ranges, words, line):
            if self.kinds[row] == "N":
                raise LineError(line, "an objective cannot have a range")

    def read_bound(self, words: list[str], line: int) -> None:
        kind = words[0].upper()
        if kind in UNSUPPORTED_BOUNDS:
            raise LineError(line, f"{UNSUPPORTED_BOUNDS[kind]} variables (bound {kind}) are not supported")
        has_value = kind in ("UP", "LO", "FX") or len(words) == 4
        has_value |= len(words) == 3 and words[1] in self.columns and words[2] not in self.columns
        names = words[1 : len(words) - has_value]
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL") or len(names) not in (1, 2):
            raise LineError(line, "expected UP, LO or FX [SET] COLUMN VALUE, or FR, MI or PL [SET] COLUMN")
        if names[-1] not in self.columns:
            raise LineError(line, f"COLUMNS has no column {quoted(names[-1])}")
        if len(names) == 2:
            self._check_set("BOUNDS", names[0], line)
        self._bound(kind, self.columns[names[-1]], _side(words[-1], line) if has_value else 0.0, line)

    def _bound(self, kind: str, column: int, value: Any, line: int) -> None:
        if kind in ("LO", "FX", "FR", "MI"):
            self.lower[column] = value if kind in ("LO", "FX") else -inf
        if kind in ("UP", "FX", "FR", "PL"):
            self.upper[column] = value if kind in ("UP", "FX") else inf
        if self.lower.get(column) == inf or self.upper.get(column) == -inf:
            raise LineError(line, WRONG_INFINITY)
        if kind == "UP" and value < 0:
            self.negative_uppers[column] = line

    def _row(self, name: str, line: int) -> int:
        if name not in self.rows:
            raise LineError(line, f"ROWS has no row {quoted(name)}")
        return self.rows[name]

    def _check_set(self, section: str, name: str, line: int) -> None:
        if self.set_names.setdefault(section, name) != name:
            raise LineError(line, f"a second set of {section}, {quoted(name)}, is not supported")

    def _row_values(
        self, section: str, known: dict[int, Any], words: list[str], line: int
    ) -> list[tuple[int, Any]]:
        """Add the pairs of a line '[SET] ROW VALUE [ROW VALUE]' to `known`, and return them."""
        start = len(words) % 2
        names, values = words[start::2], words[start + 1 :: 2]
        pairs = [(self._row(name, line), _side(word, line)) for name, word in zip(names, values, strict=True)]
        if start:
            self._check_set(section, words[0], line)
        for name, (row, value) in zip(names, pairs, strict=True):
            if known.setdefault(row, value) != value:
                raise LineError(line, f"{section} already gave the row {quoted(name)} another value")
        return pairs

    def problem(self, last_line: int) -> Problem:
        """The problem that the lines have stated."""
        if "N" not in self.kinds or not self.columns:
            raise InputError("a .mop file needs an N row in ROWS and a column in COLUMNS")
        n, is_objective = len(self.columns), np.array(self.kinds) == "N"
        check_objectives(last_line, self.kinds.count("N"), n)
        rows, columns, words, lines = zip(*self.cells, strict=True)
        matrix = entries((len(self.kinds), n), np.array(rows), np.array(columns), Field(words, lines))
        sides = [self._row_bounds(row) for row in np.flatnonzero(~is_objective).tolist()]
        for column, line in self.negative_uppers.items():
            if column not in self.lower and self.upper[column] < 0:
                self.lower[column] = -inf
                warn(line, "a negative upper bound with no lower bound leaves the column unbounded below")
        return Problem(
            dense(_rows_of(matrix, is_objective)),
            _rows_of(matrix, ~is_objective),
            row_lower=np.array([low for low, _ in sides]),
            row_upper=np.array([high for _, high in sides]),
            lower=np.array([self.lower.get(column, 0.0) for column in range(n)]),
            upper=np.array([self.upper.get(column, inf) for column in range(n)]),
            maximize=bool(self.maximize),
            constants=[-self.right_sides.get(row, 0.0) for row in np.flatnonzero(is_objective).tolist()],
        )

    def _row_bounds(self, row: int) -> tuple[Any, Any]:
        """A range R reaches |R| away from the right side: up for G, down for L, and by its sign for E."""
        kind, side = self.kinds[row], self.right_sides.get(row, 0.0)
        width = self.ranges.get(row, 0.0 if kind == "E" else inf)
        if abs(side) == inf:
            return -inf, inf
        reach = width if kind == "E" else abs(width) if kind == "G" else -abs(width)
        other = reach if abs(reach) == inf else to_fraction(side) + to_fraction(reach) if reach else side
        return (side, other) if reach > 0 else (other, side)


def _side(word: str, line: int) -> Any:
    value = number(word, line)
    return value if abs(float(value)) < INFINITE else inf if value > 0 else -inf


def _rows_of(matrix: Entries, chosen: Bools) -> Entries:
    kept = chosen[matrix.rows]
    rows = (np.cumsum(chosen) - 1)[matrix.rows[kept]]
    return Entries((int(chosen.sum()), matrix.shape[1]), rows, matrix.columns[kept], matrix.values[kept])
