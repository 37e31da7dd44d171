"""The selections seen so far that no other one dominates. Floats decide only the clear cases."""

from collections.abc import Iterable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.dominance import weakly_dominates
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.index import KEYS, Index, Query, first_match, make_index, new_query, next_match
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.runtime.run import Run

LEAST_AT_ONCE = 256  # Selections.
MOST_OUTCOMES_AT_ONCE = 2**18
TYPICAL_OF = 100  # Distributions.
GROWTH = 4  # The index is built anew for each batch, so a batch is about one in this many of the members.

Distribution = tuple[tuple[Any, ...], tuple[int, ...]]  # The distinct outcomes, rising, and their masses.


class FloatDistributions(NamedTuple):
    """A row each: rising outcomes over `SelectionProblem.size`, and their probabilities."""

    outcomes: Floats
    chances: Floats

    def rows(self, chosen: Bools | Ints) -> "FloatDistributions":
        return FloatDistributions(*(field[chosen] for field in self))


class Rivals(NamedTuple):
    """Distributions, with an index over their keys, which are taken at these `levels` for this `order`."""

    floats: FloatDistributions
    levels: Floats
    order: int
    rounding: float
    by_keys: Index


class Archive:
    """Feasible selections, grouped by distribution, none of which dominates another in the given order."""

    def __init__(self, problem: SelectionProblem, order: int, run: Run) -> None:
        self.problem, self.order, self._run = problem, int(order), run
        self.members: dict[Distribution, set[bytes]] = {}
        self.rivals = self._indexed(self._in_floats(self.selections()))

    def __len__(self) -> int:
        return sum(map(len, self.members.values()))

    @property
    def batch_size(self) -> int:
        """How many selections `add` takes in at once."""
        most = MOST_OUTCOMES_AT_ONCE // len(self.problem.masses)
        return max(LEAST_AT_ONCE, min(len(self.members) // GROWTH, most))

    def dominating(self, selection: Bools) -> Bools | None:
        """A member that dominates the selection, if there is one."""
        own, members = distribution(self.problem, selection), list(self.members)
        row = self._dominators([own], self._in_floats(selection[None]), members, self.rivals)[0]
        return None if row < 0 else self.selections([members[row]])[0]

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
            some, selections = np.split(selections, [self.batch_size])
            has_changed |= self._add(some)
            if len(selections) and self._run.should_stop():
                break
        return has_changed

    def _add(self, selections: Bools) -> bool:
        floats, fresh, first_rows = self._in_floats(selections), dict[Distribution, set[bytes]](), []
        rows = np.flatnonzero(self._matches(floats, self.rivals, -self.problem.rounding) < 0)
        left = floats.rows(rows)
        rows = rows[self._matches(left, self._indexed(left), -self.problem.rounding) < 0]
        for done, row in enumerate(rows.tolist()):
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
        enters = self._dominators(new, floats, old, self.rivals) < 0
        enters &= self._dominators(new, floats, new, self._indexed(floats)) < 0
        new, floats = list(compress(new, enters)), floats.rows(enters)
        stays = self._dominators(old, self.rivals.floats, new, self._indexed(floats)) < 0
        for row in np.flatnonzero(~stays).tolist():
            del self.members[old[row]]
        self.members.update((found, fresh[found]) for found in new)
        both = zip(self.rivals.floats.rows(stays), floats, strict=True)
        self.rivals = self._indexed(FloatDistributions(*map(np.concatenate, both)))
        return bool(new)

    def _in_floats(self, selections: Bools) -> FloatDistributions:
        outcomes = np.einsum("kj,ji->ki", selections, self.problem.unit_values)
        rising = np.argsort(outcomes, axis=1)
        return FloatDistributions(
            np.take_along_axis(outcomes, rising, axis=1), self.problem.probabilities[rising]
        )

    def _indexed(self, floats: FloatDistributions) -> Rivals:
        """The levels are the breakpoints of a typical distribution, where the rivals differ most."""
        count, n = floats.outcomes.shape
        some = floats.rows(np.arange(0, count, 1 + count // TYPICAL_OF))
        points = np.cumsum(some.chances, axis=1) if self.order == 2 else some.outcomes
        ranks = np.linspace(0, n - 1, KEYS).round().astype(np.int64)
        levels = np.sort(points[:, ranks], axis=0)[len(points) // 2] if count else np.ones(KEYS)
        keys = np.zeros((count, KEYS))
        _fill_keys(floats, levels, self.order, keys)
        return Rivals(floats, levels, self.order, self.problem.rounding, make_index(keys))

    def _matches(
        self, floats: FloatDistributions, rivals: Rivals, slack: float, skipped: Ints | None = None
    ) -> Ints:
        """For each row, a rival that is no worse up to `slack`, or -1. So many are `skipped` first."""
        matches = np.zeros(len(floats.outcomes), dtype=np.int64) if skipped is None else skipped.copy()
        _find_matches(floats, rivals, new_query(), matches, slack)
        return matches

    def _dominators(
        self,
        listed: list[Distribution],
        floats: FloatDistributions,
        others: list[Distribution],
        rivals: Rivals,
    ) -> Ints:
        """For each of `listed`, one of the `others` that dominates it, or -1. Raises Cancelled at a stop."""
        found = self._matches(floats, rivals, -self.problem.rounding)
        unsettled, tried = np.flatnonzero(found < 0), 0
        while len(unsettled):
            skipped = np.full(len(unsettled), tried)
            matches = self._matches(floats.rows(unsettled), rivals, self.problem.rounding, skipped)
            unsettled, matches = unsettled[matches >= 0], matches[matches >= 0]
            for i, j in zip(unsettled.tolist(), matches.tolist(), strict=True):
                if others[j] is not listed[i]:
                    self._run.check()
                    found[i] = j if dominates(others[j], listed[i], self.order) else -1
            unsettled, tried = unsettled[found[unsettled] < 0], tried + 1
        return found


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


@subkernel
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


@subkernel
def _key(outcomes: Floats, chances: Floats, levels: Floats, order: int, k: int) -> float:
    """One of KEYS numbers, none of which is less for a distribution that dominates.

    For SSD they are the Lorenz curve at the levels. For TSD they are the worst outcome, minus the
    semideviations below the inner levels, and the mean.
    """
    total, left = 0.0, levels[k] if order == 2 else 1.0
    if order == 2 or k == KEYS - 1:
        for i in range(len(outcomes)):
            total += outcomes[i] * max(0.0, min(chances[i], left))
            left -= chances[i]
        return total
    for i in range(len(outcomes)):
        total += chances[i] * max(0.0, levels[k] - outcomes[i]) ** 2
    return float(-np.sqrt(total) if k else outcomes[0])


@lean_kernel
def _fill_keys(floats: FloatDistributions, levels: Floats, order: int, keys: Floats) -> None:
    for row in range(len(keys)):
        for k in range(KEYS):
            keys[row, k] = _key(floats.outcomes[row], floats.chances[row], levels, order, k)


@subkernel
def find_match(
    outcomes: Floats, chances: Floats, rivals: Rivals, query: Query, skip: int, slack: float
) -> int:
    """A rival that is no worse than these rising outcomes up to `slack`, after `skip` others; or -1."""
    for k in range(KEYS):
        query.keys[k] = _key(outcomes, chances, rivals.levels, rivals.order, k) - rivals.rounding
    theirs, j = rivals.floats, first_match(rivals.by_keys, query)
    while j >= 0:
        if _is_no_worse(theirs.outcomes[j], theirs.chances[j], outcomes, chances, rivals.order, slack):
            if not skip:
                break
            skip -= 1
        j = next_match(rivals.by_keys, query)
    return j


@lean_kernel
def _find_matches(own: FloatDistributions, rivals: Rivals, query: Query, matches: Ints, slack: float) -> None:
    """`matches` holds how many to skip for each row, and gets the next one."""
    for i in range(len(matches)):
        matches[i] = find_match(own.outcomes[i], own.chances[i], rivals, query, matches[i], slack)
