"""`beat` against equal weights out of sample, on French's industries, in skfolio's walk forward."""

import argparse
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import EqualWeighted

import sdfrontier
from benchmarks.measuring import markdown_table
from sdfrontier.estimators import BeatBenchmark

MODELS = {
    "Equal weights": EqualWeighted(),
    "Greatest mean, order 2": BeatBenchmark(),
    "Greatest mean, order 3": BeatBenchmark(order=3),
    "Widest margin, order 2": BeatBenchmark(widest=True),
}
HEADER = ("Portfolio", "Mean", "Deviation", "Worst", "CVaR 5 %", "Turnover", "Gain", "t", "Margin")


def main(arguments: Sequence[str] | None = None) -> None:
    """Print a table for each length of the window. Returns are in per cent a month, before costs."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.out_of_sample", description=__doc__)
    parser.add_argument("file", help="of French's industry portfolios, as downloaded")
    parser.add_argument("--from", dest="start", default="1970", help="the first month; default: 1970")
    parser.add_argument("--windows", type=int, nargs="+", default=[120, 60, 12], help="months to fit to")
    parser.add_argument("--hold", type=int, default=3, help="months between fits; default: 3")
    options = parser.parse_args(arguments)
    table = sdfrontier.read_table(options.file, table="value monthly", start=options.start)
    returns = pd.DataFrame(table.returns / 100, table.states, table.assets)
    for window in options.windows:
        rows = returns[max(options.windows) - window :]  # So that all windows are judged on the same months.
        folds = WalkForward(train_size=window, test_size=options.hold)
        paths = {name: cross_val_predict(model, rows, cv=folds) for name, model in MODELS.items()}
        equal = paths["Equal weights"]
        print(f"\nFitted to {window} months, held from {equal.observations[0]} to {equal.observations[-1]}\n")
        print(markdown_table(HEADER, [[name, *_figures(path, equal)] for name, path in paths.items()]))


def _figures(path: Any, equal: Any) -> list[str]:
    """Turnover is the share that a new fit replaces. The margin is negative where dominance is lost."""
    weights = np.array([held.weights for held in path.portfolios])
    turnover = np.abs(np.diff(weights, axis=0)).sum(axis=1).mean() / 2
    own = path.mean, path.standard_deviation, path.returns.min(), path.cvar
    cells = [*(f"{100 * value:.2f}" for value in own), f"{100 * turnover:.0f} %"]
    if path is equal:
        return [*cells, "", "", ""]
    gains = path.returns - equal.returns
    t = gains.mean() / gains.std(ddof=1) * np.sqrt(len(gains))
    margin = sdfrontier.beat(path.returns[:, None], equal.returns).margin
    return [*cells, f"{100 * gains.mean():.2f}", f"{t:.1f}", f"{100 * margin:.2f}"]


if __name__ == "__main__":
    main()
