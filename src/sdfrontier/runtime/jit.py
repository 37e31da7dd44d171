"""The decorators of kernels, and the choice of when to compile one. Importing this module imports numba."""

import atexit
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar, cast

from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.console import is_terminal, note
from sdfrontier.runtime.errors import InputError

with clock.paused():
    import numba
    import numpy as np
    from numba.core import event
    from numba.core.dispatcher import Dispatcher
    from numba.core.registry import CPUDispatcher

    from sdfrontier.runtime.caching import KernelCache, NoCache
    from sdfrontier.runtime.interpreter import TWINS, TooLarge, callees, interpret
    from sdfrontier.runtime.linking import subkernel_options

Function = TypeVar("Function", bound=Callable[..., Any])

ALWAYS_COMPILE = "SDFRONTIER_ALWAYS_COMPILE"  # The variable of the environment that turns interpreting off.
# The expected time of a compilation: to start the compiler, and for each function that the kernel reaches.
START_SECONDS, SECONDS_PER_FUNCTION = 1.0, 0.25

KERNELS: list["Kernel"] = []  # Of the modules imported so far.

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CLEAR_LINE = "\r\x1b[K"


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Without machine code it is interpreted, until that has taken as long as compiling it would.

    This is the rule of ski rental: if the expectation is right, it loses a factor of two at most.
    """

    may_interpret = True

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options)
        self._cache: KernelCache | NoCache = NoCache()
        with suppress(RuntimeError, OSError):  # No folder can be written.
            self._cache = KernelCache(self)
        self._seconds_interpreted = 0.0
        KERNELS.append(self)

    def is_saved(self) -> bool:
        """Whether the cache has all the machine code that is in memory."""
        return all(map(self._cache.holds, self.overloads))

    def _compile_for_args(self, *arguments: Any) -> Any:
        """numba asks this for the function to call, and only if it has no machine code for these types."""
        with clock.paused():
            if self._is_to_interpret(arguments):
                started = time.thread_time()
                try:
                    answer = interpret(self, arguments)
                    return lambda *_: answer
                except TooLarge:
                    stop_interpreting()
                except Exception:  # Python raises where machine code goes on, as in a division by zero.
                    pass
                finally:
                    self._seconds_interpreted += time.thread_time() - started
            return super()._compile_for_args(*arguments)

    def _is_to_interpret(self, arguments: tuple[Any, ...]) -> bool:
        if not Kernel.may_interpret or os.environ.get(ALWAYS_COMPILE) == "1":
            return False
        if not self._seconds_interpreted and self._cache.holds(tuple(map(self.typeof_pyval, arguments))):
            return False
        return self._seconds_interpreted < self._seconds_to_interpret

    @cached_property
    def _seconds_to_interpret(self) -> float:
        """What earlier processes have left of the expected time of compilation. This one adds its share."""
        atexit.register(lambda: self.overloads or self._cache.add_interpreted(self._seconds_interpreted))
        return START_SECONDS + SECONDS_PER_FUNCTION * len(_reached(self)) - self._cache.interpreted()


def _reached(kernel: Dispatcher) -> set[Dispatcher]:
    inner = (callee for callee in callees(kernel.py_func).values() if isinstance(callee, Dispatcher))
    return {kernel}.union(*map(_reached, inner))


class _Progress(event.Listener):  # type: ignore[misc]
    """Tells of the first compilation, and shows a terminal how far each one is."""

    def __init__(self) -> None:
        self._is_announced = False
        self._kernel: Kernel | None = None

    def on_start(self, started: Any) -> None:
        if self._kernel is None and isinstance(started.data["dispatcher"], Kernel):
            self._kernel = started.data["dispatcher"]
            if not self._is_announced:
                self._is_announced = True
                note(f"{_CLEAR_LINE * is_terminal()}Compiling kernels for this machine. This happens once.")
        if self._kernel is not None and is_terminal():
            functions = _reached(self._kernel)
            done = sum(bool(function.overloads) for function in functions)
            note(f"{_CLEAR_LINE}{self._kernel.__name__}: {done} of {len(functions)} functions", end="")

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self._kernel:
            self._kernel = None
            note(_CLEAR_LINE * is_terminal(), end="")


event.register("numba:compile", _Progress())


def stop_interpreting() -> None:
    """From now on the process compiles each kernel at its first call. For work that is known to be large."""
    Kernel.may_interpret = False


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Compile every kernel that the block calls. Raises InputError if that cannot be done, or not be kept."""
    if numba.config.DISABLE_JIT:
        raise InputError("nothing can be compiled while NUMBA_DISABLE_JIT is set")
    stop_interpreting()
    yield
    if not all(kernel.is_saved() for kernel in KERNELS):
        raise InputError("the compiled kernels could not be saved; set NUMBA_CACHE_DIR to a writable folder")


def _kernel(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    return cast(Function, Kernel(function, **options))


def kernel(function: Function) -> Function:
    """Compile `function` once that pays, cache it on disk, and release the GIL while it runs."""
    return _kernel(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered and fused, so that reductions vectorise."""
    return _kernel(function, fastmath={"reassoc", "contract", "nsz"})


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing and so counts no references, which makes its calls cheap."""
    return _kernel(function, _nrt=False)


def subkernel(function: Function) -> Function:
    """A lean kernel that only kernels call. It has no entry from Python, which saves compilation time."""
    return cast(Function, numba.jit(**subkernel_options(), **_OPTIONS)(function))


def uncompiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give an intrinsic or a subkernel a twin in Python, which uncompiled kernels call in its place."""

    def pair(native: Function) -> Function:
        TWINS[native] = twin
        return cast(Function, twin) if numba.config.DISABLE_JIT else native

    return pair
