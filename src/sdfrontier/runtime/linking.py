"""A numba compiler for functions that are only ever linked into kernels.

numba optimises every function, with all that it calls, and generates machine code for it. For kernels that
nest five deep this repeats the same work at each level. Here only the outermost kernel pays for it. This
leans on numba's internals, so `subkernel_options` falls back to the standard compiler where they differ.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")


class _WithoutEnvironment:
    """A code generator that skips storing a function's Python environment: there is no code to read it."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        pass


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> _WithoutEnvironment:
        return _WithoutEnvironment(self._codegen)

    def get_pointer_to_function(self, _: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def subkernel_options() -> dict[str, Any]:
    """The options of `numba.njit` for a function that allocates nothing and has no entry from Python."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}
    if all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN):
        options["pipeline_class"] = _LinkOnlyCompiler
    return options
