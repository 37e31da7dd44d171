"""A simplex method for problems (12) and (13) in the m weights.

A vertex is fixed by limits that bind and by ties between states. Each state that follows a leader holds
one slot of the active set: its return less the leader's. An edge releases a limit or splits a block, and
the line search follows it across as many ties as pay.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.active_set import (
    LEAST_GAIN,
    ActiveSet,
    Region,
    add_direction,
    add_row,
    advance,
    best_release,
    clear_direction,
    combine,
    corner,
    exchange,
    express,
    hold_again,
    hold_blocker,
    rebuild,
    room,
)
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.sorting import sort_by_keys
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
def _express_gradient(states: States, active: ActiveSet, ranking: Ranking, tilt: Floats) -> None:
    """The gradient if every block moved with its leader."""
    for j in range(len(tilt)):
        active.normal[j] = tilt[j]
    for position in range(ranking.order[-1]):
        share = ranking.worth[position + 1] - ranking.worth[position]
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
    state, rest = ranking.follower[leader], ranking.worth[position + 1] - ranking.worth[position]
    while state >= 0:
        cost = active.form[active.slot[ties + state]]
        members[size], keys[size] = state, cost / p[state]
        state, size, rest = ranking.follower[state], size + 1, rest + cost
    members[size], keys[size] = leader, -rest / p[leader]
    sort_by_keys(members, keys, size + 1)
    lowered, gain, q, allowed = 0, 0.0, ranking.below[position], ranking.worth[position]
    for k in range(size):
        q += p[members[k]]
        allowed -= keys[k] * p[members[k]]
        if allowed - distort(w, q) > gain:
            lowered, gain = k + 1, allowed - distort(w, q)
    if lowered == 0:
        return size + 1, 0, 0.0
    length = 0.0
    for f in range(active.free[-1]):
        rate, total = 0.0, 0.0
        for k in range(size + 1):
            if members[k] != leader:
                total += active.table[f, active.slot[ties + members[k]]]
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
    for position in range(ranking.order[-1]):
        if ranking.follower[ranking.order[position]] >= 0:
            gain = _block_split(states, active, ranking, w, position, members)[2]
            if gain > best_gain:
                best, best_gain = position, gain
    return best, best_gain


@subkernel
def _link(states: States, ranking: Ranking, leader: int, members: Ints) -> None:
    """Make a block of `members`, among which is `leader`."""
    ranking.follower[leader], ranking.mass[leader] = -1, 0.0
    for state in members:
        ranking.mass[leader] += states.probabilities[state]
        if state != leader:
            ranking.follower[state], ranking.follower[leader] = ranking.follower[leader], state


@subkernel
def _carry_followers(active: ActiveSet, ranking: Ranking, leader: int, sign: float) -> None:
    """Change coordinates, so that the slot of `leader` moves its followers too (1) or no longer (-1)."""
    ties, state = len(active.value), ranking.follower[leader]
    while state >= 0:
        for f in range(active.free[-1]):
            active.table[f, active.slot[ties + leader]] += sign * active.table[f, active.slot[ties + state]]
        state = ranking.follower[state]


@subkernel
def _split(
    states: States, active: ActiveSet, ranking: Ranking, w: Distortion, position: int, members: Ints
) -> tuple[int, float]:
    """Split a block in the best way, and return the slot that parts the two and the way that it moves."""
    size, lowered, _ = _block_split(states, active, ranking, w, position, members)
    order, leader = ranking.order, ranking.order[position]
    lower, upper = members[0], leader
    for k in range(lowered):
        if members[k] == leader:
            lower, upper = leader, members[lowered]
    _link(states, ranking, lower, members[:lowered])
    _link(states, ranking, upper, members[lowered:size])
    for later in range(order[-1], position + 1, -1):
        order[later] = order[later - 1]
    order[position], order[position + 1], order[-1] = lower, upper, order[-1] + 1
    parted = upper if lower == leader else lower
    _carry_followers(active, ranking, parted, 1.0)
    return active.slot[len(active.value) + parted], 1.0 if parted == upper else -1.0


@subkernel
def _join(states: States, active: ActiveSet, ranking: Ranking, position: int, s: int) -> None:
    """Tie the block at `position` to the next one, in slot `s`."""
    order = ranking.order
    leader, joiner = order[position], order[position + 1]
    _express_tie(states, active, joiner, leader)
    exchange(active, s, len(active.value) + joiner)
    _carry_followers(active, ranking, joiner, -1.0)
    last = leader
    while ranking.follower[last] >= 0:
        last = ranking.follower[last]
    ranking.follower[last] = joiner
    ranking.mass[leader] += ranking.mass[joiner]
    order[-1] -= 1
    for later in range(position + 1, order[-1]):
        order[later] = order[later + 1]


@subkernel
def _follow_edge(
    states: States, region: Region, active: ActiveSet, ranking: Ranking, w: Distortion, tilt: Floats, s: int
) -> bool:
    """Go to the best point along the direction, and hold what ends the step in slot `s`."""
    length, level = 0.0, 0.0
    for j in range(len(tilt)):
        length += active.rate[j] ** 2
    for j in range(len(tilt)):
        active.rate[j] /= np.sqrt(length)
        level -= tilt[j] * active.rate[j]
    limit, blocker = room(region, active)
    if blocker < 0:
        return False
    combine(ranking.speed, active.rate, states.by_asset)
    step, position = line_search(ranking, w, level + LEAST_GAIN / 2, limit)
    advance(active, step)
    for i in range(len(ranking.outcome)):
        ranking.outcome[i] += step * ranking.speed[i]
    if position < 0:
        hold_blocker(region, active, s, blocker)
    else:
        _join(states, active, ranking, position, s)
    return True


@kernel
def pivot(
    states: States,
    region: Region,
    active: ActiveSet,
    ranking: Ranking,
    w: Distortion,
    tilt: Floats,
    pivots: int,
) -> int:
    """Maximise the objective plus tilt·weights. Return the pivots taken, at most `pivots`; -1 on failure."""
    members = np.empty(len(ranking.outcome), dtype=np.int64)
    for taken in range(pivots):
        weigh(ranking, w)
        _express_gradient(states, active, ranking, tilt)
        s, release_gain = best_release(region, active)
        position, split_gain = _best_split(states, active, ranking, w, members)
        if max(release_gain, split_gain) <= LEAST_GAIN:
            return taken
        if split_gain > release_gain:
            s, sign = _split(states, active, ranking, w, position, members)
        else:
            sign = np.sign(active.form[s])
        clear_direction(active)
        add_direction(active, s, sign)
        if not _follow_edge(states, region, active, ranking, w, tilt, s):
            return -1
    return pivots


@kernel
def refresh(states: States, region: Region, active: ActiveSet, ranking: Ranking) -> Floats:
    """Rebuild the tableau, and return the vertex's weights without offsets; no weights if it is singular."""
    ties, before = len(active.value), rebuild(region, active)
    misses = np.zeros(len(active.holder))
    combine(ranking.outcome, active.value, states.by_asset)
    for position in range(ranking.order[-1]):
        leader = ranking.order[position]
        state = ranking.follower[leader]
        while state >= 0:
            _express_tie(states, active, state, leader)
            if not hold_again(active, ties + state, before):
                return misses[:0]
            misses[active.slot[ties + state]] = ranking.outcome[leader] - ranking.outcome[state]
            state = ranking.follower[state]
    for i in range(len(ranking.outcome)):
        ranking.outcome[i] += states.offsets[i]
    return corner(region, active, misses)
