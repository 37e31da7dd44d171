"""The efficient selections of projects within a budget."""

from contextlib import suppress
from itertools import compress
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.dominance import check_order
from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.projects.problem import SelectionProblem, make_problem
from sdfrontier.projects.rules import ProjectRules, resolve_rules
from sdfrontier.projects.table import Projects, check_projects
from sdfrontier.projects.twins import with_twins
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings

METHODS = ("complete", "tchebycheff")
DEFAULT_SAMPLES = 100


class _Found(NamedTuple):
    """Selections, which of them are proved efficient, and the projects proved to be in all and in none."""

    selections: Bools
    proved: Bools
    in_all: Bools
    in_none: Bools


def project_frontier(
    projects: Projects,
    budget: Any,
    rules: ProjectRules | None = None,
    *,
    order: int = 2,
    method: str = "complete",
    samples: int | None = None,
    settings: Settings | None = None,
) -> ProjectFrontier:
    """The selections within the budget that no other one dominates. Those with one distribution all count.

    Args:
        projects: The table, from `Projects` or `read_projects`.
        budget: The most that a selection may cost.
        rules: Further resources and conditions.
        order: 2 for SSD, 3 for TSD.
        method: "complete" lists them all. "tchebycheff" finds some, also where there are too many projects
            for that.
        samples: How many Tchebycheff programs to solve. By default 100, or all that a time limit allows.
        settings: Limits, workers and the seed.
    """
    _check_request(projects, order, method, samples)
    conditions = resolve_rules(projects, budget, rules)
    with Run(settings) as run:
        m = len(projects.names)
        found = _Found(*(np.zeros(shape, dtype=np.bool_) for shape in ((0, m), 0, m, m)))
        with suppress(Cancelled):
            found = _solve(make_problem(projects, conditions, run), order, method, samples, run)
        return ProjectFrontier(
            conditions,
            projects=projects,
            selections=found.selections,
            proved=found.proved,
            in_all=tuple(compress(projects.names, found.in_all)),
            in_none=tuple(compress(projects.names, found.in_none)),
            order=int(order),
            method=method,
            complete=method == "complete" and run.stop is Stop.FINISHED,
            stop=run.stop,
            seconds=run.seconds,
        )


def _solve(problem: SelectionProblem, order: int, method: str, samples: int | None, run: Run) -> _Found:
    """The selections found by the end or by a limit, in their order, and what is proved of them."""
    with clock.paused():
        from sdfrontier.projects import complete, tchebycheff
        from sdfrontier.projects.archive import Archive
        from sdfrontier.projects.proofs import Proofs

    archive, proofs = Archive(problem, order, run), Proofs()
    with suppress(Cancelled):
        if method == "complete":
            complete.list_all(archive, proofs, run)
        else:
            tchebycheff.sample(
                archive,
                proofs.efficient,
                samples or (None if run.settings.time_limit else DEFAULT_SAMPLES),
                run,
            )
    is_listed = method == "complete" and run.stop is Stop.FINISHED
    proved = [
        is_listed or (bool(proofs.efficient) and known in proofs.efficient)
        for known, group in archive.members.items()
        for _ in group
    ]
    found = archive.selections()
    selections, origins = with_twins(found, problem.twins, run)
    rows = _canonical_order(selections, problem.mean_ranks(found)[origins])
    in_all, in_none = (
        (
            (found == choice).all(axis=0)
            & [is_listed or proofs.usual.get(j) is choice for j in range(found.shape[1])]
        )
        for choice in (True, False)
    )
    for group in problem.twins:
        in_all[group], in_none[group] = in_all[group].all(), in_none[group].all()
    return _Found(selections[rows], np.array(proved, dtype=np.bool_)[origins[rows]], in_all, in_none)


def _check_request(projects: Projects, order: int, method: str, samples: int | None) -> None:
    check_projects(projects)
    check_order(order)
    if method not in METHODS:
        raise InputError(f"the method must be {' or '.join(METHODS)}, not {method!r}")
    if samples is not None and method != "tchebycheff":
        raise InputError("a number of samples is for the method tchebycheff only")
    if samples is not None and not (isinstance(samples, Integral) and samples > 0):
        raise InputError(f"the number of samples must be a whole number, 1 or more, not {samples!r}")


def _canonical_order(selections: Bools, mean_ranks: Ints) -> Ints:
    """By falling exact mean; among equal means, those with the earlier projects first."""
    keys = ~np.hstack([mean_ranks.astype(">u8")[:, None].view(np.uint8), np.packbits(selections, axis=1)])
    return np.argsort(keys.view(f"S{keys.shape[1]}")[:, 0], kind="stable")
