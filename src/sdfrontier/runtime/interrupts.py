"""Ctrl-C in a command, between and after its runs: once there is a result, one key press does not lose it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sdfrontier.runtime.console import note


class Interrupts:
    """A handler of SIGINT. It raises KeyboardInterrupt, but while it `defers`, only from the second time on.

    A `Run` takes over from it, starts as interrupted if it `is_pending`, and leaves it deferring.
    """

    def __init__(self) -> None:
        self.defers = self.is_pending = False

    def __call__(self, *_: Any) -> None:
        if self.is_pending or not self.defers:
            raise KeyboardInterrupt
        self.is_pending = True
        with suppress(RuntimeError):  # The signal came in the middle of another message.
            note("Finishing with what was found. Ctrl-C again gives that up.")


def is_main_thread() -> bool:
    """Only there can a handler be set."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def handled_interrupts() -> Iterator[Interrupts]:
    """Handle Ctrl-C within the block, unless the program has a handler of its own or ignores it."""
    handler = Interrupts()
    if not is_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield handler
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield handler
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """Let the first Ctrl-C raise KeyboardInterrupt, as at a prompt; also one that is pending."""
    handler = signal.getsignal(signal.SIGINT)
    if not isinstance(handler, Interrupts):
        yield
        return
    defers, handler.defers = handler.defers, False
    try:
        if handler.is_pending:
            handler.is_pending = False
            raise KeyboardInterrupt
        yield
    finally:
        handler.defers = defers
