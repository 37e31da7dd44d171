"""From what a method found to a `Solution`: the problem's own units and signs, and a canonical order."""

from typing import Any

import numpy as np

from sdfrontier.molp.algorithms.setting import Image
from sdfrontier.molp.arithmetic import Scalars, as_floats, as_fractions, is_exact, normalised, plain, sizes
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.solution import ExactImage, Solution, Status
from sdfrontier.molp.standard import Standard
from sdfrontier.molp.tolerances import CLEAR_RATIO, COARSE, FINE, ROUNDING
from sdfrontier.numerics.arrays import Ints

SORTED_STEPS = 2.0**36  # Rows are sorted by about eleven digits.


def empty_solution(problem: Problem, status: Status, **facts: Any) -> Solution:
    """A solution with no rows."""
    (q, n), m = problem.objectives.shape, problem._matrix.shape[0]
    arrays = dict(zip(ExactImage._fields, (np.zeros((0, k)) for k in (q, q, q + 1, n, n, m)), strict=True))
    return Solution(
        problem=problem, status=status, gap=np.inf if status == "incomplete" else 0.0, **arrays, **facts
    )


def assemble(problem: Problem, standard: Standard, image: Image, **facts: Any) -> Solution:
    """`facts` are further fields of the solution."""
    if not len(image.generators):
        return empty_solution(problem, image.status, **facts)
    sign, units, distinct = -1 if problem.maximize else 1, image.units, image.incidence is None
    generators, halfspaces = _cleaned(image.generators), _cleaned(image.halfspaces)
    is_point = generators[:, -1] != 0
    generators = generators[:, :-1] * units * sign
    lengths = sizes(generators)
    lengths[is_point] = 1
    generators, preimages = generators / lengths[:, None], image.preimages / lengths[:, None]
    points, directions = np.flatnonzero(is_point), np.flatnonzero(~is_point)
    points = points[_order(generators[points], distinct)]
    directions = directions[_order(generators[directions], distinct)]
    rates = (halfspaces[:, :-1] / units @ standard.parameter)[:, None]
    weights = halfspaces[:, :-1] / units / rates
    facets = np.hstack([weights, weights @ standard.constants[:, None] - halfspaces[:, -1:] / rates * sign])
    order = _order(facets, distinct)
    arrays = ExactImage(
        generators[points] + standard.constants,
        generators[directions],
        facets[order],
        preimages[points],
        preimages[directions],
        standard.all_duals(weights[order], image.duals[order] / rates[order]) * sign,
    )
    if image.incidence is not None:
        products = normalised(halfspaces[order, :-1]) @ normalised(plain(standard.cone) / units).T
        facts["_parallel"] = (
            products == 0
            if is_exact(products)
            else np.abs(products) <= ROUNDING + min(COARSE, image.margin / CLEAR_RATIO)
        )
        facts["_incidence"] = image.incidence.selected(
            np.append(order, len(order)), np.append(points, directions)
        )
    if is_exact(units):
        facts["exact"] = ExactImage._make(map(as_fractions, arrays))
    floats = {name: as_floats(rows) + 0.0 for name, rows in arrays._asdict().items()}
    return Solution(problem=problem, status=image.status, gap=image.gap, **floats, **facts)


def _cleaned(rows: Scalars) -> Scalars:
    """Entries that are rounding error become 0."""
    if is_exact(rows):
        return rows
    return np.where(np.abs(rows) > FINE * sizes(rows)[:, None], rows, 0.0)


def _order(rows: Scalars, distinct: bool) -> Ints:
    """The lexicographic order, in which rounding error decides nothing; if `distinct`, without repeats."""
    mantissas, exponents = np.frexp(as_floats(rows))
    keys = np.ldexp(np.rint(mantissas * SORTED_STEPS), exponents)
    return (
        np.unique(keys, axis=0, return_index=True)[1] if distinct and len(keys) else np.lexsort(keys.T[::-1])
    )
