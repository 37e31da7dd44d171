"""A node's box: its tightening by the rows, its centre, and the inequalities that cannot bind in it."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.proof.problem import Problem
from sdfrontier.runtime.jit import subkernel

UNDECIDED, TIGHT, SLACK = range(3)


class Box(NamedTuple):
    """The portfolios whose quantities lie in these ranges, and at which each inequality has this status."""

    lower: Floats
    upper: Floats
    status: Ints
    centre: Floats  # Weights that sum to 1 and lie at one share of their ranges.
    narrowed: Floats  # Scratch, for lower and upper.


def make_box(problem: Problem) -> Box:
    """Space for one node."""
    (h, m), count = problem.limits.rows.shape, len(problem.limits.sign)
    return Box(np.zeros(m + h), np.zeros(m + h), np.zeros(count, np.int64), np.zeros(m), np.zeros((2, m)))


@subkernel
def _row_range(problem: Problem, box: Box, row: int) -> tuple[float, float]:
    least, greatest = -problem.rounding * problem.size, problem.rounding * problem.size
    for k in range(len(box.centre)):
        one, other = problem.limits.rows[row, k] * box.lower[k], problem.limits.rows[row, k] * box.upper[k]
        least, greatest = least + min(one, other), greatest + max(one, other)
    return least, greatest


@subkernel
def tighten(problem: Problem, box: Box) -> bool:
    """Narrow each weight to what each row allows, given the ranges of the others. False if none is left."""
    m, rows, narrowed = len(box.centre), problem.limits.rows, box.narrowed
    for k in range(m):
        narrowed[0, k], narrowed[1, k] = box.lower[k], box.upper[k]
    for row in range(len(rows)):
        least, greatest = _row_range(problem, box, row)
        rise, fall = box.upper[m + row] - least, greatest - box.lower[m + row]
        for k in range(m):
            if rows[row, k] != 0:
                up, down = (rise, fall) if rows[row, k] > 0 else (fall, rise)
                narrowed[0, k] = max(narrowed[0, k], box.upper[k] - down / abs(rows[row, k]))
                narrowed[1, k] = min(narrowed[1, k], box.lower[k] + up / abs(rows[row, k]))
    left, width = 1.0, 0.0
    for k in range(m):
        box.lower[k], box.upper[k] = narrowed[0, k], narrowed[1, k]
        left, width = left - box.lower[k], width + box.upper[k] - box.lower[k]
        if box.lower[k] > box.upper[k]:
            return False
    for row in range(len(rows)):
        least, greatest = _row_range(problem, box, row)
        if max(least, box.lower[m + row]) > min(greatest, box.upper[m + row]):
            return False
    share = min(max(left / width, 0.0), 1.0) if width > 0 else 0.0
    for k in range(m):
        box.centre[k] = box.lower[k] + share * (box.upper[k] - box.lower[k])
    return True


@subkernel
def slack_range(problem: Problem, box: Box, c: int) -> tuple[float, float]:
    """Bounds on the slack of inequality c."""
    limits, q, m = problem.limits, problem.limits.quantity[c], len(box.centre)
    least, greatest = box.lower[q], box.upper[q]
    if q >= m:
        reach = _row_range(problem, box, q - m)
        least, greatest = max(least, reach[0]), min(greatest, reach[1])
    if limits.sign[c] > 0:
        return least - limits.bound[c], greatest - limits.bound[c]
    return limits.bound[c] - greatest, limits.bound[c] - least


@subkernel
def make_tight(problem: Problem, box: Box, c: int) -> None:
    """Keep the portfolios at which inequality c binds."""
    q, box.status[c] = problem.limits.quantity[c], TIGHT
    box.lower[q] = box.upper[q] = problem.limits.bound[c]


@subkernel
def mark_slack(problem: Problem, box: Box) -> None:
    """Note the inequalities that are slack throughout."""
    for c in range(len(box.status)):
        if box.status[c] == UNDECIDED and slack_range(problem, box, c)[0] > problem.rounding * problem.size:
            box.status[c] = SLACK
