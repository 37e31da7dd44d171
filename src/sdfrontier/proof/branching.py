"""How to split a node that has no direction."""

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.bitsets import has
from sdfrontier.proof.boxes import UNDECIDED, Box, slack_range
from sdfrontier.proof.direction import Trade, _dot
from sdfrontier.proof.order import Order
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.tolerances import LEAST_SPLIT
from sdfrontier.runtime.jit import subkernel


@subkernel
def choose_branch(problem: Problem, box: Box, order: Order, trade: Trade, free: int, tune: Floats, slopes: Floats) -> tuple[int, float]:
    fit, p, n = trade.fit, problem.probabilities, len(problem.probabilities)
    m = len(box.centre)
    for k in range(free):
        slopes[0, k] = 0.0
        slopes[1, k] = 0.0
    # widths scaled by how each asset differs from the width-weighted mean of the free ones
    total = 0.0
    for k in range(free):
        total += order.widths[k]
    gap = 0.0
    for position in range(fit.size[()]):
        row = fit.labels[position]
        if row < 0:
            continue
        mass = 0.0
        for i in range(n):
            trade.weights[i] = p[i] * has(trade.sets, row, i)
            mass += trade.weights[i]
        left = mass
        for i in order.ranking:
            taken = min(left, p[i])
            trade.weights[i] -= taken
            left -= taken
            if left <= 0:
                break
        share = fit.x[position] / mass
        mean = 0.0
        for k in range(free):
            slopes[2, k] = share * _dot(problem.by_asset, order.free[k], trade.weights)
            mean += slopes[2, k] * order.widths[k] / total
        for k in range(free):
            slopes[0, k] += slopes[2, k] - mean
            slopes[1, k] += abs(slopes[2, k] - mean)
        for i in range(n):
            gap += share * trade.weights[i] * order.outcomes[i]
            if trade.weights[i] != 0:
                mean = 0.0
                for k in range(free):
                    mean += problem.returns[i, order.free[k]] * order.widths[k] / total
                for k in range(free):
                    slopes[1, k] += tune[3] * share * abs(trade.weights[i] * (problem.returns[i, order.free[k]] - mean))
    best, score, widest = -1, 0.0, 0.0
    for k in range(free):
        widest = max(widest, order.widths[k])
    for k in range(free):
        value = order.widths[k] * (tune[1] * abs(slopes[0, k]) + tune[2] * slopes[1, k] + 1e-12)
        if value > score and order.widths[k] > max(LEAST_SPLIT, tune[4] * widest):
            best, score = order.free[k], value
    split = best
    score = score if tune[5] == 0 else gap
    for position in range(fit.size[()]):
        c = ~fit.labels[position]
        if c >= 0 and box.status[c] == UNDECIDED:
            q = problem.limits.quantity[c]
            norm = 0.0
            for k in range(len(problem.basis)):
                norm += problem.basis[k, q] ** 2 if q < m else 1.0
            value = tune[0] * fit.x[position] / np.sqrt(norm) * slack_range(problem, box, c)[1]
            if value > score:
                best, score = m + c, value
    if best >= m or best < 0:
        return best, 0.0
    return best, box.lower[best] + (box.upper[best] - box.lower[best]) * 0.5 * (1 - tune[6]) + tune[6] * (box.centre[best] - box.lower[best])
