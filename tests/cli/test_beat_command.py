"""`sdfrontier beat`, and the ways to name a benchmark."""

import pytest

# Half of each returns 2 % in every month. The index has that mean less 1.
FILES = {
    "table.csv": "Returns in per cent\ndate,A,B\n2024-01-31,0,4\n2024-02-29,4,0\n2024-03-28,2,2\n",
    "both.csv": "month,A,Index,B,C\n2024-01,0,-1,4,9\n2024-02,4,3,0,9\n2024-03,2,1,2,9\n",
    "index.csv": "date,X\n2024-03-01,1\n2023-12-01,50\n2024-01-01,-1\n2024-02-01,3\n",
    "signs.csv": "date;X;Y\n2024-01;-1 %;5 %\n2024-02;3 %;5 %\n2024-03;1 %;5 %\n",
    "two.csv": "Other\nm,X\n2024-01,9\n2024-02,8\n\nReturns\nm,X\n2024-01,-1\n2024-02,3\n2024-03,1\n",
    "turned.csv": "X,date\n1.0,2024-03-28\n3.0,2024-02-29\n-1.0,2024-01-31\n",
    "plain.csv": "X\n-1\n3\n1\n",
    "short.csv": "date,X\n2024-01-31,-1\n2024-02-29,3\n",
    "gap.csv": "date,X\n2024-01-31,-1\n2024-02-29,NA\n2024-03-28,1\n",
    "days.csv": "date,X\n2024-01-29,-1\n2024-01-30,3\n2024-01-31,1\n",
    "prices.csv": "date,A\n2024-01-02,100\n2024-01-04,110\n2024-01-05,121\n",
    "levels.csv": "date,X\n2024-01-02,50\n2024-01-03,999\n2024-01-04,51\n2024-01-05,51\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    "words",
    [
        "both.csv --benchmark index --assets A,B",
        "both.csv --benchmark Index --assets A,Index,B --order 3",
        "table.csv --benchmark index.csv",
        "table.csv --benchmark index.csv --frequency month --widest",
        "table.csv --benchmark both.csv:Index",
        "table.csv --benchmark turned.csv",
        "table.csv --benchmark signs.csv:X",
        "table.csv --benchmark plain.csv --table returns",
        "table.csv --benchmark two.csv --table returns",
    ],
)
def test_each_way_gives_the_same_answer(cli, words):
    keys = cli("beat", *words.split(), "--json").json
    assert (keys["dominates"], keys["assets"]) == (True, ["A", "B"])
    assert [*keys["weights"], keys["mean_gain"], keys["margin"]] == pytest.approx([0.5, 0.5, 1, 1], abs=1e-5)


def test_prices_are_matched_before_they_become_returns(cli):
    assert cli("beat", "prices.csv", "--prices", "--benchmark", "levels.csv", "--json").json[
        "mean_gain"
    ] == pytest.approx(0.1 - 0.01)


def test_the_nearest_says_what_it_lacks(cli, tmp_path):
    done = cli("beat", "table.csv", "--benchmark", "signs.csv:Y", "--report", "page.html")
    assert done.status == 0
    for text in (done.out, (tmp_path / "page.html").read_text("utf-8")):
        assert "No allowed portfolio dominates" in text and "would need 3 % a month more" in text


def test_equal_weights_that_are_efficient_only_tie(cli):
    assert "Its mean is no higher" in cli("beat", "table.csv", "--benchmark", "equal").out


@pytest.mark.parametrize(
    ("benchmark", "message"),
    [
        ("Indx", "there is no column or file 'Indx'"),
        ("absent.csv", "absent.csv"),
        ("both.csv", "as in --benchmark both.csv:A"),
        ("both.csv:Indx", "Did you mean 'Index'"),
        ("short.csv", "lacks 1 row of the table: 2024-03-28"),
        ("gap.csv", "line 3"),
        ("days.csv", "--frequency brings both"),
    ],
)
def test_bad_benchmarks(cli, benchmark, message):
    done = cli("beat", "table.csv", "--benchmark", benchmark)
    assert (done.status, done.out) == (2, "") and message in done.err
