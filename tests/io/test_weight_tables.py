"""Limits and portfolios from files, limits that never bind, and results as workbooks."""

import io
import warnings
from fractions import Fraction

import pytest
from support.results import KINDS, result

from sdfrontier import InputError, Limits, load, read_limits, read_portfolio
from sdfrontier.model.limits import resolve_limits

ASSETS = ("Bonds", "S&P 500", "Gold, bars", "7203")
RETURNS = "year,A,B,=1+1\n2019,1.5,-2,3\n2020,-3.25,4,1\n2021,0.5,6.75,-4\n"


def quietly(reader, text):
    with warnings.catch_warnings(action="ignore"):
        return reader(io.StringIO(text), ASSETS)


@pytest.mark.parametrize(
    "text",
    [
        "asset,min,max\nBonds,0.1,0.6\n7203,,0.2\nS&P 500 + '7203',0.3,0.5\n",
        "Plan 2024\n\nName;Lower;Upper\nbonds;10 %;60 %\n7203;-;20 %\nS&P 500 + 7203;30 %;50 %\n",
        'Asset,MinWeight,MaxWeight\n"Gold, bars",,\nBonds,10,60\n7203,,20\nS&P 500+7203,30,50\n\nNote: us\n',
        "name\tmembers\tmax_w\tmin_w\nBonds\t\t0,6\t0,1\n7203\t\t0,2\nEquity\tS&P 500; 7203\t0,5\t0,3\n",
        "asset,group,min (%),max (%)\nS&P 500,Equity,,\nBonds,Safe,10,60\n7203,Equity,,20\n,Equity,30,50\n",
        "asset,group,min,max\nS&P 500,Equity,,\nBonds,Safe,.1,.6\n7203,Equity,,.2\nEquity,,.3,.5\n",
        "max,min,asset\n0.6,0.1,Bonds\n0.2,,7203\n0.5,0.3,S&P 500 + 7203\n",
        "Bonds,0.1,0.6\n7203,,0.2\nS&P 500 + 7203,0.3,0.5\n",
        ",Bonds,7203,S&P 500 + 7203\nMin,0.1,,0.3\nMax,0.6,0.2,0.5\n",
    ],
)
def test_files_of_limits(text):
    polytope = resolve_limits(quietly(read_limits, text), ASSETS)
    assert polytope.lower == (Fraction("0.1"), 0, 0, 0)
    assert polytope.upper == (Fraction("0.6"), None, None, Fraction("0.2"))
    assert [condition[:3] for condition in polytope.conditions] == [
        ((0, 1, 0, 1), ">=", Fraction("0.3")),
        ((0, 1, 0, 1), "<=", Fraction("0.5")),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,min,max\nBonds,0,1\nBond,0,0.5\n", "line 3: there is no asset 'Bond'. Did you mean 'Bonds'"),
        ("asset,min,max\nBonds,0.6,0.5\n", "line 2: the least share is above"),
        ("asset,min,max\nBonds,0,half\n", "line 2, column 'max': 'half' is not a number"),
        ("asset,max\nBonds,0.5\nBond,half\n", "line 3"),
        ("asset,max\n**Bonds**,0.5\n", "line 2: .*Bonds"),
        ("asset,max\nBonds,#REF!\n7203,0.5\n", "line 2, column 'max'.*#REF!"),
        ("asset,limit\nBonds,0.5\n", "min and max"),
        ("group,assets,max\nEquity,7203; S&P500,0.5\n", "line 2: there is no asset 'S&P500'"),
        ("", "no row"),
    ],
)
def test_faults_of_limits(text, message):
    with pytest.raises(InputError, match=message):
        quietly(read_limits, text)


@pytest.mark.parametrize(
    "text",
    [
        "asset,weight\nBonds,0.25\n7203,0.75\n",
        "bonds 25%\n7203 75%\n",
        "Our fund\n\nTicker;Name;Price;Weight (%)\nBonds;x;99,5;25\n7203;y;12;75\nTotal;;;100\n",
        'Symbol,Quantity,Market Value\nBonds,3,"$2,500.00"\n7203,5,"$7,500.00"\n',
        "Symbol,Shares,Value,% of portfolio\nBonds,3,10,25%\n7203,5,30,75%\n,,40,100%\n",
        "Bonds,7203\n0.25,0.75\n",
        ",0\nBonds,0.25\n7203,0.75\n",
    ],
)
def test_files_of_a_portfolio(text):
    assert quietly(read_portfolio, text) == {"Bonds": Fraction(1, 4), "7203": Fraction(3, 4)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,weight\nBonds,0.5\nBonds,0.5\n", "line 3: 'Bonds' is given twice"),
        ("asset,weight\nBonds,0.99\nCash,0.01\n", "line 3: there is no asset 'Cash'"),
        ("asset,shares\nBonds,30\n7203,5\n", "sum to 35"),
        ("asset,old,new\nBonds,1,0\n7203,0,1\n", "'old', 'new'"),
    ],
)
def test_faults_of_a_portfolio(text, message):
    with pytest.raises(InputError, match=message):
        quietly(read_portfolio, text)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (Limits(constraints=["Bonds <= 30"]), "'Bonds <= 30' never binds.*30%"),
        (Limits(constraints=["10% <= Bonds + '7203' <= 60"]), "a side of the constraint"),
        (Limits(max_weight={"Bonds": 30}), "maximum weight 30 of Bonds never binds"),
        (Limits(min_weight=None, max_weight=0.5, constraints=["Bonds >= -20"]), "never binds"),
        (Limits(min_weight=-0.5, max_weight=1.5, constraints=["Bonds + '7203' <= 1.5"]), None),
        (Limits(max_weight=1, constraints=["0 <= Bonds <= 1", "100 * Bonds <= 30"]), None),
    ],
)
def test_a_limit_that_never_binds_draws_a_warning(limits, message):
    with pytest.warns(match=message) if message else warnings.catch_warnings(action="error"):
        resolve_limits(limits, ASSETS)


def test_a_minimum_in_per_cent_gets_a_hint():
    with pytest.raises(InputError, match=r"no portfolio meets.*write 30%"):
        resolve_limits(Limits(constraints=["Bonds >= 30"]), ASSETS)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.csv").write_text(RETURNS)
    return tmp_path


def test_the_file_and_the_flags_hold_together(folder, cli):
    (folder / "limits.csv").write_text("asset,min,max\nA,-0.1,0.9\nB,0.2,0.3\n")
    cli("ssd", "r.csv", "--limits", "limits.csv", "--max-weight", "0.8", "-o", "f.json")
    polytope = load("f.json")._polytope.floats()
    assert (polytope.lower.tolist(), polytope.upper.tolist()) == ([-0.1, 0.2, 0], [0.8, 0.3, 0.8])
    assert "input file" in cli("ssd", "r.csv", "--limits", "limits.csv", "-o", "limits.csv").err


def test_a_portfolio_of_equal_weights_or_from_a_file(folder, cli):
    (folder / "mine.csv").write_text("A,40\nB,60\n")
    assert cli("check", "r.csv", "--portfolio", "Equal", "--json").json["portfolio"] == [1 / 3] * 3
    assert cli("check", "r.csv", "--portfolio", "mine.csv", "--json").json["portfolio"] == [0.4, 0.6, 0]
    assert "absent.csv: cannot read" in cli("check", "r.csv", "--portfolio", "absent.csv").err


def test_a_workbook_holds_the_rows_with_names_as_text(folder, cli, monkeypatch):
    openpyxl = pytest.importorskip("openpyxl")
    monkeypatch.setattr("sdfrontier.io.containers.SHEET_ROWS", 3)
    count = cli("ssd", "r.csv", "-o", "f.xlsx", "--json").json["n_vertices"]
    sheets = openpyxl.load_workbook("f.xlsx").worksheets
    assert [(cell.value, cell.data_type) for cell in sheets[-1][1][:3]] == [
        ("A", "s"),
        ("B", "s"),
        ("=1+1", "s"),
    ]
    rows = [row[:3] for sheet in sheets for row in list(sheet.values)[1:]]
    assert list(map(sum, rows)) == pytest.approx([1] * count)


@pytest.mark.parametrize("kind", KINDS)
def test_every_result_has_the_same_rows_in_a_workbook_as_in_csv(kind, folder):
    pandas = pytest.importorskip("pandas")
    for name in ("f.xlsx", "f.csv"):
        result(kind).save(name)
    book, text = pandas.read_excel("f.xlsx", engine="openpyxl"), pandas.read_csv("f.csv")
    pandas.testing.assert_frame_equal(book, text.rename(columns=lambda x: x.lstrip("'")), check_dtype=False)


def test_a_broker_s_total_is_no_asset():
    text = io.StringIO("Symbol,Weight\nA,0.25\nB,0.75\nAccount Total,1\n")
    assert read_portfolio(text, ["A", "B"]) == {"A": Fraction(1, 4), "B": Fraction(3, 4)}
