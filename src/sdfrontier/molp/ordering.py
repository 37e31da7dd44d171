"""The ordering cone of a vector program, in both of its descriptions."""

import warnings
from typing import NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Objects
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.errors import InputError


class Ordering(NamedTuple):
    """A solid, pointed cone. Each extreme direction is a row whose largest entry has size 1."""

    generators: ExactArray
    normals: ExactArray
    parameter: ExactArray
    is_orthant: bool
    has_own_parameter: bool = False  # Whether it was given.


def ordering_from(
    q: int, cone: ExactArray | None, dual_cone: ExactArray | None, parameter: ExactArray | None
) -> Ordering:
    """The cone that one of `cone` and `dual_cone` generates; the orthant if there is neither.

    As in Bensolve, a duality parameter that cannot serve is replaced, with a warning.
    """
    if cone is not None and dual_cone is not None:
        raise InputError("give either cone or dual_cone, not both")
    if cone is not None:
        generators, normals = _with_dual(cone.fractions, "has no interior", "contains a line")
    elif dual_cone is not None:
        normals, generators = _with_dual(dual_cone.fractions, "contains a line", "has no interior")
    else:
        generators = normals = ExactArray(np.eye(q))
    is_orthant = np.array_equal(generators.floats, np.eye(q))
    if parameter is not None:
        given = parameter.fractions
        if given[-1] != 0 and (normals.fractions @ given > 0).all():
            return Ordering(generators, normals, ExactArray(given / abs(given[-1])), is_orthant, True)
        warnings.warn(
            "the duality parameter must lie inside the ordering cone and not end in 0; another is used",
            stacklevel=3,
        )
    inside = np.ones(q) if is_orthant else _inside(generators.fractions)
    return Ordering(generators, normals, ExactArray(inside), is_orthant)


def _with_dual(rows: Objects, if_flat: str, if_line: str) -> tuple[ExactArray, ExactArray]:
    """The extreme directions of the cone that `rows` generate, and those of its dual."""
    from sdfrontier.molp.arithmetic import as_fractions, as_rationals
    from sdfrontier.molp.enumerators.uncompiled import extreme_rays

    rows = rows[(rows != 0).any(axis=1)]
    description = extreme_rays(as_rationals(rows))
    if description is None:
        raise InputError(f"the ordering cone {if_flat}")
    if description.is_flat:
        raise InputError(f"the ordering cone {if_line}")
    return _tidy(rows[description.irredundant]), _tidy(as_fractions(description.rays))


def _tidy(rows: Objects) -> ExactArray:
    return ExactArray(sorted(((row / abs(row).max()).tolist() for row in rows), reverse=True))


def _inside(generators: Objects) -> Objects:
    inside: Objects = generators.sum(axis=0)
    if inside[-1] == 0:
        inside = inside + generators[generators[:, -1].argmax()]
    return np.asarray(inside / abs(inside[-1]))
