"""A number for each asset, in the forms in which people give them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from sdfrontier.model.expressions import parse_portfolio
from sdfrontier.model.names import find_name
from sdfrontier.numerics.exact import to_fraction, to_fractions
from sdfrontier.runtime.errors import InputError


def by_asset(given: Any, assets: Sequence[str]) -> list[Fraction]:
    """Read "A=0.5,B=0.5", a mapping or Series by name, or a sequence. An asset that is left out gets 0."""
    if isinstance(given, str):
        return parse_portfolio(given, assets)
    if hasattr(given, "items"):
        by_position = {find_name(asset, assets): to_fraction(value) for asset, value in given.items()}
        return [by_position.get(j, Fraction(0)) for j in range(len(assets))]
    values = to_fractions(given)
    if values.shape != (len(assets),):
        raise InputError(f"expected a number for each of {len(assets)} assets, not shape {np.shape(values)}")
    return list(values)
