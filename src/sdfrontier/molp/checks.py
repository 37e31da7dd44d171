"""The last checks of a whole image in floating point.

Its points were attained and its facets proved, with fresh residuals, as they were found.
"""

import numpy as np

from sdfrontier.molp.algorithms.scaled_problem import Image
from sdfrontier.molp.arithmetic import normalised
from sdfrontier.molp.assembly import assemble
from sdfrontier.molp.enumerators.redundancy import largest_product
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.oracle import NumericalError, ParametricLp
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.standard import StandardForm
from sdfrontier.molp.tolerances import (
    BADLY_SCALED,
    CLEAR_OF_COARSE,
    COARSE,
    LOPSIDED,
    NEGLIGIBLE_PRODUCT,
    TINY_FEATURE,
    UNSCALED_RESIDUAL,
)
from sdfrontier.numerics.arrays import DoubleDoubles

AFFORDABLE_WORK = 1e6  # Generators and facets times the program's size: a few seconds in rationals.


def check_incidence(image: Image, incidence: Incidence) -> None:
    """Raise unless each facet and each generator lies on enough of the others, and really does."""
    n_faces, n_members, faces, members = incidence
    fewest = min(np.bincount(faces, minlength=n_faces).min(), np.bincount(members, minlength=n_members).min())
    halfspaces = np.zeros((n_faces, len(image.units) + 1))
    halfspaces[:-1], halfspaces[-1, -1] = normalised(image.halfspaces), 1.0
    worst = largest_product(faces, members, halfspaces, normalised(image.generators).copy())
    if fewest < len(image.units) or worst > 2 * COARSE:
        raise NumericalError("the incidences are inconsistent")


def check_residuals(problem: Problem, standard: StandardForm, image: Image) -> None:
    """Raise if the answer fails in the problem's own units, as it can after drastic scaling."""
    if _is_uneven(standard.program.values):
        from sdfrontier.molp.residuals import residuals

        solution = assemble(problem, standard, image, method="")
        if not max(residuals(solution, None).values()) <= UNSCALED_RESIDUAL:
            raise NumericalError("the answer fails in the problem's own units")


def calls_for_rationals(program: ParametricLp, image: Image) -> bool:
    """Whether the bounds or the image have sizes so unequal that features may have escaped the programs.

    The more rows an image has, the smaller its smallest feature is as a matter of course. So mild
    signs count only where rationals are cheap.
    """
    if image.gap or image.status == "incomplete":
        return False
    if image.margin < CLEAR_OF_COARSE and _is_lopsided(image):
        return True
    size = len(image.generators) + len(image.halfspaces)
    is_affordable = size * (len(program.values) + program.bounds.size) <= AFFORDABLE_WORK
    return is_affordable and (_is_uneven(program.bounds) or image.margin * max(size, 10) ** 4 < TINY_FEATURE)


def _is_lopsided(image: Image) -> bool:
    """Whether in some objective a tenth of the vertices are tiny beside the largest."""
    for column in np.abs(image.generators[image.generators[:, -1] != 0, :-1]).T:
        sizes = np.sort(column[column > NEGLIGIBLE_PRODUCT * column.max(initial=0.0)])
        if len(sizes) and sizes[len(sizes) // 10] < LOPSIDED * sizes[-1]:
            return True
    return False


def _is_uneven(numbers: DoubleDoubles) -> bool:
    sizes = np.abs(numbers.real[numbers.real != 0])
    return len(sizes) > 0 and bool(sizes.min() < BADLY_SCALED * sizes.max())
