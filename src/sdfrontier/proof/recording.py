"""The trees of a result's walls, grown again node by node for the checker. None is ever held in memory."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat

from sdfrontier.geometry.complex import Geometry
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.model.walls import Wall, share_bounds
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.bitsets import unpacked
from sdfrontier.numerics.rational_lp import from_fmpq, to_fmpq
from sdfrontier.proof import certificate as node
from sdfrontier.proof.boxes import SLACK
from sdfrontier.proof.checker import Checker
from sdfrontier.proof.exact_ends import claim_at
from sdfrontier.proof.instance import Claim, Instance, Root
from sdfrontier.proof.problem import equation_inverse
from sdfrontier.proof.rule_tree import RuleTree
from sdfrontier.proof.sizes import affords_directions, is_provable
from sdfrontier.proof.statewise import beaten_in_every_state
from sdfrontier.proof.subtrees import SLICE_WORK, Subtrees, advance, explore_by
from sdfrontier.proof.tree import (
    AT_VERTEX,
    CLEARED,
    COMPLEMENTED,
    EMPTY,
    EXEMPT,
    FIXED,
    SPLIT,
    STUCK,
    Nodes,
    Tree,
    make_tree,
)
from sdfrontier.proof.weak import exact_direction
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll, Run

NOT_AGAIN = "a bound could not be proved again"


def certify_walls(
    scenarios: Scenarios, polytope: Polytope, result: Portfolios, walls: Sequence[Wall], run: Run
) -> None:
    """Raise SolverError unless the checker accepts the result's bounds."""
    proved = share_bounds(polytope, walls, ())
    unproved = [
        Wall(j, sign, Fraction(), result.order) for j, asset in enumerate(scenarios.assets)
        for sign in (-1, 1) if asset in result.never_held and proved[sign > 0][j]
    ]  # fmt: skip
    walls = [*walls, *unproved]
    if not is_provable(scenarios, [affords_directions]):
        beaten = {wall[:3] for wall in beaten_in_every_state(scenarios, polytope, run, result.weights)}
        run.check()
        walls = [wall for wall in walls if wall[:3] not in beaten]
    if not walls:
        return
    if not is_provable(scenarios):
        raise SolverError(NOT_AGAIN)
    instance = Instance(scenarios, polytope, result.weights.mean(axis=0), run.check)
    checker = Checker(scenarios, polytope, instance.interior.point, result.order, run.check)

    def poll() -> None:
        run.progress(f"certifying the bounds: wall {done:,} of {len(walls):,}")
        run.check()

    done = 1
    for proof in wall_proofs(instance, checker.geometry, walls, poll):
        checker.check(proof)
        done += 1


def wall_proofs(
    instance: Instance, geometry: Geometry, walls: Sequence[Wall], poll: Poll
) -> Iterator[node.WallProof]:
    """A proof for each wall, to be read before the next is asked for."""
    for wall in walls:
        claim = Claim(wall.asset, wall.sign, wall.sign * wall.share)
        if wall.vertex:
            claim = claim_at(geometry, wall.asset, wall.sign, geometry.point(wall.vertex))
        root = instance.root(claim, poll)
        is_new = claim.value < instance.bound(wall.asset, wall.sign)
        nodes = _Recorder(instance.at_order(wall.order), root, poll) if is_new else ()
        yield node.WallProof(wall, root.is_slab, nodes)
        instance.accept(*claim[:3])


def _column(values: Iterable[Any]) -> Any:
    return fmpq_mat([[to_fmpq(Fraction(a))] for a in values])


def _exact_tail(tail: Floats, probabilities: list[Fraction], level: Fraction) -> list[Fraction]:
    """Within the probabilities, and of that sum."""
    parts = [min(Fraction(a), p) for a, p in zip(tail.tolist(), probabilities, strict=True)]
    lack = level - sum(parts)
    for i, p in enumerate(probabilities):
        if lack:
            added = min(max(lack, -parts[i]), p - parts[i])
            parts[i], lack = parts[i] + added, lack - added
    return parts


class _Recorder:
    def __init__(self, instance: Instance, root: Root, poll: Poll) -> None:
        self.instance, self.root, self.poll = instance, root, poll
        self.equations, self.inverse = equation_inverse(instance.forms, instance.interior)
        limits, point = instance.interior.inequalities, np.array(instance.interior.point, object)
        slacks = [c.sign * (instance.forms[c.quantity] @ point - c.bound) for c in limits]
        normals = [
            [to_fmpq(c.sign * a / s) for a in instance.forms[c.quantity]]
            for c, s in zip(limits, slacks, strict=True)
        ]
        self.normals = fmpq_mat(len(limits), len(point), [a for row in normals for a in row])

    def __iter__(self) -> Iterator[node.Node]:
        return self._by_rules() if self._is_quicker_by_rules() else self._by_directions(self.root.nodes)

    def _is_quicker_by_rules(self) -> bool:
        """A wall does not say which tree cleared it, so the trees race again."""
        tasks = [
            Subtrees(self.root.nodes, self.root.exemptions, SLICE_WORK, b) for b in self.instance.tests()
        ]
        works = [0] * len(tasks)
        while len(tasks) > 1:
            k = works.index(min(works))
            left = explore_by(self.instance, tasks[k], self.poll)
            if left.is_stuck or not len(left.nodes.lower):
                return tasks[k].by_rules != left.is_stuck
            tasks[k], works[k] = tasks[k]._replace(nodes=left.nodes, start=left.start), works[k] + left.work
        return any(task.by_rules for task in tasks)

    def _by_rules(self) -> Iterator[node.Node]:
        tree = RuleTree(self.instance.problem, self.root.nodes, None, self.instance.typical)
        while tree.open:
            step = tree.visit(self.poll)
            if isinstance(step, Nodes):
                yield from self._by_directions(step)
            else:
                yield self._domination(tree) if step is None else step

    def _by_directions(self, nodes: Nodes) -> Iterator[node.Node]:
        if not affords_directions(*self.instance.returns.shape):
            raise SolverError(NOT_AGAIN)
        tree = make_tree(self.instance.problem, nodes)
        while tree.counts.open:
            weak = advance(self.instance, self.root.exemptions, tree, 0, 0, self.poll)
            yield from [weak] if weak else self._nodes(tree)

    def _nodes(self, tree: Tree) -> Iterator[node.Node]:
        outcome, index = tree.counts.outcome, int(tree.counts.index)
        if outcome == STUCK:
            raise SolverError(NOT_AGAIN)
        if outcome in (FIXED, COMPLEMENTED):
            yield node.Complement(*self.instance.interior.inequalities[index][:2])
        if outcome == FIXED:
            tree.box.status[index] = SLACK
        if outcome in (FIXED, CLEARED):
            yield self._improvement(tree)
        elif outcome == SPLIT:
            yield node.Split(index, Fraction(tree.counts.value))
        elif outcome == EXEMPT:
            yield self.root.moves[index]
        elif outcome in (EMPTY, AT_VERTEX):
            yield node.Empty() if outcome == EMPTY else node.AtVertex()

    def _on_equations(self, direction: Any) -> Any:
        return direction - self.inverse * (self.equations * direction)

    def _domination(self, tree: RuleTree) -> node.Domination:
        instance, rule, box, targets = self.instance, tree.ascent.rule, tree.box, {}
        inner, limits = _column(instance.interior.point), instance.interior.inequalities
        for k in rule.worst[0, : rule.counts.free].tolist():
            d = self._on_equations(_column(rule.targets[k]) - inner)
            rates = zip((self.normals * d).entries(), box.status.tolist(), limits, strict=True)
            misses = (-1 - rate for rate, status, c in rates if status != SLACK and c[:2] != (k, 1))
            targets[k] = tuple(map(from_fmpq, (inner + d).entries())), from_fmpq(max([to_fmpq(0), *misses]))
        p, states = instance.probabilities.tolist(), instance.states.tolist()
        levels = [min(p), *map(Fraction, rule.levels[1:-1].tolist()), Fraction(1)]
        tails = (_exact_tail(tail, p, level) for tail, level in zip(rule.tails, levels, strict=True))
        floor = list(map(Fraction, box.lower[: len(box.centre)].tolist()))
        return node.Domination(floor, targets, [dict(zip(states, tail, strict=True)) for tail in tails])

    def _improvement(self, tree: Tree) -> node.Node:
        instance, trade, states = self.instance, tree.trade, self.instance.states.tolist()
        if instance.problem.has_one_mean and instance.problem.order == 2:
            return exact_direction(instance, tree, self.poll) or node.Empty()
        d = self._on_equations(_column(trade.direction[: len(instance.means)]))
        rates = zip((self.normals * d).entries(), tree.box.status.tolist(), strict=True)
        repair = from_fmpq(max([to_fmpq(0), *(-rate for rate, status in rates if status != SLACK)]))
        direction, unit = tuple(map(from_fmpq, d.entries())), 1 / instance.return_scale
        if instance.problem.order == 3:
            ranks = dict(zip(states, tree.order.outcomes.tolist(), strict=True))
            return node.ThirdOrderImprovement(direction, repair, Fraction(trade.counts.shift) * unit, ranks)
        arcs = np.argwhere(unpacked(trade.plan.receivers, len(states))).tolist()
        payments = [(states[i], states[j], Fraction(trade.plan.flows[i, j]) * unit) for i, j in arcs]
        return node.Improvement(direction, repair, payments)
