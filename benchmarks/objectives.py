"""Many objectives: the examples that come with inner, beside inner and against its author's counts.

Each measurement is saved when it is made. After Ctrl-C, the same command goes on with the rest.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks.compare.outcomes import OURS
from benchmarks.compare.peers import Peer, peers_from
from benchmarks.measuring import SDFRONTIER, duration, figure, machine, markdown_table, run_command
from benchmarks.objectives_plot import Race, draw
from sdfrontier import write_vlp
from sdfrontier.io.atomic import write_text
from sdfrontier.molp import Problem

HELD_ASIDE = (
    *("10-12-1956-a", "10-12-873-a", "10-12-882-a", "10-12-888-a", "10-362-3897-a", "10-707-8891-a"),
    *("10-707-9472-a", "10-779-10017-a", "21-31-138-a", "22-22-88-b", "22-22-88-e", "22-31-139-a"),
    *("22-42-220-a", "22-42-227-a", "23-28-218-a", "27-28-218-c"),
)
REPEATS, REPEATED_SECONDS = 3, 40.0  # The median counts, where a run takes no longer.
START_SECONDS = 120  # Our command may take this much longer than the limit, for start-up and compiling.

Run = dict[str, Any]  # The `seconds`, the `megabytes`, the `counts`, and whether it `finished`.


def published(folder: Path, name: str) -> tuple[list[int], float]:
    """The numbers of vertices and facets in the author's log, and the seconds that his run took."""
    log = (folder / "solution" / f"{name}.out").read_text(encoding="utf-8")
    counts, time = (
        re.findall(r"vertices, facets +(\d+), (\d+)", log)[0],
        re.findall(r"total time +(\S+)", log)[0],
    )
    parts = reversed(re.split("[d:]", time))
    return list(map(int, counts)), sum(
        float(p) * unit for p, unit in zip(parts, (1, 60, 3600, 86400), strict=False)
    )


def _solve(file: Path, limit: float, workers: int | None) -> Run:
    flags = ["--json", "--time-limit", limit, *(["--workers", workers] if workers else [])]
    done = run_command(
        [*SDFRONTIER, "solve", file, *flags], limit + START_SECONDS, SDFRONTIER_ALWAYS_COMPILE="1"
    )
    if done.status == 130:
        raise KeyboardInterrupt
    if done.status:
        raise SystemExit(f"{file}: sdfrontier ended with status {done.status}: {done.output[-500:]}")
    answer = json.loads(re.findall(r"(?m)^\{.*\}$", done.output)[0])
    counts = [answer["n_vertices"], answer["n_facets"]]
    return {
        "seconds": answer["seconds"],
        "megabytes": done.megabytes,
        "counts": counts,
        "finished": answer["complete"],
    }


@cache
def _start_up(objectives: int) -> float:
    """The megabytes for a simplex in so many dimensions, once the kernels are compiled."""
    with tempfile.TemporaryDirectory() as folder:
        problem = Problem(np.eye(objectives), np.ones((1, objectives)), row_lower=1, lower=0)
        write_vlp(problem, file := Path(folder, "simplex.vlp"))
        return float([_solve(file, 60, 1) for _ in range(2)][-1]["megabytes"])


def _measure(peer: Peer | None, file: Path, options: argparse.Namespace) -> Run:
    if peer is None:
        start_up = _start_up(int(file.name.split("-")[0]))
        run = _solve(file, options.time_limit, options.workers)
        return run | {"megabytes": run["megabytes"] - start_up}
    with tempfile.TemporaryDirectory() as folder:
        outcome = peer(Path(shutil.copy(file, folder)), 0.0, options.time_limit, 1)
    counts = [outcome.answer.get(key) for key in ("n_vertices", "n_facets")]
    return {
        "seconds": outcome.seconds,
        "megabytes": outcome.megabytes,
        "counts": counts,
        "finished": bool(outcome.answer),
    }


def _median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: (not run["finished"], run["seconds"]))[len(runs) // 2]


def _cell(run: Run, counts: list[int]) -> str:
    if not run["seconds"]:
        return "**failed**"
    if run["finished"]:
        wrong = "" if run["counts"] == counts else ", **wrong** ({:,}; {:,})".format(*run["counts"])
        return f"{duration(run['seconds'])}, {run['megabytes']:,.0f} MB{wrong}"
    return f"> {duration(run['seconds'])}" + (f" ({run['counts'][0]:,} vertices)" if run["counts"][0] else "")


def _best(peers: list[Run]) -> Run | None:
    return min(
        (p for p in peers if p["seconds"]), key=lambda p: (not p["finished"], p["seconds"]), default=None
    )


def _races(results: dict[str, dict[str, list[Run]]], solvers: list[str]) -> Iterator[Race]:
    for name, runs in results.items():
        if set(solvers) <= set(runs):
            ours, *peers = (_median(runs[solver]) for solver in solvers)
            if ours["finished"] and (best := _best(peers)):
                yield Race(int(name.split("-")[0]), ours["seconds"], best["seconds"], best["finished"])


def report(folder: Path, results: dict[str, dict[str, list[Run]]], solvers: list[str]) -> str:
    """The summary, and a row for each example that all solvers have had."""
    rows, ratios = [], dict[str, tuple[float, float]]()
    for name in sorted(name for name, runs in results.items() if set(solvers) <= set(runs)):
        (counts, seconds), (ours, *peers) = (
            published(folder, name),
            (_median(results[name][s]) for s in solvers),
        )
        best, ratio = _best(peers), "–"
        if best and ours["finished"] and ours["counts"] == counts:
            ratio = "> " * (not best["finished"]) + figure(best["seconds"] / ours["seconds"])
            if best["finished"]:
                ratios[name] = best["seconds"] / ours["seconds"], ours["megabytes"] / best["megabytes"]
        elif best and best["finished"]:
            ratio = "**lost**"
        known = [name + " †" * (name in HELD_ASIDE), "{:,}; {:,}".format(*counts), duration(seconds)]
        rows.append([*known, *(_cell(run, counts) for run in (ours, *peers)), ratio])
    groups = {"All": list(ratios.values()), "Held aside †": [ratios[n] for n in HELD_ASIDE if n in ratios]}
    summary = [
        [name, str(len(group)), *map(figure, (geometric_mean(speeds), min(speeds), max(sizes)))]
        for name, group in groups.items()
        for speeds, sizes in ([zip(*group, strict=True)] if group else [])
    ]
    header = ["Examples", "Both finish", "Ratio, geometric mean", "Least", "Our memory over inner's, at most"]
    columns = ["Example", "Vertices; facets", "Published", *solvers, "Ratio"]
    return f"{machine()}.\n\n{markdown_table(header, summary)}\n\n{markdown_table(columns, rows)}\n"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.objectives", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="a checkout of inner, with examples/ and solution/")
    for name in ("inner", "inner-threaded"):
        add(f"--{name}", metavar="PROGRAM", help="the peer's executable; left out if not given")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="the examples whose names hold one of these")
    add("--group", choices=("all", "tuning", "held-aside"), default="all", help="use 'tuning' while you tune")
    add("--unsolved-too", action="store_true", help="also the examples that have a log but no solution file")
    add("--time-limit", type=float, default=300.0, metavar="SECONDS", help="for each run; default: 300")
    add(
        "--repeats",
        type=int,
        default=REPEATS,
        help=f"of runs under {REPEATED_SECONDS:g} s; default: %(default)s",
    )
    add("--workers", type=int, help="ours; default: all cores")
    add(
        "--output", type=Path, default=Path("build/benchmarks"), metavar="FOLDER", help="default: %(default)s"
    )
    return parser


def _chosen(options: argparse.Namespace) -> list[str]:
    """The quickest come first, by the published times."""
    names = [
        log.stem
        for log in (options.folder / "solution").glob("*.out")
        if (options.unsolved_too or log.with_suffix(".res").exists())
        and any(text in log.stem for text in options.only)
        and options.group in ("all", "held-aside" if log.stem in HELD_ASIDE else "tuning")
    ]
    if not names:
        raise SystemExit(f"No example in {options.folder} matches.")
    return sorted(names, key=lambda name: published(options.folder, name)[1])


def main(arguments: Sequence[str] | None = None) -> None:
    """Make the measurements that objectives.json lacks, and write objectives.md and .png."""
    options = _parser().parse_args(arguments)
    solvers = {OURS: None, **peers_from(None, options.inner, options.inner_threaded)}
    options.output.mkdir(parents=True, exist_ok=True)
    saved, method = options.output / "objectives.json", [options.time_limit, options.workers]
    state: Any = json.loads(saved.read_text()) if saved.exists() else {"method": method, "results": {}}
    if state["method"] != method:
        raise SystemExit(f"{saved} was made with another limit or other workers: give another --output.")
    try:
        for name in _chosen(options):
            file, done = (
                (options.folder / "examples" / f"{name}.vlp").resolve(),
                state["results"].setdefault(name, {}),
            )
            for solver, peer in solvers.items():
                runs = done.get(solver, [])
                while not runs or (len(runs) < options.repeats and runs[0]["seconds"] < REPEATED_SECONDS):
                    runs = done[solver] = [*runs, _measure(peer, file, options)]
                    write_text(saved, json.dumps(state, indent=1))
                    print(f"{name}, {solver}: {duration(runs[-1]['seconds'])}", file=sys.stderr)
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        write_text(
            options.output / "objectives.md", text := report(options.folder, state["results"], list(solvers))
        )
        print(text, end="")
        if races := list(_races(state["results"], list(solvers))):
            draw(races, options.output / "objectives.png")


if __name__ == "__main__":
    main()
