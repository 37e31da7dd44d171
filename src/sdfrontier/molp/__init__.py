"""Vector linear programs. This package knows nothing of portfolios."""

from importlib import import_module
from typing import Any

_HOMES = {"Problem": "problem", "Solution": "solution", "solve": "api"}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdfrontier.molp' has no attribute {name!r}")
    return getattr(import_module(f"sdfrontier.molp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
