"""Names for array types."""

from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Scalars = Any  # From `named_scalars`.
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Numbers = NDArray[np.int32]
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]
Objects = NDArray[np.object_]

# The sum of a float, `real`, and of what its rounding left off, `imag`. See `double_double`.
DoubleDouble = complex
DoubleDoubles = NDArray[np.complex128]

Array = TypeVar("Array", bound=NDArray[Any])


def read_only(array: Array) -> Array:
    """Lock `array` against writing and return it."""
    array.setflags(write=False)
    return array


def named_scalars(**kinds: type) -> Scalars:
    """A record of zeros with these fields, which kernels and Python alike read and assign as attributes."""
    return np.zeros(1, _record_type(*kinds.items()))[0]


class _Record(np.void):  # type: ignore[misc]
    """Like `np.record`, whose attributes take Python ten times as long."""

    __setattr__ = np.void.__setitem__


@cache
def _record_type(*fields: tuple[str, type]) -> Any:
    for name, _ in fields:
        setattr(_Record, name, property(itemgetter(name)))
    return np.dtype((_Record, list(fields)), align=True)
