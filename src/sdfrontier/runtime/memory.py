"""How much memory the process holds, and how much it may take."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from sdfrontier.runtime.clock import clock

SHARE_OF_FREE_MEMORY = 0.8
CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def resident_bytes() -> int:
    """The resident size of this process."""
    return int(_psutil().Process().memory_info().rss)


def default_memory_limit() -> float:
    """What the process holds now and most of what is free, in bytes, within a container's limit."""
    limit = resident_bytes() + SHARE_OF_FREE_MEMORY * float(_psutil().virtual_memory().available)
    with suppress(OSError, ValueError):
        limit = min(limit, SHARE_OF_FREE_MEMORY * int(CONTAINER_LIMIT.read_text()))
    return limit


@cache
def _psutil() -> Any:
    with clock.paused():
        import psutil
    return psutil
