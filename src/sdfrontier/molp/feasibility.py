"""The program whose multipliers are a Farkas ray: the least total violation of the rows."""

import numpy as np

from sdfrontier.molp.problem import Entries, Problem, exact_data_of, joined, with_data
from sdfrontier.molp.tolerances import TIGHTENING
from sdfrontier.numerics.exact import ExactArray


def tightened(problem: Problem) -> Problem:
    """The rows that are inequalities, moved inward a little."""
    data, n = exact_data_of(problem), problem.objectives.shape[1]
    bounds = data.bounds.floats
    moves = ~(data.finite.all(axis=0) & (bounds[0] == bounds[1])) & (np.arange(bounds.shape[1]) >= n)
    return with_data(problem, bounds=ExactArray(bounds + TIGHTENING * np.abs(bounds) * moves * [[1], [-1]]))


def least_violation(problem: Problem) -> Problem:
    """Each side of a row gets a slack, in units of the row's largest entry. The objective is their sum."""
    data = exact_data_of(problem)
    (m, n), rows, columns, values = data.matrix
    sides, slack_rows = np.nonzero(data.finite[:, n:])
    count, sizes = len(sides), np.zeros(m)
    np.maximum.at(sizes, rows, np.abs(values.floats))
    units = 10.0 ** np.rint(np.log10(sizes + (sizes == 0)))[slack_rows]
    matrix = Entries(
        (m, n + count),
        np.concatenate([rows, slack_rows]),
        np.concatenate([columns, n + np.arange(count)]),
        joined([values, ExactArray(np.where(sides, -units, units))]),
    )
    parts = [data.bounds[:, :n], ExactArray(np.zeros((2, count))), data.bounds[:, n:]]
    finite = np.hstack([data.finite[:, :n], np.repeat([[True], [False]], count, axis=1), data.finite[:, n:]])
    total = Problem(np.concatenate([np.zeros(n), np.ones(count)])[None], matrix)
    return with_data(total, bounds=joined(parts), finite=finite)
