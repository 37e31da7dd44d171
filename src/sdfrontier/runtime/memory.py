"""How much memory the process holds, and how much it may take."""

from contextlib import suppress
from pathlib import Path

SHARE_OF_FREE_MEMORY = 0.8
CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def resident_bytes() -> int:
    """The resident size of this process."""
    import psutil

    return int(psutil.Process().memory_info().rss)


def default_memory_limit() -> float:
    """What the process holds now and most of what is free, in bytes, within a container's limit."""
    import psutil

    limit = resident_bytes() + SHARE_OF_FREE_MEMORY * float(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):
        limit = min(limit, SHARE_OF_FREE_MEMORY * int(CONTAINER_LIMIT.read_text()))
    return limit
