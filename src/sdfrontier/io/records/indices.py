"""The check of row, vertex and other numbers in a record."""

from typing import Any

import numpy as np


def indices(given: Any, key: str, size: int, dtype: type = np.int64, *, ndim: int = 1) -> Any:
    """Whole numbers below `size`, with `ndim` axes unless there are none. `key` names them in errors."""
    values = np.asarray(given)
    is_whole = not values.size or (values.dtype.kind in "iu" and 0 <= values.min() <= values.max() < size)
    if not is_whole or (values.ndim != ndim and values.shape != (0,)):
        raise ValueError(f"'{key}' must hold whole numbers from 0 to {size - 1}")
    return values.astype(dtype, copy=False)
