"""The selections seen so far that no other one dominates. Floats decide only the clear cases."""

from collections.abc import Iterable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.dominance import weakly_dominates
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.runtime.jit import kernel
from sdfrontier.runtime.run import Run

SLICE_WORK = 3 * 10**7  # Pairs of selections times scenarios, between two polls.
MOST_AT_ONCE = 256  # Selections.

Distribution = tuple[tuple[Any, ...], tuple[int, ...]]  # The distinct outcomes, rising, and their masses.


class FloatDistributions(NamedTuple):
    """A row each: rising outcomes over `SelectionProblem.size`, and their probabilities."""

    outcomes: Floats
    chances: Floats
    means: Floats

    def rows(self, chosen: Bools | Ints) -> "FloatDistributions":
        return FloatDistributions(*(field[chosen] for field in self))


class Archive:
    """Feasible selections, grouped by distribution, none of which dominates another in the given order."""

    def __init__(self, problem: SelectionProblem, order: int, run: Run) -> None:
        self.problem, self.order, self._run = problem, order, run
        self.members: dict[Distribution, set[bytes]] = {}
        self.floats = self._in_floats(self.selections())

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
        """Take in those that are feasible and not dominated. Return whether there is a new distribution.

        The highest means come first, as they may dominate the others. At a stop the rest is left out.
        """
        problem, has_changed = self.problem, False
        selections = selections[problem.allows(selections)]
        means = np.einsum("kj,j->k", selections, problem.unit_values @ problem.probabilities)
        selections = selections[np.argsort(-means, kind="stable")]
        while len(selections):
            count = 1 + SLICE_WORK // ((len(self.members) + MOST_AT_ONCE) * len(problem.masses))
            some, selections = np.split(selections, [min(count, MOST_AT_ONCE)])
            has_changed |= self._add(some)
            if len(selections) and self._run.should_stop():
                break
        return has_changed

    def _add(self, selections: Bools) -> bool:
        floats, fresh, first_rows = self._in_floats(selections), dict[Distribution, set[bytes]](), []
        rows = self._unbeaten(floats, np.arange(len(selections)), self.floats)
        for done, row in enumerate(self._unbeaten(floats, rows, floats.rows(rows)).tolist()):
            if done and self._run.should_stop():
                break
            found = distribution(self.problem, selections[row])
            if (group := self.members.get(found) or fresh.get(found)) is None:
                group = fresh[found] = set()
                first_rows.append(row)
            group.add(selections[row].tobytes())
        if not fresh:
            return False
        old, new, floats = list(self.members), list(fresh), floats.rows(np.array(first_rows))
        enters = self._undominated(new, floats, old, self.floats)
        enters &= self._undominated(new, floats, new, floats)
        new, floats = list(compress(new, enters)), floats.rows(enters)
        stays = self._undominated(old, self.floats, new, floats)
        for row in np.flatnonzero(~stays).tolist():
            del self.members[old[row]]
        self.members.update((found, fresh[found]) for found in new)
        kept = self.floats if stays.all() else self.floats.rows(stays)
        self.floats = FloatDistributions(*map(np.concatenate, zip(kept, floats, strict=True)))
        return bool(new)

    def _in_floats(self, selections: Bools) -> FloatDistributions:
        outcomes = np.einsum("kj,ji->ki", selections, self.problem.unit_values)
        rising = np.argsort(outcomes, axis=1)
        outcomes, chances = np.take_along_axis(outcomes, rising, axis=1), self.problem.probabilities[rising]
        return FloatDistributions(outcomes, chances, (outcomes * chances).sum(axis=1))

    def _unbeaten(self, floats: FloatDistributions, rows: Ints, rivals: FloatDistributions) -> Ints:
        """Those of the rows that no rival dominates by more than any rounding."""
        candidates = np.zeros(len(floats.means), dtype=np.int64)
        _next_candidates(floats, rivals, rows, candidates, self.order, -self.problem.rounding)
        return np.asarray(rows[candidates[rows] == len(rivals.means)])

    def _undominated(
        self,
        listed: list[Distribution],
        floats: FloatDistributions,
        rivals: list[Distribution],
        theirs: FloatDistributions,
    ) -> Bools:
        """Which of `listed` no rival dominates. Raises Cancelled at a stop."""
        stays, candidates = np.zeros(len(listed), dtype=np.bool_), np.zeros(len(listed), dtype=np.int64)
        unsettled = self._unbeaten(floats, np.arange(len(listed)), theirs)
        stays[unsettled] = True
        while len(unsettled):
            _next_candidates(floats, theirs, unsettled, candidates, self.order, self.problem.rounding)
            unsettled = unsettled[candidates[unsettled] < len(rivals)]
            for i in unsettled.tolist():
                if rivals[candidates[i]] is not listed[i]:
                    self._run.check()
                    stays[i] = not dominates(rivals[candidates[i]], listed[i], self.order)
            unsettled = unsettled[stays[unsettled]]
            candidates[unsettled] += 1
        return stays


def distribution(problem: SelectionProblem, selection: Bools) -> Distribution:
    """The exact distribution of a selection."""
    outcomes, masses = list[Any](), list[int]()
    for outcome, mass in sorted(zip(problem.outcomes(selection), problem.masses.tolist(), strict=True)):
        if outcomes and outcomes[-1] == outcome:
            masses[-1] += mass
        else:
            outcomes.append(outcome)
            masses.append(mass)
    return tuple(outcomes), tuple(masses)


def dominates(first: Distribution, second: Distribution, order: int) -> bool:
    """Whether the first strictly dominates the second, decided exactly."""
    return first != second and weakly_dominates(*first, *second, order, 0)


@kernel
def _is_no_worse(x: Any, p: Any, y: Any, q: Any, order: int, slack: Any) -> bool:
    """Whether rising outcomes x with masses p weakly dominate y with masses q, up to `slack`.

    Unlike the `spare` of `weakly_dominates`, the slack is on the integrals, where the rounding errors are.
    Going up through all outcomes, d1, d2 and d3 are F¹, F² and twice F³ of y, less those of x. Between two
    outcomes d2 is linear, and d3 is a parabola that is least where d2 rises through 0.

    A negative slack asks for that much to spare, from the worst of x on. Below it there is nothing to test.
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
        if (i or from_x) and (d2 if order == 2 else d3) < -slack:
            return False
        if from_x:
            d1, i = d1 - p[i], i + 1
        else:
            d1, j = d1 + q[j], j + 1
    return bool(d2 >= -slack)  # Above all outcomes, d2 is the difference of the means.


@kernel
def _next_candidates(
    own: FloatDistributions,
    rivals: FloatDistributions,
    rows: Ints,
    candidates: Ints,
    order: int,
    slack: float,
) -> None:
    """Move each row's candidate on to the first rival that may dominate it, or past the last."""
    for i in rows:
        j = candidates[i]
        while j < len(rivals.means) and not (
            rivals.means[j] >= own.means[i] - slack
            and rivals.outcomes[j, 0] >= own.outcomes[i, 0] - slack
            and _is_no_worse(
                rivals.outcomes[j], rivals.chances[j], own.outcomes[i], own.chances[i], order, slack
            )
        ):
            j += 1
        candidates[i] = j
