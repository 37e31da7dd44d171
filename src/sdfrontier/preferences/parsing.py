"""Statements of preference as text: "90 > 0@0.5, 200@0.5", "#3 ~ #12", "Bonds >= 0.5*Gold + 0.5*Tech"."""

import re
from typing import Any

import numpy as np

from sdfrontier.model.expressions import parse_linear, parse_number, parse_portfolio
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.scenarios import exact_probabilities_of
from sdfrontier.preferences.alternatives import holdings
from sdfrontier.preferences.lotteries import Lottery, Relation, Statement
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.runtime.errors import InputError

_SIGN = re.compile(r""""[^"]*"|(>=|<=|[><≥≤~])""")  # A sign inside quotation marks is part of a name.
_RELATIONS: dict[str, Relation] = {">": ">", "<": ">", ">=": ">=", "<=": ">=", "≥": ">=", "≤": ">=", "~": "~"}
_AMOUNTS = re.compile(r"[-+−\d.,;/%eE\s]*\d[-+−.,;/%\s]*")


def parse_statement(text: Any, frontier: Portfolios | ProjectFrontier) -> Statement:
    """Read two sides with >, >=, <, <= or ~ between them.

    A side is a sure amount; outcomes, each with @ and its probability unless they are equally likely; #N for
    row N of the frontier; or holdings by name, as "A + B" or "A=0.5,B=0.5".
    """
    if not isinstance(text, str):
        raise InputError(f"a statement must be a Statement or text, not a {type(text).__name__}")
    try:
        signs = [sign for sign in _SIGN.finditer(text) if sign[1]]
        if len(signs) != 1:
            raise InputError("it needs exactly one of > (better), >= (at least as good) and ~ (as good)")
        sign = signs[0]
        sides = [_side(part.strip(), frontier) for part in (text[: sign.start()], text[sign.end() :])]
    except InputError as fault:
        raise InputError(f"statement {text[:200]!r}: {fault}") from None
    left, right = reversed(sides) if sign[1][0] in "<≤" else sides
    return Statement(left, _RELATIONS[sign[1]], right, text.strip())


def _side(text: str, frontier: Portfolios | ProjectFrontier) -> Lottery:
    scenarios, weights = holdings(frontier)
    names, constant = scenarios.assets, 0.0
    if text not in names and ("@" in text or _AMOUNTS.fullmatch(text)):
        return _lottery(text)
    if row := re.fullmatch(r"#(\d{1,18})", text, re.ASCII):
        if int(row[1]) >= len(weights):
            raise InputError(f"there is no portfolio {text}; they are #0 to #{len(weights) - 1}")
        held = weights[int(row[1])]
    elif "=" in text:
        held = parse_portfolio(text, names)
    else:
        held, sure = parse_linear(
            text, names, "project" if isinstance(frontier, ProjectFrontier) else "asset"
        )
        constant = float(sure)
    outcomes = scenarios.returns @ np.array(held, dtype=np.float64) + constant
    return Lottery(outcomes, exact_probabilities_of(scenarios).fractions)


def _lottery(text: str) -> Lottery:
    if ";" not in text and "@" not in text and re.search(r"\d,\d", text):
        raise InputError(f"in {text!r}, a comma may be part of a number; write 1000, 1.5 or 1, 5")
    entries = [entry.partition("@") for entry in text.split(";" if ";" in text else ",")]
    if len({at for _, at, _ in entries}) > 1:
        raise InputError("give each outcome its probability, as in 0@0.25, 200@0.75, or none of them")
    chances = [parse_number(chance) for _, at, chance in entries if at]
    return Lottery([parse_number(outcome) for outcome, _, _ in entries], chances or None)
