"""A program with bounds on its variables and rows, as equations in variables counted from a bound."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, DoubleDouble, DoubleDoubles, Floats, Ints
from sdfrontier.numerics.double_double import add_products
from sdfrontier.numerics.interior.cholesky import minimum_degree
from sdfrontier.numerics.simplex.basis import Indices
from sdfrontier.numerics.simplex.scaling import Scaled
from sdfrontier.runtime.jit import subkernel


class StandardLp(NamedTuple):
    """A x = b. The first `signed` variables are at least 0, and the first of those at most their `widths`."""

    starts: Indices  # A by columns, in each of which the rows ascend.
    rows: Indices
    values: Floats
    doubles: DoubleDoubles
    b: DoubleDoubles
    widths: DoubleDoubles
    signed: int

    def restricted(self, stays: Bools, x: DoubleDoubles) -> "StandardLp":
        """With the other variables fixed as they are in x."""
        counts, b = np.diff(self.starts), self.b.copy()
        is_kept, is_fixed = stays.repeat(counts), (~stays & (x != 0)).repeat(counts)
        add_products(
            self.rows[is_fixed].astype(np.int64), -self.doubles[is_fixed], x.repeat(counts)[is_fixed], b
        )
        starts = np.append(0, counts[stays].cumsum()).astype(np.uint32)
        columns = starts, self.rows[is_kept], self.values[is_kept], self.doubles[is_kept]
        return StandardLp(
            *columns, b, self.widths[stays[: len(self.widths)]], int(stays[: self.signed].sum())
        )


class Conversion(NamedTuple):
    """Variable k of `lp` adds signs[k] times itself to the anchor of the variable or row origins[k]."""

    lp: StandardLp
    origins: Ints
    signs: Floats
    anchors: DoubleDoubles
    equations: Ints  # That of each row. They are in the order of elimination.

    def restored(self, x: DoubleDoubles) -> DoubleDoubles:
        """The original variables and rows at a point of `lp`."""
        original = self.anchors.copy()
        add_products(self.origins, x, self.signs.astype(DoubleDouble), original)
        return original


def converted(n: int, rows: Ints, columns: Ints, data: Scaled) -> Conversion:
    """For n variables, whose rows' values become variables too. Fixed ones are left out."""
    lower, upper, m = data.lower, data.upper, len(data.lower) - n
    equations = minimum_degree(columns.searchsorted(np.arange(n + 1)), rows.copy(), m)
    rows, columns = equations[np.append(rows, np.arange(m))], np.append(columns, n + np.arange(m))
    values, counts = (
        np.append(data.values, np.full(m, -1, DoubleDouble)),
        np.bincount(columns, minlength=n + m),
    )
    from_upper = np.abs(upper) < np.abs(lower)
    anchors = np.where(from_upper, data.bounds[1], data.bounds[0])
    b, widths = np.zeros(m, DoubleDouble), data.bounds[1].copy()
    add_products(rows, -values, anchors[columns], b)
    add_products(np.arange(n + m), data.bounds[0].copy(), -np.ones(n + m, DoubleDouble), widths)
    missing = np.isinf(lower).astype(int) + np.isinf(upper)
    origins = np.lexsort((counts, missing))  # Columns of one length in a row are faster to go through.
    origins = origins[lower[origins] < upper[origins]]
    places, signs = np.full(n + m, -1), np.where(from_upper, -1.0, 1.0)
    places[origins] = np.arange(len(origins))
    entries = np.lexsort((rows, places[columns]))[np.count_nonzero(places[columns] < 0) :]
    doubles = np.where(from_upper[columns], -values, values)[entries]
    lp = StandardLp(
        np.append(0, counts[origins].cumsum()).astype(np.uint32),
        rows[entries].astype(np.uint32),
        doubles.real.copy(),
        doubles,
        b,
        widths[origins[missing[origins] == 0]],
        int(np.count_nonzero(missing[origins] < 2)),
    )
    return Conversion(lp, origins, signs[origins], anchors, equations)


@subkernel
def add_columns(lp: StandardLp, x: Floats, target: Floats) -> None:
    """target += A x."""
    for j in range(len(x)):
        factor = x[j]
        for k in range(lp.starts[j], lp.starts[j + 1]):
            target[lp.rows[k]] += lp.values[k] * factor


@subkernel
def price_columns(lp: StandardLp, y: Floats, target: Floats) -> None:
    """target = y·A."""
    for j in range(len(target)):
        total = 0.0
        for k in range(lp.starts[j], lp.starts[j + 1]):
            total += lp.values[k] * y[lp.rows[k]]
        target[j] = total
