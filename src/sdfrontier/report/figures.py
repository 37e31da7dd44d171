"""The look that all figures share, and users' text made safe for plotly."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.report.content import Figure
from sdfrontier.runtime.wording import LEAST_SHOWN_WEIGHT, per_cent

INK, GRID = "#1f2933", "#e4e7eb"
HEIGHT = 340
LINES_IN_HOVER = 15
LONGEST_NAME = 28

_COLOURS = ((0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167))  # Told apart by the colour-blind.


def colour(number: int, opacity: float = 1) -> str:
    """The colour of a figure's series."""
    return "rgba({},{},{},{})".format(*_COLOURS[number % len(_COLOURS)], opacity)


def figure(traces: Iterable[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    """A figure with these axes."""
    common = {
        "template": {"layout": {}},
        "height": HEIGHT,
        "margin": {"l": 10, "r": 26, "t": 40, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "modebar": {"orientation": "v"},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": INK}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "traceorder": "normal",
            "itemsizing": "constant",
        },
    }
    return {"data": list(traces), "layout": common | {"xaxis": x, "yaxis": y} | layout}


def axis(title: str, **settings: Any) -> dict[str, Any]:
    """An axis of numbers."""
    return {
        "title": {"text": title, "standoff": 8},
        "automargin": True,
        "gridcolor": GRID,
        "zeroline": False,
    } | settings


def name_axis(names: Sequence[str]) -> dict[str, Any]:
    """A vertical axis with name j at height j, from the top."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(inert, names))}
    return axis(
        "", range=[len(names) - 0.5, -0.5], showgrid=False, fixedrange=True, ticklabelstandoff=6, **ticks
    )


def rows_height(rows: int, series: int = 1) -> int:
    """The height of a figure that has a row for each name."""
    return 100 + rows * (10 + 10 * series)


def scatter(x: Any, y: Any, hover: Sequence[str] | None = None, **settings: Any) -> dict[str, Any]:
    """A trace of points or lines, with a text to show for each point."""
    pointing = {"hoverinfo": "skip"} if hover is None else {"hoverinfo": "text", "hovertext": list(hover)}
    return (
        {"type": "scatter", "x": numbers(x), "y": numbers(y), "showlegend": "name" in settings}
        | pointing
        | settings
    )


def numbers(values: Any) -> list[float | None]:
    """The values with no more digits than a picture needs. NaN becomes None, which breaks a line."""
    return [float(f"{value:.9g}") if np.isfinite(value) else None for value in np.ravel(values).tolist()]


def inert(name: str) -> str:
    """A name, cut short if long, such that plotly takes none of it for markup or TeX."""
    half = LONGEST_NAME // 2
    shown = name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"
    return html.escape(shown, quote=False).replace("$", "&#36;")


def hover_text(heading: str, lines: Sequence[str]) -> str:
    """A heading in bold over as many of the lines as fit."""
    rest = len(lines) - LINES_IN_HOVER
    return "<br>".join([f"<b>{heading}</b>", *lines[:LINES_IN_HOVER], *[f"and {rest} more"] * (rest > 0)])


def weights_text(heading: str, weights: Floats, names: Sequence[str]) -> str:
    """What pointing at a portfolio shows: its holdings, the largest first."""
    held = np.argsort(-np.abs(weights), kind="stable")[
        : np.count_nonzero(np.abs(weights) >= LEAST_SHOWN_WEIGHT)
    ]
    return hover_text(heading, [f"{inert(names[j])}: {per_cent(weights[j])}" for j in held])


def evenly_chosen(size: int, most: int) -> Ints:
    """All of range(size) or, if that is too many, a fixed random choice."""
    return (
        np.arange(size)
        if size <= most
        else np.sort(np.random.default_rng(0).choice(size, most, replace=False))
    )
