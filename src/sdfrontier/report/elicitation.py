"""The section on the course of an elicitation (the paper's figures 2, 3, 9 and 11)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.preferences.elicitation import Elicitation, share_ranges
from sdfrontier.report.content import DOMINANCE, Figure, Panel, Section, Table, status
from sdfrontier.report.figures import (
    axis,
    colour,
    figure,
    inert,
    name_axis,
    numbers,
    rows_height,
    scatter,
    weights_text,
)
from sdfrontier.report.ranges import Ranges, range_figure, range_table
from sdfrontier.runtime.wording import LEAST_SHOWN_WEIGHT, counted, per_cent


def elicitation_section(result: Elicitation) -> Section:
    """How the answers narrowed the choice."""
    choice, left = result.alternatives, counted(len(result.current.left), "portfolio")
    verdict = "No question is left" if result.complete else "More answers can narrow the choice"
    text = (
        f"{verdict}: {left} of {len(choice.weights):,} left after {counted(len(result.answers), 'answer')}."
    )
    course = Panel(
        "Course of the dialogue",
        "The opportunity cost is the most expected utility that choosing the best portfolio so far can lose, "
        "where the worst outcome has utility 0 and the best 1. Point at it to see that portfolio.",
        {kind: partial(draw, result) for kind, draw in _COURSE.items()},
    )
    panels = [course]
    if result.values is not None:
        caption = "What the portfolios left are worth to the simulated decision maker."
        panels.append(Panel("True values", caption, {"values": partial(_true_values, result, result.values)}))
    tables = [_incumbent_table(result), _course_table(result)]
    if choice.kind == "projects":
        caption = "The share of the portfolios left that include each project, after each answer."
        shares = Panel("Projects", caption, {"shares": partial(_project_shares, result)})
    else:
        series = [_ranges(result, 0, "Before"), _ranges(result, -1, "Now")]
        caption = "Among the portfolios left before the first answer, and now."
        if choice.polytope is not None:
            caption += " The thin lines and the table give the bounds for whole faces."
        shares = Panel("Share of each asset", caption, {"shares": partial(range_figure, series)})
        tables.append(range_table(series))
    return Section(
        "Preferences",
        choice.scope,
        [status(DOMINANCE[result.order], result.complete, result.stop, text)],
        [*panels, shares],
        tables,
        [f"Stated beforehand: {statement}" for statement in result.statements],
    )


def _by_answer(result: Elicitation, traces: Sequence[dict[str, Any]], title: str, **layout: Any) -> Figure:
    y = axis(title, rangemode="tozero")
    return figure(traces, _answer_axis(result), y, **layout)


def _answer_axis(result: Elicitation) -> dict[str, Any]:
    return axis(
        "Answers given", dtick=1 + len(result.steps) // 10, tick0=0, range=[-0.5, len(result.steps) - 0.5]
    )


def _line(values: Sequence[float], texts: Sequence[str]) -> dict[str, Any]:
    return scatter(range(len(values)), values, texts, mode="lines+markers", line={"color": colour(0)})


def _dashed(values: Sequence[float], name: str, number: int = 0) -> dict[str, Any]:
    texts, line = [f"{name}: {value:,.6g}" for value in values], {"color": colour(number), "dash": "dash"}
    return scatter(range(len(values)), values, texts, mode="lines", line=line, name=name)


def _portfolios_left(result: Elicitation) -> Figure:
    sizes = [len(step.left) for step in result.steps]
    return _by_answer(
        result, [_line(sizes, [counted(size, "portfolio") for size in sizes])], "Portfolios left"
    )


def _opportunity_cost(result: Elicitation) -> Figure:
    choice, costs = result.alternatives, [step.opportunity_cost for step in result.steps]
    texts = [
        weights_text(
            f"Best so far; cost {step.opportunity_cost:.3g}", choice.weights[step.incumbent], choice.names
        )
        for step in result.steps
    ]
    traces = [_line(costs, texts)]
    if choice.polytope is not None:
        bounds = [step.opportunity_cost_bound or 0.0 for step in result.steps]
        traces = [traces[0] | {"name": "Against those left"}, _dashed(bounds, "Bound for whole faces")]
    return _by_answer(result, traces, "Opportunity cost", showlegend=len(traces) > 1)


def _true_values(result: Elicitation, values: Floats) -> Figure:
    held = [float(values[step.incumbent]) for step in result.steps]
    traces = [
        _dashed([values[step.left].max() for step in result.steps], "Best left", 1),
        _line(held, [f"Best so far: {value:,.6g}" for value in held]) | {"name": "Incumbent"},
        _dashed([values[step.left].min() for step in result.steps], "Worst left"),
    ]
    return figure(
        traces, _answer_axis(result), axis("Value, such as the certainty equivalent"), showlegend=True
    )


def _holdings(result: Elicitation) -> Figure:
    """How many assets or projects are in all, some and none of the portfolios left."""
    least, greatest = np.stack([share_ranges(step) for step in result.steps], axis=1)
    always = (least >= LEAST_SHOWN_WEIGHT) | (greatest <= -LEAST_SHOWN_WEIGHT)
    never = np.maximum(greatest, -least) < LEAST_SHOWN_WEIGHT
    groups = (("In all", always, 0.9), ("In some", ~always & ~never, 0.45), ("In none", never, 0.12))
    bars = [
        {
            "type": "bar",
            "name": name,
            "y": members.sum(axis=1).tolist(),
            "marker": {"color": colour(0, opacity)},
        }
        for name, members, opacity in groups
    ]
    return _by_answer(result, bars, f"{_noun(result)}s", barmode="stack")


_COURSE = {"course": _portfolios_left, "cost": _opportunity_cost, "holdings": _holdings}


def _project_shares(result: Elicitation) -> Figure:
    shares = np.array([step.share_mean for step in result.steps]).T
    order = np.lexsort(-shares.T)
    names = [result.alternatives.names[j] for j in order]
    cells = {
        "type": "heatmap",
        "z": [numbers(row) for row in shares[order]],
        "zmin": 0,
        "zmax": 1,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, "#f3f6f9"], [1, colour(0)]],
        "colorbar": {"tickformat": ".0%", "thickness": 10, "outlinewidth": 0},
        "hoverinfo": "text",
        "text": [
            [f"{inert(name)}: {per_cent(s)}" for s in row]
            for name, row in zip(names, shares[order], strict=True)
        ],
    }
    return figure(
        [cells], _answer_axis(result) | {"showgrid": False}, name_axis(names), height=rows_height(len(names))
    )


def _ranges(result: Elicitation, number: int, label: str) -> Ranges:
    choice, step = result.alternatives, result.steps[number]
    ranges = Ranges(label, choice.names, step.share_min, step.share_max, choice.weights[step.left])
    least, greatest = share_ranges(step)
    texts = list(zip(map(per_cent, least), map(per_cent, greatest), strict=True))
    return ranges._replace(bounds=(least, greatest), texts=texts)


def _noun(result: Elicitation) -> str:
    return "Project" if result.alternatives.kind == "projects" else "Asset"


def _incumbent_table(result: Elicitation) -> Table:
    choice, title = result.alternatives, "The best portfolio" + ("" if result.complete else " so far")
    pairs = zip(choice.names, choice.weights[result.current.incumbent], strict=True)
    held = [(name, per_cent(weight)) for name, weight in pairs if abs(weight) >= LEAST_SHOWN_WEIGHT]
    if choice.kind == "projects":
        return Table(title, ("Projects",), [(", ".join(name for name, _ in held) or "none",)])
    return Table(title, ("Asset", "Share"), held)


def _course_table(result: Elicitation) -> Table:
    bound = [] if result.alternatives.polytope is None else ["Bound for whole faces"]
    rows = [
        (
            str(step["answers"]),
            step["answer"] or "",
            f"{step['portfolios_left']:,}",
            f"{step['opportunity_cost']:.4g}",
            *(f"{step['opportunity_cost_bound']:.4g}" for _ in bound),
        )
        for step in result.course()
    ]
    return Table(
        "Answers",
        ("Number", "Preferred", "Portfolios left", "Opportunity cost", *bound),
        rows,
        text_columns=2,
    )
