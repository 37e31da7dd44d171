"""The part of an unbounded polyhedron, conv(vertices) + cone(directions), that a picture shows."""

from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Bools, Floats, Ints

FLAT = 1e-7  # Unit normals, in the box of the vertices scaled to side 1, that differ less are of one facet.


class Surface(NamedTuple):
    """The polyhedron, cut off along its directions.

    Attributes:
        points: The vertices, then points on the rays that leave them.
        corners: The points of the cut-off body; in the plane, in order around it.
        cells: Segments or triangles that cover its true facets. The cuts have none.
        bounded: For each cell, whether its facet is bounded.
        ridges: In space, the pairs of points between which two true facets meet.
    """

    points: Floats
    corners: Ints
    cells: Ints
    bounded: Bools
    ridges: Ints


def box_sides(vertices: Floats) -> Floats:
    """The sides of the box around the vertices, with a side of 1 where it would be flat."""
    sides = np.ptp(vertices, axis=0)
    return np.asarray(np.where(sides > FLAT * np.abs(vertices).max(axis=0), sides, sides.max() or 1.0))


def ray_steps(vertices: Floats, directions: Floats) -> Floats:
    """The directions, each as long as the box around the vertices."""
    return np.asarray(directions / np.linalg.norm(directions / box_sides(vertices), axis=1, keepdims=True))


def surface_of(vertices: Floats, directions: Floats, reach: float) -> Surface:
    """The surface up to `reach` box lengths along the directions, which must span the space."""
    from scipy.spatial import ConvexHull

    sides, steps = box_sides(vertices), ray_steps(vertices, directions)
    ends = np.vstack([np.zeros_like(sides), steps, steps.sum(axis=0)]) * reach
    points = (ends[:, None] + vertices).reshape(-1, len(sides))
    hull = ConvexHull((points - vertices[0]) / sides, qhull_options="Qt Q12")
    normals = hull.equations[:, :-1]
    outward = (normals @ (steps / sides).T).max(axis=1)
    is_true = outward < FLAT
    is_fold = np.abs(normals[:, None] - normals[hull.neighbors]).max(axis=2) > FLAT
    is_once = hull.neighbors > np.arange(len(normals))[:, None]
    cell, opposite = np.nonzero(is_true[:, None] & is_true[hull.neighbors] & is_fold & is_once)
    ridges = hull.simplices[cell[:, None], (opposite[:, None] + np.arange(1, len(sides))) % len(sides)]
    return Surface(points, hull.vertices, hull.simplices[is_true], outward[is_true] < -FLAT, ridges)
