import io
import tracemalloc
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csc_array
from support.programs import EXAMPLES, arguments, contents, damaged, read, read_quietly, slanted_problem

from sdfrontier import InputError, read_problem, write_vlp
from sdfrontier.io.records.problem import problem_from, problem_record
from sdfrontier.molp import Problem
from sdfrontier.molp.problem import exact_data_of

PLAN = (EXAMPLES / "plan.vlp").read_text()
HEAD = "p vlp min 1 2 0 2 0\n"


def test_all_ways_in_give_the_same_problem():
    objectives, matrix = [[5, 4, 2], [1, 3, 2], [-2, -1, 1.5]], np.array([[2, 1, 3], [1, 4, 2], [1, 1, 1]])
    sides = {"row_lower": [None, None, 2], "row_upper": [12, 16, inf], "lower": 0, "upper": [inf, inf, 3]}
    problems = [Problem(objectives, form, **sides, maximize=True) for form in (matrix, csc_array(matrix))]
    problems += [read_problem(EXAMPLES / name) for name in ("plan.vlp", "plan.mop")]
    assert [contents(problem) for problem in problems[1:]] == [contents(problems[0])] * 3


def test_bounds_and_their_defaults(tmp_path):
    kinds = ["f", "l -1", "u 2", "d 3 4", "s 5", "d -inf Infinity"]
    lines = [f"{letter} {k} {kind}\n" for letter in "ij" for k, kind in enumerate(kinds, 1)]
    problem = read(tmp_path, f"p vlp min 7 7 0 1 0\n{''.join(lines)}e")
    lower, upper = [-inf, -1, -inf, 3, 5, -inf], [inf, inf, 2, 4, 5, inf]
    assert problem.bounds.tolist() == [[*lower, 0], [*upper, 0]]
    assert problem.row_bounds.tolist() == [[*lower, -inf], [*upper, inf]]


SPELLINGS = {
    "wrong counts": PLAN.replace("3 3 9 3 9", "3 3 0 3 1000000000000"),
    "tabs and indents": PLAN.replace(" ", " \t").replace("\n", " \n\n  "),
    "any order": "\n".join(PLAN.splitlines()[-2::-1]) + "\ne",
    "text after the end": PLAN + "a 1 1 7\nnotes\n",
    "upper case": PLAN.upper(),
    "trailing comments": PLAN.replace("a 1 1 2", "a 1 1 2 # wood").replace("u 12", "u 12 c in stock"),
    "repeated lines": PLAN.replace("j 1 l 0", "j 1 l 0\nj 1 l 0.0\na 1 1 2.0"),
    "other numerals": PLAN.replace("1.5", "3/2")
    .replace("u 12", "u +1.2D1")
    .replace("-2", "−2.000000000000000000"),
    "Windows": PLAN.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "old Mac": PLAN.replace("\n", "\r"),
    "UTF-16": PLAN.encode("utf-16"),
    "UTF-16 without a mark": PLAN.encode("utf-16-be"),
    "a code page": ("c Größe …\n" + PLAN).encode("cp1252"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_files_as_they_are_written(tmp_path, name):
    assert contents(read(tmp_path, SPELLINGS[name])) == contents(read(tmp_path, PLAN))


@pytest.mark.parametrize("example", ["plan.vlp", "plan.mop"])
def test_the_contents_decide_the_format(tmp_path, monkeypatch, example):
    data, wanted = (EXAMPLES / example).read_bytes(), contents(read(tmp_path, PLAN))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert contents(read(tmp_path, data, "problem.txt")) == contents(read_problem("-")) == wanted


@pytest.mark.parametrize(
    "word",
    ["0.1", "0.10000000000000001", "9007199254740993", "1e-310", "1/3", "1e23", "1.00000000000000001E+0001"],
)
def test_numbers_are_what_they_spell(tmp_path, word):
    problem = read(tmp_path, f"{HEAD}a 1 1 {word}\no 1 1 {word}\nj 1 l {word}\ne")
    found = (
        exact_data_of(problem).matrix.values.fractions[0],
        exact_data_of(problem).objectives.fractions[0, 0],
        exact_data_of(problem).bounds.fractions[0, 0],
    )
    assert found == (Fraction(word),) * 3
    assert contents(problem_from(problem_record(problem))) == contents(problem)


def test_cones_and_the_duality_parameter(tmp_path):
    vectors = "k 1 1 2\nk 2 1 -1\nk 2 3 1\nk 1 0 4\nk 2 0 2\ne"
    primal, dual = (read(tmp_path, f"{HEAD[:-1]} {kind} 3 3\n{vectors}") for kind in ("cone", "dualcone"))
    assert primal.cone.tolist() == dual.dual_cone.tolist() == [[1, -0.5], [0, 1]]
    assert primal.duality_parameter.tolist() == dual.duality_parameter.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line 'p vlp"),
        (b"\x1f\x8b\x08\0\0\0\0\0\x02\x03", "not a text file"),
        ("c\np lp min 1 2 0 2 0", "line 2: expected 'p vlp"),
        ("p vlp min 1 2 0 2 0 cone 2", "line 1: expected 'p vlp"),
        ("p vlp min 1 -2 0 2 0", "line 1: '-2' is not a count"),
        ("p vlp min 1 2 0 0 0", "line 1: need 1 to 1000 objectives"),
        (HEAD + HEAD, "line 2: a second p line"),
        (HEAD + "\nx 1 1 1", "line 3: .* not 'x'"),
        (HEAD + "eps 3\na 1 1 1", "line 2: .* not 'eps'"),
        (HEAD + "ab 1 1 1", "line 2: .* not 'ab'"),
        (HEAD + "a 1 1\na 1 2 3 4", "line 2: expected 'a ROW COLUMN VALUE'"),
        (HEAD + "a 1 1 1\na 2 1 1", "line 3: row '2' is not a whole number from 1 to 1"),
        (HEAD + "o 1 0 1", "line 2: column '0'"),
        (HEAD + "o 1.5 1 1", "line 2: objective '1.5'"),
        (HEAD + "a 1 1 1,5", "line 2: '1,5' is not a number; write a decimal point"),
        (HEAD + "a 1 1 nan", "line 2: 'nan' is not a number"),
        (HEAD + "a 1 1 1_0", "line 2: '1_0' is not a number"),
        (HEAD + "a 1 1 inf", "line 2: a coefficient cannot be infinite"),
        (HEAD + "a 1 1 1e400", "line 2: '1e400' is beyond"),
        (HEAD + "j 1 l 1e-400", "line 2: '1e-400' is beyond"),
        (HEAD + "a 1 1 1\na 1 2 1\na 1 1 2", "line 4: line 2 gave this coefficient another value"),
        (HEAD + "j 1 l 0\nj 1 u 5", "line 3: line 2 gave this column other bounds"),
        (HEAD + "j 1 d 0", "line 2: expected 'j COLUMN'"),
        (HEAD + "i 1 b", "line 2: expected 'i ROW'"),
        (HEAD + "i 1 l inf", "line 2: a lower bound cannot be"),
        (HEAD + "k 1 1 1", "line 2: a generator needs 'cone'"),
        (HEAD[:-1] + " cone 2 2\nk 1 1 1\nk 1 2 2\ne", "line 1: the ordering cone has no interior"),
        (HEAD[:-1] + " dualcone 0 0\ne", "line 1: the ordering cone contains a line"),
    ],
)
def test_faults_name_the_file_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"case.vlp: .*{message}"):
        read(tmp_path, text)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"none\.vlp: cannot read"):
        read_problem(tmp_path / "none.vlp")


def test_a_file_cut_short_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="without an 'e' line"):
        read(tmp_path, PLAN.removesuffix("e\n"))


@pytest.mark.parametrize(
    "sizes",
    [
        "2000000000 2 0 2 0",
        "2 30000000 0 1 0",
        "2 2 0 2000000000 0",
        "2 90000 0 900 0",
        "2 2 0 2 0 cone 900000000 0",
    ],
)
def test_absurd_sizes_are_not_allocated(tmp_path, sizes):
    read(tmp_path, PLAN)
    tracemalloc.start()
    with pytest.raises(InputError, match="line 1"):
        read(tmp_path, f"p vlp min {sizes}\ne")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


@given(arguments())
def test_what_is_written_reads_back_exactly(tmp_path, given):
    write_vlp(Problem(**given), tmp_path / "out.vlp")
    assert contents(read_problem(tmp_path / "out.vlp")) == contents(Problem(**given))


def test_a_written_cone_has_true_counts(tmp_path):
    write_vlp(slanted_problem(), tmp_path / "out.vlp")
    assert (tmp_path / "out.vlp").read_text().startswith("p vlp min 4 3 12 3 3 cone 4 6\n")
    assert contents(read_problem(tmp_path / "out.vlp")) == contents(slanted_problem())


def test_constants_become_a_fixed_column(tmp_path):
    write_vlp(Problem([[1], [2]], constants=[0, -2.5]), tmp_path / "out.vlp")
    problem = read_problem(tmp_path / "out.vlp")
    assert problem.objectives.tolist() == [[1, 0], [2, -2.5]]
    assert problem.bounds.tolist() == [[-inf, 1], [inf, 1]]


def test_ratios_are_rounded_aloud_or_kept(tmp_path):
    problem, path = Problem([["1/3", "1/8"]]), tmp_path / "out.vlp"
    with pytest.warns(UserWarning, match="such as 1/3"):
        write_vlp(problem, path)
    assert "o 1 1 0.3333333333333333\no 1 2 0.125\n" in path.read_text()
    write_vlp(problem, path, ratios=True)
    assert contents(read_problem(path)) == contents(problem)


@given(damaged(PLAN) | damaged(HEAD[:-1] + " cone 2 3\nk 1 1 2\nk 2 1 -1\nk 2 2 1\nk 2 0 1\ne") | st.binary())
def test_damage_gives_a_problem_or_our_error(tmp_path, text):
    try:
        problem = read_quietly(tmp_path, text, "case.vlp")
    except InputError as fault:
        assert "case.vlp: " in str(fault) and len(str(fault)) < 400
    else:
        write_vlp(problem, tmp_path / "out.vlp", ratios=True)
        assert contents(read_problem(tmp_path / "out.vlp")) == contents(problem)


def test_the_reference_files_lose_no_coefficient(shared):
    paths = sorted((shared / "cases" / "molp" / "inner").glob("*.vlp"))
    assert paths
    for path in paths:
        lines, problem = [line.split() for line in path.read_text().splitlines()], read_problem(path)
        for letter, matrix in (("a", problem.matrix.toarray()), ("o", problem.objectives)):
            wanted = np.zeros_like(matrix)
            for _, row, column, value in (words for words in lines if words[:1] == [letter]):
                wanted[int(row) - 1, int(column) - 1] = float(value)
            assert np.array_equal(matrix, wanted)
