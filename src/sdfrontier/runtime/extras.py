"""Optional dependencies."""

from importlib import import_module
from typing import Any

from sdfrontier.runtime.errors import InputError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra `purpose` needs and how to install it."""
    try:
        return import_module(module)
    except ImportError as missing:
        libraries = " (on Debian or Ubuntu, after: apt-get install libcdd-dev libgmp-dev)"
        raise InputError(
            f"{purpose} needs the '{extra}' extra. Install it from the sdfrontier source folder with: "
            f'pip install ".[{extra}]"{libraries if extra == "cdd" else ""}'
        ) from missing
