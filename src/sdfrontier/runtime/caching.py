"""The cache of compiled kernels on disk: one file for each signature, which vouches for itself.

numba's own cache writes an index first and the code afterwards, under a number that it uses again, so a save
that fails in between leaves old code under a new index. It also runs whatever the files hold. Here a file
begins with a digest of its code and of all that the code was compiled from. Any other file is a miss, and
is replaced after the compilation. Until then a small file beside it adds up the time spent interpreting.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from sdfrontier.runtime.fingerprint import fingerprint

DIGEST_BYTES = hashlib.sha256().digest_size


class NoCache(NullCache):  # type: ignore[misc]
    """For a kernel without a folder that can be written."""

    def holds(self, _: Any) -> bool:
        return False

    def interpreted(self) -> float:
        return 0.0

    def add_interpreted(self, _: float) -> None:
        pass


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba chooses the folder and serialises the code. No failure here is more than a miss.

    Raises RuntimeError if there is no folder that can be written.
    """

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(function := dispatcher.py_func)
        self._dispatcher = dispatcher
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._record = Path(self.cache_path, f"{self._name}.seconds")
        self._checked: dict[Any, bytes] = {}

    def holds(self, signature: Any) -> bool:
        """Whether there is code for these types. It is kept for the load that follows."""
        with suppress(Exception):
            machine = self._dispatcher.targetctx.codegen().magic_tuple()
            stored = self._path(signature, machine).read_bytes()
            digest, code = stored[:DIGEST_BYTES], stored[DIGEST_BYTES:]
            if digest == self._digest(signature, machine, code):
                self._checked[signature] = code
                return True
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba's, this does not first import all that it can compile, which takes half a second."""
        with suppress(Exception):
            if signature in self._checked or self.holds(signature):
                rtsys.initialize(context)
                return self._impl.rebuild(context, pickle.loads(self._checked.pop(signature)))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(compiled):
                machine, code = compiled.codegen.magic_tuple(), dumps(self._impl.reduce(compiled))
                _replace(self._path(signature, machine), self._digest(signature, machine, code) + code)
                self._record.unlink(missing_ok=True)

    def interpreted(self) -> float:
        """The seconds for which earlier processes interpreted the kernel since it was last compiled."""
        with suppress(OSError, ValueError):
            return max(0.0, float(self._record.read_bytes()))
        return 0.0

    def add_interpreted(self, seconds: float) -> None:
        """Of two processes that add at once, one may be lost."""
        with suppress(OSError):
            _replace(self._record, str(self.interpreted() + seconds).encode())

    def _path(self, signature: Any, machine: Any) -> Path:
        variant = hashlib.sha256(repr((signature, machine, sys.implementation.cache_tag)).encode())
        return Path(self.cache_path, f"{self._name}.{variant.hexdigest()[:16]}.nbc")

    def _digest(self, signature: Any, machine: Any, code: bytes) -> bytes:
        return hashlib.sha256(fingerprint(self._dispatcher, signature, machine) + code).digest()


def _replace(path: Path, contents: bytes) -> None:
    draft = path.with_name(f".{os.urandom(6).hex()}.part")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
