"""A simplex method for problems (12) and (13) in the m weights.

A vertex is fixed by limits that bind and by ties between states. In a block of tied states, the return of
each less that of the leader is nonbasic. An edge releases a limit or splits a block, and the line search
follows it across as many ties as pay, as in rank regression.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import (
    ActiveSet,
    Region,
    add_direction,
    add_row,
    advance,
    clear_direction,
    combine,
    exchange,
    express,
    pivot_again,
    pivot_on_blocker,
    ratio_test,
    refactor,
    steepest_edge,
    unperturbed_point,
)
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.sorting import sort_by_keys
from sdfrontier.numerics.tolerances import LEAST_EDGE_GAIN
from sdfrontier.runtime.jit import kernel, subkernel
from sdfrontier.scalarization.cvar.ranking import Distortion, Ranking, distort, line_search, weigh


class States(NamedTuple):
    """Returns by state and by asset. The tiny `offsets` keep states from tying by accident."""

    returns: Floats
    by_asset: Floats
    probabilities: Floats
    offsets: Floats


@subkernel
def _express_tie(states: States, active: ActiveSet, state: int, leader: int) -> None:
    for j in range(len(active.normal)):
        active.normal[j] = states.returns[state, j] - states.returns[leader, j]
    express(active)


@subkernel
def _express_gradient(states: States, active: ActiveSet, ranking: Ranking, linear: Floats) -> None:
    """The gradient if every block moved with its leader."""
    for j in range(len(linear)):
        active.normal[j] = linear[j]
    for position in range(ranking.counts.blocks):
        share = ranking.distorted[position + 1] - ranking.distorted[position]
        add_row(active.normal, share, states.returns, ranking.order[position])
    express(active)


@subkernel
def _block_split(
    states: States, active: ActiveSet, ranking: Ranking, w: Distortion, position: int, members: Ints
) -> tuple[int, int, float]:
    """The best way to split a block: its size, how many of `members` go down, and the gain per distance.

    The block's multipliers y are optimal if y(S) <= W(c + p(S)) − W(c) for all its subsets S. As W is
    concave, the worst subset is among those with the greatest marginal utilities y/p.
    """
    ties, keys, p = len(active.value), ranking.times, states.probabilities
    leader, size = ranking.order[position], 0
    state, rest = ranking.next_tied[leader], ranking.distorted[position + 1] - ranking.distorted[position]
    while state >= 0:
        cost = active.reduced[active.column[ties + state]]
        members[size], keys[size] = state, cost / p[state]
        state, size, rest = ranking.next_tied[state], size + 1, rest + cost
    members[size], keys[size] = leader, -rest / p[leader]
    sort_by_keys(members, keys, size + 1)
    lowered, gain, q, allowed = 0, 0.0, ranking.below[position], ranking.distorted[position]
    for k in range(size):
        q += p[members[k]]
        allowed -= keys[k] * p[members[k]]
        if allowed - distort(w, q) > gain:
            lowered, gain = k + 1, allowed - distort(w, q)
    if lowered == 0:
        return size + 1, 0, 0.0
    length = 0.0
    for f in range(active.counts.basic):
        rate, total = 0.0, 0.0
        for k in range(size + 1):
            if members[k] != leader:
                total += active.tableau[f, active.column[ties + members[k]]]
            if k == lowered - 1:
                rate = total
        for k in range(lowered):
            if members[k] == leader:
                rate -= total
        length += rate * rate
    return size + 1, lowered, gain / np.sqrt(length)


@subkernel
def _best_split(
    states: States, active: ActiveSet, ranking: Ranking, w: Distortion, members: Ints
) -> tuple[int, float]:
    best, best_gain = -1, 0.0
    for position in range(ranking.counts.blocks):
        if ranking.next_tied[ranking.order[position]] >= 0:
            gain = _block_split(states, active, ranking, w, position, members)[2]
            if gain > best_gain:
                best, best_gain = position, gain
    return best, best_gain


@subkernel
def _link(states: States, ranking: Ranking, leader: int, members: Ints) -> None:
    """Make a block of `members`, among which is `leader`."""
    ranking.next_tied[leader], ranking.mass[leader] = -1, 0.0
    for state in members:
        ranking.mass[leader] += states.probabilities[state]
        if state != leader:
            ranking.next_tied[state], ranking.next_tied[leader] = ranking.next_tied[leader], state


@subkernel
def _carry_tied(active: ActiveSet, ranking: Ranking, leader: int, sign: float) -> None:
    """Change coordinates, so that the column of `leader` moves its block too (1) or no longer (-1)."""
    ties, state = len(active.value), ranking.next_tied[leader]
    while state >= 0:
        for f in range(active.counts.basic):
            active.tableau[f, active.column[ties + leader]] += (
                sign * active.tableau[f, active.column[ties + state]]
            )
        state = ranking.next_tied[state]


@subkernel
def _split(
    states: States, active: ActiveSet, ranking: Ranking, w: Distortion, position: int, members: Ints
) -> tuple[int, float]:
    """Split a block in the best way, and return the column that parts the two and the way that it moves."""
    size, lowered, _ = _block_split(states, active, ranking, w, position, members)
    order, leader = ranking.order, ranking.order[position]
    lower, upper = members[0], leader
    for k in range(lowered):
        if members[k] == leader:
            lower, upper = leader, members[lowered]
    _link(states, ranking, lower, members[:lowered])
    _link(states, ranking, upper, members[lowered:size])
    for later in range(ranking.counts.blocks, position + 1, -1):
        order[later] = order[later - 1]
    order[position], order[position + 1] = lower, upper
    ranking.counts.blocks += 1
    parted = upper if lower == leader else lower
    _carry_tied(active, ranking, parted, 1.0)
    return active.column[len(active.value) + parted], 1.0 if parted == upper else -1.0


@subkernel
def _join(states: States, active: ActiveSet, ranking: Ranking, position: int, s: int) -> None:
    """Tie the block at `position` to the next one, in column `s`."""
    order = ranking.order
    leader, joiner = order[position], order[position + 1]
    _express_tie(states, active, joiner, leader)
    exchange(active, s, len(active.value) + joiner)
    _carry_tied(active, ranking, joiner, -1.0)
    last = leader
    while ranking.next_tied[last] >= 0:
        last = ranking.next_tied[last]
    ranking.next_tied[last] = joiner
    ranking.mass[leader] += ranking.mass[joiner]
    ranking.counts.blocks -= 1
    for later in range(position + 1, ranking.counts.blocks):
        order[later] = order[later + 1]


@subkernel
def _follow_edge(
    states: States, region: Region, active: ActiveSet, ranking: Ranking, w: Distortion, linear: Floats, s: int
) -> bool:
    """Go to the best point along the direction, and make what ends the step nonbasic in column `s`."""
    length, level = 0.0, 0.0
    for j in range(len(linear)):
        length += active.rate[j] ** 2
    for j in range(len(linear)):
        active.rate[j] /= np.sqrt(length)
        level -= linear[j] * active.rate[j]
    limit, blocker = ratio_test(region, active)
    if blocker < 0:
        return False
    combine(ranking.rate, active.rate, states.by_asset)
    step, position = line_search(ranking, w, level + LEAST_EDGE_GAIN / 2, limit)
    advance(active, step)
    for i in range(len(ranking.outcome)):
        ranking.outcome[i] += step * ranking.rate[i]
    if position < 0:
        pivot_on_blocker(region, active, s, blocker)
    else:
        _join(states, active, ranking, position, s)
    return True


@kernel
def maximize(
    states: States,
    region: Region,
    active: ActiveSet,
    ranking: Ranking,
    w: Distortion,
    linear: Floats,
    pivots: int,
) -> int:
    """Maximise the objective plus linear·weights.

    This is problem (12) or (13) of Liesiö, Kallio and Argyris (2023).
    Return the pivots taken, at most `pivots`; -1 on failure.
    """
    members = np.empty(len(ranking.outcome), dtype=np.int64)
    for taken in range(pivots):
        weigh(ranking, w)
        _express_gradient(states, active, ranking, linear)
        s, release_gain = steepest_edge(region, active)
        position, split_gain = _best_split(states, active, ranking, w, members)
        if max(release_gain, split_gain) <= LEAST_EDGE_GAIN:
            return taken
        if split_gain > release_gain:
            s, sign = _split(states, active, ranking, w, position, members)
        else:
            sign = np.sign(active.reduced[s])
        clear_direction(active)
        add_direction(active, s, sign)
        if not _follow_edge(states, region, active, ranking, w, linear, s):
            return -1
    return pivots


@kernel
def refresh(states: States, region: Region, active: ActiveSet, ranking: Ranking) -> Floats:
    """Rebuild the tableau, and return the vertex's weights without offsets; no weights if it is singular."""
    ties, before = len(active.value), refactor(region, active)
    misses = np.zeros(len(active.nonbasic))
    combine(ranking.outcome, active.value, states.by_asset)
    for position in range(ranking.counts.blocks):
        leader = ranking.order[position]
        state = ranking.next_tied[leader]
        while state >= 0:
            _express_tie(states, active, state, leader)
            if not pivot_again(active, ties + state, before):
                return misses[:0]
            misses[active.column[ties + state]] = ranking.outcome[leader] - ranking.outcome[state]
            state = ranking.next_tied[state]
    for i in range(len(ranking.outcome)):
        ranking.outcome[i] += states.offsets[i]
    return unperturbed_point(region, active, misses)
