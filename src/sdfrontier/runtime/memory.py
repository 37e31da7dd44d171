"""How much memory the process holds, and how much it may take."""

from functools import cache
from typing import Any

from sdfrontier.runtime.cgroups import free_memory
from sdfrontier.runtime.clock import clock

SHARE_OF_FREE_MEMORY = 0.8


def resident_bytes() -> int:
    """The resident size of this process."""
    return int(_psutil().Process().memory_info().rss)


def default_memory_limit() -> float:
    """What the process holds now and most of what is free, in bytes, within a container's limit."""
    free = min(float(_psutil().virtual_memory().available), free_memory())
    return resident_bytes() + SHARE_OF_FREE_MEMORY * free


@cache
def _psutil() -> Any:
    with clock.paused():
        import psutil
    return psutil
