"""The record of the project portfolios at several budgets."""

from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

from sdfrontier.io.containers import Record
from sdfrontier.io.records import project_frontier
from sdfrontier.projects.sweep import BudgetSweep
from sdfrontier.runtime.run import Stop


def summary(result: BudgetSweep) -> Record:
    """What the command prints with --json."""
    return {
        "complete": result.complete,
        "stop": str(result.stop),
        "budgets": list(result.budgets),
        "core_index": result.core_index,
        "frontiers": list(map(project_frontier.summary, result.frontiers)),
        "seconds": result.seconds,
    }


def to_record(result: BudgetSweep) -> Record:
    return summary(result) | {"frontiers": list(map(project_frontier.to_record, result.frontiers))}


def from_record(record: Record) -> BudgetSweep:
    budgets = tuple(map(float, record["budgets"]))
    frontiers = tuple(map(project_frontier.from_record, record["frontiers"]))
    if len(budgets) != len(frontiers) or len({frontier.projects.names for frontier in frontiers}) != 1:
        raise ValueError("each budget must have a frontier of the same projects")
    result = BudgetSweep(budgets=budgets, frontiers=frontiers, stop=Stop(record["stop"]))
    if not all(map(isfinite, (*budgets, result.seconds))):
        raise ValueError("the budgets and the seconds must be finite numbers")
    return result


def to_rows(result: BudgetSweep) -> Iterator[Sequence[Any]]:
    """A row for each budget: each project's core index, then the budget, the portfolios and the status."""
    index = result.core_index
    yield (*index, "budget", "portfolios", "complete")
    for budget, frontier, *shares in zip(result.budgets, result.frontiers, *index.values(), strict=True):
        yield (*shares, budget, len(frontier.selections), int(frontier.complete))
