"""Kernels are compiled once, and again only when they or the kernels that they call change."""

import os
import subprocess
import sys

import pytest

INNER = "from sdfrontier.runtime.jit import subkernel\n@subkernel\ndef inner(x):\n    return x + {}\n"
OUTER = """from sdfrontier.runtime.jit import lean_kernel
from sdfrontier.trial_inner import inner
@lean_kernel
def outer(x):
    return 2 * inner(x)
"""
SCRIPT = """import sys, sdfrontier
sdfrontier.__path__.append(sys.argv[1])
from sdfrontier.trial_outer import outer
print(outer(1), len(outer.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "package"
    folder.mkdir()
    (folder / "trial_inner.py").write_text(INNER.format(1))
    (folder / "trial_outer.py").write_text(OUTER)
    return folder


def call(package, stderr=None, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", SCRIPT, package]
    return subprocess.check_output(command, env=environment, stderr=stderr, text=True).split()


def test_the_cache_follows_a_change_in_a_called_kernel(package):
    assert [call(package), call(package)] == [["4", "0"], ["4", "1"]]
    (package / "trial_inner.py").write_text(INNER.format(20))
    assert call(package) == ["42", "0"]


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's cache folder and a pseudo-terminal")
def test_an_installation_that_cannot_be_written(package, tmp_path):
    (package / "__pycache__").write_text("A file in the folder's place stops even root.")
    home = str(tmp_path / "cache")
    reader, terminal = os.openpty()
    assert [call(package, terminal, XDG_CACHE_HOME=home) for _ in range(2)] == [["4", "0"], ["4", "1"]]
    assert os.read(reader, 1000).count(b"Compiling kernels") == 1
    os.close(reader)
    os.close(terminal)
    assert call(package, XDG_CACHE_HOME=str(package / "__pycache__")) == ["4", "0"]
