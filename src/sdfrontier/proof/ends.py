"""One end of a range: what is attained, what is proved, and where the next wall goes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor, inf, log, log10

from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.instance import Claim
from sdfrontier.proof.rule import Start
from sdfrontier.proof.tolerances import LEAST_GAP
from sdfrontier.proof.tree import Exemptions, Nodes

# Each wall is to cost about GROWTH times the last. It leaves a share of the gap that lies within RATIOS.
GROWTH, RATIOS = 3.0, (0.3, 0.85)
# The last wall is placed at once if it is at most so many such steps away, and within this distance.
LAST_STEP, BOLD_DISTANCE = 1.7, 0.07
# A wall that takes so many times the last is put aside for one half way back, if that is at least so far.
OVERDUE, LEAST_RETREAT = 10, 0.01
TRIFLING_WORK = 2_000_000  # Less work than this says nothing of the next wall's.
MOST_LEAD = 3  # Each wall of its lead doubles a tree's share of the work.


@dataclass
class OpenTree:
    """What is left of a wall's tree, and the work on it so far."""

    by_rules: bool
    nodes: Nodes
    work: int = 0


@dataclass
class Attempt:
    """A wall that any of its `trees` may clear. It is given up after `patience` of work, and put aside at
    `overdue`."""

    claim: Claim
    trees: list[OpenTree]
    exemptions: Exemptions
    distance: float  # From the end attained when it was placed.
    patience: float = inf
    overdue: float = inf
    work: int = 0
    work_at_climb: int = 0


@dataclass
class End:
    """The greatest of sign·quantity = form·weights. Gaps are in multiples of `unit`.

    Attributes:
        attained: The value of `best`, the best efficient portfolio known.
        blocked: The highest wall that did not clear.
        costs: The distance and the work of each wall that did.
        put_aside: The walls that wait for easier ones further out.
        tried: The value at which a wall through the end was last tried.
        lead: By how many walls rules have lately beaten directions.
        start: The last rule.
    """

    quantity: int
    sign: int
    form: Floats
    unit: float = 1.0
    best: Floats | None = None
    attained: float = -inf
    blocked: float = -inf
    work: int = 0
    attempt: Attempt | None = None
    costs: list[tuple[float, int]] = field(default_factory=list)
    put_aside: list[Attempt] = field(default_factory=list)
    tried: float = -inf
    lead: int = 1
    start: Start | None = None

    def offer(self, portfolios: Floats) -> None:
        """Take the best of these efficient portfolios, if it is better."""
        values = (portfolios * self.form).sum(axis=1)
        if len(values) and values.max() > self.attained:
            self.attained, self.best = float(values.max()), portfolios[values.argmax()]

    def next_value(self, bound: Fraction, gap: float) -> Fraction | None:
        """A short decimal between the end and its `bound`; None within `gap`, or if it is in vain."""
        gap, low = self.unit * max(gap, LEAST_GAP), max(self.attained, self.blocked)
        if float(bound) - self.attained <= gap or float(bound) - low < gap / 4:
            return None
        value, last = low + self._next_distance(float(bound) - low), self.attained + gap * (1 - 1e-6)
        if low + gap / 4 < last and value < last + gap / 2:
            value = last
        return _short_decimal(value if value > low else low + RATIOS[0] * (float(bound) - low), low)

    def retreat(self, bound: Fraction) -> Fraction | None:
        """If the wall is overdue, put it aside and return a value for an easier one."""
        if not self.attempt or self.attempt.work < self.attempt.overdue:
            return None
        low = float(self.attempt.claim.value)
        if float(bound) - low < 2 * LEAST_RETREAT * self.unit:
            return None
        self.attempt.overdue = GROWTH * self.attempt.work
        self.put_aside.append(self.attempt)
        return _short_decimal((low + float(bound)) / 2, low)

    def next_tree(self, tasks: Sequence[OpenTree], work: int) -> OpenTree | None:
        """The one that has had least for its lead, with these tasks of so much work; None if it has no node
        for another."""
        if not self.attempt:
            return None
        trees = [(tree, sum(task is tree for task in tasks)) for tree in self.attempt.trees]
        tree, count = min(
            trees, key=lambda t: (t[0].work + (t[1] + 1) * work) / 2 ** (self.lead * t[0].by_rules)
        )
        return tree if count < len(tree.nodes.lower) else None

    def note_cleared(self, attempt: Attempt, by: OpenTree) -> None:
        """Learn from a wall's work."""
        self.costs += [(attempt.distance, attempt.work)] if attempt.distance else []
        self.lead = min(max(self.lead + (1 if by.by_rules else -1), -MOST_LEAD), MOST_LEAD)

    def overdue(self) -> float:
        """The work at which a new wall is overdue."""
        return OVERDUE * max(self.costs[-1][1] if self.costs else 0, 5 * TRIFLING_WORK)

    def _next_distance(self, distance: float) -> float:
        """The logarithm of the work is about linear in the distance, as the last two walls give it."""
        if not self.costs:
            return distance / 2
        (far, before), (near, last) = [(2 * self.costs[-1][0], 0), *self.costs][-2:]
        if last <= max(before, TRIFLING_WORK) or near >= far:
            return distance / 2 if distance > BOLD_DISTANCE * self.unit else 0.0
        step = (far - near) * log(GROWTH) / log(last / max(before, TRIFLING_WORK))
        if distance <= min(LAST_STEP * step, BOLD_DISTANCE * self.unit):
            return 0.0
        return min(max(distance - step, RATIOS[0] * distance), RATIOS[1] * distance)


def _short_decimal(value: float, low: float) -> Fraction:
    """At most `value`, and nearly as far above `low`."""
    step = Fraction(10) ** floor(log10((value - low) / 20))
    return floor(Fraction(value) / step) * step
