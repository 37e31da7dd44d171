"""The probabilities in a table: a column beside returns, or a row below projects."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from sdfrontier.io.grid import Grid
from sdfrontier.model.probabilities import shown_sum, sum_to_one
from sdfrontier.model.tolerances import FLOAT_SUM_ROUNDING
from sdfrontier.numerics.arrays import Objects
from sdfrontier.runtime.errors import InputError


def read_probabilities(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], where: str, rescale: bool, remarks: list[str]
) -> Objects:
    """These cells, with a sum of exactly 1. Unless `rescale`, only rounding may have spoilt their sum."""
    values = grid.numbers(columns, rows).fractions.ravel()
    for cell, value in zip(product(rows, columns), values, strict=True):
        if value < 0:
            raise InputError(f"{grid.place(*cell)}: the probability is negative")
    if not (total := values.sum()):
        raise InputError(f"{where}: the probabilities are all 0")
    if not (rescale or sum_to_one(values)):
        raise InputError(
            f"{where}: the probabilities sum to {shown_sum(values)}, not to 1. "
            "Correct them, or divide them by their sum with --rescale-probabilities."
        )
    if min(abs(total - 1), abs(total / 100 - 1)) > FLOAT_SUM_ROUNDING:
        remarks.append(
            f"The probabilities that were used sum to {shown_sum(values)} and were divided by that."
        )
    return np.asarray(values / total)
