"""Reading the LP format, with several objectives as CPLEX and Gurobi write them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any, NamedTuple

from sdfrontier.io.problems.named_model import NamedModel, limit
from sdfrontier.io.problems.text import LineError, number, quoted, warn
from sdfrontier.molp.problem import Problem
from sdfrontier.numerics.exact import to_fraction

SENSE = r"m(?:ax|in)(?:imi[sz]e|imum)?"
TITLES = {
    "constraints": r"subject\s+to|such\s+that|s\.t\.|st\.?",
    "bounds": r"bounds?",
    "integers": r"gen(?:erals?)?(?!\s+cons)|integers?",
    "binaries": r"bin(?:ary|aries)?",
    "end": r"end",
}
UNSUPPORTED_TITLES = {
    "semi-continuous variables": r"semi(?:s|-continuous)?",
    "special ordered sets": r"sos",
    "lazy constraints": r"lazy\s+constraints",
    "user cuts": r"user\s+cuts",
    "general constraints": r"gen(?:eral)?\s+cons(?:traints?|trs?)?|gencons",
    "piecewise linear terms": r"pwl(?:obj)?",
    "scenarios": r"scenario",
}
ATTRIBUTES = ("priority", "weight", "abstol", "reltol")
_SENSE = re.compile(rf"\s*({SENSE})(?:\s+multi-objectives)?(?!\S)", re.IGNORECASE)
_TITLES = {  # Alone on its line; or at the margin, and not the name of a row or a variable.
    section: re.compile(rf"\s*(?:{words})\s*$|(?:{words})\s+(?![\s:<>=+-]|free\b)", re.IGNORECASE)
    for section, words in (TITLES | UNSUPPORTED_TITLES).items()
}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<arrow><?->)|(?P<sign>[+-])"
    r"|(?P<relation>[<>]=?|=[<>=]?)|(?P<colon>:)|(?P<quadratic>[\[*^])"
    r"|(?P<name>(?:\[[^\[\]\s]*\]|\([^()\s]*\)|[^\s+\-<>=:*^])+)"
)
_GUROBI_HEADER = "\\ LP format - for model browsing"
_PULP_HEADER = re.compile(r"\\\*.*\*\\")
_LED_BY_DIGITS = re.compile(r"[0-9]+([^\W0-9][\w.,()]*)")  # A name, unless its end is one.
_UNSUPPORTED_TOKENS = {"arrow": "indicator constraints", "quadratic": "quadratic terms and products"}


class Token(NamedTuple):
    """`kind` is the name of a group of `_TOKEN`, or "end"."""

    kind: str
    text: str
    line: int


def parse_lp(texts: Sequence[str], relax_integers: bool) -> Problem:
    """The problem that the lines state."""
    model = _Model()
    readers = {
        "objectives": model.read_objective,
        "constraints": model.read_constraint,
        "bounds": model.read_bound,
        "integers": model.read_integer,
        "binaries": model.read_binary,
    }
    for section, tokens in _sections(texts, model):
        if tokens and section in UNSUPPORTED_TITLES:
            raise LineError(tokens[0].line, f"{section} are not supported")
        model.start(tokens)
        while model.next.kind != "end":
            readers[section]()
    model.settle_binaries()
    return model.problem(len(texts), relax_integers)


def _sections(texts: Sequence[str], model: NamedModel) -> Iterator[tuple[str, list[Token]]]:
    section, tokens = "", list[Token]()
    split = _splitter(texts)
    for line, text in enumerate(_without_comments(texts), 1):
        if not section and text.strip():
            if not (sense := _SENSE.match(text)):
                raise LineError(line, f"expected Minimize or Maximize, not {quoted(text.split()[0])}")
            section, text, model.maximize = "objectives", text[sense.end() :], sense[1][:3].lower() == "max"
        elif (sense := _SENSE.fullmatch(text.rstrip())) and section == "objectives":
            raise LineError(line, "there is one sense for all objectives; Weight=-1 reverses one of them")
        for title, pattern in _TITLES.items():
            if found := pattern.match(text):
                yield section, tokens
                section, tokens, text = title, [], text[found.end() :]
                break
        if section == "end":
            return
        tokens += split(text, line)
    yield section, tokens
    warn(len(texts), "the file ends without End; check that it was not cut short")


def _splitter(texts: Sequence[str]) -> Callable[[str, int], Iterable[Token]]:
    """Gurobi and PuLP put spaces between tokens, and write names that the format does not allow."""
    if any(text.startswith(_GUROBI_HEADER) for text in texts[:3]):
        return partial(_spaced_tokens, lambda word: "=" not in word and ":" not in word)
    if _PULP_HEADER.fullmatch(texts[0].strip()):
        words = {word for text in texts for word in text.split()}
        led = (found for word in words if (found := _LED_BY_DIGITS.fullmatch(word)))
        return partial(_spaced_tokens, {found[0] for found in led if found[1] not in words}.__contains__)
    return _tokens


def _tokens(text: str, line: int) -> list[Token]:
    return [Token(str(found.lastgroup), found[0], line) for found in _TOKEN.finditer(text)]


def _spaced_tokens(may_be_name: Callable[[str], bool], text: str, line: int) -> Iterator[Token]:
    """A word of several tokens, such as `New-York` or `2nd`, may be one name."""
    for word in text.split():
        label, is_label = word.removesuffix(":"), word.endswith(":")
        parts = _tokens(label, line)
        is_signed = len(parts) == 2 and parts[0].kind == "sign"
        is_name = len(parts) > 1 and not is_signed and may_be_name(label)
        yield from [Token("name", label, line)] if is_name else parts
        if is_label:
            yield Token("colon", ":", line)


def _without_comments(texts: Sequence[str]) -> Iterator[str]:
    """A backslash starts a comment. With a star, it may run over lines to a star and a backslash."""
    last_close, is_inside = max((k for k, text in enumerate(texts) if "*\\" in text), default=-1), False
    for k, text in enumerate(texts):
        kept, _, comment = ("", "", f"*{text}") if is_inside else text.partition("\\")
        _, closed, rest = comment[1:].partition("*\\") if comment.startswith("*") else ("", "", "")
        is_inside = comment.startswith("*") and not closed and k < last_close
        yield kept + " " + rest.partition("\\")[0]


class _Model(NamedModel):
    """Each `read_` method takes the tokens of one statement."""

    def __init__(self) -> None:
        super().__init__()
        self.binaries: list[int] = []
        self.start([])

    def start(self, tokens: list[Token]) -> None:
        """Begin a section."""
        for kind, _, line in tokens:
            if kind in _UNSUPPORTED_TOKENS:
                raise LineError(line, f"{_UNSUPPORTED_TOKENS[kind]} are not supported")
        self._tokens, self._place = tokens + [Token("end", "", tokens[-1].line if tokens else 0)] * 4, 0

    @property
    def next(self) -> Token:
        return self._tokens[self._place]

    def read_objective(self) -> None:
        row = self._new_row("N")
        while self.next.text.lower() in ATTRIBUTES and self._ahead(1).text == "=":
            attribute, _ = self._take("name"), self._take("relation")
            value = self._value()
            if attribute.text.lower() == "weight" or row not in self.weights:
                self.weights[row] = (value if attribute.text.lower() == "weight" else 1, attribute.line)
        self.right_sides[row] = -self._expression(row)
        if self.next.kind != "end" and not self._at_label():
            raise self._unexpected("+, -, the name of an objective or Subject To")

    def read_constraint(self) -> None:
        row, limits, line = self._new_row("E"), [], self.next.line
        if self._at_value():
            value = self._value()
            limits.append((_mirrored(self._relation()), value))
        constant = self._expression(row)
        if not limits or self.next.kind == "relation":
            limits.append((self._relation(), self._value()))
        lower, upper = max(_side(limits, ">"), default=-inf), min(_side(limits, "<"), default=inf)
        if lower == inf or upper == -inf or lower > upper:
            raise LineError(line, "no value lies within the limits of this row")
        self.kinds[row], side = ("G", lower) if lower > -inf else ("L", upper)
        self.right_sides[row] = side if abs(side) == inf or not constant else to_fraction(side) - constant
        if lower > -inf and upper < inf:
            self.ranges[row] = to_fraction(upper) - to_fraction(lower)

    def read_bound(self) -> None:
        limits, line = [], self.next.line
        if self._at_value():
            value = self._value()
            limits.append((_mirrored(self._relation()), value))
        column = self._column(self._take("name"))
        if not limits and self.next.text.lower() == "free":
            self._take("name")
            limits = [(">", -inf), ("<", inf)]
        elif not limits or self.next.kind == "relation":
            limits.append((self._relation(), self._value()))
        for side, relation in ((self.lower, ">"), (self.upper, "<")):
            for value in _side(limits, relation):
                self.set_bound(side, column, value, line)

    def read_integer(self) -> int:
        token = self._take("name")
        self.integers.setdefault(column := self._column(token), token.line)
        return column

    def read_binary(self) -> None:
        self.binaries.append(self.read_integer())

    def settle_binaries(self) -> None:
        """They lie from 0 to 1, and within their own bounds."""
        for column in self.binaries:
            self.lower[column] = max(self.lower.get(column, 0.0), 0.0)
            self.upper[column] = min(self.upper.get(column, 1.0), 1.0)

    def _new_row(self, kind: str) -> int:
        name = ""
        if self._at_label():
            name, self._place = self.next.text, self._place + 2
        return self.new_row(name, kind)

    def _expression(self, row: int) -> Fraction:
        """Enter a sum of terms in the row, and return its constant. A variable may occur several times."""
        terms, constant, is_first = dict[int, tuple[str, int]](), Fraction(0), True
        while self.next.kind == "sign" or (
            is_first and self.next.kind in ("number", "name") and not self._at_label()
        ):
            is_first, sign, line = False, self._sign(), self.next.line
            has_number = self.next.kind == "number"
            word = sign + (self._take("number").text if has_number else "1")
            if has_number and (self.next.kind != "name" or self._at_label()):
                constant += to_fraction(number(word, line))
                continue
            column = self._column(self._take("name"))
            if column in terms:
                word = str(to_fraction(number(*terms[column])) + to_fraction(number(word, line)))
            terms[column] = word, line
        self.cells += [(row, column, word, line) for column, (word, line) in terms.items()]
        return constant

    def _value(self) -> Any:
        sign = self._sign()
        token = self._take("name" if _is_infinity(self.next) else "number")
        return limit(sign + token.text, token.line)

    def _sign(self) -> str:
        is_negative = False
        while self.next.kind == "sign":
            is_negative ^= self._take("sign").text == "-"
        return "-" * is_negative

    def _relation(self) -> str:
        return self._take("relation").text.strip("=") or "="

    def _column(self, token: Token) -> int:
        return self.columns.setdefault(token.text, len(self.columns))

    def _at_label(self) -> bool:
        return self.next.kind in ("name", "number") and self._ahead(1).kind == "colon"

    def _at_value(self) -> bool:
        """Whether a number and a relation come next, and then something that has a variable."""
        first = int(self.next.kind == "sign")
        is_number = self._ahead(first).kind == "number" or _is_infinity(self._ahead(first))
        if not is_number or self._ahead(first + 1).kind != "relation":
            return False
        last = first + 2 + (self._ahead(first + 2).kind == "sign")
        after, then = self._ahead(last), self._ahead(last + 1)
        return after.kind != "number" or (then.kind == "name" and then.line == after.line)

    def _ahead(self, steps: int) -> Token:
        return self._tokens[min(self._place + steps, len(self._tokens) - 1)]

    def _take(self, kind: str) -> Token:
        if self.next.kind != kind:
            raise self._unexpected(
                {"name": "a variable", "relation": "+, -, <=, >= or ="}.get(kind, f"a {kind}")
            )
        self._place += 1
        return self._tokens[self._place - 1]

    def _unexpected(self, wanted: str) -> LineError:
        found = "the end of the section" if self.next.kind == "end" else quoted(self.next.text)
        return LineError(self.next.line, f"expected {wanted}, not {found}")


def _is_infinity(token: Token) -> bool:
    return token.text.lower() in ("inf", "infinity")


def _mirrored(relation: str) -> str:
    return {"<": ">", ">": "<"}.get(relation, relation)


def _side(limits: list[tuple[str, Any]], relation: str) -> list[Any]:
    return [value for own, value in limits if own in (relation, "=")]
