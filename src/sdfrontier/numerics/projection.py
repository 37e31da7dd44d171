"""The nearest point of a box on which a linear form lies in a range: the continuous quadratic knapsack."""

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.tolerances import PROJECTED
from sdfrontier.runtime.jit import subkernel, vector_kernel

NEWTON_STEPS = 60


@vector_kernel
def _clipped_sum(x: Floats, form: Floats, lower: Floats, upper: Floats, theta: float) -> tuple[float, float]:
    """The form at x − θ·form, clipped to the box, and how fast it falls with θ."""
    total, slope = 0.0, 0.0
    for k in range(len(x)):
        moved = x[k] - theta * form[k]
        raised = moved if moved > lower[k] else lower[k]
        clipped = raised if raised < upper[k] else upper[k]
        total += form[k] * clipped
        slope += form[k] * form[k] if clipped == moved else 0.0
    return total, slope


@subkernel
def multiplier(x: Floats, form: Floats, lower: Floats, upper: Floats, least: float, greatest: float) -> float:
    """The θ for which x − θ·form, clipped to the box, is that point. By Newton's method within a bracket."""
    theta, left, right, reach = 0.0, -np.inf, np.inf, 0.0
    total, slope = _clipped_sum(x, form, lower, upper, theta)
    goal = min(max(total, least), greatest)
    for _ in range(NEWTON_STEPS):
        if abs(total - goal) <= PROJECTED:
            break
        left, right = (theta, right) if total > goal else (left, theta)
        reach = 2 * reach + abs(total - goal)
        theta += (total - goal) / slope if slope > 0 else reach if total > goal else -reach
        if not left < theta < right:
            theta = (left + right) / 2
        total, slope = _clipped_sum(x, form, lower, upper, theta)
    return theta


@vector_kernel
def shift_and_clip(x: Floats, form: Floats, lower: Floats, upper: Floats, theta: float) -> None:
    """Replace x by x − θ·form, clipped to the box."""
    for k in range(len(x)):
        moved = x[k] - theta * form[k]
        raised = moved if moved > lower[k] else lower[k]
        x[k] = raised if raised < upper[k] else upper[k]
