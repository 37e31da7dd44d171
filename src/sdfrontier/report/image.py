"""The section on the upper or lower image of a vector linear program."""

from functools import partial
from typing import Any

import numpy as np

from sdfrontier.molp.solution import Solution
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.report.content import Figure, Panel, Section, Table, status
from sdfrontier.report.figures import (
    GRID,
    INK,
    axis,
    colour,
    evenly_chosen,
    figure,
    hover_text,
    numbers,
    scatter,
)
from sdfrontier.report.surface import box_sides, ray_steps, surface_of
from sdfrontier.runtime.wording import counted

VERTICES_DRAWN = 2000
PATHS_DRAWN = 150
ROWS_LISTED = 50
REACH = 0.35  # How far along the directions the picture goes, in lengths of the box around the vertices.

_ANSWERS = {
    "infeasible": "The program is infeasible.",
    "no_vertex": "The image holds a line, so it has no vertex.",
    "totally_unbounded": "The image is the whole space.",
}


def image_section(result: Solution) -> Section:
    """The image as a polygon or a surface; for more than three objectives, its vertices as paths."""
    q, n = result.problem.objectives.shape
    name, sense = ("Lower image", "Maximise") if result.problem.maximize else ("Upper image", "Minimise")
    tables = [_table("Vertices", result.vertices), _table("Extreme directions", result.directions)]
    tables += [_table("A point on each minimal face", result.points), _table("Lines", result.lines)]
    return Section(
        name,
        f"{sense} {counted(q, 'objective')} over {counted(n, 'variable')}",
        [status(name, result.complete, result.stop, " ".join([_verdict(result), *result.notes]))],
        [_panel(result, name)] if result.n_vertices else [],
        [table for table in tables if table.rows],
    )


def _verdict(result: Solution) -> str:
    if result.status in _ANSWERS:
        return _ANSWERS[result.status]
    vertices, directions = (
        counted(result.n_vertices, "vertex", "vertices"),
        counted(result.n_directions, "direction"),
    )
    text = f"{vertices}, {directions} and {counted(result.n_facets, 'facet')}."
    if result.complete:
        return text
    gap = f"within {result.gap:.3g} of the image" if np.isfinite(result.gap) else "with no bound on its error"
    return f"{text} This is an inner approximation, {gap}."


def _table(title: str, rows: Floats) -> Table:
    cut = f": the first {ROWS_LISTED} of {len(rows):,}" if len(rows) > ROWS_LISTED else ""
    cells = [[f"{value + 0.0:.8g}" for value in row] for row in rows[:ROWS_LISTED]]
    return Table(title + cut, [f"y{k + 1}" for k in range(rows.shape[1])], cells, text_columns=0)


def _panel(result: Solution, name: str) -> Panel:
    vertices = result.vertices
    draw, caption, most = {
        2: (_polygon, "The shaded region goes on without end.", VERTICES_DRAWN),
        3: (_surface, "Drag to turn it. The pale facets go on without end.", VERTICES_DRAWN),
    }.get(vertices.shape[1], (_paths, "Each vertex is a path through its objectives' values.", PATHS_DRAWN))
    rows = np.union1d(evenly_chosen(len(vertices), most), [vertices.argmin(axis=0), vertices.argmax(axis=0)])
    cut = f" It is drawn from {len(rows):,} of the vertices." if len(rows) < len(vertices) else ""
    caption += f"{cut} Point at a vertex to see a solution that attains it."
    return Panel(name, caption, {"image": partial(draw, result, rows)})


def _texts(result: Solution, rows: Ints) -> list[str]:
    texts = []
    for y, x in zip(result.vertices[rows], result.preimages[rows], strict=True):
        heading = "y = ({}{})".format(", ".join(f"{value:.6g}" for value in y[:6]), ", …" * (len(y) > 6))
        texts.append(hover_text(heading, [f"x{j + 1} = {x[j]:.6g}" for j in np.flatnonzero(x)] or ["x = 0"]))
    return texts


def _directions(result: Solution) -> Floats:
    """With those of the ordering cone, which a run that was cut short may not have listed."""
    cone = -result.problem.cone if result.problem.maximize else result.problem.cone
    return np.unique(np.vstack([result.directions, cone]), axis=0)


def _segments(points: Floats, pairs: Ints) -> Floats:
    """The coordinates, a row for each axis, of one line that is broken after each pair."""
    gaps = np.full((len(pairs), 1, points.shape[1]), np.nan)
    return np.concatenate([points[pairs], gaps], axis=1).reshape(-1, points.shape[1]).T


def _polygon(result: Solution, rows: Ints) -> Figure:
    vertices, directions = result.vertices[rows], _directions(result)
    surface = surface_of(vertices, directions, reach=100 * REACH)
    (x, y), (edge_x, edge_y) = surface.points[surface.corners].T, _segments(surface.points, surface.cells)
    traces = [
        scatter(x, y, mode="none", fill="toself", fillcolor=colour(0, 0.18)),
        scatter(edge_x, edge_y, mode="lines", line={"color": colour(0)}),
        scatter(
            vertices[:, 0], vertices[:, 1], _texts(result, rows), mode="markers", marker=_marker(rows, 8)
        ),
    ]
    steps, margin = REACH * ray_steps(vertices, directions), 0.08 * box_sides(vertices)
    low = vertices.min(axis=0) + np.minimum(steps.min(axis=0), -margin)
    high = vertices.max(axis=0) + np.maximum(steps.max(axis=0), margin)
    first, second = (axis(f"y{k + 1}", range=numbers([low[k], high[k]])) for k in range(2))
    return figure(traces, first, second, height=480)


def _surface(result: Solution, rows: Ints) -> Figure:
    vertices, directions = result.vertices[rows], _directions(result)
    surface = surface_of(vertices, directions, REACH)
    edges = _in_space(_segments(surface.points, surface.ridges))
    traces = [
        _mesh(surface.points, surface.cells[surface.bounded], colour(0)),
        _mesh(surface.points, surface.cells[~surface.bounded], "#cfe3f1"),
        {"type": "scatter3d", "mode": "lines", "line": {"color": INK, "width": 2}, "hoverinfo": "skip"}
        | edges,
        {"type": "scatter3d", "mode": "markers", "marker": _marker(rows, 4), "hoverinfo": "text"}
        | {"hovertext": _texts(result, rows), **_in_space(vertices.T)},
    ]
    inward = (ray_steps(vertices, directions) / box_sides(vertices)).sum(axis=0)
    eye = -2.3 * inward / np.linalg.norm(inward) + [0.3, -0.3, 0.3]  # Outside, and off the axis of symmetry.
    scene = {
        f"{name}axis": {"title": {"text": f"y{k + 1}"}, "gridcolor": GRID} for k, name in enumerate("xyz")
    }
    view = {"aspectmode": "cube", "camera": {"eye": dict(zip("xyz", numbers(eye), strict=True))}}
    return figure(traces, {}, {}, scene=scene | view, height=560, showlegend=False)


def _mesh(points: Floats, cells: Ints, fill: str) -> dict[str, Any]:
    used, numbered = np.unique(cells, return_inverse=True)
    corners = dict(zip("ijk", numbered.reshape(-1, 3).T.tolist(), strict=True))
    look = {"color": fill, "flatshading": True, "lighting": {"ambient": 0.85, "diffuse": 0.35, "specular": 0}}
    return {"type": "mesh3d", "hoverinfo": "skip"} | _in_space(points[used].T) | corners | look


def _in_space(coordinates: Floats) -> dict[str, Any]:
    return dict(zip("xyz", map(numbers, coordinates), strict=True))


def _marker(rows: Ints, size: int) -> dict[str, Any]:
    return {"color": INK, "size": size if len(rows) < 100 else size / 2}


def _paths(result: Solution, rows: Ints) -> Figure:
    vertices = result.vertices[rows]
    places = np.arange(1, vertices.shape[1] + 1)
    look: dict[str, Any] = {
        "mode": "lines+markers",
        "line": {"color": colour(0, 0.4), "width": 1},
        "marker": {"size": 4},
    }
    traces = [
        scatter(places, y, hoverinfo="text", hovertext=text, **look)
        for y, text in zip(vertices, _texts(result, rows), strict=True)
    ]
    return figure(traces, axis("Objective", dtick=1 + len(places) // 15), axis("Value"), height=480)
