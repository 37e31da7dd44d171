"""All efficient selections, by branch and bound on generalised Lorenz curves."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdfrontier.numerics.arrays import Bools
from sdfrontier.projects.archive import Archive
from sdfrontier.projects.core import Core
from sdfrontier.projects.plan import core_order, has_all_sets, has_factor, plan_tree
from sdfrontier.projects.proofs import Proofs, prove
from sdfrontier.projects.start import find_start
from sdfrontier.projects.swaps import swap_projects
from sdfrontier.projects.traversal import traverse
from sdfrontier.runtime.run import Run

EPSILONS = (1, 1 / 8, 1 / 32, 0)  # Of a typical project's value. The last pass, with none, is exact.
CORE_EPSILONS = (1, 1 / 4, 1 / 16)
LARGE = 64  # Projects.
CORE_STEP = 16
CURSORS = 16  # So many take turns at least, so that a pass that is cut short has been all over the tree.
PROOF_SHARE = 0.2  # Of a time limit.


def list_all(answer: Archive, proofs: Proofs, run: Run) -> None:
    """Fill `answer` with every efficient selection in which twins are taken in their order.

    With equal probabilities, these are the Pareto optima of the paper's problem (10) over 0-1 vectors.
    A selection that is TSD-dominated is so by an SSD-efficient one, so for TSD it is enough to filter those.
    If the list is unfinished as a time limit nears, `proofs` gets what can be proved without it.

    Raises Cancelled at a limit.
    """
    start = find_start(answer, run)
    known = answer if answer.order == 2 else Archive(answer.problem, 2, run)
    known.add(answer.selections())
    reserve = PROOF_SHARE * (run.settings.time_limit or 0)
    for found, is_last in _stages(known, start, run):
        if answer is not known:
            answer.add(found)
        if run.seconds_left < reserve and not is_last:
            reserve = 0
            prove(answer, known, proofs, run)


def _stages(known: Archive, start: Bools, run: Run) -> Iterator[tuple[Bools, bool]]:
    """What is offered to `known`, and whether that ends the list.

    A large table starts with ever larger cores, so that a limit finds good selections at hand. With a common
    factor it has no core: each project nearly breaks even somewhere along the frontier.
    """
    has_core = len(start) > LARGE and not has_factor(known.problem, run)
    for size in range(CORE_STEP, len(start) - CORE_STEP, CORE_STEP) if has_core else ():
        core = Core(known.problem, core_order(known.problem, run)[:size], start)
        within = Archive(core.problem, 2, run)
        within.add(core.restrict(np.vstack([start, known.selections()])))
        for part, _ in _passes(within, CORE_EPSILONS, f"core of {size} projects, ", run):
            known.add(found := core.extend(part))
            yield found, False
    yield from _passes(known, EPSILONS, "", run)


def _passes(known: Archive, epsilons: Sequence[float], stage: str, run: Run) -> Iterator[tuple[Bools, bool]]:
    """Search the whole tree once for each ε.

    A pass cuts what a known selection dominates once ε is added to its outcomes (ε-dominance). A large ε cuts
    far more, and so quickly spreads good selections over the frontier. On a large table, swaps come first.
    """
    tree = None
    for number, epsilon in enumerate(epsilons, 1):
        if tree is None or not has_all_sets(tree):
            tree = plan_tree(known.problem, known.selections(), run)
        if len(tree.order) > LARGE:
            yield from ((found, False) for found in swap_projects(tree, known, run))
        raised = epsilon * float(np.median(np.abs(tree.payoffs.values).mean(axis=1)))
        for found, cursors in traverse(tree, known, raised, max(CURSORS, 2 * run.workers), run):
            run.progress(f"{stage}pass {number} of {len(epsilons)}, {len(known):,} portfolios")
            yield found, not (cursors or epsilon)
