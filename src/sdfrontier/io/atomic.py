"""Output files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from sdfrontier.runtime.errors import InputError, WriteError

PathName = str | os.PathLike[str]


def check_writable(path: PathName, suffixes: tuple[str, ...] = ()) -> None:
    """Refuse, before any work is done, a path that cannot take the output."""
    target = Path(path)
    if suffixes and target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if os.path.isdir(target):
        raise WriteError(f"{path}: cannot write: it is a folder")
    if not os.path.isdir(target.parent):
        raise WriteError(f"{path}: cannot write: there is no folder {target.parent}")
    if not os.access(target.parent, os.W_OK):
        raise WriteError(f"{path}: cannot write: no permission for the folder {target.parent}")


@contextmanager
def atomic_file(path: PathName) -> Iterator[IO[bytes]]:
    """A binary file that replaces `path` when the block ends without an exception."""
    try:
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as fault:
        raise WriteError(f"{path}: cannot write: {fault.strerror or fault}") from None


def write_text(path: PathName, text: str) -> None:
    """Write `text` atomically, in UTF-8."""
    with atomic_file(path) as file:
        file.write(text.encode(errors="replace"))
