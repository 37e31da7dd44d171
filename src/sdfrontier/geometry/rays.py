"""The edges of the complex at a vertex, however degenerate, by double description in rationals."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq_mat

from sdfrontier.geometry.complex import Geometry, Vector
from sdfrontier.runtime.run import Poll


class _Ray(NamedTuple):
    """A direction, with the planes seen so far that it leaves upward and downward, as bits."""

    direction: Vector
    above: int
    below: int


def rays(
    geometry: Geometry,
    fixed: Sequence[int],
    walls: Sequence[int],
    cuts: Sequence[int],
    poll: Poll,
) -> list[Vector]:
    """The extreme rays of the cones into which `cuts` divide the directions along `fixed` and inside `walls`.

    All these planes pass through one vertex, and meet nowhere else. m of them give the first rays. Each
    further plane adds a ray between any two neighbours on its opposite sides, and a wall drops those outside.
    """
    basis = geometry.basis([*fixed, *walls, *cuts])
    columns = fmpq_mat([geometry.normal(plane) for plane in basis]).inv().transpose().tolist()
    seen = [plane for plane in basis if plane not in fixed]
    dimension, found = len(seen), []
    for bit, plane in enumerate(seen):
        direction = geometry.point(columns[basis.index(plane)])
        found.append(_Ray(direction, 1 << bit, 0))
        if plane not in walls:
            found.append(_Ray([-change for change in direction], 0, 1 << bit))
    for count, plane in enumerate((p for p in (*walls, *cuts) if p not in seen), dimension):
        rates = [geometry.rate(plane, ray.direction) for ray in found]
        rising = [(ray, rate) for ray, rate in zip(found, rates, strict=True) if rate > 0]
        falling = [(ray, rate) for ray, rate in zip(found, rates, strict=True) if rate < 0]
        kept = [ray for ray, rate in zip(found, rates, strict=True) if not rate]
        for up, rise in rising:
            poll()
            for down, fall in falling:
                if _are_neighbours(up, down, found, count - dimension + 2):
                    share = rise / (rise - fall)
                    between = [a + share * (b - a) for a, b in zip(up.direction, down.direction, strict=True)]
                    kept.append(_Ray(between, up.above | down.above, up.below | down.below))
        kept += [ray._replace(above=ray.above | 1 << count) for ray, _ in rising]
        found = kept + [
            ray._replace(below=ray.below | 1 << count) for ray, _ in falling if plane not in walls
        ]
    return [ray.direction for ray in found]


def _are_neighbours(one: _Ray, other: _Ray, found: list[_Ray], most_left: int) -> bool:
    """Whether two rays span a cone of the fan: they lie in one cell, and in its least face with no third."""
    above, below = one.above | other.above, one.below | other.below
    if above & below or (above | below).bit_count() > most_left:
        return False
    return sum(not (ray.above & ~above or ray.below & ~below) for ray in found) == 2
