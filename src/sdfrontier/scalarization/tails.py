"""The tail values of a distribution, one for each level a in (0, 1]:

order 2:  T_a(x) = max_t  t − E(t − x)₊ / a,           minus the CVaR at level a;
order 3:  T_a(x) = max_t  t − √(E(t − x)₊² / a),       minus the higher-moment risk measure.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.sorting import sort_by_keys
from sdfrontier.runtime.jit import lean_kernel, subkernel


class Ranked(NamedTuple):
    """Returns from the worst up, with their states. `probabilities` is by state."""

    values: Floats
    states: Ints
    probabilities: Floats


def rank(outcomes: Floats, probabilities: Floats) -> Ranked:
    """The returns in order."""
    states = np.argsort(outcomes, kind="stable")
    return Ranked(outcomes[states], states, probabilities)


@subkernel
def rank_again(ranked: Ranked, outcomes: Floats) -> None:
    """Put new returns in order, starting from the last order."""
    for k in range(len(outcomes)):
        ranked.values[k] = outcomes[ranked.states[k]]
    sort_by_keys(ranked.states, ranked.values, len(outcomes))


@lean_kernel
def tail_value(z: Ranked, order: int, level: float) -> tuple[float, float]:
    """T_level(z), and the t that attains it, which is infinite for the mean."""
    mass, mean, squares, last = 0.0, z.values[0], 0.0, len(z.values) - 1
    for k in range(last + 1):
        p, deviation = z.probabilities[z.states[k]], z.values[k] - mean
        mass += p
        mean += deviation * p / mass
        squares += p * deviation * (z.values[k] - mean)
        if level < 1 and mass > level:
            excess, variance = mass / level - 1, max(squares / mass, 0.0)
            if order == 2:
                return mean - excess * (z.values[k] - mean), z.values[k]
            if k == last or variance <= excess * (z.values[k + 1] - mean) ** 2:
                return mean - np.sqrt(variance * excess), mean + np.sqrt(variance / excess)
    return mean, np.inf
