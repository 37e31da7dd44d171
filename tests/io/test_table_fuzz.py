"""Any bytes and any flags give a table or an InputError."""

import io
import warnings
from contextlib import suppress

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support.tables import read

from sdfrontier import InputError, read_limits, read_portfolio, read_table

SEEDS = [
    "year,A,B\n2019,1.5,-2\n2020,-3.25,4\n2021,0.5,6.75\n",
    "Title\n\nDate;probability;A\n31.01.2020;25 %;1.234,5\n29.02.2020;75 %;(2,5)\n\nTotal;1;3\n",
    "Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-02,100,50\n2024-01-03,110,40\n",
    "  Monthly\n    A   B\n201911  1.45 -99.99\n201912  3.97  3.68\n\n  Annual\n    A   B\n2019  1  2\n",
    "Year,Month,A\n2019,12,1.5\n2020,1,2\n",
    "date,ticker,close\n2024-01-31,A,10\n2024-01-31,B,5\n2024-02-29,A,11\n2024-02-29,B,4\n",
    "<DATE>,<TIME>,<OPEN>,<HIGH>,<CLOSE>\n20240131,090000,1,3,2\n20240229,100000,2,4,3\n",
    "Date,A,B\n1871.09,1,-2\n1871.1,3,4\n1871.11,-5,6\n1871.12,1,2\nWeight,0.5,0.5\n",
    "asset,min,max\nA,10%,60%\nB,,0.5\nA + B,0.2,\n",
]
PIECES = [
    *',;\t |\n"%().-#/0\0\r',
    *("\n\n", "  ", "1", "2020", "1e999", "1e-999", "1e308", "1/3", "nan", "-999", "Total", "Date", "year"),
    *("month", "probability", "A", "2020-01-31", "Jan-20", "²", "٣", "sep=", "# ", "9" * 5000, "Close"),
]
PIECE = st.sampled_from(PIECES) | st.text(max_size=2)
BOUND = st.sampled_from(["2020", "201912", "1", "", "A", "01/02/2020"])
REQUEST = st.fixed_dictionaries(
    {},
    optional={
        "prices": st.booleans(),
        "start": BOUND,
        "end": BOUND,
        "table": st.sampled_from(["annual", "2", "#", ""]),
        "assets": st.sampled_from(["A", "a,b", ","]),
        "drop_missing": st.sampled_from(["rows", "assets"]),
        "frequency": st.sampled_from(["week", "month", "quarter", "year"]),
        "field": st.sampled_from(["close", "A", ""]),
        "dates": st.sampled_from(["dmy", "mdy"]),
        "decimal": st.sampled_from(["point", "comma"]),
        "rescale_probabilities": st.booleans(),
        "number_duplicates": st.booleans(),
    },
)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 5))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(PIECE) + text[at + draw(st.integers(0, 8)) :]
    return text


@given(damaged() | st.lists(PIECE, max_size=25).map("".join) | st.binary(max_size=60), REQUEST)
def test_a_table_or_our_error(content, request_):
    for flags in ({}, request_):
        with suppress(InputError):
            scenarios = read(content, **flags)
            assert scenarios.returns.shape == (len(scenarios.states), len(scenarios.assets))
            assert np.isfinite(scenarios.returns).all()
            assert scenarios._exact_probabilities.fractions.sum() == 1


@given(damaged(), damaged())
def test_several_files_and_files_of_weights(first, second):
    calls = (
        lambda: read_table([io.StringIO(first), io.StringIO(second)], drop_missing="rows"),
        lambda: read_limits(io.StringIO(first), ["A", "B"]),
        lambda: read_portfolio(io.StringIO(second), ["A", "B"]),
    )
    for call in calls:
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
            call()
