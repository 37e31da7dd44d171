"""The common factor of a table, if it has one, and the multipliers of the bounds along it."""

import numpy as np

from sdfrontier.numerics.arrays import Floats
from sdfrontier.projects.bounds import SLAB_WIDTH, Factor, LinearBounds
from sdfrontier.projects.curves import Payoffs

LEAST_SHARE = 0.5  # Of the variance between scenarios, that the factor must explain.
SLABS_PER_PROJECT = 3.0  # How many slabs the exposure of a typical project spans.
MOST_SLABS = 2000
SPREAD = (-5, -2, -0.9, -0.35, 0, 0.35, 0.9, 2, 5)  # Of the multipliers, in units of a bound's scatter.
LARGEST_TILT = 4  # Of λt, relative to the largest outcome. With more, rounding could exceed HALF_UNIT.


def find_exposures(payoffs: Payoffs, sizes: Floats) -> Floats | None:
    """The first principal component of the projects' risks, beyond what their `sizes` explain, if strong."""
    risks = (payoffs.values - (payoffs.values @ payoffs.chances)[:, None]) * np.sqrt(payoffs.chances)
    components, strengths, _ = np.linalg.svd(_residuals(risks, sizes), full_matrices=False)
    if strengths[0] ** 2 <= LEAST_SHARE * (strengths**2).sum():
        return None
    slabs = min(SLABS_PER_PROJECT * len(risks), MOST_SLABS)
    return np.asarray((components[:, 0] * slabs * SLAB_WIDTH / np.abs(components[:, 0]).sum()).round())


def make_factor(exposures: Floats | None, linear: LinearBounds, sizes: Floats, scale: float) -> Factor:
    """Multipliers around the slope of each linear bound against the exposure."""
    if exposures is None:
        return Factor(np.zeros(len(sizes)), np.zeros((0, len(linear.levels))))
    gains, length = _residuals(linear.gains, sizes), np.linalg.norm(exposures)
    slopes = exposures @ gains / length**2
    scatter = np.linalg.norm(_residuals(gains, exposures), axis=0) / length
    steepest = LARGEST_TILT * scale / (np.abs(exposures).sum() + SLAB_WIDTH)
    return Factor(exposures, np.clip(slopes + np.outer(SPREAD, scatter), -steepest, steepest))


def _residuals(columns: Floats, regressor: Floats) -> Floats:
    return np.asarray(columns - np.outer(regressor, regressor @ columns / (regressor @ regressor or 1.0)))
