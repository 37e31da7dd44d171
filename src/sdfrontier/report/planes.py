"""Portfolios in the planes of mean and CVaR, and of mean and deviation (the paper's figures 4 and 7)."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.measures import LEVELS, outcomes_in_parts, tail_level
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.risk import cvar, deviation
from sdfrontier.model.scenarios import Scenarios, units_of
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.report import band
from sdfrontier.report.content import Figure, Panel
from sdfrontier.report.figures import (
    HEIGHT,
    INK,
    axis,
    colour,
    evenly_chosen,
    figure,
    inert,
    numbers,
    scatter,
    weights_text,
)
from sdfrontier.report.surface import box_sides

POINTS_SHOWN = 600
ASSETS_NAMED = 60  # With more assets their names would hide the picture; pointing still shows them.
NAME_ROOM = (0.08, 0.035)  # The width and height of a name, as shares of the picture.
MEASURED_CELLS = 20_000_000  # Portfolios times states. Of a larger frontier, a random part is measured.
_CVAR_PLANES = 5


class Cloud(NamedTuple):
    """What is drawn of one result. A point is a row: the mean, the deviation, then the CVaRs.

    Attributes:
        texts: What pointing at each of `points` shows.
        outlines: For each risk, the points around the band; none if the portfolios are discrete.
        tags: A word to write beside each point, for a few portfolios that are to stand out.
    """

    label: str
    points: Floats
    texts: list[str]
    outlines: Sequence[Floats] = ()
    tags: Sequence[str] = ()


def shown_levels(probabilities: Floats) -> list[int]:
    """Levels in per cent. Those below the least probability would all show the worst state."""
    least = 100 * probabilities[probabilities > 0].min()
    return [level for level in LEVELS if level >= round(least, 6)][:_CVAR_PLANES]


def measure(weights: Any, returns: Floats, probabilities: Floats, levels: Sequence[int]) -> Floats:
    """The point of each row of `weights`."""
    points = []
    for outcomes in outcomes_in_parts(weights, returns):
        means, deviations = outcomes @ probabilities, deviation(outcomes, probabilities)
        points.append(
            np.column_stack([means, deviations, cvar(outcomes, probabilities, np.divide(levels, 100))])
        )
    return np.concatenate(points)


def shown_rows(points: Floats) -> Ints:
    """The extremes of the mean and of each risk, and a random choice of the rest."""
    if len(points) <= POINTS_SHOWN:
        return np.arange(len(points))
    return np.union1d(
        [points.argmin(axis=0), points.argmax(axis=0)], evenly_chosen(len(points), POINTS_SHOWN)
    )


def portfolio_cloud(result: Portfolios, label: str, levels: Sequence[int]) -> Cloud:
    """The points of a frontier's portfolios, and the band that they and its edges span."""
    table, means = result.scenarios, result.mean()
    at = partial(measure, returns=table.returns, probabilities=table.probabilities, levels=levels)
    most = max(MEASURED_CELLS // len(table.states), POINTS_SHOWN)
    rows = np.union1d(evenly_chosen(len(means), most), [means.argmin(), means.argmax()])
    points = at(result.weights[rows])
    shown = shown_rows(points)
    texts = [weights_text(f"{label} portfolio {i}", result.weights[i], result.assets) for i in rows[shown]]
    if result.complete and hasattr(result, "edges"):
        between = band.crossings(result.weights, means, result.edges, min(most, band.MOST_CROSSINGS))
        outlines = _outlines(np.concatenate([points, at(between)]), band.MOST_SLICES)
    else:
        outlines = _outlines(points, min(isqrt(len(points)) + 1, band.MOST_SLICES))
    return Cloud(label, points[shown], texts, outlines)


def shortlist_cloud(listed: Shortlist, returns: Floats, p: Floats, levels: Sequence[int]) -> Cloud:
    """The shortlist's portfolios, with their numbers."""
    tags = [str(k + 1) for k in range(len(listed.weights))]
    texts = [
        weights_text(f"Shortlist {tag}", w, listed.assets)
        for tag, w in zip(tags, listed.weights, strict=True)
    ]
    return Cloud("Shortlist", measure(listed.weights, returns, p, levels), texts, tags=tags)


def _outlines(points: Floats, slices: int) -> list[Floats]:
    """For each risk the points around the band, with a row of NaN after each piece."""
    means, *risks = np.ascontiguousarray(points.T)
    slice_of, gap = band.slice_numbers(means, slices), np.full(points.shape[1], np.nan)
    return [
        np.vstack([part for rows in band.outlines(means, risk, slice_of) for part in (points[rows], gap)])
        for risk in risks
    ]


def plane_panel(
    caption: str, clouds: Callable[[], list[Cloud]], probabilities: Floats, assets: Scenarios | None
) -> Panel:
    """A figure for each risk, with a selector. The `clouds` are computed once, when the first is drawn."""
    levels = shown_levels(probabilities)
    units = assets and units_of(assets)
    factor, words = (units.factor, f", in {units.words}") if units else (1, ", in the table's unit")

    @cache
    def scaled() -> list[Cloud]:
        return [
            c._replace(points=factor * c.points, outlines=[factor * o for o in c.outlines]) for c in clouds()
        ]

    def draw(column: int, title: str) -> Figure:
        traces = [trace for k, cloud in enumerate(scaled()) for trace in _traces(cloud, k, column)]
        layout: dict[str, Any] = {"height": HEIGHT + 120}
        if assets is not None:
            tagged = sum(bool(cloud.tags) for cloud in scaled())  # They stay on top.
            traces.insert(len(traces) - tagged, _asset_marks(assets, levels, column))
            layout["updatemenus"] = [_zoom(scaled(), column)]
        return figure(traces, axis(title + words), axis(f"Mean{words}"), **layout)

    titles = {f"cvar{level}": f"CVaR at {level} %" for level in levels} | {"deviation": "Standard deviation"}
    columns = [*range(2, 2 + len(levels)), 1]
    figures = {
        kind: partial(draw, k, title) for k, (kind, title) in zip(columns, titles.items(), strict=True)
    }
    selected = titles.get(f"cvar{tail_level(probabilities)}", "")  # That of the tables.
    caption += " Point at a portfolio to see what it holds." + " Crosses are the assets." * bool(assets)
    caption += " CVaR at 10 % is minus the mean of the worst tenth of outcomes, so further left is safer."
    return Panel("Mean and risk", caption, dict(figures), list(titles.values()), selected)


def _traces(cloud: Cloud, number: int, column: int) -> list[dict[str, Any]]:
    x, y = cloud.points[:, column], cloud.points[:, 0]
    if cloud.tags:
        look = {
            "color": colour(number),
            "size": 13,
            "symbol": "diamond",
            "line": {"color": "white", "width": 1},
        }
        text: dict[str, Any] = {
            "text": [f"<b>{tag}</b>" for tag in cloud.tags],
            "textfont": {"color": colour(number), "size": 13},
        }
        text["textposition"] = "top left" if number % 2 else "bottom right"
        text["showlegend"] = cloud.label not in cloud.tags
        return [
            scatter(
                x,
                y,
                cloud.texts,
                mode="markers+text",
                marker=look,
                name=cloud.label,
                cliponaxis=False,
                **text,
            )
        ]
    marker = {"color": colour(number, 0.75), "size": 7 if len(x) < 30 else 5 if len(x) < 150 else 3.5}
    dots = scatter(
        x, y, cloud.texts, mode="markers", marker=marker, name=cloud.label, legendgroup=cloud.label
    )
    if not cloud.outlines:
        return [dots]
    around = cloud.outlines[column - 1]
    fill: dict[str, Any] = {
        "fill": "toself",
        "fillcolor": colour(number, 0.18),
        "line": {"color": colour(number, 0.5), "width": 1},
    }
    return [scatter(around[:, column], around[:, 0], mode="lines", legendgroup=cloud.label, **fill), dots]


def _asset_marks(table: Scenarios, levels: Sequence[int], column: int) -> dict[str, Any]:
    names = list(map(inert, table.assets))
    places = measure(np.eye(len(names)), table.returns, table.probabilities, levels)[:, [column, 0]]
    places *= units_of(table).factor
    marker = {"symbol": "x-thin", "size": 7, "line": {"color": INK, "width": 1.3}}
    marks = scatter(places[:, 0], places[:, 1], names, mode="markers", marker=marker)
    if len(names) > ASSETS_NAMED:
        return marks
    return marks | {
        "mode": "markers+text",
        "text": names,
        "textposition": _sides(places),
        "textfont": {"size": 11},
    }


def _sides(places: Floats) -> list[str]:
    """Where each mark's name goes: to the right if there is room, or else away from a mark in the way."""
    scaled = (places - places.min(axis=0)) / box_sides(places)
    sides = []
    for j, (x, y) in enumerate(scaled):
        near = [k for k in np.flatnonzero((np.abs(scaled - (x, y)) < NAME_ROOM).all(axis=1)) if k != j]
        if near:
            sides.append("top center" if (y, j) > (scaled[near[0], 1], near[0]) else "bottom center")
        else:
            sides.append("middle left" if x > 0.9 else "middle right")
    return sides


def _zoom(clouds: Sequence[Cloud], column: int) -> dict[str, Any]:
    """A button that zooms in and out, since distant assets can leave the frontier a small corner."""
    points = np.concatenate([cloud.points[:, [column, 0]] for cloud in clouds])
    margins = np.outer([-0.08, 0.08], box_sides(points))
    x, y = map(numbers, (np.array([points.min(axis=0), points.max(axis=0)]) + margins).T)
    views = {
        "args": [{"xaxis.range": x, "yaxis.range": y}],
        "args2": [{"xaxis.autorange": True, "yaxis.autorange": True}],
    }
    button = {"label": "Zoom", "method": "relayout"} | views
    return {"type": "buttons", "buttons": [button], "active": -1, "x": 1, "y": 1.01, "yanchor": "bottom"}
