"""A bounded-variable simplex in rational arithmetic, for small dense programs."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq

Number = Any  # int, Fraction or fmpq
Range = tuple[Number | None, Number | None]

STALLS_BEFORE_BLAND = 8
_ZERO = Fraction(0)


class Optimum(NamedTuple):
    """The outcome of `RationalProgram.maximize`.

    `multipliers` has an entry for each variable and then for each row: positive where the upper bound binds,
    negative where the lower one does. They prove optimality or, for an infeasible program, the conflict.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    value: Fraction
    x: list[Fraction]
    multipliers: list[Fraction]


def to_fmpq(value: Number) -> Any:
    """An int, Fraction or fmpq as an fmpq."""
    return fmpq(value.numerator, value.denominator) if type(value) is Fraction else fmpq(value)


def from_fmpq(value: Any) -> Fraction:
    """An fmpq as a Fraction."""
    return Fraction(int(value.p), int(value.q)) if value else _ZERO


class RationalProgram:
    """The set {x : row_ranges hold for rows·x, ranges hold for x}. None is no bound; no range is empty.

    Variables 0 … n-1 are x and n … n+r-1 the rows' values. Each solve starts from the last basis.
    """

    def __init__(self, rows: Sequence[Any], row_ranges: Sequence[Range], ranges: Sequence[Range]) -> None:
        self._n = len(ranges)
        self._poll: Callable[[], object] = bool
        self._lower: list[Any] = [None if a is None else to_fmpq(a) for a, _ in (*ranges, *row_ranges)]
        self._upper: list[Any] = [None if b is None else to_fmpq(b) for _, b in (*ranges, *row_ranges)]
        self._tableau = [[to_fmpq(a) for a in row] for row in rows]
        self._nonbasic = list(range(self._n))
        self._basic = list(range(self._n, self._n + len(rows)))
        start = [self._clip(j, fmpq(0)) for j in range(self._n)]
        moved = [(j, x) for j, x in enumerate(start) if x]
        self._value = start + [sum((row[j] * x for j, x in moved), fmpq(0)) for row in self._tableau]

    def restrict(self, variable: int, lower: Number | None, upper: Number | None) -> None:
        """Replace the range of a variable, or of row `variable` - n."""
        self._lower[variable] = None if lower is None else to_fmpq(lower)
        self._upper[variable] = None if upper is None else to_fmpq(upper)
        if variable in self._nonbasic:
            value = self._value[variable]
            self._move(self._nonbasic.index(variable), self._clip(variable, value) - value)

    def maximize(self, objective: Sequence[Number] = (), poll: Callable[[], None] | None = None) -> Optimum:
        """Maximise objective·x. Entries past the n-th apply to the rows' values; missing ones are 0.

        `poll` is called for each row of each step. If it raises, the program must not be used again.
        """
        costs = {j: to_fmpq(c) for j, c in enumerate(objective) if c}
        status, reduced, repairs = self._solve(costs, poll)
        return self._outcome(status, costs, reduced, repairs)

    def is_feasible(self, poll: Callable[[], None] | None = None) -> bool:
        """Whether the set has a point."""
        return self._solve({}, poll)[0] == "optimal"

    def _solve(self, costs: dict[int, Any], poll: Callable[[], None] | None) -> tuple[str, Any, Any]:
        """Pivot to the end. Returns the status, the last reduced costs and the violations that remain."""
        stalls, self._poll = 0, poll or bool
        while True:
            self._poll()
            repairs = self._repairs()
            reduced = self._reduced_costs(repairs or costs)
            column = self._entering(reduced, bland=stalls >= STALLS_BEFORE_BLAND)
            if column is None:
                return "infeasible" if repairs else "optimal", reduced, repairs
            sign = 1 if reduced[column] > 0 else -1
            step, row = self._ratio_test(column, sign, repairs)
            if step is None:
                return "unbounded", reduced, repairs
            stalls = 0 if step else stalls + 1
            self._move(column, sign * step)
            if row is not None:
                self._pivot(row, column)

    def _clip(self, variable: int, value: Any) -> Any:
        lower, upper = self._lower[variable], self._upper[variable]
        if lower is not None and value < lower:
            return lower
        return upper if upper is not None and value > upper else value

    def _repairs(self) -> dict[int, int]:
        """For each basic variable outside its range, the sign of the way back."""
        repairs = {}
        for variable in self._basic:
            value, lower, upper = self._value[variable], self._lower[variable], self._upper[variable]
            if lower is not None and value < lower:
                repairs[variable] = 1
            elif upper is not None and value > upper:
                repairs[variable] = -1
        return repairs

    def _reduced_costs(self, costs: dict[int, Any]) -> list[Any]:
        reduced = [fmpq(costs.get(v, 0)) for v in self._nonbasic]
        for variable, row in zip(self._basic, self._tableau, strict=True):
            if cost := costs.get(variable):
                self._poll()
                reduced = [d + cost * a for d, a in zip(reduced, row, strict=True)]
        return reduced

    def _entering(self, reduced: list[Any], bland: bool) -> int | None:
        def improves(column: int) -> bool:
            variable = self._nonbasic[column]
            bound = (self._upper if reduced[column] > 0 else self._lower)[variable]
            return bound is None or bool(bound != self._value[variable])

        columns = [j for j, d in enumerate(reduced) if d and improves(j)]
        if bland:
            return min(columns, key=self._nonbasic.__getitem__, default=None)
        return max(columns, key=lambda j: abs(reduced[j]), default=None)

    def _ratio_test(self, column: int, sign: int, repairs: dict[int, int]) -> tuple[Any, int | None]:
        """The longest step and the row that ends it; no row if the entering variable's own bound does."""
        entering = self._nonbasic[column]
        bound = (self._upper if sign > 0 else self._lower)[entering]
        stops: list[Any] = [] if bound is None else [(abs(bound - self._value[entering]), -1, None)]
        for i, variable in enumerate(self._basic):
            if not (rate := self._tableau[i][column] * sign):
                continue
            heading = 1 if rate > 0 else -1
            if repairs.get(variable) == -heading:
                continue
            bound = (self._upper if (heading > 0) != (variable in repairs) else self._lower)[variable]
            if bound is not None:
                stops.append(((bound - self._value[variable]) / rate, variable, i))
        step, _, row = min(stops, default=(None, -1, None))
        return step, row

    def _move(self, column: int, step: Any) -> None:
        self._value[self._nonbasic[column]] += step
        for variable, row in zip(self._basic, self._tableau, strict=True):
            self._value[variable] += step * row[column]

    def _pivot(self, row: int, column: int) -> None:
        inverse = 1 / self._tableau[row][column]
        solved = [-a * inverse for a in self._tableau[row]]
        solved[column] = inverse
        for i, other in enumerate(self._tableau):
            if i != row and (factor := other[column]):
                self._poll()
                other[column] = fmpq(0)
                self._tableau[i] = [a + factor * b if b else a for a, b in zip(other, solved, strict=True)]
        self._tableau[row] = solved
        self._basic[row], self._nonbasic[column] = self._nonbasic[column], self._basic[row]

    def _outcome(
        self, status: Any, costs: dict[int, Any], reduced: list[Any], repairs: dict[int, int]
    ) -> Optimum:
        multipliers = [_ZERO] * len(self._value)
        for variable, cost in zip(self._nonbasic, reduced, strict=True):
            multipliers[variable] = from_fmpq(cost)
        for variable, heading in repairs.items():
            multipliers[variable] = Fraction(-heading)
        value = from_fmpq(sum((c * self._value[j] for j, c in costs.items()), fmpq(0)))
        return Optimum(status, value, [from_fmpq(x) for x in self._value[: self._n]], multipliers)
