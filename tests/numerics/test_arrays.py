"""Records of named numbers, as the kernels' state uses them."""

from copy import deepcopy

import pytest

from sdfrontier.numerics.arrays import named_scalars


@pytest.mark.parametrize("copy", [deepcopy, lambda record: record.copy()])
def test_a_copy_of_named_scalars_has_its_own_values(copy):
    record = named_scalars(depth=int, bound=float)
    record.depth, record.bound = 3, 0.5
    other = copy(record)
    other.depth += 1
    assert (record.depth, other.depth, other.bound) == (3, 4, 0.5)
