"""The solvers of weighted sums beside HiGHS and Clarabel, the default searches, and growth with size."""

import argparse
import json
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import sdfrontier
from benchmarks.measuring import SDFRONTIER, SHARED, duration, figure, machine, markdown_table, run_command
from sdfrontier.model.limits import resolve_limits
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.solver import Criterion, WeightedSolver
from sdfrontier.scalarization.table import standardize
from sdfrontier.scalarization.tolerances import FALLING_AUGMENTATION
from tests.support import references
from tests.support.markets import market_returns

INDUSTRIES = SHARED / "data" / "49_Industry_Portfolios.CSV"
GRID = 250
# The share of the weight that is spread over all levels, since the paper's weights are all positive.
BACKGROUND = 1e-3
SIZES = ((250, 50), (250, 500), (2500, 50), (790, 158), (2500, 500))
GROWTH_SAMPLES = 24
COMMAND_SECONDS = 900
SEARCHES = {"ssd": ("ssd", "--method", "search", "--gap", "1"), "tsd": ("tsd", "--gap", "1")}


def main(arguments: Sequence[str] | None = None) -> None:
    """Print a table for each part that is asked for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.search", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--solves", type=int, default=1000, help="of our sweep; default: 1000")
    parser.add_argument(
        "--peer-solves", type=int, default=3, help="how many of them a peer repeats; default: 3"
    )
    options = parser.parse_args(arguments)
    print(machine())
    for part in options.parts:
        header, rows = PARTS[part]
        print(f"\n{markdown_table(header, rows(options))}", flush=True)


def _solves(options: argparse.Namespace) -> Iterator[Sequence[str]]:
    """Processor time for each solve of a sweep at 204 by 49. The weights are drawn as in a search."""
    scenarios = Scenarios(market_returns(204, 49, 0))
    if INDUSTRIES.exists():
        scenarios = sdfrontier.read_table(INDUSTRIES, table="value monthly", start=2000, end=2016)
    returns, p, polytope = scenarios.returns, scenarios.probabilities, resolve_limits(None, scenarios.assets)
    table, shares = standardize(scenarios, polytope), np.arange(1, len(p) + 1) / len(p)
    yield (
        "(12), HiGHS on its dual",
        *_race(
            CvarSolver(table),
            shares,
            lambda weights, best: float(cvar((returns @ best)[None], p, shares)[0] @ weights),
            lambda weights: references.least_cvar_by_dual(returns, weights),
            options,
        ),
    )
    grid = np.linspace(returns.min(), returns.max(), GRID)
    standard_grid = (grid - table.centre) / table.spread

    def semivariances(weights: Floats, best: Floats) -> float:
        squares = np.maximum(grid[:, None] - returns @ best, 0) ** 2 @ p
        return float(weights[:-1] @ squares / (2 * table.spread) - weights[-1] * p @ returns @ best)

    yield (
        f"(16) on {GRID} levels, Clarabel",
        *_race(
            SemivarianceSolver(table, grid=GRID),
            np.append(standard_grid, np.inf),
            semivariances,
            lambda w: references.least_semivariance(
                scenarios, polytope, grid, w[:-1] / (2 * table.spread), w[-1]
            ),
            options,
        ),
    )


def _race(
    solver: WeightedSolver,
    levels: Floats,
    value: Callable[[Floats, Floats], float],
    peer: Callable[[Floats], float],
    options: argparse.Namespace,
) -> Sequence[str]:
    random, near = np.random.default_rng(0), solver.table.start
    sweep = np.full((options.solves, len(levels)), BACKGROUND / len(levels))
    for weights in sweep:
        drawn = solver.draw(random, near)
        np.add.at(weights, levels.searchsorted(drawn.levels), drawn.weights)
        near = solver.solve(drawn)

    def solve(weights: Floats) -> Floats:
        return solver.solve(Criterion(levels, weights, FALLING_AUGMENTATION[-1]))

    ours, portfolios = _time_each(solve, sweep)
    theirs, values = _time_each(peer, sweep[: options.peer_solves])
    gap = max(
        abs(value(w, best) / wanted - 1) for w, best, wanted in zip(sweep, portfolios, values, strict=False)
    )
    return duration(ours), duration(theirs), figure(theirs / ours), f"{gap:.0e}"


def _time_each(solve: Callable[[Floats], Any], sweep: Floats) -> tuple[float, list[Any]]:
    start = time.process_time()
    answers = [solve(weights) for weights in sweep]
    return (time.process_time() - start) / len(sweep), answers


def _defaults(_: argparse.Namespace) -> Iterator[Sequence[str]]:
    """The commands with default flags on 49 industries, beside the shares that are known to be attained."""
    if not INDUSTRIES.exists():
        return
    known = json.loads((SHARED / "cases" / "attained_shares.json").read_text())
    for command in SEARCHES:
        with tempfile.NamedTemporaryFile(suffix=".npz") as saved:
            found, megabytes = _run(command, INDUSTRIES, "--from", 2000, "--to", 2016, "-o", saved.name)
            volume = sdfrontier.hypervolume(sdfrontier.load(saved.name))
        least, greatest = (
            dict(zip(found["assets"], found[key], strict=True)) for key in ("share_min", "share_max")
        )
        wanted = known[f"industries49_2000_2016_{command}"]
        reached = [greatest[asset] >= share for asset, share in wanted["share_max_at_least"].items()]
        reached += [least[asset] <= share for asset, share in wanted["share_min_at_most"].items()]
        yield (
            command,
            duration(found["seconds"]),
            figure(megabytes),
            f"{sum(reached)} of {len(reached)}",
            str(np.count_nonzero(found["share_max"])),
            f"{sum(found['share_max']) / sum(wanted['share_max_at_least'].values()):.3f}",
            f"{100 * volume.interval[0]:.2f} %",
        )


def _growth(_: argparse.Namespace) -> Iterator[Sequence[str]]:
    """A fixed number of samples, with their climbs, on generated tables."""
    first: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        for n, m in SIZES:
            path, header = Path(folder, "returns.csv"), ",".join(f"A{j}" for j in range(m))
            np.savetxt(path, market_returns(n, m, 0) / 4, "%.2f", ",", header=header, comments="")
            for name, (command, *flags) in SEARCHES.items():
                found, megabytes = _run(command, path, *flags, "--samples", GROWTH_SAMPLES)
                growth = found["seconds"] / first.setdefault(name, found["seconds"])
                yield f"{name}, {n} by {m}", duration(found["seconds"]), figure(growth), figure(megabytes)


def _run(*words: object) -> tuple[dict[str, Any], float]:
    finished = run_command([*SDFRONTIER, *words, "--json"], COMMAND_SECONDS)
    if finished.status:
        raise SystemExit(finished.output)
    return json.loads(finished.output.splitlines()[-1]), finished.megabytes


PARTS = {
    "solves": (("Problem and peer", "Ours", "Peer", "Ratio", "Values differ by"), _solves),
    "defaults": (
        (
            "Command",
            "Time",
            "MB",
            "Known ends reached",
            "Assets held",
            "Shares over known",
            "Hypervolume over",
        ),
        _defaults,
    ),
    "growth": ((f"Search of {GROWTH_SAMPLES} samples", "Time", "Times the first", "MB"), _growth),
}

if __name__ == "__main__":
    main()
