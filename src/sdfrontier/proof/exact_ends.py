"""The end of a range as a fraction: an efficient vertex from which no efficient edge leads further.

Near a vertex the efficient set is a cone, spanned by efficient edges. So a wall through such a vertex needs
no direction in a small cube around it.
"""

from typing import Any

from sdfrontier.geometry.complex import Geometry, Vector
from sdfrontier.geometry.star import Star
from sdfrontier.geometry.utilities import marginal_utilities
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.numerics.rational_lp import from_fmpq
from sdfrontier.proof.instance import Claim
from sdfrontier.proof.tolerances import AT_PLANE
from sdfrontier.runtime.run import Poll

MOST_EXCESS_TIES = 20  # The edges of a vertex with more ties than that beyond its dimension are too many.
MOST_EDGES = 1000  # The programs of a vertex with more take minutes.


def claim_at(geometry: Geometry, asset: int, sign: int, vertex: Vector) -> Claim:
    """That the vertex is the end."""
    radius = 0.99 * float(geometry.clearance(vertex))
    return Claim(asset, sign, sign * from_fmpq(vertex[asset]), geometry.weights(vertex), radius)


def _leads_outward(geometry: Geometry, direction: Vector, asset: int, sign: int) -> bool:
    """A level circuit does so if it sells its last asset, as in `symmetry`."""
    if direction[asset] or any(geometry.returns(direction)[state] for state in geometry.masses):
        return bool(sign * direction[asset] > 0)
    return bool([change for change in direction[: geometry.m] if change][-1] < 0)


def local_end(
    geometry: Geometry, asset: int, sign: int, start: Floats, limit: Any, poll: Poll
) -> Claim | None:
    """Go up efficient edges from the cell of `start`, at most to sign·share = `limit`.

    None if the cell is not efficient, or a vertex is too degenerate.
    """
    cell = geometry.cell_near(geometry.point(list(map(to_fraction, start.tolist()))), AT_PLANE)
    if cell is None:
        return None
    program = geometry.program(cell)
    found = program.maximize([0] * asset + [sign], poll)
    if found.status != "optimal":
        return None
    point = geometry.point(found.x)
    while True:
        cell = geometry.cell_at(point)
        if sign * from_fmpq(point[asset]) == limit and marginal_utilities(geometry, cell, poll):
            return claim_at(geometry, asset, sign, point)
        is_vertex = len(geometry.basis(geometry.fixing(cell))) == geometry.m
        if not is_vertex or len(list(geometry.ties_within(cell))) > geometry.m + MOST_EXCESS_TIES:
            return None
        star = Star(geometry, point, poll)
        if len(star.directions) > MOST_EDGES or star.efficient_with([]) is None:
            return None
        rising = (e for e, d in enumerate(star.directions) if _leads_outward(geometry, d, asset, sign))
        edge = next((e for e in rising if star.efficient_with([e]) is not None), None)
        if edge is None:
            return claim_at(geometry, asset, sign, point)
        point = geometry.end_of_edge(point, star.directions[edge])
