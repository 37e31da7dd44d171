"""Limits on portfolio weights, as a user states them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

from sdfrontier.model.expressions import parse_condition
from sdfrontier.model.names import find_name
from sdfrontier.model.polytope import Polytope
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.errors import InputError, expect


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The portfolios that are allowed. Their weights always sum to 1.

    Attributes:
        min_weight: One bound for all assets, a mapping or Series by asset name, or a sequence in the assets'
            order. None is no bound. An asset that a mapping leaves out keeps the default.
        max_weight: Likewise.
        constraints: Linear limits by asset name, such as "A + 2*B <= 0.5", with <=, >= or =.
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
    return Polytope(
        tuple(assets),
        _bounds(limits.min_weight, assets, "min_weight", Fraction(0), -inf),
        _bounds(limits.max_weight, assets, "max_weight", None, inf),
        tuple(parse_condition(text, assets) for text in limits.constraints),
    )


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
