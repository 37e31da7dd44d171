"""Benson's algorithm: an outer approximation of the image is cut down until it is the image."""

from contextlib import suppress

import numpy as np

from sdfrontier.molp.algorithms.dual_program import DualLp, dual_program
from sdfrontier.molp.algorithms.outer_approximation import Approximation, OuterApproximation
from sdfrontier.molp.algorithms.scaled_problem import HoldsLine, Image, ScaledProblem, generic, lifted
from sdfrontier.molp.arithmetic import (
    Reals,
    as_floats,
    is_exact,
    like,
    normalised,
    null_vector,
    plain,
    rational,
    sizes,
    times,
    zeros,
)
from sdfrontier.molp.lp.oracle import Infeasible, NumericalError, Oracle, Subproblems
from sdfrontier.molp.tolerances import BADLY_SCALED, NEGLIGIBLE_PRODUCT
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.run import Cancelled


def benson(problem: ScaledProblem) -> Image:
    """Benson's algorithm of 1998, which Löhne and Weißing describe in EJOR 260(3), 2017.

    It runs in homogeneous coordinates, so that directions are found as vertices are.
    The halfspaces found so far bound a cone of vectors (y, 1) and (d, 0), whose extreme rays are the
    vertices and directions of the outer approximation. For each, min {z : P x ≤ y + z c} either shows that
    it belongs to the image, or gives a supporting halfspace that cuts it off. With an epsilon, a vertex
    stands if z ≤ epsilon.

    Without an epsilon any c inside the cone will do, and a well-scaled one is taken.
    """
    along = problem.parameter if problem.epsilon else plain(problem.cone).sum(axis=0)
    size = np.abs(along).max()
    dual = dual_program(problem.oracle.program, problem.cone, along / size)
    oracle = problem.backends.oracle(dual.program)
    tiebreak = np.append(generic(len(along)) - 1.5, 1.0)
    try:
        given, solutions = _first_halfspaces(problem, oracle, tiebreak)
    except Infeasible:
        raise HoldsLine from None
    if len(given) <= len(along):
        raise HoldsLine
    shift = plain(given[0]) * size * rational(given, problem.epsilon)
    outer = OuterApproximation(problem.backends, oracle, given, solutions, tiebreak, shift)
    if problem.start:
        outer.restore(problem.start)
    with suppress(Cancelled):
        if not problem.start:
            outer.solve_first_rays(np.zeros(0, np.int64))
        if problem.guess:
            outer.solve_and_cut(_middles_of_facets(problem, problem.guess))
        outer.finish()
    found = outer.approximation(np.eye(len(tiebreak))[-1])
    stretch = as_floats(problem.normals @ along / (problem.normals @ problem.parameter) / size).max()
    return _image(problem, dual, found, stretch)


def _first_halfspaces(problem: ScaledProblem, oracle: Oracle, tiebreak: Floats) -> tuple[Reals, Reals]:
    """The face at infinity, and supporting halfspaces that leave no line: too few if the image has one."""
    rows, solutions = zeros(problem.point, 1, len(tiebreak)), zeros(problem.units, 1, oracle.program.shape[1])
    rows[0, -1] += 1
    while len(rows) < len(problem.point):
        line = null_vector(normalised(rows))
        line[-1] *= 0
        solved = oracle.solve(Subproblems(np.array([line, -line]), tiebreak, problem.backends.tolerance))
        if not solved.bounded.all():
            raise NumericalError("the dual of a feasible program is unbounded")
        slopes = np.abs(plain(solved.generators) @ line) / sizes(solved.generators)
        best = slopes.argmax()
        if slopes[best] <= (0 if is_exact(line) else NEGLIGIBLE_PRODUCT):
            break
        if not is_exact(line) and slopes[best] < BADLY_SCALED:
            raise NumericalError("the image nearly holds a line")
        rows = np.vstack([rows, solved.generators[best]])
        solutions = np.vstack([solutions, solved.solutions[best]])
    return rows, solutions


def _middles_of_facets(problem: ScaledProblem, guess: Image) -> Reals:
    """For each guessed facet, a point inside it."""
    assert guess.incidence is not None
    sums = guess.incidence.sums(normalised(problem.in_own_units(guess)[0]))
    return like(problem.point, normalised(sums[:-1]))


def _image(problem: ScaledProblem, dual: DualLp, found: Approximation, stretch: float) -> Image:
    """`stretch` turns distances along the vector that was used into distances along c."""
    description, facets, outer = found.description, found.irredundant[found.irredundant > 0], None
    if description:
        is_point = np.ones(len(description.rays), dtype=bool)
        is_point[description.incidence.members[description.incidence.faces == 0]] = False
        generators, preimages = _attained(problem, dual, found, description.witnesses, is_point)
        generators[~is_point], preimages[~is_point] = _on_rays(
            lifted(description.rays[~is_point, :-1]), generators[~is_point], preimages[~is_point]
        )
        outer = generators.copy()
        outer[is_point] = description.rays[is_point] / description.rays[is_point, -1:]
        if not found.gap:
            generators, outer = outer, None
        structure = description.incidence.selected(np.append(facets, 0), np.arange(len(is_point)))
    else:
        generators, preimages = _attained(
            problem, dual, found, slice(None), found.log.queries[:, -1] > problem.backends.tolerance
        )
        useful = as_floats(np.abs(generators).max(axis=1)) > BADLY_SCALED
        generators = np.vstack([generators[useful], plain(problem.point), lifted(plain(problem.cone))])
        rest = zeros(preimages, len(problem.cone), preimages.shape[1])
        preimages, structure = np.vstack([preimages[useful], problem.preimage, rest]), None
    return Image(
        "optimal" if description else "incomplete",
        problem.units,
        generators,
        preimages,
        found.constraints[facets],
        dual.duals(found.solutions[facets]),
        structure,
        float(found.gap * stretch),
        found.margin,
        outer,
        residual=found.residual,
        checkpoint=found.checkpoint(problem),
    )


def _attained(
    problem: ScaledProblem, dual: DualLp, found: Approximation, solved: Ints | slice, is_point: Bools
) -> tuple[Reals, Reals]:
    """The generators and the x of the primal optima of these LP solutions."""
    queries, program = found.log.queries[solved], problem.oracle.program
    preimages = dual.preimages(queries, found.log.multipliers[solved])
    np.divide(preimages, queries[:, -1:], out=preimages, where=is_point[:, None])
    if not is_exact(preimages):
        (lower, upper), (has_lower, has_upper) = (
            a[:, : preimages.shape[1]] for a in (plain(program.bounds), program.finite)
        )
        np.maximum(preimages, lower * is_point[:, None], out=preimages, where=has_lower)
        np.minimum(preimages, upper * is_point[:, None], out=preimages, where=has_upper)
    generators = times(preimages, plain(program.image).T)
    generators[is_point, -1] += 1
    return generators, preimages


def _on_rays(rays: Reals, images: Reals, preimages: Reals) -> tuple[Reals, Reals]:
    """An extreme direction's x has a multiple of it as its image. If that is 0, it is one of the cone's."""
    shares = (images * rays).sum(axis=1) / (rays * rays).sum(axis=1)
    own = shares > (0 if is_exact(rays) else BADLY_SCALED)
    preimages[own] /= shares[own, None]
    preimages[~own] *= 0
    return rays, preimages
