"""Sorts for kernels whose order changes little from one call to the next."""

from typing import Any

from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.jit import subkernel


@subkernel
def sort_by_keys(items: Ints, keys: Floats, count: int) -> None:
    """Sort the first `count` of both by rising key. A Shell sort, which is quick on nearly sorted keys."""
    gap = 1
    while 100 * gap < count:
        gap = 6 * gap + 1
    while gap > 0:
        for position in range(gap, count):
            item, key, place = items[position], keys[position], position
            while place >= gap and keys[place - gap] > key:
                items[place], keys[place] = items[place - gap], keys[place - gap]
                place -= gap
            items[place], keys[place] = item, key
        gap //= 6


@subkernel
def sort_indices(order: Ints, values: NDArray[Any]) -> None:
    """Sort `order` by rising values[order]. An insertion sort, for an order in which few indices move."""
    for position in range(1, len(order)):
        index, place = order[position], position
        while place > 0 and values[order[place - 1]] > values[index]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
