"""The check of a planner's own selection."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from operator import eq, ge, le
from typing import Any

import numpy as np

from sdfrontier.model.dominance import check_order
from sdfrontier.numerics.arrays import Bools, Floats, read_only
from sdfrontier.projects.problem import SelectionProblem, make_problem
from sdfrontier.projects.rules import ProjectRules, positions_of, resolve_rules
from sdfrontier.projects.table import Projects, check_projects
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanVerdict:
    """Whether a feasible selection dominates a plan.

    Attributes:
        plan: The projects of the plan, in the table's order.
        efficient: None if a limit came first.
        better: A selection that dominates the plan. It is itself efficient if `stop` is "finished".
        outcomes: The value in each scenario: a row for the plan, and one for `better` if there is one.
        order: 2 for SSD, 3 for TSD.
        stop: Why the computation ended.
        seconds: How long it took.
    """

    plan: tuple[str, ...]
    efficient: bool | None
    better: tuple[str, ...] | None
    outcomes: Floats
    order: int
    stop: Stop
    seconds: float


def check_plan(
    projects: Projects,
    budget: Any,
    plan: Sequence[str],
    rules: ProjectRules | None = None,
    *,
    order: int = 2,
    settings: Settings | None = None,
) -> PlanVerdict:
    """Prove the selection with these names efficient, or find an efficient one that dominates it.

    The other arguments are those of `project_frontier`. A plan that breaks a condition is an InputError.
    """
    check_projects(projects)
    check_order(order)
    conditions, names = resolve_rules(projects, budget, rules), projects.names
    own = np.isin(np.arange(len(names)), positions_of(plan, names))
    meets = {"<=": le, ">=": ge, "=": eq}
    if broken := [
        c.text for c in conditions if not meets[c.relation](sum(compress(c.coefficients, own)), c.bound)
    ]:
        raise InputError(f"the plan is not allowed, since {'; '.join(broken)}")
    with Run(settings) as run:
        best, is_proved = own, False
        with suppress(Cancelled):
            best, is_proved = _best_above(make_problem(projects, conditions, run), own, order, run)
        is_dominated = bool((best != own).any())
        return PlanVerdict(
            plan=tuple(compress(names, own)),
            efficient=False if is_dominated else is_proved or None,
            better=tuple(compress(names, best)) if is_dominated else None,
            outcomes=read_only(np.array([own, best][: 1 + is_dominated]) @ projects.values),
            order=int(order),
            stop=Stop.FINISHED if is_proved else run.stop,
            seconds=run.seconds,
        )


def _best_above(problem: SelectionProblem, own: Bools, order: int, run: Run) -> tuple[Bools, bool]:
    """The plan or a selection that dominates it, and whether that is proved efficient."""
    with clock.paused():
        from sdfrontier.projects.archive import Archive
        from sdfrontier.projects.plan import plan_tree
        from sdfrontier.projects.proofs import improve_ssd, improve_tsd

    best = own, False
    with suppress(Cancelled):
        for selection, is_proved in improve_ssd(problem, own, run):  # What SSD-dominates also TSD-dominates.
            best = selection, is_proved and order == 2
            run.progress("looking for a better plan")
        if order == 3:
            tree = plan_tree(problem, best[0][None], run)
            for step in improve_tsd(tree, Archive(problem, 2, run), best[0], run):
                best = step
                run.progress("looking for a better plan")
    return best
