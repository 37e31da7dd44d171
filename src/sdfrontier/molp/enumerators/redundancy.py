"""Which constraints of a cone give facets, by its incidences."""

import numpy as np

from sdfrontier.molp.incidence import Incidence
from sdfrontier.numerics.arrays import Bools, Ints, Numbers
from sdfrontier.runtime.jit import lean_kernel


def irredundant_constraints(incidence: Incidence) -> Ints:
    """Those whose rays no other constraint holds all of; of equal ones, the first.

    The pairs must come ray by ray.
    """
    n_constraints, n_rays, *pairs = incidence
    constraints, rays = (numbers.astype(np.int32, copy=False) for numbers in pairs)
    counts = np.bincount(constraints, minlength=n_constraints)
    starts = np.concatenate([[0], np.cumsum(counts)])
    irredundant = counts > 0
    work = np.zeros((2, n_constraints), np.int64)
    ray_starts = np.searchsorted(rays, np.arange(n_rays + 1, dtype=rays.dtype))
    _strike_covered(constraints, ray_starts, starts, np.empty_like(rays), work, irredundant)
    return np.flatnonzero(irredundant)


@lean_kernel
def _strike_covered(
    constraints: Numbers, ray_starts: Ints, starts: Ints, rays: Numbers, work: Ints, irredundant: Bools
) -> None:
    hits, filled = work[0], work[1]
    for ray in range(len(ray_starts) - 1):
        for own in constraints[ray_starts[ray] : ray_starts[ray + 1]]:
            rays[starts[own] + filled[own]] = ray
            filled[own] += 1
    for own in range(len(irredundant)):
        level, rivals = own * len(ray_starts), 0
        for ray in rays[starts[own] : starts[own + 1]]:
            is_first, rivals = level == own * len(ray_starts), 0
            for other in constraints[ray_starts[ray] : ray_starts[ray + 1]]:
                outranks = filled[other] > filled[own] or (filled[other] == filled[own] and other < own)
                if outranks and (is_first or hits[other] == level):
                    hits[other], rivals = level + 1, rivals + 1
            level += 1
            if rivals == 0:
                break
        irredundant[own] &= rivals == 0
