"""The section on a range of budgets."""

from functools import partial

from sdfrontier.projects.sweep import BudgetSweep
from sdfrontier.report.content import DOMINANCE, Figure, Panel, Section, Table, status
from sdfrontier.report.figures import axis, colour, figure, inert, name_axis, rows_height, scatter
from sdfrontier.report.frontiers import MEANINGS
from sdfrontier.runtime.wording import counted, per_cent


def budget_section(result: BudgetSweep) -> Section:
    """Each project's core index against the budget, and what the budget buys."""
    first = result.frontiers[0]
    table, done = first.projects, sum(frontier.complete for frontier in result.frontiers)
    text = f"All efficient selections are listed at {done} of {counted(len(result.budgets), 'budget')}."
    shares = Panel(
        "Share of the portfolios that include each project, by budget",
        "The darker, the more of the efficient portfolios include it. At a budget marked *, the list is "
        "incomplete and the shares are among those found.",
        {"shares": partial(_share_figure, result)},
    )
    values = Panel(
        "What the budget buys",
        "The highest mean, and the highest value in the worst scenario, among the portfolios at each budget.",
        {"values": partial(_value_figure, result)},
    )
    rows = [[name, *map(_share_text, shares)] for name, shares in _ranked(result).items()]
    counts = ["Portfolios", *(f"{len(frontier.selections):,}" for frontier in result.frontiers)]
    return Section(
        "Project portfolios by budget",
        f"{counted(len(table.names), 'project')} in {counted(len(table.scenarios), 'scenario')}",
        [status(DOMINANCE[first.order], result.complete, result.stop, text)],
        [shares, values],
        [Table("Share of the portfolios with each project", ["Budget", *_labels(result)], [counts, *rows])],
        [MEANINGS[order] for order in range(2, first.order + 1)],
    )


def _labels(result: BudgetSweep) -> list[str]:
    pairs = zip(result.budgets, result.frontiers, strict=True)
    return [f"{budget:,.10g}{'' if frontier.complete else '*'}" for budget, frontier in pairs]


def _share_text(share: float | None) -> str:
    return "–" if share is None else per_cent(share)


def _ranked(result: BudgetSweep) -> dict[str, list[float | None]]:
    return dict(sorted(result.core_index.items(), key=lambda entry: -sum(filter(None, entry[1]))))


def _share_figure(result: BudgetSweep) -> Figure:
    index, labels = _ranked(result), _labels(result)
    cells = {
        "type": "heatmap",
        "z": list(index.values()),
        "zmin": 0,
        "zmax": 1,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, colour(0, 0.05)], [1, colour(0)]],
        "colorbar": {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0},
        "hoverinfo": "text",
        "hovertext": [
            [
                f"{inert(name)} at {label}: {_share_text(share)}"
                for label, share in zip(labels, shares, strict=True)
            ]
            for name, shares in index.items()
        ],
    }
    x = axis("Budget", tickvals=list(range(len(labels))), ticktext=labels, showgrid=False)
    return figure([cells], x, name_axis(list(index)), height=rows_height(len(index)))


def _value_figure(result: BudgetSweep) -> Figure:
    found = {b: one for b, one in zip(result.budgets, result.frontiers, strict=True) if len(one.selections)}
    series = {
        "Highest mean": [frontier.mean().max() for frontier in found.values()],
        "Highest worst case": [frontier.worst().max() for frontier in found.values()],
    }
    lines = [
        scatter(
            list(found),
            y,
            [f"{name}: {v:,.6g}" for v in y],
            name=name,
            mode="lines+markers",
            line={"color": colour(k)},
        )
        for k, (name, y) in enumerate(series.items())
    ]
    return figure(lines, axis("Budget"), axis("Value"), showlegend=True)
