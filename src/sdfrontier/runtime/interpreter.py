"""Kernels run by Python, as a trial that can be given up without a trace.

A slice that takes compiled code 20 ms can take Python a minute, and its arguments do not tell. So the call
works on copies of its arrays and watches the time. Its changes are written back only if it ends in time.
"""

import dis
import threading
import time
from collections.abc import Callable
from functools import cache
from itertools import cycle
from types import FunctionType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

from sdfrontier.runtime.fingerprint import names_in

LONGEST_CALL_SECONDS = 2.0
LARGEST_CALL_BYTES = 32e6
SMALL_CALL_BYTES = 16e3  # A call so small shares no array that other threads write, and runs in place.

TWINS: dict[Any, Callable[..., Any]] = {}  # What Python calls in place of an intrinsic or a subkernel.

_MUTABLE = np.ndarray, np.void  # The second is a record, which is a view of an array's element.
_call = threading.local()
_is_time_to_look = cycle([False] * 499 + [True]).__next__


class TooLarge(Exception):
    """The call is work for compiled code."""


def interpret(kernel: Dispatcher, arguments: tuple[Any, ...]) -> Any:
    """What the kernel returns. If this raises, be it TooLarge or another error, no argument has changed."""
    _call.deadline, arrays = time.perf_counter() + LONGEST_CALL_SECONDS, _arrays(arguments, [])
    with np.errstate(all="ignore"):
        if sum([array.nbytes for array in arrays]) <= SMALL_CALL_BYTES:
            return _plain(_in_place(_in_python(kernel), arguments, arrays))
        copies = _Copies()
        answer = _in_python(kernel)(*copies.of(arguments))
    copies.write_back()
    return _plain(answer)


def callees(function: Any) -> dict[str, Any]:
    """The kernels and intrinsics that a function names."""
    space = function.__globals__
    named = {name: space[name] for name in names_in(function.__code__) if name in space}
    return {name: v for name, v in named.items() if isinstance(v, Dispatcher) or (callable(v) and v in TWINS)}


@cache
def _in_python(native: Any) -> Callable[..., Any]:
    """A copy of the function that calls Python throughout, and looks at the time as it goes."""
    function = TWINS.get(native) or native.py_func
    space = function.__globals__ | {"range": _timed(range)}
    for name, callee in callees(function).items():
        inner = _in_python(callee)
        space[name] = _timed(inner) if _has_untimed_loop(inner) else inner
    return FunctionType(function.__code__, space, None, function.__defaults__, function.__closure__)


def _has_untimed_loop(function: Callable[..., Any]) -> bool:
    code = function.__code__
    return "range" not in code.co_names and any("BACKWARD" in dis.opname[op] for op in code.co_code[::2])


def _timed(function: Callable[..., Any]) -> Callable[..., Any]:
    def timed(*arguments: Any) -> Any:
        if _is_time_to_look() and time.perf_counter() > _call.deadline:
            raise TooLarge
        return function(*arguments)

    return timed


def _arrays(values: tuple[Any, ...], found: list[Any]) -> list[Any]:
    for value in values:
        if isinstance(value, _MUTABLE):
            found.append(np.asarray(value))
        elif isinstance(value, tuple):
            _arrays(value, found)
    return found


def _in_place(function: Callable[..., Any], arguments: tuple[Any, ...], arrays: list[Any]) -> Any:
    """Far cheaper than `_Copies`, but its undoing would also undo what other threads wrote."""
    before = [array.copy() for array in arrays]
    try:
        return function(*arguments)
    except Exception:
        for array, old in zip(arrays, before, strict=True):
            if array.flags.writeable:
                array[...] = old
        raise


class _Copies:
    """Copies of the arrays in nested tuples. Views of one array are views of one copy."""

    def __init__(self) -> None:
        self._buffers: dict[int, tuple[Any, bytes, bytearray]] = {}
        self._bytes = 0

    def of(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple.__new__(type(value), map(self.of, value))
        if not isinstance(value, _MUTABLE) or not value.size:
            return value
        owner: Any = value.base if isinstance(value.base, np.ndarray) else value
        if id(owner) not in self._buffers:
            self._bytes += owner.nbytes
            if self._bytes > LARGEST_CALL_BYTES:
                raise TooLarge
            memory = np.ndarray(owner.nbytes, np.uint8, owner)
            before = memory.tobytes()
            self._buffers[id(owner)] = memory, before, bytearray(before)
        offset = 0 if owner is value else np.asarray(value).ctypes.data - owner.ctypes.data
        view = np.ndarray(value.shape, value.dtype, self._buffers[id(owner)][2], offset, value.strides)
        return view if isinstance(value, np.ndarray) else view[()]

    def write_back(self) -> None:
        """Only the bytes that changed: other threads may have written the rest meanwhile."""
        for memory, before, after in self._buffers.values():
            if after != before:
                new = np.frombuffer(after, np.uint8)
                np.copyto(memory, new, where=new != np.frombuffer(before, np.uint8))


def _plain(answer: Any) -> Any:
    """With Python's numbers for numpy's, as compiled code returns them."""
    if isinstance(answer, tuple):
        return tuple.__new__(type(answer), map(_plain, answer))
    return answer.item() if isinstance(answer, np.generic) else answer
