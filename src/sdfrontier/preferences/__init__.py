"""Utility sets, potential optimality and elicitation."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Alternatives": "alternatives",
    "Dialogue": "dialogue",
    "Elicitation": "elicitation",
    "Lottery": "lotteries",
    "Statement": "lotteries",
    "Step": "elicitation",
    "elicit": "dialogue",
    "exponential_utility": "simulated",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    """Load the public names on first use, so that `sdfrontier check` does not pay for them."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
