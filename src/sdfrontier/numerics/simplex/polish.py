"""The generator of a basic solution in double-double arithmetic, by iterative refinement."""

from typing import NamedTuple

from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Floats
from sdfrontier.numerics.double_double import add_product, renormalise
from sdfrontier.numerics.simplex.basis import Matrix, clear, multiply
from sdfrontier.numerics.simplex.primal import Simplex, refine
from sdfrontier.runtime.jit import subkernel

POLISHING_STEPS = 2  # Each gains as many digits as the inverse has right, which is ten or more.


class Polisher(NamedTuple):
    """The bounds in full, and working space."""

    bounds: DoubleDoubles
    lows: Floats  # What each variable lacks.
    sums: DoubleDoubles  # One for each row.


@subkernel
def _multiply(matrix: Matrix, x: Floats, sums: DoubleDoubles) -> None:
    """sums += A x."""
    for j in range(len(matrix.column_starts) - 1):
        if x[j] != 0.0:
            for k in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
                row = matrix.column_rows[k]
                sums[row] = add_product(sums[row], matrix.column_doubles[k], DoubleDouble(x[j], 0.0))


@subkernel
def polish(lp: Simplex, polisher: Polisher, bounded: bool, offset: Floats, generator: DoubleDoubles) -> None:
    """Write the generator of the current point, or if not `bounded` of the current direction.

    The low parts solve the basis's equations for what the floats leave unsatisfied. They are so small that
    plain floats serve to find them.
    """
    bounds, lows, sums = polisher
    x, n = lp.point.x if bounded else lp.direction, len(lows) - len(sums)
    clear(lows)
    for k in range(len(x) if bounded else 0):
        if x[k] != 0.0 and lp.basis.place[k] < 0:
            lows[k] = bounds[0 if x[k] == lp.point.lower[k] else 1, k].imag
    for i in range(len(sums)):
        sums[i] = DoubleDouble(-x[n + i], 0.0)
    _multiply(lp.matrix, x, sums)
    for i in range(len(sums)):
        lows[n + i] -= renormalise(sums[i]).real
    for _ in range(POLISHING_STEPS):
        refine(lp.matrix, lp.basis, lp.point, lows, 0.0)
    multiply(lp.image, lows, lp.generator, lp.spare)
    for k in range(len(generator)):
        generator[k] = DoubleDouble(offset[k] * bounded, lp.generator[k])
    _multiply(lp.image, x, generator)
    for k in range(len(generator)):
        generator[k] = renormalise(generator[k])
