"""A vector linear program as the part of a record, with every number exact."""

from math import inf
from typing import Any

import numpy as np

from sdfrontier.io.containers import Record
from sdfrontier.io.records.indices import indices
from sdfrontier.molp.problem import Entries, Problem, exact_data_of
from sdfrontier.numerics.exact import ExactArray


def problem_record(problem: Problem) -> Record:
    """The problem. Bounds are those of the variables and then of the rows, with 0 where there is none."""
    objectives, constants, matrix, bounds, finite, ordering, _ = exact_data_of(problem)
    return {
        "maximize": problem.maximize,
        "objectives": objectives.to_plain(),
        "constants": constants.to_plain(),
        "matrix_rows": matrix.rows,
        "matrix_columns": matrix.columns,
        "matrix_values": matrix.values.to_plain(),
        "bounds": bounds.to_plain(),
        "has_bound": finite,
        "cone": None if ordering.is_orthant else ordering.generators.to_plain(),
        "duality_parameter": ordering.parameter.to_plain(),
    }


def problem_from(record: Record) -> Problem:
    """The inverse of `problem_record`."""
    objectives, values = _exact(record["objectives"]), _exact(record["matrix_values"])
    bounds, finite = _exact(record["bounds"]), np.asarray(record["has_bound"])
    if objectives.floats.ndim != 2 or not isinstance(record["maximize"], bool):
        raise ValueError("'objectives' must be a matrix, and 'maximize' true or false")
    n = objectives.floats.shape[1]
    if finite.dtype != bool or finite.shape != bounds.floats.shape or finite[:, :n].shape != (2, n):
        raise ValueError("'bounds' and 'has_bound' must have two rows that cover the variables")
    m = finite.shape[1] - n
    rows = indices(record["matrix_rows"], "matrix_rows", m)
    columns = indices(record["matrix_columns"], "matrix_columns", n)
    if not rows.shape == columns.shape == values.floats.shape == np.unique(rows * n + columns).shape:
        raise ValueError("the matrix must have one row, column and value for each entry")
    lower, upper = np.where(finite, bounds.to_plain(), np.array([[-inf], [inf]], dtype=object))
    return Problem(
        objectives,
        Entries((m, n), rows, columns, values),
        lower=lower[:n],
        upper=upper[:n],
        row_lower=lower[n:],
        row_upper=upper[n:],
        maximize=record["maximize"],
        constants=record["constants"],
        cone=record["cone"],
        duality_parameter=record["duality_parameter"],
    )


def _exact(plain: Any) -> ExactArray:
    values = np.asarray(plain)
    return ExactArray(values if values.dtype == np.float64 else plain)
