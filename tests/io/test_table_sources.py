"""Workbooks, Parquet, archives, standard input and frames."""

import gzip
import io
import sys
import zipfile
from datetime import datetime

import pytest
from support.tables import parts, read, read_noting

from sdfrontier import InputError, Scenarios, read_table
from sdfrontier.model.holdings import series_by_state

openpyxl, pandas, polars = map(pytest.importorskip, ("openpyxl", "pandas", "polars"))

TEXT = "Date,A,B\n2020-01-31,0.015,-0.02\n2020-02-29,0.1,0.3\n"
TABLE = (["A", "B"], ["2020-01-31", "2020-02-29"], [[0.015, -0.02], [0.1, 0.3]])
ROWS = [["Date", "A", "B"], [datetime(2020, 1, 31), 0.015, -0.02], [datetime(2020, 2, 29), 0.1, 0.3]]


def frame():
    return pandas.read_csv(io.StringIO(TEXT), index_col=0, parse_dates=True)


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def zipped(members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return written(write)


SOURCES = {
    "workbook": lambda: workbook(Cover=[["Read me"]], Data=[["Title"], [], *([None, *row] for row in ROWS)]),
    "pandas workbook": lambda: written(frame().to_excel),
    "pandas Parquet": lambda: written(frame().to_parquet),
    "single precision": lambda: written(frame().astype("float32").to_parquet),
    "polars Parquet": lambda: written(polars.read_csv(TEXT.encode(), try_parse_dates=True).write_parquet),
    "zip": lambda: zipped({"__MACOSX/._r.CSV": b"\0\5", "r.CSV": TEXT}),
    "zip with a note": lambda: zipped({"README.txt": "Our returns.", "r.csv": TEXT}),
    "zipped workbook": lambda: zipped({"r.xlsx": workbook(Data=ROWS)}),
    "gzip": lambda: gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("name", SOURCES)
def test_a_container_gives_the_clean_table(name):
    assert parts(read(SOURCES[name]())) == TABLE


@pytest.mark.parametrize("name", SOURCES)
def test_a_download_that_was_cut_short_is_our_error(name):
    with pytest.raises(InputError, match="not a readable"):
        read(SOURCES[name]()[:-30])


def test_the_sheet_is_chosen_by_name():
    data = workbook(Prices=[["Date", "X"], [2020, 5]], Returns=ROWS)
    assert parts(read(data, table="returns")) == TABLE
    assert "first, 'Prices'" in read_noting(data)[1]


def test_formulas_that_were_never_calculated_are_named():
    with pytest.raises(InputError, match=r"row 4, column 'A'.*formula"):
        read(workbook(Data=[*ROWS, [datetime(2020, 3, 31), "=B3*2", "=C3*2"]]))


def test_an_error_in_a_cell_is_named():
    with pytest.raises(InputError, match=r"row 4, column 'B'.*\(#REF!\)"):
        read(workbook(Data=[*ROWS, [datetime(2020, 3, 31), 1, "#REF!"]]))


@pytest.mark.parametrize("method", ["to_excel", "to_parquet", "to_csv"])
def test_two_levels_of_names_in_any_format(method):
    closes = frame().abs() * 100
    quotes = pandas.concat({"Close": closes, "Open": closes + 1, "Volume": closes + 2}, axis=1)
    scenarios = read(written(getattr(quotes.rename_axis(columns=["Price", "Ticker"]), method)), prices=True)
    assert parts(scenarios) == (["A", "B"], ["2020-02-29"], [[17 / 3, 14]])


def test_standard_input_paths_and_frames(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    (tmp_path / "r.xlsx").write_text(TEXT)
    for source in ("-", tmp_path / "r.xlsx", io.StringIO(TEXT), frame(), polars.read_csv(TEXT.encode())):
        assert parts(read_table(source)) == TABLE


def test_remarks_are_warnings_in_python():
    with pytest.warns(UserWarning, match="Rows left out"):
        read_table(io.StringIO(TEXT + "2020-03-31,,1\n"), drop_missing="rows")


def test_a_path_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot read"):
            read_table(path)


def test_a_missing_extra_is_named(monkeypatch):
    data = workbook(Data=ROWS)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match=r"pip install .*\[excel\]"):
        read(data)


def open_document(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        kind = 'date" office:date-value' if isinstance(value, datetime) else 'float" office:value'
        return f'<table:table-cell office:value-type="{kind}="{str(value)[:10]}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Data">{body}</table:table>'
    content = f"<office:document-content>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def test_open_document():
    assert parts(read(open_document(ROWS))) == TABLE


def test_an_old_workbook(shared):
    old, clean = (read_table(shared / "cases/files" / name) for name in ("workbook.xls", "clean.csv"))
    assert parts(old) == parts(clean)


@pytest.mark.parametrize(
    ("frequency", "states"),
    [
        ("M", ["2020-01", "2020-02"]),
        ("Q", ["2020Q1", "2020Q2"]),
        ("Y", ["2020", "2021"]),
        ("D", ["2020-01-01", "2020-01-02"]),
        ("W", ["2020-01-05", "2020-01-12"]),
    ],
)
def test_periods_in_parquet(frequency, states):
    table = frame().set_axis(pandas.period_range("2020", periods=2, freq=frequency))
    for stored in (table, table.reset_index(names="when")):
        assert parts(read(written(stored.to_parquet))) == (TABLE[0], states, TABLE[2])
    assert parts(read_table(table)) == (TABLE[0], states, TABLE[2])


@pytest.mark.parametrize("names", [["7203", "6758"], ["2010", "2020"], ["000001", "600519"]])
def test_names_that_are_numbers_in_parquet_and_frames(names):
    table = frame().set_axis(names, axis=1)
    bare = polars.DataFrame(dict(table.reset_index(drop=True)))
    for source in (
        io.BytesIO(written(table.to_parquet)),
        io.BytesIO(written(bare.write_parquet)),
        table,
        bare,
    ):
        assert parts(read_table(source))[::2] == (names, TABLE[2])


def test_lazy_frames_arrow_tables_and_series():
    arrow, eager = pytest.importorskip("pyarrow"), polars.read_csv(TEXT.encode(), try_parse_dates=True)
    for source in (eager.lazy(), eager.to_arrow(), arrow.Table.from_pandas(frame())):
        assert parts(read_table(source)) == parts(Scenarios(source)) == TABLE
    assert read_table(frame()["B"]).returns.tolist() == [[-0.02], [0.3]]


def test_a_frame_of_one_column_as_a_benchmark():
    column, eager = frame()[["B"]], polars.read_csv(TEXT.encode())
    labelled = column[::-1], column[::-1].reset_index(), eager[::-1, ["Date", "B"]], read_table(column)
    for given in (*labelled, column.reset_index(drop=True), column.to_numpy(), eager[["B"]]):
        assert series_by_state(given, TABLE[1]).tolist() == [-0.02, 0.3]
    with pytest.raises(InputError, match="one column of numbers, not 2"):
        series_by_state(frame(), TABLE[1])
