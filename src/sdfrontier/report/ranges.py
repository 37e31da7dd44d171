"""Each asset's range of shares as a bar (the paper's figures 5, 8 and 9)."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.numerics.arrays import Floats
from sdfrontier.report.content import Figure, Table
from sdfrontier.report.figures import axis, colour, figure, name_axis, rows_height, scatter, weights_text
from sdfrontier.runtime.wording import per_cent

NAMES_DRAWN = 60
BAR_WIDTH = 7


class Ranges(NamedTuple):
    """The least and greatest share of each name among the rows of `weights`.

    Where those are not all, `bounds` has the proved ends, and `texts` both in words.
    """

    label: str
    names: Sequence[str]
    least: Floats
    greatest: Floats
    weights: Floats
    bounds: tuple[Floats, Floats] | None = None
    texts: Sequence[tuple[str, str]] | None = None


def all_names(lists: Iterable[Sequence[str]]) -> list[str]:
    """Each name once, in the order of first appearance."""
    return list(dict.fromkeys(name for names in lists for name in names))


def range_figure(series: Sequence[Ranges]) -> Figure:
    """The greatest shares first. Pointing at a bar's end shows a portfolio that attains it."""
    reach: dict[str, float] = {}
    for ranges in series:
        for name, size in zip(ranges.names, np.maximum(ranges.greatest, -ranges.least), strict=True):
            reach[name] = max(reach.get(name, 0), size)
    names = sorted(reach, key=lambda name: -round(reach[name], 9))[:NAMES_DRAWN]
    offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.7 / len(series)
    traces = [_bars(ranges, names, k, offsets[k]) for k, ranges in enumerate(series)]
    traces += [t for k, ranges in enumerate(series) for t in _open_ends(ranges, names, k, offsets[k])]
    cut = f" (the {len(names)} largest of {len(reach):,} assets)" if len(names) < len(reach) else ""
    x = axis(f"Share of capital{cut}", tickformat=".0%", rangemode="tozero")
    return figure(traces, x, name_axis(names), height=rows_height(len(names), len(series)), showlegend=True)


def range_table(series: Sequence[Ranges]) -> Table:
    """A row for each asset, with two columns for each series."""
    plain = (list(zip(map(per_cent, s.least), map(per_cent, s.greatest), strict=True)) for s in series)
    ends = [dict(zip(s.names, s.texts or texts, strict=True)) for s, texts in zip(series, plain, strict=True)]
    header = ["Asset", *(f"{s.label} {end}" for s in series for end in ("least", "greatest"))]
    rows = [
        [name, *(cell for known in ends for cell in known.get(name, ("–", "–")))]
        for name in all_names(s.names for s in series)
    ]
    return Table("Shares", header, rows)


def _open_ends(ranges: Ranges, names: list[str], number: int, offset: float) -> list[dict[str, Any]]:
    """A thin line from each end to its bound, unless they are near."""
    x: list[float] = []
    y: list[float] = []
    texts: list[str] = []
    for word, ends, bounds in zip(
        ("less", "more"), (ranges.least, ranges.greatest), ranges.bounds or (), strict=False
    ):
        for name, end, bound in zip(ranges.names, ends, bounds, strict=True):
            if name in names and abs(bound - end) > DEFAULT_GAP:
                x += [end, bound, np.nan]
                y += [names.index(name) + offset] * 3
                texts += ["", f"{ranges.label}: proved, no {word} than {per_cent(bound)}", ""]
    marker = {
        "symbol": "line-ns-open",
        "color": colour(number),
        "size": [0, BAR_WIDTH + 2, 0] * (len(x) // 3),
    }
    style: dict[str, Any] = {
        "mode": "lines+markers",
        "line": {"color": colour(number), "width": 1},
        "marker": marker,
    }
    return (
        [scatter(x, y, texts, **style, name=f"{ranges.label}, proved bound", cliponaxis=False)] if x else []
    )


def _bars(ranges: Ranges, names: list[str], number: int, offset: float) -> dict[str, Any]:
    x: list[float] = []
    y: list[float] = []
    texts: list[str] = []
    for height, name in enumerate(names):
        if name in ranges.names:
            j = ranges.names.index(name)
            shares = np.ascontiguousarray(ranges.weights[:, j])
            x += [ranges.least[j], ranges.greatest[j], np.nan]
            y += [height + offset] * 3
            for end, row in (("least", shares.argmin()), ("greatest", shares.argmax())):
                heading = f"{ranges.label}: {end} share, {per_cent(shares[row])}"
                texts.append(weights_text(heading, ranges.weights[row], ranges.names))
            texts.append("")
    line, marker = (
        {"color": colour(number, 0.55), "width": BAR_WIDTH},
        {"color": colour(number), "size": BAR_WIDTH + 1},
    )
    return scatter(
        x, y, texts, mode="lines+markers", line=line, marker=marker, name=ranges.label, cliponaxis=False
    )
