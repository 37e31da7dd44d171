"""The efficient selections at each of several budgets."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.projects.rules import ProjectRules, exact_amount
from sdfrontier.projects.solve import project_frontier
from sdfrontier.projects.table import Projects
from sdfrontier.runtime.errors import InputError, expect
from sdfrontier.runtime.result import Result
from sdfrontier.runtime.run import Stop
from sdfrontier.runtime.settings import Settings

LEAST_SHARE = 0.1  # Of its even share of a time limit, a budget gets this much even if others overran theirs.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BudgetSweep(Result):
    """A frontier for each budget.

    Attributes:
        budgets: Rising. After Ctrl-C, only those that were begun.
        frontiers: One for each budget.
        stop: Why the last frontier that met a limit ended, or "finished".
    """

    budgets: tuple[float, ...]
    frontiers: tuple[ProjectFrontier, ...]
    stop: Stop

    def __repr__(self) -> str:
        return f"<BudgetSweep: {len(self.budgets)} budgets, {'complete' if self.complete else 'incomplete'}>"

    @property
    def complete(self) -> bool:
        """Whether every frontier is."""
        return all(frontier.complete for frontier in self.frontiers)

    @property
    def seconds(self) -> float:
        """How long they took in all."""
        return sum(frontier.seconds for frontier in self.frontiers)

    @property
    def core_index(self) -> dict[str, list[float | None]]:
        """For each project, its share of the portfolios at each budget. None where no portfolio was found."""
        indices = [frontier.core_index if len(frontier.selections) else {} for frontier in self.frontiers]
        return {name: [index.get(name) for index in indices] for name in self.frontiers[0].projects.names}


def budget_sweep(
    projects: Projects,
    budgets: Iterable[Any],
    rules: ProjectRules | None = None,
    *,
    order: int = 2,
    method: str = "complete",
    samples: int | None = None,
    settings: Settings | None = None,
) -> BudgetSweep:
    """`project_frontier` at each budget. Each gets an even share of what is left of a time limit."""
    expect(settings, Settings, "the settings")
    is_list = isinstance(budgets, Iterable) and not isinstance(budgets, str)
    amounts = sorted({exact_amount(budget, "a budget") for budget in budgets}) if is_list else []
    if not amounts:
        raise InputError(f"the budgets must be a list of one or more amounts, not {budgets!r}")
    settings, frontiers, stop = settings or Settings(), list[ProjectFrontier](), Stop.FINISHED
    limit = settings.time_limit
    for done, amount in enumerate(amounts):
        if limit:
            left = limit - sum(frontier.seconds for frontier in frontiers)
            share = max(left / (len(amounts) - done), LEAST_SHARE * limit / len(amounts))
            settings = replace(settings, time_limit=share)
        found = project_frontier(
            projects, amount, rules, order=order, method=method, samples=samples, settings=settings
        )
        frontiers.append(found)
        stop = stop if found.stop is Stop.FINISHED else found.stop
        if stop is Stop.INTERRUPTED:
            break
    return BudgetSweep(
        budgets=tuple(map(float, amounts[: len(frontiers)])), frontiers=tuple(frontiers), stop=stop
    )
