"""A real Dask cluster on loopback: a scheduler in this process, and workers in processes of their own."""

import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.cfexecutor import ClientExecutor

import sdfrontier
from sdfrontier import InputError
from sdfrontier.runtime import cluster

RETURNS = Path(__file__).parents[2] / "docs" / "examples" / "returns.csv"
CLUSTER = """import time, distributed
local = distributed.LocalCluster(
    n_workers=1, processes=False, host="127.0.0.1", protocol="tcp://", scheduler_port=0,
    dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
)
print(local.scheduler_address, flush=True)
time.sleep(600)
"""


@pytest.fixture
def address():
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=0, processes=False, **options) as local:
        yield local.scheduler_address


@pytest.fixture
def workers(address, tmp_path):
    flags = [
        "--host",
        "127.0.0.1",
        "--nthreads",
        "1",
        "--no-nanny",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    words = [sys.executable, "-m", "dask", "worker", address, "--local-directory", tmp_path, *flags]
    with ExitStack() as stack:
        started = [stack.enter_context(subprocess.Popen(words, stderr=subprocess.DEVNULL)) for _ in range(2)]
        for process in started:
            stack.callback(process.kill)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield started


@pytest.mark.filterwarnings("error:the executor failed")
def test_the_same_portfolios_although_a_worker_is_lost(cli, address, workers, tmp_path, monkeypatch):
    table = sdfrontier.read_table(RETURNS)
    wanted = {
        "tsd": sdfrontier.tsd_frontier(table, samples=150),
        "ssd": sdfrontier.ssd_frontier(table, method="search", samples=150),
    }
    submit, futures = cluster.ClusterExecutor.submit, []

    def kill_a_worker_midway(*arguments):
        futures.append(submit(*arguments))
        if len(futures) == 40:
            futures[5].result()
            workers[0].kill()
        return futures[-1]

    monkeypatch.setattr(cluster.ClusterExecutor, "submit", kill_a_worker_midway)
    for command, flags in (("tsd", ()), ("ssd", ("--method", "search"))):
        path = tmp_path / f"{command}.npz"
        assert cli(command, RETURNS, *flags, "--samples", 150, "--scheduler", address, "-o", path).status == 0
        assert np.array_equal(sdfrontier.load(path).weights, wanted[command].weights)
    assert workers[0].wait(10) != 0 and workers[1].poll() is None

    with Client(address, set_as_default=False) as client:
        plain = sdfrontier.tsd_frontier(table, samples=12, executor=client.get_executor())
    assert np.array_equal(plain.weights, sdfrontier.tsd_frontier(table, samples=12).weights)

    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    assert "needs sdfrontier 0.0.0" in cli("tsd", RETURNS, "--scheduler", address).err


@pytest.fixture
def mortal_cluster(tmp_path):
    """A scheduler and a worker in one process of their own, and its address."""
    with subprocess.Popen(
        [sys.executable, "-c", CLUSTER], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def at_the_third_task(monkeypatch, event):
    submit, futures = ClientExecutor.submit, []

    def submit_and_strike(*arguments):
        futures.append(submit(*arguments))
        if len(futures) == 3:
            event()
        return futures[-1]

    monkeypatch.setattr(ClientExecutor, "submit", submit_and_strike)


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_search_goes_on_here_when_the_scheduler_dies(cli, mortal_cluster, tmp_path, monkeypatch, fate):
    process, address = mortal_cluster

    def strike():
        process.send_signal(fate)
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)

    at_the_third_task(monkeypatch, strike)
    outcome = cli("tsd", RETURNS, "--samples", 40, "--scheduler", address, "-o", tmp_path / "r.npz")
    assert outcome.status == 0 and "going on without it" in outcome.err
    wanted = sdfrontier.tsd_frontier(sdfrontier.read_table(RETURNS), samples=40)
    assert np.array_equal(sdfrontier.load(tmp_path / "r.npz").weights, wanted.weights)


def test_ctrl_c_while_the_scheduler_is_frozen(cli, mortal_cluster, monkeypatch):
    process, address = mortal_cluster
    at_the_third_task(
        monkeypatch, lambda: (process.send_signal(signal.SIGSTOP), signal.raise_signal(signal.SIGINT))
    )
    outcome = cli("tsd", RETURNS, "--scheduler", address, "--json")
    assert (outcome.status, outcome.json["stop"]) == (130, "interrupted")


def test_dasks_own_executor_without_workers_is_given_up(address, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with Client(address, set_as_default=False) as client, pytest.warns(UserWarning, match="has no workers"):
        found = sdfrontier.tsd_frontier(
            sdfrontier.read_table(RETURNS), samples=12, executor=client.get_executor()
        )
    assert found.stop == "finished" and len(found.weights) > 1


def test_a_scheduler_without_workers(address, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="has no workers"), cluster.cluster_executor(address):
        pass


def test_no_scheduler_listens(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        outcome = cli("tsd", RETURNS, "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert outcome.status == 2 and "cannot reach a Dask scheduler" in outcome.err
