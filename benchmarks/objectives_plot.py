"""inner's examples as a picture: our time against the better of its two builds."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

RATIOS = (1, 10, 100)
GROUPS = {"10 objectives": "#0072b2", "19 to 27 objectives": "#d55e00"}


class Race(NamedTuple):
    """The seconds of an example that we finished."""

    objectives: int
    ours: float
    peer: float
    peer_finished: bool


def draw(races: Sequence[Race], path: Path) -> None:
    """Save the picture; the suffix of `path` gives the format."""
    picture = Figure(figsize=(7, 4.6), layout="constrained")
    axes = picture.subplots()
    for has_many, (label, colour) in enumerate(GROUPS.items()):
        for finished, marker, remark in ((True, "o", ""), (False, ">", ", inner unfinished")):
            shown = [r for r in races if (r.objectives > 10, r.peer_finished) == (has_many, finished)]
            if shown:
                times = [r.peer for r in shown], [r.ours for r in shown]
                axes.plot(*times, marker, color=colour, label=label + remark)
    axes.set(xscale="log", yscale="log", xlabel="inner, seconds", ylabel="sdfrontier, seconds")
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    for ratio, style in zip(RATIOS, ("-", "--", ":"), strict=True):
        label = f"{ratio} times as fast" if ratio > 1 else "As fast"
        axes.axline((ratio, 1), (10 * ratio, 10), color="0.6", linestyle=style, linewidth=1, label=label)
    axes.grid(color="0.92")
    axes.legend(fontsize=8)
    picture.savefig(path, dpi=110)
