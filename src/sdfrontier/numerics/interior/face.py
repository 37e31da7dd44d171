"""From near the optimal face onto it, by weighted projections, in double-double arithmetic."""

import numpy as np

from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Floats
from sdfrontier.numerics.double_double import add_product, renormalise, two_sum
from sdfrontier.numerics.interior.cholesky import solve
from sdfrontier.numerics.interior.path import Workspace, factorise_normal
from sdfrontier.numerics.interior.standard import StandardLp, add_columns, price_columns
from sdfrontier.numerics.interior.tolerances import DEPENDENT_ON_FACE, FULLY_REFINED
from sdfrontier.numerics.simplex.basis import clear
from sdfrontier.runtime.jit import lean_kernel, subkernel

LEAST_GAIN = 1e-3  # Iterative refinement ends when a pass leaves more than this share of the residual.


@lean_kernel
def use_face(lp: StandardLp, work: Workspace) -> None:
    """Prepare the projections for the face whose variables have `work.weights` above 0."""
    factorise_normal(lp, work.weights, work.factor, DEPENDENT_ON_FACE)


@subkernel
def _move(values: DoubleDoubles, changes: Floats) -> float:
    """Add the changes, and return 1 + the size of the largest value."""
    largest = 0.0
    for k in range(len(values)):
        total = two_sum(values[k].real, changes[k])
        values[k] = two_sum(total.real, total.imag + values[k].imag)
        largest = max(largest, abs(total.real))
    return 1.0 + largest


@lean_kernel
def project_point(lp: StandardLp, x: DoubleDoubles, sums: DoubleDoubles, work: Workspace) -> float:
    """Move the face's variables until A x = b. Returns the residual. `sums` is working space."""
    errors, changes, last = work.primal_residual, work.spare, np.inf
    clear(changes)
    while True:
        size, residual = _move(x, changes), 0.0
        for i in range(len(sums)):
            sums[i] = -lp.b[i]
        for j in range(len(x)):
            for k in range(lp.starts[j], lp.starts[j + 1] if x[j].real else lp.starts[j]):
                sums[lp.rows[k]] = add_product(sums[lp.rows[k]], lp.doubles[k], x[j])
        for i in range(len(sums)):
            errors[i] = -renormalise(sums[i]).real
            residual = max(residual, abs(errors[i]) / size)
        if not FULLY_REFINED < residual < LEAST_GAIN * last:
            return residual
        last = residual
        solve(work.factor, errors)
        price_columns(lp, errors, changes)
        for j in range(len(x)):
            changes[j] *= work.weights[j]


@lean_kernel
def project_costs(lp: StandardLp, costs: DoubleDoubles, y: DoubleDoubles, work: Workspace) -> float:
    """Move y until the face's reduced costs are 0. Returns the residual. All are in `dual_residual`."""
    reduced, changes, last = work.dual_residual, work.primal_residual, np.inf
    clear(changes)
    while True:
        size, residual = _move(y, changes), 0.0
        for j in range(len(costs)):
            total = DoubleDouble(-costs[j].real, -costs[j].imag)
            for k in range(lp.starts[j], lp.starts[j + 1]):
                total = add_product(total, lp.doubles[k], y[lp.rows[k]])
            reduced[j] = -renormalise(total).real
            work.spare[j] = reduced[j] * work.weights[j]
            residual = max(residual, abs(reduced[j]) / size if work.weights[j] else 0.0)
        if not FULLY_REFINED < residual < LEAST_GAIN * last:
            return residual
        last = residual
        clear(changes)
        add_columns(lp, work.spare, changes)
        solve(work.factor, changes)
