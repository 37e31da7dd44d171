"""A portfolio or a series of returns, as a user gives it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sdfrontier.model.expressions import parse_portfolio
from sdfrontier.model.labelled import by_state, keys_and_values
from sdfrontier.model.names import find_name
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.tolerances import LIMIT_ROUNDING, WEIGHT_SUM_ROUNDING
from sdfrontier.numerics.arrays import Floats, Objects
from sdfrontier.numerics.exact import to_fractions
from sdfrontier.runtime.errors import InputError


def exact_numbers(values: Any, what: str) -> Objects:
    """A list of numbers as fractions."""
    try:
        numbers = to_fractions(values.to_numpy() if hasattr(values, "to_numpy") else values)
    except InputError as fault:
        raise InputError(f"{what}: {fault}") from None
    if numbers.ndim != 1 or not len(numbers):
        raise InputError(f"{what} must be a list of numbers, not of shape {numbers.shape}")
    return numbers


def exact_weights(portfolio: Any, assets: Sequence[str]) -> Objects:
    """Weights from "equal", "A=0.5,B=50%", a mapping or Series by name, or a list in the assets' order."""
    if isinstance(portfolio, str):
        return to_fractions(parse_portfolio(portfolio, assets))
    names, values = keys_and_values(portfolio, assets, "the portfolio")
    if names is not None:
        given = {find_name(name, assets): weight for name, weight in zip(names, values, strict=True)}
        if len(given) < len(names):
            raise InputError("the portfolio names an asset twice")
        values = np.array([given.get(j, 0) for j in range(len(assets))], dtype=object)
    weights = exact_numbers(values, "the portfolio")
    if len(weights) != len(assets):
        raise InputError(f"the portfolio has {len(weights)} weights for {len(assets)} assets")
    return weights


def series_by_state(series: Any, states: Sequence[str]) -> Floats:
    """A return for each state: by label from a mapping, a Series or a frame of one column, or in order."""
    values = exact_numbers(
        by_state(series, states, "the benchmark", "return", allow_more=True), "the benchmark"
    )
    if len(values) != len(states):
        raise InputError(f"the benchmark has {len(values)} returns for {len(states)} states")
    return values.astype(np.float64)


def allowed_weights(weights: Objects, polytope: Polytope) -> Floats:
    """The weights, rescaled if rounding spoilt their sum. Breaking a limit is an InputError."""
    total = weights.sum()
    if abs(total - 1) > WEIGHT_SUM_ROUNDING:
        hint = " Amounts of money can be read from a file, in a column named value." if total > 2 else ""
        hint = " For per cent, write 50% or 0.5." if abs(total / 100 - 1) <= WEIGHT_SUM_ROUNDING else hint
        raise InputError(f"the portfolio's weights sum to {float(total):.6g}, not to 1.{hint}")
    loose = np.array(
        [w not in bounds for w, *bounds in zip(weights, polytope.lower, polytope.upper, strict=True)]
    )
    sizes = np.abs(weights) * loose if (weights * loose).any() else np.abs(weights)
    scaled = np.array(weights + (1 - total) * sizes / sizes.sum(), dtype=np.float64)
    limits = polytope.floats()
    for asset, weight, lower, upper in zip(polytope.assets, scaled, limits.lower, limits.upper, strict=True):
        if not lower - LIMIT_ROUNDING <= weight <= upper + LIMIT_ROUNDING:
            limit = f"minimum weight {lower:g}" if weight < lower else f"maximum weight {upper:g}"
            raise InputError(f"the portfolio has {weight:.10g} of {asset}, which breaks the {limit}")
    values, spare = limits.rows @ scaled, LIMIT_ROUNDING * np.abs(limits.rows).max(axis=1)
    for row, condition in enumerate(polytope.conditions, 1):
        miss = max(limits.row_lower[row] - values[row], values[row] - limits.row_upper[row])
        if miss > spare[row]:
            raise InputError(f"the portfolio breaks the constraint {condition.text!r} by {miss:.3g}")
    return np.asarray(scaled.clip(limits.lower, limits.upper))
