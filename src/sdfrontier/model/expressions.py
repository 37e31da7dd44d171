"""Linear expressions over names, such as "BRK-B + 2*S&P 500 <= 50%". Nothing is evaluated as code."""

import re
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from sdfrontier.model.names import find_name, fold
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

Relation = Literal["<=", ">=", "="]

DEEPEST_BRACKETS = 40
LARGEST_NUMBER = 10**100  # Coefficients stay so far inside the range of floats that products do too.
SMALLEST_NUMERIC_NAME = 101  # A bare 7203 is the asset of that name, but a bare 1 may well be the number.

_RELATIONS: dict[str, Relation] = {"<=": "<=", ">=": ">=", "=": "="}
_SYNONYMS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">=", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*"}
_OPERATOR = re.compile(r"<=|>=|=<|=>|==|[=≤≥+\-−–*×·/()]")
_DECIMAL = r"(?:\d+,(?!\d{3}(?!\d))\d+|0,\d+|\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3}(?!\d))?"
_NUMBER = re.compile(rf"({_DECIMAL})(\s*%)?", re.ASCII)
_QUOTED = re.compile(r"\"([^\"]+)\"|'([^']+)'|`([^`]+)`|“([^”]+)”")
_UNEQUAL = re.compile(r"!=|<>|≠|~=|/=|=/=")
_WORD = re.compile(r"[^=<>≤≥+*/−()]+?(?=\s-|[!~]=|[=<>≤≥≠+*/−()]|$)")
_WORD_GOES_ON = re.compile(r"\.?\w")
_TERM_ENDS_ON_THE_LEFT = re.compile(r"\s*([-+].*)?[<=>≤≥]")
_WEIGHT = re.compile(rf"=\s*([-+−]?\s*{_DECIMAL}(?:\s*%|/\d+)?)(?:\s*[,;]|\s*$|\s+(?=[^\s=%]))", re.ASCII)
_EQUAL_WEIGHTS = ("equal", "1/n")

_Token = str | int | Fraction  # An operator, the position of a name, or a number.
_Form = dict[int, Fraction]  # Coefficients by the position of their name.
_CONSTANT = -1


class Condition(NamedTuple):
    """coefficients · x (relation) bound, with the text that it came from."""

    coefficients: tuple[Fraction, ...]
    relation: Relation
    bound: Fraction
    text: str


def parse_conditions(text: str, names: Sequence[str], noun: str = "asset") -> list[Condition]:
    """Read "expression <= expression", with <=, >= or =; or the two conditions of "0.1 <= A + B <= 0.4"."""
    try:
        tokens = _tokenize(text, names, noun)
        places = [i for i, token in enumerate(tokens) if token in _RELATIONS]
        relations = [_RELATIONS[str(tokens[i])] for i in places]
        if len(relations) != 1 and relations not in (["<="] * 2, [">="] * 2):
            raise InputError("it needs one of <=, >= and =, or two that point one way, as in 0.1 <= A <= 0.4")
        sides = [tokens[a + 1 : b] for a, b in pairwise([-1, *places, len(tokens)])]
        conditions = []
        for (left, right), relation in zip(pairwise(sides), relations, strict=True):
            coefficients, constant = _dense(_add(_whole(left), _whole(right), -1), len(names))
            if not any(type(token) is int for token in left + right):
                raise InputError(f"it names no {noun}")
            conditions.append(Condition(tuple(coefficients), relation, -constant, text.strip()))
    except InputError as fault:
        raise InputError(f"constraint {_shown(text)}: {fault}") from None
    return conditions


def parse_linear(text: str, names: Sequence[str], noun: str = "asset") -> tuple[list[Fraction], Fraction]:
    """Read an expression into its coefficients and its constant."""
    try:
        return _dense(_whole(_tokenize(text, names, noun)), len(names))
    except InputError as fault:
        raise InputError(f"expression {_shown(text)}: {fault}") from None


def parse_number(text: str) -> Fraction:
    """Read 0.4, 0,4, 40 % or 2/5."""
    try:
        return parse_linear(text, ())[1]
    except InputError:
        raise InputError(f"{_shown(text)} is not a number such as 0.4, 40% or 2/5") from None


def parse_portfolio(text: str, names: Sequence[str]) -> list[Fraction]:
    """Read "A=0.5,B=50%" into a weight for each name; one that is left out gets 0.

    A name alone gets 1, and "equal" gives each the same.
    """
    if fold(text) in _EQUAL_WEIGHTS and fold(text) not in map(fold, names):
        return [Fraction(1, len(names))] * len(names)
    weights: dict[int, Fraction] = {}
    rest = text.strip()
    try:
        if rest and ("=" not in rest or rest in names) and ("," not in rest or rest in names):
            weights[_find_unquoted(rest, names)], rest = Fraction(1), ""
        while rest or not weights:
            match = _WEIGHT.search(rest, max(len(_leading_name(rest, names)), 1))
            if not match:
                raise InputError(f"{_shown(rest)} is not of the form NAME=WEIGHT, as in A=0.5,B=50%")
            position = _find_unquoted(rest[: match.start()].strip(), names)
            if position in weights:
                raise InputError(f"{names[position]!r} is given twice")
            weights[position], rest = parse_number(match[1]), rest[match.end() :].strip()
    except InputError as fault:
        raise InputError(f"portfolio {_shown(text)}: {fault}") from None
    return _dense(weights, len(names))[0]


def _find_unquoted(name: str, names: Sequence[str]) -> int:
    return find_name(name[1:-1] if name not in names and _QUOTED.fullmatch(name) else name, names)


def _shown(text: object) -> str:
    return repr(f"{text[:200]}…" if isinstance(text, str) and len(text) > 200 else text)


def _tokenize(text: str, names: Sequence[str], noun: str) -> list[_Token]:
    if not isinstance(text, str):
        raise InputError("it must be text")
    tokens: list[_Token] = []
    rest = text.strip()
    has_quotes = bool(_QUOTED.search(rest))
    while rest:
        name, number = _leading_name(rest, names), _number_at_start(rest, names)
        if name and number and number[0] == name and abs(_value(number)) < SMALLEST_NUMERIC_NAME:
            if not has_quotes:
                raise InputError(f"{name} may be the {noun} or the number; write '{name}' or {name}e0")
            name = ""
        if _OPERATOR.match(name) and tokens and (not isinstance(tokens[-1], str) or tokens[-1] == ")"):
            name = ""  # After an operand, "<= 0" is a comparison even if it is also a name.
        if not name and number and _is_misspelt_code(number[0], rest[number.end() :], names):
            name = number[0]
        if not name and (unequal := _UNEQUAL.match(rest)):
            raise InputError(f"{unequal[0]} is no linear limit; compare with <=, >= or =")
        if name and not (number and number.end() > len(name)):
            token: _Token = find_name(name, names, noun)
            length = len(name)
        elif quoted := _QUOTED.match(rest):
            token, length = find_name(quoted[0][1:-1], names, noun), quoted.end()
        elif number:
            token, length = _value(number), number.end()
        elif operator := _OPERATOR.match(rest):
            token, length = _SYNONYMS.get(operator[0], operator[0]), operator.end()
        elif rest[0] == ",":
            raise InputError("a comma is out of place; write numbers with a decimal point, as 1000 or 1.5")
        elif word := _WORD.match(rest):
            token, length = find_name(word[0], names, noun), word.end()
        else:
            raise InputError(f"{rest[0]!r} is not understood; compare with <=, >= or =")
        tokens.append(token)
        rest = rest[length:].lstrip()
    return tokens


@lru_cache(maxsize=1)
def _folded(names: tuple[str, ...]) -> tuple[set[str], int]:
    """The folded names, and the length of the longest."""
    known = set(map(fold, names))
    return known, max(map(len, known), default=0)


def _leading_name(text: str, names: Sequence[str]) -> str:
    """The longest start of `text` that is one of the names and does not end inside a word."""
    known, longest = _folded(tuple(names))
    for end in range(min(2 * longest, len(text)), 0, -1):
        is_boundary = not (_WORD_GOES_ON.match(text, end) or text[end - 1].isspace())
        if is_boundary and fold(text[:end]) in known:
            return text[:end]
    return ""


def _is_misspelt_code(number: str, after: str, names: Sequence[str]) -> bool:
    """Among assets such as 6758, a 6785 that is added on the left side is no constant."""
    is_like_a_name = number.isdigit() and any(
        name.isdigit() and len(name) == len(number) > 3 for name in names
    )
    return is_like_a_name and bool(_TERM_ENDS_ON_THE_LEFT.match(after))


def _number_at_start(text: str, names: Sequence[str]) -> re.Match[str] | None:
    """The leading number, unless it is the start of a misspelt name such as 7203.X."""
    number = _NUMBER.match(text)
    after = text[number.end() :] if number else ""
    return None if after[:1].isalpha() and not _leading_name(after, names) else number


def _value(number: re.Match[str]) -> Fraction:
    return to_fraction(number[1].replace(",", ".")) / (100 if number[2] else 1)


def _whole(tokens: Sequence[_Token]) -> _Form:
    queue = deque(tokens)
    form = _sum(queue, 0)
    if queue:
        raise InputError(f"{queue[0]!r} is out of place")
    return form


def _sum(queue: deque[_Token], depth: int) -> _Form:
    form = _product(queue, depth)
    while queue and queue[0] in ("+", "-"):
        form = _add(form, _product(queue, depth), 1)
    return form


def _product(queue: deque[_Token], depth: int) -> _Form:
    """Factors with * or / between them. A number may also stand right before a name or a bracket."""
    form = _factor(queue, depth)
    while queue and queue[0] not in ("+", "-", ")", *_RELATIONS):
        if isinstance(queue[0], Fraction):
            raise InputError("an operator is missing before a number")
        operator = queue.popleft() if queue[0] in ("*", "/") else "*"
        other = _factor(queue, depth)
        if operator == "*" and form.keys() == {_CONSTANT}:
            form, other = other, form
        if other.keys() != {_CONSTANT}:
            raise InputError("it is not linear; put + or - between names")
        if operator == "/" and not other[_CONSTANT]:
            raise InputError("it divides by zero")
        form = _add({}, form, 1 / other[_CONSTANT] if operator == "/" else other[_CONSTANT])
    return form


def _factor(queue: deque[_Token], depth: int) -> _Form:
    sign = 1
    while queue and queue[0] in ("+", "-"):
        sign *= -1 if queue.popleft() == "-" else 1
    if not queue:
        raise InputError("a name or a number is missing")
    token = queue.popleft()
    if not isinstance(token, str):
        return {_CONSTANT: sign * token} if isinstance(token, Fraction) else {token: Fraction(sign)}
    if token != "(" or depth > DEEPEST_BRACKETS:
        raise InputError(f"{token!r} is out of place")
    form = _sum(queue, depth + 1)
    if not queue or queue.popleft() != ")":
        raise InputError("a bracket is not closed")
    return _add({}, form, sign)


def _add(total: _Form, form: _Form, factor: Fraction | int) -> _Form:
    """Add `factor` times `form` to `total`, in place."""
    for position, value in form.items():
        total[position] = total.get(position, Fraction(0)) + factor * value
        _check_size(total[position])
    return total


def _check_size(value: Fraction) -> Fraction:
    if max(abs(value.numerator), value.denominator) > LARGEST_NUMBER:
        raise InputError("a number is too large, too small or too long")
    return value


def _dense(form: _Form, size: int) -> tuple[list[Fraction], Fraction]:
    *coefficients, constant = (_check_size(form.get(j, Fraction(0))) for j in (*range(size), _CONSTANT))
    return coefficients, constant
