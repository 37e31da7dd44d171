"""Checks a complete list of SSD-efficient selections by a second method, which shares no code with the first.

It is for tables that are too large to enumerate, of whole numbers in equally likely scenarios. Each project
has a whole exposure to the scenarios' common factor. Dynamic programming gives the most that the undecided
projects can add in each of some sets of scenarios, for every budget and every total exposure. For each total,
a depth-first search then visits all selections that no listed one is shown to dominate by those bounds.
"""

import argparse
from collections import Counter
from pathlib import Path

import numba
import numpy as np

import sdfrontier

SETS_OF_A_SIZE = 4
EXPOSURE_OF_A_PROJECT = 5  # On average.
NONE = -(2**30)


def faults(values: np.ndarray, costs: np.ndarray, budget: int, listed: np.ndarray) -> list[str]:
    """What is wrong with the rows `listed` as the efficient set."""
    curves = np.sort(listed @ values).cumsum(axis=1)
    found = ["a selection is over the budget"] * bool((listed @ costs > budget).any())
    if any(_dominator(curves, curve, 0) >= 0 for curve in curves):
        found.append("a listed selection dominates another")
    undominated = _search(values, costs, budget, listed @ values, curves)
    if sorted(undominated) != sorted(listed @ (1 << np.arange(len(costs)))):
        found.append(f"{len(undominated):,} selections are undominated, and {len(listed):,} are listed")
    return found


def _search(values, costs, budget, outcomes, curves):
    """The selections, as bits, that none of the curves dominates."""
    sets, exposures = _worst_sets(outcomes), _exposures(values, costs, outcomes)
    gains, order = values @ sets.T, np.argsort(-costs, kind="stable")
    best = _tables(gains[order], costs[order], exposures[order], budget)
    arrays = values[order], gains[order], costs[order], exposures[order], 1 << order
    return _visit(*arrays, sets.sum(axis=1) - 1, best, curves)


def _worst_sets(outcomes):
    ranks = outcomes.argsort(axis=1).argsort(axis=1)
    counts = (Counter(map(tuple, ranks <= size)) for size in range(outcomes.shape[1]))
    return np.array([row for count in counts for row, _ in count.most_common(SETS_OF_A_SIZE)], np.int64)


def _exposures(values, costs, outcomes):
    """The slope of each project's values against the scenarios' means, less the least for its cost."""
    slopes = values @ (outcomes.mean(axis=0) - outcomes.mean())
    slopes -= (slopes / costs).min() * costs
    return (EXPOSURE_OF_A_PROJECT * slopes / (slopes.mean() or 1)).round().astype(np.int64)


def _tables(gains, costs, exposures, budget):
    """best[j, c, t]: by set, the most that the projects from j on add at a cost up to c and exposure t."""
    most = np.zeros(budget + 1, np.int64)
    for cost, exposure in zip(costs, exposures, strict=True):
        most[cost:] = np.maximum(most[cost:], most[: max(0, budget + 1 - cost)] + exposure)
    best = np.full((len(costs) + 1, budget + 1, most[-1] + 1, gains.shape[1]), NONE, np.int32)
    best[-1, :, 0] = 0
    for j in reversed(range(len(costs))):
        best[j] = best[j + 1]
        if costs[j] <= budget:
            taken = best[j, costs[j] :, exposures[j] :]
            rest = best[j + 1, : taken.shape[0], : taken.shape[1]]
            np.maximum(taken, np.where(rest == NONE, NONE, rest + gains[j].astype(np.int32)), out=taken)
    return best


@numba.njit
def _dominator(curves, curve, first):
    """A row that dominates the curve, or -1. The search spreads out from the row `first`."""
    for step in range(len(curves) + 1):
        row = (first + (step // 2 if step % 2 else -step // 2)) % len(curves)
        k, is_above = 0, False
        while k < len(curve) and curves[row, k] >= curve[k]:
            is_above |= curves[row, k] > curve[k]
            k += 1
        if k == len(curve) and is_above:
            return row
    return -1


@numba.njit
def _visit(values, gains, costs, exposures, bits, sizes, best, curves):
    (m, n), found, last = values.shape, [], 0
    gained, bound = np.zeros((m + 1, len(sizes)), np.int64), np.empty(n, np.int64)
    for total in range(best.shape[2]):
        stack = [(0, best.shape[1] - 1, total, 0)]
        while stack:
            j, money, exposure, chosen = stack.pop()
            if money < 0 or exposure < 0 or best[j, money, exposure, 0] == NONE:
                continue
            bound[:] = 2**62
            for d, size in enumerate(sizes):
                if j:
                    gained[j, d] = gained[j - 1, d] + (gains[j - 1, d] if chosen & bits[j - 1] else 0)
                bound[size] = min(bound[size], gained[j, d] + best[j, money, exposure, d])
            if j == m:
                bound[:] = np.sort(values[chosen & bits > 0].sum(axis=0)).cumsum()
            row = _dominator(curves, bound, last)
            if row >= 0:
                last = row
            elif j == m:
                found.append(chosen)
            else:
                stack.append((j + 1, money, exposure, chosen))
                stack.append((j + 1, money - costs[j], exposure - exposures[j], chosen | bits[j]))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="up to 62 projects; the budget is a third of their cost")
    projects = sdfrontier.read_projects(parser.parse_args().file)
    values, costs = projects.values.astype(np.int64), projects.costs.astype(np.int64)
    is_whole = (values == projects.values).all() and (costs == projects.costs).all()
    is_small = len(costs) <= 62 and np.abs(values).sum() < -NONE
    if not (is_whole and is_small and costs.min() > 0) or np.ptp(projects.probabilities):
        parser.error("the table needs small whole numbers, positive costs and equal probabilities")
    budget = int(costs.sum()) // 3
    frontier = sdfrontier.project_frontier(projects, budget)
    if found := faults(values, costs, budget, frontier.selections.astype(np.int64)):
        raise SystemExit("; ".join(found))
    print(f"The second method finds the same {len(frontier.selections):,} portfolios.")


if __name__ == "__main__":
    main()
