"""Values that a user gives for each state or asset: by label, or else in order."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfrontier.model.frames import label_text, unpack_frame
from sdfrontier.runtime.errors import InputError


def keys_and_values(given: Any, labels: Sequence[str], what: str) -> tuple[list[str] | None, NDArray[Any]]:
    """Split a mapping, a Series, a frame of one column or a list. Keys that merely count rows are none."""
    if isinstance(given, Mapping):
        return list(map(label_text, given)), np.array(list(given.values()), dtype=object)
    keys = getattr(given, "index", None) if hasattr(given, "iloc") else None
    if hasattr(given, "states") and hasattr(given, "returns"):
        keys, values = given.states, given.returns
    elif hasattr(given, "columns") and (len(given.columns) > 1 or not hasattr(given, "to_numpy")):
        values, _, keys, _ = unpack_frame(given, None)
    else:
        values = given.to_numpy() if hasattr(given, "to_numpy") else given
    values = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    if values.ndim == 2 and values.shape[1] > 1:
        raise InputError(f"{what} must be one column of numbers, not {values.shape[1]}")
    values = values[:, 0] if values.ndim == 2 and values.shape[1] else values
    if keys is None:
        return None, values
    texts = list(map(label_text, keys))
    return None if list(keys) == list(range(len(texts))) and set(texts) != set(labels) else texts, values


def by_state(given: Any, states: Sequence[str], what: str, noun: str, *, allow_more: bool) -> NDArray[Any]:
    """A value, called `noun`, for each state. With `allow_more`, there may be labels of other states too."""
    keys, values = keys_and_values(given, states, what)
    if keys is not None and keys != list(states):
        position = {key: i for i, key in enumerate(keys)}
        if len(position) < len(keys) or len(set(states)) < len(states):
            raise InputError(f"{what} cannot be matched to the states by label, since a label repeats")
        if absent := [state for state in states if state not in position]:
            raise InputError(f"{what}: there is no {noun} for state {absent[0]!r}; they are matched by label")
        if allow_more or len(keys) == len(states):
            values = values[[position[state] for state in states]]
    return values
