"""What can be proved without the whole list: that a selection is efficient, or a project in all or none."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count, islice

import numpy as np

from sdfrontier.numerics.arrays import Bools
from sdfrontier.projects.archive import Archive, Distribution, distribution
from sdfrontier.projects.curves import make_curves
from sdfrontier.projects.plan import clearest_first, plan_above, plan_tree
from sdfrontier.projects.problem import SelectionProblem
from sdfrontier.projects.target import make_target
from sdfrontier.projects.traversal import next_slice, traverse
from sdfrontier.projects.tree import Cursor, Tree, is_done, new_cursor
from sdfrontier.runtime.run import Run

FIRST_SLICES = 32  # For one selection. They double whenever no test of a batch ends within them.
MEMBERS_PER_TEST = 2000  # Renewing the index of so many members costs about as much as a test.
GOLDEN_RATIO = (5**0.5 - 1) / 2  # Its multiples spread evenly over the unit interval.


@dataclass
class Proofs:
    """What has been established.

    Attributes:
        efficient: Distributions that no selection dominates.
        usual: For some projects, a choice. All efficient selections that differ from it are in the archive,
            with twins in their order.
    """

    efficient: set[Distribution] = field(default_factory=set)
    usual: dict[int, bool] = field(default_factory=dict)


def prove(answer: Archive, known: Archive, proofs: Proofs, run: Run) -> None:
    """Give equal time to selections and to projects. `known` is the archive of order 2 behind `answer`.

    Raises Cancelled at a limit.
    """
    spent = dict.fromkeys([work(answer, known, proofs, run) for work in (_selections, _projects)], 0.0)
    while spent:
        work, started = min(spent, key=spent.__getitem__), run.seconds
        try:
            next(work)
            spent[work] += run.seconds - started
        except StopIteration:
            del spent[work]
        run.progress(f"proofs, {len(proofs.efficient):,} portfolios and {len(proofs.usual)} projects")


def _improve(
    tree: Tree, known: Archive, order: int, selection: Bools, run: Run
) -> Iterator[tuple[Bools, bool]]:
    """After each slice, the selection or one that dominates it, and whether that is proved efficient.

    The search cuts what cannot dominate the target. When a selection does, it becomes the target, and the
    search goes on: what could not dominate the old target cannot dominate the new one. Nothing `known`
    may dominate the selection. Raises Cancelled at a limit.
    """
    cursor, seen = new_cursor(tree), Archive(known.problem, order, run)
    curves = make_curves(known.rivals, tree.bounds.levels, tree.payoffs.scale, 0.0)
    seen.add(selection[None])
    while not is_done(cursor):
        target = make_target(tree.payoffs, selection, tree.bounds.levels, order)
        if seen.add(next_slice(tree, curves, target, run, cursor)):
            better = seen.dominating(selection)
            selection = selection if better is None else better
        yield selection, is_done(cursor) and not run.should_stop()


def improve_ssd(problem: SelectionProblem, selection: Bools, run: Run) -> Iterator[tuple[Bools, bool]]:
    """The steps of `_improve`. Each target has a tree of its own, which says nothing of the next."""
    nothing, is_proved = Archive(problem, 2, run), False
    while not is_proved:
        target = selection
        for selection, has_ended in _improve(plan_above(problem, target, run), nothing, 2, target, run):
            is_proved = has_ended and selection is target
            yield selection, is_proved
            if selection is not target:
                break


def improve_tsd(tree: Tree, known: Archive, selection: Bools, run: Run) -> Iterator[tuple[Bools, bool]]:
    """The steps of `_improve` in a tree for all selections, which tries those near this one first."""
    return _improve(tree._replace(take_first=selection[tree.order]), known, 3, selection, run)


def _selections(answer: Archive, known: Archive, proofs: Proofs, run: Run) -> Iterator[None]:
    """Test selections that are spread evenly by their means, until all are proved."""
    problem, slices = answer.problem, FIRST_SLICES
    tree = plan_tree(problem, known.selections(), run) if answer.order == 3 else None
    places = (k * GOLDEN_RATIO % 1 for k in count())

    def test(slices: int, selection: Bools) -> tuple[Bools, bool]:
        steps = (
            improve_ssd(problem, selection, run) if tree is None else improve_tsd(tree, known, selection, run)
        )
        return list(islice(steps, slices))[-1]

    while untested := _untested(answer, proofs):
        size = 2 * run.workers + len(known.members) // MEMBERS_PER_TEST
        batch = {untested[int(next(places) * len(untested))] for _ in range(size)}
        verdicts = run.map(partial(test, slices), [answer.selections([one])[0] for one in batch])
        proofs.efficient.update(distribution(problem, found) for found, is_proved in verdicts if is_proved)
        for archive in {answer, known}:
            archive.add(np.array([found for found, _ in verdicts]))
        slices *= 1 if any(is_proved for _, is_proved in verdicts) else 2
        yield


def _untested(answer: Archive, proofs: Proofs) -> list[Distribution]:
    """By rising mean."""
    members, (outcomes, chances) = list(answer.members), answer.rivals.floats
    by_mean = np.argsort((outcomes * chances).sum(axis=1)).tolist()
    return [members[row] for row in by_mean if members[row] not in proofs.efficient]


def _projects(answer: Archive, known: Archive, proofs: Proofs, run: Run) -> Iterator[None]:
    """List the efficient selections that depart from what all known ones agree on, project by project.

    The tree branches on those projects first, and tries the departure first. So when the search has passed
    the first k of them, every efficient selection that departs in one of these has been found.
    """
    problem, selections = answer.problem, answer.selections()
    agreed, usual = (selections == selections[0]).all(axis=0), selections[0]
    for group in problem.twins:
        agreed[group] = selections[:, group].all() or not selections[:, group].any()
    first = [j for j in clearest_first(problem, selections, run).tolist() if agreed[j]]
    if not first:
        return
    tree = plan_tree(problem, known.selections(), run, first)
    leading = tree.order[: len(first)]
    tree.take_first[: len(first)] = ~usual[leading]
    for found, cursors in traverse(tree, known, 0.0, run.workers, run):
        if answer is not known:
            answer.add(found)
        run.check()  # At a stop, the archives leave selections out.
        passed = min((_agreeing(cursor, usual[leading]) for cursor in cursors), default=len(first))
        proofs.usual = {j: bool(usual[j]) for j in leading[:passed].tolist()}
        if passed == len(first):
            return
        yield


def _agreeing(cursor: Cursor, usual: Bools) -> int:
    """For how many of the first projects the cursor's path makes the usual choice."""
    depth = min(cursor.place.depth, len(usual))
    return int(np.cumprod(cursor.chosen[:depth] == usual[:depth]).sum())
