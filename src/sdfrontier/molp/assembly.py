"""From what a method found to a `Solution`: the problem's own units and signs, and a canonical order."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdfrontier.molp.algorithms.scaled_problem import Image
from sdfrontier.molp.arithmetic import (
    Reals,
    as_floats,
    as_fractions,
    is_exact,
    normalised,
    plain,
    row_basis,
    sizes,
)
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.solution import ARRAYS, Solution, Status, Structure, checkpoint_of, exact_image, widths
from sdfrontier.molp.standard import StandardForm
from sdfrontier.molp.tolerances import (
    CLEAR_RATIO,
    COARSE,
    EXACT,
    NEGLIGIBLE_PRODUCT,
    SORTED_STEPS,
    SUM_ERROR,
    VERIFIED,
)
from sdfrontier.molp.verify.evidence import Errors
from sdfrontier.numerics.arrays import Bools, Ints


def empty_solution(problem: Problem, status: Status, **fields: Any) -> Solution:
    """A solution with no rows. `fields` are further fields of it."""
    fields |= {name: np.zeros((0, width)) for name, width in widths(problem).items()}
    return Solution(problem=problem, status=status, gap=np.inf if status == "incomplete" else 0.0, **fields)


def verified_part(solution: Solution, errors: Errors) -> Solution:
    """The rows that the verifier accepts, as an incomplete answer with no known gap."""
    vertices, directions, facets = (rows <= VERIFIED for rows in errors[:3])
    vertices = vertices[: solution.n_vertices]
    kept = zip(ARRAYS, [vertices, directions, facets] * 2, strict=False)
    empty = empty_solution(solution.problem, "incomplete", method=solution.method, epsilon=solution.epsilon)
    arrays: dict[str, Any] = {name: getattr(solution, name)[rows] for name, rows in kept}
    return replace(empty, **arrays, _checkpoint=checkpoint_of(solution))


@np.errstate(divide="ignore", invalid="ignore")  # The verifier refuses what is no number.
def assemble(
    problem: Problem, standard: StandardForm, image: Image, tolerance: float, **fields: Any
) -> Solution:
    """`tolerance` is that of the run, and `fields` are further fields of the solution."""
    sign, distinct = -1 if problem.maximize else 1, image.incidence is None
    generators, lengths, is_point = _generators(standard, image, sign, tolerance)
    points, directions = is_point.nonzero()[0], (~is_point).nonzero()[0]
    points = points[_order(generators[points], distinct)]
    directions = directions[_order(generators[directions], distinct)]
    facets, rates = _facets(standard, image, sign, tolerance)
    order = _order(facets, distinct)
    duals = image.duals[order]  # The preimages and the duals are the bulk, and are copied only once.
    duals /= rates[order]
    duals = standard.all_duals(facets[order, :-1], duals)
    duals *= sign
    vertices, others = (points, points[:0]) if image.lines is None else (points[:0], points)
    arrays: tuple[Reals, ...] = (
        generators[vertices],
        generators[directions],
        facets[order],
        image.preimages[vertices],
        image.preimages[directions] / lengths[directions],
        duals,
        generators[:0] if image.lines is None else row_basis(image.lines[:, :-1] * image.units),
        generators[others],
        image.preimages[others],
    )
    for name, rows in zip(ARRAYS, map(as_floats, arrays), strict=True):
        fields[name] = np.add(rows, 0.0, out=rows)
    if is_exact(facets):
        fields["exact"] = exact_image(map(as_fractions, arrays))
    if image.incidence is not None:
        faces, members = np.concatenate([order, [len(order)]]), np.concatenate([points, directions])
        outer = None
        if image.outer is not None:
            outer = as_floats(image.outer[points, :-1] * image.units * sign + standard.constants)
        incidence = image.incidence.selected(faces, members)
        fields["_structure"] = Structure(incidence, _parallel(standard, image)[order], outer)
    return Solution(
        problem=problem, status=image.status, gap=image.gap, _checkpoint=image.checkpoint, **fields
    )


def _generators(
    standard: StandardForm, image: Image, sign: int, tolerance: float
) -> tuple[Reals, Reals, Bools]:
    """Vertices and normalised directions, what those were divided by, and which are vertices."""
    is_point = image.generators[:, -1] != 0
    generators = _cleaned(image.generators, tolerance)[:, :-1] * image.units * sign
    lengths = sizes(generators)[:, None]
    lengths[is_point] = 1
    generators[is_point] += standard.constants
    return generators / lengths, lengths, is_point


def _facets(standard: StandardForm, image: Image, sign: int, tolerance: float) -> tuple[Reals, Reals]:
    """The rows (w, b) with c·w = 1, and what they were divided by for that."""
    facets = _cleaned(image.halfspaces, tolerance).copy()
    facets[:, :-1] /= image.units
    rates = (facets[:, :-1] @ standard.parameter)[:, None]
    facets /= rates
    facets[:, -1] = facets[:, :-1] @ standard.constants - facets[:, -1] * sign
    return facets, rates


def _parallel(standard: StandardForm, image: Image) -> Bools:
    """For each facet and each generator of the ordering cone, whether they are parallel."""
    products = normalised(image.halfspaces[:, :-1]) @ normalised(plain(standard.cone) / image.units).T
    tolerance = EXACT if is_exact(products) else SUM_ERROR + min(COARSE, image.margin / CLEAR_RATIO)
    return np.asarray(np.abs(products) <= tolerance, dtype=bool)


def _cleaned(rows: Reals, tolerance: float) -> Reals:
    """Entries that are rounding error become 0."""
    if is_exact(rows):
        return rows
    return np.where(np.abs(rows) > min(tolerance, NEGLIGIBLE_PRODUCT) * sizes(rows)[:, None], rows, 0.0)


def _order(rows: Reals, distinct: bool) -> Ints:
    """The lexicographic order, in which rounding error decides nothing; if `distinct`, without repeats."""
    if len(rows) <= 1:
        return np.arange(len(rows))
    mantissas, exponents = np.frexp(np.ascontiguousarray(as_floats(rows)))
    keys = np.ldexp(np.rint(mantissas * SORTED_STEPS), exponents)
    bits = (keys + 0.0).view(np.int64)  # Made to sort as bytes, which is one pass where a lexsort is many.
    words = (bits ^ (bits >> 63 | np.int64(-(2**63)))).astype(">i8").view(f"S{8 * rows.shape[1]}")[:, 0]
    return np.unique(words, return_index=True)[1] if distinct else words.argsort(kind="stable")
