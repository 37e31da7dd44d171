"""The edges at one vertex, and which sets of them span efficient faces."""

from collections.abc import Collection
from itertools import groupby
from typing import Any

from flint import fmpq_mat

from sdfrontier.geometry.complex import Cell, Geometry, Vector
from sdfrontier.geometry.rays import rays
from sdfrontier.numerics.rational_lp import RationalProgram, to_fmpq
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll


class Star:
    """With D the change of the generalised Lorenz curve along each edge, a set S of edges lies in an
    efficient face when some α > 0 has Dα <= 0, with equality in S. Either answer is checked by substitution.

    Attributes:
        directions: The edges, but for those that lower the curve somewhere and raise it nowhere.
    """

    def __init__(self, geometry: Geometry, point: Vector, poll: Poll) -> None:
        cell = geometry.cell_at(point)
        heights = [_subset_sums([geometry.masses[state] for state in block], poll) for block in cell.blocks]
        self.directions, changes = [], []
        ties = list(geometry.ties_within(cell))
        for direction in rays(geometry, list(geometry.equations), sorted(cell.tight), ties, poll):
            change = _lorenz_change(geometry, cell, heights, direction)
            if max(change) > 0 or not any(change):
                self.directions.append(direction)
                changes.append(change)
        self._levels, self._poll = sum(map(len, heights)), poll
        self._changes = fmpq_mat(len(changes), self._levels, [entry for row in changes for entry in row])
        self._program = RationalProgram(changes, [(None, 0)] * len(changes), [(1, None)] * self._levels)

    def efficient_with(self, edges: Collection[int]) -> set[int] | None:
        """The edges of some efficient face that holds these, or None if there is no such face."""
        for edge in edges:
            self._program.restrict(self._levels + edge, 0, 0)
        found = self._program.maximize(poll=self._poll)
        for edge in edges:
            self._program.restrict(self._levels + edge, None, 0)
        if found.status == "optimal":
            gains = (self._changes * fmpq_mat([[to_fmpq(a)] for a in found.x])).entries()
            if min(found.x) > 0 and all(gain <= 0 for gain in gains) and not any(gains[e] for e in edges):
                return {edge for edge, gain in enumerate(gains) if not gain}
        else:  # A mix of edges, with those of the set in any sign, raises the curve and lowers it nowhere.
            mix = found.multipliers[self._levels :]
            change = (fmpq_mat([list(map(to_fmpq, mix))]) * self._changes).entries()
            if min(change) >= 0 < max(change) and all(y >= 0 or e in edges for e, y in enumerate(mix)):
                return None
        raise SolverError("the exact linear program returned an answer that proves nothing")


def _subset_sums(masses: list[Any], poll: Poll) -> list[Any]:
    sums: list[Any] = []
    for mass in masses:
        poll()
        sums = [total for total, _ in groupby(sorted([mass, *sums, *(total + mass for total in sums)]))]
    return sums


def _lorenz_change(geometry: Geometry, cell: Cell, heights: list[list[Any]], direction: Vector) -> Vector:
    """The curve's derivative at each probability that the states of a block can put lowest."""
    rates, change = geometry.returns(direction), []
    below = 0
    for block, levels in zip(cell.blocks, heights, strict=True):
        ranked = sorted(block, key=rates.__getitem__)
        for height in levels:
            left, total = height, below
            for state in ranked:
                taken = min(left, geometry.masses[state])
                left, total = left - taken, total + taken * rates[state]
            change.append(total)
        below = change[-1]
    return change
