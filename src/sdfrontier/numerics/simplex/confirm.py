"""Whether a basis that floats call optimal and feasible is so in double-double arithmetic."""

import numpy as np

from sdfrontier.numerics.arrays import DoubleDouble, Floats
from sdfrontier.numerics.double_double import ZERO, add_product, renormalise
from sdfrontier.numerics.simplex.basis import add_multipliers, clear, dot, find_support, subtract_rows
from sdfrontier.numerics.simplex.polish import POLISHING_STEPS, Polisher
from sdfrontier.numerics.simplex.primal import Simplex
from sdfrontier.numerics.simplex.tolerances import UPDATED_DUAL_TOLERANCE
from sdfrontier.runtime.jit import subkernel


@subkernel
def _reduced_cost(lp: Simplex, query: Floats, lows: Floats, multipliers: Floats, j: int) -> DoubleDouble:
    image, matrix, total = lp.image, lp.matrix, ZERO
    for k in range(image.column_starts[j], image.column_starts[j + 1]):
        row = image.column_rows[k]
        total = add_product(total, image.column_doubles[k], DoubleDouble(query[row], lows[row]))
    for k in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
        factor = multipliers[matrix.column_rows[k]]
        if factor != 0.0:
            total = add_product(total, matrix.column_doubles[k], DoubleDouble(-factor, 0.0))
    return renormalise(total)


@subkernel
def dual_residual(
    lp: Simplex, polisher: Polisher, query: Floats, lows: Floats, multipliers: Floats, offsets: Floats
) -> float:
    """How far the basis is from proving that (query + lows)·(image x + offsets) is nowhere below 0.

    That is the steepest slope of a descending edge, or what the point itself lacks. Only the reduced costs
    that floats leave in doubt, or that enter the point's value, are computed anew.
    """
    point, basis, rest = lp.point, lp.basis, polisher.lows
    n, value, size = len(rest) - len(multipliers), ZERO, np.sqrt(dot(multipliers, multipliers))
    for k in range(len(query)):
        value = add_product(value, DoubleDouble(query[k], lows[k]), DoubleDouble(offsets[k], 0.0))
        size += abs(query[k]) * lp.image_sizes[k]
    if size == 0.0:
        return 0.0
    highs, steps, terms = point.overlaps, point.row[n:], size
    for j in range(n):
        is_clear = abs(point.reduced[j]) > UPDATED_DUAL_TOLERANCE and point.x[j] == 0.0
        cost = DoubleDouble(point.reduced[j] * size, 0.0)
        cost = cost if is_clear else _reduced_cost(lp, query, lows, multipliers, j)
        highs[j], rest[j] = cost.real, cost.imag
    for i in range(len(multipliers)):
        highs[n + i], rest[n + i] = multipliers[i], 0.0
    for _ in range(POLISHING_STEPS):
        for p in range(len(basis.basic)):
            basis.rates[p] = highs[basis.basic[p]] + rest[basis.basic[p]]
        clear(steps)
        add_multipliers(basis, find_support(basis, 0.0), steps)
        subtract_rows(lp.matrix, steps, rest)
        for i in range(len(steps)):
            rest[n + i] += steps[i]
    worst = 0.0
    for k in range(len(rest)):
        x, cost = point.x[k], highs[k] + rest[k]
        if basis.place[k] >= 0:
            continue
        if x < point.upper[k] if cost < 0.0 else x > point.lower[k]:
            worst = max(worst, abs(cost) / size)
        if x != 0.0:
            bound = polisher.bounds[0 if x == point.lower[k] else 1, k]
            value = add_product(value, DoubleDouble(highs[k], rest[k]), bound)
            terms += abs(cost * x)
    return float(max(worst, -renormalise(value).real / terms))


@subkernel
def primal_residual(lp: Simplex, polisher: Polisher) -> float:
    """After `polish` of a point: how far a basic variable is beyond a bound, relative to 1 + its size."""
    point, n, worst = lp.point, len(polisher.lows) - len(polisher.sums), 0.0
    for k in lp.basis.basic:
        x, low = point.x[k], polisher.lows[k]
        if k >= n:
            low += renormalise(polisher.sums[k - n]).real
        below = (point.lower[k] - x) + (polisher.bounds[0, k].imag - low)
        above = (x - point.upper[k]) + (low - polisher.bounds[1, k].imag)
        worst = max(worst, max(below, above) / (1.0 + abs(x)))
    return worst
