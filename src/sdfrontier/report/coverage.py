"""How well the portfolios of a search stand for the frontier: the hypervolume (the paper's figure 6)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sdfrontier.model.portfolios import Portfolios
from sdfrontier.report.content import Figure, Panel
from sdfrontier.report.figures import axis, colour, evenly_chosen, figure, scatter
from sdfrontier.runtime.errors import SdfrontierError
from sdfrontier.runtime.settings import Settings
from sdfrontier.runtime.wording import counted, per_cent

MOST_PORTFOLIOS = 2000
MOST_DRAWS = 2000
MOST_SECONDS = 5
POINTS = 40


def coverage_panel(searches: Sequence[tuple[Portfolios, str, int]]) -> Panel:
    """`searches` are results with their labels and the numbers of their colours."""

    def draw() -> Figure:
        traces = [_curve(*search) for search in searches]
        x = axis("Efficient portfolios, in random order", type="log", dtick=1)
        return figure(traces, x, axis("Dominated share", tickformat=".3~%"), showlegend=True)

    caption = (
        "The share of all allowed portfolios that at least one of those found dominates, estimated from "
        "random portfolios. The bars are two standard errors to each side."
    )
    return Panel("Hypervolume", caption, {"hypervolume": draw})


def _curve(result: Portfolios, label: str, number: int) -> dict[str, Any]:
    from sdfrontier.search.hypervolume import hypervolume

    some = replace(result, weights=result.weights[evenly_chosen(len(result.weights), MOST_PORTFOLIOS)])
    try:
        volume = hypervolume(some, draws=MOST_DRAWS, settings=Settings(time_limit=MOST_SECONDS))
    except SdfrontierError:
        return scatter([np.nan], [np.nan], name=f"{label}: not estimated")
    sizes = np.unique(np.geomspace(1, len(volume.curve), POINTS).round().astype(int))
    shares = volume.curve[sizes - 1]
    errors = 2 * np.sqrt(shares * (1 - shares) / volume.draws)
    texts = [f"{counted(size, 'portfolio')}: {per_cent(s)}" for size, s in zip(sizes, shares, strict=True)]
    bars = {"array": errors.round(6).tolist(), "thickness": 1, "width": 0}
    name = f"{label}: {per_cent(volume.estimate)} of {counted(volume.draws, 'draw')}"
    return scatter(
        sizes, shares, texts, mode="lines", line={"color": colour(number)}, error_y=bars, name=name
    )
