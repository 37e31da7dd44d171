"""The section on efficient selections of projects (the paper's figure 1)."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

import numpy as np

from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.projects.frontier import ProjectFrontier, conditions_of
from sdfrontier.report.conclusions import project_conclusion, shortlist_tables
from sdfrontier.report.content import Figure, Panel, Section, Status, Table, labels_of, status
from sdfrontier.report.figures import axis, colour, figure, hover_text, inert, name_axis, numbers, rows_height
from sdfrontier.report.frontiers import MEANINGS
from sdfrontier.report.planes import Cloud, measure, plane_panel, shortlist_cloud, shown_levels, shown_rows
from sdfrontier.report.ranges import all_names
from sdfrontier.runtime.wording import counted, per_cent

PORTFOLIOS_LISTED = 20
NAMES_IN_A_LINE = 3

Named = Sequence[tuple[ProjectFrontier, str]]


def project_section(results: Sequence[ProjectFrontier], listed: Shortlist | None) -> Section:
    """How often each project is chosen, and the portfolios' mean and risk, for all `results` together."""
    named = list(zip(results, labels_of([result.order for result in results]), strict=True))
    found = [(result, label) for result, label in named if len(result.selections)]
    table = results[0].projects
    levels = shown_levels(table.probabilities)
    shares = Panel(
        "Share of the portfolios that include each project",
        "In a complete result, a project at 100 % is in every efficient portfolio and one at 0 % in none.",
        {"shares": partial(_share_figure, found)},
    )

    def clouds() -> list[Cloud]:
        marks = [shortlist_cloud(listed, table.values.T, table.probabilities, levels)] if listed else []
        return [*(_cloud(result, label, levels) for result, label in found), *marks]

    planes = plane_panel("Each dot is a selection of projects.", clouds, table.probabilities, None)
    rules = (
        f"{label} limits: {'; '.join(c.text for c in conditions_of(result))}." for result, label in named
    )
    return Section(
        "Efficient project portfolios",
        f"{counted(len(table.names), 'project')} in {counted(len(table.scenarios), 'scenario')}",
        [_status(result, label) for result, label in named],
        [shares, planes] if found else [],
        [_share_table(found), *(_portfolio_table(*pair) for pair in found)] if found else [],
        [*rules, *(MEANINGS[order] for order in range(2, max(r.order for r in results) + 1))],
        conclusion=project_conclusion(results[0]) if len(results[0].selections) else (),
        lead=shortlist_tables(listed),
    )


def _status(result: ProjectFrontier, label: str) -> Status:
    found = len(result.selections)
    if result.complete:
        text = f"All efficient selections are listed: {counted(found, 'portfolio')}."
    else:
        proved = f"{result.proved.sum():,} of them proved efficient"
        text = f"{counted(found, 'portfolio')} found, {proved}. There may be others."
        for where, names in (("every", result.in_all), ("no", result.in_none)):
            text += f" Proved to be in {where} efficient portfolio: {', '.join(names)}." if names else ""
    return status(label, result.complete, result.stop, text)


def _ranked(found: Named) -> tuple[list[str], list[dict[str, float]]]:
    """The projects, the most often chosen first, and each result's core index."""
    indices = [result.core_index for result, _ in found]
    names = sorted(all_names(map(list, indices)), key=lambda name: [-index.get(name, 0) for index in indices])
    return names, indices


def _share_figure(found: Named) -> Figure:
    names, indices = _ranked(found)
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": label,
            "x": numbers([index.get(name, np.nan) for name in names]),
            "y": list(range(len(names))),
            "marker": {"color": colour(k, 0.8)},
            "hoverinfo": "text",
            "hovertext": [f"{inert(name)}: {per_cent(index.get(name, 0))}" for name in names],
        }
        for k, ((_, label), index) in enumerate(zip(found, indices, strict=True))
    ]
    x = axis("Share of the portfolios", tickformat=".0%", range=[0, 1.02])
    return figure(bars, x, name_axis(names), height=rows_height(len(names)), showlegend=True)


def _share_table(found: Named) -> Table:
    names, indices = _ranked(found)
    rows = [[name, *(per_cent(index[name]) if name in index else "–" for index in indices)] for name in names]
    return Table(
        "Share of the portfolios with each project", ["Project", *(label for _, label in found)], rows
    )


def _portfolio_table(result: ProjectFrontier, label: str) -> Table:
    table = result.projects
    rows = [
        (", ".join(compress(table.names, row)) or "none", f"{row @ table.costs:.6g}", f"{mean:.6g}")
        for row, mean in zip(result.selections[:PORTFOLIOS_LISTED], result.mean(), strict=False)
    ]
    cut = f": the {len(rows)} with the highest mean" if len(rows) < len(result.selections) else ""
    return Table(f"{label} portfolios{cut}", ("Projects", "Cost", "Mean"), rows)


def _cloud(result: ProjectFrontier, label: str, levels: Sequence[int]) -> Cloud:
    table = result.projects
    points = measure(result.selections, table.values.T, table.probabilities, levels)
    shown, names = shown_rows(points), list(map(inert, table.names))
    texts = []
    for i in shown:
        chosen = list(compress(names, result.selections[i]))
        lines = [
            ", ".join(chosen[at : at + NAMES_IN_A_LINE]) for at in range(0, len(chosen), NAMES_IN_A_LINE)
        ]
        texts.append(hover_text(f"{label} portfolio {i}", lines))
    return Cloud(label, points[shown], texts)
