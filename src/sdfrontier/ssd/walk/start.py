"""The first basis: efficient, and of the highest mean; and the perturbation that keeps it feasible."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from operator import itemgetter
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import independent
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.arrangement import Arrangement, Key
from sdfrontier.ssd.walk.basis import RISKLESS

if TYPE_CHECKING:
    from sdfrontier.ssd.walk.exact import Edge, ExactBasis


def first_basis(arrangement: Arrangement, poll: Poll) -> tuple[Key, Floats]:
    """The basis, and the perturbation of the whole walk. `poll` is called between steps, and may raise."""
    key = _fill_best_assets(arrangement)
    if key is not None:
        return key, _perturbation(arrangement, key)
    key = _highest_mean(arrangement, poll)
    shifts = _perturbation(arrangement, key)
    return _climb(arrangement, shifts, key, poll), shifts


def _perturbation(arrangement: Arrangement, first: Key) -> Floats:
    """Fixed pseudo-random shifts. Bounds are relaxed, except the first basis's, which so stays feasible."""
    shifts = _fixed_noise(arrangement.h + arrangement.n).copy()
    shifts[: arrangement.h : 2] *= -1
    shifts[[*first, *arrangement.equations]] = 0
    return shifts


@cache
def _fixed_noise(size: int) -> Floats:
    generator = Random(0)
    return np.array([generator.uniform(0.125, 1) for _ in range(size)])


def _fill_best_assets(arrangement: Arrangement) -> Key | None:
    """With bounds alone, fill the assets by falling mean. None unless that is the only optimum."""
    m, bounds = arrangement.m, arrangement.bounds
    lower = [bound for bound in bounds[: 2 * m : 2] if bound is not None]
    if arrangement.h > 2 * m + 2 or len(lower) < m:
        return None
    means, left = arrangement.means, 1 - sum(filter(None, lower))
    key = list(range(0, 2 * m, 2))
    for j in sorted(range(m), key=means.__getitem__, reverse=True):
        upper = bounds[2 * j + 1]
        if upper is None or upper - lower[j] >= left:
            return tuple(key[:j] + key[j + 1 :]) if means.count(means[j]) == 1 else None
        key[j] += 1
        left -= upper - lower[j]
    return None


def _highest_mean(arrangement: Arrangement, poll: Poll) -> Key:
    """A basis of a vertex of the polytope with the highest mean."""
    from sdfrontier.numerics.rational_lp import RationalProgram

    m, rows, equations = arrangement.m, arrangement.rows[: arrangement.h // 2], arrangement.equations
    values = [equations.get(plane & ~1, bound) for plane, bound in enumerate(arrangement.bounds)]
    values = [None if value is None else value * arrangement.scales[p // 2] for p, value in enumerate(values)]
    ranges = list(zip(values[::2], values[1::2], strict=True))
    program = RationalProgram(rows[m:], ranges[m:], ranges[:m])
    objective: list[Any] = arrangement.means
    for asset in range(m + 1):
        optimum = program.maximize(objective, poll)
        levels = optimum.x + [sum(map(Fraction.__mul__, optimum.x, row)) for row in rows[m:]]
        tight = [p for p, value in enumerate(values) if value == levels[p // 2] and p & ~1 not in equations]
        planes = [*equations, *sorted(tight, key=lambda plane: not optimum.multipliers[plane // 2])]
        chosen = independent([rows[plane // 2] for plane in planes])
        if len(chosen) == m:
            break
        for quantity, multiplier in enumerate(optimum.multipliers):  # Stay on the optimal face.
            if multiplier:
                program.restrict(quantity, levels[quantity], levels[quantity])
        objective = [0] * asset + [1]
    return tuple(sorted(planes[i] for i in chosen[len(equations) :]))


def _climb(arrangement: Arrangement, shifts: Floats, key: Key, poll: Poll) -> Key:
    """The simplex method for the highest mean and then the greatest area under the Lorenz curve.

    The area weighs all of the curve positively, so the end is efficient. So is any riskless vertex on the
    way, as it has the highest mean.
    """
    from sdfrontier.ssd.walk.exact import ExactBasis, ExactTable

    table = ExactTable(arrangement, shifts, poll)
    while True:
        poll()
        basis = ExactBasis(table, key, poll)
        gain, edge = max(
            ((basis.gains(e), e) for e in _candidates(basis)), key=itemgetter(0), default=((0, 0), 0)
        )
        if gain <= (0, 0) or basis.status() == RISKLESS:
            return key
        key = basis.neighbour(edge)


def _candidates(basis: "ExactBasis") -> Iterator["Edge"]:
    """Edges among which one improves if any does: of each block, the states that gain most for their mass."""
    from sdfrontier.ssd.walk.exact import Split

    masses = basis.table.arrangement.masses
    yield from basis.tight
    for number, block in enumerate(basis.blocks):
        if len(block) == 1:
            continue
        size, unit_gains = sum(masses[state] for state in block), {}
        for state in block:
            mean, area = basis.gains(Split(number, frozenset([state])))
            unit_gains[state] = mean / masses[state], area / masses[state] + size - masses[state]
        ranked = sorted(block, key=unit_gains.__getitem__, reverse=True)
        yield from (Split(number, frozenset(ranked[:count])) for count in range(1, len(block)))
