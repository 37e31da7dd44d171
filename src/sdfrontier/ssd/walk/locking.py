"""Holding the slacks of edges at 0, together with those that the circuits force there.

A circuit gives Σ c·s = 0 for the slacks s >= 0 of its tight bounds. If the terms of one sign are all 0, so
are the others. They are locked one by one, except the last, which is then 0 by the equation.
"""

from sdfrontier.runtime.jit import subkernel
from sdfrontier.ssd.walk.circuits import Circuits
from sdfrontier.ssd.walk.cone import OUT_OF_REACH, REACHED, Cone, tighten
from sdfrontier.ssd.walk.edges import LEFT_OUT, Edges

NO_EDGE = -2


@subkernel
def lock(cone: Cone, edges: Edges, circuits: Circuits, edge: int, depth: int) -> int:
    """Hold an edge's slack at 0 until `release` of this depth, which is positive. Verdicts as of `tighten`.

    With NO_EDGE, only the slacks that are 0 for every α.
    """
    if edge == NO_EDGE:
        edge = _next_forced(cone, edges, circuits, depth)
    elif cone.zero_since[edge]:
        return REACHED
    while edge != NO_EDGE:
        verdict = OUT_OF_REACH if edge == LEFT_OUT else tighten(cone, edges, edge)
        if verdict != REACHED:
            release(cone, edges, depth)
            return verdict
        cone.locked[edge], cone.zero_since[edge] = True, depth
        edge = _next_forced(cone, edges, circuits, depth)
    return REACHED


@subkernel
def release(cone: Cone, edges: Edges, depth: int) -> None:
    """Undo `lock` at this depth and beyond."""
    for edge in range(edges.counts.rows):
        if cone.zero_since[edge] >= depth:
            cone.locked[edge], cone.zero_since[edge] = False, 0


@subkernel
def _next_forced(cone: Cone, edges: Edges, circuits: Circuits, depth: int) -> int:
    """Mark the slacks that are 0 by an equation. Return one that must be locked: its edge, or LEFT_OUT."""
    forced, c = NO_EDGE, 0
    while c < len(circuits.starts) - 1:
        terms, balance, last = 0, 0, NO_EDGE
        for k in range(circuits.starts[c], circuits.starts[c + 1]):
            side, edge = edges.side[circuits.quantities[k]], edges.edge_of[circuits.quantities[k]]
            if side and (edge == LEFT_OUT or not cone.zero_since[edge]):
                terms, balance, last = terms + 1, balance + side * circuits.signs[k], edge
        c += 1
        if terms == 1 and last != LEFT_OUT:
            cone.zero_since[last], forced, c = depth, NO_EDGE, 0
        elif terms and abs(balance) == terms:
            forced = last
    return forced
