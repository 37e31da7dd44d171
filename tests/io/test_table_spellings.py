"""Text files as people save them give the table of the clean file."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.tables import parts, read, read_noting

from sdfrontier import InputError

CLEAN = "year,A,B\n2019,1.5,-2\n2020,-3.25,4\n2021,0.5,6.75\n"
VALUES = [[1.5, -2], [-3.25, 4], [0.5, 6.75]]
TABLE = (["A", "B"], ["2019", "2020", "2021"], VALUES)
BODY = CLEAN.partition("\n")[2]

SAME = {
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'year,A,B\n2019,"1,5",-2\n2020,"-3,25",4\n2021,"0,5","6,75"\n',
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", "   ").replace(".", ","),
    "padding": CLEAN.replace(",", " ,  "),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "markdown": "| year | A | B |\n|---|--:|--:|\n" + "|" + BODY.replace(",", "|").replace("\n", "|\n|")[:-1],
    "unicode minus": CLEAN.replace("-", "−"),
    "parentheses": CLEAN.replace("-2", "(2)").replace("-3.25", "(3.25)"),
    "plus signs": CLEAN.replace("1.5", "+1.5"),
    "exponents": CLEAN.replace("1.5", "15E-1"),
    "title": "Annual returns, 2019 to 2021\n\n" + CLEAN,
    "title in cells": "Annual returns,,\n,,\n" + CLEAN,
    "title with a number": "Fund report,2022\nAs of,2022-01-31\n\n" + CLEAN,
    "comments": "# made by hand\n# unit: per cent\n" + CLEAN,
    "row of units": "year,A,B\n,%,%\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "rows of separators": CLEAN.replace("\n", "\n,,\n"),
    "empty first columns": "".join(f",,{row}\n" for row in CLEAN.split()),
    "empty middle column": CLEAN.replace(",", ",,"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "notes": CLEAN + "\nSource: own figures, 2022\nAll in per cent\n",
    "note with a number": CLEAN + "\nRisk-free rate,2.5\n",
    "note right below": CLEAN + "Source: own figures,,\n",
    "rows of statistics": CLEAN + "Mean,-0.42,2.92\nStd. dev.,2.5,4.5\n",
    "statistics after a gap": CLEAN + "\nAverage,-0.42,2.92\nBest year,1.5,6.75\nWorst year,-3.25,-2\n",
    "annualised figures": CLEAN + "Mean (%),-0.42,2.92\nVolatility p.a.,2.5,4.5\n",
    "column of comments": "year,A,B,Comment\n2019,1.5,-2,\n2020,-3.25,4,covid\n2021,0.5,6.75,\n",
    "repeated header": CLEAN.replace("2021", "year,A,B\n2021"),
    "upper case": CLEAN.replace("year", "YEAR"),
    "unnamed years": CLEAN.replace("year", ""),
    "years of any name": CLEAN.replace("year", "t"),
    "years as floats": CLEAN.replace("9,", "9.0,").replace("20,", "20.0,").replace("21,", "21.0,"),
    "pandas index": ",year,A,B\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BODY.split())),
    "pandas index twice": ",Unnamed: 0,year,A,B\n0,0,2019,1.5,-2\n1,1,2020,-3.25,4\n2,2,2021,0.5,6.75\n",
    "R's write.table": '"A" "B"\n"2019" 1.5 -2\n"2020" -3.25 4\n"2021" 0.5 6.75\n',
    "printed frame": "         A     B\nyear\n2019  1.50 -2.00\n2020 -3.25  4.00\n2021  0.50  6.75\n",
    "newest first": "year,A,B\n" + "\n".join(reversed(BODY.split())),
    "labels last": "A,B,year\n1.5,-2,2019\n-3.25,4,2020\n0.5,6.75,2021\n",
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_a_spelling_gives_the_clean_table(name):
    assert parts(read(SAME[name])) == TABLE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    assert read(CLEAN.replace("A", "Nestlé €").encode(encoding)).assets == ("Nestlé €", "B")


def test_another_encoding_can_be_named():
    data = CLEAN.replace("A", "トヨタ").encode("shift_jis")
    assert "--encoding" in read_noting(data)[1]
    assert read(data, encoding="shift_jis").assets[0] == "トヨタ"


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1 234,5", "1234.5"),
        ("1\u202f234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("$1,234.50", "1234.5"),
        ("(1,234.5)", "-1234.5"),
        ("12,5 %", "0.125"),
        ("(7.1%)", "-0.071"),
        ("2.5-", "-2.5"),
        ("1/3", "1/3"),
        ("0.12345678901234567890123", "0.12345678901234567890123"),
    ],
)
def test_numbers_are_exact(cell, value):
    assert read(f"state\tA\nup\t{cell}\ndown\t0\n")._exact_returns.fractions[0, 0] == Fraction(value)


def test_an_ambiguous_number_needs_a_flag_or_a_neighbour():
    text = "state\tA\tB\nup\t1,234\t5\ndown\t2,500\t6\n"
    with pytest.raises(InputError, match=r"line 2, column 'A'.*--decimal"):
        read(text)
    assert read(text, decimal="COMMA").returns[0, 0] == 1.234
    assert read(text, decimal="point").returns[0, 0] == 1234
    assert read(text.replace("\t5", "\t5,5")).returns[0, 0] == 1.234


@pytest.mark.parametrize(
    ("text", "assets", "n"),
    [
        ("A,B\n1,2\n3,4\n", ["A", "B"], 2),
        ("A,B\n1,2\n", ["A", "B"], 1),
        ("A\n1.5\n-2\n", ["A"], 2),
        ("1.5,2\n3,4\n", ["asset1", "asset2"], 2),
        ("0,1,2\n1.5,2,3\n4,5,6\n", ["0", "1", "2"], 2),
        (",0,1\n0,1.5,2\n1,4,5\n", ["0", "1"], 2),
        ("Date,7203,6758\n2020-01-31,1,2\n2020-02-29,3,4\n", ["7203", "6758"], 2),
        ("Date,7203,SPY\n2020-01-31,1,2\n2020-02-29,3,4\n", ["7203", "SPY"], 2),
        ("state,NA,NaN\nup,1,2\ndown,3,4\n", ["NA", "NaN"], 2),
        ("state,A,B\nmax,1,2\nmean,3,4\nmin,0,1\n", ["A", "B"], 3),
        ("state,A,B\nboom,1,2\nbust,3,4\naverage,0,1\n", ["A", "B"], 3),
        ("state,A,B\nboom,1,2\nslump,3,4\n\nwar,0,1\n", ["A", "B"], 3),
        ('state,"Smith, Jones",B\nup,1,2\ndown,3,4\n', ["Smith, Jones", "B"], 2),
        ("year  S&P 500  Gold bars\n2019  1.5  2\n2020  3  4\n", ["S&P 500", "Gold bars"], 2),
        ("  Gold bars  B\n2019  1.5  2\n2020  3  4\n", ["Gold bars", "B"], 2),
        ("state  A  B\nbig boom  1.5 %  2 %\ndeep slump  3 %  4 %\n", ["A", "B"], 2),
        ("year A  B\n2019  1.5  2\n2020  3  4\n", ["A", "B"], 2),
        ("state,A,B\nboom,1,2\nbust,3,4\nExpected return,2,3\n", ["A", "B"], 2),
        ("state,A,B\nboom,1,2\nbust,3,4\nAverage,2,3\nStd dev,1,1\n", ["A", "B"], 2),
        ("state,Prob.,A\nboom,0.4,2\nbust,0.6,4\n", ["A"], 2),
        ("Year,Month,A\n2019,12,1.5\n2020,1,2\n", ["A"], 2),
        ("state,<script>,=1+1\nup,1,2\ndown,3,4\n", ["<script>", "=1+1"], 2),
        ("state,DAY,MES,X\nup,1.5,2.5,-3\ndown,-3.1,4.2,1\n", ["DAY", "MES", "X"], 2),
        ("date,TIME,DATA,FY\n2020-01-31,1.5,2.5,1\n2020-02-29,-3.1,4.2,0.5\n", ["TIME", "DATA", "FY"], 2),
    ],
)
def test_names_and_rows_are_told_apart(text, assets, n):
    scenarios = read(text)
    assert (list(scenarios.assets), len(scenarios.states)) == (assets, n)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no table"),
        ("year,A,B\n", "no table"),
        (CLEAN.replace("-3.25", "about 3"), "line 3, column 'A': 'about 3' is not a number"),
        (CLEAN.replace("-3.25", "inf"), "line 3, column 'A'"),
        (CLEAN.replace("-3.25", "1e999"), "line 3, column 'A'.*too large"),
        (CLEAN.replace("-3.25", "-3,25"), "line 3: there are 4 cells.*quotation marks"),
        (CLEAN.replace("-3.25,4", "x,y"), "line 3, column 'A'"),
        (CLEAN.replace("0.5,6.75", "x,y"), "line 4, column 'A'"),
        (CLEAN.replace("1.5,-2", "x,y"), "line 2, column 'A'"),
        (CLEAN.replace(",6.75", ""), "line 4, column 'B'.*missing"),
        (CLEAN.replace("2021,0.5,6.75", "\n2021,0.5,"), "line 5, column 'B'.*missing"),
        (CLEAN.replace("-3.25", '"-3.25'), "line 3: a quotation mark"),
        (CLEAN.replace("1.5", "1.5%"), "per cent sign"),
        (CLEAN.replace("B", "A"), "columns 2 and 3 are both named 'A'.*--number-duplicates"),
        (CLEAN.replace("B", ""), "column 3 has numbers but no name"),
        ("Date,A,Date,B\n2020-01-02,1,2020-01-02,2\n2020-01-03,3,2020-01-06,4\n", "line 3: the dates"),
        ("A,B\n1,5,2,3\n-0,5,4,2\n", "line 2: there are 4 cells"),
        ("<!DOCTYPE html><p>404", "a web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "not a readable workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_what_is_left_out_is_said():
    assert "Line 5 ('Mean')" in read_noting(SAME["rows of statistics"])[1]
    assert "'Comment'" in read_noting(SAME["column of comments"])[1]
    assert "'Risk-free rate'" in read_noting(SAME["note with a number"])[1]
    assert read_noting(CLEAN)[1] == ""


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("state,A\nboom,1\nbust,3\nAverage,2\n", "Line 4 ('Average') was read as data"),
        ("state,p,A\nboom,0.4,2\nbust,0.6,4\n", "'p' sums to 1"),
        ("Asset,2019,2020,2021\nA,1,2,3\nB,-1,0,2\n", "transposed"),
    ],
)
def test_a_doubtful_reading_is_said(text, remark):
    assert remark in read_noting(text)[1]


def test_a_named_state_below_dates_is_kept_and_said():
    scenarios, remarks = read_noting(CLEAN + "Crash,-30,-40\n")
    assert scenarios.states[-1] == "Crash"
    assert "read as states: 'Crash'" in remarks


NAMES = ["A", "BRK-B", "S&P 500", "7203.T", "Nestlé", "Gold, bars", "10Y", "=1+1", "Lo 30", "^GSPC"]
LABELS = [
    lambda i: str(1990 + i),
    lambda i: f"2020-{i + 1:02}",
    lambda i: f"2020-01-{i + 13}",
    lambda i: f"s{i + 1}",
    lambda i: f"case {'abcdefghi'[i]}",
]


@given(st.data())
def test_any_mixture_of_spellings_gives_the_clean_table(data):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5, unique=True))
    row = st.lists(st.integers(-9000, 500_000), min_size=len(names), max_size=len(names))
    hundredths = data.draw(st.lists(row, min_size=2, max_size=8))
    separator, mark, minus, unit = (
        one(",", ";", "\t", "  "),
        one(".", ","),
        one("-{}", "−{}", "({})"),
        one("", "%"),
    )
    grouping, labels = one("", ","), list(map(one(*LABELS), range(len(hundredths))))

    def spell(k):
        text = format(abs(k) / 100, f"{grouping}.2f") + unit
        text = text.translate(str.maketrans(".,", ",.")) if mark == "," else text
        return minus.format(text) if k < 0 else text

    rows = [[one("Date", "", "state"), *names]]
    rows += [[label, *map(spell, values)] for label, values in zip(labels, hundredths, strict=True)]
    lines = [separator.join(f'"{cell}"' if separator in cell else cell for cell in cells) for cells in rows]
    above, below = one([], ["Returns"], ["Returns of 5 funds", ""]), one([], ["", "Source: own figures"])
    text = one("\n", "\r\n", "\n\n").join(above + lines + below)
    scenarios = read(text.encode(one("utf-8", "utf-8-sig", "utf-16")))
    assert (list(scenarios.assets), list(scenarios.states)) == (names, labels)
    scale = 10_000 if unit else 100
    assert scenarios._exact_returns.fractions.tolist() == [
        [Fraction(k, scale) for k in r] for r in hundredths
    ]
