"""Proved share ranges: the gap against time, on French's industries and on stocks."""

import argparse
import json
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import SDFRONTIER, SHARED, duration, machine, markdown_table, run_command
from sdfrontier import Frontier, SampledFrontier, Settings, read_table, ssd_frontier, tsd_frontier
from sdfrontier.proof.instance import Instance
from sdfrontier.runtime.clock import clock

PARTS = "windows", "hardest", "exact", "cases", "tsd", "stocks", "industries"
YEARS = 3, 5, 10, 17
FIRST_YEAR, LAST_YEAR = 1927, 2016


class Course(NamedTuple):
    """A run, and each asset's gap in points after each wall, against the ends that were attained last."""

    name: str
    result: Frontier | SampledFrontier
    seconds: list[float]
    gaps: np.ndarray

    def row(self, name: str = "") -> list[str]:
        gaps, never = self.gaps[-1], len(self.result.never_held)
        return [
            name or self.name,
            duration(self.result.seconds),
            f"{gaps.max():.2f}",
            f"{np.median(gaps):.2f}",
            str(never),
        ]


def followed(name: str, compute: Callable[[], Frontier | SampledFrontier]) -> Course:
    walls, accept, started = [], Instance.accept, clock.now()

    def record(instance, asset, sign, value):
        walls.append((clock.now() - started, asset, sign, float(value)))
        accept(instance, asset, sign, value)

    with patch.object(Instance, "accept", record):
        result = compute()
    ends = {-1: -result.share_min, 1: result.share_max}
    bounds, history = {-1: np.zeros(len(result.assets)), 1: np.ones(len(result.assets))}, []
    for _, asset, sign, value in walls:
        bounds[sign][asset] = value
        history.append(np.maximum(bounds[-1] - ends[-1], bounds[1] - ends[1]))
    history.append(
        np.maximum(result.share_min - result.share_min_bound, result.share_max_bound - result.share_max)
    )
    return Course(name, result, [wall[0] for wall in walls] + [result.seconds], 100 * np.array(history))


def french(assets: int, table: str, first: int, last: int):
    return read_table(
        SHARED / "data" / f"{assets}_Industry_Portfolios.CSV", table=table, start=str(first), end=str(last)
    )


def windows(count: int) -> Iterator[tuple[list[str], Course]]:
    """For each length, the slowest of `count` windows that are spread over the years, with default flags."""
    for years in YEARS:
        courses = []
        for last in np.linspace(LAST_YEAR, FIRST_YEAR + years - 1, count).round().astype(int).tolist():
            table = french(10, "value monthly", last - years + 1, last)
            courses.append(
                followed(f"10 industries, {last - years + 1} to {last}", lambda t=table: ssd_frontier(t))
            )
        worst = max(courses, key=lambda course: (max(course.result.share_gap, 0.001), course.result.seconds))
        closed, median = (
            sum(c.result.share_gap <= 0.001 for c in courses),
            np.median([c.result.seconds for c in courses]),
        )
        yield (
            worst.row(f"{worst.name}: the slowest of {count} ({closed} closed, median {duration(median)})"),
            worst,
        )


def exact_ends() -> list[str]:
    """The search with `gap=0`, on the last window of each length."""
    tables = (french(10, "value monthly", LAST_YEAR - years + 1, LAST_YEAR) for years in YEARS)
    results = [ssd_frontier(table, method="search", gap=0) for table in tables]
    ends = [end for result in results for asset in result.assets for end in result.exact_shares(asset)]
    name = f"Gap 0, {len(results)} windows: {len(ends) - ends.count(None)} of {len(ends)} ends as fractions"
    widest = max(result.share_gap for result in results)
    return [name, duration(max(result.seconds for result in results)), f"{100 * widest:.2f}", "–", "–"]


def reference_cases() -> list[str]:
    """Fails if a bound is false."""
    seconds, gaps = [], []
    for path in sorted((SHARED / "cases" / "ssd").glob("*.json")):
        case = json.loads(path.read_text())
        words = [
            *SDFRONTIER,
            "ssd",
            path.parent / case["table"],
            *case["options"],
            "--method",
            "search",
            "--json",
        ]
        output = run_command(words, 120).output
        found = json.loads(output[output.index("{") :])
        least = np.subtract(found["share_min_bound"], case["share_min"])
        greatest = np.subtract(found["share_max_bound"], case["share_max"])
        if least.max() > 1e-9 or greatest.min() < -1e-9:
            raise SystemExit(f"{path.stem}: a bound is false")
        seconds.append(found["seconds"])
        gaps.append(100 * found["share_gap"])
    return [f"The worst of {len(gaps)} reference cases", duration(max(seconds)), f"{max(gaps):.2f}", "–", "–"]


def plot(courses: list[Course], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for course in courses:
        (line,) = axes.step(
            course.seconds, course.gaps.max(axis=1), where="post", label=course.name.split(":")[0]
        )
        axes.step(course.seconds, np.median(course.gaps, axis=1), ":", where="post", color=line.get_color())
    axes.set(
        xscale="log",
        yscale="log",
        ylim=(0.05, 100),
        xlabel="Seconds",
        ylabel="Widest gap (dotted: median), points",
    )
    figure.legend(loc="outside right upper", fontsize="small", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bounds", description=__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--windows", type=int, default=8, metavar="N", help="of each length; default: 8")
    add("--stocks", type=Path, metavar="FILE", help="daily prices, of which 2018 to 2022 are taken by month")
    add("--plot", type=Path, default=Path("build/benchmarks/bounds.png"), metavar="FILE.png")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    rows, courses = [], []
    for row, course in windows(options.windows) if "windows" in options.parts else ():
        rows.append(row)
        courses.append(course)
    if "exact" in options.parts:
        rows.append(exact_ends())
    if "cases" in options.parts:
        rows.append(reference_cases())
    runs = {
        "hardest": (
            "10 industries, 1991 to 2007: the hardest window known",
            lambda: ssd_frontier(french(10, "value monthly", 1991, 2007)),
        ),
        "tsd": ("TSD, the paper's table", lambda: tsd_frontier(french(10, "value annual", 2007, 2016))),
        "stocks": options.stocks and (
            "20 stocks, 60 months: to a gap of 1 point",
            lambda: ssd_frontier(
                read_table(options.stocks, prices=True, frequency="month", start="2018", end="2022"),
                gap=0.01,
                settings=Settings(time_limit=600),
            ),
        ),
        "industries": (
            "49 industries, 204 months",
            lambda: ssd_frontier(french(49, "value monthly", 2000, 2016), settings=Settings(time_limit=300)),
        ),
    }  # fmt: skip
    for part in filter(runs.get, options.parts):
        courses.append(followed(*runs[part]))
        rows.append(courses[-1].row())
    options.plot.parent.mkdir(parents=True, exist_ok=True)
    plot(courses, options.plot)
    print(
        machine(),
        markdown_table(("Table", "Time", "Widest gap", "Median gap", "Never held"), rows),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
