"""MathOptFormat, as JuMP writes it."""

import json
from math import inf

import pytest
from hypothesis import given
from support.programs import contents, damaged, read, read_quietly

from sdfrontier import InputError, read_problem
from sdfrontier.molp import Problem


def affine(constant, **terms):
    listed = [{"coefficient": value, "variable": name} for name, value in terms.items()]
    return {"type": "ScalarAffineFunction", "terms": listed, "constant": constant}


def vector(*functions):
    terms = [{"output_index": k, "scalar_term": t} for k, f in enumerate(functions, 1) for t in f["terms"]]
    return {"type": "VectorAffineFunction", "terms": terms, "constants": [f["constant"] for f in functions]}


def within(function, kind, **sides):
    function = {"type": "Variable", "name": function} if isinstance(function, str) else function
    return {"function": function, "set": {"type": kind, **sides}}


def model(*constraints, indent=None):
    objective = vector(affine(1.0, x=2.0, y=-1), affine(0, y=0.1))
    objective["terms"] += objective["terms"][-1:] * 2
    content = {
        "name": "MathOptFormat Model",
        "version": {"major": 1, "minor": 7},
        "variables": [{"name": "x"}, {"name": "y", "primal_start": 0.0}],
        "objective": {"sense": "max", "function": objective},
        "constraints": constraints,
    }
    return json.dumps(content, indent=indent)


LIMITS = (
    within(affine(0.1, x=1, y=1), "Interval", lower=0.3, upper=5.0),
    within(vector(affine(-4, x=1.5), affine(0, x=1, y=-1)), "Nonpositives", dimension=2),
    within(affine(0, y=3), "EqualTo", value=2),
    within({"type": "VectorOfVariables", "variables": ["x"]}, "HyperRectangle", lower=[-1], upper=[9]),
    within("x", "GreaterThan", lower=0.0),
    within("y", "LessThan", upper=1e30),
)


@pytest.mark.parametrize("indent", [None, 2])
def test_a_model_with_two_objectives(tmp_path, indent):
    meant = Problem(
        [[2, -1], [0, 0.3]],
        [[1, 1], [1.5, 0], [1, -1], [0, 3]],
        row_lower=[0.2, -inf, -inf, 2],
        row_upper=[4.9, 4, 0, 2],
        lower=[0, -inf],
        upper=[9, inf],
        constants=[1, 0],
        maximize=True,
    )
    assert contents(read(tmp_path, model(*LIMITS, indent=indent), "model")) == contents(meant)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (model(within("x", "ZeroOne")), r"json: integer variables \('x'\)"),
        (model(LIMITS[0], within("x", "Semicontinuous")), "constraint 2: sets of the type 'Semicontinuous'"),
        (model(within({"type": "ScalarQuadraticFunction"}, "EqualTo")), "'ScalarQuadraticFunction' are not"),
        (model(within("z", "EqualTo", value=1)), "constraint 1: 'z' is missing or not known"),
        (model(within(affine(0, x=None), "EqualTo", value=1)), "constraint 1 is not laid out"),
        (model()[:-5], "line 1: this is no valid JSON"),
        ("[" * 10**5, "the file is not laid out"),
    ],
    ids=range(7),
)
def test_a_fault_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, "model.mof.json")


def test_a_relaxed_binary_lies_from_0_to_1(tmp_path):
    (path := tmp_path / "model.mof.json").write_text(model(within("x", "ZeroOne")))
    with pytest.warns(UserWarning, match="taken as continuous"):
        assert read_problem(path, relax_integers=True).bounds[:, 0].tolist() == [0, 1]


@given(text=damaged(model(*LIMITS, indent=1)))
def test_damage_gives_a_problem_or_a_message(tmp_path_factory, text):
    try:
        outcome = read_quietly(tmp_path_factory.getbasetemp(), text, "damaged.mof.json")
    except InputError as fault:
        outcome = str(fault)
    assert isinstance(outcome, Problem) or "damaged.mof.json: " in outcome
