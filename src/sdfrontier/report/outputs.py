"""A result as a figure, as a page, and in a notebook."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from sdfrontier.efficiency.beating import BeatResult
from sdfrontier.efficiency.portfolio import Verdict
from sdfrontier.io.atomic import PathName, check_writable, write_text
from sdfrontier.model.names import find_name
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.molp.solution import Solution
from sdfrontier.preferences.elicitation import Elicitation
from sdfrontier.preferences.shortlist import Shortlist, default_shortlist
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.projects.sweep import BudgetSweep
from sdfrontier.report import markup
from sdfrontier.report.budgets import budget_section
from sdfrontier.report.comparisons import comparison_section
from sdfrontier.report.content import Section
from sdfrontier.report.elicitation import elicitation_section
from sdfrontier.report.frontiers import frontier_section
from sdfrontier.report.image import image_section
from sdfrontier.report.projects import project_section
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Drawable


def plot(result: Drawable, kind: str | None = None, *others: Drawable) -> Any:
    """One of the page's figures, by default the first. "cvar" stands for the CVaR of the lowest level."""
    objects = require("plotly.graph_objects", "report", "plot()")
    panels = _sections([result, *others])[0].panels
    figures = {name: draw for panel in panels for name, draw in panel.figures.items()}
    if not figures:
        raise InputError(f"there is nothing to plot in {result!r}")
    kinds = list(figures)
    if kind is None or kind == "cvar":
        kind = next((name for name in kinds if name.startswith(kind or "")), kind)
    try:
        draw = figures[kinds[find_name(kind, kinds)]]
    except InputError:
        raise InputError(
            f"there is no plot {kind!r} of this result. There are: {', '.join(kinds)}."
        ) from None
    with _within_floats():
        return objects.Figure(draw())


def write_report(path: PathName, result: Drawable, *others: Drawable) -> None:
    """Write one page that works offline. Frontiers of one sort share their figures and tables."""
    check_writable(path, (".html", ".htm"))
    library = require("plotly.offline", "report", "A report").get_plotlyjs()
    with _within_floats():
        write_text(path, markup.page(_sections([_with_shortlist(result), *others]), library))


def notebook_html(result: Drawable) -> str:
    """A short summary that needs no plotting library."""
    return markup.summary(_sections([result])[0])


@contextmanager
def _within_floats() -> Iterator[None]:
    try:
        with np.errstate(over="raise"):
            yield
    except FloatingPointError:
        raise InputError("the result's numbers are too large to draw") from None


def _with_shortlist(result: Drawable) -> Drawable:
    return (isinstance(result, Portfolios | ProjectFrontier) and default_shortlist(result)) or result


def _sections(given: Sequence[Drawable]) -> list[Section]:
    """A shortlist stands for its frontier, and is shown with it."""
    results = [result.frontier if isinstance(result, Shortlist) else result for result in given]
    lists = {result.frontier: result for result in given if isinstance(result, Shortlist)}
    results = [
        result for k, result in enumerate(results) if not any(result is other for other in results[:k])
    ]
    frontiers = [result for result in results if isinstance(result, Portfolios)]
    selections = [result for result in results if isinstance(result, ProjectFrontier)]
    sections = []
    for result in results:
        if isinstance(result, Elicitation):
            sections.append(elicitation_section(result))
        elif isinstance(result, Solution):
            sections.append(image_section(result))
        elif isinstance(result, BudgetSweep):
            sections.append(budget_section(result))
        elif isinstance(result, Verdict | BeatResult):
            sections.append(comparison_section(result, frontiers[0] if frontiers else None))
        elif not isinstance(result, Portfolios | ProjectFrontier):
            raise InputError("a report shows results; read a saved one with sdfrontier.load")
        elif frontiers and result is frontiers[0]:
            sections.append(frontier_section(frontiers, lists.get(result)))
        elif selections and result is selections[0]:
            sections.append(project_section(selections, lists.get(result)))
    return sections
