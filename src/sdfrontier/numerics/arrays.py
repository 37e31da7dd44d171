"""Names for array types."""

from functools import cache, partial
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
Count = Any  # An integer array without dimensions, which a kernel can change: `count[()] += 1`.

Array = TypeVar("Array", bound=NDArray[Any])


def new_count(value: int = 0) -> Count:
    """A number that kernels share."""
    return np.array(value, np.int64)


def read_only(array: Array) -> Array:
    """Lock `array` against writing and return it."""
    array.setflags(write=False)
    return array


def named_scalars(**kinds: type) -> Scalars:
    """A record of zeros with these fields, which kernels and Python alike read and assign as attributes."""
    return np.zeros(1, _record_type(*kinds.items()))[0]


@cache
def _record_type(*fields: tuple[str, type]) -> np.dtype[np.void]:
    """The attributes are properties, as those of `np.record` take microseconds."""
    members = {name: property(itemgetter(name), partial(_assign, name)) for name, _ in fields}
    return np.dtype((type("Scalars", (np.void,), members), list(fields)))


def _assign(name: str, record: np.void, value: Any) -> None:
    record[name] = value
