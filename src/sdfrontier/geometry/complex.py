"""The complex of ties and bounds in rational arithmetic, on the table as given and apart from the walk."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, groupby, pairwise
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from sdfrontier.geometry.planes import bounds_by_plane, inward, tie_plane
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.exact import independent
from sdfrontier.numerics.rational_lp import RationalProgram, from_fmpq, to_fmpq

Vector = list[Any]  # Of flint's rationals.

_ZERO = fmpq(0)


class Cell(NamedTuple):
    """A closed face of the complex: blocks of tied states from the lowest return up, and the tight bounds."""

    blocks: tuple[tuple[int, ...], ...]
    tight: frozenset[int]


class Geometry:
    """A *point* or a *direction* is a vector of all quantities (see `planes`), then all states' returns.

    Attributes:
        masses: By state, its probability with that of its repeats. Repeats and impossible states are absent.
        first_like: For each state of the table, the one that stands for it; None if it is impossible.
        walls, equations: The bounds by plane: of the inequalities, and of the equations.
    """

    def __init__(self, scenarios: Scenarios, polytope: Polytope) -> None:
        returns = [tuple(row) for row in exact_returns_of(scenarios).fractions]
        self.n, self.m = len(returns), len(scenarios.assets)
        units = [[int(i == j) for j in range(self.m)] for i in range(self.m)]
        self._rows = [list(map(to_fmpq, row)) for row in (*units, *polytope.rows, *returns)]
        self._coefficients = fmpq_mat(self._rows).transpose()
        bounds = bounds_by_plane(polytope)
        self.h = len(bounds)
        given = {plane: to_fmpq(bound) for plane, bound in enumerate(bounds) if bound is not None}
        self.walls = {plane: bound for plane, bound in given.items() if bounds[plane ^ 1] != bounds[plane]}
        self.equations = {
            plane: b for plane, b in given.items() if plane not in self.walls and plane % 2 == 0
        }
        firsts: dict[tuple[Fraction, ...], int] = {}
        self.masses: dict[int, Any] = {}
        self.first_like: list[int | None] = []
        for state, mass in enumerate(exact_probabilities_of(scenarios).fractions):
            self.first_like.append(firsts.setdefault(returns[state], state) if mass else None)
            if (first := self.first_like[-1]) is not None:
                self.masses[first] = self.masses.get(first, 0) + to_fmpq(mass)

    def point(self, weights: Sequence[Any]) -> Vector:
        """The point, or the direction, with these weights."""
        return list((fmpq_mat([list(map(to_fmpq, weights))]) * self._coefficients).entries())

    def weights(self, point: Vector) -> tuple[Fraction, ...]:
        return tuple(map(from_fmpq, point[: self.m]))

    def name(self, point: Vector) -> str:
        """A key for dictionaries. Rationals are slow to hash."""
        return ",".join(map(str, point[: self.m]))

    def returns(self, point: Vector) -> Vector:
        return point[self.h // 2 :]

    def mean(self, point: Vector) -> Any:
        return sum(mass * point[self.h // 2 + state] for state, mass in self.masses.items())

    def asset_means(self) -> Vector:
        return [
            sum(p * self.asset_returns(state)[j] for state, p in self.masses.items()) for j in range(self.m)
        ]

    def asset_returns(self, state: int) -> Vector:
        return self._rows[self.h // 2 + state]

    def tie(self, state: int, other: int) -> int:
        """The plane on which two states tie. Its normal points to where `state` has the higher return."""
        return tie_plane(self.h, self.n, state, other)

    def normal(self, plane: int) -> Vector:
        """A plane's normal; for an inequality, the inward one."""
        if plane < self.h:
            return [inward(plane) * a for a in self._rows[plane // 2]]
        state, other = divmod(plane - self.h, self.n)
        return [a - b for a, b in zip(self.asset_returns(state), self.asset_returns(other), strict=True)]

    def side(self, plane: int) -> Any:
        """The product of a plane's normal with the weights on it."""
        if plane >= self.h:
            return _ZERO
        return inward(plane) * (self.walls[plane] if plane in self.walls else self.equations[plane])

    def rate(self, plane: int, direction: Vector) -> Any:
        """The product of a plane's normal with a direction or a point."""
        if plane < self.h:
            return inward(plane) * direction[plane // 2]
        state, other = divmod(plane - self.h, self.n)
        return direction[self.h // 2 + state] - direction[self.h // 2 + other]

    def slack(self, plane: int, point: Vector) -> Any:
        return self.rate(plane, point) - self.side(plane)

    def vertex(self, planes: Sequence[int]) -> Vector:
        """The point in which m planes meet. Raises ZeroDivisionError if there is no single one."""
        normals, sides = (
            fmpq_mat([self.normal(p) for p in planes]),
            fmpq_mat([[self.side(p)] for p in planes]),
        )
        return list((normals.solve(sides).transpose() * self._coefficients).entries())

    def basis(self, planes: Sequence[int]) -> list[int]:
        """The planes that do not depend on earlier ones."""
        return [planes[i] for i in independent([self.normal(plane) for plane in planes])]

    def is_feasible(self, point: Vector) -> bool:
        on_equations = not any(self.slack(plane, point) for plane in self.equations)
        return on_equations and all(self.slack(plane, point) >= 0 for plane in self.walls)

    def cell_at(self, point: Vector, direction: Vector | None = None) -> Cell:
        """The least cell that holds a feasible point or, with a direction, a short step from it."""
        direction = direction or [0] * len(point)
        level = list(zip(self.returns(point), self.returns(direction), strict=True)).__getitem__
        blocks = tuple(tuple(block) for _, block in groupby(sorted(self.masses, key=level), key=level))
        tight = (p for p, bound in self.walls.items() if point[p // 2] == bound and not direction[p // 2])
        return Cell(blocks, frozenset(tight))

    def cell_near(self, point: Vector, tolerance: float) -> Cell | None:
        """`cell_at`, with all planes that a change of each weight by `tolerance` reaches taken as met."""

        def distance(plane: int) -> Any:
            return self.slack(plane, point) / (sum(map(abs, self.normal(plane))) or 1)

        reach = fmpq(*float(tolerance).as_integer_ratio())
        distances = {plane: distance(plane) for plane in self.walls}
        if (
            any(abs(distance(p)) > reach for p in self.equations)
            or min(distances.values(), default=0) < -reach
        ):
            return None
        blocks: list[list[int]] = []
        for state in sorted(self.masses, key=self.returns(point).__getitem__):
            if not blocks or distance(self.tie(state, blocks[-1][-1])) > reach:
                blocks.append([])
            blocks[-1].append(state)
        tight = frozenset(plane for plane, away in distances.items() if away <= reach)
        return Cell(tuple(tuple(sorted(block)) for block in blocks), tight)

    def clearance(self, point: Vector) -> Any:
        """A change of each weight by less than this reaches no plane that does not hold the point."""
        cell = self.cell_at(point)
        gaps = (self.tie(a, b) for below, above in pairwise(cell.blocks) for a in above for b in below)
        planes = [*(plane for plane in self.walls if plane not in cell.tight), *gaps]
        return min((self.slack(p, point) / (sum(map(abs, self.normal(p))) or 1) for p in planes), default=1)

    def is_riskless(self, cell: Cell) -> bool:
        return len(cell.blocks) == 1 < len(self.masses)

    def fixing(self, cell: Cell) -> list[int]:
        """The planes that hold a cell."""
        ties = (self.tie(state, block[0]) for block in cell.blocks for state in block[1:])
        return [*self.equations, *sorted(cell.tight), *ties]

    def bounding(self, cell: Cell) -> list[int]:
        """The planes whose inner sides bound a cell."""
        gaps = (self.tie(above[0], below[0]) for below, above in pairwise(cell.blocks))
        return [*(plane for plane in self.walls if plane not in cell.tight), *gaps]

    def ties_within(self, cell: Cell) -> Iterator[int]:
        """Every tie that holds on a cell."""
        return (self.tie(state, other) for block in cell.blocks for other, state in combinations(block, 2))

    def holds(self, cell: Cell, point: Vector) -> bool:
        """Whether a feasible point lies in a cell."""
        on_planes = not any(self.slack(plane, point) for plane in self.fixing(cell))
        return on_planes and all(self.slack(plane, point) >= 0 for plane in self.bounding(cell))

    def end_of_edge(self, point: Vector, direction: Vector) -> Vector:
        """The first point from a vertex along a feasible direction at which a new plane is met."""
        rates = (
            (plane, self.rate(plane, direction)) for plane in self.bounding(self.cell_at(point, direction))
        )
        step = min(self.slack(plane, point) / -rate for plane, rate in rates if rate < 0)
        return [value + step * change for value, change in zip(point, direction, strict=True)]

    def program(self, cell: Cell, rows: Sequence[Any] = (), ranges: Sequence[Any] = ()) -> RationalProgram:
        """An exact linear program over the weights in a cell, with further rows."""
        fixing, bounding = self.fixing(cell), self.bounding(cell)
        sides = [(self.side(p), self.side(p)) for p in fixing] + [(self.side(p), None) for p in bounding]
        normals = map(self.normal, fixing + bounding)
        return RationalProgram([*normals, *rows], [*sides, *ranges], [(None, None)] * self.m)


def centre(points: Sequence[Vector]) -> Vector:
    """The mean of some points."""
    return [sum(values) / len(points) for values in zip(*points, strict=True)]
