"""Arrays and data frames taken apart into returns, names and probabilities."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Unpacked(NamedTuple):
    values: NDArray[Any]
    assets: Sequence[Any] | None
    states: Sequence[Any] | None
    probabilities: Any


def unpack_frame(returns: Any, probabilities: Any) -> Unpacked:
    """Split a frame. A column named `probability` is used unless `probabilities` are given."""
    if not hasattr(returns, "columns"):
        values = returns if isinstance(returns, np.ndarray) else np.array(returns, dtype=object)
        return Unpacked(np.asarray(values), None, None, probabilities)
    names = list(returns.columns)
    is_asset = np.array([str(name).strip().casefold() != "probability" for name in names], dtype=bool)
    values = returns.to_numpy()
    if probabilities is None and not is_asset.all():
        probabilities = values[:, np.argmin(is_asset)]
    assets = [name for name, keep in zip(names, is_asset, strict=True) if keep]
    states = list(returns.index) if hasattr(returns, "index") else None
    return Unpacked(values[:, is_asset], assets, states, probabilities)
