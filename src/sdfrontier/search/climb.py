"""Climbing the efficient set toward one asset's least or greatest share.

Two steps alternate. A reward for the share is added to the criterion, which pulls the optimum a little off
the efficient set. Then the margin program finds the criterion under which that portfolio loses least, and an
efficient portfolio that dominates it. This is an exact-penalty method for optimising over the efficient set:
a small reward follows efficient edges and faces, and a large one jumps between them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdfrontier.efficiency.programs import EquivalentProgram, MarginProgram
from sdfrontier.efficiency.tolerances import CUT_TOLERANCE
from sdfrontier.numerics.arrays import Floats
from sdfrontier.scalarization.solver import Criterion, WeightedSolver
from sdfrontier.search.tolerances import (
    LEAST_PROGRESS,
    LEAST_PROPOSAL_TOLERANCE,
    PROPOSAL_SHARE,
    TIE_BREAK,
    WEAK_EFFICIENCY,
)

STEPS = 30
# After a step that ends where it began, a random criterion is mixed in: how often, and at what powers of 10.
KICK_CHANCE, KICK_SIZES = 0.7, (-1.5, 1.0)
# The last step of a climb, as a share of its first.
LAST_STEP = 0.1
# If not even this reward, in spreads per unit of weight, moves the share, it is at a limit.
GREATEST_REWARD = 1e4


class End(NamedTuple):
    """An asset's greatest share (sign 1) or its least (sign -1)."""

    asset: int
    sign: int

    def height(self, weights: Floats) -> float:
        """The quantity to raise."""
        return float(self.sign * weights[self.asset])


def climb(
    solver: WeightedSolver, end: End, start: Floats, step: float, random: np.random.Generator
) -> Iterator[Floats]:
    """Efficient portfolios, each nearer to `end` than those before.

    `start` need not be efficient. The first step aims to gain `step`.
    """
    table, order = solver.table, solver.order
    upward = end.sign * (np.arange(len(start)) == end.asset).astype(np.float64)
    margin = MarginProgram(table, order, solver.poll, TIE_BREAK[order] * upward)

    def project(weights: Floats, earned: float) -> tuple[Floats, Criterion]:
        loose = max(PROPOSAL_SHARE * earned, LEAST_PROPOSAL_TOLERANCE)
        margin.solve(table.outcomes(weights), CUT_TOLERANCE if order == 2 else loose)
        weights = margin.weights()
        criterion = solver.from_multipliers(*margin.prices(), weights)
        if order == 3:
            return solver.solve(criterion, TIE_BREAK[order] * upward), criterion
        if end.height(weights) > record + LEAST_PROGRESS and not margin.is_unique():
            equivalent = EquivalentProgram(table, order, solver.poll, TIE_BREAK[order] * upward)
            better = equivalent.improve(weights, WEAK_EFFICIENCY)
            weights = weights if better is None else better
        return weights, criterion

    solver.move_to(start)
    record, reward = -np.inf, step / 10
    weights, criterion = project(start, reward * step)
    for aim in np.geomspace(step, LAST_STEP * step, STEPS):
        pulled = solver.solve(criterion, reward * upward)
        gained = end.height(pulled) - end.height(weights)
        if gained <= LEAST_PROGRESS:
            reward *= 4
            if reward > GREATEST_REWARD:
                return
        else:
            before, (weights, criterion) = weights, project(pulled, reward * gained)
            reward *= min(max(np.sqrt(aim / gained), 0.5), 2.0)
            if np.abs(weights - before).max() <= LEAST_PROGRESS and random.random() < KICK_CHANCE:
                criterion = criterion.mixed(solver.draw(random, weights), 10 ** random.uniform(*KICK_SIZES))
        if end.height(weights) > record + LEAST_PROGRESS:
            record = end.height(weights)
            yield weights
