"""The margin of one series of returns over others: what it can give up in every state and still dominate.

It is the least of T_a(y) − T_a(z) over all levels a, for the tail values of `scalarization.tails`.
"""

import numpy as np

from sdfrontier.efficiency.cuts import shortfall_cut, worst_shortfall
from sdfrontier.efficiency.tolerances import MARGIN_STEP
from sdfrontier.model.risk import cvar
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import kernel
from sdfrontier.scalarization.tails import Ranked, rank, tail_value


def margins(series: Floats, others: Floats, probabilities: Floats, order: int) -> Floats:
    """That of each row of `series` (rows) over each row of `others` (columns).

    It is negative where there is no dominance. The probabilities must be above 0.
    """
    p = probabilities
    if order == 2:
        bends = [breakpoints(y, p) for y in series]
        levels = np.unique(bends)
        own, risks = cvar(series, p, levels), np.ascontiguousarray(cvar(others, p, levels).T)
        rows = [np.searchsorted(levels, a) if len(a) < len(levels) else slice(None) for a in bends]
        return np.array(
            [(risks[at] - risk[at, None]).min(axis=0) for risk, at in zip(own, rows, strict=True)]
        )
    centre, size = series.mean(), max(np.ptp(series), np.ptp(others)) or 1.0
    series, others = (series - centre) / size, (others - centre) / size
    values, states = _ranked(others)
    found = np.minimum(series.min(axis=1)[:, None] - values[:, 0], (series @ p)[:, None] - others @ p)
    for y, row in zip(series, found, strict=True):
        _lower_to_third_order(rank(y, p), values, states, row)
    return np.asarray(size * found)


def tail_curves(outcomes: Floats, probabilities: Floats, order: int, levels: Floats) -> Floats:
    """T_a of each row of `outcomes`, for each a of `levels`."""
    if order == 2:
        return -cvar(outcomes, probabilities, levels)
    curves = np.empty((len(outcomes), len(levels)))
    _fill_third_order(*_ranked(outcomes), probabilities, levels, curves)
    return curves


def breakpoints(y: Floats, probabilities: Floats) -> Floats:
    """The levels at which y's Lorenz curve bends. At order 2, its margin over any series is met at one."""
    return np.minimum(np.cumsum(probabilities[y.argsort()]), 1)


def _ranked(outcomes: Floats) -> tuple[Floats, Ints]:
    states = np.ascontiguousarray(outcomes.argsort(axis=1))
    return np.ascontiguousarray(np.take_along_axis(outcomes, states, axis=1)), states


@kernel
def _fill_third_order(values: Floats, states: Ints, p: Floats, levels: Floats, curves: Floats) -> None:
    for row in range(len(values)):
        for k in range(len(levels)):
            curves[row, k] = tail_value(Ranked(values[row], states[row], p), 3, levels[k])[0]


@kernel
def _lower_to_third_order(y: Ranked, values: Floats, states: Ints, found: Floats) -> None:
    """From bounds in `found`, as in Dinkelbach's method: a level where dominance fails gives a lower one."""
    shifted, q = Ranked(y.values.copy(), y.states, y.probabilities), y.values.copy()
    for row in range(len(found)):
        z, step = Ranked(values[row], states[row], y.probabilities), np.inf
        while step > MARGIN_STEP:
            for k in range(len(q)):
                shifted.values[k] = y.values[k] - found[row]
            level = shortfall_cut(shifted, worst_shortfall(shifted, z), q)
            step = found[row] - (tail_value(y, 3, level)[0] - tail_value(z, 3, level)[0])
            found[row] -= max(step, 0.0)
