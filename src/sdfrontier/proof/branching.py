"""How to divide a node that has no direction: an inequality is tight or slack, or a weight is low or high.

The marginal utilities that stood in the way make no portfolio of the node optimal, for two reasons: they give
slack inequalities a price, and they rank the states otherwise than the portfolio does. The branch goes to
what has the greatest part in that.
"""

from sdfrontier.numerics.active_set import dot_row
from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.numerics.bitsets import has
from sdfrontier.proof.boxes import SLACK, UNDECIDED, Box, slack_range
from sdfrontier.proof.direction import FOUND, Trade, find_direction
from sdfrontier.proof.order import Order
from sdfrontier.proof.problem import Problem
from sdfrontier.runtime.jit import subkernel

PRICE_WEIGHT = 0.6  # Of an inequality's price times its slack, beside a weight's range times its slope.
LEAST_SLOPE = 1e-6  # In deviations of the asset, so that all weights are split in the end.
MOST_ASPECT = 8  # Slopes hold at the centre only, and can overlook the widest range. A narrower one waits.


@subkernel
def probe(problem: Problem, box: Box, order: Order, trade: Trade, hopeful: Bools) -> int:
    """An inequality that must be tight, since there is a direction if it is slack; or -1.

    Only one that has a price in every failure so far can be that.
    """
    fit = trade.fit
    for c in range(len(hopeful)):
        hopeful[c] = box.status[c] == UNDECIDED
    while True:
        best, price, priced = -1, 0.0, fit.trial
        for position in range(fit.counts.columns):
            c = ~fit.labels[position]
            priced[position] = c >= 0 and hopeful[c]
            if priced[position] and fit.x[position] > price:
                best, price = c, fit.x[position]
        if best < 0:
            return -1
        hopeful[:] = False
        for position in range(fit.counts.columns):
            if priced[position]:
                hopeful[~fit.labels[position]] = ~fit.labels[position] != best
        box.status[best] = SLACK
        outcome, box.status[best] = find_direction(problem, box, order, trade), UNDECIDED
        if outcome == FOUND:
            return best


@subkernel
def _add_slopes(problem: Problem, order: Order, trade: Trade, position: int, slopes: Floats) -> None:
    """How fast each free weight changes the excess of a set's returns over as many of the worst states."""
    p, weights, free, mass = problem.probabilities, trade.weights, order.counts.free, 0.0
    for i in range(len(p)):
        weights[i] = p[i] * has(trade.sets, trade.fit.labels[position], i)
        mass += weights[i]
    left = mass
    for i in order.ranking:
        weights[i], left = weights[i] - min(left, p[i]), max(left - p[i], 0.0)
    mean, total, rates = 0.0, 0.0, slopes[1]
    for k in range(free):
        rates[k] = trade.fit.x[position] / mass * dot_row(problem.by_asset, order.free[k], weights)
        mean, total = mean + rates[k] * order.widths[k], total + order.widths[k]
    for k in range(free):
        slopes[0, k] += abs(rates[k] - mean / total)


@subkernel
def best_weight(
    problem: Problem, order: Order, trade: Trade, least: float, slopes: Floats
) -> tuple[int, float]:
    """The asset to split and its score; -1 if no range is wider than `least`."""
    for k in range(order.counts.free):
        slopes[0, k] = LEAST_SLOPE * problem.deviations[order.free[k]]
    for position in range(trade.fit.counts.columns if problem.order == 2 else 0):
        if trade.fit.labels[position] >= 0:
            _add_slopes(problem, order, trade, position, slopes)
    best, score = -1, 0.0
    for k in range(order.counts.free):
        least = max(least, order.widths[k] / MOST_ASPECT)
    for k in range(order.counts.free):
        if order.widths[k] > least and order.widths[k] * slopes[0, k] > score:
            best, score = order.free[k], order.widths[k] * slopes[0, k]
    return best, score


@subkernel
def best_inequality(problem: Problem, box: Box, trade: Trade, score: float) -> int:
    """The priced inequality with the highest score above this one, or -1."""
    best = -1
    for position in range(trade.fit.counts.columns):
        c = ~trade.fit.labels[position]
        if c >= 0 and box.status[c] == UNDECIDED:
            value = (
                PRICE_WEIGHT * trade.fit.x[position] / problem.lengths[c] * slack_range(problem, box, c)[1]
            )
            if value > score:
                best, score = c, value
    return best


@subkernel
def widest_undecided(problem: Problem, box: Box, among: Bools, least: float) -> int:
    """The undecided inequality that can be most slack, and more than `least`; or -1."""
    best = -1
    for c in range(len(box.status)):
        if among[c] and box.status[c] == UNDECIDED and slack_range(problem, box, c)[1] > least:
            best, least = c, slack_range(problem, box, c)[1]
    return best
