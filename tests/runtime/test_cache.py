"""Whatever the cache's folder holds, and however a save ends, a kernel is the one that its source says."""

import errno
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from sdfrontier.runtime.fingerprint import fingerprint

KERNEL = "from sdfrontier.runtime.jit import lean_kernel\n@lean_kernel\ndef kernel(x):\n    return x + STEP\n"
EVERY_KERNEL = """import importlib, pkgutil, sdfrontier
from numba.core.dispatcher import Dispatcher
from sdfrontier.runtime.fingerprint import fingerprint
for found in pkgutil.walk_packages(sdfrontier.__path__, "sdfrontier."):
    if "runtime.jit import" in open(importlib.util.find_spec(found.name).origin).read():
        for name, value in vars(importlib.import_module(found.name)).items():
            if isinstance(value, Dispatcher):
                print(found.name, name, fingerprint(value).hex())
"""


def call(module, argument=1):
    return module.kernel(argument), len(module.kernel.stats.cache_hits)


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


def test_a_damaged_or_foreign_file_is_replaced(start, tmp_path):
    assert call(start(KERNEL, STEP=5)) == (6, 0)
    (path,) = tmp_path.rglob("*.nbc")
    stale = path.read_bytes()
    assert call(start(KERNEL, STEP=1), 1.5) == (2.5, 0)
    other_signature = next(file for file in tmp_path.rglob("*.nbc") if file != path).read_bytes()
    assert [call(start(KERNEL, STEP=1)), call(start(KERNEL, STEP=1))] == [(2, 0), (2, 1)]
    good = path.read_bytes()
    damaged = b"", good[: len(good) // 2], flipped(good, 3), flipped(good, len(good) // 3)
    for contents in (*damaged, pickle.dumps([1]), stale, other_signature):
        path.write_bytes(contents)
        assert [call(start(KERNEL, STEP=1)), call(start(KERNEL, STEP=1))] == [(2, 0), (2, 1)]


@pytest.mark.parametrize("step", ["write_bytes", "replace", "mkdir"])
def test_a_save_that_fails_leaves_no_old_code_to_be_served(start, tmp_path, step):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    call(start(KERNEL, STEP=1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, step, full)
        assert call(start(KERNEL, STEP=2)) == (3, 0)
    assert call(start(KERNEL, STEP=2)) == (3, 0)
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize(
    ("source", "use"),
    [
        ("SIZES = (0, {})", "helper.SIZES[1]"),
        ("import numpy as np\nTABLE = np.arange(5000) == 2000 + {}", "helper.TABLE[x]"),
        ("import numpy as np\ncast = np.int8 if {} == 1 else np.int64", "helper.cast(x)"),
        ("from enum import IntEnum\nclass Kind(IntEnum):\n    A = {}", "helper.Kind.A"),
        (
            "from collections import namedtuple\nPair = namedtuple('Pair', ['a', 'b'][::3 - 2 * {}])",
            "helper.Pair",
        ),
        ("import numba\n@numba.njit\ndef f(x, y={}):\n    return x + y", "helper.f(x)"),
        ("import numba\n@numba.njit(fastmath={} == 1)\ndef f(x):\n    return x", "helper.f(x)"),
        (
            "import numba.extending as e\nN = {}\n@e.intrinsic\ndef f(_, x):\n    return x, lambda *_: N",
            "helper.f(x)",
        ),
    ],
)
def test_the_fingerprint_follows_all_that_a_kernel_names(start, source, use):
    def with_value(value):
        helper = start(source.format(value), "helper")
        return fingerprint(start(KERNEL.replace("STEP", use), helper=helper).kernel)

    assert with_value(1) == with_value(1) != with_value(2)


def test_every_kernel_has_the_same_fingerprint_in_every_process():
    command = [sys.executable, "-c", EVERY_KERNEL]
    first, second = (subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": k}) for k in "12")
    assert first == second and b"add_row" in first
