"""The limits that Linux's control groups, of version 1 or 2, put on this process: those of a container."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import inf
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")
NO_LIMIT = 2**62  # Version 1 writes "no limit" as the largest multiple of a page in 63 bits.


@cache
def cpu_quota() -> float:
    """How many cores' worth of time the process may use; infinite without a quota."""
    least = inf
    for group in _groups(PROCESS, "cpu"):
        words = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        with suppress(ValueError, ZeroDivisionError):  # No quota is "max", or -1.
            quota, period = map(int, words)
            least = min(least, quota / period if quota > 0 else inf)
    return least


def free_memory() -> float:
    """The bytes left under the tightest limit; infinite without one. Cached files give way, so are free."""
    least = inf
    for group in _groups(PROCESS, "memory"):
        words = _words(group / "memory.stat")
        statistics = dict(zip(words[::2], words[1::2], strict=False))
        limits = _words(group / "memory.max", group / "memory.high", group / "memory.limit_in_bytes")
        limits.append(
            statistics.get("hierarchical_memory_limit", "")
        )  # Also of groups that are out of sight.
        limit = min((int(word) for word in limits if word.isdecimal()), default=NO_LIMIT)
        if limit < NO_LIMIT:
            used = _total(_words(group / "memory.current", group / "memory.usage_in_bytes"))
            kinds = ("active_file", "inactive_file")
            cached = _total([statistics.get(f"total_{kind}", statistics.get(kind, "")) for kind in kinds])
            least = min(least, max(0, limit - max(0, used - cached)))
    return least


@cache
def _groups(process: Path, controller: str) -> tuple[Path, ...]:
    """The folders of the process's group and of those above it, as far as they are mounted."""
    paths: dict[str, PurePosixPath] = {}
    for line in _text(process / "cgroup").splitlines():
        with suppress(ValueError):
            _, controllers, path = line.split(":", 2)
            paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    name = controller if controller in paths else ""  # Version 2 has one hierarchy, which has no name.
    folders = []
    for root, mount in _mounts(process, name) if name in paths else ():
        if paths[name].is_relative_to(root) and ".." not in (inside := paths[name].relative_to(root)).parts:
            folders += [mount / part for part in (inside, *inside.parents)]
    return tuple(folders)


def _mounts(process: Path, name: str) -> Iterator[tuple[str, Path]]:
    """For each mount of a hierarchy: the group at its top, and its folder."""
    for line in _text(process / "mountinfo").splitlines():
        with suppress(ValueError):
            mount, system = line.split(" - ")
            (root, folder), (kind, *_, options) = map(_unescaped, mount.split()[3:5]), system.split()
            if (kind == "cgroup" and name in options.split(",")) if name else kind == "cgroup2":
                yield root, Path(folder)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _total(words: list[str]) -> int:
    return sum(int(word) for word in words if word.isdecimal())


def _words(*paths: Path) -> list[str]:
    return [word for path in paths for word in _text(path).split()]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
