"""The kernels that the package's Python code names."""

import ast
from importlib import import_module
from pathlib import Path

import sdfrontier
from sdfrontier.runtime.jit import Kernel

SOURCE = Path(sdfrontier.__file__).parent


def called_from_python():
    """As `kernel(…)` or `module.kernel(…)`, outside the bodies of kernels."""
    for path in sorted(SOURCE.glob("*/**/*.py")):
        module = import_module(".".join(path.relative_to(SOURCE.parent).with_suffix("").parts))
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if not hasattr(getattr(module, getattr(node, "name", ""), None), "py_func"):
                for call in (call for call in ast.walk(node) if isinstance(call, ast.Call)):
                    callee = module
                    for name in ast.unparse(call.func).split(".")[:2]:
                        callee = getattr(callee, name, None)
                    if isinstance(callee, Kernel):
                        yield callee
