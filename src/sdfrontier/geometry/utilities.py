"""Marginal utilities that make a cell optimal: the proof that it is efficient."""

from itertools import accumulate, pairwise
from typing import Any

from sdfrontier.geometry.complex import Cell, Geometry
from sdfrontier.numerics.rational_lp import Range, RationalProgram, to_fmpq
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.run import Poll


def marginal_utilities(geometry: Geometry, cell: Cell, poll: Poll | None = None) -> dict[int, Any] | None:
    """By state, u > 0 that fall from block to block and for which the cell maximises Σ p·u·x; or None.

    That is: the gradient Σ p·u·r, plus multiples ν >= 0 of the tight bounds' inward normals and any of the
    equations' normals, is 0. The variables are each block's step down to the next, at least 1; each tied
    state's excess over its block's floor; and the multiples. What is found is checked by substitution.
    """
    blocks, planes = cell.blocks, [*geometry.equations, *cell.tight]
    gradients = {s: [mass * r for r in geometry.asset_returns(s)] for s, mass in geometry.masses.items()}
    tied = [(number, state) for number, block in enumerate(blocks) if len(block) > 1 for state in block]
    totals = (
        [sum(terms) for terms in zip(*map(gradients.__getitem__, block), strict=True)] for block in blocks
    )
    columns = list(accumulate(totals, lambda a, b: [x + y for x, y in zip(a, b, strict=True)]))
    columns += [gradients[state] for _, state in tied] + [geometry.normal(plane) for plane in planes]
    rows: list[Any] = list(zip(*columns, strict=True))
    for i, (number, _) in enumerate(tied, len(blocks)):
        if number:
            rows.append([(k == number - 1) - (k == i) for k in range(len(columns))])
    row_ranges: list[Range] = [(0, 0) if i < geometry.m else (1, None) for i in range(len(rows))]
    ranges: list[Range] = [(1, None)] * len(blocks)
    ranges += [(0, None)] * len(tied) + [(0 if plane in cell.tight else None, None) for plane in planes]
    found = RationalProgram(rows, row_ranges, ranges).maximize(poll=poll)
    if found.status != "optimal":
        return None
    x = list(map(to_fmpq, found.x))
    utilities = {
        state: sum(x[number : len(blocks)]) for number, block in enumerate(blocks) for state in block
    }
    for i, (_, state) in enumerate(tied, len(blocks)):
        utilities[state] += x[i]
    multiples = dict(zip(planes, x[len(blocks) + len(tied) :], strict=True))
    if not _is_proof(geometry, cell, utilities, multiples):
        raise SolverError("the exact linear program returned marginal utilities that prove nothing")
    return utilities


def _is_proof(geometry: Geometry, cell: Cell, utilities: dict[int, Any], multiples: dict[int, Any]) -> bool:
    levels = [[utilities[state] for state in block] for block in cell.blocks] + [[0]]
    terms = [(geometry.masses[state] * u, geometry.asset_returns(state)) for state, u in utilities.items()]
    terms += [(multiple, geometry.normal(plane)) for plane, multiple in multiples.items()]
    return (
        all(min(below) > max(above) for below, above in pairwise(levels))
        and all(multiples[plane] >= 0 for plane in cell.tight)
        and not any(sum(factor * row[j] for factor, row in terms) for j in range(geometry.m))
    )
