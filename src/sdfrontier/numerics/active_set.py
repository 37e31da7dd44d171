"""A condensed simplex tableau in few variables, shared by simplex and active-set Newton methods.

The quantities are the m variables, then the values of the h rows, then any further linear forms that a caller
keeps constant. Exactly m of them are nonbasic, each with a column of the tableau, and serve as coordinates.
A nonbasic quantity may lie between its bounds. Only the basic variables need a row of the tableau, so a pivot
costs m times their number.

Degeneracy is met by perturbing the bounds: a basic quantity may pass its bound by a tiny random amount.
`unperturbed_point` takes that away again.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Scalars, named_scalars
from sdfrontier.numerics.tolerances import LEAST_EDGE_GAIN, LEAST_RATE
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel, vector_kernel


class Region(NamedTuple):
    """lower <= (variables, rows) <= upper, each widened by its `perturbation`. `coefficients` is (m, h)."""

    coefficients: Floats
    lower: Floats
    upper: Floats
    perturbation: Floats


class ActiveSet(NamedTuple):
    value: Floats  # Of each variable and row.
    side: Ints  # Of each nonbasic variable and row: -1 on its lower bound, 1 on its upper, 0 between them.
    column: Ints  # Of each quantity; -1 if it is basic.
    nonbasic: Ints  # The quantity of each column.
    basic: Ints  # The basic variables,
    counts: Scalars  # and their number.
    tableau: Floats  # tableau[f, s] is the rate of variable basic[f] as column s rises.
    rate: Floats  # Of each variable and row along the current direction.
    normal: Floats  # Scratch: a linear form in the variables.
    reduced: Floats  # Scratch: the same in the nonbasic quantities.


def make_region(rows: Floats, lower: Floats, upper: Floats, perturbation: float) -> Region:
    """The region with these bounds on variables and rows. Equations are not perturbed."""
    amounts = perturbation * (1 + np.random.default_rng(0).random(len(lower))) * (lower < upper)
    return Region(np.array(rows.T, order="C"), lower, upper, amounts)


def active_set_at(region: Region, point: Floats, forms: int = 0) -> ActiveSet:
    """The active set at a feasible `point` with every variable nonbasic, and space for further `forms`."""
    m, h = region.coefficients.shape
    value = np.concatenate([point, np.einsum("j,jk->k", point, region.coefficients)])
    side = np.where(value <= region.lower, -1, np.where(value >= region.upper, 1, 0))
    column = np.concatenate([np.arange(m), np.full(h + forms, -1)])
    basis = np.arange(m), np.zeros(m + 1, np.int64), named_scalars(basic=np.int64)
    tableau = np.empty((min(m, h + forms) + 1, m))
    return ActiveSet(value, side, column, *basis, tableau, np.zeros(m + h), np.zeros(m), np.zeros(m))


@vector_kernel
def add_row(target: Floats, factor: float, matrix: Floats, row: int) -> None:
    """Add a multiple of a matrix's row to the start of `target`."""
    for i in range(matrix.shape[1]):
        target[i] += factor * matrix[row, i]


@vector_kernel
def dot_row(matrix: Floats, row: int, vector: Floats) -> float:
    """The product of a matrix's row with a vector."""
    total = 0.0
    for i in range(len(vector)):
        total += matrix[row, i] * vector[i]
    return total


@subkernel
def combine(target: Floats, factors: Floats, matrix: Floats) -> None:
    """target = factors·matrix, skipping zero factors. Factors beyond the matrix's rows are ignored."""
    for i in range(len(target)):
        target[i] = 0.0
    for row in range(len(matrix)):
        if factors[row] != 0.0:
            add_row(target, factors[row], matrix, row)


@subkernel
def express(active: ActiveSet) -> None:
    """Write `normal` in terms of the nonbasic quantities, into `reduced`."""
    m = len(active.nonbasic)
    for s in range(m):
        active.reduced[s] = active.normal[active.nonbasic[s]] if active.nonbasic[s] < m else 0.0
    for f in range(active.counts.basic):
        add_row(active.reduced, active.normal[active.basic[f]], active.tableau, f)


@subkernel
def express_quantity(region: Region, active: ActiveSet, quantity: int) -> None:
    """Write a variable or a row in terms of the nonbasic quantities, into `reduced`."""
    m = len(active.nonbasic)
    for j in range(m):
        active.normal[j] = region.coefficients[j, quantity - m] if quantity >= m else 1.0 * (j == quantity)
    express(active)


@subkernel
def exchange(active: ActiveSet, s: int, quantity: int) -> None:
    """Pivot: `quantity`, which has been expressed, becomes the nonbasic one of column `s`."""
    m, tableau, reduced = len(active.nonbasic), active.tableau, active.reduced
    count, released = active.counts.basic, active.nonbasic[s]
    if released < m:
        for k in range(m):
            tableau[count, k] = 1.0 * (k == s)
        active.basic[count] = released
        count += 1
    for f in range(count - 1, -1, -1):
        if active.basic[f] == quantity:
            count -= 1
            active.basic[f] = active.basic[count]
            for k in range(m):
                tableau[f, k] = tableau[count, k]
        elif tableau[f, s] != 0.0:
            ratio = tableau[f, s] / reduced[s]
            for k in range(m):
                tableau[f, k] -= ratio * reduced[k]
            tableau[f, s] = ratio
    active.counts.basic, active.column[released], active.column[quantity], active.nonbasic[s] = (
        count,
        -1,
        s,
        quantity,
    )


@subkernel
def pivot_again(active: ActiveSet, quantity: int, column_before: Ints) -> bool:
    """Make an expressed `quantity` nonbasic in place of a variable that was basic before `refactor`."""
    best, size = -1, 0.0
    for s in range(len(active.nonbasic)):
        if column_before[active.nonbasic[s]] < 0 and abs(active.reduced[s]) > size:
            best, size = s, abs(active.reduced[s])
    if best >= 0:
        exchange(active, best, quantity)
    return best >= 0


@kernel
def refactor(region: Region, active: ActiveSet) -> Ints:
    """Compute the tableau afresh, which sheds its rounding errors, and return the former columns.

    The caller must pivot its further forms in again.
    """
    m, before = len(active.nonbasic), active.column.copy()
    for quantity in range(len(before)):
        active.column[quantity] = quantity if quantity < m else -1
    for j in range(m):
        active.nonbasic[j] = j
        if before[j] < 0:
            active.side[j] = 0
    active.counts.basic = 0
    for quantity in range(m, len(active.value)):
        if before[quantity] >= 0:
            express_quantity(region, active, quantity)
            pivot_again(active, quantity, before)
    return before


@subkernel
def steepest_edge(region: Region, active: ActiveSet) -> tuple[int, float]:
    """The column whose edge gains most per unit of distance, and that gain, for an expressed gradient."""
    m, best, best_gain = len(active.nonbasic), -1, 0.0
    for s in range(m):
        quantity, cost = active.nonbasic[s], active.reduced[s]
        if quantity >= len(active.value) or abs(cost) <= best_gain or cost * active.side[quantity] > 0:
            continue
        if region.lower[quantity] < region.upper[quantity]:
            length = 1.0
            for f in range(active.counts.basic):
                length += active.tableau[f, s] ** 2
            if abs(cost) > best_gain * np.sqrt(length):
                best, best_gain = s, abs(cost) / np.sqrt(length)
    return best, best_gain


@subkernel
def clear_direction(active: ActiveSet) -> None:
    """Start a new direction, in which nothing moves."""
    for quantity in range(len(active.rate)):
        active.rate[quantity] = 0.0


@subkernel
def add_direction(active: ActiveSet, s: int, rate: float) -> None:
    """Let column `s` rise at `rate` too. The rows' rates are left to `ratio_test`."""
    m = len(active.nonbasic)
    if active.nonbasic[s] < m:
        active.rate[active.nonbasic[s]] += rate
    for f in range(active.counts.basic):
        active.rate[active.basic[f]] += rate * active.tableau[f, s]


@subkernel
def ratio_test(region: Region, active: ActiveSet) -> tuple[float, int]:
    """The longest feasible step along the direction, and the variable or row that ends it."""
    m, rate, least = len(active.nonbasic), active.rate, 0.0
    combine(rate[m:], rate, region.coefficients)
    for j in range(m):
        least = max(least, LEAST_RATE * abs(rate[j]))
    step, blocker = np.inf, -1
    for q in range(len(rate)):
        if abs(rate[q]) > least:
            extra = region.perturbation[q] if active.column[q] < 0 else 0.0
            bound = region.upper[q] + extra if rate[q] > 0 else region.lower[q] - extra
            reach = max(0.0, (bound - active.value[q]) / rate[q])
            if reach < step:
                step, blocker = reach, q
    return step, blocker


@subkernel
def advance(active: ActiveSet, step: float) -> None:
    """Move along the direction."""
    for quantity in range(len(active.value)):
        active.value[quantity] += step * active.rate[quantity]


@subkernel
def pivot_on_blocker(region: Region, active: ActiveSet, s: int, blocker: int) -> None:
    """Make the variable or row that ended a step of column `s` nonbasic on its bound."""
    active.side[blocker] = 1 if active.rate[blocker] > 0 else -1
    if active.column[blocker] < 0:
        express_quantity(region, active, blocker)
        exchange(active, s, blocker)


@kernel
def unperturbed_point(region: Region, active: ActiveSet, misses: Floats) -> Floats:
    """The variables without the perturbation. `misses` is how far each further form's column must rise."""
    m = len(active.nonbasic)
    point, rows = active.value[:m].copy(), np.empty(len(active.value) - m)
    combine(rows, point, region.coefficients)
    for s in range(m):
        q = active.nonbasic[s]
        if q < len(active.value) and active.side[q] != 0:
            bound = region.upper[q] if active.side[q] > 0 else region.lower[q]
            misses[s] = bound - (point[q] if q < m else rows[q - m])
            if q < m:
                point[q] = bound
    for f in range(active.counts.basic):
        for s in range(m):
            point[active.basic[f]] += active.tableau[f, s] * misses[s]
    return point


@lean_kernel
def maximize_linear(region: Region, active: ActiveSet, objective: Floats, pivots: int) -> bool:
    """Whether at most `pivots` simplex steps reach the optimum. Its multipliers are then in `reduced`."""
    for _ in range(pivots):
        for j in range(len(objective)):
            active.normal[j] = objective[j]
        express(active)
        s, gain = steepest_edge(region, active)
        if gain <= LEAST_EDGE_GAIN:
            return True
        clear_direction(active)
        add_direction(active, s, np.sign(active.reduced[s]))
        step, blocker = ratio_test(region, active)
        if blocker < 0:
            return False
        advance(active, step)
        pivot_on_blocker(region, active, s, blocker)
    return False
