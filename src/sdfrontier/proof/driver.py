"""Rounds that move walls in toward the ends, planned from the results so far and never from the clock.

Each wall is cleared within the bounds proved before it, so all bounds are valid at every moment. A wall that
does not clear sends the search to where it failed.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.ends import Attempt, End, OpenTree
from sdfrontier.proof.instance import Claim, Instance
from sdfrontier.proof.subtrees import Remainder, Subtrees, explore_subtrees
from sdfrontier.proof.tolerances import AT_PLANE, LEAST_SPLIT, SPLIT_SHARE
from sdfrontier.proof.tree import joined
from sdfrontier.runtime.workers import Workers

# A round adds this share to the work so far, in tasks whose number and work lie within these bounds.
ROUND_SHARE, TASKS, TASK_WORK = 0.1, (8, 200), (10_000_000, 150_000_000)
# An end's share of the work goes with the square of its gap, but no gap counts as less than this, or
# than this share of the widest.
NARROW_GAP, NARROW_SHARE = 0.02, 0.4
# A wall at a limit, which proves an asset never held, may take so many times the end's work so far.
PATIENCE, LEAST_PATIENCE = 8, 30_000_000
WORK_BEFORE_CLIMB = 40_000_000
GAP_BEFORE_EXACT, WALL_THROUGH_END = 1e-3, 1e-3


class Hint(NamedTuple):
    """There may be efficient portfolios near `start` with more of `form`, by about `step`."""

    form: Floats
    start: Floats
    step: float


class Prover:
    """Narrows `instance.ranges`. `climb` returns efficient portfolios, as rows.

    With `exact_end`, which proposes a wall through a vertex, it goes on to a gap of 0.

    Attributes:
        proved: The claims in the order of their proofs.
        work: In nanoseconds, roughly.
    """

    def __init__(
        self,
        instance: Instance,
        ends: Sequence[End],
        gap: float,
        workers: Workers,
        climb: Callable[[list[Hint]], Floats],
        exact_end: Callable[[End], Claim | None] | None = None,
    ) -> None:
        self.instance, self.ends, self.gap, self.workers = instance, ends, gap, workers
        self.climb, self.exact_end = climb, exact_end
        self.proved: list[Claim] = []
        self.work = 0

    def prove(self, work: float) -> None:
        """Until the gaps are closed or cannot be, `work` is done, or the run stops by raising Cancelled."""
        while self.work < work:
            for end in self.ends:
                self._place_wall(end)
            planned = self._plan()
            if not planned:
                return
            status = f"proving the ranges, gap {100 * max(map(self._gap, self.ends)):.2f} points"
            results = self.workers.map(explore_subtrees, self.instance, [task for _, task in planned], status)
            hints = []
            for end in self.ends:
                own = [(task, r) for (e, task), r in zip(planned, results, strict=True) if e is end]
                hints += self._gather(end, own)
            self.workers.run.check()
            self._offer(self.climb(hints))

    def _gap(self, end: End) -> float:
        return min((float(self.instance.bound(end.quantity, end.sign)) - end.attained) / end.unit, 1.0)

    def _offer(self, portfolios: Floats) -> None:
        for end in self.ends if len(portfolios) else ():
            end.offer(portfolios)

    def _place_wall(self, end: End) -> None:
        """A wall to which the end has come much nearer is given up."""
        end.attempt = end.attempt or (end.put_aside.pop() if end.put_aside else None)
        old, claim, patience = end.attempt, None, inf
        if old and end.attained <= old.claim.value - old.distance / 2 + AT_PLANE * end.unit:
            easier = None if end.best is None else end.retreat(self.instance.bound(end.quantity, end.sign))
            if easier is None:
                return
            claim = Claim(end.quantity, end.sign, easier)
        else:
            end.put_aside.clear()
            claim, patience = self._next_claim(end)
        end.attempt = None
        if claim is None or not self.instance.tests():
            return
        if claim.value >= self.instance.bound(end.quantity, end.sign):
            self.proved.append(claim)
            return
        distance = min(max(float(claim.value) - end.attained, 0.0), end.unit)
        scale = 0.0 if self.instance.conditions else claim.radius or distance / end.unit or WALL_THROUGH_END
        root = self.instance.root(claim, self.workers.run.check, max(SPLIT_SHARE * scale, LEAST_SPLIT))
        trees = [OpenTree(by_rules, root.nodes) for by_rules in self.instance.tests()]
        end.attempt = Attempt(claim, trees, root.exemptions, distance, patience, end.overdue())

    def _next_claim(self, end: End) -> tuple[Claim | None, float]:
        """And the patience for it. A wall at a limit is tried before the last one, and again after it."""
        q, sign, bound = end.quantity, end.sign, self.instance.bound(end.quantity, end.sign)
        least = -self.instance.bound(q, -sign)
        if end.best is None:
            return None if end.blocked > -inf or self.proved else Claim(q, sign, least - 1), inf
        gap = GAP_BEFORE_EXACT if self.exact_end else self.gap
        value, is_new = end.next_value(bound, gap), end.attained > end.tried + AT_PLANE
        is_last = value is None or (
            end.blocked < end.attained and value <= end.attained + min(gap, DEFAULT_GAP) * end.unit
        )
        is_at_limit = q < len(end.form) and end.attained == float(least) and least < bound
        if is_last and is_new and is_at_limit and not self.exact_end:
            end.tried = end.attained if value is None else end.tried
            return Claim(q, sign, least), PATIENCE * end.work + LEAST_PATIENCE
        if value is not None:
            return Claim(q, sign, value), inf
        return self._last_claim(end, bound, is_new), inf

    def _last_claim(self, end: End, bound: Fraction, is_new: bool) -> Claim | None:
        """A wall through the end itself, or else one as near to it as the gap asks."""
        if is_new and self.exact_end:
            if any(self._gap(e) > GAP_BEFORE_EXACT and e.blocked < e.attained for e in self.ends):
                return None  # Rationals take seconds, so all gaps are narrowed first.
            claim = self.exact_end(end)
            self._offer(np.array([claim.vertex] if claim else [], np.float64))
            end.tried = end.attained
            if claim:
                return claim
        value = end.next_value(bound, self.gap)
        return None if value is None else Claim(end.quantity, end.sign, value)

    def _plan(self) -> list[tuple[End, Subtrees]]:
        """Each task goes to the end that has had least for its gap."""
        total = ROUND_SHARE * self.work
        work = int(min(max(total / TASKS[0], TASK_WORK[0]), TASK_WORK[1]))
        gaps = [self._gap(end) for end in self.ends]
        weights = [max(gap, NARROW_SHARE * max(gaps), NARROW_GAP) ** 2 for gap in gaps]
        queue = [((end.work + work) / weights[k], k) for k, end in enumerate(self.ends) if end.attempt]
        tasks: list[list[OpenTree]] = [[] for _ in self.ends]
        heapify(queue)
        while queue and sum(map(len, tasks)) < min(max(total / work, TASKS[0]), TASKS[1]):
            turn, k = heappop(queue)
            if tree := self.ends[k].next_tree(tasks[k], work):
                tasks[k].append(tree)
                heappush(queue, (turn + work / weights[k], k))
        return [
            (end, task)
            for end, own in zip(self.ends, tasks, strict=True)
            for task in self._deal(end, own, work)
        ]

    def _deal(self, end: End, trees: list[OpenTree], work: int) -> Iterator[Subtrees]:
        """A task for each entry of `trees`. A tree's open nodes are dealt out in turn."""
        if not trees or not end.attempt:
            return
        for tree in end.attempt.trees:
            nodes, count = self.instance.confine(tree.nodes), sum(entry is tree for entry in trees)
            for k in range(count):
                part, start = nodes.rows(slice(k, None, count)), end.start if tree.by_rules else None
                yield Subtrees(part, end.attempt.exemptions, work, tree.by_rules, start)

    def _gather(self, end: End, results: list[tuple[Subtrees, Remainder | None]]) -> list[Hint]:
        """Take in what the tasks left of an end's wall."""
        done, attempt = [result for _, result in results if result is not None], end.attempt
        if not results or len(done) < len(results) or attempt is None:
            return []
        work, claim = sum(result.work for result in done), attempt.claim
        self.work, end.work, attempt.work = self.work + work, end.work + work, attempt.work + work
        for tree in attempt.trees:
            if own := [result for task, result in results if result and task.by_rules == tree.by_rules]:
                tree.nodes, tree.work = joined(r.nodes for r in own), tree.work + sum(r.work for r in own)
                end.start = own[0].start or end.start
        stuck = [result for result in done if result.is_stuck]
        cleared = [tree for tree in attempt.trees if not len(tree.nodes.lower)]
        step = (attempt.distance / end.unit) or WALL_THROUGH_END
        if stuck or (not cleared and attempt.work > attempt.patience):
            end.attempt, end.blocked = None, max(end.blocked, float(claim.value))
            end.put_aside.clear()
        elif cleared:
            self.instance.accept(*claim[:3])
            self.proved.append(claim)
            end.attempt = None
            end.note_cleared(attempt, min(cleared, key=lambda tree: tree.work))
        elif attempt.work >= max(2 * attempt.work_at_climb, WORK_BEFORE_CLIMB):
            attempt.work_at_climb = attempt.work
            return [Hint(end.form / end.unit, done[0].centre, step / 4)]
        return [Hint(end.form / end.unit, r.centre, share * step) for r in stuck[:2] for share in (0.03, 0.5)]
