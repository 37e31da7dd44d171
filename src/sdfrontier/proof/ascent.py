"""The search of a rule: projected ascent of its least margin, smoothed, with Adam's steps for each row.

The smoothing gives each margin a price, its multiplier. The prices make up a portfolio of the node for each
level, and there is no rule where these portfolios differ too much.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import add_row, combine, dot_row
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.projection import multiplier, shift_and_clip
from sdfrontier.numerics.tolerances import PROJECTED
from sdfrontier.proof.boxes import Box, mark_slack, tighten
from sdfrontier.proof.problem import Problem
from sdfrontier.proof.rule import (
    Rule,
    Start,
    bound_curve,
    dominates,
    find_free,
    find_margins,
    make_rule,
    set_region,
)
from sdfrontier.runtime.jit import lean_kernel, subkernel, vector_kernel

# The steps: Adam's two decays, the first lengths, and the share of those that is left at the last step.
MOMENTUM, MEMORY = 0.9, 0.99
TARGET_STEP, TAIL_STEP, LAST_STEP_SHARE = 0.01, 0.2, 0.5
# The smoothing's width is a share of the deficit, and a constant. Prices fall to 0 over so many widths.
WIDTH_SHARE, BASE_WIDTH = 0.2, 0.0005
LEVEL_WIDTHS, VERTEX_WIDTHS, MOST_VERTEX_PRICE = 4.0, 2.0, 3.0
PRICE_MEMORY = 0.9
# Every so many steps, the search ends unless HOPE times their gain would close the deficit.
STEPS_BETWEEN_REVIEWS, HOPE = 8, 4.0
SWEEPS = 30  # Over the rows, in a projection.
TINY = 1e-300


class Moments(NamedTuple):
    """Running means of each row's gradient, and of its square."""

    first: Floats
    second: Floats


class Ascent(NamedTuple):
    """The state of the search, which goes on from node to node."""

    rule: Rule
    scales: Floats  # Of each level's margin: about 1 over a normal Lorenz curve.
    prices: Floats  # By level and asset.
    mean_prices: Floats
    of_targets: Moments
    of_tails: Moments
    by_state: Floats  # Scratch, then zeros, then ones.
    by_asset: Floats  # Scratch.
    multipliers: Floats  # Of the rows, in a projection.


def make_ascent(problem: Problem, start: Start) -> Ascent:
    """Space for the search."""
    rule = make_rule(problem, start)
    (count, n), (h, m) = rule.tails.shape, problem.limits.rows.shape
    scales = 1 / (rule.levels * (0.3 + np.sqrt(-1.3 * np.log(rule.levels))) * problem.deviations.mean())
    moments = Moments(np.zeros((m, m)), np.zeros(m)), Moments(np.zeros((count, n)), np.zeros(count))
    scratch = np.array([np.zeros(n), np.zeros(n), np.ones(n)]), np.zeros(m), np.zeros(h)
    return Ascent(rule, scales, np.zeros((count, m)), np.zeros((count, m)), *moments, *scratch)


@subkernel
def _project_target(problem: Problem, box: Box, ascent: Ascent, asset: int) -> None:
    """Onto its region, by ascent of one row's multiplier at a time."""
    rule, rows, thetas = ascent.rule, problem.limits.rows, ascent.multipliers
    set_region(problem, box, rule, asset)
    target, region, m = rule.targets[asset], rule.region, len(box.centre)
    lower, upper = region[0, :m], region[1, :m]
    for row in range(len(rows)):
        thetas[row] = 0.0
    for _ in range(SWEEPS if len(rows) > 1 else 1):
        change = 0.0
        for row in range(len(rows)):
            add_row(target, thetas[row], rows, row)
            theta = multiplier(target, rows[row], lower, upper, region[0, m + row], region[1, m + row])
            add_row(target, -theta, rows, row)
            change, thetas[row] = change + abs(theta - thetas[row]), theta
        if change <= PROJECTED:
            break
    shift_and_clip(target, rows[0], lower, upper, 0.0)
    bound_curve(problem, rule, asset)


@vector_kernel
def _step(moments: Moments, row: int, gradient: Floats, centre: float, length: float, x: Floats) -> None:
    """The projection undoes a common part of the gradient, so the `centre` must not shorten the step."""
    first, squares = moments.first[row], 0.0
    for k in range(len(x)):
        squares += (gradient[k] - centre) ** 2
    squares /= len(x)
    second = moments.second[row] = MEMORY * (moments.second[row] or squares) + (1 - MEMORY) * squares
    length /= np.sqrt(second + TINY)
    for k in range(len(x)):
        first[k] = MOMENTUM * first[k] + (1 - MOMENTUM) * (gradient[k] - centre)
        x[k] += length * first[k]


@subkernel
def _price_vertices(box: Box, ascent: Ascent, a: int, width: float) -> float:
    """Those that the level's knapsack takes, or nearly. Returns the sum of their prices."""
    rule, total = ascent.rule, 0.0
    for k in rule.worst[a, : rule.counts.free]:
        share = 1 + ascent.scales[a] * (rule.thresholds[a] - rule.margins[a, k]) / (VERTEX_WIDTHS * width)
        if share <= 0:
            break
        price = min(share, MOST_VERTEX_PRICE) * min(box.upper[k] - box.lower[k], rule.counts.left)
        ascent.prices[a, k], total = price, total + price
    return total


@subkernel
def _set_prices(box: Box, ascent: Ascent, least: float, width: float) -> None:
    """Of the levels whose scaled margin is near the `least`."""
    prices, scales, whole = ascent.prices, ascent.scales, 0.0
    for a in range(len(prices)):
        for k in range(prices.shape[1]):
            prices[a, k] = 0.0
        weight = max(1 - (scales[a] * ascent.rule.least[a] - least) / (LEVEL_WIDTHS * width), 0.0) ** 4
        if weight > 0:
            factor, whole = weight / _price_vertices(box, ascent, a, width), whole + weight
            for k in range(prices.shape[1]):
                prices[a, k] *= factor
    for a in range(len(prices)):
        for k in range(prices.shape[1]):
            ascent.mean_prices[a, k] = PRICE_MEMORY * ascent.mean_prices[a, k] + prices[a, k] / whole
            prices[a, k] *= scales[a] / whole


@subkernel
def _move_target(problem: Problem, box: Box, ascent: Ascent, asset: int, length: float) -> None:
    """Its prices are the kinks of a utility, whose gradient it follows."""
    rule, p, utilities, gradient = ascent.rule, problem.probabilities, ascent.by_state[0], ascent.by_asset
    above = 0.0
    for a in range(len(rule.levels)):
        above += ascent.prices[a, asset]
    if not above > 0:
        return
    a, mass = 0, 0.0
    for i in rule.rankings[asset]:
        within = 0.0
        while a < len(rule.levels) and rule.levels[a] <= mass + p[i]:
            within += ascent.prices[a, asset] * (rule.levels[a] - mass)
            above, a = above - ascent.prices[a, asset], a + 1
        utilities[i], mass = within + p[i] * above, mass + p[i]
    for k in range(len(gradient)):
        gradient[k] = dot_row(problem.by_asset, k, utilities)
    centre = dot_row(rule.targets, asset, gradient)
    _step(ascent.of_targets, asset, gradient, centre, length, rule.targets[asset])
    _project_target(problem, box, ascent, asset)


@subkernel
def _value_tail(problem: Problem, rule: Rule, a: int) -> None:
    for k in range(rule.tail_returns.shape[1]):
        rule.tail_returns[a, k] = dot_row(problem.by_asset, k, rule.tails[a])


@subkernel
def _move_tail(problem: Problem, box: Box, ascent: Ascent, a: int, length: float) -> None:
    """Toward the worst states of its level's portfolio."""
    rule, p, weights = ascent.rule, problem.probabilities, ascent.by_asset
    gradient, zeros, ones = ascent.by_state[0], ascent.by_state[1], ascent.by_state[2]
    price = 0.0
    for k in range(len(weights)):
        price += ascent.prices[a, k]
    if not price > 0:
        return
    for k in range(len(weights)):
        weights[k] = -price * box.lower[k] - rule.counts.left * ascent.prices[a, k]
    combine(gradient, weights, problem.by_asset)
    tail, level = rule.tails[a], rule.levels[a]
    _step(ascent.of_tails, a, gradient, dot_row(ascent.by_state, 2, gradient) / len(p), length / len(p), tail)
    shift_and_clip(tail, ones, zeros, p, multiplier(tail, ones, zeros, p, level, level))
    _value_tail(problem, rule, a)


@subkernel
def _begin(problem: Problem, box: Box, ascent: Ascent) -> None:
    rule = ascent.rule
    find_free(box, rule)
    for k in rule.worst[0, : rule.counts.free]:
        _project_target(problem, box, ascent, k)
    for a in range(len(rule.levels)):
        _value_tail(problem, rule, a)
        for k in range(len(box.centre)):
            ascent.mean_prices[a, k] = 0.0


@lean_kernel
def prepare(problem: Problem, box: Box) -> bool:
    """Tighten the box, and mark its slack limits. False if it is empty."""
    if not tighten(problem, box):
        return False
    mark_slack(problem, box)
    return True


@lean_kernel
def find_rule(problem: Problem, box: Box, ascent: Ascent, steps: int, boost: float) -> tuple[bool, int]:
    """Whether `ascent.rule` now clears the box, and the steps taken. Boosted ones do not end early."""
    rule, best, earlier = ascent.rule, -np.inf, -np.inf
    _begin(problem, box, ascent)
    for step in range(steps):
        find_margins(box, rule)
        least = np.inf
        for a in range(len(rule.levels)):
            least = min(least, ascent.scales[a] * rule.least[a])
        if least > 0 and dominates(problem, box, rule):
            return True, step
        best = max(best, least)
        if step % STEPS_BETWEEN_REVIEWS == 0:
            if step > STEPS_BETWEEN_REVIEWS and best + HOPE * (best - earlier) < 0 and boost == 1:
                return False, step
            earlier = best
        _set_prices(box, ascent, least, WIDTH_SHARE * abs(best) + BASE_WIDTH)
        length = boost * LAST_STEP_SHARE ** (step / steps)
        for k in rule.worst[0, : rule.counts.free]:
            _move_target(problem, box, ascent, k, TARGET_STEP * length)
        for a in range(len(rule.levels) - 1):
            _move_tail(problem, box, ascent, a, TAIL_STEP * length)
    return False, steps
