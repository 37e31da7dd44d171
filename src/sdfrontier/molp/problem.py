"""A vector linear program as an immutable value."""

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.molp.ordering import Ordering, ordering_from
from sdfrontier.molp.tolerances import NO_BOUND_FROM
from sdfrontier.numerics.arrays import Bools, Floats, Ints, read_only
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.errors import InputError

MAX_OBJECTIVES = 1000


class Entries(NamedTuple):
    """A sparse matrix: `values[k]` stands in row `rows[k]` and column `columns[k]`, at most once a place."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: ExactArray


class ExactData(NamedTuple):
    """The numbers of a problem as they were given."""

    objectives: ExactArray
    constants: ExactArray
    matrix: Entries
    bounds: ExactArray  # Shape (2, n + m): lower and upper, variables before rows, 0 where there is none.
    finite: Bools
    ordering: Ordering
    row_names: tuple[str, ...] = ()  # Those of a file, for messages.


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Minimise or maximise P x + constants, in the order of a cone, subject to

        row_lower ≤ B x ≤ row_upper  and  lower ≤ x ≤ upper.

    Matrices are nested lists, arrays or scipy.sparse matrices. Entries may be integers, floats (read as
    their shortest decimal), fractions, or text such as "1/3". A bound is one number for all or one for each;
    None, infinity and sizes from 1e20 on are no bound, so variables are free by default.

    Args:
        objectives: P, of shape (q, n).
        matrix: B, of shape (m, n).
        cone: Rows that generate the ordering cone. The default is the non-negative orthant. The cone must
            have an interior and hold no line.
        dual_cone: Rows that generate its dual, as an alternative.
        duality_parameter: A vector c inside the cone with c[-1] ≠ 0. Facets are scaled to c·w = 1, and
            approximation errors are measured along c.
    """

    maximize: bool
    _data: ExactData

    def __init__(
        self,
        objectives: Any,
        matrix: Any = None,
        *,
        row_lower: Any = None,
        row_upper: Any = None,
        lower: Any = None,
        upper: Any = None,
        maximize: bool = False,
        constants: Any = None,
        cone: Any = None,
        dual_cone: Any = None,
        duality_parameter: Any = None,
    ) -> None:
        costs = _dense("objectives", objectives)
        q, n = costs.floats.shape
        if not (1 <= q <= MAX_OBJECTIVES and n >= 1):
            raise InputError(f"objectives: need 1 to {MAX_OBJECTIVES} rows and a column, not {q} by {n}")
        entries = _sparse(matrix, n)
        m = entries.shape[0]
        sides = [
            _side("lower", lower, n, -inf),
            _side("row_lower", row_lower, m, -inf),
            _side("upper", upper, n, inf),
            _side("row_upper", row_upper, m, inf),
        ]
        ordering = ordering_from(
            q,
            None if cone is None else _dense("cone", cone, q),
            None if dual_cone is None else _dense("dual_cone", dual_cone, q),
            None if duality_parameter is None else _vector("duality_parameter", duality_parameter, q),
        )
        constants = _vector("constants", np.zeros(q) if constants is None else constants, q)
        bounds, finite = _without_huge(
            joined([values for values, _ in sides])[np.arange(2 * (n + m)).reshape(2, -1)],
            np.concatenate([finite for _, finite in sides]).reshape(2, -1),
        )
        data = ExactData(costs, constants, entries, bounds, finite, ordering)
        self.__dict__.update(maximize=bool(maximize), _data=data)

    def __repr__(self) -> str:
        (q, n), m = self.objectives.shape, self._data.matrix.shape[0]
        return f"<Problem: {'max' if self.maximize else 'min'} of {q} objectives, {n} variables, {m} rows>"

    @property
    def objectives(self) -> Floats:
        """P, of shape (q, n)."""
        return self._data.objectives.floats

    @property
    def constants(self) -> Floats:
        """What is added to P x."""
        return self._data.constants.floats

    @property
    def matrix(self) -> Any:
        """B, as a new `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array

        shape, rows, columns, values = self._data.matrix
        return csr_array((values.floats, (rows, columns)), shape=shape)

    @property
    def bounds(self) -> Floats:
        """The lower and the upper bounds of x, of shape (2, n)."""
        return self._limits()[:, : self._data.matrix.shape[1]]

    @property
    def row_bounds(self) -> Floats:
        """The lower and the upper bounds of B x, of shape (2, m)."""
        return self._limits()[:, self._data.matrix.shape[1] :]

    @property
    def cone(self) -> Floats:
        """The extreme directions of the ordering cone, as rows."""
        return self._data.ordering.generators.floats

    @property
    def dual_cone(self) -> Floats:
        """The extreme directions of the ordering cone's dual, as rows."""
        return self._data.ordering.normals.floats

    @property
    def duality_parameter(self) -> Floats:
        """The vector c, scaled so that its last entry is 1 or -1."""
        return self._data.ordering.parameter.floats

    def _limits(self) -> Floats:
        return np.where(self._data.finite, self._data.bounds.floats, [[-inf], [inf]])


def exact_data_of(problem: Problem) -> ExactData:
    """For the solvers and the writers of files."""
    return problem._data


def with_data(problem: Problem, **changes: Any) -> Problem:
    """The problem with these fields of its `ExactData` replaced."""
    changed = object.__new__(Problem)
    changed.__dict__.update(maximize=problem.maximize, _data=problem._data._replace(**changes))
    return changed


def joined(parts: list[ExactArray]) -> ExactArray:
    """The arrays side by side."""
    plain = all(isinstance(part.to_plain(), np.ndarray) for part in parts)
    return ExactArray(np.hstack([part.floats if plain else part.fractions for part in parts]))


def _numbers(name: str, values: Any) -> ExactArray:
    if isinstance(values, ExactArray):
        return values
    if hasattr(values, "toarray"):
        values = values.toarray()
    elif hasattr(values, "__array__"):
        values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.dtype.kind in "biu":
        floats = values.astype(np.float64)
        values = floats if np.abs(floats).max(initial=0) < 2**53 else values
    try:
        return ExactArray(values)
    except ValueError as fault:
        raise InputError(f"{name}: {fault}") from None


def _dense(name: str, values: Any, width: int | None = None) -> ExactArray:
    numbers = _numbers(name, values)
    shape = numbers.floats.shape
    if len(shape) != 2 or width not in (None, shape[1]):
        columns = "" if width is None else f" with {width} columns"
        raise InputError(f"{name}: expected a matrix{columns}, not an array of shape {shape}")
    return numbers


def _vector(name: str, values: Any, size: int) -> ExactArray:
    numbers = _numbers(name, values)
    if numbers.floats.shape != (size,):
        raise InputError(f"{name}: expected {size} numbers, not an array of shape {numbers.floats.shape}")
    return numbers


def _sparse(matrix: Any, n: int) -> Entries:
    """The nonzero entries, column by column."""
    if matrix is None or (isinstance(matrix, list) and not matrix):
        matrix = np.zeros((0, n))
    if isinstance(matrix, Entries):
        shape, rows, columns, values = matrix
    elif hasattr(matrix, "tocoo") and matrix.ndim == 2:
        listed = matrix.tocoo(copy=True)
        listed.sum_duplicates()
        shape, rows, columns, values = listed.shape, listed.row, listed.col, _numbers("matrix", listed.data)
    else:
        dense = _dense("matrix", matrix, n)
        rows, columns = np.nonzero(dense.floats)
        shape, values = (len(dense.floats), n), dense[rows, columns]
    if shape[1] != n:
        raise InputError(f"matrix: expected a matrix with {n} columns, not an array of shape {shape}")
    order = np.lexsort((rows, columns))
    order = order[values.floats[order] != 0]
    rows, columns = (read_only(index[order].astype(np.int64)) for index in (rows, columns))
    return Entries((int(shape[0]), n), rows, columns, values[order])


def _side(name: str, given: Any, size: int, absent: float) -> tuple[ExactArray, Bools]:
    """One side's bounds with 0 in place of the absent ones, and which are present."""
    if given is None:
        return ExactArray(np.zeros(size)), np.zeros(size, dtype=bool)
    is_floats = isinstance(given, np.ndarray) and given.dtype == np.float64
    values = np.asarray(given, dtype=np.float64 if is_floats else object)
    if values.shape not in ((), (size,)):
        raise InputError(f"{name}: expected one number or {size}, not an array of shape {values.shape}")
    finite = np.asarray((values != absent) & np.not_equal(values, np.array(None)))
    numbers = _numbers(name, np.where(finite, values, 0.0).reshape(-1))
    spread = np.arange(size) if values.ndim else np.zeros(size, dtype=np.int64)
    return numbers[spread], finite.reshape(-1)[spread]


def _without_huge(bounds: ExactArray, finite: Bools) -> tuple[ExactArray, Bools]:
    """Huge bounds stand for none, unless the other side shows that the value itself is huge."""
    outward = bounds.floats * [[-1], [1]]
    is_huge = (outward >= NO_BOUND_FROM) & (outward[::-1] > -NO_BOUND_FROM)
    if is_huge.any():
        bounds = ExactArray(np.where(is_huge, 0, vars(bounds).get("fractions", bounds.floats)))
    return bounds, read_only(finite & ~is_huge)
