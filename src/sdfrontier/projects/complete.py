"""All efficient selections, by branch and bound on generalised Lorenz curves."""

from functools import partial

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.projects.curves import Curves, make_curves
from sdfrontier.projects.front import Front
from sdfrontier.projects.milp import best_on_average
from sdfrontier.projects.plan import has_few_scenarios, plan_tree
from sdfrontier.projects.tree import Tree, Walk, advance, is_over, new_walk, split
from sdfrontier.runtime.run import Run

RELIEFS = (1, 1 / 4, 1 / 16, 1 / 64, 0)  # Of a project's average value. The last pass, with none, is exact.
FOUND_PER_SLICE = 256
SLICE_WORK = 2 * 10**8  # Nodes times the numbers that one node may read: some hundredths of a second.


def list_all(answer: Front, run: Run) -> None:
    """Fill `answer` with every efficient selection in which twins are taken in their order.

    Each pass searches the whole tree and cuts what a known selection dominates. Early passes add a relief to
    the known outcomes. They cut far more, and so they quickly spread good selections over the frontier. A
    selection that is TSD-dominated is so by an SSD-efficient one, so for TSD it is enough to filter those.

    Raises Cancelled at a limit.
    """
    known = answer if answer.order == 2 else Front(answer.problem, 2)
    start = best_on_average(answer.problem, run)[None]
    known.add(start)
    answer.add(start)
    for number, relief in enumerate(RELIEFS, 1):
        if number == 1 or not has_few_scenarios(known.problem):
            tree, order = plan_tree(known.problem, known.selections(), run)
        _search(tree, order, known, answer, relief, f"pass {number} of {len(RELIEFS)}", run)


def _search(
    tree: Tree, order: Ints, known: Front, answer: Front, relief: float, stage: str, run: Run
) -> None:
    relief *= float(np.abs(tree.payoffs.values).mean())
    walks, has_news = [new_walk(tree)], True
    while walks:
        run.check()
        run.progress(f"{stage}, {len(known.members):,} distributions that none found dominates")
        if has_news:
            curves = make_curves(known.sketches, tree.bounds.levels, tree.payoffs.scale, relief)
        found = np.vstack(run.map(partial(_slice, tree, curves), walks))[:, np.argsort(order)]
        has_news = known.add(found)
        if answer is not known:
            answer.add(found)
        walks = [walk for walk in walks if not is_over(walk)]
        walks += [split(walk) for walk in walks[: run.workers - len(walks)]]


def _slice(tree: Tree, curves: Curves, walk: Walk) -> Bools:
    found = np.empty((FOUND_PER_SLICE, len(walk.chosen)), dtype=np.bool_)
    sorting = len(tree.bounds.chances) ** 2 // 16
    reads = 4 * len(tree.bounds.start) + tree.rows.uses.shape[1] + len(curves.means) + sorting
    return found[: advance(tree, walk, curves, found, 1 + SLICE_WORK // reads)]
