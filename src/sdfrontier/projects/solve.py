"""The efficient selections of projects within a budget."""

from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np

from sdfrontier.model.dominance import check_order
from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.projects.problem import SelectionProblem, make_problem
from sdfrontier.projects.rules import ProjectRules, resolve_rules
from sdfrontier.projects.table import Projects
from sdfrontier.projects.twins import with_twins
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings

METHODS = ("complete", "tchebycheff")
DEFAULT_SAMPLES = 100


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
        selections, proved = np.zeros((0, len(projects.names)), dtype=np.bool_), np.zeros(0, dtype=np.bool_)
        with suppress(Cancelled):
            selections, proved = _solve(make_problem(projects, conditions, run), order, method, samples, run)
        return ProjectFrontier(
            conditions,
            projects=projects,
            selections=selections,
            proved=proved,
            order=int(order),
            method=method,
            complete=method == "complete" and run.stop is Stop.FINISHED,
            stop=run.stop,
            seconds=run.seconds,
        )


def _solve(
    problem: SelectionProblem, order: int, method: str, samples: int | None, run: Run
) -> tuple[Bools, Bools]:
    """The selections found by the end or by a limit, in their order, and which are proved efficient."""
    with clock.paused():
        from sdfrontier.projects import complete, tchebycheff
        from sdfrontier.projects.archive import Archive, Distribution

    archive, shown = Archive(problem, order, run), set[Distribution]()
    with suppress(Cancelled):
        if method == "complete":
            complete.list_all(archive, run)
        else:
            tchebycheff.sample(
                archive, shown, samples or (None if run.settings.time_limit else DEFAULT_SAMPLES), run
            )
    is_listed = method == "complete" and run.stop is Stop.FINISHED
    proved = [
        is_listed or (bool(shown) and known in shown)
        for known, group in archive.members.items()
        for _ in group
    ]
    found = archive.selections()
    selections, origins = with_twins(found, problem.twins, run)
    rows = _canonical_order(selections, problem.mean_ranks(found)[origins])
    return selections[rows], np.array(proved, dtype=np.bool_)[origins[rows]]


def _check_request(projects: Projects, order: int, method: str, samples: int | None) -> None:
    if not isinstance(projects, Projects):
        kind = type(projects).__name__
        raise InputError(f"the projects must come from Projects(...) or read_projects(...), not be a {kind}")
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
