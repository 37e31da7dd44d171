"""Has every lower set of the order a positive gain? A minimum closure, found as a transport problem.

The answer is yes exactly when each state's loss can be paid from the gains of states below it.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Words
from sdfrontier.numerics.bitsets import bit, empty_sets, highest
from sdfrontier.proof.order import Order
from sdfrontier.runtime.jit import subkernel

# The rows of `Transport.sets`: the states with gains, those with some left, and those that a search reached.
GAINING, UNSPENT, REACHED = range(3)


class Transport(NamedTuple):
    """flows[i, j] is what state i pays to j. It counts only if set i of `receivers` holds j."""

    balances: Floats  # Probability times gain, less what was paid, plus what was received.
    flows: Floats
    receivers: Words
    sets: Words
    parents: Ints  # The state from which the search reached each.
    queue: Ints


def make_transport(n: int) -> Transport:
    """Space for n states."""
    lists = np.zeros(n, np.int64), np.zeros(n, np.int64)
    return Transport(np.zeros(n), np.zeros((n, n)), empty_sets(n, n), empty_sets(3, n), *lists)


@subkernel
def _payer(order: Order, plan: Transport, loser: int) -> int:
    """A state with gains left that can pay `loser`, or pay in place of one that can; -1 if there is none."""
    sets, words, head, tail = plan.sets, plan.sets.shape[1], 0, 1
    for w in range(words):
        sets[REACHED, w] = 0
    plan.queue[0] = loser
    sets[REACHED, loser >> 6] |= bit(loser)
    while head < tail:
        j, head = plan.queue[head], head + 1
        for w in range(words - 1, -1, -1):
            if order.below[j, w] & sets[UNSPENT, w]:
                i = 64 * w + highest(order.below[j, w] & sets[UNSPENT, w])
                plan.parents[i] = j
                return int(i)
        for w in range(words):
            spent = order.below[j, w] & sets[GAINING, w] & ~sets[REACHED, w]
            sets[REACHED, w] |= spent
            while spent:
                i = 64 * w + highest(spent)
                spent, plan.parents[i] = spent ^ bit(i), j
                for v in range(words):
                    paid = plan.receivers[i, v] & ~sets[REACHED, v]
                    sets[REACHED, v] |= paid
                    while paid:
                        other = 64 * v + highest(paid)
                        paid, plan.parents[other] = paid ^ bit(other), i
                        plan.queue[tail], tail = other, tail + 1
    return -1


@subkernel
def _pay(plan: Transport, payer: int, loser: int) -> None:
    """Send as much as possible along the path that the search found."""
    amount, j = min(plan.balances[payer], -plan.balances[loser]), plan.parents[payer]
    while j != loser:
        amount = min(amount, plan.flows[plan.parents[j], j])
        j = plan.parents[plan.parents[j]]
    plan.balances[payer] -= amount
    plan.balances[loser] += amount
    if plan.balances[payer] <= 0:
        plan.sets[UNSPENT, payer >> 6] &= ~bit(payer)
    i = payer
    while True:
        j = plan.parents[i]
        plan.flows[i, j] = amount + (plan.flows[i, j] if plan.receivers[i, j >> 6] & bit(j) else 0.0)
        plan.receivers[i, j >> 6] |= bit(j)
        if j == loser:
            return
        i = plan.parents[j]
        plan.flows[i, j] -= amount
        if plan.flows[i, j] <= 0:
            plan.receivers[i, j >> 6] &= ~bit(j)


@subkernel
def find_losing_set(order: Order, plan: Transport, sets: Words, row: int) -> bool:
    """Pay the negative `balances` from the bottom up. If that fails, write a lower set with a loss."""
    words, found = plan.sets.shape[1], False
    for w in range(words):
        plan.sets[GAINING, w], sets[row, w] = 0, 0
    for i in range(len(plan.balances)):
        if plan.balances[i] > 0:
            plan.sets[GAINING, i >> 6] |= bit(i)
        for w in range(words):
            plan.receivers[i, w] = 0
    for w in range(words):
        plan.sets[UNSPENT, w] = plan.sets[GAINING, w]
    for loser in order.ranking:
        while plan.balances[loser] < 0:
            payer = _payer(order, plan, loser)
            if payer < 0:
                for w in range(words):
                    sets[row, w] |= plan.sets[REACHED, w]
                    plan.sets[GAINING, w] &= ~plan.sets[REACHED, w]
                found = True
                break
            _pay(plan, payer, loser)
    if found:
        for j in range(len(plan.balances)):
            if sets[row, j >> 6] & bit(j):
                for w in range(words):
                    sets[row, w] |= order.below[j, w]
    return found


@subkernel
def least_balance(plan: Transport, gains: Floats, probabilities: Floats) -> float:
    """The least gain of a state after the payments, from the first balances `gains` afresh."""
    for i in range(len(gains)):
        plan.balances[i] = gains[i]
    for i in range(len(gains)):
        for w in range(plan.sets.shape[1]):
            paid = plan.receivers[i, w]
            while paid:
                j = 64 * w + highest(paid)
                paid ^= bit(j)
                plan.balances[i] -= plan.flows[i, j]
                plan.balances[j] += plan.flows[i, j]
    least = np.inf
    for i in range(len(gains)):
        least = min(least, plan.balances[i] / probabilities[i])
    return least
