"""The unit and the period are told from the file, and never from the numbers' size alone."""

import io

import pytest

from sdfrontier import read_table
from sdfrontier.model.scenarios import units_of


@pytest.mark.parametrize(
    ("text", "keywords", "words", "amount"),
    [
        ("year,A\n2001,-12\n2002,30", {}, "the table's unit a year", "0.5 a year"),
        ("year,A\n2001,-12\n2002,30", {"unit": "percent"}, "per cent a year", "0.5 % a year"),
        ("d,A (%)\n2001Q1,-12\n2001Q2,30", {}, "per cent a quarter", "0.5 % a quarter"),
        ("d,Bond 5 %\nboom,-12\nslump,30", {}, "the table's unit", "0.5"),
        ("d,A\n2024-01-05,-1%\n2024-01-12,3%", {}, "per cent a week", "50 % a week"),
        ("d,A\n2024-01-04,9\n2024-01-05,8\n2024-01-08,9", {"prices": True}, "per cent a day", "50 % a day"),
        ("d,A\n2024-01-04,-0.01\n2024-01-20,0.02\n2024-06-01,0.01", {}, "the table's unit", "0.5"),
        ("In per cent\nd,A\n2024-01,-0.01\n2024-02,0.02", {}, "the table's unit a month", "0.5 a month"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_is_said(text, keywords, words, amount):
    units = units_of(read_table(io.StringIO(text), **keywords))
    assert (units.words, units.amount(0.5)) == (words, amount)


def test_a_bound_is_rounded_up():
    assert units_of(read_table(io.StringIO("A\n1\n-2"))).amount(0.12301, round_up=True) == "0.124"
