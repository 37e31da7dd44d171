"""The cache of compiled kernels on disk: one file for each signature, which vouches for itself.

numba's own cache writes an index first and the code afterwards, under a number that it uses again, so a save
that fails in between leaves old code under a new index. It also runs whatever the files hold. Here a file
begins with a digest of its code and of all that the code was compiled from. Any other file is a miss, and
is replaced after the compilation.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from sdfrontier.runtime.fingerprint import fingerprint

DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba chooses the folder and serialises the code. No failure here is more than a miss.

    Raises RuntimeError if there is no folder that can be written.
    """

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba's, this does not first import all that it can compile, which takes half a second."""
        with suppress(Exception):
            machine = context.codegen().magic_tuple()
            stored = self._path(signature, machine).read_bytes()
            digest, code = stored[:DIGEST_BYTES], stored[DIGEST_BYTES:]
            if digest == self._digest(signature, machine, code):
                rtsys.initialize(context)
                return self._impl.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(compiled):
                machine, code = compiled.codegen.magic_tuple(), dumps(self._impl.reduce(compiled))
                _replace(self._path(signature, machine), self._digest(signature, machine, code) + code)

    def _path(self, signature: Any, machine: Any) -> Path:
        function = self._dispatcher.py_func
        variant = hashlib.sha256(repr((signature, machine, sys.implementation.cache_tag)).encode())
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{variant.hexdigest()[:16]}.nbc"
        return Path(self.cache_path, name)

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
