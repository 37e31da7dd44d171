"""Run sdfrontier, Bensolve and inner on the same cases; write compare.md, compare.json and compare.png."""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import sdfrontier
from benchmarks.compare import families, plot, tables
from benchmarks.compare.cases import SUITES, Case, all_cases
from benchmarks.compare.ours import run_ours, warm_run
from benchmarks.compare.outcomes import COMPETING, Outcome, Row, judged
from benchmarks.compare.peers import Peer, peers_from
from benchmarks.measuring import SHARED, duration, machine
from sdfrontier.io.atomic import write_text
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.problem import Problem


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 1 if an answer of ours was wrong or a run of ours failed."""
    options = _parser().parse_args(arguments)
    cases = _chosen(options)
    if options.list:
        print("\n".join(f"{case.suite} {case.name}{' (held aside)' * case.held_aside}" for case in cases))
        return 0
    peers = peers_from(options.bensolve, options.inner, options.inner_threaded)
    options.output.mkdir(parents=True, exist_ok=True)
    _warm_up(cases, options.time_limit)
    rows: list[Row] = []
    try:
        for case in cases:
            rows.append(_compare(case, peers, options))
            _write(rows, options)
            own, ratio = rows[-1].outcomes[0], tables.ratio_text(rows[-1].ratio())
            print(f"{case.name}: {own.verdict}, {duration(own.seconds)}, ratio {ratio}", file=sys.stderr)
    finally:
        if rows:
            plot.draw(rows, options.output / "compare.png")
            print((options.output / "compare.md").read_text(encoding="utf-8"), end="")
    return int(any(row.outcomes[0].verdict in ("wrong", "wrong facets", "failed") for row in rows))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    for name in ("bensolve", "inner", "inner-threaded"):
        add(f"--{name}", metavar="PROGRAM", help="the peer's executable; left out if not given")
    add("--suite", nargs="+", choices=SUITES, default=SUITES)
    add("--only", nargs="+", default=[""], metavar="TEXT", help="the cases whose names hold one of these")
    add("--skip", nargs="+", default=[], metavar="TEXT", help="not the cases whose names hold one of these")
    add("--group", choices=("all", "tuning", "held-aside"), default="all", help="use 'tuning' while you tune")
    add("--list", action="store_true", help="name the chosen cases and stop")
    add("--time-limit", type=float, default=10.0, metavar="SECONDS", help="for each run; default: 10")
    add(
        "--patience",
        type=float,
        metavar="SECONDS",
        help="stop a peer after this long if another peer was faster",
    )
    add("--repeats", type=int, default=5, help="the fastest counts; no more after 1 s in all; default: 5")
    add(
        "--shared", type=Path, default=SHARED, metavar="FOLDER", help="the reference data; default: ../shared"
    )
    add(
        "--output", type=Path, default=Path("build/benchmarks"), metavar="FOLDER", help="default: %(default)s"
    )
    return parser


def _chosen(options: argparse.Namespace) -> list[Case]:
    if not options.shared.is_dir():
        print(f"There is no folder {options.shared}: only generated cases run.", file=sys.stderr)
    cases = [
        case
        for case in all_cases(options.shared)
        if case.suite in options.suite
        and any(text in case.name for text in options.only)
        and not any(text in case.name for text in options.skip)
        and options.group in ("all", "held-aside" if case.held_aside else "tuning")
    ]
    if not cases:
        raise SystemExit("No case matches.")
    return cases


def _warm_up(cases: list[Case], limit: float) -> None:
    """Load the libraries and the kernels, which a slow case that is run only once would pay for."""
    for is_ssd in {case.suite == "ssd" for case in cases}:
        warm_run(families.market(5, 4, seed=1) if is_ssd else families.dense(3, 6, 8, seed=1), 0.0, limit)


def _compare(case: Case, peers: dict[str, Peer], options: argparse.Namespace) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.vlp")
        outcomes = [run_ours(_prepare(case, file), file, case.epsilon, options.time_limit, options.repeats)]
        for peer in peers.values():
            outcomes.append(
                peer(file, case.epsilon, _limit(judged(case, outcomes)[1:], options), options.repeats)
            )
    return Row(case, judged(case, outcomes))


def _prepare(case: Case, file: Path) -> Problem | Scenarios:
    """Our input. The peers' is written to `file`."""
    data = case.build()
    if isinstance(data, Path):
        problem: Problem = sdfrontier.read_problem(shutil.copyfile(data, file))
        return problem
    sdfrontier.write_vlp(sdfrontier.ssd_problem(data) if isinstance(data, Scenarios) else data, file)
    return data


def _limit(earlier: list[Outcome], options: argparse.Namespace) -> float:
    """A peer that has run a fifth longer than one that competes is no longer the best."""
    times = [peer.command_seconds for peer in earlier if peer.verdict in COMPETING and peer.command_seconds]
    if options.patience is None or not times:
        return float(options.time_limit)
    return float(min(options.time_limit, max(options.patience, 1.2 * min(times))))


def _write(rows: list[Row], options: argparse.Namespace) -> None:
    method = {key: getattr(options, key) for key in ("time_limit", "patience", "repeats")}
    heading = (
        f"{machine()}. The fastest of up to {options.repeats} runs, each limited to {options.time_limit:g} s."
    )
    if options.patience is not None:
        heading += f" A peer was stopped from {options.patience:g} s on if another had been faster."
    write_text(options.output / "compare.md", tables.markdown(rows, heading))
    results = {"machine": machine(), **method, "cases": [tables.record(row) for row in rows]}
    write_text(options.output / "compare.json", json.dumps(results, indent=1))


if __name__ == "__main__":
    sys.exit(main())
