"""All efficient selections, by branch and bound on generalised Lorenz curves."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from sdfrontier.numerics.arrays import Bools
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.core import Core
from sdfrontier.projects.curves import Curves, make_curves
from sdfrontier.projects.milp import best_on_average
from sdfrontier.projects.plan import core_order, has_few_scenarios, plan_tree
from sdfrontier.projects.tree import Cursor, Tree, advance, is_done, new_cursor, split
from sdfrontier.runtime.run import Run

EPSILONS = (1, 1 / 4, 1 / 16, 1 / 64, 0)  # Of a typical project's value. The last pass, with none, is exact.
LARGE = 64  # Projects.
CORE_STEP = 16
FOUND_PER_SLICE = 256
SLICE_WORK = 2 * 10**8  # Nodes times the numbers that one node may read: some hundredths of a second.


def list_all(answer: Archive, run: Run) -> None:
    """Fill `answer` with every efficient selection in which twins are taken in their order.

    With equal probabilities, these are the Pareto optima of the paper's problem (10) over 0-1 vectors.
    A selection that is TSD-dominated is so by an SSD-efficient one, so for TSD it is enough to filter those.
    A large table starts with ever larger cores, so that a limit finds good selections at hand.

    Raises Cancelled at a limit.
    """
    problem, start = answer.problem, best_on_average(answer.problem, run)
    answer.add(start[None])
    sizes = range(CORE_STEP, len(start) - CORE_STEP, CORE_STEP) if len(start) > LARGE else ()
    for size in sizes:
        core = Core(problem, core_order(problem, run)[:size], start)
        known = Archive(core.problem, 2, run)
        known.add(core.restrict(np.vstack([start, answer.selections()])))
        for found in _passes(known, EPSILONS[:-2], f"core of {size} projects, ", run):
            answer.add(core.extend(found))
    known = answer if answer.order == 2 else Archive(problem, 2, run)
    known.add(answer.selections())
    for found in _passes(known, EPSILONS, "", run):
        if answer is not known:
            answer.add(found)


def _passes(known: Archive, epsilons: Sequence[float], stage: str, run: Run) -> Iterator[Bools]:
    """Search the whole tree once for each ε, and yield the selections that are offered to `known`.

    A pass cuts what a known selection dominates once ε is added to its outcomes (ε-dominance). A large ε cuts
    far more, and so quickly spreads good selections over the frontier.
    """
    for number, epsilon in enumerate(epsilons, 1):
        if number == 1 or not has_few_scenarios(known.problem):
            tree, order = plan_tree(known.problem, known.selections(), run)
        raised = epsilon * float(np.median(np.abs(tree.payoffs.values).mean(axis=1)))
        cursors, has_changed = [new_cursor(tree)], True
        while cursors:
            run.check()
            run.progress(f"{stage}pass {number} of {len(epsilons)}, {len(known):,} portfolios")
            if has_changed:
                curves = make_curves(known.floats, tree.bounds.levels, tree.payoffs.scale, raised)
            found = np.vstack(run.map(partial(_slice, tree, curves), cursors))[:, np.argsort(order)]
            has_changed = known.add(found)
            yield found
            cursors = [cursor for cursor in cursors if not is_done(cursor)]
            cursors += [split(cursor) for cursor in cursors[: run.workers - len(cursors)]]


def _slice(tree: Tree, curves: Curves, cursor: Cursor) -> Bools:
    found = np.empty((FOUND_PER_SLICE, len(cursor.chosen)), dtype=np.bool_)
    sorting = len(tree.bounds.chances) ** 2 // 16
    reads = 4 * len(tree.bounds.start) + tree.rows.uses.shape[1] + len(curves.means) + sorting
    return found[: advance(tree, cursor, curves, found, 1 + SLICE_WORK // reads)]
