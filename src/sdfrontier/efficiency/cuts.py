"""Dominance as linear inequalities, and the search for one that is violated.

Returns y dominate a target z exactly when T_a(y) >= T_a(z) at every level a, for the tail values of
`scalarization.tails`. T_a(y) is the least of Σ q_i y_i over a set of probability vectors q, so each such q
gives a cut Σ q_i y_i >= T_a(z).
"""

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.scalarization.tails import Ranked


@subkernel
def worst_share_cut(y: Ranked, z: Ranked, q: Floats) -> float:
    """Order 2: fill `q` with the most violated cut, and return its level."""
    p, last = y.probabilities, len(q) - 1
    mass, gain, worst, end, level = 0.0, 0.0, np.inf, last, 1.0
    other, left = 0, p[z.states[0]]
    for k in range(last + 1):
        needed = p[y.states[k]]
        mass += needed
        while needed > left and other < last:
            gain += left * (y.values[k] - z.values[other])
            needed, other = needed - left, other + 1
            left = p[z.states[other]]
        gain += needed * (y.values[k] - z.values[other])
        left -= needed
        if gain < worst * mass:
            worst, end, level = gain / mass, k, mass
    for k in range(last + 1):
        q[y.states[k]] = p[y.states[k]] / level if k <= end else 0.0
    return 1.0 if end == last else level


@subkernel
def shortfall_cut(y: Ranked, t: float, q: Floats) -> float:
    """Order 3: fill `q` in proportion to the shortfalls of y below `t`, and return the cut's level."""
    total, squares = 0.0, 0.0
    for k in range(len(q)):
        shortfall = 1.0 if t == np.inf else max(t - y.values[k], 0.0)
        q[y.states[k]] = y.probabilities[y.states[k]] * shortfall
        total += q[y.states[k]]
        squares += q[y.states[k]] * shortfall
    for i in range(len(q)):
        q[i] /= total
    return 1.0 if t == np.inf else total * total / squares


@subkernel
def worst_tangent(outcomes: Floats, z: Ranked) -> tuple[float, float]:
    """Order 3: among the cuts that touch the target, the t of the most violated one, and its violation."""
    mass, loss, shortfall, weighted_loss, worst, worst_t = 0.0, 0.0, 0.0, 0.0, -np.inf, np.inf
    for k in range(len(outcomes)):
        rise = z.values[k] - z.values[max(k - 1, 0)]
        shortfall += mass * rise
        weighted_loss += loss * rise
        if shortfall > 0 and weighted_loss > worst * shortfall:
            worst, worst_t = weighted_loss / shortfall, z.values[k]
        mass += z.probabilities[z.states[k]]
        loss += z.probabilities[z.states[k]] * (z.values[k] - outcomes[z.states[k]])
    return (np.inf, loss) if loss >= worst else (worst_t, worst)


@subkernel
def worst_shortfall(y: Ranked, z: Ranked) -> float:
    """Order 3: the t where the semivariance of y most exceeds the target's; infinite if it nowhere does.

    Between two returns the excess is a parabola, so it peaks at a return or where its slope is zero.
    """
    n, p, i, k = len(y.values), y.probabilities, 0, 0
    t, mass, shortfall = min(y.values[0], z.values[0]), 0.0, 0.0
    excess, slope, bend, worst, worst_t = 0.0, 0.0, 0.0, 0.0, np.inf
    while i < n or k < n:
        from_y = k == n or (i < n and y.values[i] <= z.values[k])
        following = y.values[i] if from_y else z.values[k]
        width = following - t
        step = -slope / bend if 0 < slope < -bend * width else width
        peak, scale = excess + step * (slope + step * bend / 2), shortfall + step * mass
        if scale > 0 and peak > worst * scale:
            worst, worst_t = peak / scale, t + step
        excess += width * (slope + width * bend / 2)
        t, slope, shortfall = following, slope + width * bend, shortfall + width * mass
        if from_y:
            mass, bend, i = mass + p[y.states[i]], bend + p[y.states[i]], i + 1
        else:
            bend, k = bend - p[z.states[k]], k + 1
    return worst_t


@lean_kernel
def equivalent_cut(x: Ranked, order: int, bliss: float, q: Floats) -> float:
    """Fill `q` and return c so that Σ q_i y_i + c bounds the certainty equivalent of any y, tightly at x.

    It is that of one investor to whom every dominance matters. At order 2 it is the mean less a quarter of
    Gini's mean difference. At order 3 it is bliss − √E(bliss − y)₊², from a quadratic utility.
    """
    if order == 2:
        mass = 0.0
        for state in x.states:
            q[state] = x.probabilities[state] * (1.5 - mass - x.probabilities[state] / 2)
            mass += x.probabilities[state]
        return 0.0
    total = np.sqrt(shortfall_cut(x, bliss, q))
    for i in range(len(q)):
        q[i] *= total
    return float(bliss * (1 - total))
