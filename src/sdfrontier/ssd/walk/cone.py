"""Which edges are efficient: a simplex over the weights α >= 1 of the Lorenz levels with change·α <= 0.

An edge is efficient when its slack -change·α can be 0, and a face when those of its edges can be 0 together
(Isermann; Zionts and Wallenius). The pivots only search. Each verdict is checked against `change` with its
error bound, so rounding in the tableau can leave an edge undecided, but cause no wrong answer.
"""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.lanes import add_row, padded_matrix, set_row
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.tolerances import EDGE_TEST_GAIN, EDGE_TEST_PIVOT, REFUTATION_MARGIN, WITNESS_MARGIN
from sdfrontier.ssd.walk.basis import UNDECIDED
from sdfrontier.ssd.walk.edges import Edges

REACHED, OUT_OF_REACH = 0, 1  # The verdicts, besides UNDECIDED.
# Rows of scratch: the basic α - 1 between the witnesses and at one, and the values given to tight slacks.
# A refutation sums its rows in the first.
CENTRE, EXCESS, STEPS = range(3)

WITNESS_ROUNDS = 12  # Attempts to step off the rows that are tight by a dependence.
PIVOTS_PER_VARIABLE = 4  # More than this in one search is taken for cycling.


class Cone(NamedTuple):
    """A simplex dictionary. Variable e < edges is an edge's slack, and variable edges + l is α_l - 1.

    Attributes:
        tableau: Basic variables in terms of the nonbasic ones, constants last. The last row is the sum of α.
        basic, nonbasic: The variable of each row and of each column.
        place: Each variable's row, or ~column.
        locked: The edges whose slacks are held at 0.
        zero_since: By edge, the depth of `locking.lock` that brought its slack to 0, locked or not; or 0.
        verdicts: By edge, for the caller.
        tight, raised: Scratch for the columns of slacks and the rows of α.
        sums, slacks: By edge, the sum of its row of `change`, and its slack at a witness.
        scratch: Three rows: CENTRE, EXCESS and STEPS.
    """

    tableau: Floats
    basic: Ints
    nonbasic: Ints
    place: Ints
    locked: Bools
    zero_since: Ints
    verdicts: Ints
    tight: Ints
    raised: Ints
    sums: Floats
    slacks: Floats
    scratch: Floats


def new_cone(edges: Edges) -> Cone:
    rows, width = edges.change.shape
    basic, nonbasic, place, since, verdicts, tight, raised = np.empty((7, rows + width), dtype=np.int64)
    tableau, scratch = padded_matrix(rows + 1, width), padded_matrix(3, width)
    locked, floats = np.zeros(rows, np.bool_), np.empty((2, rows))
    return Cone(
        tableau, basic, nonbasic, place, locked, since, verdicts, tight, raised, floats[0], floats[1], scratch
    )


@subkernel
def open_cone(cone: Cone, edges: Edges) -> bool:
    """Find weights for which the basis is optimal, by the dual simplex on the sum of α."""
    rows, levels, tableau = edges.counts.rows, edges.counts.levels, cone.tableau
    for row in range(rows):
        set_row(tableau, row, edges.change, row, -1.0, levels)
        total = 0.0
        for level in range(levels):
            total += edges.change[row, level]
        tableau[row, levels], cone.sums[row] = -total, total
        cone.basic[row], cone.place[row], cone.locked[row], cone.zero_since[row] = row, row, False, 0
    for level in range(levels):
        tableau[rows, level] = 1.0
        cone.nonbasic[level], cone.place[rows + level] = rows + level, ~level
    tableau[rows, levels] = levels
    for _ in range(PIVOTS_PER_VARIABLE * (rows + levels)):
        worst, lowest = -1, -EDGE_TEST_GAIN * tableau[rows, levels]
        for row in range(rows):
            if tableau[row, levels] < lowest:
                worst, lowest = row, tableau[row, levels]
        if worst < 0:
            return True
        entering, pivot, cost = -1, 0.0, 1.0
        for column in range(levels):
            entry = tableau[worst, column]
            if entry * cost > pivot * tableau[rows, column] and entry > EDGE_TEST_PIVOT:
                entering, pivot, cost = column, entry, tableau[rows, column]
        if entering < 0:
            return False
        _pivot(cone, worst, entering, rows, levels)
    return False


@subkernel
def tighten(cone: Cone, edges: Edges, edge: int) -> int:
    """Drive an edge's slack to 0 while the locked ones stay there.

    OUT_OF_REACH is proved. REACHED is a guess until `prove_locked` confirms it.
    """
    rows, levels, tableau = edges.counts.rows, edges.counts.levels, cone.tableau
    margin = REFUTATION_MARGIN * edges.error.bound
    for _ in range(PIVOTS_PER_VARIABLE * (rows + levels)):
        target = cone.place[edge]
        if target < 0:
            return REACHED
        if tableau[target, levels] <= EDGE_TEST_GAIN * tableau[rows, levels]:
            return _pivot_out(cone, target, rows, levels)
        entering, steepest = -1, -EDGE_TEST_GAIN
        for column in range(levels):
            cost, variable = tableau[target, column] - margin * tableau[rows, column], cone.nonbasic[column]
            if cost < steepest and not (variable < rows and cone.locked[variable]):
                entering, steepest = column, cost
        if entering < 0:
            refuted, error = _refute(cone, edges, edge, margin)
            if refuted or 2 * error < margin:
                return OUT_OF_REACH if refuted else UNDECIDED
            margin = 4 * error
            continue
        leaving, pivot, value = -1, 0.0, 1.0
        for row in range(rows):
            entry = -tableau[row, entering]
            if entry > EDGE_TEST_PIVOT and entry * value > pivot * tableau[row, levels]:
                leaving, pivot, value = row, entry, tableau[row, levels]
        if leaving < 0:
            return UNDECIDED
        _pivot(cone, leaving, entering, rows, levels)
    return UNDECIDED


@subkernel
def _pivot_out(cone: Cone, row: int, rows: int, levels: int) -> int:
    """Make a basic slack that is already 0 nonbasic."""
    entering, largest = -1, EDGE_TEST_PIVOT
    for column in range(levels):
        variable, entry = cone.nonbasic[column], abs(cone.tableau[row, column])
        if entry > largest and not (variable < rows and cone.locked[variable]):
            entering, largest = column, entry
    if entering < 0:
        return UNDECIDED
    _pivot(cone, row, entering, rows, levels)
    return REACHED


@subkernel
def prove_locked(cone: Cone, edges: Edges) -> bool:
    """Prove that the locked slacks can vanish together, for some α > 0 that keeps the others positive.

    Two witnesses for each locked edge push its slack to either side of 0, further than all other locked
    slacks stray. Their convex hull then holds such an α. For a single edge the basis's own weights serve
    as the second witness.
    """
    rows, levels, tableau = edges.counts.rows, edges.counts.levels, cone.tableau
    tight = raised = locked = 0
    for row in range(rows):
        cone.raised[raised], cone.tight[tight] = row, ~cone.place[row]
        raised += cone.basic[row] >= rows
        tight += cone.place[row] < 0 and not cone.locked[row]
        locked += cone.locked[row]
    push = WITNESS_MARGIN * edges.error.bound * tableau[rows, levels]
    for k in range(tight):
        cone.scratch[STEPS, k] = push
    for _ in range(WITNESS_ROUNDS):
        if _has_witnesses(cone, edges, tight, raised, locked, push):
            return True
        _step_off(cone, rows, levels, tight, (1 + locked) * push)
    return False


@subkernel
def _has_witnesses(cone: Cone, edges: Edges, tight: int, raised: int, locked: int, push: float) -> bool:
    """Try the point at which the tight slacks that are not locked have the values in the row STEPS."""
    for i in range(raised):
        row = cone.raised[i]
        cone.scratch[CENTRE, i] = cone.tableau[row, edges.counts.levels]
        for k in range(tight):
            cone.scratch[CENTRE, i] += cone.scratch[STEPS, k] * cone.tableau[row, cone.tight[k]]
    for edge in range(edges.counts.rows):
        if cone.locked[edge]:
            for side in range(-1, 0 if locked == 1 else 2, 2):
                if not _is_witness(cone, edges, raised, edge, side * locked * push):
                    return False
    return True


@subkernel
def _step_off(cone: Cone, rows: int, levels: int, tight: int, push: float) -> None:
    """Raise the tight slacks that lift a basic one which is too near 0: Agmon's relaxation method."""
    tableau, steps = cone.tableau, cone.scratch[STEPS]
    for row in range(rows):
        if cone.basic[row] >= rows or cone.zero_since[cone.basic[row]]:
            continue
        missing, squares = push - tableau[row, levels], 0.0
        for edge in range(rows):
            missing += push * abs(tableau[row, ~cone.place[edge]]) if cone.locked[edge] else 0.0
        for k in range(tight):
            missing -= steps[k] * tableau[row, cone.tight[k]]
            squares += max(tableau[row, cone.tight[k]], 0.0) ** 2
        if missing > 0 and squares > 0:
            for k in range(tight):
                steps[k] += 2 * missing * max(tableau[row, cone.tight[k]], 0.0) / squares


@subkernel
def _is_witness(cone: Cone, edges: Edges, raised: int, edge: int, push: float) -> bool:
    rows, excess = edges.counts.rows, cone.scratch[EXCESS]
    total = float(edges.counts.levels)
    for i in range(raised):
        excess[i] = cone.scratch[CENTRE, i] + push * cone.tableau[cone.raised[i], ~cone.place[edge]]
        total += abs(excess[i])
        if not excess[i] > -1:
            return False
    for row in range(rows):
        cone.slacks[row] = -cone.sums[row]
    for i in range(raised):
        level, weight = np.uintp(cone.basic[cone.raised[i]] - rows), excess[i]
        for row in range(rows):
            cone.slacks[row] -= edges.change[row, level] * weight
    error, clearance = edges.error.bound * total, 0.0
    for row in range(rows):
        slack = cone.slacks[row]
        if row == edge:
            clearance += (slack if push > 0 else -slack) - error
        elif cone.locked[row]:
            clearance -= abs(slack) + error
        elif not (slack > error or cone.zero_since[row]):
            return False
    return clearance > 0


@subkernel
def _refute(cone: Cone, edges: Edges, edge: int, margin: float) -> tuple[bool, float]:
    """Whether the edge's row, less multiples of the tight rows, is proved negative; and that sum's error."""
    rows, levels, target = edges.counts.rows, edges.counts.levels, cone.place[edge]
    set_row(cone.scratch, CENTRE, edges.change, edge, 1.0, levels)
    weight = 1.0
    for other in range(rows):
        column = ~cone.place[other]
        if column >= 0:
            multiplier = cone.tableau[target, column] - margin * cone.tableau[rows, column]
            if multiplier > 0 or cone.locked[other]:
                add_row(cone.scratch, CENTRE, edges.change, other, -multiplier, levels)
                weight += abs(multiplier)
    negative = True
    for level in range(levels):
        negative &= cone.scratch[CENTRE, level] < -weight * edges.error.bound
    return negative, weight * edges.error.bound


@subkernel
def _pivot(cone: Cone, row: int, column: int, rows: int, levels: int) -> None:
    tableau = cone.tableau
    inverse = 1 / tableau[row, column]
    tableau[row, column] = -1.0
    set_row(tableau, row, tableau, row, -inverse, levels + 1)
    for other in range(rows + 1):
        if other != row:
            factor = tableau[other, column]
            add_row(tableau, other, tableau, row, factor, levels + 1)
            tableau[other, column] = factor * inverse
    leaving, entering = cone.basic[row], cone.nonbasic[column]
    cone.basic[row], cone.nonbasic[column] = entering, leaving
    cone.place[entering], cone.place[leaving] = row, ~column
