"""`sdfrontier projects --plan`: whether a planner's own selection is efficient."""

import argparse
import json
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import check_outputs, format_table, settings_from
from sdfrontier.cli.project_budgets import is_range
from sdfrontier.cli.project_options import read_request
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.wording import STOPS

if TYPE_CHECKING:
    from sdfrontier.projects.table import Projects
    from sdfrontier.projects.verdict import PlanVerdict

SCENARIOS_SHOWN = 12


def run_plan(options: argparse.Namespace) -> int:
    """Print the verdict on the plan."""
    from sdfrontier.io.atomic import check_writable
    from sdfrontier.model.names import split_names
    from sdfrontier.projects.verdict import check_plan

    unfit = {
        "a range of budgets": is_range(options),
        "--report": options.report or options.compare,
        "--method tchebycheff": options.method != "complete" or options.samples is not None,
    }
    if given := [name for name, is_given in unfit.items() if is_given]:
        raise InputError(f"--plan does not go with {given[0]}")
    if options.output is not None:
        check_writable(options.output, (".json", ".csv", ".xlsx"))
    check_outputs(options)
    projects, (budget,), rules = read_request(options, [options.budget])
    plan, settings = split_names(options.plan, projects.names), settings_from(options)
    verdict = check_plan(projects, budget, plan, rules, order=options.order, settings=settings)
    record = vars(verdict) | {"outcomes": verdict.outcomes.tolist()}
    print(json.dumps(record) if options.json else _describe(verdict, projects))
    if options.output is not None:
        _write(options.output, record, _rows(verdict, projects))
    return 130 if verdict.stop == "interrupted" else 0


def _write(path: str, record: dict[str, Any], rows: list[list[Any]]) -> None:
    from sdfrontier.io.containers import write_record, write_rows, write_workbook

    if path.lower().endswith(".json"):
        write_record(path, record)
    else:
        (write_rows if path.lower().endswith(".csv") else write_workbook)(path, rows)


def _rows(verdict: "PlanVerdict", projects: "Projects") -> list[list[Any]]:
    """The plan and the better one, each with 1 or 0 for every project and its value in every scenario."""
    pairs = zip(
        ("plan", "better"), (verdict.plan, verdict.better or ()), verdict.outcomes.tolist(), strict=False
    )
    rows = [[label, *(int(name in names) for name in projects.names), *x] for label, names, x in pairs]
    return [["selection", *projects.names, *projects.scenarios], *rows]


def _describe(verdict: "PlanVerdict", projects: "Projects") -> str:
    sense, stop = "SSD" if verdict.order == 2 else "TSD", STOPS.get(verdict.stop, "")
    if verdict.better is None:
        proved = f"The plan is {sense}-efficient: no selection within the conditions dominates it."
        lines = [proved if verdict.efficient else f"{stop} Undecided: no better plan was found before that."]
    else:
        status = f"which was not proved efficient. {stop}" if stop else "which is efficient."
        lines = [
            f"The plan is {sense}-dominated by this one, {status}",
            f"Better: {', '.join(verdict.better) or '(none)'}",
        ]
        for verb, one, other in (
            ("Drop", verdict.plan, verdict.better),
            ("Add", verdict.better, verdict.plan),
        ):
            lines.append(f"{verb}: {', '.join(name for name in one if name not in other) or '(none)'}")
    return "\n".join([*lines, "", _comparison(verdict, projects)])


def _comparison(verdict: "PlanVerdict", projects: "Projects") -> str:
    costs, outcomes = dict(zip(projects.names, projects.costs, strict=True)), verdict.outcomes
    plans = [names for names in (verdict.plan, verdict.better) if names is not None]
    figures: list[tuple[str, Any]] = [
        ("Cost", [sum(costs[name] for name in names) for names in plans]),
        ("Mean", outcomes @ projects.probabilities),
        ("Worst", outcomes[:, projects.probabilities > 0].min(axis=1)),
        *(zip(projects.scenarios, outcomes.T, strict=True) if outcomes.shape[1] <= SCENARIOS_SHOWN else ()),
    ]
    rows = [[name, *(f"{figure:,.2f}" for figure in row)] for name, row in figures]
    return format_table([["", "Plan", "Better"][: 1 + len(plans)], *rows], "<" + ">" * len(plans))
