"""A basis of the perturbed complex in rational arithmetic, for the bases that the kernels leave undecided."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from sdfrontier.geometry.planes import inward, tie_plane
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.rational_lp import from_fmpq, to_fmpq
from sdfrontier.runtime.blocks import in_blocks
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.arrangement import Arrangement, Key
from sdfrontier.ssd.walk.basis import DEGENERATE, RISKLESS, SIMPLE, Pattern

Blocks = list[frozenset[int]]


class Split(NamedTuple):
    """The edge along which the states `upper` rise above the rest of block number `block`."""

    block: int
    upper: frozenset[int]


Edge = int | Split  # An int is the plane of the bound that the edge frees.


class ExactTable:
    """The arrangement and its perturbation as flint's rationals. `coefficients` has blocks of columns."""

    def __init__(self, arrangement: Arrangement, shifts: Floats, poll: Poll) -> None:
        self.arrangement = arrangement
        rows, scales = arrangement.rows, arrangement.scales
        blocks = in_blocks(range(len(rows)), arrangement.m, poll)
        self.rows = [[fmpq(a) / scales[q] for a in rows[q]] for block in blocks for q in block]
        blocks = in_blocks(range(len(rows)), arrangement.m**2, poll)
        self.coefficients = [fmpq_mat(self.rows[block.start : block.stop]).transpose() for block in blocks]
        self.walls = {plane: to_fmpq(b) for plane, b in enumerate(arrangement.bounds) if b is not None}
        self.bounds = self.walls | {plane: to_fmpq(b) for plane, b in arrangement.equations.items()}
        self.shifts = [fmpq(*shift.as_integer_ratio()) for shift in shifts.tolist()]

    def plane(self, plane: int) -> tuple[list[Any], Any, Any]:
        """A plane's normal, its right side, and that side's perturbation."""
        h = self.arrangement.h
        if plane < h:
            return self.rows[plane // 2], self.bounds[plane], self.shifts[plane]
        state, lead = divmod(plane - h, self.arrangement.n)
        normal = [a - b for a, b in zip(self.rows[h // 2 + state], self.rows[h // 2 + lead], strict=True)]
        return normal, fmpq(0), self.shifts[h + lead] - self.shifts[h + state]


class ExactBasis:
    """One basis, solved.

    Attributes:
        tight: The planes of the basis's bounds.
        blocks: Its blocks of tied states, from the lowest perturbed return up.
        rates: By plane of the basis, the change of every quantity when that plane alone moves by 1.
    """

    def __init__(self, table: ExactTable, key: Key, poll: Poll) -> None:
        self.table, self.key = table, key
        h, n = table.arrangement.h, table.arrangement.n
        normals, *sides = zip(*map(table.plane, (*key, *table.arrangement.equations)), strict=True)
        inverse = fmpq_mat(list(normals)).inv().transpose()
        moves = fmpq_mat(inverse.tolist() + (fmpq_mat([list(side) for side in sides]) * inverse).tolist())
        rows: list[list[Any]] = [[] for _ in range(moves.nrows())]
        for block in table.coefficients:
            if rows[0]:
                poll()
            for row, part in zip(rows, (moves * block).tolist(), strict=True):
                row += part
        self.rates, (self._values, self._shifts) = dict(zip(key, rows, strict=False)), rows[-2:]
        self._returns = [
            (self._values[h // 2 + i], self._shifts[h // 2 + i] + table.shifts[h + i]) for i in range(n)
        ]
        self.tight = [plane for plane in key if plane < h]
        levels: dict[Any, set[int]] = {}
        for state, level in enumerate(self._returns):
            levels.setdefault(level, set()).add(state)
        self.blocks: Blocks = [frozenset(levels[level]) for level in sorted(levels)]
        if len(self.blocks) != n - len(key) + len(self.tight):
            raise _not_generic()

    def weights(self) -> list[float]:
        return [float(from_fmpq(value)) for value in self._values[: self.table.arrangement.m]]

    def pattern(self) -> Pattern:
        """The ties and tight bounds of the vertex itself, without the perturbation."""
        rank = {value: i for i, value in enumerate(sorted({value for value, _ in self._returns}))}
        walls, h = self.table.walls, self.table.arrangement.h
        tight = [plane in walls and self._values[plane // 2] == walls[plane] for plane in range(h)]
        return np.array([rank[value] for value, _ in self._returns] + tight, dtype=np.uint16)

    def status(self) -> int:
        pattern, n = self.pattern(), len(self._returns)
        ranks = int(pattern[:n].max()) + 1
        if ranks == 1 < n:
            return RISKLESS
        return SIMPLE if (ranks, pattern[n:].sum()) == (len(self.blocks), len(self.tight)) else DEGENERATE

    def direction(self, edge: Edge) -> list[Any]:
        """The change of every quantity along an edge."""
        if isinstance(edge, int):
            return [inward(edge) * rate for rate in self.rates[edge]]
        block, arrangement = self.blocks[edge.block], self.table.arrangement
        lead = min(block)
        sign, moved = (-1, block - edge.upper) if lead in edge.upper else (1, edge.upper)
        rows = [self.rates[tie_plane(arrangement.h, arrangement.n, state, lead)] for state in moved]
        return [sign * sum(column) for column in zip(*rows, strict=True)]

    def gains(self, edge: Edge) -> tuple[Any, Any]:
        """An edge's change in the mean and in the area under the Lorenz curve, up to positive factors.

        The second is true only if the first is 0.
        """
        masses = self.table.arrangement.masses
        rates = self.direction(edge)[self.table.arrangement.h // 2 :]
        mean = area = below = 0
        for block in self.blocks:
            for state in sorted(block, key=rates.__getitem__):
                mean += masses[state] * rates[state]
                area -= masses[state] * rates[state] * (2 * below + masses[state])
                below += masses[state]
        return mean, area

    def mean_change(self, edge: Edge) -> Any:
        return self.gains(edge)[self.table.arrangement.area_for_mean]

    def neighbour(self, edge: Edge) -> Key:
        """The basis at the other end of an edge."""
        table, rates = self.table, self.direction(edge)
        h, n = table.arrangement.h, table.arrangement.n
        blocks, tight = list(self.blocks), set(self.tight)
        if isinstance(edge, int):
            tight.remove(edge)
        else:
            blocks[edge.block : edge.block + 1] = [blocks[edge.block] - edge.upper, edge.upper]
        stops: list[tuple[Any, Any, int]] = []
        for plane, bound in table.walls.items():
            if inward(plane) * (rate := rates[plane // 2]) < 0:
                shift = table.shifts[plane] - self._shifts[plane // 2]
                stops.append(((bound - self._values[plane // 2]) / rate, shift / rate, plane))
        for gap, (below, above) in enumerate(pairwise(map(min, blocks))):
            if (speed := rates[h // 2 + below] - rates[h // 2 + above]) > 0:
                low, high = self._returns[below], self._returns[above]
                stops.append(((high[0] - low[0]) / speed, (high[1] - low[1]) / speed, h + gap))
        *time, wall = min(stops)
        if sum(stop[:2] == tuple(time) for stop in stops) > 1:
            raise _not_generic()
        if wall < h:
            tight.add(wall)
        else:
            blocks[wall - h : wall - h + 2] = [blocks[wall - h] | blocks[wall - h + 1]]
        ties = (tie_plane(h, n, state, min(block)) for block in blocks for state in block - {min(block)})
        return tuple(sorted((*tight, *ties)))


def _not_generic() -> SolverError:
    return SolverError("the symbolic perturbation left a tie; another order of the rows or columns avoids it")
