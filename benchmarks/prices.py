"""`sdfrontier ssd` on a file of daily prices, beside a file of the returns computed from them."""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import SDFRONTIER, duration, figure, machine, markdown_table, run_command

SIZES = (756, 20), (7560, 20), (2520, 60)  # Three years of 20 stocks, and ten times as many cells twice.
PATIENCE = 600


def generated(days: int, assets: int) -> pd.DataFrame:
    """Adjusted closes with all the digits of a float, as download tools store them."""
    random = np.random.default_rng(1)
    market = random.standard_t(4, (days, 1)) * 0.008 * random.uniform(0.5, 1.5, assets)
    own = random.standard_t(4, (days, assets)) * random.uniform(0.006, 0.016, assets)
    prices = random.uniform(20, 300, assets) * np.exp((0.0004 + market + own).cumsum(axis=0))
    dates = pd.bdate_range(end="2024-12-31", periods=days, name="Date")
    return pd.DataFrame(prices, dates, [f"S{j + 1}" for j in range(assets)])


def compared(name: str, prices: pd.DataFrame, flags: list[str], folder: Path) -> Iterator[list[str]]:
    prices.to_csv(folder / "prices.csv")
    prices.pct_change().iloc[1:].to_csv(folder / "returns.csv")
    runs = []
    for words in (["returns.csv"], ["prices.csv", "--prices"]):
        done = run_command([*SDFRONTIER, "ssd", *words, *flags, "--json"], PATIENCE, folder=folder)
        found = json.loads(done.output[done.output.index("{") :])
        runs.append((done.seconds, sum(found["share_max"]) - sum(found["share_min"])))
    (seconds, width), (price_seconds, price_width) = runs
    times = duration(seconds), duration(price_seconds), figure(price_seconds / seconds)
    yield [name, *times, f"{100 * width:.1f}", f"{100 * price_width:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.prices", description=__doc__)
    parser.add_argument("--file", type=Path, help="real prices, with dates in the first column")
    parser.add_argument("--days", type=int, default=756, help="the last so many rows of that file")
    parser.add_argument("--samples", default="300", help="the same work for both files")
    options = parser.parse_args()
    tables = {f"{days:,} days of {assets}": generated(days, assets) for days, assets in SIZES}
    if options.file:
        tables[options.file.name] = pd.read_csv(options.file, index_col=0).iloc[-options.days :]
    flags = ["--samples", options.samples, "--gap", "1"]
    with tempfile.TemporaryDirectory() as folder:
        rows = [row for name, table in tables.items() for row in compared(name, table, flags, Path(folder))]
    header = "Table", "Returns", "Prices", "Ratio", "Sum of widths, returns", "Sum of widths, prices"
    print(machine(), markdown_table(header, rows), sep="\n\n")


if __name__ == "__main__":
    main()
