"""Messages on standard error."""

import sys
from contextlib import suppress


def note(text: str, end: str = "\n") -> None:
    """Tell the user something. A terminal or a pipe that went away is no reason to end the work."""
    with suppress(OSError):
        if sys.stderr:
            print(text, end=end, file=sys.stderr, flush=True)


def is_terminal() -> bool:
    """Whether a person watches the messages."""
    return bool(sys.stderr and sys.stderr.isatty())
