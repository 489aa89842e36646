"""A real Dask scheduler on loopback, with workers and connections that go wrong."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from goldvol.compute.runner import Runner
from goldvol.errors import GoldvolError

distributed = pytest.importorskip("distributed")
PATIENCE = 90
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "protocol": "tcp://"}
LOOPBACK["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}


@pytest.fixture
def cluster(tmp_path):
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster, ExitStack() as stack:

        def add_worker(**environment):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command += ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
            worker = stack.enter_context(subprocess.Popen(command, env=os.environ | environment))
            stack.callback(worker.kill)

        def start(function, *arguments):
            return thread.submit(Runner(scheduler=cluster.scheduler_address).call, function, *arguments)

        thread = ThreadPoolExecutor(1)
        cluster.add_worker, cluster.start = add_worker, start
        yield cluster
        thread.shutdown(wait=False)


def wait_until_sent(cluster):
    deadline = time.monotonic() + PATIENCE
    while not cluster.scheduler.tasks:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_worker_with_other_code_stops_the_run_whether_it_joins_late_or_is_there(cluster, tmp_path):
    (tmp_path / "goldvol.py").write_text("")
    running = cluster.start(pow, 2, 3)
    wait_until_sent(cluster)
    cluster.add_worker(PYTHONPATH=str(tmp_path))
    with pytest.raises(GoldvolError, match="another version of goldvol"):
        running.result(PATIENCE)

    sent = cluster.scheduler.n_tasks
    with pytest.raises(GoldvolError, match="another version of goldvol"):
        cluster.start(pow, 2, 3).result(PATIENCE)
    assert cluster.scheduler.n_tasks == sent


def test_a_task_keeps_its_own_error_and_one_that_kills_its_worker_is_reported(cluster):
    cluster.add_worker()
    with pytest.raises(ZeroDivisionError):
        cluster.start(divmod, 1, 0).result(PATIENCE)
    with pytest.raises(GoldvolError, match="workers died on one task"):
        cluster.start(os._exit, 1).result(PATIENCE)


def test_a_lost_scheduler_is_named(cluster, monkeypatch):
    monkeypatch.setattr("goldvol.compute.cluster.CONNECT_SECONDS", 3)
    running = cluster.start(pow, 2, 3)
    wait_until_sent(cluster)
    cluster.close()
    with pytest.raises(GoldvolError, match="was lost"):
        running.result(PATIENCE)
