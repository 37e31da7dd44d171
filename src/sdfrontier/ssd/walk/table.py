"""The arrangement as arrays for the kernels, rounded to floats."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.lanes import padded_matrix
from sdfrontier.runtime.blocks import in_blocks
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.arrangement import Arrangement
from sdfrontier.ssd.walk.circuits import Circuits, as_circuits


class Table(NamedTuple):
    """The arrangement in floating point.

    Attributes:
        coefficients: Row j is the change of every quantity for a unit of asset j. One further quantity is 0.
        bounds: By plane; NaN where there is none. It includes the equations' values.
        shifts: The symbolic perturbation: how far each of the h bounds moves, then each state's return.
        equations: Their planes.
        walls: The planes of the inequalities.
        masses: The probabilities.
        descends: Whether to follow only the efficient edges that do not raise the mean.
        circuits: Those that are known so far.
    """

    coefficients: Floats
    bounds: Floats
    shifts: Floats
    equations: Ints
    walls: Ints
    masses: Floats
    circuits: Circuits
    area_for_mean: bool
    descends: bool = True


def build_table(arrangement: Arrangement, shifts: Floats, poll: Poll) -> Table:
    rows, total = arrangement.rows, sum(arrangement.masses)
    coefficients = padded_matrix(arrangement.m, len(rows) + 1)
    m, scales = arrangement.m, arrangement.scales
    np.fill_diagonal(coefficients[:, :m], 1)
    for block in in_blocks(range(m, len(rows)), m, poll):
        coefficients.T[block.start : block.stop] = [[float(a / scales[q]) for a in rows[q]] for q in block]
    bounds = [arrangement.equations.get(plane, bound) for plane, bound in enumerate(arrangement.bounds)]
    return Table(
        coefficients,
        np.array([np.nan if bound is None else bound.numerator / bound.denominator for bound in bounds]),
        shifts,
        np.array(list(arrangement.equations), dtype=np.int64),
        np.array([p for p, bound in enumerate(arrangement.bounds) if bound is not None], dtype=np.int64),
        np.array([mass / total for mass in arrangement.masses]),
        as_circuits([]),
        arrangement.area_for_mean,
    )
