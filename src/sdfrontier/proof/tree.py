"""Branch and bound."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Count, Floats, Ints, new_count
from sdfrontier.proof.boxes import SLACK, TIGHT, Box, mark_slack, tighten
from sdfrontier.proof.branching import choose_branch
from sdfrontier.proof.direction import FOUND, Trade, begin, find_direction
from sdfrontier.proof.order import Order, refine, rewind
from sdfrontier.proof.problem import Problem
from sdfrontier.runtime.jit import lean_kernel, subkernel


class Stack(NamedTuple):
    lower: Floats
    upper: Floats
    status: Ints
    undecided: Ints
    size: Count
    nodes: Count
    pairs: Count


@subkernel
def _push(stack: Stack, box: Box, undecided: int) -> int:
    top = stack.size[()]
    for q in range(len(box.lower)):
        stack.lower[top, q], stack.upper[top, q] = box.lower[q], box.upper[q]
    for c in range(len(box.status)):
        stack.status[top, c] = box.status[c]
    stack.undecided[top], stack.size[()] = undecided, top + 1
    return top


@lean_kernel
def explore(problem: Problem, stack: Stack, box: Box, order: Order, trade: Trade, budget: int, tune: Floats, slopes: Floats, cand: Ints) -> int:
    m = len(box.centre)
    for node in range(budget):
        if node % 200 == 0:
            begin(trade)
        top = stack.size[()] - 1
        if top < 0:
            return 0
        stack.size[()] = top
        stack.nodes[()] += 1
        for q in range(len(box.lower)):
            box.lower[q], box.upper[q] = stack.lower[top, q], stack.upper[top, q]
        for c in range(len(box.status)):
            box.status[c] = stack.status[top, c]
        if not tighten(problem, box):
            continue
        mark_slack(problem, box)
        rewind(order, stack.undecided[top])
        stack.pairs[()] += stack.undecided[top]
        free = refine(problem, box, order)
        if find_direction(problem, box, order, trade) == FOUND:
            continue
        fixed = False
        if tune[7] > 0:
            for c in range(len(box.status)):
                cand[c] = 1 if box.status[c] == 0 else 0
            while True:
                best, score = -1, 0.0
                for c in range(len(box.status)):
                    cand[c] = min(cand[c], 1)
                for position in range(trade.fit.size[()]):
                    c = ~trade.fit.labels[position]
                    if c >= 0 and cand[c]:
                        cand[c] = 2
                        if trade.fit.x[position] > score:
                            best, score = c, trade.fit.x[position]
                for c in range(len(box.status)):
                    cand[c] = cand[c] == 2
                if best < 0:
                    break
                box.status[best], cand[best] = SLACK, 0
                if find_direction(problem, box, order, trade) == FOUND:
                    box.status[best], fixed = TIGHT, True
                    q = problem.limits.quantity[best]
                    box.lower[q] = box.upper[q] = problem.limits.bound[best]
                    find_direction(problem, box, order, trade)
                else:
                    box.status[best] = 0
        if fixed:
            _push(stack, box, order.undecided[()])
            continue
        k, value = choose_branch(problem, box, order, trade, free, tune, slopes)
        if k < 0 or top + 2 > len(stack.undecided):
            return 2
        a, b = _push(stack, box, order.undecided[()]), _push(stack, box, order.undecided[()])
        if k < m:
            stack.upper[a, k], stack.lower[b, k] = value, value
        else:
            q = problem.limits.quantity[k - m]
            stack.status[a, k - m], stack.status[b, k - m] = TIGHT, SLACK
            stack.lower[a, q] = stack.upper[a, q] = problem.limits.bound[k - m]
    return 1
