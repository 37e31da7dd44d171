"""Scaling of a program's rows and columns by powers of two, which adds no rounding error."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, DoubleDoubles, Floats, Ints
from sdfrontier.runtime.jit import lean_kernel

PASSES = 6
HEEDED_BITS = 47.0  # An entry this many binary digits below the largest of its row or column is ignored.
LIMITLESS_BITS = 16.0  # A bound this many binary digits above the usual one sets no scale.
LARGEST_BITS = 8.0  # No scaled entry has more before the point.


class Scaled(NamedTuple):
    """A program whose variable or row k is the original one divided by `units[k]`."""

    values: DoubleDoubles
    bounds: DoubleDoubles
    lower: Floats  # Infinite where there is no bound.
    upper: Floats
    units: Floats


def scaled(
    n: int, rows: Ints, columns: Ints, values: DoubleDoubles, bounds: DoubleDoubles, finite: Bools
) -> Scaled:
    """Bring the entries, and the typical bound, near 1. The bounds are those of n variables, then of rows."""
    logs, rows = np.zeros(bounds.shape[1]), rows + n
    _balance(rows, columns.copy(), np.log2(np.abs(values.real)), logs, np.empty((3, len(logs))))
    sizes = np.abs(bounds.real)
    sizes = np.where(sizes.all(axis=0), sizes.min(axis=0), sizes.max(axis=0))
    linked = np.zeros(len(logs), dtype=bool)
    linked[rows] = linked[columns] = True
    telling = np.flatnonzero(linked & (sizes > 0))
    if len(telling):
        logs += _typical(np.log2(sizes[telling]) - logs[telling], telling >= n, bounds.real[:, telling])
    alone = ~linked & (sizes > 0)
    logs[alone] = np.log2(sizes[alone])
    units = np.exp2(np.rint(logs))
    bounds = np.ascontiguousarray(bounds / units)
    lower, upper = np.where(finite, bounds.real, [[-np.inf], [np.inf]]).copy()
    return Scaled(values * (units[columns] / units[rows]), bounds, lower, upper, units)


def _typical(logs: Floats, is_row: Bools, bounds: Floats) -> float:
    """The median size of the rows' bounds, or else of the variables', but for those that mean "no limit".

    Those are far above the others. A bound that keeps its row from 0 always counts.
    """
    forces = (bounds[0] > 0) | (bounds[1] < 0)
    usual = np.sort(logs[forces])[(forces.sum() - 1) // 2] if forces.any() else logs.min()
    counts = logs <= usual + LIMITLESS_BITS
    chosen = np.sort(logs[counts & is_row] if (counts & is_row).any() else logs[counts])
    return float(chosen[(len(chosen) - 1) // 2])


@lean_kernel
def _balance(rows: Ints, columns: Ints, entries: Floats, logs: Floats, work: Floats) -> None:
    """Rows and columns in turn take the log unit that gives their entries a geometric mean of 1.

    Entries far below the largest, such as the float for cos(π/2), have no say.
    """
    sums, counts, tops = work[0], work[1], work[2]
    for turn in range(2 * PASSES):
        own, other, sign = (rows, columns, 1.0) if turn % 2 == 0 else (columns, rows, -1.0)
        for k in range(len(logs)):
            sums[k], counts[k], tops[k] = 0.0, 0.0, -np.inf
        for k in range(len(entries)):
            tops[own[k]] = max(tops[own[k]], entries[k] + sign * logs[other[k]])
        for k in range(len(entries)):
            entry = entries[k] + sign * logs[other[k]]
            if entry > tops[own[k]] - HEEDED_BITS:
                sums[own[k]] += entry
                counts[own[k]] += 1.0
        for k in range(len(logs)):
            if counts[k]:
                logs[k] = sign * max(sums[k] / counts[k], tops[k] - LARGEST_BITS)
