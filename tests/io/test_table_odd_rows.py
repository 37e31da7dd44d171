"""Rows and columns that are not what the rest are, and headers and dates that are easy to mistake."""

from datetime import date, timedelta

import pytest
from support.tables import parts, read, read_noting

from sdfrontier import InputError

VALUES = [[1.5, -2], [-3.25, 4], [0.5, 6.75], [2.5, -1], [-1.5, 3], [4, 0.25]]
MONTHS = [f"2023-{month:02}" for month in range(1, 7)]
NAMED = ["boom", "bust", "war", "calm", "drift", "panic"]
NUMBERED = [f"s{k}" for k in range(1, 7)]


def table(labels, header="date,A,B", values=VALUES):
    return header + "\n" + "".join(f"{x},{a},{b}\n" for x, (a, b) in zip(labels, values, strict=False))


def prices(*labels):
    return table(labels, values=[(100 + i, 50 - i) for i in range(len(labels))])


@pytest.mark.parametrize(
    "footer",
    [
        *("Current weight,0.5,0.5", "Policy,60,40", "Ours,60%,40%", "Max weight,0.6,0.6", "Beta,0.2,1.1"),
        *("Holdings,12000,5000", "Fee,0.1,0.75", "Active weight,-0.1,0.1", "YTD,-3,4", "Gewichtung,0.3,0.7"),
        *("SAA 2024,0.3,0.7", "Currency,USD,EUR\nStrategic,0.2,0.8", "Mean,-1,2\n\nWeights,1,0", ",0.3,0.7"),
    ],
)
def test_figures_below_or_above_dates_are_left_out(footer):
    scenarios, remarks = read_noting(table(MONTHS) + footer + "\n")
    assert parts(scenarios) == (["A", "B"], MONTHS, VALUES)
    assert footer.partition(",")[0] in remarks
    assert "left out" in remarks
    assert parts(read(table(MONTHS, "date,A,B\n" + footer))) == parts(scenarios)


@pytest.mark.parametrize("labels", [NAMED, NUMBERED, range(1, 7)])
@pytest.mark.parametrize(
    "footer", ["Current allocation,0.5,0.5", "Target,0.3,0.7", "Std dev,1,2\nWeight (%),30,70"]
)
def test_weights_below_named_states_are_left_out(labels, footer):
    assert read(table(labels, "state,A,B") + footer).returns.tolist() == VALUES


def test_a_row_that_may_be_a_state_stays_and_is_named():
    for labels, row in ((NAMED, "Mine,0.4,0.6"), (NUMBERED, "Goldilocks,8,9"), (MONTHS, "Bull case,8,9")):
        scenarios, remarks = read_noting(table(labels, ",A,B") + row)
        assert len(scenarios.states) == 7
        assert scenarios.states[-1] in remarks
    assert read(table(MONTHS) + "Goldilocks,8,9", end="goldilocks").states[-1] == "Goldilocks"


@pytest.mark.parametrize(
    ("labels", "remark"),
    [
        (MONTHS[:3] * 2, "Dates repeat: line 5 ('2023-01'), as in line 2, and 2 more"),
        ([*MONTHS[:3], *MONTHS[2:5]], "Dates repeat: line 5 ('2023-03'), as in line 4."),
        ([*MONTHS[3:], *MONTHS[:3]], "out of order: line 5 ('2023-01') follows line 4 ('2023-06')"),
        ([*MONTHS[:5], "2023-08"], "92 days from line 6 ('2023-05') to line 7 ('2023-08')"),
        ([*MONTHS[:2], "", *MONTHS[3:]], "no date, but were read as states: '' (line 4)"),
        (["2023-01-31", "2023-02-28", "2023-03-31", "2024-12-31", "2025-12-31", "2026-12-31"], "days apart"),
        ([f"{month}/1/2022" for month in (1, 2, 3, 7, 8, 9)], "With --dates mdy: Rows are mostly 31 days"),
        ([1, 2, 3, 1, 2, 3], "Labels repeat: line 5 ('1'), as in line 2"),
        ([*MONTHS[:5], "#N/A"], "'#N/A' (line 7)"),
        ([*MONTHS[:5], "2023-13"], "'2023-13' (line 7)"),
    ],
)
def test_returns_on_odd_dates_are_read_and_named(labels, remark):
    scenarios, remarks = read_noting(table(labels))
    assert scenarios.returns.tolist() == VALUES
    assert remark in remarks


@pytest.mark.parametrize(
    ("labels", "remark"),
    [
        ("2021-08-01 2021-09-01 2021-01-01 2021-11-01 2021-12-01", "line 4 ('2021-01-01') follows"),
        ("2022-01-31 2022-02-28 2022-03-31 2022-04-29 2022-05-17", "18 days from line 5"),
        ("2022-01-03 2022-01-04 2022-01-05 2022-02-07 2022-02-08", "33 days from line 4"),
        ("2022-01-07 2022-01-14 2022-01-28 2022-02-04 2022-02-11", "14 days from line 3"),
        ("2019 2020 2022 2023", "from line 3 ('2020') to line 4 ('2022')"),
    ],
)
def test_uneven_steps_of_prices_are_named(labels, remark):
    assert remark in read_noting(prices(*labels.split()), prices=True)[1]


def test_weekends_holidays_and_chosen_years_draw_no_remark():
    days = [date(2023, 12, 18) + timedelta(k) for k in range(20)]
    days = [day for day in days if day.weekday() < 5 and day.day not in (25, 26, 1)]
    assert read_noting(prices(*days), prices=True)[1] == ""
    assert read_noting(prices("2023-01-31", "2023-02-28", "2023-03-31", "2023-04-28"), prices=True)[1] == ""
    assert read_noting(table([1973, 1987, 1998, 2001, 2008, 2020]))[1] == ""
    assert read_noting(table(NAMED))[1] == read_noting(table(NUMBERED))[1] == ""


def test_a_price_that_was_pasted_twice_counts_once():
    text = prices(*MONTHS)
    scenarios, remarks = read_noting(text + text.split()[-1], prices=True)
    assert parts(scenarios) == parts(read(text, prices=True))
    assert "copies were left out" in remarks


@pytest.mark.parametrize(
    "months",
    [
        MONTHS,
        [x.replace("-", "") for x in MONTHS],
        [f"{x}-28" for x in MONTHS],
        [f"Q{q} {y}" for y in (2022, 2023) for q in (1, 2, 3, 4)][:6],
    ],
)
def test_years_among_shorter_periods_are_left_out(months):
    text = table(months) + "2016,1,2\n2017,3,-4\n"
    scenarios, remarks = read_noting(text)
    assert scenarios.returns.tolist() == VALUES
    assert "line 8 ('2016'), and 1 more" in remarks
    assert read(text, end=2017).states == ("2016", "2017")


def test_columns_of_another_kind_are_named():
    levels = [(a, 4100 + 30 * b) for a, b in VALUES]
    assert "prices or levels, but were read as returns: 'B'" in read_noting(table(MONTHS, values=levels))[1]
    funds = [(a / 100, 1 + b / 100) for a, b in VALUES]
    assert "'B'" in read_noting(table(MONTHS, values=funds))[1]
    gross = [(1 + a / 100, b) for a, b in levels]
    assert "'B'" in read_noting(table(MONTHS, values=gross))[1]
    bills = [(a, 0.4 + b / 100) for a, b in VALUES]
    assert read_noting(table(MONTHS, values=bills))[1] == ""
    volumes = [(100 + a, 1000 * abs(b)) for a, b in VALUES]
    assert "read as prices: 'B'" in read_noting(table(MONTHS, values=volumes), prices=True)[1]


@pytest.mark.parametrize("name", ["Date", "", "t"])
@pytest.mark.parametrize(
    "labels",
    [
        "1871.08 1871.09 1871.1 1871.11 1871.12 1872.01",
        "1871.08 1871.09 1871.10 1871.11 1871.12 1872.01",
        "1871.8 1871.9 1871.10 1871.11 1871.12 1872.1",
    ],
)
def test_months_as_decimals(name, labels):
    text = table(labels.split(), f"{name},A,B")
    for spelt in (text, text.replace(",", ";").replace(".", ",")):
        for start in ("1871-10", 1871.1):
            assert read_noting(spelt, start=start)[1] == ""
            assert read(spelt, start=start).returns.tolist() == VALUES[2:]


def test_quarters_as_decimals():
    text = table(["2020.3", "2020.4", "2021.1", "2021.2"])
    assert read(text, start="2021.1").states == ("2021Q1", "2021Q2")


@pytest.mark.parametrize(
    "header",
    [
        "% date A B",
        "%date A B",
        "% A B",
        "% made by a script\n% date A B",
        "# date A B",
        "%% date A B",
        "(%) A B",
        "% Month  A  B",
    ],
)
def test_a_mark_before_the_header_is_no_name(header):
    text = table(MONTHS, header).replace(",", "  " if "  " in header else " ")
    assert parts(read(text)) == (["A", "B"], MONTHS, VALUES)


@pytest.mark.parametrize("corner", ["%", "in %", "(%)", "Return %", "% change", "% p.a."])
def test_a_unit_in_the_corner(corner):
    for labels in (MONTHS, range(1, 7)):
        assert read(table(labels, f"{corner},A,B")).returns.tolist() == VALUES


def test_a_mark_above_no_labels():
    for text in ("% A B\n1.5 -2\n3 4\n", "%,A,B\n1.5,-2\n3,4\n", "%A\tB\n1.5\t-2\n3\t4\n"):
        assert parts(read(text)) == (["A", "B"], ["1", "2"], [[1.5, -2], [3, 4]])


@pytest.mark.parametrize("gap", [",", "     "])
@pytest.mark.parametrize("name", ["Mom", "ST_Rev"])
@pytest.mark.parametrize(
    "title", ["Annual Factors:\n", "Annual Factors:\nJanuary-December", " Annual Factors: January-December "]
)
def test_frenchs_files_of_one_column(gap, name, title):
    text = "Made from the 202401 database. It holds a factor\nof prior returns, 2 to 12.\n\n"
    text += f"      ,{name}  \n202301,  1.5\n202302, -2.5\n202303,  1.0\n\n"
    text += f"{title}\n      ,{name}  \n  2021, 11.5\n  2022, -7.5\n\nCopyright 2024\n"
    text = text.replace(" ,", " " + gap) if gap == "," else text.replace(",", gap)
    assert parts(read(text)) == ([name], ["202301", "202302", "202303"], [[1.5], [-2.5], [1]])
    assert read(text, table="annual").states == read(text, table=2).states == ("2021", "2022")


def test_a_number_chooses_a_table_by_its_place():
    def tables(*titles):
        return "\n".join(
            f"{title}\n" + table([2020, 2021], f"year,A{k},B") for k, title in enumerate(titles, 1)
        )

    scenarios, remarks = read_noting(tables("Sorted 2 x 3, in 2024", "Annual"), table="2")
    assert (scenarios.assets[0], "This is #2" in remarks) == ("A2", True)
    assert read(tables("Table 2: bonds", "Table 3: stocks"), table="2").assets[0] == "A1"
    assert read(tables("The 10 industries", "The 49 industries"), table="49").assets[0] == "A2"
    with pytest.raises(InputError, match="fits no table"):
        read(tables("From the 202306 database", "Annual"), table="3")
