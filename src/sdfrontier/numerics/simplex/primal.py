"""The primal simplex from a given basis to an answer whose residuals have been recomputed from the data."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Scalars
from sdfrontier.numerics.casts import as_bool
from sdfrontier.numerics.simplex.basis import (
    Basis,
    Matrix,
    add,
    add_multipliers,
    assign,
    clear,
    dot,
    find_support,
    invert,
    load_column,
    multiply,
    subtract_rows,
)
from sdfrontier.numerics.simplex.pivoting import (
    NO_BOUND,
    OWN_BOUND,
    Point,
    excess,
    mark_movable,
    ratio_test,
    steepest,
    step,
)
from sdfrontier.numerics.simplex.tolerances import (
    ACCEPTED_RESIDUAL,
    CLEAR_INFEASIBILITY,
    DUAL_TOLERANCE,
    INVERSE_DRIFT,
    LONGEST_EDGE,
    PRODUCT_NOISE,
    REFINED_RESIDUAL,
    UPDATED_DUAL_TOLERANCE,
)
from sdfrontier.runtime.jit import subkernel

SOLVED, UNBOUNDED, INFEASIBLE, PAUSED, FAILED = range(5)
ROUNDS = 50  # Of descent and checking, before a program counts as failed.
REFINEMENTS = 3
LEAST_RUN = 5  # Steps before the inverse is rebuilt for its drift, which in an ill-conditioned basis stays.


class Simplex(NamedTuple):
    """A program in scaled units, and one thread's state in it."""

    matrix: Matrix
    basis: Basis
    point: Point
    image: Matrix
    image_sizes: Floats  # The largest entry of each row of the image.
    direction: Floats  # The improving direction, after UNBOUNDED.
    generator: Floats  # The image of that direction.
    spare: Floats  # Working space, as long as a generator.
    left: Scalars  # The `steps` before a pause.
    stall: Scalars  # The latest `steps` of length 0. At their `limit` there is a pause too.


@subkernel
def set_costs(lp: Simplex, query: Floats) -> float:
    """Make query·image the objective, divided by the returned size."""
    size = 0.0
    for k in range(len(query)):
        size += abs(query[k]) * lp.image_sizes[k]
    size = size if size > 0.0 else 1.0
    clear(lp.point.costs)
    assign(lp.spare, -1.0 / size, query)
    subtract_rows(lp.image, lp.spare, lp.point.costs)
    assign(lp.point.reduced, 1.0, lp.point.costs)
    return size


@subkernel
def reprice(matrix: Matrix, basis: Basis, point: Point) -> float:
    """Recompute the reduced costs from the rows' multipliers, refine those, and return the residual."""
    n = len(matrix.column_starts) - 1
    reduced, multipliers, residual = point.reduced, point.row[n:], 0.0
    for turn in range(REFINEMENTS + 1):
        assign(multipliers, 1.0, reduced[n:])
        add(multipliers, -1.0, point.costs[n:])
        assign(reduced, 1.0, point.costs[:n])
        subtract_rows(matrix, multipliers, reduced)
        residual = 0.0
        for p in range(len(basis.basic)):
            basis.rates[p] = reduced[basis.basic[p]]
            residual += abs(basis.rates[p])
        residual /= 1.0 + np.sqrt(len(multipliers) * dot(multipliers, multipliers))
        if residual <= REFINED_RESIDUAL or turn == REFINEMENTS:
            break
        add_multipliers(basis, find_support(basis, 0.0), reduced[n:])
    for k in basis.basic:
        reduced[k] = 0.0
    return residual


@subkernel
def refine(matrix: Matrix, basis: Basis, point: Point, x: Floats, noise: float) -> float:
    """One step of iterative refinement of the basic entries of x. Returns the residual before it."""
    n = len(matrix.column_starts) - 1
    values, sizes, residual = point.row[n:], point.overlaps[n:], 0.0
    multiply(matrix, x, values, sizes)
    clear(basis.rates)
    for i in range(len(values)):
        place, error = basis.place[n + i], x[n + i] - values[i]
        if place >= 0:
            x[n + i] = values[i]
        elif error != 0.0:
            add(basis.rates, error, basis.inverse[-1 - place])
            residual = max(residual, abs(error) / (1.0 + sizes[i]))
    for p in range(len(values)):
        value = x[basis.basic[p]] + basis.rates[p]
        x[basis.basic[p]] = value if abs(value) > noise else 0.0
        residual = residual if np.isfinite(value) else np.inf
    return residual


@subkernel
def _worst_excess(basis: Basis, point: Point) -> float:
    worst = 0.0
    for k in basis.basic:
        worst = max(worst, abs(excess(point.x[k], point.lower[k], point.upper[k])))
    return worst


@subkernel
def _price_excess(matrix: Matrix, basis: Basis, point: Point) -> None:
    """Make the sum of the infeasibilities the objective."""
    clear(point.costs)
    for k in basis.basic:
        point.costs[k] = np.sign(excess(point.x[k], point.lower[k], point.upper[k]))
    assign(point.reduced, 1.0, point.costs)
    reprice(matrix, basis, point)


@subkernel
def _really_improves(lp: Simplex, entering: int, sign: float, query: Floats, tolerance: float) -> bool:
    """Record the unbounded edge of the loaded column. Does its image lower the query beyond rounding?"""
    direction, basis, generator = lp.direction, lp.basis, lp.generator
    clear(direction)
    direction[entering] = sign
    for p in range(len(basis.basic)):
        direction[basis.basic[p]] = sign * basis.rates[p]
    refine(lp.matrix, basis, lp.point, direction, 0.0)
    multiply(lp.image, direction, generator, lp.spare)
    size, error, length = 0.0, 0.0, np.sqrt(dot(direction, direction))
    for k in range(len(query)):
        noise = PRODUCT_NOISE * (lp.spare[k] + length * lp.image_sizes[k])
        generator[k] *= abs(generator[k]) > noise
        size, error = max(size, abs(generator[k])), error + abs(query[k]) * noise
    return dot(query, generator) < -max(tolerance * size, 10.0 * error)


@subkernel
def _is_unblocked(point: Point, direction: Floats) -> bool:
    """Does no bound stop this direction, not even by a rate too small for a pivot?"""
    noise = ACCEPTED_RESIDUAL * np.sqrt(dot(direction, direction))
    for k in range(len(direction)):
        bound = point.upper[k] if direction[k] > 0.0 else point.lower[k]
        if abs(direction[k]) > noise and np.isfinite(bound):
            return False
    return True


@subkernel
def _descend(lp: Simplex, query: Floats, tolerance: float, slope: float, phase_1: bool) -> int:
    """Follow descending edges: those of the current costs or, in phase 1, those toward feasibility."""
    matrix, basis, point, steps = lp.matrix, lp.basis, lp.point, lp.left.steps
    while True:
        if phase_1:
            _price_excess(matrix, basis, point)
        entering, slope = steepest(point, slope), max(slope, UPDATED_DUAL_TOLERANCE)
        if entering < 0:
            return SOLVED
        if lp.left.steps <= 0 or lp.stall.steps >= lp.stall.limit:
            return PAUSED
        lp.left.steps -= 1
        sign = -np.sign(point.reduced[entering])
        count = load_column(matrix, basis, entering)
        p = ratio_test(basis, point, count, entering, sign)
        if p != NO_BOUND:
            lp.stall.steps = lp.stall.steps + 1 if p != OWN_BOUND and point.overlaps[p] == 0.0 else 0
            error = step(matrix, basis, point, count, entering, sign, p)
            if error > INVERSE_DRIFT and steps - lp.left.steps >= LEAST_RUN:
                if not _settle(lp, as_bool(True)):
                    return FAILED
                reprice(matrix, basis, point)
                steps = lp.left.steps
        elif _really_improves(lp, entering, sign, query, tolerance):
            return UNBOUNDED if _is_unblocked(point, lp.direction) else FAILED
        else:
            point.rises[entering] = point.falls[entering] = 0.0


@subkernel
def _settle(lp: Simplex, rebuild: bool) -> bool:
    """Bring the point up to full accuracy, with a fresh inverse if asked or needed. Did that succeed?"""
    matrix, basis, point = lp.matrix, lp.basis, lp.point
    for turn in range(REFINEMENTS + 1):
        if rebuild:
            invert(matrix, basis, point.row, point.overlaps)
            for k in range(len(point.x)):
                if basis.place[k] < 0:
                    point.x[k] = min(max(point.x[k], point.lower[k]), point.upper[k])
        residual = refine(matrix, basis, point, point.x, REFINED_RESIDUAL)
        if residual <= ACCEPTED_RESIDUAL:
            return True
        rebuild = turn == 1 or (turn == 0 and residual > INVERSE_DRIFT and not rebuild)
    return False


@subkernel
def _least_slope(basis: Basis, point: Point) -> float:
    """The rounding error of a freshly computed slope."""
    multipliers = point.reduced[len(point.x) - len(basis.basic) :]
    return float(DUAL_TOLERANCE * (1.0 + np.sqrt(dot(multipliers, multipliers))))


@subkernel
def minimise(lp: Simplex, query: Floats, tolerance: float, multipliers: Floats) -> int:
    """Minimise query·image x by the primal simplex with steepest-edge pricing (Goldfarb and Reid, 1977).

    SOLVED means feasible and optimal by freshly computed residuals.
    """
    matrix, basis, point = lp.matrix, lp.basis, lp.point
    n, size, priced = len(point.x) - len(multipliers), 1.0, False
    for _ in range(ROUNDS):
        phase_1 = _worst_excess(basis, point) > 0.0
        if not (priced or phase_1):
            size = set_costs(lp, query)
        if not priced:
            mark_movable(basis, point)
        accurate = phase_1 or reprice(matrix, basis, point) <= ACCEPTED_RESIDUAL
        steps, status = lp.left.steps, SOLVED
        if accurate:
            slope = UPDATED_DUAL_TOLERANCE if phase_1 else _least_slope(basis, point)
            status = _descend(lp, query, np.inf if phase_1 else tolerance, slope, phase_1)
        if accurate and status == SOLVED and steps == lp.left.steps:
            if phase_1:
                return INFEASIBLE if _worst_excess(basis, point) > CLEAR_INFEASIBILITY else FAILED
            assign(multipliers, 1.0, point.reduced[n:])  # One more refinement gets the small ones right too.
            add_multipliers(basis, find_support(basis, 0.0), multipliers)
            assign(multipliers, size, multipliers)
            return SOLVED
        if not _settle(lp, not accurate):
            return FAILED
        if status != SOLVED:
            return status
        priced = accurate and not phase_1
    return FAILED


@subkernel
def break_tie(lp: Simplex, tiebreak: Floats) -> int:
    """Among the optimal points, go to one that is best for `tiebreak`. Unbounded edges are passed over."""
    point, ties, slope = lp.point, 0.0, _least_slope(lp.basis, lp.point)
    for k in range(len(point.x)):
        tied = point.reduced[k] * point.reduced[k] <= slope * slope * min(
            point.squared_lengths[k], LONGEST_EDGE**2
        )
        point.rises[k] *= tied
        point.falls[k] *= tied
        ties += point.rises[k] + point.falls[k]
    if ties == 0.0:
        return SOLVED
    set_costs(lp, tiebreak)
    reprice(lp.matrix, lp.basis, point)
    status = _descend(lp, tiebreak, np.inf, UPDATED_DUAL_TOLERANCE, as_bool(False))
    sound = _settle(lp, as_bool(False)) and _worst_excess(lp.basis, point) == 0.0
    return status if sound else FAILED
