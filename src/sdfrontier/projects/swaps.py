"""Pareto local search: swap one project for another in the known selections.

It proves nothing. But where the tree is too large to finish, it puts good selections all along the frontier.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.sorting import sort_indices
from sdfrontier.projects.archive import Archive, Rivals, find_match
from sdfrontier.projects.index import Query, new_query
from sdfrontier.projects.start import greedy
from sdfrontier.projects.tree import Tree
from sdfrontier.runtime.jit import lean_kernel, subkernel
from sdfrontier.runtime.run import Run

SLICE_WORK = 10**7  # Swaps times scenarios.
AVERSIONS = np.geomspace(0.1, 30, 16)  # How fast the weight of a scenario falls, from the worst to the best.
ROUNDS = 30
TRIED_PER_ROUND = 64
FOUND_PER_SELECTION = 16
WASTE = 1 / 4  # Of a typical project's size. A swap that frees more of the knapsack is not tried.


class Moves(NamedTuple):
    """The problem, with a last project of zeros that stands for none.

    Attributes:
        values: (m + 1, n), like `SelectionProblem.unit_values`.
        uses: (m + 1, r), with the knapsack first.
        most: (r,).
    """

    values: Floats
    chances: Floats
    uses: Ints
    most: Ints
    waste: int
    rounding: float


class Trial(NamedTuple):
    """Space for the distribution of one selection."""

    outcomes: Floats
    ranking: Ints
    rising: Floats
    chances: Floats
    query: Query


def swap_projects(tree: Tree, known: Archive, run: Run) -> Iterator[Bools]:
    """Offer to `known` greedy selections, and then in each round the swaps of some members. Yield them all.

    Raises Cancelled at a limit.
    """
    problem, random = known.problem, np.random.default_rng(run.settings.seed)
    values = np.pad(problem.unit_values, ((0, 1), (0, 0)))
    uses = np.pad(tree.rows.uses[np.argsort(tree.order)], ((0, 1), (0, 0)))
    waste = int(WASTE * np.median(np.abs(uses[:-1, 0])))
    moves = Moves(values, problem.probabilities, uses, tree.rows.most[-1], waste, problem.rounding)
    size, tried = 1 + SLICE_WORK // (len(values) * values.size), set[bytes]()
    known.add(found := _seeds(known, run))
    yield found
    for _ in range(ROUNDS):
        if not (fresh := [one for one in map(min, known.members.values()) if one not in tried]):
            return
        fresh = [fresh[i] for i in random.permutation(len(fresh))[:TRIED_PER_ROUND]]
        tried.update(fresh)
        starts = np.frombuffer(b"".join(fresh), dtype=np.bool_).reshape(len(fresh), -1)
        parts = np.array_split(starts, -(-len(starts) // size))
        found = problem.in_twin_order(np.vstack(run.map(partial(_slice, moves, known.rivals, run), parts)))
        known.add(found)
        yield found


def _seeds(known: Archive, run: Run) -> Bools:
    """Greedy selections from bold to safe, with the scenarios ranked as by the known selections."""
    problem, seeds = known.problem, []
    ranks = (known.selections().mean(axis=0) @ problem.unit_values).argsort().argsort()
    for aversion in AVERSIONS:
        run.check()
        weights = problem.probabilities * np.exp(-aversion * ranks / len(ranks))
        seeds += greedy(problem, problem.unit_values @ weights)
    return problem.in_twin_order(np.array(seeds, dtype=np.bool_).reshape(-1, len(problem.values)))


def _slice(moves: Moves, rivals: Rivals, run: Run, starts: Bools) -> Bools:
    run.check()
    starts, n = np.pad(starts, ((0, 0), (0, 1))), len(moves.chances)
    trial = Trial(np.zeros(n), np.arange(n), np.zeros(n), np.zeros(n), new_query())
    outcomes, left = np.einsum("kj,ji->ki", starts, moves.values), moves.most - starts @ moves.uses
    swaps = np.empty((FOUND_PER_SELECTION * len(starts), 3), dtype=np.int64)
    rows, dropped, added = swaps[: _find_swaps(moves, rivals, starts, outcomes, left, trial, swaps)].T
    found, each = starts[rows], np.arange(len(rows))
    found[each, dropped], found[each, added] = False, True
    return np.asarray(found[:, :-1])


@lean_kernel
def _find_swaps(
    moves: Moves, rivals: Rivals, starts: Bools, outcomes: Floats, left: Ints, trial: Trial, swaps: Ints
) -> int:
    """Fill `swaps` with a row, a project to drop and one to add, where no rival is as good. Count them."""
    count, none = 0, len(moves.values) - 1
    for row in range(len(starts)):
        for dropped in range(none + 1):
            if dropped < none and not starts[row, dropped]:
                continue
            for added in range(none + 1):
                if starts[row, added] or not _fits(moves, left[row], dropped, added):
                    continue
                for i in range(len(moves.chances)):
                    trial.outcomes[i] = outcomes[row, i] - moves.values[dropped, i] + moves.values[added, i]
                if count < FOUND_PER_SELECTION * (row + 1) and _is_new(moves, rivals, trial):
                    swaps[count, 0], swaps[count, 1], swaps[count, 2] = row, dropped, added
                    count += 1
    return count


@subkernel
def _fits(moves: Moves, left: Ints, dropped: int, added: int) -> bool:
    for r in range(len(left)):
        if moves.uses[added, r] - moves.uses[dropped, r] > left[r]:
            return False
    return bool(moves.uses[dropped, 0] - moves.uses[added, 0] <= moves.waste)


@subkernel
def _is_new(moves: Moves, rivals: Rivals, trial: Trial) -> bool:
    sort_indices(trial.ranking, trial.outcomes)
    for place, i in enumerate(trial.ranking):
        trial.rising[place], trial.chances[place] = trial.outcomes[i], moves.chances[i]
    return find_match(trial.rising, trial.chances, rivals, trial.query, as_int(0), moves.rounding) < 0
