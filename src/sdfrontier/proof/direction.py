"""A direction that improves every portfolio of a node, or marginal utilities that show that there is none.

A direction must keep the inequalities that may be tight, and have a positive gain under all marginal
utilities that can occur. At order 2 those are the lower sets of the states. The shortest such direction comes
from non-negative least squares, whose columns are generated as needed and kept from node to node.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import combine, dot_row
from sdfrontier.numerics.arrays import Floats, Scalars, Words, named_scalars
from sdfrontier.numerics.bitsets import bit, empty_sets, has, highest
from sdfrontier.numerics.nnls import (
    LeastSquares,
    add_column,
    drop_column,
    make_least_squares,
    minimize,
    restart,
)
from sdfrontier.proof.boxes import SLACK, Box
from sdfrontier.proof.closure import Transport, find_losing_set, least_balance, make_transport
from sdfrontier.proof.order import Order
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.third_order import Shortfalls, find_losing_utility, make_shortfalls
from sdfrontier.proof.tolerances import LEAST_CHANGE, LEAST_MISS, LEAST_MULTIPLIER, LEAST_RESIDUAL
from sdfrontier.runtime.jit import subkernel

# NONE is robust, unless the steps ran out. DEGENERATE allows a direction with a gain of exactly 0 somewhere.
FOUND, NONE, DEGENERATE = range(3)
STEPS_PER_ASSET = 40


class Trade(NamedTuple):
    """A column of `fit` is labelled by its row of `sets`, or by ~c for inequality c.

    `counts` has the `steps` that the node has left, and the `shift`: twice what rounding and the repair can
    take from a gain.
    """

    fit: LeastSquares
    sets: Words
    plan: Transport
    relaxed: Shortfalls
    direction: Floats  # The change of each quantity,
    gains: Floats  # and of each state's return, less the shift.
    point: Floats  # The direction in the basis.
    weights: Floats  # Scratch, by state.
    counts: Scalars


def make_trade(problem: Problem) -> Trade:
    """Space for the search of a direction."""
    (size, n), quantities = problem.reduced.shape, sum(problem.limits.rows.shape)
    parts = make_least_squares(size + 1), empty_sets(size + 2, n), make_transport(n), make_shortfalls(problem)
    vectors = np.zeros(quantities), np.zeros(n), np.zeros(size), np.zeros(n)
    return Trade(*parts, *vectors, named_scalars(steps=np.int64, shift=np.float64))


@subkernel
def forget_columns(trade: Trade) -> None:
    """Start afresh, which sheds the rounding of the factors."""
    for k in range(len(trade.fit.column)):
        trade.fit.column[k] = 1.0 * (k == len(trade.point))
    restart(trade.fit)


@subkernel
def _is_lower_set(order: Order, sets: Words, row: int) -> bool:
    for w in range(sets.shape[1]):
        members = sets[row, w]
        while members:
            j = 64 * w + highest(members)
            members ^= bit(j)
            for v in range(sets.shape[1]):
                if order.below[j, v] & ~sets[row, v]:
                    return False
    return True


@subkernel
def drop_outdated_utilities(problem: Problem, order: Order, trade: Trade) -> None:
    """Keep the columns that still hold in a new box."""
    for position in range(trade.fit.counts.columns - 1, -1, -1):
        row = trade.fit.labels[position]
        if row >= 0 and (problem.order == 3 or not _is_lower_set(order, trade.sets, row)):
            drop_column(trade.fit, position)


@subkernel
def _unused_row(trade: Trade) -> int:
    used = trade.fit.trial
    for row in range(len(used)):
        used[row] = 0.0
    for label in trade.fit.labels[: trade.fit.counts.columns]:
        if 0 <= label < len(used):
            used[label] = 1.0
    row = 0
    while row < len(used) and used[row]:
        row += 1
    return row


@subkernel
def _add_worst_inequality(problem: Problem, box: Box, trade: Trade) -> bool:
    worst, least = -1, -LEAST_MISS
    for c in range(len(box.status)):
        rate = 0.0 if box.status[c] == SLACK else dot_row(problem.normals, c, trade.point)
        if rate < least:
            worst, least = c, rate
    if worst < 0:
        return False
    for k in range(len(trade.point)):
        trade.fit.column[k] = problem.normals[worst, k]
    trade.fit.column[-1] = 0.0
    return add_column(trade.fit, ~worst)


@subkernel
def _evaluate(problem: Problem, box: Box, trade: Trade) -> None:
    """Fill `direction`, `gains` and the shift."""
    m, limits, d = len(box.centre), problem.limits, trade.direction
    combine(d, trade.point, problem.basis)
    combine(trade.gains, d, problem.by_asset)
    length, miss = 1.0, 0.0
    for k in range(m):
        length += abs(d[k])
        for row in range(len(limits.rows)):
            d[m + row] += limits.rows[row, k] * d[k]
    for c in range(len(box.status)):
        if box.status[c] != SLACK:
            miss = max(miss, -limits.sign[c] * d[limits.quantity[c]])
    for q in limits.equations:
        miss = max(miss, abs(d[q]))
    trade.counts.shift = 2 * (limits.repair + 4) * (miss + problem.rounding * length)
    for i in range(len(trade.gains)):
        trade.gains[i] -= trade.counts.shift


@subkernel
def _losing_prefix(problem: Problem, order: Order, trade: Trade, row: int) -> bool:
    """Write the set of the worst states at the centre that has the greatest mean loss, if any loses."""
    total, mass, least, end = 0.0, 0.0, 0.0, 0
    for position in range(len(order.ranking) - problem.has_one_mean):
        i = order.ranking[position]
        total, mass = total + problem.probabilities[i] * trade.gains[i], mass + problem.probabilities[i]
        if total < least * mass:
            least, end = total / mass, position + 1
    for w in range(trade.sets.shape[1]):
        trade.sets[row, w] = 0
    for i in order.ranking[:end]:
        trade.sets[row, i >> 6] |= bit(i)
    return end > 0


@subkernel
def _test_lower_sets(problem: Problem, order: Order, trade: Trade, row: int, left_out: int) -> int:
    """FOUND if those without the state `left_out` all gain, or NONE with one that does not in `row`."""
    p = problem.probabilities
    for i in range(len(p)):
        trade.plan.balances[i] = trade.weights[i] = p[i] * trade.gains[i] * (i != left_out)
    if find_losing_set(order, trade.plan, trade.sets, row):
        return NONE
    return FOUND if least_balance(trade.plan, trade.weights, p) > -trade.counts.shift / 2 else DEGENERATE


@subkernel
def _test_order_2(problem: Problem, order: Order, trade: Trade, row: int) -> int:
    """If all portfolios have one mean, the set of all states gains 0. Any other lacks a maximal state."""
    if _losing_prefix(problem, order, trade, row):
        return NONE
    if not problem.has_one_mean:
        return _test_lower_sets(problem, order, trade, row, -1)
    for top in range(len(trade.gains)):
        is_maximal = True
        for j in range(len(trade.gains)):
            is_maximal &= not has(order.below, j, top)
        outcome = _test_lower_sets(problem, order, trade, row, top) if is_maximal else FOUND
        if outcome != FOUND:
            return outcome
    return FOUND if len(trade.gains) > 1 else DEGENERATE


@subkernel
def _add_utilities(problem: Problem, trade: Trade, row: int) -> bool:
    """Add the mean gain under `weights` as a column."""
    mass, column = 0.0, trade.fit.column
    for weight in trade.weights:
        mass += abs(weight)
    for k in range(len(trade.point)):
        column[k] = dot_row(problem.reduced, k, trade.weights) / mass
    column[-1] = 1.0
    return mass > 0 and add_column(trade.fit, row)


@subkernel
def _is_robust(problem: Problem, trade: Trade) -> bool:
    """Whether the columns with a clear multiplier span all directions that change a return."""
    fit = trade.fit
    for position in range(fit.counts.columns - 1, -1, -1):
        if fit.x[position] < LEAST_MULTIPLIER:
            drop_column(fit, position)
    for row in range(fit.counts.columns, len(fit.x)):
        combine(trade.weights, fit.factors[row], problem.reduced)
        for change in trade.weights:
            if abs(change) > LEAST_CHANGE:
                return False
    return True


@subkernel
def find_direction(problem: Problem, box: Box, order: Order, trade: Trade) -> int:
    """FOUND, with the proof in `direction` and `plan`; otherwise the reason is in `fit`."""
    fit = trade.fit
    for position in range(fit.counts.columns - 1, -1, -1):
        if fit.labels[position] < 0 and box.status[~fit.labels[position]] == SLACK:
            drop_column(fit, position)
    for _ in range(STEPS_PER_ASSET * (len(fit.x) + 2)):
        if trade.counts.steps == 0:
            return NONE
        trade.counts.steps -= 1
        length = minimize(fit)
        if not length >= LEAST_RESIDUAL:
            return NONE if _is_robust(problem, trade) else DEGENERATE
        for k in range(len(trade.point)):
            trade.point[k] = -fit.residual[k] / length
        if _add_worst_inequality(problem, box, trade):
            continue
        _evaluate(problem, box, trade)
        row = _unused_row(trade)
        if not trade.counts.shift < np.inf:
            break
        if problem.order == 3:
            if not find_losing_utility(problem, order, trade.relaxed, trade.gains, trade.weights):
                return FOUND
        else:
            outcome = _test_order_2(problem, order, trade, row)
            if outcome != NONE:
                return outcome
            for i in range(len(trade.weights)):
                trade.weights[i] = problem.probabilities[i] * has(trade.sets, row, i)
        if not _add_utilities(problem, trade, row):
            break
    return DEGENERATE
