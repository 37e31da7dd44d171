"""Whether a set S of edges spans an efficient face: whether some α > 0 has Dα <= 0, with equality in S.

A simplex in floating point proposes the answer. It maximises the margin t with α >= t, Dα <= −t outside S and
Σα = 1. What it proposes is rounded to whole numbers, and counts only if it passes these exact tests:

- No: a mix of edges, with those of S in any sign, raises the curve at every level.
- Yes: for each edge of S, two α > 0 have Dα < 0 outside S. On S, that edge's gain is positive for one,
  negative for the other, and outweighs all the others' together. No plane then separates these gains from 0,
  so a mix of the α has them all 0.
"""

from math import ldexp
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.bitsets import highest
from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.certificate.edges import Edges
from sdfrontier.ssd.certificate.integers import (
    BITS,
    COLUMNS,
    ROWS,
    WORD,
    Matrix,
    clear,
    length,
    multiply,
    new_matrix,
    put,
    put_shifted,
    sign,
)
from sdfrontier.ssd.tolerances import PROPOSAL_ZERO

EFFICIENT, INEFFICIENT, UNKNOWN = range(3)
UNIT = 2.0**61  # What 1 is rounded to.


class Trial(NamedTuple):
    """One thread's set S, which `chosen` has by row of the change, and scratch.

    Attributes:
        tableau: The basic variables in terms of the nonbasic ones, constants last. Its last row is t.
            Variable e < rows is the slack of an edge, and variable rows + l is α_l − t.
    """

    chosen: Bools
    tableau: Floats
    basic: Ints
    nonbasic: Ints
    floats: Floats
    proposal: Matrix
    result: Matrix


def new_trial(edges: Edges) -> Trial:
    digits, rows, levels = edges.change.digits.shape
    size = max(rows, levels)
    basic, nonbasic = np.empty((2, size), np.int64)
    matrices = new_matrix(2, size, digits + WORD), new_matrix(2, size, 2 * digits + WORD + 1)
    return Trial(
        np.zeros(rows, np.bool_),
        np.empty((rows + 1, levels + 1)),
        basic,
        nonbasic,
        np.empty((2, size)),
        *matrices,
    )


@subkernel
def verdict(edges: Edges, trial: Trial) -> int:
    """Of the chosen edges, which are then no longer chosen."""
    rows, levels, answer = edges.change.used[ROWS], edges.change.used[COLUMNS], UNKNOWN
    _maximize_margin(edges, trial, rows, levels)
    if trial.tableau[rows, levels] < 0:
        answer = INEFFICIENT if _is_refuted(edges, trial, rows, levels) else UNKNOWN
    else:
        count = witnessed = 0
        for row in range(rows):
            count += trial.chosen[row]
        for column in range(levels):
            if trial.nonbasic[column] < rows and trial.chosen[trial.nonbasic[column]]:
                _propose_witnesses(trial, column, rows, levels)
                witnessed += _are_witnesses(edges, trial, trial.nonbasic[column], count)
        answer = EFFICIENT if witnessed == count > 0 else UNKNOWN
    for row in range(rows):
        trial.chosen[row] = False
    return answer


@subkernel
def _is_refuted(edges: Edges, trial: Trial, rows: int, levels: int) -> bool:
    """The multipliers are those of the rows in floats, so each is shifted by what its row's `bits` lack."""
    largest, longest = PROPOSAL_ZERO, 0
    for row in range(rows):
        longest = max(longest, edges.bits[row])
    for column in range(levels):
        largest = max(largest, abs(trial.tableau[rows, column]))
    clear(trial.proposal, 1, rows, 1)
    for column in range(levels):
        row, share = trial.nonbasic[column], -trial.tableau[rows, column] / largest
        if row < rows and abs(share) <= 1 and (share > 0 or trial.chosen[row]):
            digits = (longest - edges.bits[row] + BITS - 1) // BITS
            number = int(ldexp(share * UNIT, int(longest - edges.bits[row] - BITS * digits)))
            put_shifted(trial.proposal, 0, row, number, digits)
    multiply(trial.proposal, edges.change, trial.result)
    rises = True
    for level in range(levels):
        rises &= sign(trial.result, 0, level) > 0
    return rises


@subkernel
def _are_witnesses(edges: Edges, trial: Trial, edge: int, count: int) -> bool:
    """The gains are compared by their lengths, each row on the scale of its `bits`."""
    multiply(trial.proposal, edges.transposed, trial.result)
    holds, spare = True, 4 + highest(np.uint64(count))
    for side in range(2):
        holds &= sign(trial.result, side, edge) == 2 * side - 1
        most = length(trial.result, side, edge) - edges.bits[edge] - spare
        for row in range(edges.change.used[ROWS]):
            if not trial.chosen[row]:
                holds &= sign(trial.result, side, row) < 0
            elif row != edge:
                holds &= length(trial.result, side, row) - edges.bits[row] <= most
    return holds


@subkernel
def _propose_witnesses(trial: Trial, column: int, rows: int, levels: int) -> None:
    """Positive α to either side of the optimum, along the slack of this column."""
    tableau, alpha, steepest = trial.tableau, trial.floats, 1.0
    for row in range(rows + 1):
        steepest = max(steepest, abs(tableau[row, column]))
    clear(trial.proposal, 2, levels, 1)
    for side in range(2):
        push = (1 - 2 * side) * tableau[rows, levels] / (4 * steepest)
        for level in range(levels):
            alpha[side, level] = tableau[rows, levels] + push * tableau[rows, column]
        for row in range(rows):
            if trial.basic[row] >= rows:
                alpha[side, trial.basic[row] - rows] += tableau[row, levels] + push * tableau[row, column]
        for level in range(levels):
            share = alpha[side, level]
            put(trial.proposal, side, level, max(1, int(share * UNIT)) if 0 < share < 1.5 else 1)


@subkernel
def _maximize_margin(edges: Edges, trial: Trial, rows: int, levels: int) -> None:
    """The dual simplex from equal weights. It ends as soon as the margin is below 0."""
    tableau = trial.tableau
    for row in range(rows):
        total = 0.0 if trial.chosen[row] else 1.0
        for level in range(levels):
            total += edges.floats[row, level]
        for level in range(levels):
            tableau[row, level] = total / levels - edges.floats[row, level]
        tableau[row, levels], trial.basic[row] = -total / levels, row
    for level in range(levels):
        tableau[rows, level], trial.nonbasic[level] = -1 / levels, rows + level
    tableau[rows, levels] = 1 / levels
    for _ in range(4 * (rows + levels)):
        leaving, worst = -1, PROPOSAL_ZERO
        for row in range(rows):
            is_chosen = trial.basic[row] < rows and trial.chosen[trial.basic[row]]
            if (1 + abs(tableau[row, levels]) if is_chosen else -tableau[row, levels]) > worst:
                leaving, worst = row, 1 + abs(tableau[row, levels]) if is_chosen else -tableau[row, levels]
        if leaving < 0 or tableau[rows, levels] < -PROPOSAL_ZERO:
            return
        entering, least, side = -1, np.inf, 1.0 if tableau[leaving, levels] < 0 else -1.0
        for column in range(levels):
            rate, variable = side * tableau[leaving, column], trial.nonbasic[column]
            is_free = rate > PROPOSAL_ZERO and not (variable < rows and trial.chosen[variable])
            if is_free and -tableau[rows, column] < least * rate:
                entering, least = column, -tableau[rows, column] / rate
        if entering < 0:
            return
        _exchange(tableau, leaving, entering, rows + 1, levels + 1)
        trial.basic[leaving], trial.nonbasic[entering] = trial.nonbasic[entering], trial.basic[leaving]


@subkernel
def _exchange(tableau: Floats, row: int, column: int, height: int, width: int) -> None:
    pivot, tableau[row, column] = tableau[row, column], -1.0
    for j in range(width):
        tableau[row, j] /= -pivot
    for i in range(height):
        if i != row:
            factor, tableau[i, column] = tableau[i, column], 0.0
            for j in range(width):
                tableau[i, j] += factor * tableau[row, j]
