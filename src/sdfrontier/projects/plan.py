"""The choices that make the tree small: the knapsack row, the order of the projects and the linear bounds.

None of them affects the answer. They come from the linear relaxation, and from the selections known so far.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.projects.bounds import LinearBounds, make_bounds, make_rows
from sdfrontier.projects.curves import Payoffs, make_payoffs
from sdfrontier.projects.factor import find_exposures, make_factor
from sdfrontier.projects.milp import SelectionMilp
from sdfrontier.projects.problem import SelectionProblem, to_floats
from sdfrontier.projects.target import make_target
from sdfrontier.projects.tolerances import HALF_UNIT
from sdfrontier.projects.tree import Tree
from sdfrontier.runtime.run import Run

MOST_SETS = 300  # If there are more sets of scenarios, those that bind at known selections are used.
MOST_SETS_IN_SLABS = 48
SETS_FOR_ORDER = 16
SETS_ABOVE = 32
CELLS_ABOVE = 16  # For each project.
LARGEST_PENALTY = 7  # Relative to the largest outcome. With more, rounding could exceed HALF_UNIT.


def plan_tree(problem: SelectionProblem, known: Bools, run: Run, first: Sequence[int] = ()) -> Tree:
    """The search tree. It branches on the projects `first`, which include their twins, before all others."""
    payoffs, relaxation = make_payoffs(problem), SelectionMilp(problem, run, relaxed=True)
    knapsack, sizes, profits = _economics(relaxation)
    order, follows_twin = _branching_order(problem, profits, first)
    exposures = find_exposures(payoffs, sizes)
    sets = _scenario_sets(problem, known, MOST_SETS if exposures is None else MOST_SETS_IN_SLABS)
    linear = _set_bounds(problem, payoffs, sets)
    if len(problem.rows) > 1:
        linear = _with_penalties(linear, relaxation, knapsack, payoffs.scale)
    uses, factor = make_rows(problem, knapsack, order), make_factor(exposures, linear, sizes, payoffs.scale)
    singles = slice(0 if len(sets) == 2 ** len(problem.masses) - 1 else None)
    values, chances = payoffs.values[:, singles], payoffs.chances[singles]
    bounds = make_bounds(linear, values, chances, factor, uses, order, len(order) ** 2)
    return Tree(payoffs, uses, bounds, order, profits[order] > 0, follows_twin)


def plan_above(problem: SelectionProblem, selection: Bools, run: Run) -> Tree:
    """A tree that serves only to find what SSD-dominates this selection.

    Any such selection has, in each set of scenarios, at least the height of this one's curve at that set's
    probability. The relaxation finds the mix of these conditions that is hardest to meet, a surrogate
    constraint. It stands among the bounds on the mean, shifted so that it falls short where it is broken.
    """
    payoffs, (rows, limits) = make_payoffs(problem), problem.float_rows()
    sets = _set_bounds(problem, payoffs, _scenario_sets(problem, selection[None], MOST_SETS))
    least = make_target(payoffs, selection, np.append(sets.levels, 1.0), 2).heights
    relaxation, per_level = SelectionMilp(problem, run, relaxed=True), sets.levels * payoffs.scale
    margin = relaxation.add_columns(1)
    entries = np.column_stack([-(sets.gains / per_level).T, np.ones(len(per_level))])
    relaxation.add_rows(np.append(relaxation.projects, margin), entries, upper=-least[:-1] / per_level)
    relaxation.minimize(margin, -1.0)
    prices, mix = relaxation.row_prices()[: len(rows)], relaxation.row_prices()[-len(per_level) :]
    prices, mix = prices * payoffs.scale / (mix.sum() or 1), mix / sets.levels / (mix.sum() or 1)
    profits = sets.gains @ mix - prices @ rows
    knapsack = int(np.argmax(prices * np.abs(rows).sum(axis=1))) if len(rows) else 0
    # With the knapsack's price too, the bound loses nothing to a coarse table.
    charges = np.array([prices, prices * (np.arange(len(rows)) != knapsack)])
    charges[charges @ (np.abs(rows).sum(axis=1) + np.abs(limits)) > LARGEST_PENALTY * payoffs.scale] = 0.0
    own = _set_bounds(problem, payoffs, _scenario_sets(problem, selection[None], SETS_ABOVE))
    linear = LinearBounds(
        np.append(own.levels, [1.0, 1.0]),
        np.append(own.start, least[-1] + HALF_UNIT - least[:-1] @ mix + charges @ limits),
        np.hstack([own.gains, (sets.gains @ mix - charges @ rows).T]),
    )
    order, follows_twin = _branching_order(problem, profits / payoffs.scale, ())
    uses, factor = make_rows(problem, knapsack, order), make_factor(None, linear, profits, payoffs.scale)
    bounds = make_bounds(
        linear, payoffs.values, payoffs.chances, factor, uses, order, CELLS_ABOVE * len(order)
    )
    return Tree(payoffs, uses, bounds, order, profits[order] > 0, follows_twin)


def has_all_sets(tree: Tree) -> bool:
    """Whether every set of scenarios has a bound. Then the known selections do not change the tree."""
    return not len(tree.bounds.chances)


def core_order(problem: SelectionProblem, run: Run) -> Ints:
    """The core's projects first: by the size of their profit at the rows' prices, relative to their risk."""
    _, _, profits = _economics(SelectionMilp(problem, run, relaxed=True))
    return np.argsort(np.arctan2(np.abs(profits), problem.unit_values.std(axis=1)), kind="stable")


def has_factor(problem: SelectionProblem, run: Run) -> bool:
    """Whether the projects move together so much that the tree has slabs."""
    _, sizes, _ = _economics(SelectionMilp(problem, run, relaxed=True))
    return find_exposures(make_payoffs(problem), sizes) is not None


def clearest_first(problem: SelectionProblem, known: Bools, run: Run) -> Ints:
    """The projects by how clearly the first known selection is right about them, at its least clear level."""
    relaxation, rows = SelectionMilp(problem, run, relaxed=True), problem.float_rows()[0]
    linear = _set_bounds(problem, make_payoffs(problem), _scenario_sets(problem, known, SETS_FOR_ORDER))
    profits = np.array(
        [gains - _prices(relaxation, gains) @ rows for gains in (linear.gains / linear.levels).T]
    )
    return np.lexsort((-np.where(known[0], profits, -profits).min(axis=0), ~_is_decided(problem)))


def _economics(relaxation: SelectionMilp) -> tuple[int, Floats, Floats]:
    """The row that matters most to the mean, its entries, and each project's profit at the rows' prices."""
    problem = relaxation.problem
    rows, means = problem.float_rows()[0], problem.unit_values @ problem.probabilities
    if not len(rows):
        return 0, np.zeros(len(means)), means
    prices = _prices(relaxation, means)
    knapsack = int(np.argmax(prices * np.abs(rows).sum(axis=1)))
    return knapsack, rows[knapsack], means - prices @ rows


def _prices(relaxation: SelectionMilp, gains: Floats) -> Floats:
    """The rows' Lagrange multipliers where the relaxation's gain is greatest."""
    size = np.abs(gains).max() or 1.0
    relaxation.minimize(relaxation.projects, -gains / size)
    return np.asarray(relaxation.row_prices() * size)


def _branching_order(problem: SelectionProblem, profits: Floats, first: Sequence[int]) -> tuple[Ints, Bools]:
    """First the projects that a row decides alone, then clear, risky and large ones. Twins stay together."""
    leader = np.arange(len(profits))
    for group in problem.twins:
        leader[group] = group[0]
    turn = np.full(len(profits), len(first))
    turn[list(first)] = np.arange(len(first))
    weight = (
        np.abs(profits) + problem.unit_values.std(axis=1) / 3 + np.abs(problem.unit_values).mean(axis=1) / 10
    )
    order = np.lexsort((leader, -weight[leader], ~_is_decided(problem), turn[leader]))
    return order, leader[order] != order


def _is_decided(problem: SelectionProblem) -> Bools:
    """Which projects have a row to themselves."""
    named = problem.rows != 0
    return np.asarray(named[named.sum(axis=1) == 1].any(axis=0))


def _scenario_sets(problem: SelectionProblem, known: Bools, most: int) -> Bools:
    """(sets, n): all sets of scenarios if they are few, else the commonest worst sets of known selections."""
    n = len(problem.masses)
    if 2**n <= most:
        return np.asarray((np.arange(1, 2**n)[:, None] >> np.arange(n)) & 1, dtype=np.bool_)
    ranks = (known[:: 1 + len(known) // MOST_SETS] @ problem.unit_values).argsort(axis=1).argsort(axis=1)
    sizes = np.unique(np.geomspace(1, n, most // 2).round())
    counts = [Counter(row.tobytes() for row in ranks < size).most_common() for size in sizes]
    by_turn = sorted((turn, key) for count in counts for turn, (key, _) in enumerate(count))
    return np.array([np.frombuffer(key, dtype=np.bool_) for _, key in by_turn[:most]])


def _set_bounds(problem: SelectionProblem, payoffs: Payoffs, sets: Bools) -> LinearBounds:
    """For each set, the linear bound that weights its scenarios in full."""
    levels = to_floats(sets.astype(object) @ problem.masses, problem.masses.sum())
    sets, levels = sets[levels > 0], levels[levels > 0]
    return LinearBounds(levels, np.zeros(len(sets)), payoffs.values @ (sets * payoffs.chances).T)


def _with_penalties(
    plain: LinearBounds, relaxation: SelectionMilp, knapsack: int, scale: float
) -> LinearBounds:
    """The linear bounds, and their copies into which the other rows enter with Lagrange multipliers."""
    rows, bounds = relaxation.problem.float_rows()
    prices = np.array([_prices(relaxation, gains) for gains in plain.gains.T])
    prices[:, knapsack] = 0.0
    penalty = prices @ (np.abs(rows).sum(axis=1) + np.abs(bounds))
    useful = (penalty > 0) & (penalty <= LARGEST_PENALTY * scale)
    return LinearBounds(
        np.append(plain.levels, plain.levels[useful]),
        np.append(plain.start, prices[useful] @ bounds),
        np.hstack([plain.gains, plain.gains[:, useful] - (prices[useful] @ rows).T]),
    )
