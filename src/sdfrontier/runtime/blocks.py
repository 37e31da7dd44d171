"""Long loops in Python, cut so that limits and Ctrl-C are seen."""

from collections.abc import Callable, Iterator

CELLS_IN_BLOCK = 10_000  # Some tens of milliseconds of exact arithmetic.


def in_blocks(rows: range, width: int, poll: Callable[[], None]) -> Iterator[range]:
    """The rows of a table of this width in blocks, with a call of `poll`, which may raise, between them."""
    size = max(1, CELLS_IN_BLOCK // width)
    for start in range(0, len(rows), size):
        if start:
            poll()
        yield rows[start : start + size]
