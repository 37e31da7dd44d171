"""Benson's algorithm: an outer approximation of the image is cut down until it is the image."""

from contextlib import suppress

import numpy as np

from sdfrontier.molp.algorithms.dual_program import DualProgram, dual_program
from sdfrontier.molp.algorithms.refinement import Findings, Refinement
from sdfrontier.molp.algorithms.setting import Image, Setting, generic, lifted
from sdfrontier.molp.arithmetic import (
    Scalars,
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
from sdfrontier.molp.lp.program import Infeasible, Oracle, Questions, Trouble
from sdfrontier.molp.tolerances import BADLY_SCALED, NEGLIGIBLE
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.runtime.run import Cancelled


def benson(setting: Setting) -> Image:
    """Benson's algorithm of 1998 in homogeneous coordinates, so that directions are found as vertices are.

    The halfspaces found so far bound a cone of vectors (y, 1) and (d, 0), whose extreme rays are the
    vertices and directions of the outer approximation. For each, min {z : P x ≤ y + z c} either shows that
    it belongs to the image, or gives a supporting halfspace that cuts it off. With an epsilon, a vertex
    stands if z ≤ epsilon.

    Without an epsilon any c inside the cone will do, and a well-scaled one is taken.
    """
    along = setting.parameter if setting.epsilon else plain(setting.cone).sum(axis=0)
    size = np.abs(along).max()
    dual = dual_program(setting.oracle.program, setting.cone, along / size)
    oracle = setting.tools.oracle(dual.program)
    tiebreak = np.append(generic(len(along)) - 1.5, 1.0)
    try:
        given, solutions = _first_halfspaces(setting, oracle, tiebreak)
    except Infeasible:
        return setting.without_vertices("totally_unbounded")
    if len(given) <= len(along):
        return setting.without_vertices("no_vertex")
    allowance = plain(given[0]) * size * rational(given, setting.epsilon)
    refinement = Refinement(setting.tools, oracle, given, solutions, tiebreak, allowance)
    with suppress(Cancelled):
        refinement.survey(np.zeros(0, np.int64))
        if setting.guess:
            refinement.solve_and_offer(_middles_of_facets(setting, setting.guess))
        refinement.finish()
    found = refinement.findings(np.eye(len(tiebreak))[-1])
    stretch = as_floats(setting.normals @ along / (setting.normals @ setting.parameter) / size).max()
    return _image(setting, dual, found, stretch)


def _first_halfspaces(setting: Setting, oracle: Oracle, tiebreak: Floats) -> tuple[Scalars, Scalars]:
    """The face at infinity, and supporting halfspaces that leave no line: too few if the image has one."""
    rows, solutions = zeros(setting.point, 1, len(tiebreak)), zeros(setting.units, 1, oracle.program.shape[1])
    rows[0, -1] += 1
    while len(rows) < len(setting.point):
        line = null_vector(normalised(rows))
        line[-1] *= 0
        answers = oracle.ask(Questions(np.array([line, -line]), tiebreak, setting.tools.tolerance))
        if not answers.bounded.all():
            raise Trouble("the dual of a feasible program is unbounded")
        slopes = np.abs(plain(answers.generators) @ line) / sizes(answers.generators)
        best = slopes.argmax()
        if slopes[best] <= (0 if is_exact(line) else NEGLIGIBLE):
            break
        if not is_exact(line) and slopes[best] < BADLY_SCALED:
            raise Trouble("the image nearly holds a line")
        rows, solutions = (
            np.vstack([rows, answers.generators[best]]),
            np.vstack([solutions, answers.solutions[best]]),
        )
    return rows, solutions


def _middles_of_facets(setting: Setting, guess: Image) -> Scalars:
    """For each guessed facet, a point inside it."""
    assert guess.incidence is not None
    sums = guess.incidence.sums(normalised(setting.in_own_units(guess)[0]))
    return like(setting.point, normalised(sums[:-1]))


def _image(setting: Setting, dual: DualProgram, found: Findings, stretch: float) -> Image:
    """`stretch` turns distances along the vector that was used into distances along c."""
    outline, facets = found.outline, found.essential[found.essential > 0]
    if outline:
        is_point = np.ones(len(outline.rays), dtype=bool)
        is_point[outline.incidence.members[outline.incidence.faces == 0]] = False
        generators, preimages = _attained(setting, dual, found, outline.witnesses, is_point)
        generators[~is_point], preimages[~is_point] = _on_rays(
            lifted(outline.rays[~is_point, :-1]), generators[~is_point], preimages[~is_point]
        )
        if not setting.epsilon:
            generators[is_point] = outline.rays[is_point] / outline.rays[is_point, -1:]
        structure = outline.incidence.selected(np.append(facets, 0), np.arange(len(is_point)))
    else:
        generators, preimages = _attained(
            setting, dual, found, slice(None), found.queries[:, -1] > setting.tools.tolerance
        )
        useful = as_floats(np.abs(generators).max(axis=1)) > BADLY_SCALED
        generators = np.vstack([generators[useful], plain(setting.point), lifted(plain(setting.cone))])
        rest = zeros(preimages, len(setting.cone), preimages.shape[1])
        preimages, structure = np.vstack([preimages[useful], setting.preimage, rest]), None
    return Image(
        "optimal" if outline else "incomplete",
        setting.units,
        generators,
        preimages,
        found.constraints[facets],
        dual.duals(found.solutions[facets]),
        structure,
        float(found.gap * stretch),
        found.margin,
    )


def _attained(
    setting: Setting, dual: DualProgram, found: Findings, answers: Ints | slice, is_point: Bools
) -> tuple[Scalars, Scalars]:
    """The generators and the x of the answers' primal optima."""
    queries = found.queries[answers]
    preimages = dual.preimages(queries, found.multipliers[answers])
    np.divide(preimages, queries[:, -1:], out=preimages, where=is_point[:, None])
    generators = times(preimages, plain(setting.oracle.program.image).T)
    generators[is_point, -1] += 1
    return generators, preimages


def _on_rays(rays: Scalars, images: Scalars, preimages: Scalars) -> tuple[Scalars, Scalars]:
    """An extreme direction's x has a multiple of it as its image. If that is 0, it is one of the cone's."""
    shares = (images * rays).sum(axis=1) / (rays * rays).sum(axis=1)
    own = shares > (0 if is_exact(rays) else BADLY_SCALED)
    preimages[own] /= shares[own, None]
    preimages[~own] *= 0
    return rays, preimages
