"""Which edges and faces at a basis are efficient, in rational arithmetic.

It works on the marginal utilities of the states, so its size is polynomial however large a block is.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from sdfrontier.geometry.planes import inward
from sdfrontier.numerics.rational_lp import Range, RationalProgram
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.basis import Pattern
from sdfrontier.ssd.walk.exact import Edge, ExactBasis, Split

Pair = tuple[int, int]  # The first state's marginal utility exceeds the second's.


class ExactCone:
    """The marginal utilities u > 0, falling from block to block, for which a basis is optimal.

    The variables are each block's step down to the next, at least 1, and each tied state's excess over its
    block's floor. Any strict inequality can be scaled to a gap of 1.
    """

    def __init__(self, basis: ExactBasis, poll: Poll) -> None:
        self._basis, self._poll = basis, poll
        blocks = basis.blocks
        tied = [(b, state) for b, block in enumerate(blocks) if len(block) > 1 for state in block]
        excess = {state: len(blocks) + i for i, (_, state) in enumerate(tied)}
        size = len(blocks) + len(tied)
        rows = [self._gradient(plane, list(excess)) for plane in basis.key]
        ranges: list[Range] = [(None, 0) if plane in basis.tight else (0, 0) for plane in basis.key]
        rows += [_difference(size, b - 1, excess[state]) for b, state in tied if b]
        ranges += [(1, None)] * (len(rows) - len(ranges))
        self._variable: dict[int | Pair, int] = {plane: size + i for i, plane in enumerate(basis.tight)}
        for pair in (pair for block in blocks for pair in combinations(sorted(block), 2)):
            self._variable[pair] = size + len(rows)
            rows.append(_difference(size, excess[pair[0]], excess[pair[1]]))
            ranges.append((None, None))
        self._program = RationalProgram(rows, ranges, [(1, None)] * len(blocks) + [(0, None)] * len(tied))

    @cached_property
    def efficient_edges(self) -> list[Edge]:
        edges: list[Edge] = [plane for plane in self._basis.tight if self._allows([plane], [])]
        for number, block in enumerate(self._basis.blocks):
            edges += (Split(number, upper) for upper in self._splits(sorted(block), [], []))
        return edges

    def faces_below(self) -> list[Pattern]:
        """The maximal efficient faces whose top this basis is: by mean, then by the weights."""
        basis = self._basis
        down: list[Edge] = []
        up: list[Edge] = []
        for edge in self.efficient_edges:
            change = basis.mean_change(edge) or next(rate for rate in basis.direction(edge) if rate)
            (down if change < 0 else up).append(edge)
        known: list[set[Edge]] = []
        branches: list[tuple[list[Edge], list[Edge]]] = [([], down)]
        while branches:
            chosen, rest = branches.pop()
            if any(face.issuperset(chosen + rest) for face in known):
                continue
            if not rest:
                known.append(set(chosen))
                continue
            branches.append((chosen, rest[1:]))
            if self._is_face([*chosen, rest[0]]):
                branches.append(([*chosen, rest[0]], rest[1:]))
        return [self._pattern(face) for face in known if not any(self._is_face([*face, edge]) for edge in up)]

    def _gradient(self, plane: int, tied: list[int]) -> list[Any]:
        """The change of Σ p·u·x when a plane of the basis moves (a bound inward), by variable."""
        self._poll()
        arrangement = self._basis.table.arrangement
        sign = inward(plane) if plane < arrangement.h else 1
        rates = self._basis.rates[plane][arrangement.h // 2 :]
        terms = [sign * mass * rate for mass, rate in zip(arrangement.masses, rates, strict=True)]
        steps, total = [], 0
        for block in self._basis.blocks:
            total += sum(terms[state] for state in block)
            steps.append(total)
        return steps + [terms[state] for state in tied]

    def _splits(self, rest: list[int], lower: list[int], upper: list[int]) -> Iterator[frozenset[int]]:
        """Place one state at a time. Every feasible partial split extends, so there is no dead end."""
        if lower and upper and not self._allows([], [(i, j) for i in lower for j in upper]):
            return
        if rest:
            yield from self._splits(rest[1:], [*lower, rest[0]], upper)
            yield from self._splits(rest[1:], lower, [*upper, rest[0]])
        elif lower and upper:
            yield frozenset(upper)

    def _is_face(self, edges: list[Edge]) -> bool:
        splits = [edge for edge in edges if isinstance(edge, Split)]
        pairs = {(i, j) for block, upper in splits for i in self._basis.blocks[block] - upper for j in upper}
        freed = [edge for edge in edges if isinstance(edge, int)]
        return not any((j, i) in pairs for i, j in pairs) and self._allows(freed, pairs)

    def _allows(self, freed: list[int], pairs: Iterable[Pair]) -> bool:
        program = self._program
        changes: list[tuple[int, Range, Range]] = [(self._variable[p], (0, 0), (None, 0)) for p in freed]
        for i, j in pairs:
            changes.append(
                (self._variable[min(i, j), max(i, j)], (1, None) if i < j else (None, -1), (None, None))
            )
        for variable, limits, _ in changes:
            program.restrict(variable, *limits)
        feasible = program.is_feasible(self._poll)
        for variable, _, limits in changes:
            program.restrict(variable, *limits)
        return feasible

    def _pattern(self, face: set[Edge]) -> Pattern:
        arrangement = self._basis.table.arrangement
        pattern, rank = np.zeros(arrangement.n + arrangement.h, dtype=np.uint16), 0
        for block in self._basis.blocks:
            pattern[list(block)] = rank
            rank += len(block)
        for edge in face:
            if isinstance(edge, Split):
                pattern[list(edge.upper)] += 1
        pattern[[arrangement.n + plane for plane in self._basis.tight if plane not in face]] = 1
        return pattern


def _difference(size: int, plus: int, minus: int) -> list[int]:
    return [(i == plus) - (i == minus) for i in range(size)]
