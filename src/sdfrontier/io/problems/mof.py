"""Reading MathOptFormat 1, the one format in which JuMP writes several objectives."""

import json
from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import Any

from sdfrontier.io.problems.named_model import NamedModel, limit
from sdfrontier.io.problems.text import WRONG_INFINITY, LineError, number, quoted
from sdfrontier.molp.problem import Problem
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError

NO_LINE = 0
SIDES = {  # The lower and the upper side of each set: a number, or the key that holds one.
    "LessThan": (-inf, "upper"),
    "GreaterThan": ("lower", inf),
    "EqualTo": ("value", "value"),
    "Parameter": ("value", "value"),
    "Interval": ("lower", "upper"),
    "HyperRectangle": ("lower", "upper"),
    "Reals": (-inf, inf),
    "Zeros": (0.0, 0.0),
    "Nonnegatives": (0.0, inf),
    "Nonpositives": (-inf, 0.0),
    "Integer": (-inf, inf),
    "ZeroOne": (0.0, 1.0),
}
INTEGER_SETS = ("Integer", "ZeroOne")
OF_VARIABLES = ("Variable", "VectorOfVariables")

Affine = tuple[dict[int, str], str]  # The coefficients by column, and the constant.


def parse_mof(texts: Sequence[str], relax_integers: bool) -> Problem:
    """The problem that the lines state. Numbers stay text until they are read exactly."""
    model, place = _Model(), "the file"
    try:
        content = json.loads("\n".join(texts), parse_float=str, parse_int=str, parse_constant=str)
        if content["version"]["major"] != "1":
            raise InputError("only version 1 of MathOptFormat is read")
        variables, objective, constraints = (
            content[key] for key in ("variables", "objective", "constraints")
        )
        for k, variable in enumerate(variables, 1):
            place = f"variable {k}"
            model.read_variable(variable["name"])
        place = "the objective"
        model.read_objective(objective)
        for k, constraint in enumerate(constraints, 1):
            place = f"constraint {k}"
            model.read_constraint(constraint)
    except json.JSONDecodeError as fault:
        raise LineError(fault.lineno, f"this is no valid JSON: {fault.msg}") from None
    except InputError as fault:
        raise InputError(f"{place}: {fault}") from None
    except KeyError as fault:
        raise InputError(f"{place}: {quoted(str(fault.args[0]))} is missing or not known") from None
    except (TypeError, ValueError, AttributeError, IndexError, RecursionError):
        raise InputError(f"{place} is not laid out as MathOptFormat has it") from None
    return model.problem(NO_LINE, relax_integers)


class _Model(NamedModel):
    """Each `read_` method takes one entry of the file."""

    def read_variable(self, name: str) -> None:
        if not isinstance(name, str) or name in self.columns:
            raise InputError("it needs a name of its own")
        column = self.columns[name] = len(self.columns)
        self.lower[column], self.upper[column] = -inf, inf

    def read_objective(self, objective: Any) -> None:
        if objective["sense"] not in ("min", "max"):
            raise InputError("the sense must be min or max")
        self.maximize = objective["sense"] == "max"
        for terms, constant in self._outputs(objective["function"]):
            self.right_sides[self._new_row("objective", "N", terms)] = -_exact(constant)

    def read_constraint(self, constraint: Any) -> None:
        function, limits, kind = constraint["function"], constraint["set"], constraint["set"]["type"]
        is_bound = function["type"] in OF_VARIABLES
        if kind not in SIDES or (kind in INTEGER_SETS and not is_bound):
            raise InputError(f"sets of the type {quoted(kind)} are not supported")
        for k, (terms, constant) in enumerate(self._outputs(function)):
            lower, upper = (_side(limits, side, k) for side in SIDES[kind])
            if lower == inf or upper == -inf:
                raise InputError(WRONG_INFINITY)
            if is_bound:
                (column,) = terms
                self.lower[column] = max(self.lower[column], lower)
                self.upper[column] = min(self.upper[column], upper)
                self.integers |= {column: NO_LINE} if kind in INTEGER_SETS else {}
            elif lower > upper:
                raise InputError("no value lies within its limits")
            else:
                sense, side = ("G", lower) if lower > -inf else ("L", upper)
                row = self._new_row(str(constraint.get("name", "")), sense, terms)
                self.right_sides[row] = side if side == inf else to_fraction(side) - _exact(constant)
                if lower > -inf and upper < inf:
                    self.ranges[row] = to_fraction(upper) - to_fraction(lower)

    def _new_row(self, name: str, kind: str, terms: dict[int, str]) -> int:
        row = self.new_row(name, kind)
        self.cells += [(row, column, word, NO_LINE) for column, word in terms.items()]
        return row

    def _outputs(self, function: Any) -> list[Affine]:
        kind = function["type"]
        if kind in OF_VARIABLES:
            names = [function["name"]] if kind == "Variable" else function["variables"]
            return [({self.columns[name]: "1"}, "0") for name in names]
        if kind == "ScalarAffineFunction":
            constants, terms = [function["constant"]], [("1", term) for term in function["terms"]]
        elif kind == "VectorAffineFunction":
            constants = function["constants"]
            terms = [(term["output_index"], term["scalar_term"]) for term in function["terms"]]
        else:
            raise InputError(f"functions of the type {quoted(kind)} are not supported")
        outputs: dict[str, Affine] = {str(k): ({}, constant) for k, constant in enumerate(constants, 1)}
        for output, term in terms:
            known, column, word = outputs[output][0], self.columns[term["variable"]], term["coefficient"]
            value = _exact(word)
            known[column] = str(_exact(known[column]) + value) if column in known else word
        return list(outputs.values())


def _exact(word: str) -> Fraction:
    if abs(value := number(word, NO_LINE)) == inf:
        raise InputError("a coefficient or a constant cannot be infinite")
    return to_fraction(value)


def _side(limits: Any, side: Any, output: int) -> Any:
    if not isinstance(side, str):
        return side
    return limit(limits[side][output] if isinstance(limits[side], list) else limits[side], NO_LINE)
