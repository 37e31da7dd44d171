"""The bounded-variable primal simplex in rational arithmetic, and its form for small dense programs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq

Number = Any  # int, Fraction or fmpq
Range = tuple[Number | None, Number | None]
Status = Literal["optimal", "infeasible", "unbounded"]
_Ending = tuple[Status, list[Any], dict[int, int]]  # With the last reduced costs and violations.

STALLS_BEFORE_BLAND = 8
MANY_BOXED = 500  # With so many variables between two bounds, and ten for each row, phase 1 is dual.
DUAL_STEPS_PER_ROW = 20  # The dual phase has no rule against cycling, so the primal one then takes over.
_ZERO = Fraction(0)


class Optimum(NamedTuple):
    """The outcome of `RationalProgram.maximize`.

    `multipliers` has an entry for each variable and then for each row: positive where the upper bound binds,
    negative where the lower one does. They prove optimality or, for an infeasible program, the conflict.
    """

    status: Status
    value: Fraction
    x: list[Fraction]
    multipliers: list[Fraction]


def to_fmpq(value: Number) -> Any:
    """An int, Fraction or fmpq as an fmpq."""
    return fmpq(value.numerator, value.denominator) if type(value) is Fraction else fmpq(value)


def from_fmpq(value: Any) -> Fraction:
    """An fmpq as a Fraction."""
    return Fraction(int(value.p), int(value.q)) if value else _ZERO


class RationalSimplex(ABC):
    """Dantzig's pivot rule, and Bland's after a stall. Phase 1 lowers the sum of the infeasibilities.

    Variables 0 … n-1 are x and the others the rows' values. A subclass gives the linear algebra of the basis:
    the tableau, whose row i and column j are those of `_basic[i]` and `_nonbasic[j]`.
    """

    _value: list[Any]
    _basic: list[int]
    _nonbasic: list[int]
    _ray: tuple[int, int]  # After "unbounded": the column of the edge without end, and its sign.

    def __init__(self, ranges: Sequence[Range]) -> None:
        self._poll: Callable[[], object] = bool
        self._lower: list[Any] = [None if a is None else to_fmpq(a) for a, _ in ranges]
        self._upper: list[Any] = [None if b is None else to_fmpq(b) for _, b in ranges]

    @abstractmethod
    def _reduced_costs(self, costs: dict[int, Any]) -> list[Any]:
        """One for each column."""

    @abstractmethod
    def _column(self, column: int) -> list[Any]:
        """The basic variables' rates of change."""

    @abstractmethod
    def _pivot(self, row: int, column: int) -> None:
        """Exchange `_basic[row]` and `_nonbasic[column]`."""

    def _solve(self, costs: dict[int, Any]) -> _Ending:
        """Maximise the sum of costs[k] times variable k."""
        stalls = 0
        while True:
            violations = self._violations()
            reduced, column = self._reduced_costs(violations or costs), None
            for column in self._entering(reduced, bland=stalls >= STALLS_BEFORE_BLAND):
                self._poll()
                sign, rates = 1 if reduced[column] > 0 else -1, self._column(column)
                step, row = self._ratio_test(column, sign, rates, violations)
                if step is None:
                    self._ray = column, sign
                    return "unbounded", reduced, violations
                stalls = 0 if step else stalls + 1
                self._move(column, sign * step, rates)
                if row is not None:
                    self._pivot(row, column)
                if row is not None or self._violations() != violations:  # A bound flip keeps the prices.
                    break
            if column is None:
                return "infeasible" if violations else "optimal", reduced, violations

    def _clip(self, variable: int, value: Any) -> Any:
        lower, upper = self._lower[variable], self._upper[variable]
        if lower is not None and value < lower:
            return lower
        return upper if upper is not None and value > upper else value

    def _violations(self) -> dict[int, int]:
        """For each basic variable outside its range, the sign of the way back: the costs of phase 1."""
        violations = {}
        for variable in self._basic:
            value, lower, upper = self._value[variable], self._lower[variable], self._upper[variable]
            if lower is not None and value < lower:
                violations[variable] = 1
            elif upper is not None and value > upper:
                violations[variable] = -1
        return violations

    def _improving(self, reduced: list[Any]) -> list[int]:
        lower, upper, value = self._lower, self._upper, self._value
        return [
            j
            for j, (d, k) in enumerate(zip(reduced, self._nonbasic, strict=True))
            if d and ((bound := upper[k] if d > 0 else lower[k]) is None or bound != value[k])
        ]

    def _entering(self, reduced: list[Any], bland: bool) -> Iterator[int]:
        """The improving columns, the best first. Only bound flips ask for more than one."""
        columns = self._improving(reduced)
        if columns and bland:
            yield min(columns, key=self._nonbasic.__getitem__)
        elif columns:
            yield max(columns, key=lambda j: abs(reduced[j]))
            yield from sorted(columns, key=lambda j: abs(reduced[j]), reverse=True)[1:]

    def _ratio_test(
        self, column: int, sign: int, rates: list[Any], violations: dict[int, int]
    ) -> tuple[Any, int | None]:
        """The longest step and the row that ends it; no row if the entering variable's own bound does."""
        entering = self._nonbasic[column]
        bound = (self._upper if sign > 0 else self._lower)[entering]
        stops: list[Any] = [] if bound is None else [(abs(bound - self._value[entering]), -1, None)]
        for i, (variable, rate) in enumerate(zip(self._basic, rates, strict=True)):
            if not rate or violations.get(variable) == -(heading := sign if rate > 0 else -sign):
                continue
            bound = (self._upper if (heading > 0) != (variable in violations) else self._lower)[variable]
            if bound is not None:
                stops.append((abs((bound - self._value[variable]) / rate), variable, i))
        step, _, row = min(stops, default=(None, -1, None))
        return step, row

    def _move(self, column: int, step: Any, rates: list[Any]) -> None:
        if step:
            self._value[self._nonbasic[column]] += step
            for variable, rate in zip(self._basic, rates, strict=True):
                self._value[variable] += step * rate


class RationalProgram(RationalSimplex):
    """The set {x : row_ranges hold for rows·x, ranges hold for x}. None is no bound; no range is empty.

    It keeps the whole tableau, and each solve starts from the last basis.
    """

    def __init__(self, rows: Sequence[Any], row_ranges: Sequence[Range], ranges: Sequence[Range]) -> None:
        super().__init__([*ranges, *row_ranges])
        self._n = n = len(ranges)
        boxed = sum(a is not None and b is not None for a, b in ranges) if n >= MANY_BOXED else 0
        self._is_wide = boxed >= max(MANY_BOXED, 10 * len(rows))
        self._tableau = [[to_fmpq(a) for a in row] for row in rows]
        self._nonbasic, self._basic = list(range(n)), list(range(n, n + len(rows)))
        start = [self._clip(j, fmpq(0)) for j in range(n)]
        moved = [(j, x) for j, x in enumerate(start) if x]
        self._value = start + [sum((row[j] * x for j, x in moved), fmpq(0)) for row in self._tableau]

    def restrict(self, variable: int, lower: Number | None, upper: Number | None) -> None:
        """Replace the range of a variable, or of row `variable` - n."""
        self._lower[variable] = None if lower is None else to_fmpq(lower)
        self._upper[variable] = None if upper is None else to_fmpq(upper)
        if variable in self._nonbasic:
            value, column = self._value[variable], self._nonbasic.index(variable)
            self._move(column, self._clip(variable, value) - value, self._column(column))

    def maximize(self, objective: Sequence[Number] = (), poll: Callable[[], None] | None = None) -> Optimum:
        """Maximise objective·x. Entries past the n-th apply to the rows' values; missing ones are 0.

        `poll` is called for each row of each step. If it raises, the program must not be used again.
        """
        costs, self._poll = {j: to_fmpq(c) for j, c in enumerate(objective) if c}, poll or bool
        status, reduced, violations = (self._is_wide and self._dual_phase()) or self._solve(costs)
        multipliers = [_ZERO] * len(self._value)
        for variable, cost in zip(self._nonbasic, reduced, strict=True):
            multipliers[variable] = from_fmpq(cost)
        for variable, heading in violations.items():
            multipliers[variable] = Fraction(-heading)
        value = from_fmpq(sum((c * self._value[j] for j, c in costs.items()), fmpq(0)))
        return Optimum(status, value, [from_fmpq(x) for x in self._value[: self._n]], multipliers)

    def minimise(self, costs: Sequence[Any], poll: Callable[[], None]) -> tuple[Status, list[Any], list[Any]]:
        """The status, the optimal x or an improving direction, and the rows' multipliers, all as fmpq."""
        self._poll, x, prices = poll, self._value, [fmpq(0)] * len(self._value)
        status, reduced, _ = self._solve({j: -cost for j, cost in enumerate(costs) if cost})
        if status == "unbounded":
            (column, sign), x = self._ray, prices.copy()
            x[self._nonbasic[column]] = fmpq(sign)
            for variable, rate in zip(self._basic, self._column(column), strict=True):
                x[variable] = sign * rate
        else:
            for variable, cost in zip(self._nonbasic, reduced, strict=True):
                prices[variable] -= cost
        return status, x[: self._n], prices[self._n :]

    def is_feasible(self, poll: Callable[[], None] | None = None) -> bool:
        """Whether the set has a point."""
        self._poll = poll or bool
        return self._solve({})[0] == "optimal"

    def _dual_phase(self) -> _Ending | None:
        """Seek a feasible basis by the dual simplex with bound flipping. Returns a conflict if it meets one.

        A primal step ends where a basic variable has crossed its range, so narrow ranges take many pivots.
        A dual step flips any number of variables. The costs are made up, so that the first basis is optimal.
        """
        value, lower, upper = self._value, self._lower, self._upper
        costs = {k: (k + 1) * ((value[k] == upper[k]) - (value[k] == lower[k])) for k in self._nonbasic}
        for _ in range(DUAL_STEPS_PER_ROW * len(self._basic)):
            if not (violations := self._violations()):
                break
            leaving = max(violations, key=lambda k: abs(self._clip(k, value[k]) - value[k]))
            violation, target = {leaving: violations[leaving]}, self._clip(leaving, value[leaving])
            prices, gains = self._reduced_costs(costs), self._reduced_costs(violation)
            for column in sorted(self._improving(gains), key=lambda j: abs(prices[j] / gains[j])):
                k = self._nonbasic[column]
                wanted = value[k] + abs(target - value[leaving]) / gains[column]
                self._move(column, self._clip(k, wanted) - value[k], self._column(column))
                if value[k] == wanted:
                    self._pivot(self._basic.index(leaving), column)
                    break
            else:
                return "infeasible", gains, violation
        return None

    def _reduced_costs(self, costs: dict[int, Any]) -> list[Any]:
        self._poll()
        reduced = [costs.get(variable, 0) for variable in self._nonbasic]
        for variable, row in zip(self._basic, self._tableau, strict=True):
            if cost := costs.get(variable):
                self._poll()
                reduced = [d + cost * a for d, a in zip(reduced, row, strict=True)]
        return reduced

    def _column(self, column: int) -> list[Any]:
        return [row[column] for row in self._tableau]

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
