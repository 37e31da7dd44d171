from fractions import Fraction
from math import inf

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.programs import EXAMPLES, contents, damaged, read, read_quietly

from sdfrontier import InputError
from sdfrontier.molp.problem import exact_data_of

PLAN = (EXAMPLES / "plan.mop").read_text()


def small(kind="L", rest=""):
    """One objective, one row and one column in five lines, then `rest`."""
    return f"ROWS\n N cost\n {kind} row\nCOLUMNS\n x cost 1 row 2\n{rest}\nENDATA\n"


def read_mop(folder, text):
    return read(folder, text, "case.mop")


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("L", None, [-inf, 4]),
        ("G", None, [4, inf]),
        ("E", None, [4, 4]),
        ("L", 3, [1, 4]),
        ("L", -3, [1, 4]),
        ("L", 0, [4, 4]),
        ("G", 3, [4, 7]),
        ("G", -3, [4, 7]),
        ("E", 3, [4, 7]),
        ("E", -3, [1, 4]),
        ("E", -1e30, [-inf, 4]),
    ],
)
def test_rows_and_ranges(tmp_path, kind, width, bounds):
    ranges = "" if width is None else f"RANGES\n R row {width}"
    assert read_mop(tmp_path, small(kind, f"RHS\n B row 4\n{ranges}")).row_bounds[:, 0].tolist() == bounds


def test_a_range_is_added_exactly(tmp_path):
    problem = read_mop(tmp_path, small("G", "RANGES\n row 0.2\nRHS\n row 0.1"))
    assert exact_data_of(problem).bounds.fractions[1, 1] == Fraction(3, 10)


@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        ("", [0, inf]),
        ("UP B x 4", [0, 4]),
        ("UP x 4", [0, 4]),
        ("LO B x -1", [-1, inf]),
        ("FX B x 2.5", [2.5, 2.5]),
        ("FR B x", [-inf, inf]),
        ("FR x", [-inf, inf]),
        ("FR x 0", [-inf, inf]),
        ("MI B x 0", [-inf, inf]),
        ("UP B x 4\n MI B x", [-inf, 4]),
        ("UP B x 4\n PL B x", [0, inf]),
        ("UP B x -1\n LO B x -3", [-3, -1]),
        ("LO B x -1e30\n UP B x Inf", [-inf, inf]),
    ],
)
def test_bounds(tmp_path, lines, bounds):
    assert read_mop(tmp_path, small(rest=f"BOUNDS\n {lines}")).bounds[:, 0].tolist() == bounds


def test_a_negative_upper_bound_frees_the_lower_one(tmp_path):
    with pytest.warns(UserWarning, match="line 7: a negative upper bound"):
        assert read_mop(tmp_path, small(rest="BOUNDS\n UP B x -2")).bounds[:, 0].tolist() == [-inf, -2]


def test_an_objective_s_right_side_is_minus_its_constant(tmp_path):
    assert read_mop(tmp_path, PLAN.replace("output    2", "output 2 jobs 7")).constants.tolist() == [0, -7, 0]


SPELLINGS = {
    "sense on one line": PLAN.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
    "no indents": "\n".join(line.strip() for line in PLAN.splitlines()),
    "a column called name": "\n".join(line.strip() for line in PLAN.replace("lamps", "name").splitlines()),
    "all indented": PLAN.replace("\n", "\n  "),
    "lower case and tabs": PLAN.lower().replace("  ", "\t"),
    "names with spaces": PLAN.replace("chairs", "ch air").replace("hours", "h r s").replace("BND", "B D"),
    "no names of sets": PLAN.replace("    RHS ", "        ").replace("BND", "   "),
    "comments": PLAN.replace("output    2", "output    2 $ at least\n* a note") + "notes\n",
    "a column in two places": PLAN.replace("material  2\n", "\n")
    .replace("-2   ", "-2", 1)
    .replace("\nRHS", "\n chairs material 2\nRHS"),
    "an objective last": PLAN.replace(" N  avoided\n", "").replace("COLUMNS", " N  avoided\nCOLUMNS"),
    "names in a code page": PLAN.replace("chairs", "é").replace("lamps", "è").encode("cp1252"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_files_as_they_are_written(tmp_path, name):
    assert SPELLINGS[name] != PLAN
    assert contents(read_mop(tmp_path, SPELLINGS[name])) == contents(read_mop(tmp_path, PLAN))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (small(rest=" M 'MARKER' 'INTORG'\n y row 1"), r"line 7: integer variables \('y'\) are not"),
        (small(rest="BOUNDS\n BV B x"), r"line 7: integer variables \('x'\)"),
        (small(rest="BOUNDS\n UI B x 3"), r"line 7: integer variables \('x'\)"),
        (small(rest="BOUNDS\n SC B x 3"), "line 7: semi-continuous"),
        (small(rest="QUADOBJ\n x x 1"), "line 6: quadratic terms"),
        (small(rest="QCMATRIX row\n x x 1"), "line 6: quadratic terms"),
        (small(rest="SOS"), "line 6: special ordered sets"),
        (small().replace("N cost", "N cost 2 one 0 0"), "line 2: 'one' is not a number"),
        (small(rest="RHS\n A row 1\n B row 2"), "line 8: a second set of RHS, 'B'"),
        (small(rest="RHS\n A row 1\n A row 2"), "line 8: RHS already gave the row 'row'"),
        (small(rest="RHS\n A cost 1e30"), "line 7: this N row cannot have an infinite"),
        (small(rest="RANGES\n A cost 1"), "line 7: an objective cannot have a range"),
        (small(rest="EXTRAS"), "line 6: 'EXTRAS' is none of the sections"),
        (small(rest=" y rwo 1"), "line 6: ROWS has no row 'rwo'"),
        (small(rest=" y row one"), "line 6: 'one' is not a number"),
        (small(rest=" y row 1 cost"), "line 6: expected COLUMN ROW VALUE"),
        (small(rest=" x row 3"), "line 6: line 5 gave this coefficient another value"),
        (small(rest="BOUNDS\n UP B y 1"), "line 7: COLUMNS has no column 'y'"),
        (small(rest="BOUNDS\n XX B x 1"), "line 7: expected UP"),
        (small(rest="BOUNDS\n FX B x inf"), "line 7: a lower bound cannot be"),
        (small("X"), "line 3: expected N, L, G or E"),
        (small().replace("L row", "L cost"), "line 3: there is already a row 'cost'"),
        ("OBJSENSE\n UP\n" + small(), "line 2: OBJSENSE takes one word"),
        (" x cost 1\n" + small(), "line 1: expected a section"),
        (small().replace("N cost", "G cost"), "needs an objective"),
        (SPELLINGS["names with spaces"].replace("1.5", "1.x"), "line 20: '1.x' is not a number"),
    ],
)
def test_refusals_name_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"case.mop: .*{message}"):
        read_mop(tmp_path, text)


def test_a_file_cut_short_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="without ENDATA"):
        read_mop(tmp_path, PLAN.replace("ENDATA", ""))


@given(st.integers(0, 10**6))
def test_what_highs_writes_is_read_as_it_was_given(tmp_path, seed):
    random = np.random.default_rng(seed)
    lower = random.choice([-inf, -2.5, 0, 1], 7)
    upper = np.maximum(lower, -3) + random.choice([0, 0.25, 4, inf], 7)
    upper[4:][np.isinf(lower[4:])] = 2  # MPS has no free rows.
    matrix, costs = random.integers(-2, 3, (3, 4)), random.integers(1, 9, 4) / 4
    model = highspy.Highs()
    model.silent()
    for j in range(4):
        model.addCol(costs[j], lower[j], upper[j], 0, [], [])
    for i, row in enumerate(matrix):
        model.addRow(lower[4 + i], upper[4 + i], np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
    model.changeObjectiveOffset(1.5)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize if seed % 2 else highspy.ObjSense.kMinimize)
    model.writeModel(str(tmp_path / "highs.mps"))
    problem = read_mop(tmp_path, (tmp_path / "highs.mps").read_text())
    assert (problem.maximize, problem.constants.tolist()) == (seed % 2, [1.5])
    assert np.array_equal(problem.objectives, [costs]) and np.array_equal(problem.matrix.toarray(), matrix)
    assert np.array_equal(np.hstack([problem.bounds, problem.row_bounds]), [lower, upper])


@given(
    damaged(PLAN)
    | damaged(small("E", "RHS\n B row 4 cost 1\nRANGES\n R row -3\nBOUNDS\n MI B x\n UP B x -1"))
)
def test_damage_gives_a_problem_or_our_error(tmp_path, text):
    try:
        problem = read_quietly(tmp_path, text, "case.mop")
    except InputError as fault:
        assert "case.mop: " in str(fault) and len(str(fault)) < 400
    else:
        assert np.isfinite(problem.objectives).all() and not np.isnan(problem.row_bounds).any()
