"""Large SSD walks: cost per vertex, the gain from more workers, faces, certificate, and peak memory.

Each walk has a process of its own, so that its peak memory is its own.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple

import sdfrontier
from benchmarks.compare import families
from benchmarks.compare.cases import french_window
from benchmarks.compare.peers import program, run_inner
from benchmarks.measuring import (
    SHARED,
    duration,
    figure,
    machine,
    markdown_table,
    peak_megabytes,
    run_command,
)
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.settings import Settings

WALKS = ("2003-2016:2:faces", "1997-2016:1", "1997-2016:2:faces", "1977-2016:2")
PAPER, WARM_UP = (2007, 2016), (2005, 2016)
START_SECONDS = 120  # A walk's process may take this much longer than its limits, for start-up and compiling.


class Walk(NamedTuple):
    """One measured walk. The faces' fields are None if they were not asked for or not finished."""

    years: str
    workers: int
    complete: bool
    vertices: int
    seconds: float
    megabytes: float
    faces: int | None = None
    face_seconds: float | None = None
    face_megabytes: float | None = None
    proof_seconds: tuple[float, float] | None = None  # Of the vertices and edges, and with the faces.

    @property
    def cost(self) -> float:
        """Seconds a vertex."""
        return self.seconds / self.vertices


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the table of walks and the ratios between them."""
    options = _parser().parse_args(arguments)
    if options.here:
        _measure_here(options.walks[0], options)
        return
    source = "French's 10 industries" if options.shared.is_dir() else "generated returns of 10 assets"
    print(f"{machine()}. Annual {source}.\n", flush=True)
    header = [
        "Years",
        "Workers",
        "Vertices",
        "Walk",
        "A vertex",
        "Peak memory",
        "Maximal faces",
        "Faces",
        "Faces over walk",
        "Peak with faces",
        "Certificate over walk",
        "With faces",
    ]
    print(markdown_table(header, []), flush=True)
    walks = []
    for name in options.walks:
        walks.append(_measure(name, options))
        print(f"| {' | '.join(_cells(walks[-1]))} |", flush=True)
    whole = [walk for walk in walks if walk.complete]
    print("", *_ratios(whole), *(_against_inner(whole, options) if options.inner else []), sep="\n")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.walks", description=__doc__)
    add = parser.add_argument
    add(
        "walks",
        nargs="*",
        default=WALKS,
        metavar="FIRST-LAST:WORKERS[:faces]",
        help=f"default: {' '.join(WALKS)}",
    )
    add("--inner", metavar="PROGRAM", help="compare with inner's cost per vertex on the paper's table")
    add("--time-limit", type=float, default=120.0, metavar="SECONDS", help="for each walk; default: 120")
    add("--shared", type=Path, default=SHARED, metavar="FOLDER", help="without it, returns are generated")
    add("--here", action="store_true", help=argparse.SUPPRESS)
    return parser


def _table(shared: Path, first: int, last: int) -> Scenarios:
    return (
        french_window(shared, 10, first, last)
        if shared.is_dir()
        else families.market(last - first + 1, 10, seed=0)
    )


def _measure(name: str, options: argparse.Namespace) -> Walk:
    words = [sys.executable, "-m", "benchmarks.walks", name, "--here", "--time-limit", options.time_limit]
    done = run_command(
        [*words, "--shared", options.shared.absolute()], 4 * options.time_limit + START_SECONDS
    )
    reports = [line for line in done.output.splitlines() if line.startswith("[")]
    if not reports or (done.status != 0 and not done.timed_out):
        raise SystemExit(f"{name} ended with status {done.status}:\n{done.output}")
    return Walk(*json.loads(reports[-1]))


def _measure_here(name: str, options: argparse.Namespace) -> None:
    """Print the walk as a line of JSON, and again when the faces are known, and certified."""
    years, workers, *faces = name.split(":")
    table = _table(options.shared, *map(int, years.split("-")))
    settings = Settings(workers=int(workers), time_limit=options.time_limit)
    sdfrontier.ssd_frontier(_table(options.shared, *WARM_UP), method="simplex", faces=True, certify=True)
    start = clock.now()
    frontier = sdfrontier.ssd_frontier(table, method="simplex", settings=settings)
    seconds = clock.now() - start
    walk = Walk(years, int(workers), frontier.complete, len(frontier.vertices), seconds, peak_megabytes())
    print(json.dumps(walk), flush=True)
    if faces and frontier.complete:
        bare, start = copy(frontier), clock.now()
        count = len(frontier.maximal_faces)
        walk = walk._replace(faces=count, face_seconds=clock.now() - start, face_megabytes=peak_megabytes())
        print(json.dumps(walk), flush=True)
        times = [clock.now()]
        times += [clock.now() for listed in (bare, frontier) if listed.certify(settings=settings)]
        if len(times) == 3:
            print(json.dumps(walk._replace(proof_seconds=(times[1] - times[0], times[2] - times[1]))))


def _cells(walk: Walk) -> list[str]:
    cells = [walk.years, str(walk.workers), f"{walk.vertices:,}{'' if walk.complete else ' (incomplete)'}"]
    cells += [duration(walk.seconds), f"{figure(1e6 * walk.cost)} µs", f"{walk.megabytes:,.0f} MB"]
    if walk.face_seconds is None:
        return cells + ["–"] * 6
    faces = [duration(walk.face_seconds), figure(walk.face_seconds / walk.seconds)]
    proofs = [figure(seconds / walk.seconds) for seconds in walk.proof_seconds or ()] or ["unfinished"] * 2
    return [*cells, f"{walk.faces:,}", *faces, f"{walk.face_megabytes:,.0f} MB", *proofs]


def _ratios(walks: list[Walk]) -> list[str]:
    lines = []
    for base in walks:
        for walk in walks:
            if walk.years == base.years and walk.workers > base.workers:
                gain = figure(base.seconds / walk.seconds)
                lines.append(
                    f"- {walk.years}: {walk.workers} workers are {gain} times as fast as {base.workers}."
                )
            elif walk.workers == base.workers and walk.vertices > base.vertices:
                size, cost = figure(walk.vertices / base.vertices), figure(walk.cost / base.cost)
                lines.append(
                    f"- {walk.years} has {size} times the vertices of {base.years}, "
                    f"at {cost} times the cost a vertex (workers: {walk.workers})."
                )
    return lines


def _against_inner(walks: list[Walk], options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "paper.vlp")
        sdfrontier.write_vlp(sdfrontier.ssd_problem(_table(options.shared, *PAPER)), file)
        inner = run_inner("inner", program(options.inner), file, 0.0, options.time_limit, repeats=5)
    if "n_vertices" not in inner.answer:
        return [f"- inner on {PAPER[0]}-{PAPER[1]}: {inner.verdict}."]
    cost = inner.seconds / inner.answer["n_vertices"]
    start = f"- inner takes {figure(1e6 * cost)} µs a vertex on {PAPER[0]}-{PAPER[1]}"
    return [
        f"{start}: {figure(cost / walk.cost)} times ours on {walk.years} (workers: {walk.workers})."
        for walk in walks
    ]


if __name__ == "__main__":
    main()
