"""Constraints and portfolios as users type them."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdfrontier import InputError
from sdfrontier.model.expressions import parse_conditions, parse_linear, parse_number, parse_portfolio

NAMES = [
    "A",
    "B",
    "BRK",
    "BRK-B",
    "S&P 500",
    "7203.T",
    "6758",
    "3M",
    "EURUSD=X",
    "Gold (oz)",
    "^GSPC",
    "e",
    "<= 0",
]


def terms(coefficients):
    return {name: value for name, value in zip(NAMES, coefficients, strict=True) if value}


@pytest.mark.parametrize(
    ("text", "expected", "relation", "bound"),
    [
        ("A + 2*B <= 0.5", {"A": 1, "B": 2}, "<=", "1/2"),
        ("BRK-B<=40%", {"BRK-B": 1}, "<=", "2/5"),
        ("BRK - B >= 0", {"BRK": 1, "B": -1}, ">=", "0"),
        ("s&p 500 + 2 7203.t ≥ 0,25", {"S&P 500": 1, "7203.T": 2}, ">=", "1/4"),
        ("6758 + 3M == 1/3", {"6758": 1, "3M": 1}, "=", "1/3"),
        ("EURUSD=X = 0.1", {"EURUSD=X": 1}, "=", "1/10"),
        ("Gold (oz) <= 2*(A − ^GSPC) + 1e-1", {"Gold (oz)": 1, "A": -2, "^GSPC": 2}, "<=", "1/10"),
        ("0.2 <= -A/2 + 2e", {"A": Fraction(1, 2), "e": -2}, "<=", "-1/5"),
        ("'<= 0' <= 0", {"<= 0": 1}, "<=", "0"),
    ],
)
def test_conditions(text, expected, relation, bound):
    (condition,) = parse_conditions(text, NAMES)
    assert terms(condition.coefficients) == expected
    assert (condition.relation, condition.bound) == (relation, Fraction(bound))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S&P500 <= 1", "Did you mean 'S&P 500'"),
        ("BRK.B <= 1", "Did you mean 'BRK-B'"),
        ("7203.X <= 1", r"Did you mean '7203\.T'"),
        ("A + 6785 <= 0.5", "Did you mean '6758'"),
        ("A < 1", "compare with <="),
        ("0 <= A >= 1", "point one way"),
        ("0 <= 1 <= A", "names no asset"),
        ("A != 0.3", "!= is no linear limit; compare with <=, >= or ="),
        ("A<>B", "<> is no linear limit"),
        ("A * B <= 1", "not linear"),
        ("A / 0 <= 1", "divides by zero"),
        ("1 <= 2", "names no asset"),
        ("A + <= 1", "missing"),
        ("(A <= 1", "not closed"),
        ("A <= 1e999", "too large"),
        ("(" * 5000 + "A <= 1", "out of place"),
        ("__import__('os').getcwd() <= 1", "there is no asset"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_of_conditions(text, message):
    with pytest.raises(InputError, match=message):
        parse_conditions(text, NAMES)


def test_a_range_is_two_conditions():
    for text in ("10% <= A + B <= 0.4", "-0.1 >= -A - B >= -2/5"):
        low, high = parse_conditions(text, NAMES)
        assert (abs(low.bound), abs(high.bound)) == (Fraction(1, 10), Fraction(2, 5))
        assert low.coefficients == tuple(-value for value in high.coefficients)
        assert low.relation == high.relation


def test_portfolios():
    half = Fraction(1, 2)
    assert terms(parse_portfolio("brk-b=0.5, S&P 500 = 50%", NAMES)) == {"BRK-B": half, "S&P 500": half}
    assert terms(parse_portfolio("EURUSD=X=1,5;6758=-1/2", NAMES)) == {"EURUSD=X": 3 * half, "6758": -half}
    assert terms(parse_portfolio("A=1,6758=0", NAMES)) == {"A": 1}
    assert terms(parse_portfolio("A=0,6758=1", NAMES)) == {"6758": 1}
    assert terms(parse_portfolio("7203.T", NAMES)) == {"7203.T": 1}
    for text, message in (("A=1,a=0", "twice"), ("A=half", "NAME=WEIGHT"), ("GSPC=1", "Did you mean")):
        with pytest.raises(InputError, match=message):
            parse_portfolio(text, NAMES)


WEIGHTS = st.dictionaries(st.sampled_from(NAMES), st.integers(-300, 300).filter(bool), min_size=1)


@given(WEIGHTS, st.sampled_from(["", " "]))
def test_what_is_written_is_read_back(weights, space):
    expected = {name: Fraction(k, 100) for name, k in weights.items()}
    total = " ".join(f"{k / 100:+}{space}*{space}{name}" for name, k in weights.items())
    assert terms(parse_conditions(f"{total} >= 1", NAMES)[0].coefficients) == expected
    listed = f",{space}".join(f"{name}{space}={space}{k / 100:g}" for name, k in weights.items())
    assert terms(parse_portfolio(listed, NAMES)) == expected


PIECES = [*NAMES, *"+-*/()=<>%,;.'\" 019e", "<=", ">=", "1e99", "²", "٣", "9" * 5000]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=12).map("".join), st.text(max_size=3))
def test_any_text_gives_a_result_or_our_error(text, name):
    names = [*NAMES, name]
    with suppress(InputError):
        assert len(parse_conditions(text, names)[0].coefficients) == len(names)
    with suppress(InputError):
        assert len(parse_linear(text, names)[0]) == len(names)
    with suppress(InputError):
        assert len(parse_portfolio(text, names)) == len(names)
    with suppress(InputError):
        assert isinstance(parse_number(text), Fraction)
