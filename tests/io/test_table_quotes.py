"""Quotes of any vendor, long tables, and one file for each asset."""

import re

import pytest
from support.tables import parts, read, read_noting

from sdfrontier import InputError, read_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAYS = ["2024-03-13", "2024-03-14", "2024-03-15", "2024-03-18"]
BARS = [(99, 102, 98, 100), (101, 112, 100, 110), (109, 111, 97, 99), (100, 133, 99, 132)]
CHANGES = [[0.1], [-0.1], [1 / 3]]


def quotes(header, row):
    """A file whose rows are `row`, with the parts of the date and the open, high, low and close filled in."""
    row = row.translate(str.maketrans({"O": "{0}", "H": "{1}", "L": "{2}", "C": "{3}"}))
    lines = [
        row.format(*bar, y=day[:4], m=day[5:7], d=day[8:], t=1710288000 + 86400 * (int(day[8:]) - 13))
        for day, bar in zip(DAYS, BARS, strict=True)
    ]
    return "\n".join([header, *lines]) + "\n"


VENDORS = {
    "Stooq": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>",
        "x.us,D,{y}{m}{d},000000,O,H,L,C,9",
    ),
    "Stooq in Polish": ("Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen", "{y}-{m}-{d},O,H,L,C,9"),
    "MetaTrader 5": (
        "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>",
        "{y}.{m}.{d}\t00:00:00\tO\tH\tL\tC\t9\t0\t2",
    ),
    "MetaTrader 4": ("", "{y}.{m}.{d},00:00,O,H,L,C,9"),
    "no header, with times": ("", "{y}{m}{d} 000000;O;H;L;C;0"),
    "no header, with a ticker": ("", "xyz,{y}{m}{d},O,H,L,C,900"),
    "Barchart": ("Time,Open,High,Low,Latest,Change,%Chg,Volume", "{m}/{d}/{y},O,H,L,C,-1,-1.5%,9"),
    "Bloomberg": ("Dates,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME", "{m}/{d}/{y},O,H,L,C,9"),
    "Bloomberg, two fields": ("Security,X US Equity\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME", "{m}/{d}/{y},C,9"),
    "Bloomberg in words": ("Date,Last Price,Open Price,Volume", "{m}/{d}/{y},C,O,9"),
    "Refinitiv": ("Exchange Date,Close,Net,%Chg,Open,Low,High,Turnover - USD", "{d}-Mar-{y},C,1,1%,O,L,H,9"),
    "Alpha Vantage": ("date,1. open,2. high,3. low,4. close,5. adjusted close", "{y}-{m}-{d},O,H,L,O,C"),
    "Tiingo": ("date,close,high,low,open,volume,adjClose,adjHigh,divCash", "{y}-{m}-{d},O,H,L,O,9,C,H,0"),
    "Yahoo's page": (
        "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume",
        "Mar {d}, {y}\tO\tH\tL\tO\tC\t1,900",
    ),
    "TradingView": ("time,open,high,low,close,MA,Plot", "{t},O,H,L,C,NaN,1"),
    "Binance": ("open_time,open,high,low,close,volume,close_time", "{t}000,O,H,L,C,9,{t}999"),
    "Dukascopy": ("Gmt time,Open,High,Low,Close,Volume", "{d}.{m}.{y} 00:00:00.000,O,H,L,C,9"),
    "quantmod": ('"Index","X.Open","X.High","X.Low","X.Close","X.Adjusted"', "{y}-{m}-{d},O,H,L,O,C"),
    "German": ("Datum;Erster;Hoch;Tief;Schlusskurs;Stuecke", "{d}.{m}.{y};O,0;H,0;L,0;C,0;1.900"),
    "French": ("Date;Dernier;Ouv.;Plus Haut;Plus Bas;Vol.;Variation %", "{d}/{m}/{y};C;O;H;L;1,2M;1,5%"),
    "Spanish": ("Fecha,Último,Apertura,Máximo,Mínimo", "{d}.{m}.{y},C,O,H,L"),
    "NSE": (
        "Date,Series,Prev Close,Open Price,High Price,Last Price,Close Price",
        "{d}-Mar-{y},eq,O,O,H,L,C",
    ),
    "close and volume": ("Date,Close,Volume", "{y}-{m}-{d},C,9"),
}


@pytest.mark.parametrize("vendor", VENDORS)
def test_the_close_is_taken_and_named(vendor):
    scenarios, remarks = read_noting(quotes(*VENDORS[vendor]), prices=True)
    assert (list(scenarios.states), scenarios.returns.tolist()) == (DAYS[1:], CHANGES)
    assert "was taken" in remarks or "close" in remarks


def test_quotes_under_unknown_names_are_named_and_a_field_can_be_chosen():
    text = quotes("Päivä,Avaus,Ylin,Alin,Päätös", "{y}-{m}-{d},O,H,L,C")
    assert "look like the open, high, low and close" in read_noting(text, prices=True)[1]
    assert read(text, prices=True, field="päätös").returns.tolist() == CHANGES
    with pytest.raises(InputError, match="--field: there is no column 'Last'"):
        read(text, prices=True, field="Last")


@pytest.mark.parametrize("names", ["OPEN,LOW,NAV,A,B,C,D", "Low vol,High vol,Stock price", "Low,Mid,High"])
def test_assets_that_are_named_like_fields_stay(names):
    cells = ",1.5" * len(names.split(","))
    assert read(f"year,{names}\n2020{cells}\n2021{cells}\n").assets == tuple(names.split(","))


def test_bars_within_a_day_have_their_time():
    text = "<DATE>,<TIME>,<OPEN>,<HIGH>,<CLOSE>\n20240313,093000,1,1,100\n20240313,100000,1,1,110\n"
    for spelt in (text, text.replace("093000", "9:30").replace("100000", "10:00")):
        assert read(spelt, prices=True).returns.tolist() == [[0.1]]


TWO = (["A", "B"], ["2024-01-03", "2024-01-04"], [[0.1, -0.2], [-0.1, 0.5]])
CELLS = [("2024-01-02", 100, 50), ("2024-01-03", 110, 40), ("2024-01-04", 99, 60)]
LONG = [(day, name, price) for day, *prices in CELLS for name, price in zip("AB", prices, strict=True)]


def lines(header, row, entries):
    return "\n".join([header, *(row.format(*entry) for entry in entries)]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        lines("date,ticker,price", "{},{},{}", LONG),
        lines("Symbol;Date;Open;Close;Volume", "{1};{0};1,5;{2},0;9", sorted(LONG, key=lambda x: x[1])),
        lines(",Date,variable,value", "7,{},{},{}", [*LONG[4:], *LONG[:4]]),
        lines("day,what,x", "{},{},{}", LONG).replace("04,A", "04,a"),
        lines("", "{},{},{}", LONG),
        lines("date,ticker,sector,prc,ret", "{},{},Tech,{},0.1", LONG + LONG[:1]),
        lines("Date,Close_A,Close_B,Volume_A,Volume_B", "{},{},{},9,9", CELLS),
        lines(
            ",A,,B,\n,Last Price,Volume,Last Price,Volume\nDates" + ",PX_LAST,PX_VOLUME" * 2,
            "{},{},9,{},9",
            CELLS,
        ),
        lines("A,,,B,\nDate,PX_LAST,,Date,PX_LAST", "{0},{1},,{0},{2}", CELLS),
    ],
)
def test_long_tables_and_quotes_side_by_side(text):
    assert parts(read(text, prices=True)) == TWO


def test_long_tables_with_numbers_as_tickers_and_with_probabilities():
    text = lines("PERMNO,date,PRC,VOL", "{1},{0},{2},9", LONG).replace("A,", "10107,").replace("B,", "14593,")
    assert parts(read(text, prices=True)) == (["10107", "14593"], *TWO[1:])
    scenarios = read(
        "asset,scenario,probability,return\nA,up,.25,1\nA,down,.75,2\nB,down,.75,4\nB,up,.25,3\n"
    )
    assert parts(scenarios) == (["A", "B"], ["up", "down"], [[1, 3], [2, 4]])
    assert scenarios.probabilities.tolist() == [0.25, 0.75]


def test_years_and_quarters_are_no_long_table():
    text = "Year,Quarter,A\n" + "".join(f"{y},Q{q},{q}.5\n" for y in (2020, 2021) for q in (1, 2, 3, 4))
    for spelt in (text, re.sub(r"Q(\d)", r"\1", text)):
        assert read(spelt, start=2021).states == ("2021-Q1", "2021-Q2", "2021-Q3", "2021-Q4")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("date,ticker,price", "{},{},{}", LONG[:-1]), "'B'.*'2024-01-04' is missing.*--drop-missing"),
        (lines("date,ticker,price", "{},{},{}", [*LONG, ("2024-01-03", "A", 1)]), "line 8.*second value"),
        (lines("date,ticker,price", "{},{},{}", LONG).replace("110", "x"), "line 4, column 'price': 'x'"),
        (lines("date,ticker,x,y", "{},{},{},1", LONG), "x, y. Name the one to read with --field"),
    ],
)
def test_faults_of_long_tables(text, message):
    with pytest.raises(InputError, match=message):
        read(text, prices=True)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "A.csv").write_text(lines("Date,Open,Close,Volume", "{} 16:00:00-05:00,1,{},9", CELLS))
    (tmp_path / "B.csv").write_text("Datum;Schluss\n04.01.2024;6.000,0\n03.01.2024;4.000\n02.01.2024;5.000\n")
    return [tmp_path / "A.csv", tmp_path / "B.csv"]


def test_a_file_for_each_asset(files, cli):
    assert parts(read_table(files, prices=True)) == TWO
    assert cli("ssd", *files, "--prices", "--json").json["assets"] == ["A", "B"]
    assert "this is the input file" in cli("ssd", *files, "--prices", "-o", files[1]).err
    files[0].write_text(lines("<TICKER>,<DATE>,<OPEN>,<CLOSE>", "X.US,{},1,{}", CELLS))
    assert read_table(files, prices=True, assets="x.us").assets == ("X.US",)


def test_a_day_that_one_file_lacks_is_a_missing_value(files):
    files[1].write_text("Date,Close\n2024-01-02,50\n2024-01-04,60\n")
    with pytest.raises(InputError, match=r"B\.csv, 'B': the value for '2024-01-03' is missing"):
        read_table(files, prices=True)
    assert read_table(files, prices=True, drop_missing="rows").returns.tolist() == [[-0.01, 0.2]]


def test_files_of_the_same_assets_follow_one_another(files):
    for path, cells in zip(files, (CELLS[1:], CELLS[:2]), strict=True):
        path.write_text(lines("Date,A,B", "{},{},{}", cells))
    assert parts(read_table(files, prices=True)) == TWO
