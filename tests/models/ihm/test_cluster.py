"""A slice of the IHM grid on a real Dask scheduler, with two worker processes of which one is killed."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.errors import GoldvolError
from goldvol.evaluation.walk_forward import PROTOCOLS, walk_forward
from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.model import IhmHar
from goldvol.studies.luo import design as luo

distributed = pytest.importorskip("distributed")

PATIENCE = 180


def grid_slice(runner):
    chain = Chain(burn=150, draws=150, carried_draws=0)
    models = {each: IhmHar(luo.predictors("M3", "gold"), each, chain) for each in ("all", "variance")}
    daily = luo.sample("gold").iloc[:330]
    return walk_forward(daily, models, horizon=5, window=300, protocol=PROTOCOLS, runner=runner)


def start_worker(stack, address, name, folder):
    """A worker with a working folder and a cache of its own, as it would have on another machine."""
    folder.mkdir()
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--name", name]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command += ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
    environment = os.environ | {"GOLDVOL_CACHE": str(folder / "cache")}
    worker = stack.enter_context(subprocess.Popen(command, cwd=folder, env=environment))
    stack.callback(worker.kill)
    return worker


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(tmp_path, monkeypatch):
    local = grid_slice(Runner())
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "protocol": "tcp://"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        cluster = stack.enter_context(distributed.LocalCluster(n_workers=0, **options))
        address = cluster.scheduler_address
        workers = {name: start_worker(stack, address, name, tmp_path / name) for name in ("doomed", "spared")}
        cluster.wait_for_workers(2, timeout=PATIENCE)
        doomed = next(each for each in cluster.scheduler.workers.values() if each.name == "doomed")

        running = thread.submit(grid_slice, Runner(cache=tmp_path / "results", scheduler=address))
        deadline = time.monotonic() + PATIENCE
        while not (any((tmp_path / "results").glob("??/[0-9a-f]*")) and doomed.processing):
            assert not running.done(), running.exception() or "The run ended before a worker could be killed."
            assert time.monotonic() < deadline
            time.sleep(0.005)
        workers["doomed"].kill()
        remote = running.result(PATIENCE)
        survivors = [each.name for each in cluster.scheduler.workers.values()]

        with monkeypatch.context() as patch, pytest.raises(GoldvolError, match="another version of goldvol"):
            patch.setattr("goldvol.compute.cluster.code_digest", lambda modules: "edited since")
            Runner(scheduler=address).call(pow, 2, 3)

    assert survivors == ["spared"]
    assert not (tmp_path / "spared" / "cache").exists()
    pd.testing.assert_frame_equal(remote, local, check_exact=True)
    # The scheduler is gone, so this can succeed only from the results that came home.
    resumed = grid_slice(Runner(cache=tmp_path / "results", scheduler=address))
    pd.testing.assert_frame_equal(resumed, local, check_exact=True)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("goldvol.compute.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(GoldvolError, match=f"No Dask scheduler answers at {address}"):
            Runner(scheduler=address).call(pow, 2, 3)
