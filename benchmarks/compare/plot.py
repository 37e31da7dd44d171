"""The comparison as a picture: a line for each case, a mark for each solver's warm time."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.compare.outcomes import Row
from benchmarks.compare.tables import label, ratio_text

COLOURS = ("#000000", "#0072b2", "#56b4e9", "#d55e00", "#e69f00")
MARKERS = {"right": "o", "unconfirmed": "d", "timed out": ">", "wrong facets": "P", "wrong": "x"}
SPREAD = 0.12  # Solvers stand this far apart within a case's line, so that equal times stay visible.


def draw(rows: list[Row], path: Path) -> None:
    """Save the picture; the suffix of `path` gives the format."""
    picture = Figure(figsize=(10, 1.6 + 0.27 * len(rows)), layout="constrained")
    axes = picture.subplots()
    for place, row in enumerate(rows):
        for k, outcome in enumerate(row.outcomes):
            if outcome.verdict in MARKERS:
                height = place + SPREAD * (k - (len(row.outcomes) - 1) / 2)
                axes.plot(outcome.seconds, height, MARKERS[outcome.verdict], color=COLOURS[k], markersize=5)
    axes.set(xscale="log", xlabel="Seconds in a warm process", ylim=(len(rows) - 0.5, -0.5))
    axes.set_yticks(range(len(rows)), [label(row) for row in rows], fontsize=8)
    axes.grid(color="0.92")
    ratios = axes.secondary_yaxis("right", ylabel="Best peer's time over ours")
    ratios.set_yticks(range(len(rows)), [ratio_text(row.ratio()).strip("*") for row in rows], fontsize=8)
    keys = [_key(outcome.solver, "s", COLOURS[k]) for k, outcome in enumerate(rows[0].outcomes)]
    keys += [_key(verdict, marker, "0.5") for verdict, marker in MARKERS.items()]
    picture.legend(
        handles=keys,
        loc="outside upper center",
        ncols=len(keys),
        fontsize=8,
        frameon=False,
        columnspacing=0.8,
    )
    picture.savefig(path, dpi=110)


def _key(name: str, marker: str, colour: str) -> Any:
    return Line2D([], [], linestyle="", marker=marker, color=colour, label=name)
