"""Double-double arithmetic: a number is a float and its low part, which rounding left off.

Facets through nearby vertices are so ill-conditioned that in plain floats a product that is truly 0 can
exceed one that is not. With 32 digits the two lie far apart. See Ogita, Rump and Oishi, "Accurate sum and
dot product" (2005).

Arrays of such numbers are stored as complex ones, with the low part as the imaginary part. numpy then
selects, negates, compares and scales them by powers of two exactly. All other arithmetic is done here.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from sdfrontier.numerics.arrays import DoubleDouble, DoubleDoubles, Ints
from sdfrontier.numerics.exact import ExactArray
from sdfrontier.runtime.jit import lean_kernel, subkernel, uncompiled_as

ZERO = DoubleDouble(0.0, 0.0)
SPELT_DIGITS = 13  # A decimal with more is taken for the rounded result of a computation.
SPELT_DENOMINATOR = 10**9  # So is one with a larger denominator, as a fraction.
EXACT_POWERS = 22  # Up to this exponent, floats hold the powers of ten exactly.


def _fused_in_python(a: float, b: float, c: float) -> float:
    try:
        (p, q), (r, s), (t, u) = a.as_integer_ratio(), b.as_integer_ratio(), c.as_integer_ratio()
        return (p * r * u + t * q * s) / (q * s * u)  # Python rounds a quotient of integers correctly.
    except (OverflowError, ValueError):
        return a * b + c


@uncompiled_as(_fused_in_python)
@intrinsic  # type: ignore[untyped-decorator]
def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    number = types.float64
    return number(number, number, number), lambda _, builder, __, arguments: builder.fma(*arguments)


@subkernel
def two_sum(a: float, b: float) -> DoubleDouble:
    """a + b, exactly."""
    total = a + b
    part = total - a
    return DoubleDouble(total, (a - (total - part)) + (b - part))


@subkernel
def add_product(total: DoubleDouble, a: DoubleDouble, b: DoubleDouble) -> DoubleDouble:
    """total + a·b, with a low part that may be too large until it is renormalised."""
    product = a.real * b.real
    summed, lost = two_sum(total.real, product), _fused(a.real, b.real, -product)
    return DoubleDouble(summed.real, total.imag + (summed.imag + lost + (a.real * b.imag + a.imag * b.real)))


@subkernel
def renormalise(number: DoubleDouble) -> DoubleDouble:
    """The same number, with the nearest float as its high part."""
    return two_sum(number.real, number.imag)


@subkernel
def quotient(a: DoubleDouble, b: DoubleDouble) -> DoubleDouble:
    """a / b."""
    first = a.real / b.real
    return two_sum(first, renormalise(add_product(a, DoubleDouble(-first, 0.0), b)).real / b.real)


@lean_kernel
def add_products(groups: Ints, first: DoubleDoubles, second: DoubleDoubles, sums: DoubleDoubles) -> None:
    """sums[groups[k]] += first[k]·second[k]."""
    for k in range(len(groups)):
        sums[groups[k]] = renormalise(add_product(sums[groups[k]], first[k], second[k]))


@lean_kernel
def divide_rows(rows: DoubleDoubles, divisors: DoubleDoubles) -> None:
    """rows[k] /= divisors[k]."""
    for k in range(len(rows)):
        for j in range(rows.shape[1]):
            rows[k, j] = quotient(rows[k, j], divisors[k])


@lean_kernel
def normalise_rows(rows: DoubleDoubles) -> None:
    """Scale each row that is not 0 so that its largest entry has size 1."""
    for k in range(len(rows)):
        size = 0.0
        for entry in rows[k]:
            size = max(size, abs(entry.real))
        for j in range(rows.shape[1] if size else 0):
            rows[k, j] = quotient(rows[k, j], DoubleDouble(size, 0.0))


@lean_kernel
def _spell(numbers: DoubleDoubles) -> int:
    """Give short decimals their low parts, and the other floats NaN. Returns the number of those."""
    others = 0
    for k in range(len(numbers)):
        value = numbers[k].real
        if abs(value) < 2.0**53 and value == np.rint(value):
            continue
        power = 10.0 ** min(max(SPELT_DIGITS - 1 - np.floor(np.log10(abs(value))), 0.0), EXACT_POWERS)
        digits = np.rint(value * power)
        is_short = digits / power == value and abs(value) < 2.0**53
        numbers[k] = DoubleDouble(value, -_fused(value, power, -digits) / power if is_short else np.nan)
        others += not is_short
    return others


def to_double_doubles(numbers: ExactArray) -> DoubleDoubles:
    """The numbers. Long decimals are rounded ones anyway, and get no low part."""
    doubles = numbers.floats.astype(DoubleDouble)
    flat = doubles.reshape(-1)
    if not _spell(flat) and "fractions" not in vars(numbers):
        return doubles
    is_left = np.isnan(flat.imag)
    for k, exact in enumerate(numbers.fractions.ravel().tolist() if "fractions" in vars(numbers) else ()):
        denominator = exact.denominator  # A long ratio may have the float of a short decimal.
        is_short = denominator < SPELT_DENOMINATOR
        if is_left[k] if is_short else pow(10, denominator.bit_length(), denominator):
            flat.imag[k] = exact - Fraction(flat.real[k])
    flat.imag[np.isnan(flat.imag)] = 0.0
    return doubles
