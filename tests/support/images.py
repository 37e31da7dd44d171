"""Small vector programs, and their images by brute force: all vertices of the feasible set, in rationals."""

from fractions import Fraction
from typing import NamedTuple

import cdd
import cdd.gmp
import numpy as np

from sdfrontier.molp import Problem
from sdfrontier.molp.problem import exact_data_of
from sdfrontier.numerics.exact import to_fractions

METHODS = ("benson", "dual-benson", "simplex")


class Truth(NamedTuple):
    status: str
    vertices: list = ()
    directions: list = ()
    facets: list = ()
    lines: int = 0


def random_arguments(seed, most_objectives=4, size=5):
    """Arguments of a degenerate integer problem: any kind of bound, often unbounded, often with a cone."""
    random = np.random.default_rng(seed)
    q, n, m = random.integers(1, most_objectives + 1), random.integers(1, size + 1), random.integers(size + 2)
    matrix = random.integers(-2, 3, (m, n)) * (random.random((m, n)) < 0.7)
    inside = random.integers(-1, 3, n)
    presence = random.choice([0.5, 0.8, 1.0])

    def side(values, sign, share):
        bounds = values + sign * random.integers(-(random.random() < 0.05), 3, len(values))
        return [int(bound) if random.random() < share else None for bound in bounds]

    arguments = {
        "objectives": random.integers(-2, 3, (q, n)),
        "matrix": matrix,
        "row_lower": side(matrix @ inside, -1, presence),
        "row_upper": side(matrix @ inside, 1, 0.3),
        "lower": side(inside, -1, presence),
        "upper": side(inside, 1, presence - 0.2),
        "maximize": random.random() < 0.3,
        "constants": random.integers(-3, 4, q) * (random.random() < 0.2),
    }
    rows = random.integers(-1, 3, (q + random.integers(3), q))
    rows = rows[rows.sum(axis=1) > 0]
    if random.random() < 0.5 and len(rows) and np.linalg.matrix_rank(rows) == q:
        arguments[random.choice(["cone", "dual_cone"]).item()] = rows
    return arguments


def packing(q, m, n, seed=0):
    """A dense problem in general position, with many vertices."""
    random = np.random.default_rng(seed)
    use = random.integers(1, 100, (m, n))
    return Problem(-random.integers(-20, 100, (q, n)), use, row_upper=use.sum(axis=1) // 4, lower=0)


def _convert(rows, kind):
    polyhedron = cdd.gmp.polyhedron_from_matrix(cdd.gmp.matrix_from_array(rows, rep_type=kind))
    return cdd.gmp.copy_output(polyhedron)


def brute_force(problem):
    q, n = problem.objectives.shape
    sign = -1 if problem.maximize else 1
    rows = to_fractions(np.vstack([np.eye(n), problem.matrix.toarray()]))
    inequalities = [[1] + [0] * n]
    for side, bounds in zip((1, -1), np.hstack([problem.bounds, problem.row_bounds]), strict=True):
        for row, bound in zip(rows, bounds, strict=True):
            if np.isfinite(bound):
                inequalities.append([-side * Fraction(str(bound)), *(side * row)])
    feasible = _convert(inequalities, cdd.RepType.INEQUALITY)
    generators = feasible.array + [[-a for a in feasible.array[k]] for k in feasible.lin_set]
    if not any(row[0] for row in generators):
        if not generators or any(row[0] < 0 for row in inequalities):
            return Truth("infeasible")
        generators.append([1] + [0] * n)  # cddlib leaves out the apex of a cone.
    objectives, constants = to_fractions(problem.objectives), to_fractions(problem.constants)
    images = [[row[0], *(objectives @ np.array(row[1:]) + row[0] * constants)] for row in generators]
    images += [[0, *(sign * row)] for row in exact_data_of(problem).ordering.generators.fractions]
    halfspaces = _convert([row for row in images if any(row)], cdd.RepType.GENERATOR).array
    halfspaces = [row for row in halfspaces if any(row[1:])]
    if not halfspaces:
        return Truth("totally_unbounded", lines=q)
    image = _convert(halfspaces, cdd.RepType.INEQUALITY)
    c = exact_data_of(problem).ordering.parameter.fractions
    facets = sorted([a / (c @ np.array(row[1:])) for a in (*row[1:], -row[0])] for row in halfspaces)
    if image.lin_set:
        return Truth("no_vertex", facets=facets, lines=len(image.lin_set))
    return Truth(
        "optimal",
        sorted(row[1:] for row in image.array if row[0]) or [[0] * q],
        sorted([a / max(map(abs, row)) for a in row[1:]] for row in image.array if not row[0]),
        facets,
    )


def assert_same_image(solution, truth):
    assert solution.status == truth.status
    assert solution.complete
    assert len(solution.lines) == truth.lines
    assert bool(len(solution.points)) == bool(truth.lines)
    for name in ("vertices", "facets") if truth.lines else ("vertices", "directions", "facets"):
        found, wanted = getattr(solution, name), getattr(truth, name)
        assert len(found) == len(wanted), name
        if len(wanted) and solution.exact:
            assert sorted(getattr(solution.exact, name).tolist()) == wanted, name
        elif len(wanted):
            wanted = np.array(wanted, dtype=float)
            scales = np.abs(wanted).max(axis=0)
            distances = np.abs(found[:, None] - wanted) / np.where(scales > 0, scales, 1.0)
            assert distances.max(axis=2).min(axis=0).max() < 1e-8, name
    assert max(solution.residuals().values()) < 1e-9, solution.residuals()
