"""Frontiers to elicit on, and (3) and (18) as plain linear programs in the values of the utility."""

import numpy as np
from scipy.optimize import linprog

from sdfrontier import ProjectFrontier, Projects
from sdfrontier.runtime.run import Stop


def choice_of(outcomes, probabilities=None):
    """A frontier whose portfolios have these rows of outcomes, whether or not they are efficient."""
    count = len(outcomes)
    return ProjectFrontier(
        (),
        projects=Projects(outcomes, [1] * count, probabilities),
        selections=np.eye(count, dtype=bool),
        proved=np.ones(count, dtype=bool),
        order=2,
        method="complete",
        complete=True,
        stop=Stop.FINISHED,
        seconds=0.0,
    )


class PlainUtilities:
    """Utilities as their values at the whole numbers up to the best outcome, `parts` to a unit.

    For whole outcomes this is exact in order 2. In order 3 it is a slightly larger set.
    """

    def __init__(self, result, parts=1):
        alternatives = result.alternatives
        points = np.rint((alternatives.outcomes - alternatives.outcomes.min()) * parts).astype(int)
        size = points.max() + 1
        self.chances = np.array(
            [np.bincount(row, alternatives.scenarios.probabilities, size) for row in points]
        )
        self._slope = np.diff(np.eye(size), axis=0)[-1]
        shape = [(-1) ** (k + 1) * np.diff(np.eye(size), k, axis=0) for k in range(1, result.order + 1)]
        self._weak, self._strict = list(np.vstack(shape)), []
        for answer, step in zip(result.answers, result.steps, strict=False):
            gain = self.chances[step.incumbent] - self.chances[step.challenger]
            if answer == "indifferent":
                self._weak += [gain, -gain]
            else:
                self._strict.append(gain if answer == "incumbent" else -gain)

    def margin(self, k):
        """How strictly a utility that makes portfolio k the best can rise and agree with the answers."""
        weak = [*self._weak, *(self.chances[k] - self.chances)]
        return self._maximize(0 * self._slope, 1, weak, [*self._strict, self._slope])

    def greatest_gain(self, k, other):
        return self._maximize(self.chances[k] - self.chances[other], 0, self._weak + self._strict, [])

    def _maximize(self, gains, reward, weak, strict):
        rows = [[*-row, 0] for row in weak] + [[*-row, 1] for row in strict]
        bounds = [(0, 0), *[(0, 1)] * (len(gains) - 2), (1, 1), (0, 1)]
        solved = linprog([*-gains, -reward], rows, np.zeros(len(rows)), bounds=bounds)
        return -solved.fun if solved.status == 0 else 0.0
