"""A direction that improves every portfolio of a node, or marginal utilities that show that there is none.

A direction must keep the inequalities that may be tight, and have a positive mean gain on every lower set of
the states. The shortest one comes from non-negative least squares, whose columns are generated as needed.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import combine
from sdfrontier.numerics.arrays import Count, Floats, Words, new_count
from sdfrontier.numerics.bitsets import bit, empty_sets, has, highest
from sdfrontier.numerics.nnls import LeastSquares, add_column, drop_column, make_least_squares, minimize, restart
from sdfrontier.proof.boxes import SLACK, Box
from sdfrontier.proof.closure import Transport, find_losing_set, least_balance, make_transport
from sdfrontier.proof.order import Order
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.tolerances import LEAST_RESIDUAL
from sdfrontier.runtime.jit import subkernel

FOUND, NONE, UNSURE = range(3)


class Trade(NamedTuple):
    """A column of `fit` is labelled by its row of `sets`, or by ~c for inequality c."""

    fit: LeastSquares
    sets: Words
    plan: Transport
    direction: Floats  # The change of each quantity,
    gains: Floats  # and of each state's return.
    point: Floats  # Scratch: the direction in the basis.
    weights: Floats  # Scratch, by state.
    steps: Count


def make_trade(problem: Problem) -> Trade:
    """Space for the search of a direction."""
    (size, n), quantities = problem.reduced.shape, sum(problem.limits.rows.shape)
    vectors = np.zeros(quantities), np.zeros(n), np.zeros(size), np.zeros(n)
    return Trade(make_least_squares(size + 1), empty_sets(size + 2, n), make_transport(n), *vectors, new_count())


@subkernel
def begin(trade: Trade) -> None:
    """Forget the columns of earlier nodes."""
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
def _drop_outdated(box: Box, order: Order, trade: Trade) -> None:
    for position in range(trade.fit.size[()] - 1, -1, -1):
        label = trade.fit.labels[position]
        if box.status[~label] == SLACK if label < 0 else not _is_lower_set(order, trade.sets, label):
            drop_column(trade.fit, position)


@subkernel
def _unused_row(trade: Trade) -> int:
    for row in range(len(trade.sets)):
        is_used = False
        for position in range(trade.fit.size[()]):
            is_used |= trade.fit.labels[position] == row
        if not is_used:
            break
    return row


@subkernel
def _worst_inequality(problem: Problem, box: Box, trade: Trade) -> int:
    worst, least = -1, -1e-14
    for c in range(len(box.status)):
        if box.status[c] != SLACK:
            rate = 0.0
            for k in range(len(trade.point)):
                rate += problem.normals[c, k] * trade.point[k]
            if rate < least:
                worst, least = c, rate
    return worst


@subkernel
def _needed_gain(problem: Problem, box: Box, trade: Trade) -> float:
    """Fill `direction` and `gains`. Return the most that rounding and the repair of its misses can cost."""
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
    return float((limits.repair + 4) * (miss + problem.rounding * length))


@subkernel
def _losing_prefix(problem: Problem, order: Order, trade: Trade, needed: float, row: int) -> bool:
    """Write the set of the worst states at the centre that has the least mean gain, if that is too little."""
    total, mass, least, end = 0.0, 0.0, needed, 0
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
def _write_set(problem: Problem, trade: Trade, row: int) -> None:
    """The mean gain of a set, as a column."""
    mass, column = 0.0, trade.fit.column
    for i in range(len(trade.weights)):
        trade.weights[i] = problem.probabilities[i] * has(trade.sets, row, i)
        mass += trade.weights[i]
    for k in range(len(trade.point)):
        column[k] = _dot(problem.reduced, k, trade.weights) / mass
    column[-1] = 1.0


from sdfrontier.runtime.jit import vector_kernel
@vector_kernel
def _dot(matrix: Floats, row: int, vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += matrix[row, i] * vector[i]
    return total


@subkernel
def find_direction(problem: Problem, box: Box, order: Order, trade: Trade) -> int:
    """FOUND, with the proof in `direction` and `plan`; NONE, with the reason in `fit`; or UNSURE."""
    fit, p = trade.fit, problem.probabilities
    _drop_outdated(box, order, trade)
    for _ in range(40 * len(fit.x) + 100):
        trade.steps[()] += 1
        length = minimize(fit)
        if length < LEAST_RESIDUAL:
            return NONE
        for k in range(len(trade.point)):
            trade.point[k] = -fit.residual[k] / length
        c = _worst_inequality(problem, box, trade)
        if c >= 0:
            for k in range(len(trade.point)):
                fit.column[k] = problem.normals[c, k]
            fit.column[-1] = 0.0
            if add_column(fit, ~c):
                continue
        needed, row = _needed_gain(problem, box, trade), _unused_row(trade)
        if not _losing_prefix(problem, order, trade, 2 * needed, row):
            for i in range(len(p)):
                trade.plan.balances[i] = p[i] * (trade.gains[i] - 2 * needed)
            if not find_losing_set(order, trade.plan, trade.sets, row):
                return FOUND if least_balance(order, trade.plan, trade.gains, p) > needed else UNSURE
        _write_set(problem, trade, row)
        if not add_column(fit, row):
            return UNSURE
    return UNSURE
