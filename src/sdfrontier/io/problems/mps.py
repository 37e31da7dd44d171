"""Reading MPS, in which every N row is an objective."""

import re
from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any

from sdfrontier.io.problems.named_model import NamedModel, limit
from sdfrontier.io.problems.text import LineError, number, quoted, warn
from sdfrontier.molp.problem import Problem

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
UNSUPPORTED_BOUNDS = {"SC": "semi-continuous", "SI": "semi-integer"}
INTEGER_BOUNDS = {"BV": "BV", "LI": "LO", "UI": "UP"}
SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True, "MIN": False, "MINIMIZE": False, "MINIMISE": False}
FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_TAKE_A_WORD = {"NAME", "OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"}
_SENSE_COMMENT = re.compile(r"\*\s*SENSE\s*:\s*(MAX|MIN)", re.IGNORECASE)  # PuLP's.
_CPLEX_HEADER = "* ENCODING="

Split = Callable[[str], list[str]]


def parse_mps(texts: Sequence[str], relax_integers: bool) -> Problem:
    """The problem that the lines state: in free format, or in columns if names hold spaces."""
    faults = []
    for split in (str.split, _split_fixed, _split_wide):
        try:
            model = _parse(texts, split)
            break
        except LineError as fault:
            faults.append(fault)
    else:
        raise max(faults, key=lambda fault: fault.line)
    if model.maximize is None:
        if len(model.weights) > 1 and texts[0].startswith(_CPLEX_HEADER):
            warn(
                1, "CPLEX writes a maximisation to MPS with only its first objective negated; use .lp for one"
            )
        senses = (_SENSE_COMMENT.match(text) for text in texts if text.startswith("*"))
        model.maximize = next((found[1].upper() == "MAX" for found in senses if found), False)
    model.settle_defaults()
    return model.problem(len(texts), relax_integers)


def _parse(texts: Sequence[str], split: Split) -> "_Model":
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
    return model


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


def _split_wide(text: str) -> list[str]:
    """CPLEX widens the columns for long names, and leaves two spaces between all but a code and a name."""
    code, rest = (text[:4], text[4:]) if text[:1].isspace() and text[3:4].isspace() else ("", text)
    return code.split() + re.split(r"\s{2,}", rest.strip())


class _Model(NamedModel):
    """Each `read_` method takes one line."""

    def __init__(self) -> None:
        super().__init__()
        self.negative_uppers: dict[int, int] = {}  # The line for each column.
        self.set_names: dict[str, str] = {}
        self.is_marked = False  # Between INTORG and INTEND.

    def read_sense(self, words: list[str], line: int) -> None:
        if len(words) != 1 or words[0].upper() not in SENSES or self.maximize is not None:
            raise LineError(line, "OBJSENSE takes one word, MIN or MAX, for all objectives")
        self.maximize = SENSES[words[0].upper()]

    def read_row(self, words: list[str], line: int) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6:
            _, weight, _, _ = (number(word, line) for word in words[2:])
            self.weights[len(self.kinds)], words = (weight, line), words[:2]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise LineError(
                line, "expected N, L, G or E and the row's name; after N, four numbers may follow"
            )
        if words[1] in self.rows:
            raise LineError(line, f"there is already a row {quoted(words[1])}")
        self.rows[words[1]] = len(self.kinds)
        self.kinds.append(kind)

    def read_column(self, words: list[str], line: int) -> None:
        if len(words) > 2 and words[-2] not in self.rows and words[-2].strip("'\"").upper() == "MARKER":
            if (marker := words[-1].strip("'\"").upper()) not in ("INTORG", "INTEND"):
                raise LineError(line, f"markers (MARKER {quoted(marker)}) are not supported")
            self.is_marked = marker == "INTORG"
            return
        if len(words) < 3 or len(words) % 2 == 0:
            raise LineError(line, "expected COLUMN ROW VALUE [ROW VALUE]")
        column = self.columns.setdefault(words[0], len(self.columns))
        if self.is_marked:
            self.integers.setdefault(column, line)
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
        kind = INTEGER_BOUNDS.get(kind, kind)
        has_value = kind in ("UP", "LO", "FX") or len(words) == 4
        has_value |= len(words) == 3 and words[1] in self.columns and words[2] not in self.columns
        names = words[1 : len(words) - has_value]
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL", "BV") or len(names) not in (1, 2):
            raise LineError(line, "expected UP, LO or FX [SET] COLUMN VALUE, or FR, MI or PL [SET] COLUMN")
        if names[-1] not in self.columns:
            raise LineError(line, f"COLUMNS has no column {quoted(names[-1])}")
        if len(names) == 2:
            self._check_set("BOUNDS", names[0], line)
        if words[0].upper() in INTEGER_BOUNDS:
            self.integers.setdefault(self.columns[names[-1]], line)
        self._bound(kind, self.columns[names[-1]], limit(words[-1], line) if has_value else 0.0, line)

    def _bound(self, kind: str, column: int, value: Any, line: int) -> None:
        lower = {"LO": value, "FX": value, "FR": -inf, "MI": -inf, "BV": 0.0}
        upper = {"UP": value, "FX": value, "FR": inf, "PL": inf, "BV": 1.0}
        for side, bounds in ((self.lower, lower), (self.upper, upper)):
            if kind in bounds:
                self.set_bound(side, column, bounds[kind], line)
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
        pairs = [(self._row(name, line), limit(word, line)) for name, word in zip(names, values, strict=True)]
        if start:
            self._check_set(section, words[0], line)
        for name, (row, value) in zip(names, pairs, strict=True):
            if known.setdefault(row, value) != value:
                raise LineError(line, f"{section} already gave the row {quoted(name)} another value")
        return pairs

    def settle_defaults(self) -> None:
        """The bounds that follow from the lack of a line."""
        for column, line in self.negative_uppers.items():
            if column not in self.lower and self.upper[column] < 0:
                self.lower[column] = -inf
                warn(line, "a negative upper bound with no lower bound leaves the column unbounded below")
        for column in self.integers.keys() - self.lower.keys() - self.upper.keys():
            self.upper[column] = 1.0  # As in CPLEX and Gurobi, a marked column without bounds is binary.
