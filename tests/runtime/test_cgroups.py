"""A container's limits, on mock trees of control groups."""

import os
from math import inf

import pytest

from sdfrontier.runtime import cgroups, memory
from sdfrontier.runtime.run import Run

V1_NO_LIMIT = 9223372036854771712


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Takes the lines of /proc/self/cgroup, the mounts as (root, folder, kind, options), and the files."""

    def build(groups, mounts, files):
        top = str(tmp_path / "sys fs").replace(" ", r"\040")
        lines = [
            f"3{k} 2 0:{k} {r} {top}/{f} rw shared:9 - {t} x {o}" for k, (r, f, t, o) in enumerate(mounts)
        ]
        texts = {f"sys fs/{name}": text for name, text in files.items()}
        for name, text in (texts | {"cgroup": groups, "mountinfo": "\n".join(["junk", *lines])}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(memory, "resident_bytes", lambda: 7)
    cgroups.cpu_quota.cache_clear()
    yield build
    cgroups.cpu_quota.cache_clear()


def test_version_2_takes_the_tightest_of_nested_groups(machine):
    files = {
        "v2/pod/cpu.max": "250000 100000",
        "v2/pod/memory.max": 10_000,
        "v2/pod/memory.current": 9_500,
        "v2/pod/memory.stat": "anon 9000\nactive_file 200\ninactive_file 300",
        "v2/pod/job/cpu.max": "max 100000",
        "v2/pod/job/memory.max": "max",
        "v2/pod/job/memory.high": 5_000,
        "v2/pod/job/memory.current": 1_000,
        "v2/other/cpu.max": "1000 100000",
    }
    machine("0::/pod/job", [("/", "v2", "cgroup2", "rw")], files)
    assert (Run().workers, cgroups.free_memory()) == (3, 1_000)
    assert memory.default_memory_limit() == 7 + 800


def test_version_1_in_a_container_that_sees_only_its_own_group(machine):
    mounts = [
        ("/docker/a", "cpuset", "cgroup", "rw,cpuset"),
        ("/docker/a", "cpu", "cgroup", "rw,cpu,cpuacct"),
        ("/docker/a", "memory", "cgroup", "rw,memory"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    files = {
        "cpu/cpu.cfs_quota_us": 20_000,
        "cpu/cpu.cfs_period_us": 50_000,
        "memory/memory.limit_in_bytes": V1_NO_LIMIT,
        "memory/memory.usage_in_bytes": 3_000,
        "memory/memory.stat": "inactive_file 1\nhierarchical_memory_limit 8000\ntotal_inactive_file 1000",
    }
    machine("4:memory:/docker/a\n3:cpuset:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/", mounts, files)
    assert (cgroups.cpu_quota(), Run().workers, cgroups.free_memory()) == (0.4, 1, 6_000)


@pytest.mark.parametrize("group", ["/", "/gone", "/../outside"])
def test_no_limit(machine, group):
    mounts = [("/", "cpu", "cgroup", "rw,cpu"), ("/", "memory", "cgroup", "rw,memory")]
    files = {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100_000, "outside/cpu.max": "1 100"}
    files |= {"memory/memory.limit_in_bytes": V1_NO_LIMIT, "memory/memory.stat": "odd"}
    machine(f"junk\n2:cpu:{group}\n1:memory:{group}", mounts, files)
    assert (Run().workers, cgroups.free_memory()) == (64, inf)


def test_a_cpuset_below_the_quota(machine, monkeypatch):
    machine("0::/", [("/", "v2", "cgroup2", "rw")], {"v2/cpu.max": "800000 100000"})
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {4, 5})
    assert Run().workers == 2


def test_a_system_without_control_groups(machine):
    assert (cgroups.cpu_quota(), cgroups.free_memory()) == (inf, inf)
