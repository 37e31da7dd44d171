"""The time and size of a report against those of the frontier that it shows."""

import argparse
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import sdfrontier
from benchmarks.compare import families
from benchmarks.compare.cases import french_window
from benchmarks.measuring import SHARED, duration, figure, machine, markdown_table

YEARS = ("2007-2016", "1997-2016", "1977-2016")


def main(arguments: Sequence[str] | None = None) -> None:
    """Print a row for each window of years. Times are CPU times."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reports", description=__doc__)
    parser.add_argument("years", nargs="*", default=YEARS, help="of French's 10 industries, or generated")
    parser.add_argument("--time-limit", type=float, default=300, help="seconds for each walk")
    options = parser.parse_args(arguments)
    print(machine(), end="\n\n")
    print(markdown_table(["Years", "Vertices", "Walk", "Report", "Report over walk", "Page"], []))
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "page.html"
        _row(YEARS[0], options.time_limit, page)  # Loads the kernels and plotly.
        for years in options.years:
            print(f"| {' | '.join(_row(years, options.time_limit, page))} |", flush=True)


def _row(years: str, limit: float, page: Path) -> list[str]:
    first, last = map(int, years.split("-"))
    table = (
        french_window(SHARED, 10, first, last)
        if SHARED.is_dir()
        else families.market(last - first + 1, 10, seed=0)
    )
    start = time.process_time()
    frontier = sdfrontier.ssd_frontier(table, settings=sdfrontier.Settings(time_limit=limit))
    walked = time.process_time()
    frontier.write_report(page)
    walk, report = walked - start, time.process_time() - walked
    vertices = f"{len(frontier.weights):,}{'' if frontier.complete else ', incomplete'}"
    size = f"{page.stat().st_size / 1e6:.2f} MB"
    return [years, vertices, duration(walk), duration(report), figure(report / walk), size]


if __name__ == "__main__":
    main()
