"""The decorators of compiled kernels. Importing this module imports numba."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.linking import subkernel_options

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _CompileWatcher(event.Listener):  # type: ignore[misc]
    """Stops the clock during compilation, and announces the first one on a terminal."""

    def __init__(self) -> None:
        self.depth = 0
        self.announced = False

    def on_start(self, started: Any) -> None:
        self.depth += 1
        if self.depth > 1:
            return
        clock.pause()
        ours = started.data["dispatcher"].py_func.__module__.startswith("sdfrontier")
        if ours and not self.announced and sys.stderr.isatty():
            self.announced = True
            print("Compiling kernels for this machine. This happens once.", file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            clock.resume()


event.register("numba:compile", _CompileWatcher())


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


def _compile(function: Function, **options: Any) -> Function:
    options |= _OPTIONS
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written.
        return cast(Function, numba.njit(**options)(function))
    with suppress(AttributeError, OSError):
        compiled._cache._cache_file._source_stamp = _stamp(function.__module__)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it on disk, and release the GIL while it runs."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered and fused, so that reductions vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing and so counts no references, which makes its calls cheap."""
    return _compile(function, _nrt=False)


def subkernel(function: Function) -> Function:
    """A lean kernel that only kernels call. It has no entry from Python, which saves compilation time."""
    return cast(Function, numba.njit(**subkernel_options(), **_OPTIONS)(function))
