"""The dual variant of Benson's algorithm: an inner approximation of the image grows until it is whole."""

from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from sdfrontier.molp.algorithms.outer_approximation import Approximation, OuterApproximation
from sdfrontier.molp.algorithms.scaled_problem import HoldsLine, Image, ScaledProblem, generic, lifted
from sdfrontier.molp.arithmetic import Reals, as_floats, is_exact, like, normalised, rational, zeros
from sdfrontier.molp.enumerators.interface import DoubleDescription
from sdfrontier.molp.enumerators.redundancy import irredundant_constraints
from sdfrontier.molp.lp.oracle import NumericalError
from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.runtime.run import Cancelled


def dual_benson(
    problem: ScaledProblem, explore: Callable[[ScaledProblem, OuterApproximation], None] | None = None
) -> Image:
    """Ehrgott, Löhne and Shao's algorithm, in homogeneous coordinates.

    See Löhne and Weißing, EJOR 260(3), 2017, and for the inner approximation Csirmaz, arXiv 1808.01786.

    The halfspaces w·y ≥ b that hold the points and directions found so far form a cone of vectors (w, -b),
    whose extreme rays are the facets of the inner approximation. For each, min w·P x either proves that it
    supports the image, or gives a point or direction beyond it. With an epsilon, a facet stands if the
    image reaches no further than epsilon·c beyond it.

    `explore` may supply points before the facets are examined.
    """
    given = np.vstack([problem.point, lifted(problem.cone)])
    solutions = np.vstack([problem.preimage, zeros(problem.units, len(problem.cone), len(problem.preimage))])
    tiebreak = lifted(generic(len(problem.normals)) @ as_floats(problem.normals))
    shift = lifted(problem.parameter) * rational(given, problem.epsilon)
    outer = OuterApproximation(problem.backends, problem.oracle, given, solutions, tiebreak, shift)
    if problem.start:
        outer.restore(problem.start)
    with suppress(Cancelled):
        if not problem.start:
            outer.solve_first_rays(problem.basis_ids)
        if problem.guess:
            outer.solve_and_cut(_weights_of_vertices(problem, problem.guess))
        elif explore and not problem.start:
            explore(problem, outer)
        outer.finish()
    return _image(problem, outer.approximation(lifted(as_floats(problem.parameter))))


def _weights_of_vertices(problem: ScaledProblem, guess: Image) -> Reals:
    """For each guessed vertex, a weight for which it alone is optimal."""
    assert guess.incidence is not None
    generators, halfspaces = problem.in_own_units(guess)
    weights = np.vstack([normalised(halfspaces[:, :-1]), np.zeros(len(problem.units))])
    sums = guess.incidence.transposed().sums(weights)[generators[:, -1] > 0]
    return like(problem.point, lifted(normalised(sums)))


def _image(problem: ScaledProblem, found: Approximation) -> Image:
    description, members = found.description, found.irredundant
    if description:
        incidence = description.incidence.transposed()
        is_facet = np.zeros(len(description.rays), dtype=bool)
        is_facet[incidence.faces[(found.constraints[:, -1] != 0)[incidence.members]]] = True
        if np.bincount(incidence.members).max() == len(description.rays) or not is_facet.any():
            return _with_lines(problem, found, description, is_facet)
        if (~is_facet).sum() != 1:
            raise NumericalError("the face at infinity is lost")
        proofs = description.witnesses[is_facet]
        structure = incidence.selected(np.argsort(~is_facet, kind="stable"), members)
    else:
        proofs, structure = (
            np.flatnonzero(found.log.bounded & (found.log.queries[:, :-1] != 0).any(axis=1)),
            None,
        )
    halfspaces = (
        _supporting(found, proofs) if problem.epsilon or not description else found.log.queries[proofs]
    )
    return Image(
        "optimal" if description else "incomplete",
        problem.units,
        found.constraints[members],
        found.solutions[members],
        halfspaces,
        found.log.multipliers[proofs],
        structure,
        found.gap if len(proofs) else inf,
        found.margin,
        residual=found.residual,
        checkpoint=found.checkpoint(problem),
    )


def _supporting(found: Approximation, proofs: Ints) -> Reals:
    """The halfspaces of these programs' weights and optima."""
    halfspaces = found.log.queries[proofs]
    halfspaces[:, -1] = -found.log.optima[proofs]
    return halfspaces


def _with_lines(
    problem: ScaledProblem, found: Approximation, description: DoubleDescription, is_facet: Bools
) -> Image:
    """The directions that lie on all facets span the lines. The others are extreme up to those."""
    if not is_exact(problem.point):
        raise HoldsLine
    n_constraints, n_rays, constraints, rays = incidence = description.incidence
    is_line = np.bincount(constraints, minlength=n_constraints) == n_rays
    others = ~is_line[constraints]
    members = irredundant_constraints(incidence._replace(faces=constraints[others], members=rays[others]))
    proofs = description.witnesses[is_facet]
    return Image(
        "no_vertex" if is_facet.any() else "totally_unbounded",
        problem.units,
        found.constraints[members if is_facet.any() else [0]],
        found.solutions[members if is_facet.any() else [0]],
        _supporting(found, proofs),
        found.log.multipliers[proofs],
        gap=found.gap,
        lines=found.constraints[is_line],
    )
