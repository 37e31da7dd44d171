"""`sdfrontier projects --budget LOW..HIGH`: the core index of each project against the budget."""

import argparse
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import finish, format_table, settings_from
from sdfrontier.cli.project_options import read_request
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import STOPS

if TYPE_CHECKING:
    from sdfrontier.projects.sweep import BudgetSweep

DEFAULT_STEPS = 11
MOST_STEPS = 1000


def is_range(options: argparse.Namespace) -> bool:
    return ".." in options.budget


def run_range(options: argparse.Namespace, choices: dict[str, Any]) -> int:
    """Solve at evenly spaced budgets, both ends included."""
    from sdfrontier.io.records.budget_sweep import summary
    from sdfrontier.projects.sweep import budget_sweep

    steps = DEFAULT_STEPS if options.steps is None else options.steps
    if not 2 <= steps <= MOST_STEPS:
        raise InputError(f"--steps must be from 2 to {MOST_STEPS}, not {steps}")
    if "..." in options.budget:
        raise InputError(f"--budget {options.budget!r}: write a range with two dots, as in 200..400")
    projects, (low, high), rules = read_request(options, options.budget.split("..", 1))
    if low >= high:
        raise InputError(f"--budget {options.budget!r}: the first amount must be less than the second")
    budgets = [low + (high - low) * step / (steps - 1) for step in range(steps)]
    result = budget_sweep(projects, budgets, rules, settings=settings_from(options), **choices)
    return finish(options, result, summary(result) if options.json else {}, lambda: _describe(result))


def _describe(result: "BudgetSweep") -> str:
    sense = "SSD" if result.frontiers[0].order == 2 else "TSD"
    headline = f"Per cent of the {sense}-efficient portfolios that include each project, by budget."
    if not result.complete:
        caveat = f"{STOPS.get(result.stop, '')} * Incomplete: the shares are among those found."
        headline += f"\n{caveat.strip()}"
    pairs = zip(result.budgets, result.frontiers, strict=True)
    rows = [
        ["Budget", *(f"{budget:,.10g}{'' if frontier.complete else '*'}" for budget, frontier in pairs)],
        ["Portfolios", *(f"{len(frontier.selections):,}" for frontier in result.frontiers)],
    ]
    for name, shares in sorted(result.core_index.items(), key=lambda entry: -sum(filter(None, entry[1]))):
        rows.append([name, *map(_share_text, shares)])
    return f"{headline}\n\n{format_table(rows, '<' + '>' * len(result.budgets))}"


def _share_text(share: float | None) -> str:
    """0 and 100 stand only for none and all."""
    if share is None:
        return "-"
    return f"{100 * share:.0f}" if share in (0, 1) else f"{min(max(100 * share, 1), 99):.0f}"
