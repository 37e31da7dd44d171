"""The LP format, and what modelling tools add to MPS."""

from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.programs import contents, damaged, read, read_quietly

from sdfrontier import InputError, read_problem
from sdfrontier.molp import Problem

MODEL = """\\ A comment
Maximize multi-objectives
 profit: Priority=2 Weight=1 AbsTol=1e-06 RelTol=0
   3 x[0,a-b] + y + 7
 waste: Priority=1 Weight=-2
   2 x[0,a-b] - z + 1
Subject To
 cap: 0.5 x[0,a-b]
   + y <= 5
 band: -1 <= y - z <= 2
 x[0,a-b] + z = 1
Bounds
 x[0,a-b] <= 4
 -infinity <= y <= 3
 z free
End
"""
MPS = """NAME model
OBJSENSE MAX
ROWS
 N profit 2 1 1e-06 0
 N waste 1 -2 0 0
 L cap
 G band
 E R3
COLUMNS
 M 'MARKER' 'INTORG'
 M 'MARKER' 'INTEND'
 x profit 3 waste 2
 x cap 0.5 R3 1
 y profit 1 cap 1
 y band 1
 z waste -1 band -1
 z R3 1
RHS
 B profit -7 waste -1
 B cap 5 band -1
 B R3 1
RANGES
 B band 3
BOUNDS
 UP B x 4
 MI B y
 UP B y 3
 LO B z -1e+20
ENDATA
"""
MEANT = Problem(
    [[3, 1, 0], [-2, 0, 1]],
    [[0.5, 1, 0], [0, 1, -1], [1, 0, 1]],
    row_lower=[None, -1, 1],
    row_upper=[5, 2, 1],
    lower=[0, None, None],
    upper=[4, 3, None],
    constants=[7, -1],
    maximize=True,
)
SPELLINGS = {
    "plain": MODEL,
    "short titles": MODEL.replace("Maximize multi-objectives", "max").replace("Subject To\n", "s.t. "),
    "no spaces": MODEL.replace(" + ", "+").replace(" <= ", "=<").replace("3 x", "3x"),
    "a word a line": MODEL.replace(" + y <= 5", "\n+1\ny\n<=\n+5").replace("cap: ", "cap:\n"),
    "repeats and constants": MODEL.replace("+ y <= 5", "+ 3 y + 1 - 2 y < 6"),
    "mirrored": MODEL.replace("-1 <= y - z <= 2", "2 >= y - z >= -1").replace(
        "x[0,a-b] <= 4", "4 >= x[0,a-b]"
    ),
    "a block comment": MODEL.replace("\\ A comment", "\\* Two\nlines *\\"),
    "empty sections": MODEL.replace("End", "bin\ngen\nsemi\nend"),
    "keywords as names": MODEL.replace(" cap:", "st :").replace(" z", " bin").replace("\n bin", "\nbin"),
    "huge bounds": MODEL.replace("-infinity", "-1e+30"),
    "MPS": MPS,
    "MPS with PuLP's sense": "*SENSE:Maximize\n" + MPS.replace("OBJSENSE MAX\n", ""),
    "OBJSENSE outranks the comment": "*SENSE:Minimize\n" + MPS,
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_files_as_tools_write_them(tmp_path, name):
    with pytest.warns(UserWarning, match="set aside|reverses 'waste'") as remarks:
        assert contents(read(tmp_path, SPELLINGS[name], "model.txt")) == contents(MEANT)
    assert len(remarks) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End", "Generals\n y z\nEnd", r"line 17: integer variables \('y', 'z'\).*--relax-integers"),
        ("End", "SOS\n s: S1:: y:1\nEnd", "line 17: special ordered sets"),
        ("End", "Semi-continuous\n y\nEnd", "line 17: semi-continuous"),
        ("+ y + 7", "+ [ y ^ 2 ] / 2", "line 4: quadratic terms"),
        ("band: ", "band: z = 1 -> ", "line 10: indicator"),
        ("+ y <= 5", "+ y 5", "line 9: expected .*, not '5'"),
        ("+ y <= 5", "+ y <= z", "line 9: expected a number, not 'z'"),
        ("+ y + 7", "y", "line 4: expected .*, not 'y'"),
        (" waste:", "Minimize\n waste:", "line 5: there is one sense"),
        ("z free", "z >= inf", "line 15: a lower bound cannot be"),
        ("Maximize multi-objectives", "Optimize", "line 2: expected Minimize or Maximize"),
    ],
)
def test_refusals_name_the_line_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, MODEL.replace(old, new), "model.lp")


@pytest.mark.parametrize(
    "text",
    [
        "Minimize\n x + y + z\nBounds\n y <= 5\nBinaries\n x\nGenerals\n y\nEnd",
        "ROWS\n N c\nCOLUMNS\n M 'MARKER' 'INTORG'\n x c 1\n y c 1\n M 'MARKER' 'INTEND'\n z c 1\n"
        "BOUNDS\n UI B y 5\nENDATA",
    ],
    ids=["LP", "MPS"],
)
def test_integers_are_relaxed_on_request(tmp_path, cli, text):
    (path := tmp_path / "model").write_text(text)
    with pytest.warns(UserWarning, match=r"\('x', 'y'\) are taken as continuous"):
        assert read_problem(path, relax_integers=True).bounds.tolist() == [[0, 0, 0], [1, 5, inf]]
    assert cli("solve", path, "--relax-integers", "--json").json["status"] == "optimal"


def test_a_note_has_the_files_name_for_a_row(tmp_path, cli):
    text = "min\n x\nst\n one: x + y = 0.318309886183791\n twice: 2 x + 2 y = 0.636619772367583\nend"
    (tmp_path / "model.lp").write_text(text)
    assert "but for rounding: row 'twice'" in cli("solve", tmp_path / "model.lp").err


@given(text=st.one_of(damaged(MODEL), damaged(MPS)))
def test_damage_gives_a_problem_or_a_message(tmp_path_factory, text):
    try:
        outcome = read_quietly(tmp_path_factory.getbasetemp(), text, "damaged.lp")
    except InputError as fault:
        outcome = str(fault)
    assert isinstance(outcome, Problem) or "damaged.lp: " in outcome


def test_gurobi_parts_words_by_spaces_only(tmp_path):
    model = (
        "Minimize\n 3 to_New-York + 2y\nSubject To\n a-b: to_New-York + 2y >= 1e-05\nBounds\n -1 <= 2y\nEnd\n"
    )
    problem = read(tmp_path, "\\ LP format - for model browsing.\n" + model, "case.lp")
    assert contents(problem) == contents(Problem([[3, 1]], [[1, 1]], row_lower=1e-5, lower=[0, -1]))


def test_a_file_with_the_shapes_of_jump(tmp_path):
    rows = "c1:  <= 1\nc2: -2 <= 1 x_1_ - 1.0e-5 y <= 3\nc3: -inf <= 1 y <= inf\n"
    text = f"maximize\nobj: 10 + 5 x_1_\nsubject to\n{rows}Bounds\n-infinity <= y <= 4\nx_1_ = 2\nEnd\n"
    limits = {"row_lower": [-inf, -2, -inf], "row_upper": [1, 3, inf], "lower": [2, -inf], "upper": [2, 4]}
    meant = Problem([[5, 0]], [[0, 0], [1, -1e-5], [0, 1]], maximize=True, constants=[10], **limits)
    assert contents(read(tmp_path, text, "case.lp")) == contents(meant)


def test_several_objectives_in_mps_from_cplex_come_with_a_warning(tmp_path):
    text = "* ENCODING=ISO-8859-1\nROWS\n N a 2 1 0 0\n N b 1 1 0 0\nCOLUMNS\n x a 1 b 2\nENDATA\n"
    with pytest.warns(UserWarning, match="line") as remarks:
        read(tmp_path, text, "case.mps")
    assert "only its first objective negated" in str(remarks[0].message)


def test_a_name_from_pulp_may_begin_with_a_digit(tmp_path):
    text = "\\* plan *\\\nMinimize\nOBJ: 2nd + 3 x\nSubject To\n_C1: 2nd + 4x >= 1\nEnd\n"
    meant = Problem([[1, 3]], [[1, 4]], row_lower=1, lower=0)
    assert contents(read(tmp_path, text, "case.lp")) == contents(meant)


def test_long_names_with_spaces_in_mps_from_cplex(tmp_path):
    text = (
        "ROWS\n N  total cost\n G  c1\nCOLUMNS\n    x[New York,2]  total cost    -2\n"
        "    x[New York,2]  c1             1\nRHS\n    rhs            c1            12\n"
        "BOUNDS\n UP bnd            x[New York,2]      15\nENDATA\n"
    )
    meant = Problem([[-2]], [[1]], row_lower=12, lower=0, upper=15)
    assert contents(read(tmp_path, text, "case.mps")) == contents(meant)
