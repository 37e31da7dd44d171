"""The images of three objectives as closed surfaces in OFF files, with Geomview's scaling files."""

from collections.abc import Iterator

import numpy as np

from sdfrontier.io.bensolve.duality import images
from sdfrontier.molp.incidence import NumberLists
from sdfrontier.molp.solution import Solution
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.run import Run

MARGIN = 0.3  # Unbounded edges are cut this share of the vertices' spread beyond the last vertex.


def pictures(solution: Solution, name: str, run: Run) -> Iterator[tuple[str, str]]:
    """The end of each file's name, and its text. `name` is how the names begin. Raises Cancelled."""
    primal, dual = images(solution)
    inward = _unit(solution.facets[:, :-1]).sum(axis=0) * (-1 if solution.problem.maximize else 1)
    for side, image, axis in (("p", primal, inward), ("d", dual, dual.rows[0, 1:])):
        facets, neighbours = image.facets(run.check), image.neighbours(run.check)
        if facets is None or neighbours is None:
            return
        points, polygons = _surface(image.rows, facets, neighbours, _unit(axis), run)
        yield f"_{side}.off", _off_text(points, polygons)
        scaling = np.diag([*1 / np.ptp(points, axis=0), 1])
        transform = " ".join(f"{entry:.6g}" for entry in scaling.flat)
        yield f"_{side}.inst", f"INST\ngeom < {name}_{side}.off\ntransform {{{transform}}}\n"


def _surface(
    rows: Floats, facets: NumberLists, neighbours: NumberLists, axis: Floats, run: Run
) -> tuple[Floats, list[list[int]]]:
    """The polyhedron, cut by a plane across `axis`, along which all its directions must rise."""
    is_vertex, places = rows[:, 0] == 1, rows[:, 1:]
    vertices = places[is_vertex]
    level = (vertices @ axis).max() + MARGIN * (np.linalg.norm(np.ptp(vertices, axis=0)) or 1.0)
    # A corner is a vertex (v, v), or the cut end of the edge (v, d) from a vertex along a direction.
    corners = [(v, v) for v in np.flatnonzero(is_vertex).tolist()]
    ends = [(v, d) for v, _ in corners for d in neighbours[v] if not is_vertex[d]]
    cuts = [places[v] + (level - places[v] @ axis) / (places[d] @ axis) * places[d] for v, d in ends]
    points = np.vstack([vertices, *cuts])
    number = {corner: k for k, corner in enumerate(corners + ends)}
    polygons = []
    for facet in facets:
        seconds = [row for row in facet if not is_vertex[row]]
        polygons.append([number[v, d] for v in facet for d in (v, *seconds) if (v, d) in number])
    polygons.append([number[end] for end in ends])
    scaled = (points - points.mean(axis=0)) / np.ptp(points, axis=0)
    ordered = []
    for polygon in polygons:
        run.check()
        ordered += [_around(polygon, scaled)] if len(polygon) >= 3 else []
    return points, ordered


def _around(polygon: list[int], points: Floats) -> list[int]:
    """A convex polygon's corners, anticlockwise as seen from outside. The origin is inside the body."""
    centre = points[polygon].mean(axis=0)
    spokes = points[polygon] - centre
    across, up, _ = np.linalg.svd(spokes, full_matrices=False)[2]
    if np.cross(across, up) @ centre < 0:
        up = -up
    return [polygon[k] for k in np.argsort(np.arctan2(spokes @ up, spokes @ across))]


def _off_text(points: Floats, polygons: list[list[int]]) -> str:
    lines = ["OFF", f"{len(points)} {len(polygons)} 0", "", "#vertices:"]
    lines += [f"{x:.9g} {y:.9g} {z:.9g}" for x, y, z in (points + 0.0).tolist()]
    lines += ["", "#facets:"]
    lines += [f"{len(polygon)}\t{' '.join(map(str, polygon))}" for polygon in polygons]
    return "\n".join(lines) + "\n"


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
