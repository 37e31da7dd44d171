"""The exact image of a model, by cddlib's rational programs and hulls. No code of sdfrontier takes part."""

from fractions import Fraction
from typing import Any

import cdd
import cdd.gmp
import numpy as np

from benchmarks.practical.families import Model

MATCH = 1e-6  # The distance at which a point is a vertex, as a share of each objective's largest size.


def true_vertices(model: Model) -> list[tuple[Fraction, ...]]:
    """Points are added until a program confirms each facet of their hull. None if it is infeasible."""
    q, n = model.objectives.shape
    rows = [[0, *axis] for axis in np.eye(n, dtype=int).tolist()]
    rows += [
        [top, *(-a for a in row[1:])] for top, row in zip(model.upper, rows, strict=True) if top is not None
    ]
    for row, lower, upper in zip(model.matrix, model.row_lower, model.row_upper, strict=True):
        rows += [[-lower, *row]] if lower is not None else []
        rows += [[upper, *-row]] if upper is not None else []

    def best(weights: Any) -> tuple[Fraction, ...] | None:
        program = cdd.gmp.linprog_from_array(
            [*rows, [0, *np.array(weights) @ model.objectives]], cdd.LPObjType.MIN
        )
        cdd.gmp.linprog_solve(program)
        if program.status in (cdd.LPStatusType.INCONSISTENT, cdd.LPStatusType.STRUC_INCONSISTENT):
            return None
        assert program.status == cdd.LPStatusType.OPTIMAL
        return tuple(model.objectives @ np.array(program.primal_solution))

    if (first := best([1] * q)) is None:
        return []
    points, confirmed, axes = {first}, set(), [[0, *axis] for axis in np.eye(q, dtype=int).tolist()]
    while True:
        facets = _converted([[1, *point] for point in points] + axes, cdd.RepType.GENERATOR)
        pending = {tuple(a / sum(row[1:]) for a in row) for row in facets if any(row[1:])} - confirmed
        if not pending:
            vertices = [tuple(row[1:]) for row in _converted(facets, cdd.RepType.INEQUALITY) if row[0]]
            return sorted(vertices) or [first]  # cddlib leaves out the apex of a cone.
        for facet in pending:
            point = best(facet[1:])
            assert point is not None
            if facet[0] + np.dot(facet[1:], point) < 0:
                points.add(point)
            else:
                confirmed.add(facet)


def _converted(rows: Any, kind: Any) -> Any:
    return cdd.gmp.copy_output(
        cdd.gmp.polyhedron_from_matrix(cdd.gmp.matrix_from_array(rows, rep_type=kind))
    ).array


def judged(status: str, vertices: Any, truth: list[tuple[Fraction, ...]]) -> str:
    """ "right", "incomplete", "miscounted" if only the number of vertices is off, or "wrong"."""
    if status == "incomplete":
        return status
    if status != ("optimal" if truth else "infeasible") or bool(len(vertices)) != bool(truth):
        return "wrong"
    if not truth:
        return "right"
    true = np.array(truth, dtype=float)
    scale = np.where(true.any(axis=0), np.abs(true).max(axis=0), 1.0)
    distances = np.abs((vertices[:, None] - true) / scale).max(axis=2)
    if not max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= MATCH:
        return "wrong"
    return "right" if len(vertices) == len(true) else "miscounted"
