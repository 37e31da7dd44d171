"""The end of a command: its files and its text, none of which is lost because another one fails."""

import os
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sdfrontier.runtime.console import note
from sdfrontier.runtime.errors import SdfrontierError, WriteError

if TYPE_CHECKING:
    from sdfrontier.runtime.result import Result

Writer = Callable[[str], None]

WHOLE = (".json", ".npz")  # The formats from which all else can be made again.


class Delivery:
    """Writes what was asked for. If anything fails, the whole result is kept, and the status is not 0."""

    def __init__(self, result: "Result | None") -> None:
        self._result, self._status, self._is_kept = result, 0, False

    def write(self, files: Mapping[str, Writer]) -> None:
        """Write files that belong together, each by its function. If one cannot be, all go elsewhere."""

        def work() -> None:
            try:
                for path, write in files.items():
                    write(path)
            except WriteError as fault:
                self._fail(str(fault))
                if not write_elsewhere(files):
                    return
            self._is_kept |= any(path.lower().endswith(WHOLE) for path in files)

        self.attempt(work, next(iter(files)))

    def show(self, text: Callable[[], str]) -> None:
        """Print on standard output. A reader that has left, such as `head`, is no failure."""

        def work() -> None:
            with suppress(BrokenPipeError):
                print(text(), flush=True)

        self.attempt(work, "standard output")

    def attempt(self, work: Callable[[], None], name: str) -> None:
        """Do a part of the writing, unless the user has given that up."""
        try:
            if self._status != 130:
                work()
        except KeyboardInterrupt:
            note(f"sdfrontier: interrupted while writing {name}")
            self._status = 130
        except Exception as fault:  # Whatever it is, even a fault of ours, it must not cost the result.
            cause = fault if isinstance(fault, SdfrontierError) else getattr(fault, "strerror", repr(fault))
            self._fail(f"{name}: cannot write: {cause}")

    def close(self) -> int:
        """The exit status that the writing calls for."""
        if self._status and self._result is not None and not self._is_kept:
            write_elsewhere({"result.npz": self._result.save}, "The whole result is in {}.")
        return self._status

    def _fail(self, message: str) -> None:
        note(f"sdfrontier: error: {message}")
        self._status = 2


def write_elsewhere(files: Mapping[str, Writer], message: str = "Written to {} instead.") -> str | None:
    """Write the files to a new folder, in the first place that takes them all. Say where, and return that."""
    import shutil

    for place in (os.getcwd, Path.home, tempfile.gettempdir):
        try:
            folder = tempfile.mkdtemp(prefix="sdfrontier-", dir=place())
        except (OSError, RuntimeError):  # The latter if there is no home folder.
            continue
        paths = [os.path.join(folder, os.path.basename(path)) for path in files]
        try:
            for path, write in zip(paths, files.values(), strict=True):
                write(path)
        except BaseException as fault:
            shutil.rmtree(folder, ignore_errors=True)
            if isinstance(fault, WriteError):
                continue
            raise
        where = paths[0] if len(paths) == 1 else folder
        note(message.format(where))
        return where
    name = os.path.basename(next(iter(files)))
    note(f"sdfrontier: error: the current, the home and the temporary folder cannot take {name} either")
    return None


def settle_streams() -> None:
    """Give a closed or failing standard stream the null device, so that Python does not trip over it."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
            continue
        try:
            stream.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())
