"""Choosing tables, rows and columns; prices, gaps and probabilities."""

from datetime import date
from fractions import Fraction

import pytest
from support.tables import parts, read, read_noting

from sdfrontier import InputError, read_table

FRENCH = """This file was created using the 202101 database.
It contains value- and equal-weighted returns for 3 portfolios.

Missing data are indicated by -99.99 or -999.


  Average Value Weighted Returns -- Monthly
,Food ,Soda ,Beer
201911,   1.45, -99.99,   4.69
201912,   3.97,   3.68,   2.81
202001,   1.14,   4.80,  -1.15


  Average Equal Weighted Returns -- Monthly
,Food ,Soda ,Beer
201911,   2.00,   -999,   4.00
201912,   3.00,   3.00,   2.00
202001,   1.00,   4.00,  -1.00


  Average Value Weighted Returns -- Annual
,Food ,Soda ,Beer
  2019,  11.41,  -3.52,  20.98
  2020, -24.77, -58.31, -40.34

Copyright 2021 The Authors
"""
ANNUAL = (["Food", "Soda", "Beer"], ["2019", "2020"], [[11.41, -3.52, 20.98], [-24.77, -58.31, -40.34]])


@pytest.mark.parametrize("text", [FRENCH, FRENCH.replace("\n,", "\n       ").replace(",", " ")])
def test_frenchs_layout_with_commas_or_spaces(text):
    assert parts(read(text, table="VALUE annual")) == parts(read(text, table="3")) == ANNUAL
    scenarios, remarks = read_noting(text, start=2020)
    assert scenarios.returns.tolist() == [[1.14, 4.8, -1.15]]
    assert "first, 'Average Value Weighted Returns -- Monthly'" in remarks


def test_frenchs_names_with_spaces_in_aligned_text():
    text = """  Value Weight Returns -- Monthly
          <= 0   Lo 30  Med 40   Hi 30   Dec 2
192607    1.00    0.14    1.59    3.33   -0.12
192608    2.00    3.19 1002.73    2.33    1.13
"""
    assert read(text).assets == ("<= 0", "Lo 30", "Med 40", "Hi 30", "Dec 2")


def test_frenchs_factors_have_a_first_table_without_a_title():
    text = "Made in 2021.\n\n,Mkt-RF,SMB\n201912,2.9,-2.5\n202001,2.6,-1.1\n\n"
    text += " Annual Factors: January-December \n,Mkt-RF,SMB\n2019,29.4,-2.0\n2020,35.3,4.5\n"
    assert read(text).states == ("201912", "202001")
    assert read(text, table="annual").states == ("2019", "2020")


@pytest.mark.parametrize(("words", "message"), [("value", "more than one"), ("daily", "fits no table")])
def test_table_words_must_fit_one_table(words, message):
    with pytest.raises(InputError, match=rf"(?s){message}.*#3 Average Value Weighted Returns -- Annual"):
        read(FRENCH, table=words)


def test_missing_codes_are_an_error_unless_left_out():
    with pytest.raises(InputError, match=r"line 9, column 'Soda'.*'201911' is missing.*--drop-missing"):
        read(FRENCH)
    with pytest.raises(InputError, match=r"'Soda'.*\(-999\)"):
        read(FRENCH, table="equal")
    assert read(FRENCH, assets="beer,food").assets == ("Beer", "Food")
    assert read(FRENCH, drop_missing="ASSETS").assets == ("Food", "Beer")
    assert read(FRENCH, drop_missing="rows").states == read(FRENCH, start="2019-12").states
    assert read(FRENCH, missing_codes=False).returns[0, 1] == -99.99


def test_the_downloaded_files(shared):
    table = read_table(shared / "data/10_Industry_Portfolios.CSV", table="value annual", start=2007, end=2016)
    assert table.returns.shape == (10, 10)
    assert (table.assets[7], table.states[1], table.returns[1, 1]) == ("Hlth", "2008", -58.31)
    table = read_table(
        shared / "data/49_Industry_Portfolios.CSV", table="value monthly", start=2000, end=2016
    )
    assert table.returns.shape == (204, 49)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%b-%y"),
        *("%b %d, %Y", "%d %B %Y", "%Y-%m-%d 00:00:00-05:00", "%Y-%m-%dT16:00:00Z", "%Y-%m", "%Y%m", "%b-%y"),
        *("%B %Y", "%m/%Y", "%YM%m", "%A, %B %d, %Y"),
    ],
)
def test_prices_in_any_spelling_of_dates_and_either_order(spelling, step):
    prices = {date(2019, 11, 29): 100, date(2019, 12, 31): 110, date(2020, 1, 31): 99, date(2020, 2, 28): 132}
    text = "Date,A\n" + "".join([f'"{day:{spelling}}",{price}\n' for day, price in prices.items()][::step])
    changes = [Fraction(1, 10), Fraction(-1, 10), Fraction(1, 3)]
    assert read(text, prices=True)._exact_returns.fractions[:, 0].tolist() == changes
    assert read(text, prices=True, start="2020")._exact_returns.fractions[:, 0].tolist() == changes[1:]
    assert read(text, prices=True, end=date(2019, 12, 31)).returns.tolist() == [[0.1]]


def test_dates_that_leave_the_order_open_need_a_flag():
    text = "Date,A\n01/02/2020,100\n02/01/2020,200\n"
    with pytest.raises(InputError, match="--dates dmy or --dates mdy"):
        read(text, prices=True)
    assert read(text, prices=True, dates="MDY").returns.tolist() == [[1]]
    assert read(text, prices=True, dates="dmy").returns.tolist() == [[-0.5]]


def test_two_digit_years_run_on_over_the_turn_of_a_century():
    text = "Date,A\n" + "".join(f"Dec-{year % 100:02},{year - 1900}\n" for year in range(1945, 2021))
    assert read(text, prices=True).returns[:, 0].tolist() == [1 / k for k in range(45, 120)]


YFINANCE = """Price,Close,Close,High,High,Low,Low,Open,Open,Volume,Volume
Ticker,AAPL,BRK-B,AAPL,BRK-B,AAPL,BRK-B,AAPL,BRK-B,AAPL,BRK-B
Date,,,,,,,,,,
2024-01-02,100,50,1,1,1,1,1,1,9000,8000
2024-01-03,110,40,1,1,1,1,1,1,9000,8000
"""
BY_TICKER = """Ticker,AAPL,AAPL,AAPL,AAPL,BRK-B,BRK-B,BRK-B,BRK-B
Price,Open,Close,Adj Close,Volume,Open,Close,Adj Close,Volume
Date,,,,,,,,
2024-01-02,1,1,100,9,1,1,50,9
2024-01-03,1,1,110,9,1,1,40,9
"""


@pytest.mark.parametrize("text", [YFINANCE, BY_TICKER, BY_TICKER.replace("\nDate,,,,,,,,", "")])
def test_a_yfinance_download_gives_the_closing_prices(text):
    assert parts(read(text, prices=True)) == (["AAPL", "BRK-B"], ["2024-01-03"], [[0.1, -0.2]])


@pytest.mark.parametrize("close", ["Close/Last", "Price"])
def test_quotes_of_one_asset_give_its_closing_price(close):
    text = f"Date,{close},Open,High,Vol.\n01/31/2024,$110,1,1,1.2M\n01/30/2024,$100,1,1,3.1M\n"
    assert parts(read(text, prices=True)) == ([close], ["2024-01-31"], [[0.1]])


def test_a_yfinance_download_of_tickers_that_are_numbers():
    text = YFINANCE.replace("AAPL", "7203").replace("BRK-B", "6758")
    assert parts(read(text, prices=True)) == (["7203", "6758"], ["2024-01-03"], [[0.1, -0.2]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2020-01-31,5\n2020-02-29,-1\n2020-03-31,2", "line 3, column 'A': the price -1 is not positive"),
        ("2020-01-31,5\n2020-01-31,6", "line 3: the date '2020-01-31' is also that of line 2"),
        ("2020-01-31,5\n2020-02-31,6\n2020-03-31,2", "line 3: '2020-02-31' is not understood as a date"),
        ("2020-01-31,5", "at least two rows"),
    ],
)
def test_faults_of_prices(rows, message):
    with pytest.raises(InputError, match=message):
        read(f"Date,A\n{rows}\n", prices=True)


def test_prices_given_as_returns_draw_a_warning_and_gross_returns_none():
    def remarks(values):
        return read_noting("year,A\n" + "".join(f"{2000 + i},{v}\n" for i, v in enumerate(values)))[1]

    assert "--prices" in remarks([310, 322, 305, 340, 361, 355])
    assert "--prices" in remarks([100, 103, 104, 108, 107, 112, 118, 121, 125])
    assert remarks([1.08, 0.91, 1.2, 1.02, 0.97, 1.11, 0.88, 1.15, 1.01]) == ""


def test_the_empty_first_row_of_pct_change_is_left_out():
    scenarios, remarks = read_noting("Date,A,B\n2020-01-31,,\n2020-02-29,0.1,0.2\n2020-03-31,-0.1,0.3\n")
    assert scenarios.states == ("2020-02-29", "2020-03-31")
    assert "2020-01-31" in remarks


def test_rows_between_labels_that_are_no_dates():
    text = "state,A\nboom,1\nnormal,2\nslump,3\nwar,4\n"
    assert read(text, start="Normal", end="slump").states == ("normal", "slump")
    with pytest.raises(InputError, match=r"--from: there is no row 'slmup'\. Did you mean 'slump'"):
        read(text, start="slmup")
    with pytest.raises(InputError, match="rows run from 2019 to 2020"):
        read(FRENCH, table="annual", start=2030)


def chances(*cells, name="Probability", **request):
    text = f"state,{name},A\n" + "".join(f"s{i},{cell},{i}\n" for i, cell in enumerate(cells))
    return read(text, **request)._exact_probabilities.fractions.tolist()


def test_probabilities_as_people_write_them():
    thirds, quarters = [Fraction(1, 3)] * 3, [Fraction(1, 4), Fraction(3, 4)]
    assert chances(0.333, 0.333, 0.333) == chances("1/3", "1/3", "1/3") == chances(*["33.3%"] * 3) == thirds
    assert chances("25 %", "75 %") == chances(25, 75, name="prob (%)") == quarters
    assert chances(0.25, 0.75, name="PROBABILITY") == chances(1, 3, rescale_probabilities=True) == quarters
    assert chances(0.6, 0.1, 0.3, start="s1") == quarters


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ((0.5, 0.4), r"sum to 0\.9, not to 1.*--rescale-probabilities"),
        ((1.5, -0.5), "line 3, column 'Probability': the probability is negative"),
        ((1, ""), "line 3, column 'Probability': the value is missing"),
        ((0, 0), "all 0"),
    ],
)
def test_faults_of_probabilities(cells, message):
    with pytest.raises(InputError, match=message):
        chances(*cells)


def test_assets_by_name():
    text = 'state,BRK-B,"Gold, bars",A,A\nup,1,2,3,4\n'
    assert read(text, assets="gold, bars,brk-b").returns.tolist() == [[2, 1]]
    assert read(text, number_duplicates=True).assets[2:] == ("A", "A.2")
    with pytest.raises(InputError, match="Did you mean 'BRK-B'"):
        read(text, assets=["BRK.B"])
