"""`sdfrontier projects`: the efficient selections of projects within a budget."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from sdfrontier.cli.choice import add_shortlist_argument, check_choices, finish_with_choices
from sdfrontier.cli.common import (
    add_output_arguments,
    add_run_arguments,
    check_outputs,
    format_table,
    settings_from,
)
from sdfrontier.cli.project_budgets import is_range, run_range
from sdfrontier.cli.project_options import add_project_arguments, solve_projects
from sdfrontier.cli.project_plan import run_plan
from sdfrontier.cli.table_options import add_spelling_arguments
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import STOPS, counted

if TYPE_CHECKING:
    from sdfrontier.projects.frontier import ProjectFrontier

PORTFOLIOS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:

    parser.add_argument("file", metavar="FILE", help="a row a project: name, cost, a value for each scenario")
    add = add_project_arguments(parser, required=True).add_argument
    add("--constraint", action="append", default=[], metavar="TEXT", help='"A + B + C >= 2"; repeatable')
    add("--plan", metavar="A,B", help="check this selection, and show an efficient one that dominates it")
    add("--steps", type=int, metavar="N", help="with --budget LOW..HIGH, how many budgets; default: 11")
    add("--table", metavar="WORDS", help="the table whose title has these words, or the sheet")
    add = parser.add_argument_group("the method").add_argument
    add("--order", type=int, choices=(2, 3), default=2, help="2 for SSD (default), 3 for TSD")
    methods = ("complete", "tchebycheff")
    add("--method", type=str.lower, choices=methods, default="complete", help="list all (default), or sample")
    add("--samples", type=int, metavar="N", help="Tchebycheff programs; default: 100, or to the time limit")
    add = add_spelling_arguments(parser).add_argument
    add("--rescale-probabilities", action="store_true", help="divide those in the table by their sum")
    add_shortlist_argument(parser)
    add_output_arguments(parser)
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from sdfrontier.io.records.project_frontier import summary

    if options.steps is not None and not is_range(options):
        raise InputError("--steps needs a range of budgets, such as --budget 200..400")
    if options.shortlist is not None and (options.plan is not None or is_range(options)):
        raise InputError("--shortlist goes neither with --plan nor with a range of budgets")
    check_choices(options)
    if options.plan is not None:
        return run_plan(options)
    check_outputs(options)
    choices = {"order": options.order, "method": options.method, "samples": options.samples}
    if is_range(options):
        return run_range(options, choices)
    result = solve_projects(options, settings_from(options), **choices)
    keys = summary(result) if options.json else {}
    return finish_with_choices(options, result, keys, lambda: _describe(result), spent=result.seconds)


def _describe(result: "ProjectFrontier") -> str:
    if not len(result.selections):
        return f"{STOPS[result.stop]} No portfolio was found before that."
    parts = _headline(result), _project_table(result), _portfolio_table(result)
    return "\n\n".join(parts)


def _headline(result: "ProjectFrontier") -> str:
    found, sense = len(result.selections), "SSD" if result.order == 2 else "TSD"
    if result.complete:
        return f"{counted(found, f'{sense}-efficient portfolio')}: the complete set."
    text = (
        f"{STOPS.get(result.stop, '')} Incomplete: {counted(found, 'portfolio')} found, of which "
        f"{result.proved.sum():,} proved {sense}-efficient. The shares are among those found."
    )
    return f"{text}\n{_advice(result)}".strip()


def _advice(result: "ProjectFrontier") -> str:
    """The flag that would have let the run go further, if there is one."""
    if result.stop == "finished":
        return "More --samples may find more."
    if result.stop != "time_limit":
        return ""
    is_untested = result.method == "complete" and not result.proved.any()
    return (
        "A longer --time-limit may find more."
        + is_untested * " With --method tchebycheff, each one is tested."
    )


def _project_table(result: "ProjectFrontier") -> str:
    rows, settled = [("Project", "Share", "In")], {*result.in_all, *result.in_none}
    for name, share in sorted(result.core_index.items(), key=lambda entry: -entry[1]):
        found = "" if result.complete else " (proved)" if name in settled else " found"
        rows.append(
            (name, f"{100 * share:.1f} %", {1.0: f"all{found}", 0.0: f"none{found}"}.get(share, "some"))
        )
    return format_table(rows, "<><")


def _portfolio_table(result: "ProjectFrontier") -> str:
    """Portfolios spread evenly from the highest mean to the lowest, by the projects in which they differ."""
    import numpy as np

    count, names = len(result.selections), np.array(result.projects.names)
    shown = np.unique(np.linspace(0, count - 1, PORTFOLIOS_SHOWN).round().astype(int))
    in_all = result.selections.all(axis=0) & (count > 1)
    rows: list[tuple[str, ...]] = [
        ("#", "Mean", "Worst", "Cost", "Projects besides those in all" if in_all.any() else "Projects")
    ]
    some = replace(result, selections=result.selections[shown], proved=result.proved[shown])
    for i, *figures in zip(shown, some.mean(), some.worst(), some.cost(), strict=True):
        members = ", ".join(names[result.selections[i] & ~in_all]) or "(none)"
        remark = "" if result.proved[i] else "  (not proved efficient)"
        rows.append((str(i), *(f"{figure:,.2f}" for figure in figures), members + remark))
    rest = f"\n{len(shown)} of {count:,} are shown; --json and -o give all." if len(shown) < count else ""
    return format_table(rows, ">>>><") + rest
