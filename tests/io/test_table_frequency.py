"""Longer periods from dated rows."""

from datetime import date, timedelta
from fractions import Fraction

import numpy as np
import pytest
from support.tables import read, read_noting

from sdfrontier import InputError


def weekdays(first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [day for k in range((last - first).days + 1) if (day := first + timedelta(k)).weekday() < 5]


def table(days, cell, header="Date,A"):
    return header + "\n" + "".join(f"{day},{cell(i, day)}\n" for i, day in enumerate(days))


def price(_, day):
    return day.toordinal() - 738_000


def change(first, last):
    return Fraction(price(0, date.fromisoformat(last)), price(0, date.fromisoformat(first))) - 1


def exact(scenarios):
    return dict(zip(scenarios.states, scenarios._exact_returns.fractions[:, 0], strict=True))


DAYS = weekdays("2023-12-13", "2024-04-10")
PRICES = table(DAYS, price)
JANUARY, FEBRUARY = change("2023-12-29", "2024-01-31"), change("2024-01-31", "2024-02-29")
MARCH = change("2024-02-29", "2024-03-29")


def test_the_last_price_of_each_month():
    for text in (PRICES, table(DAYS[::-1], price)):
        scenarios, remarks = read_noting(text, prices=True, frequency="Month")
        assert exact(scenarios) == {"2024-01": JANUARY, "2024-02": FEBRUARY, "2024-03": MARCH}
        assert "2023-12 has no return of its own" in remarks
        assert "2024-04 is unfinished and was left out" in remarks
    assert exact(read(PRICES, prices=True, frequency="quarter")) == {
        "2024Q1": change("2023-12-29", "2024-03-29")
    }
    with pytest.raises(InputError, match="no whole year"):
        read(PRICES, prices=True, frequency="year")


@pytest.mark.parametrize(
    ("start", "end", "expected", "remark"),
    [
        ("2024-02", "2024-02", {"2024-02": FEBRUARY}, ""),
        ("2024-01-15", "2024-03-15", {"2024-02": FEBRUARY}, "2024-03 is unfinished"),
        ("2024-02", "2024-02-27", {"2024-02": change("2024-01-31", "2024-02-27")}, "may lack 2 trading days"),
    ],
)
def test_from_and_to(start, end, expected, remark):
    scenarios, remarks = read_noting(PRICES, prices=True, frequency="month", start=start, end=end)
    assert exact(scenarios) == expected
    assert remark in remarks and bool(remark) == bool(remarks)


def test_only_the_prices_that_are_used_must_be_there():
    text = table(DAYS, lambda i, day: "" if day.day == 16 else price(i, day))
    assert exact(read(text, prices=True, frequency="month"))["2024-02"] == FEBRUARY
    text = table(DAYS, lambda i, day: "" if day.day == 31 else price(i, day))
    with pytest.raises(InputError, match="'2024-01-31' is missing"):
        read(text, prices=True, frequency="month")
    scenarios = read(text, prices=True, frequency="month", drop_missing="rows", start="2024-02")
    assert exact(scenarios)["2024-02"] == change("2024-01-30", "2024-02-29")


@pytest.mark.parametrize(
    ("frequency", "rule"), [("week", "W"), ("month", "ME"), ("quarter", "QE"), ("year", "YE")]
)
def test_prices_and_their_returns_agree_with_pandas(frequency, rule):
    pandas = pytest.importorskip("pandas")
    days = pandas.bdate_range("2017-12-29", "2021-12-31")
    frame = pandas.DataFrame(
        np.exp(np.random.default_rng(0).normal(0, 0.01, (len(days), 2)).cumsum(axis=0)), days, ["A", "B"]
    )
    expected = frame.resample(rule).last().pct_change().to_numpy()[1:]
    assert np.allclose(read(frame.to_csv(), prices=True, frequency=frequency).returns, expected, atol=1e-13)
    assert np.allclose(read(frame.pct_change().to_csv(), frequency=frequency).returns, expected, atol=1e-13)


MONTHS = [f"2023-{month:02}" for month in range(3, 8)]


def months(*cells, header="Date,A", labels=MONTHS):
    return table(labels, lambda i, _: cells[i], header)


@pytest.mark.parametrize(
    ("cells", "unit", "value"),
    [
        ((0.01, 0.1, -0.1, 0.05, 0.02), "fraction", "0.0395"),
        ((1, 10, -10, 5, 2), "percent", "3.95"),
        ((1.01, 1.1, 0.9, 1.05, 1.02), "gross", "1.0395"),
        (("1%", "10%", "-10%", "5%", "2%"), "percent", "0.0395"),
    ],
)
@pytest.mark.parametrize("day", ["", "-01", "-30"])
def test_returns_are_compounded_exactly_in_their_unit(cells, unit, value, day):
    text = months(*cells, labels=[month + day for month in MONTHS])
    scenarios, remarks = read_noting(text, frequency="quarter")
    assert (
        exact(scenarios) == exact(read(text, frequency="quarter", unit=unit)) == {"2023Q2": Fraction(value)}
    )
    assert "2023Q1 is unfinished" in remarks and "2023Q3 is unfinished" in remarks
    assert "compounded as" in remarks or "%" in cells[0]


def test_a_unit_that_does_not_show_is_asked_for():
    cells = 0.1, 0.5, -0.4, 0.3, 0.2
    with pytest.raises(InputError, match="--unit fraction, --unit percent or --unit gross"):
        read(months(*cells), frequency="quarter")
    assert read(months(*cells), frequency="quarter", unit="fraction").returns.tolist() == [[0.17]]
    assert read(months(*cells, header="Date,A (%)"), frequency="quarter").returns.tolist() == [[0.398294]]
    with pytest.raises(InputError, match=r"line 4.*more than a total loss"):
        read(months(1, 10, -10, 5, 2), frequency="quarter", unit="fraction")


def test_a_missing_return_takes_its_period_with_it():
    text = table(weekdays("2024-01-01", "2024-01-12"), lambda i, _: "" if i == 2 else "1%")
    assert exact(read(text, frequency="week", drop_missing="rows")) == {"2024-W02": Fraction("1.01") ** 5 - 1}


def test_probabilities_hold_only_for_rows_that_stay_apart():
    header = "Date,probability,A"
    equal = months(*["0.2,1%"] * 5, header=header)
    assert read(equal, frequency="quarter").probabilities.tolist() == [1]
    unequal = months("0.1,1%", "0.3,1%", *["0.2,1%"] * 3, header=header)
    assert read(unequal, frequency="month").probabilities.tolist() == [0.1, 0.3, 0.2, 0.2, 0.2]
    with pytest.raises(InputError, match="not equally likely"):
        read(unequal, frequency="quarter")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (months(*["1%"] * 5), "days apart, more than a week"),
        ("state,A\nup,1\ndown,-2\n", "not understood as a date|needs a date"),
        ("Date,A\n01/01/2020,1\n01/02/2020,-2\n", "--dates"),
        ("Date,A\n2020-01-01,1\n2020-01-01,-2\n", "also that of line 2"),
    ],
)
def test_rows_that_make_no_periods(text, message):
    with pytest.raises(InputError, match=message):
        read(text, frequency="week")


def test_long_products_can_be_saved(tmp_path, cli):
    cells = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    text = table(weekdays("2024-01-01", "2024-12-31"), lambda i, _: "{},{}".format(*cells[i]), "Date,A,B")
    (tmp_path / "r.csv").write_text(text)
    assert cli("ssd", tmp_path / "r.csv", "--frequency", "year", "-o", tmp_path / "f.json").status == 0
    assert cli("ssd", tmp_path / "f.json").status == 0
