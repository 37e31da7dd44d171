"""The mean and the risks by which portfolios are shown in tables."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from sdfrontier.model.risk import cvar, deviation
from sdfrontier.model.units import Units
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.wording import LEAST_SHOWN_WEIGHT, per_cent

CELLS_AT_ONCE = 1 << 18
LEVELS = (5, 10, 20, 30, 50, 70, 90)  # Of CVaRs, in per cent.


def outcomes_in_parts(weights: Any, returns: Floats) -> Iterator[Floats]:
    """The returns of the rows of `weights`, in parts that are small enough to work on."""
    step = 1 + CELLS_AT_ONCE // len(returns)
    for at in range(0, len(weights) or 1, step):
        yield weights[at : at + step] @ returns.T


def tail_level(probabilities: Floats) -> int:
    """The lowest of `LEVELS` at which CVaR is more than the worst case, or else 50."""
    least = round(100 * probabilities[probabilities > 0].min(), 6)
    return next((level for level in LEVELS if least < level <= 50), 50)


def measures(weights: Any, returns: Floats, probabilities: Floats) -> dict[str, Floats]:
    """By portfolio: `mean`, `deviation`, `worst`, and the CVaR at the `tail_level`, named as in `cvar5`."""
    p, level = probabilities, tail_level(probabilities)
    parts = [
        [x @ p, deviation(x, p), x[:, p > 0].min(axis=1), cvar(x, p, level / 100)[:, 0]]
        for x in outcomes_in_parts(weights, returns)
    ]
    return dict(zip(("mean", "deviation", "worst", f"cvar{level}"), np.hstack(parts), strict=True))


def portfolio_rows(
    assets: Sequence[str],
    weights: Floats,
    figures: dict[str, Floats],
    units: Units,
    write: Callable[[float], str] = per_cent,
) -> list[list[str]]:
    """For people: a column for each portfolio, and a row for each asset held and each of the `figures`.

    Small figures, such as daily means, get more decimals.
    """
    is_held, rows = np.abs(weights) >= LEAST_SHOWN_WEIGHT, []
    for j in np.flatnonzero(is_held.any(axis=0)).tolist():
        cells = zip(weights[:, j], is_held[:, j], strict=True)
        rows.append([assets[j], *(write(weight) if held else "-" for weight, held in cells)])
    for name, values in figures.items():
        own = units._replace(typical=min(units.typical, 10 * float(np.abs(values).max()) or units.typical))
        rows.append([_heading(name), *map(own.number, values)])
    return rows


def _heading(name: str) -> str:
    return (
        f"CVaR {name[4:]} % (loss)"
        if name.startswith("cvar")
        else name.replace("worst", "worst case").capitalize()
    )
