"""The asymmetric k-centre problem: a few rows of a matrix such that each column has a small entry in one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints

BISECTIONS = 14
STARTS = 4  # The best of the covers found are each improved by swaps.
POWERS = 8, 32  # Swaps lower these norms of the losses before the greatest, which most swaps leave as it is.
SWAP_CELLS = 60_000_000  # The entries that one round of swaps may read.


def centres(losses: Floats, count: int) -> Ints:
    """At most `count` rows that make the greatest of the columns' least entries small. A heuristic.

    Greedy covers are tried for falling radii, and the best are improved by swapping one row at a time.
    Fewer rows are returned only if more would gain nothing.
    """
    losses = (np.maximum(losses, 0) / max(losses.max(), np.finfo(float).tiny)).astype(np.float32)
    covers = [[int(losses.max(axis=1).argmin())]]
    low, high = 0.0, float(losses[covers[0]].max())
    for _ in range(BISECTIONS * (count > 1)):
        radius = (low + high) / 2
        covers.append(_cover(losses <= radius, count))
        low, high = (low, radius) if _radius(losses, covers[-1]) <= radius else (radius, high)
    filled = {tuple(sorted(_filled(losses, rows, count))) for rows in covers}
    starts = sorted(filled, key=lambda rows: (_radius(losses, list(rows)), rows))[:STARTS]
    found = [list(rows) for rows in starts]
    for power in POWERS if count * losses.size <= SWAP_CELLS else ():
        scale = _radius(losses, found[0]) or 1.0
        powers = np.clip(losses / scale, 0.1, 4) ** power
        found += [_swapped(powers, rows, np.sum) for rows in found[-len(starts) :]]
    best = min(found, key=lambda rows: _radius(losses, rows))
    return np.unique(_filled(losses, list(dict.fromkeys(_swapped(losses, best, np.max))), count))


def _radius(losses: Floats, rows: list[int]) -> float:
    return float(losses[rows].min(axis=0).max())


def _cover(reaches: Bools, count: int) -> list[int]:
    """Serve the column that fewest rows reach, by the row that reaches most of those left; and so on."""
    rows: list[int] = []
    left = reaches.sum(axis=0).argsort(kind="stable")
    while len(left) and len(rows) < count:
        able = np.flatnonzero(reaches[:, left[0]])
        able = able if len(able) else np.arange(len(reaches))
        rows.append(int(able[reaches[able][:, left].sum(axis=1).argmax()]))
        left = left[~reaches[rows[-1], left]]
    return list(dict.fromkeys(rows))


def _filled(losses: Floats, rows: list[int], count: int) -> list[int]:
    """The rows, and while there is room, the best one for the column that is served worst."""
    rows, least, reachable = list(rows), losses[rows].min(axis=0), losses.min(axis=0)
    while len(rows) < count and (least > reachable).any():
        rows.append(int(losses[:, np.where(least > reachable, least, -1).argmax()].argmin()))
        least = np.minimum(least, losses[rows[-1]])
    return rows


def _swapped(losses: Floats, rows: list[int], total: Callable[..., Any]) -> list[int]:
    """Replace each row by the best one given the others, until none changes."""
    rows, idle = list(rows), 0
    for turn in range(SWAP_CELLS // losses.size):
        at = turn % len(rows)
        others = losses[rows[:at] + rows[at + 1 :]].min(axis=0, initial=np.inf)
        totals = total(np.minimum(losses, others), axis=1)
        is_better = totals.min() < totals[rows[at]]
        rows[at], idle = (int(totals.argmin()), 1) if is_better else (rows[at], idle + 1)
        if idle >= len(rows):
            break
    return rows
