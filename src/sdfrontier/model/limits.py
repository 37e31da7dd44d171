"""Limits on portfolio weights, as a user states them."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from sdfrontier.model.expressions import Condition, parse_conditions
from sdfrontier.model.names import find_name, shorten
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.tolerances import IDLE_SLACK
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError, expect

_PER_CENT = "Weights are fractions: for per cent, write 30% or 0.3."


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The portfolios that are allowed. Their weights always sum to 1.

    Attributes:
        min_weight: One bound for all assets, a mapping or Series by asset name, or a sequence in the assets'
            order. None is no bound. An asset that a mapping leaves out keeps the default.
        max_weight: Likewise.
        constraints: Linear limits by asset name, with <=, >= or =: "A + 2*B <= 0.5", "10% <= A <= 40%".
    """

    min_weight: Any = 0
    max_weight: Any = None
    constraints: Sequence[str] = ()

    def __post_init__(self) -> None:
        texts = self.constraints
        texts = tuple(texts) if isinstance(texts, Iterable) and not isinstance(texts, str) else (texts,)
        object.__setattr__(self, "constraints", texts)
        for name in ("min_weight", "max_weight"):
            given = getattr(self, name)
            if hasattr(given, "items"):
                object.__setattr__(self, name, dict(given.items()))
            elif hasattr(given, "__len__") and not isinstance(given, str):
                object.__setattr__(self, name, tuple(given))


def resolve_limits(limits: Limits | None, assets: Sequence[str]) -> Polytope:
    """The polytope that `limits` describe for these assets. An empty or unbounded one is an InputError."""
    expect(limits, Limits, "the limits")
    limits = limits or Limits()
    lower = _bounds(limits.min_weight, assets, "min_weight", Fraction(0), -inf)
    upper = _bounds(limits.max_weight, assets, "max_weight", None, inf)
    conditions = tuple(one for text in limits.constraints for one in parse_conditions(text, assets))
    try:
        polytope = Polytope(tuple(assets), lower, upper, conditions)
    except InputError as fault:
        is_large = max(filter(None, lower), default=0) > 1 or any(map(_exceeds_the_whole, conditions))
        raise InputError(f"{fault}. {_PER_CENT}" if is_large else str(fault)) from None
    _warn_of_idle_limits(polytope)
    return polytope


def _exceeds_the_whole(condition: Condition) -> bool:
    return abs(condition.bound) > max(map(abs, condition.coefficients))


def _warn_of_idle_limits(polytope: Polytope) -> None:
    """Name the caps above 1 and the constraints that no portfolio within the bounds reaches."""
    lower, upper = polytope.floats()[:2]
    if np.isinf(lower).any():
        if np.isinf(upper).any():
            return
        lower = np.maximum(lower, 1 - upper.sum() + upper)
    spare = 1 - lower.sum()
    if idle := np.flatnonzero(np.isfinite(upper) & (upper > np.maximum(1, lower + spare))).tolist():
        names = shorten([polytope.assets[j] for j in idle])
        warnings.warn(
            f"the maximum weight {upper[idle[0]]:g} of {names} never binds. {_PER_CENT}", stacklevel=4
        )
    for condition in polytope.conditions:
        sign = -1 if condition.relation == ">=" else 1
        row = sign * np.array(condition.coefficients, dtype=np.float64)
        order = np.argsort(-row)  # The most that the row can be: fill the assets from its largest entry down.
        added = np.diff(np.minimum(np.cumsum((upper - lower)[order]), spare), prepend=0)
        slack = sign * float(condition.bound) - row @ lower - row[order] @ added
        if condition.relation != "=" and slack > IDLE_SLACK * np.abs(row).max():
            side = (
                "a side of " if sum(other.text == condition.text for other in polytope.conditions) > 1 else ""
            )
            hint = f" {_PER_CENT}" if _exceeds_the_whole(condition) else ""
            warnings.warn(f"{side}the constraint {condition.text!r} never binds.{hint}", stacklevel=4)


def _bounds(
    given: Any, assets: Sequence[str], name: str, default: Fraction | None, absent: float
) -> tuple[Fraction | None, ...]:
    try:
        if hasattr(given, "items"):
            by_position = {find_name(asset, assets): bound for asset, bound in given.items()}
            given = tuple(by_position.get(j, default) for j in range(len(assets)))
        elif not isinstance(given, tuple):
            return (_bound(given, absent),) * len(assets)
        if len(given) != len(assets):
            raise InputError(f"there are {len(given)} bounds for {len(assets)} assets")
        return tuple(_bound(bound, absent) for bound in given)
    except InputError as fault:
        raise InputError(f"{name}: {fault}") from None


def _bound(given: Any, absent: float) -> Fraction | None:
    return None if given is None or given == absent else to_fraction(given)
