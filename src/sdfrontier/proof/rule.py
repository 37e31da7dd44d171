"""An affine decision rule, which maps each portfolio of a node to one that dominates it: its margins.

The node lies in the simplex whose vertices put all that the lower ends leave into one asset. The rule gives
each vertex a *target*, and each mix of vertices the same mix of targets. The Lorenz curve is concave in the
weights, so the mix of the targets' curves lies below that of their mix. Any *tail*, a part of the states of
probability α, has a linear return that lies above the node's curves at α. The rule dominates if the first
exceeds the second at each level α: a knapsack over the vertices. Unlike a direction, it needs no order of the
states, and so it works in wide boxes of many assets.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import combine, dot_row
from sdfrontier.numerics.arrays import Floats, Ints, Scalars, named_scalars
from sdfrontier.numerics.sorting import sort_by_keys, sort_indices
from sdfrontier.proof.boxes import SLACK, Box
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.sizes import LEVELS
from sdfrontier.runtime.jit import subkernel

LEVELS_SKEW = 1.25


class Start(NamedTuple):
    """Where the search of a rule begins: see `Rule`."""

    targets: Floats
    tails: Floats


class Rule(NamedTuple):
    """Rows are by asset or by level. `counts` has the `free` weights, and what is `left` for them."""

    levels: Floats
    targets: Floats
    tails: Floats
    rankings: Ints  # The states by a target's rising return.
    curves: Floats  # At the levels, with straight lines between: below a target's Lorenz curve.
    tail_returns: Floats  # Of each asset.
    margins: Floats  # By level and asset: of the target's curve over the vertex's return in the tail.
    worst: Ints  # For each level, the free assets by rising margin,
    thresholds: Floats  # the margin of the last one that the knapsack takes,
    least: Floats  # and the least margin of the node.
    counts: Scalars
    region: Floats  # The least and greatest value of each quantity in a target.
    sums: Floats  # Scratch, by state.


def make_levels(probabilities: Floats) -> Floats:
    """They are dense at both ends, where Lorenz curves bend most, and lie at their kinks if possible."""
    n, least = len(probabilities), probabilities.min()
    inner = 1 + (n - 1) * np.sin(np.pi / 2 * np.linspace(0, 1, LEVELS) ** LEVELS_SKEW) ** 2
    inner = np.unique(inner.round() if least == probabilities.max() else inner)
    return np.concatenate([[least], inner[(inner > 1.5) & (inner < n - 1.5)] / n, [1 - least, 1]])


def constant_rule(problem: Problem, target: Floats) -> Start:
    """It takes all to one portfolio, and has the first states as tails."""
    p = problem.probabilities
    return Start(np.tile(target, (len(target), 1)), np.clip(make_levels(p)[:, None] - (p.cumsum() - p), 0, p))


def make_rule(problem: Problem, start: Start) -> Rule:
    """A copy of `start`, with space for its margins."""
    (count, n), (h, m) = start.tails.shape, problem.limits.rows.shape
    return Rule(
        make_levels(problem.probabilities), start.targets.copy(), start.tails.copy(),
        np.tile(np.arange(n), (m, 1)), np.zeros((m, count)), np.zeros((count, m)), np.zeros((count, m)),
        np.zeros((count, m), np.int64), np.zeros(count), np.zeros(count),
        named_scalars(free=np.int64, left=np.float64), np.zeros((2, m + h)), np.zeros((3, n)),
    )  # fmt: skip


@subkernel
def set_region(problem: Problem, box: Box, rule: Rule, asset: int) -> None:
    """A small step toward the target is enough, so it may pass slack limits. It may pass its asset's lower
    one too, since where that is tight the vertex has no part in the mix."""
    limits, region = problem.limits, rule.region
    for q in range(region.shape[1]):
        region[0, q], region[1, q] = -np.inf, np.inf
    for q in limits.equations:
        region[0, q] = region[1, q] = box.lower[q]
    for c in range(len(box.status)):
        if box.status[c] != SLACK and (limits.quantity[c] != asset or limits.sign[c] < 0):
            region[int(limits.sign[c] < 0), limits.quantity[c]] = limits.bound[c]


@subkernel
def bound_curve(problem: Problem, rule: Rule, asset: int) -> None:
    """Lower the target's curve at each level by the most that it sags below a chord on either side."""
    ranking, curve, levels = rule.rankings[asset], rule.curves[asset], rule.levels
    outcomes, masses, totals = rule.sums[0], rule.sums[1], rule.sums[2]
    combine(totals, rule.targets[asset], problem.by_asset)
    for position in range(len(ranking)):
        outcomes[position] = totals[ranking[position]]
    sort_by_keys(ranking, outcomes, len(ranking))
    position, mass, total, before = 0, 0.0, 0.0, 0.0
    for a in range(len(levels)):
        first = position
        while position + 1 < len(ranking) and mass + problem.probabilities[ranking[position]] < levels[a]:
            chance = problem.probabilities[ranking[position]]
            mass, total = mass + chance, total + chance * outcomes[position]
            masses[position], totals[position], position = mass, total, position + 1
        curve[a] = value = total + (levels[a] - mass) * outcomes[position]
        if a > 0:
            slope, sag = (value - before) / (levels[a] - levels[a - 1]), 0.0
            for kink in range(first, position):
                sag = max(sag, value - slope * (levels[a] - masses[kink]) - totals[kink])
            curve[a - 1], curve[a] = min(curve[a - 1], before - sag), value - sag
        before = value


@subkernel
def find_free(box: Box, rule: Rule) -> None:
    """Start on a new node."""
    free, left = 0, 1.0
    for k in range(len(box.centre)):
        left -= box.lower[k]
        if box.upper[k] > box.lower[k]:
            for a in range(len(rule.levels)):
                rule.worst[a, free] = k
            free += 1
    rule.counts.free, rule.counts.left = free, left


@subkernel
def find_margins(box: Box, rule: Rule) -> None:
    """From `curves` and `tail_returns`."""
    m, whole = len(box.centre), rule.counts.left
    for a in range(len(rule.levels)):
        margins, worst = rule.margins[a], rule.worst[a, : rule.counts.free]
        at_floor = dot_row(rule.tail_returns, a, box.lower[:m])
        for k in range(m):
            margins[k] = rule.curves[k, a] - at_floor - whole * rule.tail_returns[a, k]
        sort_indices(worst, margins)
        left, total = whole, 0.0
        for k in worst:
            taken, rule.thresholds[a] = min(left, box.upper[k] - box.lower[k]), margins[k]
            left, total = left - taken, total + taken * margins[k]
            if left <= 0:
                break
        rule.least[a] = (total + left * rule.thresholds[a]) / whole


@subkernel
def dominates(problem: Problem, box: Box, rule: Rule) -> bool:
    """Whether every margin covers the rounding, and the repair of the targets and the tails."""
    m, rows, region = len(box.centre), problem.limits.rows, rule.region
    length, miss = 0.0, 0.0
    for k in rule.worst[0, : rule.counts.free]:
        set_region(problem, box, rule, k)
        own = 0.0
        for q in range(region.shape[1]):
            value = rule.targets[k, q] if q < m else dot_row(rows, q - m, rule.targets[k])
            miss, own = max(miss, region[0, q] - value, value - region[1, q]), own + abs(value)
        if not own < np.inf:
            return False
        length = max(length, own)
    rounding = problem.rounding * (length + problem.size)
    shift = (
        2 * (problem.limits.repair + 4) * (miss + rounding) + 8 * rounding * problem.size / rule.counts.left
    )
    for a in range(len(rule.levels)):
        excess = -rule.levels[a]
        for part in rule.tails[a]:
            excess += part
        if not rule.least[a] > shift + 2 * abs(excess) * problem.size:
            return False
    return bool(rule.counts.free > 0 and rule.counts.left > 0)
