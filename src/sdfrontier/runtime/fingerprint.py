"""A digest of all that a kernel's machine code is compiled from.

It is taken from the objects in memory, as the compiler sees them. The files may have changed since.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from inspect import unwrap
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

_NUMBA_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "USING_SVML")


def fingerprint(*roots: Any) -> bytes:
    """Of these values, of all that their code names in turn, and of the compiler and its settings."""
    compiler = [sys.version, numba.__version__, llvmlite.__version__, np.__version__]
    compiler += [repr(getattr(numba.config, name, None)) for name in _NUMBA_SETTINGS]
    return hashlib.sha256("\0".join(_words((compiler, roots), {})).encode()).digest()


def _words(value: Any, seen: dict[Any, int]) -> Iterator[str]:
    """A value as text that is the same in every process. A function or class is spelled out only once."""
    if isinstance(value, FunctionType | Dispatcher | type):
        if value in seen:
            yield f"#{seen[value]}"
            return
        seen[value] = len(seen)
    parts = _parts(value)
    if parts is None:
        yield repr(value)
        return
    yield f"{type(value).__name__}("
    for part in parts:
        yield from _words(part, seen)
    yield ")"


def _parts(value: Any) -> list[Any] | None:
    """What a value consists of; None if its `repr` tells all."""
    match value:
        case None | bool() | int() | float() | complex() | str() | bytes():
            return None
        case tuple() | list():
            return [*getattr(value, "_fields", ()), *value]
        case set() | frozenset():
            return sorted(value, key=repr)
        case dict():
            return list(value.items())
        case np.ndarray():
            return [value.dtype, value.shape, value.tobytes()]
        case CodeType():
            return [
                value.co_code,
                value.co_exceptiontable,
                value.co_consts,
                value.co_names,
                value.co_varnames,
            ]
        case ModuleType():
            return [value.__name__]
        case Dispatcher():
            return [value.py_func, value.targetoptions, value.locals, vars(value)["_compiler"].pipeline_class]
        case numba.types.Type():  # The name of a named tuple's type does not give the fields.
            return [str(value), getattr(value, "instance_class", None), getattr(value, "types", None)]
        case type():
            return _class_parts(value)
        case FunctionType() if _is_ours(value):
            return _function_parts(value)
        case _ if _is_ours(value) and hasattr(value, "__wrapped__"):  # An intrinsic.
            return [unwrap(value)]
        case _ if callable(value) and hasattr(value, "__qualname__"):
            return [getattr(value, "__module__", None), value.__qualname__]
    return None


def _class_parts(kind: type) -> list[Any]:
    name = [kind.__module__, kind.__qualname__]
    if issubclass(kind, Enum):
        return [name, list(kind)]
    if issubclass(kind, tuple):
        return [name, getattr(kind, "_fields", None), getattr(kind, "_field_defaults", None)]
    members = vars(kind).values() if _is_ours(kind) else ()
    return [name, [member for member in members if isinstance(member, FunctionType)]]


def _function_parts(function: FunctionType) -> list[Any]:
    """Its code, and the values of the names in it, be they globals or attributes of our modules."""
    names, spaces = sorted(names_in(function.__code__)), [function.__globals__]
    named: list[Any] = []
    for space in spaces:
        for name in filter(space.__contains__, names):
            named.append((name, value := space[name]))
            if (
                isinstance(value, ModuleType)
                and _is_ours(value)
                and all(vars(value) is not s for s in spaces)
            ):
                spaces.append(vars(value))
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__qualname__, function.__code__, function.__defaults__, closure, named]


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that code names."""
    return set(code.co_names).union(
        *(names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )


def _is_ours(value: Any) -> bool:
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return str(home).partition(".")[0] == "sdfrontier"
