"""Portfolios in the planes of mean and CVaR, and of mean and deviation (the paper's figures 4 and 7)."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.portfolios import CELLS_AT_ONCE, Portfolios
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.report import band
from sdfrontier.report.content import Figure
from sdfrontier.report.figures import INK, axis, colour, figure, inert, scatter, spread, weights_text

POINTS_SHOWN = 600
ASSETS_NAMED = 15  # With more assets their names would hide the picture; pointing still shows them.
MEASURED_CELLS = 20_000_000  # Portfolios times states. Of a larger frontier, a random part is measured.
_LEVELS = (5, 10, 25, 50, 75, 90)
_CVAR_PLANES = 5


class Cloud(NamedTuple):
    """What is drawn of one result. A point is a row: the mean, the deviation, then the CVaRs.

    Attributes:
        texts: What pointing at each of `points` shows.
        outlines: For each risk, the points around the band; none if the portfolios are discrete.
    """

    label: str
    points: Floats
    texts: list[str]
    outlines: Sequence[Floats] = ()


def cvar_levels(probabilities: Floats) -> list[int]:
    """Levels in per cent. Those below the least probability would all show the worst state."""
    least = 100 * probabilities[probabilities > 0].min()
    return [level for level in _LEVELS if level >= round(least, 6)][:_CVAR_PLANES]


def measure(weights: Any, returns: Floats, probabilities: Floats, levels: Sequence[int]) -> Floats:
    """The point of each row of `weights`."""
    points = []
    for part in np.array_split(weights, 1 + len(weights) * len(returns) // CELLS_AT_ONCE):
        outcomes = part @ returns.T
        means = outcomes @ probabilities
        deviations = np.sqrt((outcomes - means[:, None]) ** 2 @ probabilities)
        points.append(
            np.column_stack([means, deviations, cvar(outcomes, probabilities, np.divide(levels, 100))])
        )
    return np.concatenate(points)


def shown_rows(points: Floats) -> Ints:
    """The extremes of the mean and of each risk, and a random choice of the rest."""
    if len(points) <= POINTS_SHOWN:
        return np.arange(len(points))
    return np.union1d([points.argmin(axis=0), points.argmax(axis=0)], spread(len(points), POINTS_SHOWN))


def portfolio_cloud(result: Portfolios, label: str, levels: Sequence[int]) -> Cloud:
    """The points of a frontier's portfolios, and the band that they and its edges span."""
    table, means = result.scenarios, result.mean()
    at = partial(measure, returns=table.returns, probabilities=table.probabilities, levels=levels)
    most = max(MEASURED_CELLS // len(table.states), POINTS_SHOWN)
    rows = np.union1d(spread(len(means), most), [means.argmin(), means.argmax()])
    points = at(result.weights[rows])
    shown = shown_rows(points)
    texts = [weights_text(f"{label} portfolio {i}", result.weights[i], result.assets) for i in rows[shown]]
    edges = getattr(result, "edges", None) if result.complete else None
    slices, spanning = min(isqrt(len(points)) // 2 + 1, band.MOST_SLICES), points
    if edges is not None:
        between = band.crossings(result.weights, means, edges, min(most, band.MOST_CROSSINGS))
        slices, spanning = band.MOST_SLICES, np.concatenate([points, at(between)])
    mean, *risks = np.ascontiguousarray(spanning.T)
    numbers = band.slice_numbers(mean, slices)
    return Cloud(label, points[shown], texts, [spanning[band.outline(mean, risk, numbers)] for risk in risks])


def plane_figures(
    clouds: Callable[[], list[Cloud]], levels: Sequence[int], assets: Scenarios | None
) -> dict[str, Callable[[], Figure]]:
    """A figure for each risk. The `clouds` are computed once, when the first is drawn."""
    clouds = cache(clouds)

    def draw(column: int, title: str) -> Figure:
        traces = [trace for k, cloud in enumerate(clouds()) for trace in _traces(cloud, k, column)]
        if assets is not None:
            traces.append(_asset_marks(assets, levels, column))
        return figure(traces, axis(title), axis("Mean"))

    planes = {f"cvar{level}": partial(draw, 2 + k, f"CVaR at {level} %") for k, level in enumerate(levels)}
    return {**planes, "deviation": partial(draw, 1, "Standard deviation")}


def _traces(cloud: Cloud, number: int, column: int) -> list[dict[str, Any]]:
    x, y = cloud.points[:, column], cloud.points[:, 0]
    marker = {"color": colour(number, 0.75), "size": 5 if len(x) < 150 else 3.5}
    dots = scatter(
        x, y, cloud.texts, mode="markers", marker=marker, name=cloud.label, legendgroup=cloud.label
    )
    if not cloud.outlines:
        return [dots]
    around = cloud.outlines[column - 1]
    fill = {
        "fill": "toself",
        "fillcolor": colour(number, 0.18),
        "line": {"color": colour(number, 0.5), "width": 1},
    }
    return [scatter(around[:, column], around[:, 0], mode="lines", legendgroup=cloud.label, **fill), dots]


def _asset_marks(table: Scenarios, levels: Sequence[int], column: int) -> dict[str, Any]:
    names = list(map(inert, table.assets))
    points = measure(np.eye(len(names)), table.returns, table.probabilities, levels)
    x, y = points[:, column], points[:, 0]
    sides = np.where(x > (x.min() + x.max()) / 2, "middle left", "middle right").tolist()
    marks = {
        "marker": {"symbol": "x-thin", "size": 7, "line": {"color": INK, "width": 1.3}},
        "name": "Assets",
    }
    if len(names) > ASSETS_NAMED:
        return scatter(x, y, names, mode="markers", **marks)
    labels = {"text": names, "textposition": sides, "textfont": {"size": 10}, "cliponaxis": False}
    return scatter(x, y, names, mode="markers+text", **marks, **labels)
