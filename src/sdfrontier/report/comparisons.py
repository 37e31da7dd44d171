"""The section on `check` and `beat`: a few series of returns side by side, and in the frontier's band."""

from functools import cache, partial

import numpy as np

from sdfrontier.efficiency.beating import BeatResult, polytope_of_answer
from sdfrontier.efficiency.portfolio import Verdict
from sdfrontier.efficiency.texts import (
    Comparison,
    beat_comparison,
    beat_sentences,
    verdict_comparison,
    verdict_sentences,
)
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import units_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.report.content import DOMINANCE, Figure, Panel, Section, Table
from sdfrontier.report.figures import axis, colour, figure, scatter, weights_text
from sdfrontier.report.frontiers import MEANINGS, NO_FORECAST, input_text, limit_texts
from sdfrontier.report.planes import Cloud, measure, plane_panel, portfolio_cloud, shown_levels
from sdfrontier.runtime.run import Run
from sdfrontier.runtime.settings import Settings

MOST_STEPS = 1500  # Of a curve. With more states, only some are drawn.
BAND_SECONDS = 5.0


def comparison_section(answer: Verdict | BeatResult, frontier: Portfolios | None) -> Section:
    """The band is that of the `frontier`, or else of portfolios that a short search finds."""
    if isinstance(answer, Verdict):
        title, sentences, compared = "Is it efficient?", verdict_sentences(answer), verdict_comparison(answer)
    else:
        title, sentences, compared = "Beating the benchmark", beat_sentences(answer), beat_comparison(answer)
    table, (header, *rows) = answer.scenarios, compared.rows()
    levels = shown_levels(table.probabilities)

    @cache
    def clouds() -> list[Cloud]:
        known = frontier or _some_efficient(answer)
        label = f"{DOMINANCE[known.order if known else answer.order]}-efficient"
        return [*([portfolio_cloud(known, label, levels)] if known else []), *_marks(compared, levels)]

    band = "the efficient portfolios that a short search found" if frontier is None else "the frontier below"
    distributions = Panel(
        "The distributions",
        "The first picture gives the chance of each return or less, and the second the mean of each worst "
        "share of outcomes. At order 2, a series dominates another if it is nowhere lower in the second."
        + " At order 3 the curves may cross."
        * (answer.order == 3),
        {"distribution": partial(_distributions, compared), "tails": partial(_tails, compared)},
    )
    return Section(
        title,
        input_text(table),
        [],
        [distributions, plane_panel(f"The band spans {band}.", clouds, table.probabilities, table)],
        [],
        [
            f"Limits on the weights: {'; '.join(limit_texts(polytope_of_answer(answer)))}.",
            *(MEANINGS[order] for order in range(2, answer.order + 1)),
            NO_FORECAST,
        ],
        conclusion=sentences,
        lead=[Table(compared.title, header, rows)],
    )


def _some_efficient(answer: Verdict | BeatResult) -> Portfolios | None:
    from sdfrontier.search.sketch import sketch_frontier

    with Run(Settings(time_limit=BAND_SECONDS)) as run:
        return sketch_frontier(answer.scenarios, polytope_of_answer(answer), answer.order, run)


def _marks(compared: Comparison, levels: list[int]) -> list[Cloud]:
    table = compared.scenarios
    points = measure(np.eye(len(compared.labels)), compared.outcomes.T, table.probabilities, levels)
    return [
        Cloud(label, point[None], [weights_text(label, weights, table.assets)], tags=[label])
        for label, point, weights in zip(compared.labels, points, compared.weights, strict=True)
    ]


def _steps(outcomes: Floats, p: Floats) -> tuple[Floats, Floats]:
    """The returns that can occur, from the worst up, and the chance of each or less."""
    order = np.flatnonzero(p > 0)[outcomes[p > 0].argsort()]
    kept = np.unique(np.linspace(0, len(order) - 1, MOST_STEPS).round().astype(int))
    return outcomes[order][kept], np.minimum(p[order].cumsum()[kept], 1)


def _distributions(compared: Comparison) -> Figure:
    units, traces = units_of(compared.scenarios), []
    possible = compared.outcomes[:, compared.scenarios.probabilities > 0]
    ends = np.array([possible.min(), possible.max()]) + np.array([-0.04, 0.04]) * np.ptp(possible)
    for k, (label, outcomes) in enumerate(zip(compared.labels, compared.outcomes, strict=True), 1):
        x, chances = _steps(outcomes, compared.scenarios.probabilities)
        line = {"color": colour(k), "shape": "hv", "width": 2}
        x = units.factor * np.concatenate([ends[:1], x, ends[1:]])
        traces.append(scatter(x, [0, *chances, 1], mode="lines", line=line, name=label))
    y = axis("Chance of this or less", tickformat=".0%")
    return figure(traces, axis(f"Return, in {units.words}"), y, showlegend=True)


def _tails(compared: Comparison) -> Figure:
    units, p = units_of(compared.scenarios), compared.scenarios.probabilities
    bends = [_steps(outcomes, p)[1] for outcomes in compared.outcomes]
    levels = np.unique(np.concatenate([*bends, np.linspace(0, 1, 101)[1:]]))
    traces = [
        scatter(
            levels, -units.factor * curve, mode="lines", line={"color": colour(k), "width": 2}, name=label
        )
        for k, (label, curve) in enumerate(
            zip(compared.labels, cvar(compared.outcomes, p, levels), strict=True), 1
        )
    ]
    x = axis("Worst share of outcomes", tickformat=".0%", range=[0, 1])
    return figure(traces, x, axis(f"Their mean, in {units.words}"), showlegend=True)
