"""The selections seen so far that no other one dominates. Floats name suspects, whole numbers decide."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.dominance import weakly_dominates
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.problem import Problem, to_floats
from sdfrontier.runtime.jit import kernel

ROUNDING_PER_SCENARIO = 1e-13  # Bounds the error of an integrated distribution function of outcomes in ±1.

Distribution = tuple[tuple[int, ...], tuple[int, ...]]  # The distinct outcomes, rising, and their masses.


class Sketches(NamedTuple):
    """Distributions in floats, a row each: rising outcomes over `Problem.size`, and their probabilities."""

    outcomes: Floats
    chances: Floats
    means: Floats


class Front:
    """Feasible selections, grouped by distribution, none of which dominates another in the given order."""

    def __init__(self, problem: Problem, order: int) -> None:
        self.problem, self.order = problem, order
        self.members: dict[Distribution, set[bytes]] = {}
        self.sketches = self._sketch([])

    def __len__(self) -> int:
        return sum(map(len, self.members.values()))

    def selections(self, distributions: Iterable[Distribution] | None = None) -> Bools:
        """The selections that have these distributions; by default all."""
        groups = (
            self.members.values() if distributions is None else map(self.members.__getitem__, distributions)
        )
        joined = b"".join(member for group in groups for member in sorted(group))
        return np.frombuffer(joined, dtype=np.bool_).reshape(-1, len(self.problem.values))

    def add(self, selections: Bools) -> bool:
        """Take in those that are feasible and not dominated. Return whether there is a new distribution."""
        selections = selections[self.problem.allows(selections)]
        fresh: dict[Distribution, set[bytes]] = {}
        for selection, distribution in zip(selections, distributions(self.problem, selections), strict=True):
            home = self.members if distribution in self.members else fresh
            home.setdefault(distribution, set()).add(selection.tobytes())
        if not fresh:
            return False
        old = list(self.members), self.sketches
        new = list(fresh), self._sketch(list(fresh))
        new = self._undominated(*new, *old)
        new = self._undominated(*new, *new)
        kept, sketches = self._undominated(*old, *new)
        for distribution in self.members.keys() - set(kept) if len(kept) < len(self.members) else ():
            del self.members[distribution]
        self.members.update((distribution, fresh[distribution]) for distribution in new[0])
        self.sketches = Sketches(*map(np.concatenate, zip(sketches, new[1], strict=True)))
        return bool(new[0])

    def _sketch(self, listed: list[Distribution]) -> Sketches:
        n = len(self.problem.masses)
        outcomes = np.array([x + x[-1:] * (n - len(x)) for x, _ in listed], dtype=object).reshape(-1, n)
        masses = np.array([p + (0,) * (n - len(p)) for _, p in listed], dtype=object).reshape(-1, n)
        scaled, chances = to_floats(outcomes, self.problem.size), to_floats(masses, self.problem.masses.sum())
        return Sketches(scaled, chances, (scaled * chances).sum(axis=1))

    def _undominated(
        self, listed: list[Distribution], sketches: Sketches, rivals: list[Distribution], theirs: Sketches
    ) -> tuple[list[Distribution], Sketches]:
        """Those of `listed` that no rival dominates."""
        slack = ROUNDING_PER_SCENARIO * len(self.problem.masses)
        stays, suspects = np.ones(len(listed), dtype=np.bool_), np.zeros(len(listed), dtype=np.int64)
        unsettled = np.arange(len(listed))
        while len(unsettled):
            _next_suspects(sketches, theirs, unsettled, suspects, self.order, slack)
            unsettled = unsettled[suspects[unsettled] < len(rivals)]
            for i in unsettled.tolist():
                stays[i] = not dominates(rivals[suspects[i]], listed[i], self.order)
            unsettled = unsettled[stays[unsettled]]
            suspects[unsettled] += 1
        if stays.all():
            return listed, sketches
        return [listed[i] for i in np.flatnonzero(stays).tolist()], Sketches(*(a[stays] for a in sketches))


def distributions(problem: Problem, selections: Bools) -> list[Distribution]:
    """The exact distribution of each selection."""
    masses, found = problem.masses.tolist(), []
    for outcomes in problem.outcomes(selections).tolist():
        merged = Counter[int]()
        for outcome, mass in sorted(zip(outcomes, masses, strict=True)):
            merged[outcome] += mass
        found.append((tuple(merged), tuple(merged.values())))
    return found


def dominates(first: Distribution, second: Distribution, order: int) -> bool:
    """Whether the first strictly dominates the second, decided in Python's integers."""
    return first != second and weakly_dominates(*first, *second, order, 0)


@kernel
def _is_no_worse(x: Any, p: Any, y: Any, q: Any, order: int, slack: Any) -> bool:
    """Whether rising outcomes x with masses p weakly dominate y with masses q, up to `slack`.

    Unlike the `spare` of `weakly_dominates`, the slack is on the integrals, where the rounding errors are.
    Going up through all outcomes, d1, d2 and d3 are F¹, F² and twice F³ of y, less those of x. Between two
    outcomes d2 is linear, and d3 is a parabola that is least where d2 rises through 0.
    """
    i = j = 0
    d1 = d2 = d3 = 0 * slack
    level = min(x[0], y[0])
    while i < len(x) or j < len(y):
        from_x = j == len(y) or (i < len(x) and x[i] <= y[j])
        outcome = x[i] if from_x else y[j]
        step, level = outcome - level, outcome
        after = d2 + d1 * step
        if order == 3 and d2 < 0 < after and (d3 + slack) * d1 < d2 * d2:
            return False
        d2, d3 = after, d3 + (d2 + after) * step
        if (d2 if order == 2 else d3) < -slack:
            return False
        if from_x:
            d1, i = d1 - p[i], i + 1
        else:
            d1, j = d1 + q[j], j + 1
    return bool(d2 >= -slack)  # Above all outcomes, d2 is the difference of the means.


@kernel
def _next_suspects(
    own: Sketches, rivals: Sketches, rows: Ints, suspects: Ints, order: int, slack: float
) -> None:
    """Move each row's suspect on to the first rival that may dominate it, or past the last."""
    for i in rows:
        j = suspects[i]
        while j < len(rivals.means) and not (
            rivals.means[j] >= own.means[i] - slack
            and rivals.outcomes[j, 0] >= own.outcomes[i, 0] - slack
            and _is_no_worse(
                rivals.outcomes[j], rivals.chances[j], own.outcomes[i], own.chances[i], order, slack
            )
        ):
            j += 1
        suspects[i] = j
