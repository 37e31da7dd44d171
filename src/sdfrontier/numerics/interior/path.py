"""Steps along the central path from an infeasible start: Mehrotra's predictor and corrector (1992)."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats
from sdfrontier.numerics.casts import as_int
from sdfrontier.numerics.interior.cholesky import WIDTH, Factor, factorise, solve, top
from sdfrontier.numerics.interior.standard import StandardLp, add_columns, price_columns
from sdfrontier.numerics.interior.tolerances import DEPENDENT_ON_PATH
from sdfrontier.numerics.lanes import clear_row
from sdfrontier.numerics.simplex.basis import add, assign, dot
from sdfrontier.runtime.jit import lean_kernel, subkernel, vector_kernel

TO_BOUNDARY = (0.95, 0.9995)  # The share of the longest step that is taken: more, the less the centring.
CLEAR_FALL = 3.0  # Of a gap and its price, one must fall so many times as much for the outcome to be clear.


class Iterate(NamedTuple):
    """A point or a step. The gaps are those below the widths, and then x. All but free x have prices."""

    gaps: Floats
    prices: Floats
    y: Floats


class Workspace(NamedTuple):
    """One thread's arrays."""

    factor: Factor
    step: Iterate
    weights: Floats  # Of the columns in the normal equations.
    targets: Floats  # For each price, the wanted change of its product with the gap, over the gap.
    inverses: Floats  # For each price, 1 over the gap.
    primal_residual: Floats
    dual_residual: Floats
    spare: Floats
    closes: Bools  # For each price, whether the last step took more of the gap than of it.


def workspace_for(lp: StandardLp, factor: Factor) -> Workspace:
    """With a factor for as many equations."""
    m, n, boxed = len(lp.b), len(lp.starts) - 1, len(lp.widths)
    pairs = boxed + lp.signed
    return Workspace(
        factor,
        Iterate(np.empty(boxed + n), np.empty(pairs), np.empty(m)),
        weights=np.empty(n),
        targets=np.empty(pairs),
        inverses=np.empty(pairs),
        primal_residual=np.empty(m),
        dual_residual=np.empty(n),
        spare=np.empty(n),
        closes=np.empty(pairs, bool),
    )


@subkernel
def factorise_normal(lp: StandardLp, weights: Floats, factor: Factor, dependent: float) -> None:
    """Factorise A diag(weights) A'."""
    panels = factor.panels
    for row in range(len(panels)):
        clear_row(panels, row, WIDTH)
    for j in range(len(weights)):
        for k in range(lp.starts[j], lp.starts[j + 1] if weights[j] else lp.starts[j]):
            row, weighted = lp.rows[k], weights[j] * lp.values[k]
            first, place = np.uintp(top(as_int(row))), np.uintp(row % WIDTH)
            for other in range(lp.starts[j], k + 1):
                panels[first + lp.rows[np.uintp(other)], place] += weighted * lp.values[np.uintp(other)]
    factorise(factor, dependent)


@subkernel
def _prepare(lp: StandardLp, costs: Floats, at: Iterate, work: Workspace, damping: float) -> None:
    """The residuals and the normal equations.

    The damping is the weight of a proximal term. That stands in for the bounds of free variables, and
    keeps x from drifting off along a ray of an unbounded optimal face.
    """
    boxed, weights, inverses = len(lp.widths), work.weights, work.inverses
    x, prices, own = at.gaps[boxed:], at.prices[boxed:], inverses[boxed:]
    for i in range(len(lp.b)):
        work.primal_residual[i] = -lp.b[i].real
    add_columns(lp, x, work.primal_residual)
    price_columns(lp, at.y, work.dual_residual)
    add(work.dual_residual, -1.0, costs)
    add(work.dual_residual, 1.0, prices)
    add(work.dual_residual, -1.0, at.prices[:boxed])
    for k in range(len(inverses)):
        inverses[k] = 1.0 / at.gaps[k]
    for j in range(len(x)):
        weights[j] = damping
    for j in range(len(prices)):
        weights[j] += prices[j] * own[j]
    for j in range(boxed):
        weights[j] += at.prices[j] * inverses[j]
    for j in range(len(x)):
        weights[j] = 1.0 / weights[j]
    factorise_normal(lp, weights, work.factor, DEPENDENT_ON_PATH)


@subkernel
def _newton(lp: StandardLp, at: Iterate, work: Workspace) -> None:
    """The step that removes the residuals and meets the targets, to first order."""
    boxed, step, pulls = len(lp.widths), work.step, work.spare
    dx = step.gaps[boxed:]
    assign(pulls, 1.0, work.dual_residual)
    add(pulls, 1.0, work.targets[boxed:])
    add(pulls, -1.0, work.targets[:boxed])
    for j in range(len(pulls)):
        pulls[j] *= -work.weights[j]
    assign(step.y, -1.0, work.primal_residual)
    add_columns(lp, pulls, step.y)
    solve(work.factor, step.y)
    price_columns(lp, step.y, dx)
    for j in range(len(dx)):
        dx[j] = dx[j] * work.weights[j] - pulls[j]
    assign(step.gaps, -1.0, dx[:boxed])
    for k in range(len(at.prices)):
        step.prices[k] = work.targets[k] - at.prices[k] * work.inverses[k] * step.gaps[k]


@vector_kernel
def _longest(values: Floats, changes: Floats, share: float) -> float:
    """So much of the way to the first zero, but at most 1. Positive floats are ordered as their bits are."""
    most = np.float64(share).view(np.int64)
    for k in range(len(values)):
        most = max(most, np.float64(-changes[k] / values[k]).view(np.int64))
    return float(share / np.int64(most).view(np.float64))


@lean_kernel
def advance(lp: StandardLp, costs: Floats, at: Iterate, work: Workspace, reach: float) -> tuple[int, float]:
    """One iteration. Returns for how many pairs of a gap and its price it is unclear which goes to 0, and
    the error before the step: the mean of their products plus the lengths of the residuals.

    A step of `reach` is damped as much as if the variable had a bound that far away.
    """
    step, count = work.step, len(at.prices)
    gaps, prices, changes = at.gaps[:count], at.prices, step.gaps[:count]
    total = dot(gaps, prices)
    _prepare(lp, costs, at, work, total / count / reach**2)
    assign(work.targets, -1.0, prices)
    _newton(lp, at, work)
    primal, dual = _longest(gaps, changes, 1.0), _longest(prices, step.prices, 1.0)
    reached = total + primal * dot(changes, prices) + dual * dot(gaps, step.prices)
    centring = max((reached + primal * dual * dot(changes, step.prices)) / total, 0.0) ** 3
    target = centring * total / count
    for k in range(count):
        work.targets[k] += (target - changes[k] * step.prices[k]) * work.inverses[k]
    _newton(lp, at, work)
    share = min(max(1.0 - 10.0 * centring, TO_BOUNDARY[0]), TO_BOUNDARY[1])
    primal, dual, unclear = _longest(gaps, changes, share), _longest(prices, step.prices, share), 0
    for k in range(count):
        of_gap = prices[k] * (gaps[k] + primal * changes[k])
        of_price = gaps[k] * (prices[k] + dual * step.prices[k])
        work.closes[k] = of_gap < of_price
        unclear += max(of_gap, of_price) < CLEAR_FALL * min(of_gap, of_price)
    add(at.gaps, primal, step.gaps)
    add(prices, dual, step.prices)
    add(at.y, dual, step.y)
    lengths = np.sqrt(dot(work.primal_residual, work.primal_residual)) + np.sqrt(
        dot(work.dual_residual, work.dual_residual)
    )
    return unclear, total / count + lengths
