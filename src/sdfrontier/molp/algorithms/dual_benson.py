"""The dual variant of Benson's algorithm: an inner approximation of the image grows until it is whole."""

from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from sdfrontier.molp.algorithms.refinement import Findings, Refinement
from sdfrontier.molp.algorithms.setting import Image, Setting, generic, lifted
from sdfrontier.molp.arithmetic import Scalars, as_floats, like, normalised, rational, zeros
from sdfrontier.molp.lp.program import Trouble
from sdfrontier.molp.solution import Status
from sdfrontier.runtime.run import Cancelled


def dual_benson(setting: Setting, explore: Callable[[Setting, Refinement], None] | None = None) -> Image:
    """Ehrgott, Löhne and Shao's algorithm, in homogeneous coordinates.

    The halfspaces w·y ≥ b that hold the points and directions found so far form a cone of vectors (w, -b),
    whose extreme rays are the facets of the inner approximation. For each, min w·P x either proves that it
    supports the image, or gives a point or direction beyond it. With an epsilon, a facet stands if the
    image reaches no further than epsilon·c beyond it.

    `explore` may supply points before the facets are examined.
    """
    given = np.vstack([setting.point, lifted(setting.cone)])
    solutions = np.vstack([setting.preimage, zeros(setting.units, len(setting.cone), len(setting.preimage))])
    tiebreak = lifted(generic(len(setting.normals)) @ as_floats(setting.normals))
    allowance = lifted(setting.parameter) * rational(given, setting.epsilon)
    refinement = Refinement(setting.tools, setting.oracle, given, solutions, tiebreak, allowance)
    with suppress(Cancelled):
        refinement.survey(setting.tickets)
        if setting.guess:
            refinement.solve_and_offer(_weights_of_vertices(setting, setting.guess))
        elif explore:
            explore(setting, refinement)
        refinement.finish()
    return _image(setting, refinement.findings(lifted(as_floats(setting.parameter))))


def _weights_of_vertices(setting: Setting, guess: Image) -> Scalars:
    """For each guessed vertex, a weight for which it alone is optimal."""
    assert guess.incidence is not None
    generators, halfspaces = setting.in_own_units(guess)
    weights = np.vstack([normalised(halfspaces[:, :-1]), np.zeros(len(setting.units))])
    sums = guess.incidence.transposed().sums(weights)[generators[:, -1] > 0]
    return like(setting.point, lifted(normalised(sums)))


def _image(setting: Setting, found: Findings) -> Image:
    outline, members = found.outline, found.essential
    if outline:
        incidence = outline.incidence.transposed()
        is_facet = np.zeros(len(outline.rays), dtype=bool)
        is_facet[incidence.faces[(found.constraints[:, -1] != 0)[incidence.members]]] = True
        if np.bincount(incidence.members).max() == len(outline.rays) or not is_facet.any():
            status: Status = "no_vertex" if is_facet.any() else "totally_unbounded"
            return setting.without_vertices(status)._replace(margin=found.margin)
        if (~is_facet).sum() != 1:
            raise Trouble("the face at infinity is lost")
        proofs = outline.witnesses[is_facet]
        structure = incidence.selected(np.argsort(~is_facet, kind="stable"), members)
    else:
        proofs, structure = np.flatnonzero(found.bounded & (found.queries[:, :-1] != 0).any(axis=1)), None
    halfspaces = found.queries[proofs]
    if setting.epsilon or not outline:
        halfspaces[:, -1] = -(halfspaces[:, :-1] * found.generators[proofs, :-1]).sum(axis=1)
    return Image(
        "optimal" if outline else "incomplete",
        setting.units,
        found.constraints[members],
        found.solutions[members],
        halfspaces,
        found.multipliers[proofs],
        structure,
        found.gap if len(proofs) else inf,
        found.margin,
    )
