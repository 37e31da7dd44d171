"""Public names that load on first use, which keeps start-up short."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

PUBLIC_PACKAGES = ("sdfrontier.molp", "sdfrontier.preferences")


def lazy_names(package: str, homes: dict[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package, given the module inside it that holds each name."""

    def find(name: str) -> Any:
        if name in homes:
            return getattr(import_module(f"{package}.{homes[name]}"), name)
        if f"{package}.{name}" in PUBLIC_PACKAGES:
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted(homes)
