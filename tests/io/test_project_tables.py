"""Project tables as people save them, files of answers, and the saved results of both commands."""

import io
import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdfrontier import InputError, ProjectRules, load, project_frontier, read_projects
from sdfrontier.io.answers import read_answers
from sdfrontier.preferences import elicit

CLEAN = "project,cost,Low,High\nNew plant,1200.5,-300,4000\nR&D,800,900,1100.25\n"
WITH_CHANCES = CLEAN + "probability,,0.25,0.75\n"
SPELLINGS = {
    "semicolons": "Projekt;Kosten;Low;High\nNew plant;1.200,5;−300;4.000\nR&D;800;900;1.100,25\n",
    "money": 'Name,Cost (k$),Low,High\nNew plant,"$1,200.50",(300),"4,000"\nR&D,$800,900,"1,100.25"\n',
    "title and total": f"Plan for 2030\n\n{CLEAN}Total,2000.5,600,5100.25\n\nSource: our own estimates\n",
    "pandas index": ",project,cost,Low,High\n0,New plant,1200.5,-300,4000\n1,R&D,800,900,1100.25\n",
    "no corner": ",COST,Low,High\nNew plant,1200.5,-300,4000\nR&D,800,900,1100.25\n",
    "other order": "ID,Low,High,cost,Project name\n7,-300,4000,1200.5,New plant\n9,900,1100.25,800,R&D\n",
    "text column": "project,owner,cost,Low,High\nNew plant,Sales,1200.5,-300,4000\nR&D,Lab,800,900,1100.25\n",
    "mean column": "project,cost,Low,High,Mean\nNew plant,1200.5,-300,4000,1850\nR&D,800,900,1100.25,1000\n",
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
}


def source(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **request):
    with warnings.catch_warnings(action="ignore"):
        return read_projects(source(content), **request)


def parts(projects):
    arrays = projects.costs, projects.values, projects.probabilities
    return projects.names, projects.scenarios, *(array.tolist() for array in arrays)


@pytest.mark.parametrize("content", [CLEAN, *SPELLINGS.values()], ids=["clean", *SPELLINGS])
def test_spellings(content):
    values = [[-300, 4000], [900, 1100.25]]
    assert parts(read(content)) == (("New plant", "R&D"), ("Low", "High"), [1200.5, 800], values, [0.5, 0.5])


@pytest.mark.parametrize(
    ("content", "request_"),
    [
        (WITH_CHANCES, {}),
        (CLEAN + "\nProbabilities,-,25 %,75 %\n", {}),
        (CLEAN.replace("High\n", "High\nPROB,,25,75\n"), {}),
        (CLEAN + ",probability,1/4,3/4\n", {}),
        (CLEAN + "probability,,1,3\n", {"rescale_probabilities": True}),
        (CLEAN, {"probabilities": {"High": 0.75, "Low": 0.25}}),
    ],
)
def test_probabilities(content, request_):
    projects = read(content, **request_)
    assert (projects.names, projects.probabilities.tolist()) == (("New plant", "R&D"), [0.25, 0.75])


def test_resources_and_chosen_scenarios():
    projects = read(
        "id,cost,Staff (FTE),a,b,c\n1,5,2,7,8,9\n2,6,3,9,8,7\n", resources=["staff"], scenarios=["C", "a"]
    )
    assert (projects.names, projects.scenarios) == (("1", "2"), ("c", "a"))
    assert projects.resources["Staff"].tolist() == [2, 3]


def test_a_scenario_named_average_is_kept_unless_it_is_the_average():
    assert len(read("project,cost,Bad,Good,Average\nA,1,10,90,30\nB,1,20,40,35\n").scenarios) == 3


def test_frames_and_workbooks(tmp_path):
    frame = pytest.importorskip("pandas").read_csv(source(WITH_CHANCES))
    frame.to_excel(tmp_path / "plan.xlsx", index=False)
    for given_ in (frame, frame.set_index("project"), tmp_path / "plan.xlsx"):
        assert parts(read_projects(given_)) == parts(read(WITH_CHANCES))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("cost", "price"), "no column named 'cost'"),
        (CLEAN.replace("900", ""), "line 3, column 'Low': the value is missing"),
        (CLEAN.replace("900", "9 x").replace("-300", "3 x"), "line 2, column 'Low': '3 x' is not a number"),
        (CLEAN.replace("R&D", "New plant"), "line 3: 'New plant' is also the name in line 2"),
        (CLEAN.replace("R&D", ""), "line 3.*has no name"),
        (CLEAN.replace("High", "low"), "column 4, 'low', has the name of column 3"),
        (CLEAN.replace("High", "probability"), "give them in a row"),
        (CLEAN + "probability,,0.5,0.6\n", "line 4: the probabilities sum to 1.1.*--rescale-probabilities"),
        (CLEAN + "probability,,-0.5,1.5\n", "negative"),
        (CLEAN + "probability,,,1\n", "For a resource, give --limit"),
        ("project,cost\nA,1\nB,2\n", "no column of values"),
    ],
)
def test_faults_are_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


PIECES = [*',;\t\n"% -(', "", "cost", "probability", "mean", "1e400", "0", "1/0", "\0", "é", "#"]


@given(st.lists(st.tuples(st.integers(0, 90), st.integers(0, 12), st.sampled_from(PIECES)), max_size=4))
def test_any_damage_gives_a_table_or_our_error(edits):
    text = WITH_CHANCES
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    for reader in (lambda: read(text).names, lambda: read_answers(source(text))):
        try:
            assert all(isinstance(word, str) for word in reader())
        except InputError as fault:
            assert "the file" in str(fault)


@pytest.mark.parametrize(
    "content",
    [
        "a\nb\n=\n",
        "A, B, =",
        "n,answer\n#DIV/0!,a\n2,b\n3,=\n",
        "# Monday\n\nincumbent  # safer, on the whole\nChallenger\nsame\n",
        "a\r\nb\r\n=\r\n".encode("utf-16"),
        "Our answers\n\n#;Answer;Why\n1;a;safer\n2;B;\n3;=;close\n",
    ],
)
def test_files_of_answers(content):
    assert read_answers(source(content)) == ["incumbent", "challenger", "indifferent"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\nc\n", "line 2: 'c' is not an answer"),
        ("n,answer\n1,#REF!\n2,a\n", "line 2: '#REF!' is not an answer"),
        ("n,answer\n1,\n2,a\n", "line 2: the answer is missing"),
        ("answer\n", "no answer in it"),
    ],
)
def test_faults_in_answers_are_named(content, message):
    with pytest.raises(InputError, match=message):
        read_answers(source(content))


@pytest.fixture(scope="module")
def results():
    table = (
        "project,cost,staff,x,y\n=1+1,1,1,4,4\nB,1,1,2,8\nC,1/3,2,0,11\nD,1,9,9,9\nprobability,,,1/3,2/3\n"
    )
    frontier = project_frontier(read(table, resources=["staff"]), 1, ProjectRules(limits={"staff": 2}))
    return frontier, elicit(frontier, ["incumbent"], statements=["5 >= 0@0.5, 11@0.5"])


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_saved_results_open_whole(results, tmp_path, suffix):
    for result in results:
        result.save(tmp_path / f"result{suffix}")
        load(tmp_path / f"result{suffix}").save(tmp_path / "again.json")
        result.save(tmp_path / "direct.json")
        assert (tmp_path / "again.json").read_text() == (tmp_path / "direct.json").read_text()


def test_csv_keeps_names_inert_and_gives_its_answers_back(results, tmp_path):
    frontier, elicitation = results
    frontier.save(tmp_path / "a.csv")
    elicitation.save(tmp_path / "b.csv")
    header, *rows = (tmp_path / "a.csv").read_text().splitlines()
    assert header == "'=1+1,B,C,D,cost,mean,worst,proved efficient"
    assert rows[-1] == "1,0,0,0,1.0,4.0,4.0,1"
    assert read_answers(tmp_path / "b.csv") == ["incumbent"]


def test_a_damaged_record_gives_a_usable_result_or_our_error(results, tmp_path):
    path, refused = tmp_path / "result.json", 0
    for result in results:
        result.save(path)
        record = json.loads(path.read_text())
        for key in record:
            for junk in (None, [], -1, "x", [[np.inf]], [99], {"a": 1}):
                path.write_text(json.dumps(record | {key: junk}))
                try:
                    assert len(elicit(load(path)).current.left)
                except InputError:
                    refused += 1
    assert refused > 100


CASES = {"Low": [500, 100, 450, 300, 700, 900, 50], "Base": [700, 1100, 500, 1200, 800, 1900, 600]}
CASES |= {"High": [900, 2200, 550, 2600, 850, 2500, 1700]}
COSTS = [400, 600, 300, 800, 500, 1200, 400]
SMALL = [3, 5, 2, 1, 4, 1, 2]
MEANS = [round((a + 2 * b + c) / 4) for a, b, c in zip(*CASES.values(), strict=True)]


def noting(columns):
    rows = zip("ABCDEFG", COSTS, *columns.values(), strict=True)
    text = "\n".join(",".join(map(str, row)) for row in [("project", "cost", *columns), *rows])
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read_projects(source(text)).scenarios, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *(
            (name, SMALL)
            for name in ("Priority", "Risk score (1-5)", "Duration (months)", "Headcount", "FTE")
        ),
        *((name, SMALL) for name in ("Strategic fit score", "Rank", "Years to market", "Priorität")),
        *(
            (name, [f"{k}0%" for k in SMALL])
            for name in ("P(success)", "Probability of success", "PoS", "Success rate", "IRR")
        ),
        ("Probability (%)", [10 * k for k in SMALL]),
        ("Staff hours", [300 * k for k in SMALL]),
        ("Start year", [2024 + k for k in SMALL]),
        *((name, MEANS) for name in ("EMV", "Expected value", "Expected", "Weighted NPV", "E[NPV]", "Mean")),
        ("Expected NPV", [mean - cost for mean, cost in zip(MEANS, COSTS, strict=True)]),
    ],
)
def test_a_column_that_is_no_scenario_is_left_out_and_named(name, cells):
    for columns in ({name: cells} | CASES, CASES | {name: cells}):
        scenarios, remarks = noting(columns)
        assert scenarios == tuple(CASES)
        assert f"left out: {name!r}" in remarks


def test_a_fourth_scenario_may_be_named_like_a_summary():
    assert (
        len(noting(CASES | {"Total loss": [-cost - k**5 for cost, k in zip(COSTS, SMALL, strict=True)]})[0])
        == 4
    )
    assert len(noting(CASES | {"Total loss": [-cost for cost in COSTS]})[0]) == 4


def test_a_doubtful_column_stays_and_is_named():
    named = dict(zip(("Slump", "Flat", "Boom"), CASES.values(), strict=True))
    for columns in (CASES | {"Revenue": MEANS}, named | {"Stars": SMALL}, named | {"CO2 (t)": MEANS}):
        scenarios, remarks = noting(columns)
        assert scenarios == tuple(columns)
        assert f"unlike the others in name or size: {scenarios[-1]!r}" in remarks


@pytest.mark.parametrize(
    "names",
    [
        "Worst,Expected,Best",
        "Low NPV,Expected NPV,High NPV",
        "P10,P50,P90",
        "Year 1,Year 2,Year 3",
        "Failure,Staff strike,Success",
        "High risk,Medium risk,Low risk",
    ],
)
def test_scenarios_with_such_words_stay(names):
    assert noting(dict(zip(names.split(","), CASES.values(), strict=True)))[0] == tuple(names.split(","))


@pytest.mark.parametrize(
    "cells",
    [
        "800k;$1.2M;-50K;€3bn",
        "0.8m;1.2 mn;(50k);3 billion",
        "800 Tsd. €;1,2 Mio. €;−50 k€;3 Mrd.",
        "USD 800,000;US$1.2MM;-$50k;$3B",
        "800 000 kr;1 200 000 kr;-50 000 kr;3 mld",
    ],
)
def test_amounts_with_scales_and_currencies(cells):
    projects = read(f"project;cost;a;b;c\n3M;{cells}\n4K;{cells}\n")
    assert projects.names == ("3M", "4K")
    assert [projects.costs[0], *projects.values[0]] == [800_000, 1_200_000, -50_000, 3e9]


def test_an_amount_that_may_have_lost_its_scale_is_named(cli, tmp_path):
    (tmp_path / "p.csv").write_text("project,cost,a,b\nA,400k,500,1.2M\nB,1.1M,0,3M\n")
    outcome = cli("projects", tmp_path / "p.csv", "--budget", "$1.2M", "--json")
    assert "line 2, column 'a': 500 lacks the k or M" in outcome.err
    assert sorted(outcome.json["portfolios"]) == [["A"], ["B"]]
