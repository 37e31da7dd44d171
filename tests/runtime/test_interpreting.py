"""A kernel is interpreted until compiling pays, and a call that is given up leaves no trace."""

import atexit
import threading

import numpy as np
import pytest

from sdfrontier.numerics.arrays import named_scalars
from sdfrontier.runtime import interpreter, jit
from sdfrontier.runtime.clock import clock

SOURCE = """from sdfrontier.runtime.jit import lean_kernel, subkernel
@subkernel
def count_to(n):
    k = 0
    while k < n:
        k += 1
    return k
@lean_kernel
def kernel(state, rounds, divisor):
    whole, part, record = state
    part[0] += 1
    record.calls += 1
    while rounds:
        rounds -= count_to(1)
    return whole[1], 1.0 / divisor
"""
SIZES = 3, 10_000  # In place, and on copies.


@pytest.fixture(autouse=True)
def exits(monkeypatch):
    """As in a new process, whose handlers of the exit are listed."""
    handlers = []
    monkeypatch.delenv(jit.ALWAYS_COMPILE, raising=False)
    monkeypatch.setattr(jit.Kernel, "may_interpret", True)
    monkeypatch.setattr(atexit, "register", handlers.append)
    return handlers


def is_compiled_by_call(kernel, size=3, rounds=0, divisor=2.0):
    whole, record = np.zeros(size), named_scalars(calls=np.int64)
    answer = kernel((whole, whole[1:], record), rounds, divisor)
    assert answer == (1.0, 0.5 if divisor else np.inf) and type(answer[0]) is float
    assert (whole[1], whole.sum(), record.calls) == (1, 1, 1)
    return bool(kernel.overloads)


@pytest.mark.parametrize("size", SIZES)
def test_a_call_that_is_too_long_is_made_once_in_machine_code(start, monkeypatch, size):
    module = start(SOURCE)
    assert not is_compiled_by_call(module.kernel, size, rounds=1000) and not module.count_to.overloads
    monkeypatch.setattr(interpreter, "LONGEST_CALL_SECONDS", 0.0)
    assert is_compiled_by_call(module.kernel, size, rounds=1000) and not jit.Kernel.may_interpret


@pytest.mark.parametrize("size", SIZES)
def test_an_error_that_only_python_raises_is_not_seen(start, size):
    assert is_compiled_by_call(start(SOURCE).kernel, size, divisor=0.0) and jit.Kernel.may_interpret


def test_large_arrays_are_compiled_for_and_the_cache_is_used_at_once(start, monkeypatch):
    monkeypatch.setattr(interpreter, "LARGEST_CALL_BYTES", 50_000)
    assert is_compiled_by_call(start(SOURCE).kernel, size=10_000)
    jit.Kernel.may_interpret = True
    assert is_compiled_by_call(start(SOURCE).kernel)
    assert not is_compiled_by_call(start(SOURCE.replace("k = 0", "k = -0.0")).kernel)


def test_the_time_adds_up_over_calls_and_processes(start, monkeypatch, exits, tmp_path):
    def process(calls):
        kernel = start(SOURCE).kernel
        compiled = [is_compiled_by_call(kernel) for _ in range(calls)]
        exits.pop()()
        return compiled

    monkeypatch.setattr(jit.time, "thread_time", iter(range(1000)).__next__)  # A second for each call.
    monkeypatch.setattr(jit, "START_SECONDS", 3.0)
    monkeypatch.setattr(jit, "SECONDS_PER_FUNCTION", 1.0)
    assert process(1) == [False]
    (record,) = tmp_path.rglob("*.seconds")
    record.write_bytes(b"\xff damaged")
    assert [process(2), process(2), process(2)] == [[False, False], [False, False], [False, True]]
    assert not record.exists()


def test_the_clock_stands_still_and_the_writes_of_other_threads_stay(start):
    source = "from sdfrontier.runtime.jit import kernel\n@kernel\ndef mark(x, k):\n    meet()\n    x[k] = 1"
    barrier, times, shared = threading.Barrier(2, timeout=30), [], np.zeros(10_000)

    def meet():
        times.append(clock.now())
        barrier.wait()

    mark = start(source, meet=meet).mark
    other = threading.Thread(target=mark, args=(shared, 1))
    other.start()
    mark(shared, 0)
    other.join()
    assert shared[:3].tolist() == [1, 1, 0] and times[0] == times[1]
