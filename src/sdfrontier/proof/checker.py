"""The check of the walls' trees, in rationals on the table as given. It shares no code with their search."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from sdfrontier.geometry.complex import Geometry, Vector
from sdfrontier.geometry.planes import bounds_by_plane, inward
from sdfrontier.geometry.star import Star
from sdfrontier.geometry.utilities import marginal_utilities
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of
from sdfrontier.model.walls import Wall
from sdfrontier.numerics.rational_lp import RationalProgram, to_fmpq
from sdfrontier.proof import certificate as node
from sdfrontier.proof.lorenz import line_below
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll

GRID = 2**80  # A longer denominator is rounded outward to this one.
_ZERO = fmpq(0)


class _Node(NamedTuple):
    """Ranges of the weights and the rows, and the limits (quantity, sign) known to be slack or tight."""

    lower: Vector
    upper: Vector
    slack: frozenset[tuple[int, int]]
    tight: frozenset[tuple[int, int]] = frozenset()

    def within(self, quantity: int, sign: int, value: Any) -> "_Node":
        """The part in which sign·(quantity − value) >= 0."""
        lower, upper = list(self.lower), list(self.upper)
        ends = lower if sign > 0 else upper
        ends[quantity] = sign * max(sign * ends[quantity], sign * value)
        return self._replace(lower=lower, upper=upper)


def _need(condition: object, fault: str) -> None:
    if not condition:
        raise SolverError(f"the proof of the bounds is wrong: {fault}")


def _dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    return sum((x * y for x, y in zip(a, b, strict=False) if x), _ZERO)


class Checker:
    """Each wall narrows the box in which the next is checked. A fault is a SolverError."""

    def __init__(
        self, scenarios: Scenarios, polytope: Polytope, inner: Sequence[Fraction], order: int, poll: Poll
    ) -> None:
        geometry = Geometry(scenarios, polytope)
        self.geometry, self.order, self.poll, self.m = geometry, order, poll, geometry.m
        self.rows = [list(map(to_fmpq, row)) for row in polytope.rows]
        self.forms = [[fmpq(int(j == k)) for j in range(self.m)] for k in range(self.m)] + self.rows
        self.limits = {
            (plane // 2, inward(plane)): to_fmpq(b)
            for plane, b in enumerate(bounds_by_plane(polytope))
            if b is not None
        }
        self.inner = geometry.point(inner)
        _need(geometry.is_feasible(self.inner), "the inner point is not allowed")
        chances = exact_probabilities_of(scenarios).fractions
        self.p = {state: to_fmpq(chance) for state, chance in enumerate(chances) if chance}
        self.r = [geometry.asset_returns(state) for state in range(geometry.n)]
        self.table = fmpq_mat([self.r[state] for state in self.p])
        extremes = [
            [self._greatest([sign * a for a in form], self.limits)[0] for form in self.forms]
            for sign in (-1, 1)
        ]
        self.box = _Node([-value for value in extremes[0]], extremes[1], frozenset())
        self.constant = [form for form, a, b in zip(self.forms, *self.box[:2], strict=True) if a == b]
        means = geometry.asset_means()
        highest, binding = self._greatest(means, self.limits)
        self.top = self.limits | {(q, -sign): self.limits[q, sign] for q, sign in binding}
        self.has_one_mean = highest == -self._greatest([-a for a in means], self.limits)[0]
        size = sum(max(-a, b) for a, b in zip(self.box.lower[: self.m], self.box.upper, strict=False))
        self.reach = 2 * size * max(abs(a) for state in self.p for a in self.r[state])

    def check(self, proof: node.WallProof) -> None:
        """Accept one more wall."""
        wall, share = proof.wall, to_fmpq(proof.wall.share)
        j, sign, vertex = wall.asset, wall.sign, wall.vertex and self.geometry.point(wall.vertex)
        if vertex:
            is_efficient = self.geometry.is_feasible(vertex) and marginal_utilities(
                self.geometry, self.geometry.cell_at(vertex), self.poll
            )
            _need(self.order == 2 and vertex[j] == share and is_efficient, "an exact end is not attained")
        if sign * share < sign * (self.box.upper if sign > 0 else self.box.lower)[j]:
            root = self.box.within(j, sign, share)
            if sign * self.limits.get((j, sign), share + sign) <= sign * share:
                root = root._replace(slack=frozenset({(j, sign)}))
            if not proof.is_slab:
                inside = self._greatest([sign * a for a in self.forms[j]], self.top)[0] <= sign * share
                _need(inside, "no efficient portfolio is known to lie inside a wall")
                root = root.within(j, -sign, share)
            self._check_tree(wall, root, proof.nodes, self._end_radius(wall, vertex) if vertex else _ZERO)
            self.box = self.box.within(j, -sign, share)

    def _greatest(
        self, costs: Vector, limits: dict[tuple[int, int], Any]
    ) -> tuple[Any, list[tuple[int, int]]]:
        """The optimum, and the limits that bind at all optima. Both solutions are checked by substitution."""
        ranges = [(limits.get((q, 1)), limits.get((q, -1))) for q in range(len(self.forms))]
        found = RationalProgram(self.rows, ranges[self.m :], ranges[: self.m]).maximize(costs, self.poll)
        point, prices = self.geometry.point(found.x), list(map(to_fmpq, found.multipliers))
        binding = [(q, -1 if price > 0 else 1) for q, price in enumerate(prices) if price]
        gradient = [
            price + _dot(prices[self.m :], (row[k] for row in self.rows))
            for k, price in enumerate(prices[: self.m])
        ]
        is_allowed = all(sign * (point[q] - bound) >= 0 for (q, sign), bound in limits.items())
        _need(
            is_allowed and gradient == costs and all(limits.get(c) == point[c[0]] for c in binding),
            "an optimum is none",
        )
        return _dot(costs, point), binding

    def _end_radius(self, wall: Wall, vertex: Vector) -> Any:
        geometry = self.geometry
        _need(len(geometry.basis(geometry.fixing(geometry.cell_at(vertex)))) == self.m, "an end is no vertex")
        star = Star(geometry, vertex, self.poll)
        rising = (e for e, d in enumerate(star.directions) if wall.sign * d[wall.asset] > 0)
        _need(all(star.efficient_with([e]) is None for e in rising), "an efficient edge leads past an end")
        return geometry.clearance(vertex)

    def _check_tree(self, wall: Wall, root: _Node, nodes: Iterable[node.Node], radius: Any) -> None:
        stack = [root]
        for step in nodes:
            self.poll()
            _need(stack, "a tree has too many nodes")
            box = self._tightened(stack.pop())
            match step:
                case node.Split(k, value):
                    stack += [box.within(k, sign, to_fmpq(value)) for sign in (-1, 1)]
                case node.Complement(q, sign):
                    _need((q, sign) in self.limits, "a branch is on no limit")
                    stack += [
                        box.within(q, -sign, self.limits[q, sign])._replace(tight=box.tight | {(q, sign)}),
                        box._replace(slack=box.slack | {(q, sign)}),
                    ]
                case _ if any(a > b for a, b in zip(box.lower, box.upper, strict=True)):
                    pass
                case node.Contradiction(q, sign):
                    _need((q, sign) in box.slack and self._is_forced(box, q, sign), "a limit can be slack")
                case node.Improvement():
                    _need(self._improves(box, step), "a direction does not improve its node")
                case node.ThirdOrderImprovement():
                    _need(
                        self.order == 3 and self._improves_at_order_3(box, step),
                        "a direction does not improve its node",
                    )
                case node.Domination():
                    _need(self._dominates(box, step), "a rule does not dominate its node")
                case node.Circuit() | node.Scaling():
                    _need(self._leads_outward(box, step, wall), "a move does not lead outward")
                case node.AtVertex() if wall.vertex:
                    ends = zip(box.lower, box.upper, map(to_fmpq, wall.vertex), strict=False)
                    _need(all(max(v - a, b - v) < radius for a, b, v in ends), "a node is not at the vertex")
                case _:
                    _need(False, "a node is not empty")
        _need(not stack, "a tree leaves nodes open")

    def _tightened(self, box: _Node) -> _Node:
        """Each weight within what each row allows, given the other weights' ranges."""
        lower, upper = list(box.lower), list(box.upper)
        for q, row in enumerate(self.rows, self.m):
            least, greatest = self._row_range(box, row)
            rise, fall = upper[q] - least, greatest - lower[q]
            for k, a in enumerate(row):
                if a:
                    up, down = (rise, fall) if a > 0 else (fall, rise)
                    lower[k] = max(lower[k], -_rounded_up(down / abs(a) - box.upper[k]))
                    upper[k] = min(upper[k], _rounded_up(box.lower[k] + up / abs(a)))
        box = box._replace(lower=lower, upper=upper)
        for q, row in enumerate(self.rows, self.m):
            least, greatest = self._row_range(box, row)
            lower[q], upper[q] = max(lower[q], least), min(upper[q], greatest)
        slack = {
            (q, s)
            for (q, s), bound in self.limits.items()
            if s * ((lower if s > 0 else upper)[q] - bound) > 0
        }
        return box._replace(slack=box.slack | slack)

    def _is_forced(self, box: _Node, quantity: int, sign: int) -> bool:
        """Whether a limit is tight wherever those of the node are, and those that walls have proved so."""
        proved = {
            (q, s) for (q, s), bound in self.limits.items() if self.box.lower[q] == bound == self.box.upper[q]
        }
        limits = self.limits | {(q, -s): self.limits[q, s] for q, s in box.tight | proved}
        most = self._greatest([sign * a for a in self.forms[quantity]], limits)[0]
        return bool(most <= sign * self.limits[quantity, sign])

    def _row_range(self, box: _Node, row: Vector) -> tuple[Any, Any]:
        terms = [(a * low, a * high) for a, low, high in zip(row, box.lower, box.upper, strict=False) if a]
        return sum(map(min, terms), _ZERO), sum(map(max, terms), _ZERO)

    def _most(self, box: _Node, costs: Vector) -> Any:
        """The greatest of costs·weights over the box and the budget: a continuous knapsack."""
        total, left = _dot(box.lower[: self.m], costs), 1 - sum(box.lower[: self.m])
        for k in sorted(range(self.m), key=costs.__getitem__, reverse=True):
            if left <= 0:
                break
            taken = min(left, box.upper[k] - box.lower[k])
            total, left = total + taken * costs[k], left - taken
        return total

    def _excess(self, box: _Node, i: int, j: int) -> Any:
        """The most by which state i's return exceeds state j's."""
        return self._most(box, [a - b for a, b in zip(self.r[i], self.r[j], strict=True)])

    def _repaired_returns(
        self, point: Vector, slacks: dict[tuple[int, int], Any], repair: Fraction, noun: str
    ) -> dict[int, Any]:
        """Lower bounds on the returns after the repair, which must make up for the negative `slacks`."""
        share = to_fmpq(repair)
        kept = (
            slack + share * s * (self.inner[q] - self.limits[q, s]) >= 0 for (q, s), slack in slacks.items()
        )
        _need(share >= 0 and all(kept), f"a {noun} leaves the limits")
        returns, loss = self.geometry.returns(point), share * self.reach
        return {state: returns[state] - loss for state in self.p}

    def _gains(self, box: _Node, direction: Sequence[Fraction], repair: Fraction) -> dict[int, Any]:
        """Lower bounds on the repaired direction's gains. It must keep the limits that may be tight."""
        d = self.geometry.point(direction)
        slacks = {(q, s): s * d[q] for q, s in self.limits.keys() - box.slack}
        return self._repaired_returns(d, slacks, repair, "direction")

    def _improves(self, box: _Node, step: node.Improvement) -> bool:
        gains = self._gains(box, step.direction, step.repair)
        balances = {state: self.p[state] * gain for state, gain in gains.items()}
        for i, j, payment in step.payments:
            if not (payment >= 0 and i in gains and j in gains and self._excess(box, i, j) < 0):
                return False
            balances[i] -= to_fmpq(payment)
            balances[j] += to_fmpq(payment)
        return min(balances.values()) >= 0 and any(gains.values())

    def _improves_at_order_3(self, box: _Node, step: node.ThirdOrderImprovement) -> bool:
        """The mean, the worst return, and Σ p_i y_i (x_j − x_i)₊ for each j all rise."""
        least, changes = (
            self._gains(box, step.direction, step.repair),
            self.geometry.returns(self.geometry.point(step.direction)),
        )
        y = {state: changes[state] - to_fmpq(step.shift) for state in least}
        excess = {(i, j): self._excess(box, i, j) for i in y for j in y}
        raises_mean = _dot(self.p.values(), y.values()) > 0
        if any(y[i] > least[i] or (y[i] <= 0 and all(excess[j, i] >= 0 for j in y)) for i in y):
            return False
        for j in (j for j in y if y[j] > 0 or not raises_mean):
            costs, constant, has_loss = [_ZERO] * self.m, _ZERO, False
            for i in (i for i in y if excess[j, i] > 0):
                most, fewest = excess[j, i], -excess[i, j]
                slope = (
                    1
                    if fewest >= 0
                    else most / (most - fewest)
                    if y[i] < 0
                    else int(step.ranks[i] < step.ranks[j])
                )
                factor, has_loss = self.p[i] * y[i] * slope, has_loss or y[i] < 0
                constant -= factor * fewest if y[i] < 0 > fewest else 0
                costs = [c + factor * (a - b) for c, a, b in zip(costs, self.r[i], self.r[j], strict=True)]
            if has_loss and self._most(box, costs) >= constant:
                return False
        return bool(raises_mean or self.has_one_mean)

    def _target_line(self, box: _Node, asset: int, rule: node.Domination, levels: Vector) -> Vector:
        """Below the repaired target's Lorenz curve. It must keep the limits that may be tight."""
        target, repair = self.inner, Fraction()
        if asset in rule.targets:
            target, repair = self.geometry.point(rule.targets[asset][0]), rule.targets[asset][1]
        kept = self.limits.keys() - box.slack - {(asset, 1)}
        slacks = {(q, s): s * (target[q] - self.limits[q, s]) for q, s in kept}
        returns = self._repaired_returns(target, slacks, repair, "target")
        return line_below([(returns[state], p) for state, p in self.p.items()], levels)

    def _dominates(self, box: _Node, rule: node.Domination) -> bool:
        """A portfolio is the floor plus its parts of the vertices. Tails lie above its Lorenz curve."""
        floor = [min(to_fmpq(a), low) for a, low in zip(rule.floor, box.lower[: self.m], strict=True)]
        floor = [max(a, self.limits.get((k, 1), a)) for k, a in enumerate(floor)]
        tails = [[to_fmpq(tail[state]) for state in self.p] for tail in rule.tails]
        levels, left = [_ZERO, *map(sum, tails)], 1 - sum(floor)
        are_parts = all(0 <= a <= p for tail in tails for a, p in zip(tail, self.p.values(), strict=True))
        _need(are_parts and all(a < b for a, b in pairwise(levels)) and levels[-1] == 1, "a tail is none")
        free = [k for k in range(self.m) if box.upper[k] > floor[k]]
        lines = {k: self._target_line(box, k, rule, levels) for k in free}
        if left <= 0 or any(line[0] < 0 for line in lines.values()):
            return False
        returns = (fmpq_mat(tails) * self.table).tolist()
        for a, in_tail in enumerate(returns, 1):
            rates = [lines[k][a] / left if k in lines else _ZERO for k in range(self.m)]
            if (
                self._most(box, [x - y for x, y in zip(in_tail, rates, strict=True)]) + _dot(floor, rates)
                >= 0
            ):
                return False
        return True

    def _leads_outward(self, box: _Node, move: node.Circuit | node.Scaling, wall: Wall) -> bool:
        if isinstance(move, node.Circuit):
            z = [a for a in move.direction if a]
            is_level = not any(self._gains(box, move.direction, Fraction()).values())
            return is_level and bool(z) and (wall.sign * move.direction[wall.asset] or -z[-1]) > 0
        cash = self.geometry.point([int(k == move.cash) for k in range(self.m)])
        is_unique = fmpq_mat(self.constant + [self.r[state] for state in self.p]).rank() == self.m
        is_cash = self.geometry.is_feasible(cash) and len({self.r[state][move.cash] for state in self.p}) == 1
        is_free = all(limit in box.slack for limit, bound in self.limits.items() if cash[limit[0]] != bound)
        return (
            is_cash and is_unique and is_free and wall.sign * (int(move.cash == wall.asset) - wall.share) <= 0
        )


def _rounded_up(value: Any) -> Any:
    return value if value.q <= GRID else fmpq((value * GRID).ceil(), GRID)
