"""The generator of a basic solution in double-double arithmetic, by iterative refinement."""

from typing import NamedTuple

from sdfrontier.molp.doubled import Doubles, add_product, tidy
from sdfrontier.molp.lp.basis import Matrix, clear, multiply
from sdfrontier.molp.lp.primal import Simplex, refine
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.jit import subkernel

REFINEMENTS = 2  # Each gains as many digits as the inverse has right, which is ten or more.


class Polisher(NamedTuple):
    """The bounds in full, and working space."""

    bounds: Doubles
    residues: Floats  # What each variable lacks.
    sums: Doubles  # One for each row.


@subkernel
def _multiply(matrix: Matrix, x: Floats, sums: Doubles) -> None:
    """sums += A x."""
    for j in range(len(matrix.column_starts) - 1):
        if x[j] != 0.0:
            for k in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
                row = matrix.column_rows[k]
                sums[row] = add_product(sums[row], matrix.column_doubles[k], complex(x[j], 0.0))


@subkernel
def polish(lp: Simplex, polisher: Polisher, bounded: bool, offset: Floats, generator: Doubles) -> None:
    """Write the generator of the current point, or if not `bounded` of the current direction.

    The residues solve the basis's equations for what the floats leave unsatisfied. They are so small that
    plain floats serve to find them.
    """
    bounds, residues, sums = polisher
    x, n = lp.point.x if bounded else lp.direction, len(residues) - len(sums)
    clear(residues)
    for k in range(len(x) if bounded else 0):
        if x[k] != 0.0 and lp.basis.place[k] < 0:
            residues[k] = bounds[0 if x[k] == lp.point.lower[k] else 1, k].imag
    for i in range(len(sums)):
        sums[i] = complex(-x[n + i], 0.0)
    _multiply(lp.matrix, x, sums)
    for i in range(len(sums)):
        residues[n + i] -= tidy(sums[i]).real
    for _ in range(REFINEMENTS):
        refine(lp.matrix, lp.basis, lp.point, residues, 0.0)
    multiply(lp.image, residues, lp.generator, lp.spare)
    for k in range(len(generator)):
        generator[k] = complex(offset[k] * bounded, lp.generator[k])
    _multiply(lp.image, x, generator)
    for k in range(len(generator)):
        generator[k] = tidy(generator[k])
