"""Two changes to numba's cache on disk. Both lean on its internals, and are skipped where those differ."""

import hashlib
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.runtime import rtsys


def adjust_cache(dispatcher: Any) -> None:
    """Make a kernel's cache follow the code that it calls, and load without starting the compiler."""
    with suppress(AttributeError, OSError):
        dispatcher._cache._cache_file._source_stamp = _stamp(dispatcher.py_func.__module__)
    with suppress(AttributeError):
        load, guard = dispatcher._cache._load_overload, dispatcher._cache._guard_against_spurious_io_errors

        def load_quickly(signature: Any, context: Any) -> Any:
            """numba would first import all that it can compile, which takes half a second."""
            rtsys.initialize(context)
            with guard():
                return load(signature, context)

        dispatcher._cache.load_overload = load_quickly


@cache
def _stamp(module_name: str) -> str:
    """A digest of a module's source, and of the constants and compiled code that it imports.

    numba watches a kernel's own file only, and would keep stale code when a kernel that it calls changes.
    """
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for value in list(vars(module).values()):
        home = getattr(value, "__module__", None) or ""
        if isinstance(value, int | float):
            digest.update(repr(value).encode())
        elif callable(value) and home.startswith("sdfrontier.") and home != module_name:
            digest.update(_stamp(home).encode())
    return digest.hexdigest()
