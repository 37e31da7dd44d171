"""`beat` beside the plain program, with a variable for each pair of states, on HiGHS and Clarabel."""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import sdfrontier
from benchmarks.measuring import ROOT, duration, figure, machine, markdown_table
from sdfrontier.model.limits import resolve_limits

sys.path.append(str(ROOT / "tests"))
from support.markets import market_returns
from support.references import greatest_mean_by_clarabel, greatest_mean_by_highs, plain_beat

SIZES = ("100x49", "250x49", "2500x500")
MOST_PLAIN_ENTRIES = 10_000_000  # States squared times assets. A larger plain program is not built.
HEADER = (
    "States × assets",
    "Order",
    "beat",
    "Widest",
    "HiGHS",
    "Clarabel",
    "Best peer over beat",
    "Mean, less the peer's",
)


def main(arguments: Sequence[str] | None = None) -> None:
    """Print a row for each size and order. Times are CPU times, the peers' without building the program."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.beat", description=__doc__)
    parser.add_argument("sizes", nargs="*", default=SIZES, help="of generated returns, such as 250x49")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds for each peer")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    print(machine(), markdown_table(HEADER, []), sep="\n\n")
    for size in options.sizes:
        returns = market_returns(*map(int, size.split("x")), options.seed)
        for order in (2, 3):
            cells = _row(sdfrontier.Scenarios(returns), order, options.time_limit)
            print(f"| {' | '.join([size.replace('x', ' × '), str(order), *cells])} |", flush=True)


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start, answer = time.process_time(), work()
    return time.process_time() - start, answer


def _row(table: sdfrontier.Scenarios, order: int, limit: float) -> list[str]:
    """The benchmark is equal weights. At order 3 the plain program limits only the benchmark's levels."""
    index = table.returns.mean(axis=1)

    def ours(widest: bool) -> tuple[float, Any]:
        runs = [_timed(lambda: sdfrontier.beat(table, index, order=order, widest=widest)) for _ in range(3)]
        return min(runs, key=lambda run: run[0])

    (seconds, found), (widest, _) = ours(False), ours(True)
    cells = [duration(seconds), duration(widest)]
    if len(index) * table.returns.size > MOST_PLAIN_ENTRIES:
        return [*cells, *["–"] * 4]
    program = plain_beat(table, resolve_limits(None, table.assets), index, order)
    highs: list[tuple[float, Any]] = []
    methods = ("highs-ipm", "highs-ds") if order == 2 else ()
    for method in methods:  # The second stops once it cannot be the better.
        allowed = min([limit, *(seconds for seconds, mean in highs if not np.isnan(mean))])
        highs.append(_timed(partial(greatest_mean_by_highs, program, method, time_limit=allowed)))
    peers = [
        min(highs, key=lambda run: (np.isnan(run[1]), run[0]), default=None),
        _timed(lambda: greatest_mean_by_clarabel(program, limit)),
    ]
    cells += [
        "–" if run is None else "no answer in " * bool(np.isnan(run[1])) + duration(run[0]) for run in peers
    ]
    solved = [run for run in peers if run and not np.isnan(run[1])]
    if not solved:
        return [*cells, "–", "–"]
    fastest, mean = min(solved)
    return [*cells, figure(fastest / seconds), f"{found.mean_gain + index.mean() - mean:.1e}"]


if __name__ == "__main__":
    main()
