"""Linear expressions over names, such as "BRK-B + 2*S&P 500 <= 50%". Nothing is evaluated as code."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from sdfrontier.model.names import find_name
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

Relation = Literal["<=", ">=", "="]

_RELATIONS: dict[str, Relation] = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "=", "=": "="}
_OPERATOR = re.compile(r"<=|>=|==|[=≤≥+\-−*/]")
_NUMBER = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3}(?!\d))?)(\s*%)?", re.ASCII)
_QUOTED = re.compile(r"\"([^\"]+)\"|'([^']+)'")
_WORD = re.compile(r"[^=<>≤≥+*/−]+?(?=\s+-|[=<>≤≥+*/−]|$)")

_Token = str | int | Fraction  # An operator, the position of a name, or a number.


class Condition(NamedTuple):
    """coefficients · x (relation) bound, with the text that it came from."""

    coefficients: tuple[Fraction, ...]
    relation: Relation
    bound: Fraction
    text: str


def parse_condition(text: str, names: Sequence[str], noun: str = "asset") -> Condition:
    """Read "expression <= expression", with <=, >= or =. Either side may hold names and numbers."""
    try:
        tokens = _tokenize(text, names, noun)
        places = [i for i, token in enumerate(tokens) if isinstance(token, str) and token in _RELATIONS]
        if len(places) != 1:
            raise InputError("it needs exactly one of <=, >= and =")
        left, right = _sum(tokens[: places[0]], len(names)), _sum(tokens[places[0] + 1 :], len(names))
        *coefficients, constant = (a - b for a, b in zip(left, right, strict=True))
        if not any(type(token) is int for token in tokens):
            raise InputError(f"it names no {noun}")
    except InputError as fault:
        raise InputError(f"constraint {text!r}: {fault}") from None
    return Condition(tuple(coefficients), _RELATIONS[str(tokens[places[0]])], -constant, text.strip())


def parse_linear(text: str, names: Sequence[str], noun: str = "asset") -> tuple[list[Fraction], Fraction]:
    """Read an expression into its coefficients and its constant."""
    try:
        *coefficients, constant = _sum(_tokenize(text, names, noun), len(names))
    except InputError as fault:
        raise InputError(f"expression {text!r}: {fault}") from None
    return coefficients, constant


def parse_portfolio(text: str, names: Sequence[str]) -> list[Fraction]:
    """Read "A=0.5,B=50%" into a weight for each name. Names that are left out get 0."""
    weights = [Fraction(0)] * len(names)
    for part in text.split(","):
        name, _, weight = part.rpartition("=")
        weights[find_name(name, names)] = parse_linear(weight, ())[1]
    return weights


def _tokenize(text: str, names: Sequence[str], noun: str) -> list[_Token]:
    if not isinstance(text, str):
        raise InputError("it must be text")
    longest_first = sorted(names, key=len, reverse=True)
    tokens: list[_Token] = []
    rest = text.strip()
    while rest:
        name = next((known for known in longest_first if _starts_with_name(rest, known)), "")
        number = _NUMBER.match(rest)
        if quoted := _QUOTED.match(rest):
            token: _Token = find_name(quoted[1] or quoted[2], names, noun)
            length = quoted.end()
        elif name and not (number and number.end() > len(name)):
            token, length = find_name(rest[: len(name)], names, noun), len(name)
        elif number:
            token, length = to_fraction(number[1]) / (100 if number[2] else 1), number.end()
        elif operator := _OPERATOR.match(rest):
            token, length = operator[0].replace("−", "-"), operator.end()
        elif word := _WORD.match(rest):
            token, length = find_name(word[0], names, noun), word.end()
        else:
            raise InputError(f"{rest[0]!r} is not understood; compare with <=, >= or =")
        tokens.append(token)
        rest = rest[length:].lstrip()
    return tokens


def _starts_with_name(text: str, name: str) -> bool:
    following = text[len(name) : len(name) + 1]
    return text[: len(name)].casefold() == name.casefold() and not (following.isalnum() or following == "_")


def _sum(tokens: list[_Token], size: int) -> list[Fraction]:
    """The coefficients of a sum of terms, followed by its constant."""
    terms: list[list[_Token]] = [[]]
    for token in tokens:
        if token in ("+", "-") and terms[-1] and not isinstance(terms[-1][-1], str):
            terms.append([])
        terms[-1].append(token)
    total = [Fraction(0)] * (size + 1)
    for term in terms:
        position, factor = _product(term)
        total[position] += factor
    return total


def _product(term: list[_Token]) -> tuple[int, Fraction]:
    """The name's position (-1 for a constant) and the factor of one term."""
    position, factor, pending = -1, Fraction(1), "*"
    for token in term:
        if isinstance(token, str):
            if token in _RELATIONS or (pending and token in "*/"):
                raise InputError(f"{token!r} is out of place")
            factor *= -1 if token == "-" else 1
            pending = token if token in "*/" else pending
        elif isinstance(token, Fraction):
            if not pending:
                raise InputError("an operator is missing before a number")
            if pending == "/" and not token:
                raise InputError("it divides by zero")
            factor, pending = factor / token if pending == "/" else factor * token, ""
        elif position >= 0 or pending == "/":
            raise InputError("it is not linear; put + or - between names")
        else:
            position, pending = token, ""
    if pending:
        raise InputError("a name or a number is missing")
    return position, factor
