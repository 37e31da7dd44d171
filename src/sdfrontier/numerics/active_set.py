"""The active set of a point in a polyhedron, shared by simplex and Newton methods in few variables.

The m variables are numbered first, then the values of the h rows, then any further linear forms that a
caller keeps constant. Exactly m of these quantities are *held*, each in a slot, and serve as coordinates.
Only the variables that are not held need a row of the tableau, so a pivot costs m times their number.

Degeneracy is met by widening: a moving quantity may pass its bound by a tiny random amount.
`corner` takes that away again.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import kernel, lean_kernel, subkernel, vector_kernel

# A rate below this share of the largest rate of a direction is rounding, and blocks nothing.
LEAST_RATE = 1e-10
# A gain per unit of distance below this counts as none. Objectives have gradients of about 1.
LEAST_GAIN = 1e-12
# The least widening that rounding does not swallow, for variables of about 1.
WIDENING = 1e-13


class Region(NamedTuple):
    """lower <= (variables, rows) <= upper. `columns` is (m, h); `give` is how far each bound is widened."""

    columns: Floats
    lower: Floats
    upper: Floats
    give: Floats


class ActiveSet(NamedTuple):
    value: Floats  # Of each variable and row.
    side: Ints  # Of each held variable and row: -1 on its lower bound, 1 on its upper, 0 between them.
    slot: Ints  # Of each quantity; -1 if it is not held.
    holder: Ints  # The quantity in each slot.
    free: Ints  # The variables that are not held, followed at index m by their number.
    table: Floats  # table[f, s] is the rate of variable free[f] as slot s rises.
    rate: Floats  # Of each variable and row along the current direction.
    normal: Floats  # Scratch: a linear form in the variables.
    form: Floats  # Scratch: the same in the slots.


def make_region(rows: Floats, lower: Floats, upper: Floats, widening: float) -> Region:
    """The region with these bounds on variables and rows. Equations are not widened."""
    give = widening * (1 + np.random.default_rng(0).random(len(lower))) * (lower < upper)
    return Region(np.array(rows.T, order="C"), lower, upper, give)


def active_set_at(region: Region, point: Floats, forms: int = 0) -> ActiveSet:
    """The active set that holds every variable at a feasible `point`, with room for further `forms`."""
    m, h = region.columns.shape
    value = np.concatenate([point, np.einsum("j,jk->k", point, region.columns)])
    side = np.where(value <= region.lower, -1, np.where(value >= region.upper, 1, 0))
    slot = np.concatenate([np.arange(m), np.full(h + forms, -1)])
    table = np.empty((min(m, h + forms) + 1, m))
    free = np.zeros(m + 1, dtype=np.int64)
    return ActiveSet(value, side, slot, np.arange(m), free, table, np.zeros(m + h), np.zeros(m), np.zeros(m))


@vector_kernel
def add_row(target: Floats, factor: float, matrix: Floats, row: int) -> None:
    """Add a multiple of a matrix's row to the start of `target`."""
    for i in range(matrix.shape[1]):
        target[i] += factor * matrix[row, i]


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
    """Write `normal` in terms of the slots, into `form`."""
    m = len(active.holder)
    for s in range(m):
        active.form[s] = active.normal[active.holder[s]] if active.holder[s] < m else 0.0
    for f in range(active.free[m]):
        add_row(active.form, active.normal[active.free[f]], active.table, f)


@subkernel
def express_quantity(region: Region, active: ActiveSet, quantity: int) -> None:
    """Write a variable or a row in terms of the slots, into `form`."""
    m = len(active.holder)
    for j in range(m):
        active.normal[j] = region.columns[j, quantity - m] if quantity >= m else 1.0 * (j == quantity)
    express(active)


@subkernel
def exchange(active: ActiveSet, s: int, quantity: int) -> None:
    """Hold `quantity`, whose `form` has been expressed, in slot `s` instead of its present holder."""
    m, table, form = len(active.holder), active.table, active.form
    count, released = active.free[m], active.holder[s]
    if released < m:
        for k in range(m):
            table[count, k] = 1.0 * (k == s)
        active.free[count] = released
        count += 1
    for f in range(count - 1, -1, -1):
        if active.free[f] == quantity:
            count -= 1
            active.free[f] = active.free[count]
            for k in range(m):
                table[f, k] = table[count, k]
        elif table[f, s] != 0.0:
            ratio = table[f, s] / form[s]
            for k in range(m):
                table[f, k] -= ratio * form[k]
            table[f, s] = ratio
    active.free[m], active.slot[released], active.slot[quantity], active.holder[s] = count, -1, s, quantity


@subkernel
def hold_again(active: ActiveSet, quantity: int, slot_before: Ints) -> bool:
    """Hold an expressed `quantity` in place of a variable that was free before `rebuild`."""
    best, size = -1, 0.0
    for s in range(len(active.holder)):
        if slot_before[active.holder[s]] < 0 and abs(active.form[s]) > size:
            best, size = s, abs(active.form[s])
    if best >= 0:
        exchange(active, best, quantity)
    return best >= 0


@kernel
def rebuild(region: Region, active: ActiveSet) -> Ints:
    """Compute the tableau afresh, which sheds its rounding errors, and return the former slots.

    The caller must hold its further forms again.
    """
    m, before = len(active.holder), active.slot.copy()
    for quantity in range(len(before)):
        active.slot[quantity] = quantity if quantity < m else -1
    for j in range(m):
        active.holder[j] = j
        if before[j] < 0:
            active.side[j] = 0
    active.free[m] = 0
    for quantity in range(m, len(active.value)):
        if before[quantity] >= 0:
            express_quantity(region, active, quantity)
            hold_again(active, quantity, before)
    return before


@subkernel
def best_release(region: Region, active: ActiveSet) -> tuple[int, float]:
    """The held variable or row whose release gains most per unit of distance, given the gradient's `form`."""
    m, best, best_gain = len(active.holder), -1, 0.0
    for s in range(m):
        quantity, cost = active.holder[s], active.form[s]
        if quantity >= len(active.value) or abs(cost) <= best_gain or cost * active.side[quantity] > 0:
            continue
        if region.lower[quantity] < region.upper[quantity]:
            length = 1.0
            for f in range(active.free[m]):
                length += active.table[f, s] ** 2
            if abs(cost) > best_gain * np.sqrt(length):
                best, best_gain = s, abs(cost) / np.sqrt(length)
    return best, best_gain


@subkernel
def clear_direction(active: ActiveSet) -> None:
    """Start a new direction, in which nothing moves."""
    for quantity in range(len(active.rate)):
        active.rate[quantity] = 0.0


@subkernel
def add_direction(active: ActiveSet, s: int, speed: float) -> None:
    """Let slot `s` rise at `speed` too. The rows' rates are left to `room`."""
    m = len(active.holder)
    if active.holder[s] < m:
        active.rate[active.holder[s]] += speed
    for f in range(active.free[m]):
        active.rate[active.free[f]] += speed * active.table[f, s]


@subkernel
def room(region: Region, active: ActiveSet) -> tuple[float, int]:
    """The longest feasible step along the direction, and the variable or row that ends it."""
    m, rate, least = len(active.holder), active.rate, 0.0
    combine(rate[m:], rate, region.columns)
    for j in range(m):
        least = max(least, LEAST_RATE * abs(rate[j]))
    step, blocker = np.inf, -1
    for q in range(len(rate)):
        if abs(rate[q]) > least:
            give = region.give[q] if active.slot[q] < 0 else 0.0
            bound = region.upper[q] + give if rate[q] > 0 else region.lower[q] - give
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
def hold_blocker(region: Region, active: ActiveSet, s: int, blocker: int) -> None:
    """Hold the variable or row that ended a step of slot `s` on its bound."""
    active.side[blocker] = 1 if active.rate[blocker] > 0 else -1
    if active.slot[blocker] < 0:
        express_quantity(region, active, blocker)
        exchange(active, s, blocker)


@kernel
def corner(region: Region, active: ActiveSet, misses: Floats) -> Floats:
    """The variables with the widening taken away. `misses` is how far each further form's slot must rise."""
    m = len(active.holder)
    point, rows = active.value[:m].copy(), np.empty(len(active.value) - m)
    combine(rows, point, region.columns)
    for s in range(m):
        q = active.holder[s]
        if q < len(active.value) and active.side[q] != 0:
            bound = region.upper[q] if active.side[q] > 0 else region.lower[q]
            misses[s] = bound - (point[q] if q < m else rows[q - m])
            if q < m:
                point[q] = bound
    for f in range(active.free[m]):
        for s in range(m):
            point[active.free[f]] += active.table[f, s] * misses[s]
    return point


@lean_kernel
def maximize_linear(region: Region, active: ActiveSet, objective: Floats, pivots: int) -> bool:
    """Take at most `pivots` simplex steps and say if the optimum is reached. `form` has its multipliers."""
    for _ in range(pivots):
        for j in range(len(objective)):
            active.normal[j] = objective[j]
        express(active)
        s, gain = best_release(region, active)
        if gain <= LEAST_GAIN:
            return True
        clear_direction(active)
        add_direction(active, s, np.sign(active.form[s]))
        step, blocker = room(region, active)
        if blocker < 0:
            return False
        advance(active, step)
        hold_blocker(region, active, s, blocker)
    return False
