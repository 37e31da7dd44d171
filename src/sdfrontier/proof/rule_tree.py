"""Branch and bound with rules, depth first. A node takes milliseconds, so only its search is compiled."""

from fractions import Fraction

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.ascent import find_rule, make_ascent, prepare
from sdfrontier.proof.boxes import make_box
from sdfrontier.proof.certificate import Empty, Split
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.rule import Start, constant_rule
from sdfrontier.proof.sizes import NODE_WORK, affords_directions, ascent_work
from sdfrontier.proof.tree import Nodes
from sdfrontier.runtime.run import Poll

STEPS = 100  # For a node.
FIRST_BOOSTS = 3.0, 2.0, 1.0  # Of the step length, in the searches that set out from a constant rule.
# A node is narrow, and better cleared by directions, if its lower ends leave less than this, or its ranges
# add up to less than that.
LEAST_LEFT, LEAST_WIDTHS = 0.15, 2.0
SMALLEST = 0.002  # Without directions, a node that leaves less is given up.
TOWARD_MIDDLE = 0.25  # A split lies so far from the priced portfolio toward the middle of the range.
WIDTH_WEIGHT = 1e-6  # Of a range beside its variance, so that all weights are split in the end.


class RuleTree:
    """Without a `start`, the search sets out from the rule that takes all to `typical`.

    Attributes:
        open: The nodes as a stack.
        centre: A portfolio of the last node that no rule cleared.
        work: In nanoseconds, roughly.
    """

    def __init__(self, problem: Problem, nodes: Nodes, start: Start | None, typical: Floats) -> None:
        self.problem, self.box = problem, make_box(problem)
        self.open, self.centre, self.work = nodes.each(), typical, 0
        self.ascent = make_ascent(problem, start or constant_rule(problem, typical))
        self._is_cold, self.has_directions = start is None, affords_directions(*problem.returns.shape)

    def start(self) -> Start | None:
        """For a later tree."""
        return None if self._is_cold else Start(self.ascent.rule.targets, self.ascent.rule.tails)

    def visit(self, poll: Poll) -> Empty | Split | Nodes | None:
        """None if a rule clears the next node. A narrow one is handed back."""
        node, box, m = self.open.pop(), self.box, len(self.centre)
        box.lower[:], box.upper[:], box.status[:] = (part[0] for part in node)
        if not prepare(self.problem, box):
            return Empty()
        left, widths = 1 - box.lower[:m].sum(), (box.upper - box.lower)[:m].sum()
        if left < SMALLEST or (self.has_directions and (left < LEAST_LEFT or widths < LEAST_WIDTHS)):
            self.centre = box.centre.copy()
            return node
        work = ascent_work(*self.problem.returns.shape)
        boosts, self._is_cold = FIRST_BOOSTS if self._is_cold else (1.0,), False
        for boost in boosts:
            poll()
            is_found, steps = find_rule(
                self.problem, box, self.ascent, min(STEPS, NODE_WORK // work + 1), boost
            )
            self.work += (steps + 3) * work
            if is_found:
                return None
        return self._split()

    def _split(self) -> Split:
        """The asset in which the levels' portfolios differ most. The upper part comes first."""
        box, prices, m = self.box, self.ascent.mean_prices, len(self.centre)
        lower, upper, left = box.lower[:m], box.upper[:m], self.ascent.rule.counts.left
        weights = prices.sum(axis=1, keepdims=True)
        portfolios = left * np.divide(prices, weights, out=np.zeros_like(prices), where=weights > 0)
        weights /= weights.sum() or 1
        mean = (weights * portfolios).sum(axis=0)
        variances = (weights * (portfolios - mean) ** 2).sum(axis=0) + WIDTH_WEIGHT * (upper - lower) ** 2
        k = int(((upper > lower) * variances * self.problem.deviations**2).argmax())
        self.centre = np.minimum(lower + mean, upper)
        value = float(self.centre[k] + TOWARD_MIDDLE * ((lower[k] + upper[k]) / 2 - self.centre[k]))
        below, above = (Nodes(box.lower, box.upper, box.status).rows(np.newaxis) for _ in range(2))
        below.upper[0, k] = above.lower[0, k] = value
        self.open += below, above
        return Split(k, Fraction(value))
