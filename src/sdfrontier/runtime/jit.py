"""The decorators of compiled kernels. Importing this module imports numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.console import is_terminal, note

with clock.paused():
    import numba
    import numpy as np
    from numba.core import event

    from sdfrontier.runtime.caching import KernelCache
    from sdfrontier.runtime.linking import subkernel_options

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _StopClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


class _Announce(event.Listener):  # type: ignore[misc]
    """Tells a terminal of the first compilation."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("sdfrontier")
        if ours and not self.announced and is_terminal():
            self.announced = True
            note("Compiling kernels for this machine. This happens once.")

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compiler_lock", _StopClock())  # numba holds it to compile and to load from its cache.
event.register("numba:compile", _Announce())


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    compiled = numba.njit(**options, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # Neither the installation nor the user's folder can be written.
        compiled._cache = KernelCache(compiled)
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


def uncompiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give an intrinsic or a subkernel a twin in Python, which uncompiled kernels call in its place."""

    def pair(native: Function) -> Function:
        return cast(Function, twin) if numba.config.DISABLE_JIT else native

    return pair
