"""Steps of the bounded-variable primal simplex, with steepest-edge pricing (Goldfarb and Reid, 1977).

Against degeneracy each basic variable carries an infinitesimal perturbation, which decides ties in the
ratio test. It never enters a value, so the answer is that of the program as given.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.simplex.basis import (
    Basis,
    Matrix,
    add,
    clear,
    dot,
    eliminate,
    exchange,
    subtract_rows,
)
from sdfrontier.numerics.simplex.tolerances import (
    LONGEST_EDGE,
    PIVOT_THRESHOLD,
    PIVOT_TOLERANCE,
    PRIMAL_TOLERANCE,
    TIED_STEP,
)
from sdfrontier.runtime.jit import lean_kernel, subkernel

OWN_BOUND, NO_BOUND = -1, -2
NUMBER_BITS = 2**32 - 1
LARGEST_PERTURBATION = 1e12
GOLDEN_RATIO = 0.6180339887498949  # Its multiples, modulo 1, serve as random perturbations.


class Point(NamedTuple):
    """A basic solution and its prices. There is an entry for each variable."""

    lower: Floats
    upper: Floats
    x: Floats
    squared_lengths: Floats  # Of the edges: the weights of steepest-edge pricing.
    perturbations: Floats  # The perturbations, of the basic variables only.
    costs: Floats
    reduced: Floats
    rises: Floats  # 1 where a nonbasic variable may rise, otherwise 0.
    falls: Floats
    row: Floats  # Working space.
    overlaps: Floats


@lean_kernel
def start_from_rows(matrix: Matrix, basis: Basis, point: Point) -> None:
    """Go to the basis of all rows, with x as near 0 as its bounds allow."""
    n = len(matrix.column_starts) - 1
    basis.used.slots = 0
    clear(point.x)
    for j in range(n):
        basis.place[j], point.squared_lengths[j] = -1, 1.0
        point.x[j] = min(max(point.lower[j], 0.0), point.upper[j])
        for k in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
            point.x[n + matrix.column_rows[k]] += matrix.column_values[k] * point.x[j]
            point.squared_lengths[j] += matrix.column_values[k] * matrix.column_values[k]
    for p in range(len(basis.basic)):
        basis.basic[p], basis.place[n + p] = n + p, p
        point.perturbations[p], point.squared_lengths[n + p] = 0.0, 1.0


@subkernel
def mark_movable(basis: Basis, point: Point) -> None:
    """Let each nonbasic variable move where its bounds allow."""
    for k in range(len(point.x)):
        point.rises[k] = point.x[k] < point.upper[k]
    for k in range(len(point.x)):
        point.falls[k] = point.x[k] > point.lower[k]
    for k in basis.basic:
        point.rises[k] = point.falls[k] = 0.0


@subkernel
def steepest(point: Point, tolerance: float) -> int:
    """The variable whose edge descends most steeply, or -1 if none descends.

    Positive floats are ordered as their bits are. With the variable's number in the last bits, the search
    is a maximum of integers, which the compiler vectorises.
    """
    reduced, squared_lengths, rises, falls, best = (
        point.reduced,
        point.squared_lengths,
        point.rises,
        point.falls,
        -1,
    )
    for k in range(len(reduced)):
        gain, weight = max(falls[k] * reduced[k], -rises[k] * reduced[k]), squared_lengths[k]
        key = as_int(np.float64(gain * gain / weight).view(np.int64)) & ~NUMBER_BITS | k
        best = max(
            best, key if gain * abs(gain) > tolerance * tolerance * min(weight, LONGEST_EDGE**2) else -1
        )
    return best & NUMBER_BITS if best >= 0 else -1


@subkernel
def excess(x: float, lower: float, upper: float) -> float:
    """How far x is above its upper bound, or (negative) below its lower one; 0 within the tolerance."""
    beyond = (x - min(max(x, lower), upper)) / (1.0 + abs(x))
    return beyond if abs(beyond) > PRIMAL_TOLERANCE else 0.0


@subkernel
def _stop(x: float, lower: float, upper: float, rate: float) -> float:
    """The bound that stops a basic variable. An infeasible one stops where it becomes feasible."""
    if x < lower - PRIMAL_TOLERANCE * (1.0 + abs(x)):
        return lower if rate > 0.0 else -np.inf
    if x > upper + PRIMAL_TOLERANCE * (1.0 + abs(x)):
        return upper if rate < 0.0 else np.inf
    return upper if rate > 0.0 else lower


@subkernel
def ratio_test(basis: Basis, point: Point, count: int, entering: int, sign: float) -> int:
    """The basic variable that ends the step along the loaded column, or OWN_BOUND or NO_BOUND."""
    x, lower, upper, gaps = point.x, point.lower, point.upper, point.overlaps
    support, longest = basis.support[:count], np.inf
    for p in support:
        k, rate = basis.basic[p], sign * basis.rates[p]
        gap = (_stop(x[k], lower[k], upper[k], rate) - x[k]) * (1.0 if rate > 0.0 else -1.0)
        gaps[p] = np.inf if abs(rate) <= PIVOT_TOLERANCE else gap if gap > TIED_STEP else 0.0
        longest = min(longest, (gaps[p] + TIED_STEP * (1.0 + abs(x[k]))) / abs(rate))
    own = upper[entering] - x[entering] if sign > 0.0 else x[entering] - lower[entering]
    if own <= longest:
        return NO_BOUND if own == np.inf else OWN_BOUND
    largest = 0.0
    for p in support:
        if gaps[p] <= longest * abs(basis.rates[p]):
            largest = max(largest, abs(basis.rates[p]))
    best, least = NO_BOUND, np.inf
    for p in support:
        k, rate = basis.basic[p], sign * basis.rates[p]
        if gaps[p] > longest * abs(rate) or abs(rate) < PIVOT_THRESHOLD * largest:
            continue
        if not abs(point.perturbations[p]) < LARGEST_PERTURBATION or (
            gaps[p] == 0.0 and point.perturbations[p] * rate >= 0.0
        ):
            point.perturbations[p] = -np.copysign(1.0 + (k + entering) * GOLDEN_RATIO % 1.0, rate)
        delay = -abs(rate) - 1.0 / PIVOT_TOLERANCE if lower[k] == upper[k] else -point.perturbations[p] / rate
        if delay < least:
            best, least = as_int(p), delay
    return best


@subkernel
def step(matrix: Matrix, basis: Basis, point: Point, count: int, entering: int, sign: float, p: int) -> float:
    """Move along the loaded column as the ratio test allows, and pivot. Returns the inverse's error."""
    x, lower, upper = point.x, point.lower, point.upper
    if p == OWN_BOUND:
        stopped, bound = entering, upper[entering] if sign > 0.0 else lower[entering]
        length = bound - x[entering]
    else:
        stopped = basis.basic[p]
        bound = _stop(x[stopped], lower[stopped], upper[stopped], sign * basis.rates[p])
        length = (bound - x[stopped]) / basis.rates[p] if point.overlaps[p] > 0.0 else 0.0
    if length != 0.0:
        x[entering] += length
        for moved in basis.support[:count]:
            x[basis.basic[moved]] += length * basis.rates[moved]
    x[stopped] = bound
    point.rises[entering] = point.falls[entering] = 0.0
    point.rises[stopped], point.falls[stopped] = bound < upper[stopped], bound > lower[stopped]
    if p == OWN_BOUND:
        return 0.0
    change = 0.0 if lower[stopped] == upper[stopped] else -point.perturbations[p] / basis.rates[p]
    add(point.perturbations, change, basis.rates)
    point.perturbations[p] = change
    return _pivot(matrix, basis, point, count, entering, p)


@subkernel
def _pivot(matrix: Matrix, basis: Basis, point: Point, count: int, entering: int, p: int) -> float:
    """Update the inverse, the reduced costs and the edges' lengths.

    The pivot row is 0 at the other basic variables, so what stands there is the inverse's error.
    """
    n, leaving = len(matrix.column_starts) - 1, basis.basic[p]
    row, overlaps, squared_lengths = point.row, point.overlaps, point.squared_lengths
    clear(row)
    clear(overlaps)
    eliminate(basis, count, p, row[n:], overlaps[n:])
    subtract_rows(matrix, row[n:], row)
    subtract_rows(matrix, overlaps[n:], overlaps)
    reciprocal, length = 1.0 / basis.rates[p], 1.0 + dot(basis.rates, basis.rates)
    for k in range(len(row)):
        ratio = row[k] * reciprocal
        squared_lengths[k] = max(
            squared_lengths[k] + ratio * (ratio * length - 2.0 * overlaps[k]), 1.0 + ratio * ratio
        )
    price = point.reduced[entering] * reciprocal
    add(point.reduced, -price, row)
    point.reduced[entering], point.reduced[leaving] = 0.0, price
    squared_lengths[leaving], row[leaving], error = length * reciprocal * reciprocal, 0.0, 0.0
    for k in basis.basic:
        error = max(error, abs(row[k]))
    exchange(basis, p, entering)
    return error
