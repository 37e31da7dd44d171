"""A real Dask cluster on loopback: a scheduler in this process, and workers in processes of their own."""

import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import sdfrontier
from sdfrontier import InputError
from sdfrontier.runtime import cluster

RETURNS = Path(__file__).parents[2] / "docs" / "examples" / "returns.csv"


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
